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
from verdicts import review as review_steps
from verdicts.attention import Attention
from verdicts.deviations import RaisedDeviation
from verdicts.export import printed_removals
from verdicts.judged_tests import JudgedTest
from verdicts.matrix import matrices_of
from verdicts.models import Step
from verdicts.standing import Standing, standing_of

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
    """Asks for an answer to each deviation, and whether a failure that was set aside is accepted."""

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
        """Return the answers as the keyword arguments of `approve`."""
        if not self.is_valid():
            raise Refusal(gettext("Each deviation needs your answer."))
        answers = {raised.key: self.cleaned_data[f"answer-{raised.key}"] for raised in self.deviations}
        # Only a failure that was set aside has a box to tick.
        not_accepted = {key for key in answers if self.cleaned_data.get(f"accept-{key}") is False}
        return {"answers": answers, "not_accepted": not_accepted}


@allow(QA_MANAGERS)
def review(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    standing = standing_of(session)
    as_reviewer = review_steps.awaits_review(session)
    form = ApprovalForm(posted(request), initial={"data_version": session.data_version})
    if as_reviewer or not standing.is_partial:
        del form.fields["partial"]
    attention = Attention(standing)
    entered_data = session.has_data_from(request.user)
    is_approver = session.is_in_review and not (as_reviewer or entered_data)
    to_answer = [raised for raised, _tests in attention.deviations] if is_approver else []
    answers = AnswersForm(posted(request), to_answer)

    def sign() -> Session:
        # Go by the button that was pressed, not by the present state: a colleague may have reviewed since.
        if "as_reviewer" in request.POST:
            signature = {name: form.cleaned_data[name] for name in ("password", "data_version")}
            return review_steps.sign_review(request, request.user, session, **signature)
        # The deviations of changed data are not those that were answered, and `approve` says so.
        is_current = form.cleaned_data["data_version"] == session.data_version
        decision = answers.decision() if is_current else {}
        return approval.approve(request, request.user, session, **form.cleaned_data, **decision).session

    context: Json = {
        "session": session,
        "standing": standing,
        "matrices": matrices_of(standing),
        "results": _worded_results(standing),
        "attention": attention,
        "deviations": [(raised, tests, answers.fields_of(raised)) for raised, tests in attention.deviations],
        "entries": _changes_since_last_submitted(session),
        "entered_data": entered_data,
        "as_reviewer": as_reviewer,
        "reviewed": review_steps.review_of(session),
    }
    return form_page(
        request, form, _("Review"), sign, template="reports/review.html", parent=session, **context
    )


def _worded_results(standing: Standing) -> list[tuple[JudgedTest, WordedResult]]:
    results = []
    for judged in [*standing.tests, *printed_removals(standing)]:
        evaluation = judged.evaluation
        if evaluation and not evaluation.error:
            result = WordedResult(judged.test.declaration, evaluation.result, evaluation.plot)
            results.append((judged, result))
    return results


def _changes_since_last_submitted(session: Session) -> list[WordedEntry] | None:
    """Return the changes since the submission before this one, or None if this is the first."""
    submissions = list(session.steps.filter(step=Step.SUBMITTED))
    if len(submissions) < 2:
        return None
    entries = (
        session.history()
        .filter(at__gt=submissions[-2].at, record_type__startswith="measurements.")
        .exclude(after__has_any_keys=["state", "approval", "approved_input_hash"], before__isnull=False)
    )
    return [WordedEntry(entry) for entry in entries[:MOST_CHANGES]]


@allow(TEST_STAFF)
def draft(request: SignedInRequest, pk: int) -> HttpResponse:
    """Show the draft's part of the page, which asks for itself again while a worker renders."""
    session = get_object_or_404(Session, pk=pk)
    context: Json = {"session": session}
    if request.method == "POST":
        try:
            issue_jobs.ask_for_draft(session)
        except Refusal as refusal:
            context["refusal"] = refusal
    context["is_ready"] = DraftPdf.objects.filter(session=session, data_version=session.data_version).exists()
    context["job"] = latest_job(Task.DRAFT, pk)
    return render(request, "reports/draft.html", context)


@allow(TEST_STAFF)
def draft_pdf(request: SignedInRequest, pk: int) -> FileResponse:
    pdf = get_object_or_404(DraftPdf, session=pk, data_version=F("session__data_version"))
    return FileResponse(io.BytesIO(pdf.content), as_attachment=True, filename=f"{pdf.session}-draft.pdf")
