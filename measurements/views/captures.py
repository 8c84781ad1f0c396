"""Uploading a capture, then saying from its preview what its channels are."""

from dataclasses import asdict

import numpy as np
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from emclab.accounts.access import TECHNICIANS, SignedInRequest, allow
from emclab.formats.capture import COUNTS, FULL_SCALE, CaptureHead
from emclab.kinds.declaration import Table
from emclab.kinds.presentation import Chart, Series
from emclab.kinds.schema import Json
from emclab.web.pages import form_page, posted
from measurements import captures, data_entry
from measurements.forms import CaptureForm, RowForm, as_choices, row_choices
from measurements.models import Test
from measurements.views.tests import live_test


def _capture_table(test: Test) -> Table:
    for table in test.declaration.tables:
        if table.from_captures:
            return table
    raise Http404


@allow(TECHNICIANS)
def upload_capture(request: SignedInRequest, test_pk: int) -> HttpResponse:
    test = live_test(test_pk)
    table, form = _capture_table(test), CaptureForm(posted(request), request.FILES or None)

    def store() -> str:
        stored = captures.add_capture(request.user, test.session, form.cleaned_data["file"])
        return reverse("use-capture", args=[test.pk, stored.pk])

    return form_page(
        request, form, _("Upload a capture"), store, button=_("Upload"), text=table.help, parent=test
    )


@allow(TECHNICIANS)
def use_capture(request: SignedInRequest, test_pk: int, pk: int) -> HttpResponse:
    test = live_test(test_pk)
    table, stored = _capture_table(test), get_object_or_404(test.session.uploads.captures(), pk=pk)
    head, outlines = captures.head_of(stored), captures.outlines_of(stored)
    questions = table.files.about_capture(head)
    form = RowForm(posted(request), table, {**row_choices(test), **as_choices(questions.choices)}, {})
    form.ask_only(questions)

    def add() -> Test:
        data_entry.add_entry(request.user, test, table.name, form.row() | table.files.naming(stored.pk))
        return test

    interval_s = head.sample_interval_s
    return form_page(
        request,
        form,
        stored.name,
        add,
        template="measurements/use_capture.html",
        parent=test,
        upload=stored,
        head=head,
        timing=interval_s
        and {"rate_hz": f"{1 / interval_s:.7g}", "length_s": f"{head.samples * interval_s:.7g}"},
        warnings=[warning.worded(_) for warning in head.warnings],
        channels=[_preview(head, index, outlines) for index in range(len(head.names))],
    )


def _preview(head: CaptureHead, index: int, outlines: dict[str, NDArray[np.float64]]) -> Json:
    bare = {None: _("Not stated"), FULL_SCALE: _("Share of full scale"), COUNTS: _("Counts")}
    unit, step = bare.get(head.units[index]) or str(head.units[index]), head.sample_interval_s or 1

    def chart(title: str, outline: NDArray[np.float64], lines: list[tuple[str, NDArray[np.float64]]]) -> Json:
        x = (outline[:, 0] * step).tolist()
        series = [Series(label, "trace", x, values.tolist()) for label, values in lines]
        x_label = _("Time (s)") if head.sample_interval_s else _("Sample number")
        return asdict(Chart(title, x_label, unit, (0, x[-1]), series))

    start, whole, name = outlines["start"][index], outlines["whole"][index], head.names[index]
    return {
        "name": name,
        "unit": unit,
        "lowest": f"{whole[:, 1].min():.5g}",
        "highest": f"{whole[:, 2].max():.5g}",
        "charts": [
            chart(_("The start"), start, [(name, start[:, 1:].mean(axis=1))]),
            chart(_("The whole capture"), whole, [(_("Highest"), whole[:, 2]), (_("Lowest"), whole[:, 1])]),
        ],
    }
