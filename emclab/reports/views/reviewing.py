"""The page on which a QA manager reads and signs a session."""

import io

from django import forms
from django.db.models import F
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from emclab.accounts.access import QA_MANAGERS, TEST_STAFF, SignedInRequest, allow
from emclab.accounts.history import WordedEntry
from emclab.accounts.models import AuditEntry
from emclab.accounts.pages import form_page, posted
from emclab.jobs.models import Task
from emclab.jobs.queue import latest_job
from emclab.kinds.results import WordedResult
from emclab.kinds.schema import Json
from emclab.measurements.models import Session, Test
from emclab.refusals import Refusal
from emclab.reports import approval, issuing
from emclab.reports.models import DraftPdf
from emclab.verdicts import review as reviewing
from emclab.verdicts.matrix import matrices_of
from emclab.verdicts.models import Evaluation, Step
from emclab.verdicts.standing import standing_of

MOST_CHANGES = 200


class ApprovalForm(forms.Form):
    data_version = forms.IntegerField(widget=forms.HiddenInput)
    partial = forms.BooleanField(
        label=_("Approve as a partial report"),
        help_text=_("Its cover will say that not everything was tested or decided."),
        required=False,
    )
    deviation = forms.CharField(
        label=_("Deviation"),
        help_text=_("Why the results stand all the same. The report prints it."),
        max_length=2000,
        required=False,
        widget=forms.Textarea({"rows": 3}),
    )
    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


@allow(QA_MANAGERS)
def review(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    standing, as_reviewer = standing_of(session), reviewing.awaits_review(session)
    form = ApprovalForm(posted(request), initial={"data_version": session.data_version})
    if as_reviewer or not standing.is_partial:
        del form.fields["partial"]
    if as_reviewer or not standing.calibration_gaps:
        del form.fields["deviation"]

    def sign() -> Session:
        # The button that was pressed, not the state of the moment: a colleague may have reviewed since.
        if "as_reviewer" in request.POST:
            signature = {name: form.cleaned_data[name] for name in ("password", "data_version")}
            return reviewing.sign_review(request, request.user, session, **signature)
        return approval.approve(request, request.user, session, **form.cleaned_data).session

    results = [
        (one, WordedResult(one.test.declaration, one.evaluation.result, one.evaluation.plot))
        for one in standing.tests
        if one.evaluation and not one.evaluation.error
    ]
    context: Json = {
        "session": session,
        "standing": standing,
        "matrices": matrices_of(standing),
        "results": results,
        "gaps": standing.calibration_gaps,
        "entries": _changes_since_last_submitted(session),
        "removed": [_removal(test) for test in session.tests.filter(removed=True)],
        "entered_data": session.has_data_from(request.user),
        "as_reviewer": as_reviewer,
        "reviewed": reviewing.review_of(session),
    }
    return form_page(
        request, form, _("Review"), sign, template="reports/review.html", parent=session, **context
    )


def _removal(test: Test) -> tuple[Test, Evaluation | None, str]:
    entry = AuditEntry.objects.filter(
        belongs_to=test.belongs_to, record_type=test._meta.label_lower, record_id=str(test.pk)
    ).first()
    return test, test.evaluations.only("verdict").last(), entry.reason if entry else ""


def _changes_since_last_submitted(session: Session) -> list[WordedEntry] | None:
    """None on a first submission."""
    submitted = list(session.steps.filter(step=Step.SUBMITTED))
    if len(submitted) < 2:
        return None
    entries = session.history().filter(
        at__gt=submitted[-2].at,
        record_type__startswith="measurements.",
    )
    return [WordedEntry(entry) for entry in entries.exclude(after__has_key="state")[:MOST_CHANGES]]


@allow(TEST_STAFF)
def draft(request: SignedInRequest, pk: int) -> HttpResponse:
    """A part of the page, which asks for itself again while a worker renders."""
    session = get_object_or_404(Session, pk=pk)
    context: Json = {"session": session}
    if request.method == "POST":
        try:
            issuing.ask_for_draft(session)
        except Refusal as refusal:
            context["refusal"] = refusal
    context["is_ready"] = DraftPdf.objects.filter(session=session, data_version=session.data_version).exists()
    return render(request, "reports/draft.html", context | {"job": latest_job(Task.DRAFT, pk)})


@allow(TEST_STAFF)
def draft_pdf(request: SignedInRequest, pk: int) -> FileResponse:
    made = get_object_or_404(DraftPdf, session=pk, data_version=F("session__data_version"))
    return FileResponse(io.BytesIO(made.content), as_attachment=True, filename=f"{made.session}-draft.pdf")
