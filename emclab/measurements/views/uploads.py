"""Uploading a file, then choosing which of its traces a test uses."""

import io
from dataclasses import dataclass

from django import forms
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from emclab import blobs
from emclab.accounts.access import TECHNICIANS, TEST_STAFF, SignedInRequest, allow
from emclab.accounts.pages import form_page, posted, show_refusal
from emclab.formats.trace import Trace, TraceFile
from emclab.kinds.declaration import Table
from emclab.kinds.fields import Choices
from emclab.measurements import entering, uploads
from emclab.measurements.forms import RowForm, UploadForm, row_choices
from emclab.measurements.models import Test, Upload
from emclab.measurements.views.tests import live_test
from emclab.refusals import Refusal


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
    def highest(self) -> str:
        index = self.trace.level.argmax()
        return f"{self.trace.level[index]:.2f} @ {self.trace.frequency_hz[index] / 1e6:.7g} MHz"


def _trace_table(test: Test) -> Table:
    for table in test.declaration.tables:
        if table.from_traces:
            return table
    raise Http404


@allow(TECHNICIANS)
def upload(request: SignedInRequest, test_pk: int) -> HttpResponse:
    test = live_test(test_pk)
    _trace_table(test)
    form = UploadForm(posted(request), request.FILES or None)

    def store() -> str:
        stored = uploads.add_upload(request.user, test.session, form.cleaned_data["file"])
        return reverse("use-upload", args=[test.pk, stored.pk])

    return form_page(request, form, _("Upload a scan"), store, button=_("Upload"), parent=test)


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
    # The technician states what the file does not, and only that.
    for name, file_says in {
        "file": True,
        "trace": True,
        "detector": trace.detector,
        "unit": trace.unit,
    }.items():
        if file_says:
            del form.fields[name]
        else:
            form.fields[name].required = True
    if file.assumed_frequency_unit:
        form.fields["frequency_unit"].required = True
    elif not others_assume:
        del form.fields["frequency_unit"]
    return Offer(number, trace, form)


@allow(TECHNICIANS)
def use_upload(request: SignedInRequest, test_pk: int, pk: int) -> HttpResponse:
    test = live_test(test_pk)
    stored = get_object_or_404(test.session.trace_uploads(), pk=pk)
    table, choices, file = _trace_table(test), row_choices(test), uploads.traces_of(stored)
    # Any of them may be chosen as the ambient scan.
    others_assume = any(other.contents["assumed_frequency_unit"] for other in test.session.trace_uploads())
    offers = [
        _offer(request, table, choices, file, number, others_assume)
        for number in range(1, len(file.traces) + 1)
    ]
    whole = forms.Form(posted(request))
    chosen = [offer for offer in offers if offer.form.is_bound]
    if whole.is_valid() and all(offer.form.is_valid() for offer in chosen):
        try:
            if not chosen:
                raise Refusal(_("Tick at least one trace."))
            rows = [offer.form.row() | {"file": stored.pk, "trace": offer.number} for offer in chosen]
            entering.add_entries(request.user, test, table.name, rows)
            return redirect(test)
        except Refusal as refusal:
            _share_out(refusal, chosen, whole)
    context = {"test": test, "upload": stored, "file": file, "offers": offers, "form": whole}
    context["warnings"] = [warning.worded(_) for warning in file.warnings]
    return render(request, "measurements/use_upload.html", context, status=422 if whole.is_bound else 200)


def _share_out(refusal: Refusal, chosen: list[Offer], whole: forms.Form) -> None:
    for path, text in refusal.problems.items():
        index, _dot, name = path.partition(".")
        if index.isdigit():
            show_refusal(chosen[int(index)].form, Refusal({name: text}))
        else:
            show_refusal(whole, Refusal({path: text}))


def original(stored: Upload) -> FileResponse:
    content = io.BytesIO(blobs.get(stored.sha256))
    return FileResponse(
        content, as_attachment=True, filename=stored.name, content_type="application/octet-stream"
    )


@allow(TEST_STAFF)
def download_upload(request: SignedInRequest, pk: int) -> FileResponse:
    return original(get_object_or_404(Upload, pk=pk))
