"""A session's page, a test's result, and the pages that submit, return and comment."""

from django import forms
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from emclab.accounts.access import QA_MANAGERS, TECHNICIANS, TEST_STAFF, SignedInRequest, allow
from emclab.accounts.views import audit_page
from emclab.jobs.models import Task
from emclab.jobs.queue import latest_job
from emclab.kinds.results import WordedResult
from emclab.kinds.schema import Json
from emclab.web.pages import ReasonForm, form_page, posted
from measurements import unsaved_rows
from measurements.models import Session, Test
from measurements.views.tests import live_test
from verdicts import evaluation_jobs, review
from verdicts.attention import Attention
from verdicts.deviations import RaisedDeviation
from verdicts.export import worded_export_of
from verdicts.judged_tests import judged_test_of
from verdicts.matrix import matrices_of
from verdicts.polls import stamp_of
from verdicts.session_rules import deviations_of
from verdicts.standing import standing_of


def _render_if_changed(request: HttpRequest, template: str, context: Json, stamp: str) -> HttpResponse:
    """Render a part of a page that polls for itself, unless the browser has seen this stamp."""
    if request.GET.get("seen") == stamp:
        return HttpResponse(status=204)
    return render(request, template, context | {"stamp": stamp})


@allow(TEST_STAFF)
def session_page(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session.objects.select_related("eut__customer"), pk=pk)
    standing = standing_of(session)
    job = latest_job(Task.EVALUATE, session.pk)
    context = {
        "session": session,
        "standing": standing,
        "matrices": matrices_of(standing),
        "attention": Attention(standing),
        "job": job,
        "steps": session.steps.select_related("user").reverse(),
        "may_edit": request.user.is_technician and session.is_draft,
    }
    is_poll = "seen" in request.GET
    template = "verdicts/standing.html" if is_poll else "verdicts/session.html"
    evaluated_flags = [standing.is_evaluated]
    evaluated_flags += [judged_test.evaluation is not None for judged_test in standing.tests]
    stamp = stamp_of(session.state, session.data_version, evaluated_flags, job.has_failed if job else None)
    return _render_if_changed(request, template, context, stamp)


@allow(TEST_STAFF)
def test_result(request: SignedInRequest, pk: int) -> HttpResponse:
    """Show a test's current evaluation, or its last one while a worker has yet to judge it."""
    test = live_test(pk)
    current_evaluation = judged_test_of(test).evaluation
    evaluation = current_evaluation or test.evaluations.defer("plot").last()
    job = latest_job(Task.EVALUATE, test.session_id)
    context: Json = {
        "test": test,
        "evaluation": evaluation,
        "is_current": current_evaluation is not None,
        "job": job,
    }
    # The template calls these two, so a poll that changes nothing loads no plot and no plan.
    context["deviations"] = lambda: _deviations_of_test(test)
    if evaluation and not evaluation.error:
        context["result"] = lambda: WordedResult(test.declaration, evaluation.result, evaluation.plot)
    stamp = stamp_of(
        evaluation.pk if evaluation else None,
        current_evaluation is None,
        job.has_failed if job else None,
        test.session.data_version,
    )
    return _render_if_changed(request, "verdicts/test_result.html", context, stamp)


def _deviations_of_test(test: Test) -> list[tuple[RaisedDeviation, list[Test]]]:
    """Return a test's deviations as `Attention.deviations` has them, but with no tests to name."""
    deviations = deviations_of(standing_of(test.session))
    return [(deviation, []) for deviation in deviations if test.pk in deviation.tests]


@allow(TEST_STAFF)
@require_POST
def evaluate_again(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    evaluation_jobs.evaluate_again(session)
    return redirect(session)


@allow(TECHNICIANS)
def submit(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    text = _("Its data cannot change after this, unless a QA manager returns it.")
    standing = standing_of(session)
    if standing.is_partial:
        text += " " + _(
            "Something is still incomplete or inconclusive, so only a partial report can be issued."
        )
    return form_page(
        request,
        forms.Form(posted(request)),
        _("Submit for review?"),
        lambda: review.submit(request.user, session),
        button=_("Submit"),
        template="verdicts/submit.html",
        text=text,
        parent=session,
        session=session,
        attention=Attention(standing),
        unsaved_rows=unsaved_rows.unsaved_rows_of(session),
    )


@allow(TECHNICIANS)
@require_POST
def discard_unsaved_rows(request: SignedInRequest, pk: int) -> HttpResponse:
    """Discard only the rows that the page showed, since a colleague may be typing more."""
    rows = unsaved_rows.unsaved_rows_of(get_object_or_404(Session, pk=pk))
    shown_ids = request.POST.getlist("row")
    unsaved_rows.discard(request.user, [row for row in rows if str(row.pk) in shown_ids])
    return redirect("submit", pk)


@allow(QA_MANAGERS)
def send_back(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    form = ReasonForm(posted(request))

    def send() -> Session:
        return review.send_back(request.user, session, form.cleaned_data["reason"])

    return form_page(request, form, _("Return to the technician"), send, button=_("Return"), parent=session)


@allow(TEST_STAFF)
def history(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    return audit_page(request, session.history(), parent=session)


@allow(TEST_STAFF)
def export(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    body = worded_export_of(standing_of(session))
    response = JsonResponse(body, json_dumps_params={"ensure_ascii": False, "indent": 1})
    response["Content-Disposition"] = f'attachment; filename="{session.number}.json"'
    return response


class CommentForm(forms.Form):
    text = forms.CharField(label=gettext_lazy("Comment"), max_length=2000, widget=forms.Textarea({"rows": 3}))


@allow(TEST_STAFF)
def comment(request: SignedInRequest, pk: int) -> HttpResponse:
    test = live_test(pk)
    form = CommentForm(posted(request))

    def save() -> str:
        review.comment(request.user, test, form.cleaned_data["text"])
        review_page = reverse("review", args=[test.session_id])
        if request.POST.get("back") == review_page:
            return f"{review_page}#test-{pk}"
        return test.get_absolute_url()

    return form_page(request, form, _("Add a comment"), save, parent=test)
