"""The page on which a QA manager reads and signs a session."""

import io
from collections.abc import Sequence

from django import forms
from django.db.models import F
from django.http import FileResponse, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.accounts.access import QA_MANAGERS, TEST_STAFF, SignedInRequest, allow
from emclab.accounts.history import WordedEntry
from emclab.jobs.models import Task
from emclab.jobs.queue import latest_job
from emclab.kinds.results import WordedResult
from emclab.kinds.schema import Json
from emclab.refusals import Refusal
from emclab.web.pages import form_page, posted
from measurements.models import Session
from reports import approval, issue_jobs
from reports.models import DraftPdf
from verdicts import review as reviewing
from verdicts.attention import Attention
from verdicts.deviations import RaisedDeviation
from verdicts.export import printed_removals
from verdicts.matrix import matrices_of
from verdicts.models import Step
from verdicts.standing import standing_of

MOST_CHANGES = 200


class ApprovalForm(forms.Form):
    data_version = forms.IntegerField(widget=forms.HiddenInput)
    partial = forms.BooleanField(
        label=_("Approve as a partial report"),
        help_text=_("Its cover will say that not everything was tested or decided."),
        required=False,
    )
    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


class AnswersForm(forms.Form):
    """An answer to each deviation; and where a failure was set aside, whether that is accepted."""

    def __init__(self, data: QueryDict | None, deviations: Sequence[RaisedDeviation]) -> None:
        super().__init__(data)
        self.deviations = deviations
        for number, raised in enumerate(deviations, 1):
            self.fields[f"answer-{raised.key}"] = forms.CharField(
                label=gettext("Your answer to deviation {number}").format(number=number),
                max_length=2000,
                widget=forms.Textarea({"rows": 2, "form": "decision"}),
            )
            if raised.sets_a_failure_aside:
                self.fields[f"accept-{raised.key}"] = forms.BooleanField(
                    label=_("Accept this, and leave the failure out of the conclusion"),
                    required=False,
                    widget=forms.CheckboxInput({"form": "decision"}),
                )

    def fields_of(self, raised: RaisedDeviation) -> list[forms.BoundField]:
        return [field for field in self if field.name.endswith(raised.key)]

    def decision(self) -> Json:
        if not self.is_valid():
            raise Refusal(gettext("Each deviation needs your answer."))
        answers = {raised.key: self.cleaned_data[f"answer-{raised.key}"] for raised in self.deviations}
        not_accepted = {key for key in answers if self.cleaned_data.get(f"accept-{key}") is False}
        return {"answers": answers, "not_accepted": not_accepted}


@allow(QA_MANAGERS)
def review(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    standing, as_reviewer = standing_of(session), reviewing.awaits_review(session)
    form = ApprovalForm(posted(request), initial={"data_version": session.data_version})
    if as_reviewer or not standing.is_partial:
        del form.fields["partial"]
    attention, entered_data = Attention(standing), session.has_data_from(request.user)
    is_approver = session.is_in_review and not (as_reviewer or entered_data)
    answers = AnswersForm(posted(request), [raised for raised, _tests in attention.deviations if is_approver])

    def sign() -> Session:
        # The button that was pressed, not the state of the moment: a colleague may have reviewed since.
        if "as_reviewer" in request.POST:
            signature = {name: form.cleaned_data[name] for name in ("password", "data_version")}
            return reviewing.sign_review(request, request.user, session, **signature)
        # The deviations of changed data are not those that were answered, and `approve` says so.
        is_current = form.cleaned_data["data_version"] == session.data_version
        decision = answers.decision() if is_current else {}
        return approval.approve(request, request.user, session, **form.cleaned_data, **decision).session

    results = [
        (one, WordedResult(one.test.declaration, one.evaluation.result, one.evaluation.plot))
        for one in [*standing.tests, *printed_removals(standing)]
        if one.evaluation and not one.evaluation.error
    ]
    context: Json = {
        "session": session,
        "standing": standing,
        "matrices": matrices_of(standing),
        "results": results,
        "attention": attention,
        "deviations": [(raised, tests, answers.fields_of(raised)) for raised, tests in attention.deviations],
        "entries": _changes_since_last_submitted(session),
        "entered_data": entered_data,
        "as_reviewer": as_reviewer,
        "reviewed": reviewing.review_of(session),
    }
    return form_page(
        request, form, _("Review"), sign, template="reports/review.html", parent=session, **context
    )


def _changes_since_last_submitted(session: Session) -> list[WordedEntry] | None:
    """None on a first submission."""
    submitted = list(session.steps.filter(step=Step.SUBMITTED))
    if len(submitted) < 2:
        return None
    entries = (
        session.history()
        .filter(
            at__gt=submitted[-2].at,
            record_type__startswith="measurements.",
        )
        .exclude(after__has_any_keys=["state", "approval", "approved_input_hash"], before__isnull=False)
    )
    return [WordedEntry(entry) for entry in entries[:MOST_CHANGES]]


@allow(TEST_STAFF)
def draft(request: SignedInRequest, pk: int) -> HttpResponse:
    """A part of the page, which asks for itself again while a worker renders."""
    session = get_object_or_404(Session, pk=pk)
    context: Json = {"session": session}
    if request.method == "POST":
        try:
            issue_jobs.ask_for_draft(session)
        except Refusal as refusal:
            context["refusal"] = refusal
    context["is_ready"] = DraftPdf.objects.filter(session=session, data_version=session.data_version).exists()
    return render(request, "reports/draft.html", context | {"job": latest_job(Task.DRAFT, pk)})


@allow(TEST_STAFF)
def draft_pdf(request: SignedInRequest, pk: int) -> FileResponse:
    made = get_object_or_404(DraftPdf, session=pk, data_version=F("session__data_version"))
    return FileResponse(io.BytesIO(made.content), as_attachment=True, filename=f"{made.session}-draft.pdf")
