"""The spreadsheet's rows, each with what the current evaluation made of it."""

from django.http import HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from emclab.accounts.access import TECHNICIANS, TEST_STAFF, SignedInRequest, allow
from emclab.digests import digest
from emclab.jobs.models import Task
from emclab.jobs.queue import latest_job
from emclab.kinds.schema import Json
from emclab.kinds.wording import VERDICTS
from emclab.refusals import Conflict, Refusal
from measurements import grid_changes
from measurements.grid import Sheet
from measurements.models import Test
from measurements.views.grid import refused
from measurements.views.tests import live_test
from verdicts.judged_tests import judged_tests_of
from verdicts.models import Evaluation


def current_evaluation(test: Test) -> Evaluation | None:
    return judged_tests_of([test], test.session.facts())[0].evaluation


@allow(TEST_STAFF)
@never_cache
def grid_state(request: SignedInRequest, pk: int, table: str) -> HttpResponse:
    test = live_test(pk)
    session, job = test.session, latest_job(Task.EVALUATE, test.session_id)
    failed = bool(job and job.has_failed)
    # Taken before the rows are read: a change in between is then fetched again, not missed.
    held = dict(test.unsaved_rows.filter(table=table, user=request.user).values_list("key", "cells"))
    state = [request.user.pk, session.state, session.data_version, test.evaluations.count(), failed, held]
    if request.GET.get("seen") == (stamp := digest(state)[:16]):
        return HttpResponse(status=204)
    sheet = Sheet(get_object_or_404(session.tests.live(), pk=pk), table)
    evaluation = current_evaluation(sheet.test)
    plot = evaluation.plot if evaluation else {}
    return JsonResponse(
        {
            "stamp": stamp,
            "user": request.user.pk,
            # Signing in again replaces the token that the page came with.
            "csrf": get_token(request),
            "editable": request.user.is_technician and session.is_draft,
            "columns": sheet.columns(),
            "results": list(sheet.grid.results),
            "verdicts": dict(VERDICTS),
            "verdict": evaluation and evaluation.verdict,
            "evaluating": evaluation is None and not failed,
            "wanted": len(sheet.still_wanted(plot)),
            "held": held,
            "rows": [sheet.shown(key, plot) for key in sheet.rows],
        }
    )


def _current_plot(test: Test) -> Json:
    if not (evaluation := current_evaluation(test)):
        raise Conflict(_("The data has just changed. Try again when it has been judged."))
    return dict(evaluation.plot)


@allow(TECHNICIANS)
@require_POST
def await_finals(request: SignedInRequest, pk: int, table: str) -> HttpResponse:
    try:
        grid_changes.await_rows(request.user, live_test(pk), table, _current_plot)
    except Refusal as refusal:
        return refused(refusal)
    return HttpResponse(status=204)
