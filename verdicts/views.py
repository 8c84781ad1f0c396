from django import forms
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from emclab.accounts.access import QA_MANAGERS, TECHNICIANS, TEST_STAFF, SignedInRequest, allow
from emclab.accounts.views import audit_page
from emclab.digests import digest
from emclab.jobs.models import Task
from emclab.jobs.queue import latest_job
from emclab.kinds.results import WordedResult
from emclab.kinds.schema import Json
from emclab.web.pages import ReasonForm, form_page, posted
from measurements import unsaved_rows
from measurements.models import Session
from measurements.views.tests import live_test
from verdicts import evaluation_jobs, review
from verdicts.attention import Attention
from verdicts.export import worded_export_of
from verdicts.judged_tests import judged_tests_of
from verdicts.matrix import matrices_of
from verdicts.session_rules import deviations_of
from verdicts.standing import standing_of


def _live(request: HttpRequest, template: str, context: Json, *state: object) -> HttpResponse:
    """A part of a page that asks for itself again, and is replaced only when `state` has changed."""
    stamp = digest(state)[:16]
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
    template = "verdicts/session.html" if "seen" not in request.GET else "verdicts/standing.html"
    evaluated = [standing.is_evaluated, *(bool(test.evaluation) for test in standing.tests)]
    return _live(
        request, template, context, session.state, session.data_version, evaluated, job and job.has_failed
    )


@allow(TEST_STAFF)
def test_result(request: SignedInRequest, pk: int) -> HttpResponse:
    test = live_test(pk)
    current = judged_tests_of([test], test.session.facts())[0].evaluation
    shown = current or test.evaluations.defer("plot").last()
    job = latest_job(Task.EVALUATE, test.session_id)
    context: Json = {"test": test, "evaluation": shown, "is_current": current is not None, "job": job}
    if shown and not shown.error:
        # Called by the template, so a poll that changes nothing loads no plot.
        context["result"] = lambda: WordedResult(test.declaration, shown.result, shown.plot)
    # Likewise.
    context["deviations"] = lambda: [
        (raised, []) for raised in deviations_of(standing_of(test.session)) if test.pk in raised.tests
    ]
    state = (shown and shown.pk, current is None, job and job.has_failed, test.session.data_version)
    return _live(request, "verdicts/test_result.html", context, *state)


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
    """Only those that the page showed, since a colleague may be typing more."""
    rows = unsaved_rows.unsaved_rows_of(get_object_or_404(Session, pk=pk))
    unsaved_rows.discard(request.user, [row for row in rows if str(row.pk) in request.POST.getlist("row")])
    return redirect("submit", pk)


@allow(QA_MANAGERS)
def send_back(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    form = ReasonForm(posted(request))

    def act() -> Session:
        return review.send_back(request.user, session, form.cleaned_data["reason"])

    return form_page(request, form, _("Return to the technician"), act, button=_("Return"), parent=session)


@allow(TEST_STAFF)
def history(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    return audit_page(request, session.history(), parent=session)


@allow(TEST_STAFF)
def export(request: SignedInRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    response = JsonResponse(
        worded_export_of(standing_of(session)), json_dumps_params={"ensure_ascii": False, "indent": 1}
    )
    response["Content-Disposition"] = f'attachment; filename="{session.number}.json"'
    return response


class CommentForm(forms.Form):
    text = forms.CharField(label=gettext_lazy("Comment"), max_length=2000, widget=forms.Textarea({"rows": 3}))


@allow(TEST_STAFF)
def comment(request: SignedInRequest, pk: int) -> HttpResponse:
    test, form = live_test(pk), CommentForm(posted(request))

    def save() -> str:
        review.comment(request.user, test, form.cleaned_data["text"])
        review_page = reverse("review", args=[test.session_id])
        return (
            f"{review_page}#test-{pk}" if request.POST.get("back") == review_page else test.get_absolute_url()
        )

    return form_page(request, form, _("Add a comment"), save, parent=test)
