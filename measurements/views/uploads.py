"""Uploading a file, then choosing which of its traces a test uses."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise

import numpy as np
from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from emclab.accounts.access import TECHNICIANS, TEST_STAFF, SignedInRequest, allow
from emclab.formats.limits import MAX_FILE_BYTES
from emclab.formats.picked_columns import layout_of
from emclab.formats.trace import Trace, TraceFile
from emclab.kinds.declaration import Table
from emclab.kinds.fields import Choices
from emclab.kinds.presentation import Chart, Series
from emclab.kinds.schema import Json
from emclab.refusals import Conflict, Refusal
from emclab.web.pages import form_page, posted, show_refusal
from emclab.web.uploads import download
from measurements import data_entry, pending_uploads, uploads
from measurements.forms import PickingForm, RowForm, UploadForm, row_choices
from measurements.models import Test, Upload
from measurements.views.tests import live_test

PREVIEW_POINTS = 1000


@dataclass(frozen=True)
class Offer:
    """One trace of the file, with the form that would put it into the test."""

    number: int
    trace: Trace
    form: RowForm

    @property
    def span_mhz(self) -> str:
        return f"{self.trace.frequency_hz[0] / 1e6:.7g} – {self.trace.frequency_hz[-1] / 1e6:.7g}"

    @property
    def chart(self) -> Json:
        """The highest point of each stretch, so that no peak is lost."""
        level = self.trace.level
        starts = np.linspace(0, len(level), min(len(level), PREVIEW_POINTS) + 1).astype(int)
        tops = [start + level[start:stop].argmax() for start, stop in pairwise(starts)]
        mhz, title = self.trace.frequency_hz / 1e6, _("As the file has it")
        series = Series(
            title, "points" if self.trace.is_finals else "trace", mhz[tops].tolist(), level[tops].tolist()
        )
        span = mhz.item(0) / 1.001, mhz.item(-1) * 1.001
        return asdict(
            Chart(title, _("Frequency (MHz)"), self.trace.unit or "dB", span, [series], log_x=span[0] > 0)
        )

    @property
    def highest(self) -> str:
        index = self.trace.level.argmax()
        return f"{self.trace.level[index]:.2f} @ {self.trace.frequency_hz[index] / 1e6:.7g} MHz"


def _trace_table(test: Test) -> Table:
    for table in test.declaration.tables:
        if table.from_traces:
            return table
    raise Http404


def _preview_url(test: Test, queue: Sequence[object]) -> str:
    """Of the first upload. The rest follow it."""
    if not queue:
        return test.get_absolute_url()
    return reverse("use-upload", args=[test.pk, queue[0]], query={"then": [str(pk) for pk in queue[1:]]})


@allow(TECHNICIANS)
def upload(request: SignedInRequest, test_pk: int) -> HttpResponse:
    test = live_test(test_pk)
    _trace_table(test)
    stored, refused = [], []
    for file in request.FILES.getlist("file"):
        try:
            stored.append(uploads.add_upload(request.user, test.session, file).pk)
        except Conflict:
            raise
        except Refusal as refusal:
            refused.append((" ".join(refusal.problems.values()), _held_for_picking(test, file)))
    if stored and not refused:
        return redirect(_preview_url(test, stored))
    context = {"test": test, "parent": test, "form": UploadForm(), "refused": refused}
    context["rest"] = stored and _preview_url(test, stored)
    return render(request, "measurements/upload.html", context, status=422 if refused else 200)


def _held_for_picking(test: Test, file: UploadedFile) -> str:
    """The address at which to pick its columns, if it has any."""
    file.seek(0)
    if (file.size or 0) > MAX_FILE_BYTES or not uploads.pickable(data := file.read()):
        return ""
    return reverse(
        "pick-columns",
        args=[test.pk],
        query={"file": pending_uploads.hold(file.name or "", data)},
    )


@allow(TECHNICIANS)
def pick_columns(request: SignedInRequest, test_pk: int) -> HttpResponse:
    test = live_test(test_pk)
    if not (held := pending_uploads.fetch(request.GET.get("file", ""))):
        return redirect("upload", test.pk)
    name, data = held
    layout = layout_of(data)
    form = PickingForm(posted(request), layout)

    def read() -> str:
        saved_as = form.cleaned_data.pop("name", "")
        stored = uploads.add_upload(
            request.user, test.session, SimpleUploadedFile(name, data), form.cleaned_data
        )
        if saved_as:
            uploads.save_columns(request.user, saved_as, layout, form.cleaned_data)
        return _preview_url(test, [stored.pk])

    return form_page(
        request, form, name, read, template="measurements/pick_columns.html", layout=layout, parent=test
    )


def _offer(
    request: SignedInRequest,
    table: Table,
    choices: Choices,
    file: TraceFile,
    number: int,
    others_assume: bool,
) -> Offer:
    trace = file.traces[number - 1]
    data = request.POST if str(number) in request.POST.getlist("use") else None
    form = RowForm(data, table, choices, {}, f"trace{number}")
    form.use_required_attribute = False
    form.ask_only(table.files.about_trace(file, trace, others_assume))
    return Offer(number, trace, form)


@allow(TECHNICIANS)
def use_upload(request: SignedInRequest, test_pk: int, pk: int) -> HttpResponse:
    test = live_test(test_pk)
    stored = get_object_or_404(test.session.uploads.traces(), pk=pk)
    table, choices, file = _trace_table(test), row_choices(test), uploads.traces_of(stored)
    others_assume = any(other.contents["assumed_frequency_unit"] for other in test.session.uploads.traces())
    offers = [
        _offer(request, table, choices, file, number, others_assume)
        for number in range(1, len(file.traces) + 1)
    ]
    onward = _preview_url(test, [pk for pk in request.GET.getlist("then") if pk.isdecimal()])
    whole = forms.Form(posted(request))
    chosen = [offer for offer in offers if offer.form.is_bound]
    if whole.is_valid() and all(offer.form.is_valid() for offer in chosen):
        try:
            if not chosen:
                raise Refusal(_("Tick at least one trace."))
            rows = [offer.form.row() | table.files.naming(stored.pk, offer.number) for offer in chosen]
            data_entry.add_entries(request.user, test, table.name, rows)
            return redirect(onward)
        except Refusal as refusal:
            _share_out(refusal, chosen, whole)
    context = {
        "test": test,
        "upload": stored,
        "file": file,
        "offers": offers,
        "form": whole,
        "onward": onward,
    }
    context["warnings"] = [warning.worded(_) for warning in file.warnings]
    return render(request, "measurements/use_upload.html", context, status=422 if whole.is_bound else 200)


def _share_out(refusal: Refusal, chosen: list[Offer], whole: forms.Form) -> None:
    for path, text in refusal.problems.items():
        index, _dot, name = path.partition(".")
        if index.isdigit():
            show_refusal(chosen[int(index)].form, Refusal({name: text}))
        else:
            show_refusal(whole, Refusal({path: text}))


@allow(TEST_STAFF)
def download_upload(request: SignedInRequest, pk: int) -> FileResponse:
    stored = get_object_or_404(Upload, pk=pk)
    return download(stored.sha256, stored.name)
