"""The spreadsheet's rows, each with what the current evaluation made of it."""

from django.http import HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from emclab.accounts.access import TECHNICIANS, TEST_STAFF, SignedInRequest, allow
from emclab.jobs.models import Task
from emclab.jobs.queue import latest_job
from emclab.kinds.schema import Json
from emclab.kinds.wording import VERDICTS
from emclab.refusals import Conflict, Refusal
from measurements import grid_changes
from measurements.grid import Sheet
from measurements.models import Test
from measurements.views.grid import refusal_response
from measurements.views.tests import live_test
from verdicts.judged_tests import judged_test_of
from verdicts.polls import stamp_of


@allow(TEST_STAFF)
@never_cache
def grid_state(request: SignedInRequest, pk: int, table: str) -> HttpResponse:
    test = live_test(pk)
    session = test.session
    job = latest_job(Task.EVALUATE, test.session_id)
    job_has_failed = job is not None and job.has_failed
    # The stamp is taken before the rows are read: a change in between is then fetched again, not missed.
    held_cells = dict(test.unsaved_rows.filter(table=table, user=request.user).values_list("key", "cells"))
    stamp = stamp_of(
        request.user.pk,
        session.state,
        session.data_version,
        test.evaluations.count(),
        job_has_failed,
        held_cells,
    )
    if request.GET.get("seen") == stamp:
        return HttpResponse(status=204)
    sheet = Sheet(get_object_or_404(session.tests.live(), pk=pk), table)
    evaluation = judged_test_of(sheet.test).evaluation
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
            "verdict": evaluation.verdict if evaluation else None,
            "evaluating": evaluation is None and not job_has_failed,
            "wanted": len(sheet.still_wanted(plot)),
            "held": held_cells,
            "rows": [sheet.shown(key, plot) for key in sheet.rows],
        }
    )


def _current_plot(test: Test) -> Json:
    evaluation = judged_test_of(test).evaluation
    if evaluation is None:
        raise Conflict(_("The data has just changed. Try again when it has been judged."))
    return dict(evaluation.plot)


@allow(TECHNICIANS)
@require_POST
def await_rows(request: SignedInRequest, pk: int, table: str) -> HttpResponse:
    try:
        grid_changes.await_rows(request.user, live_test(pk), table, _current_plot)
    except Refusal as refusal:
        return refusal_response(refusal)
    return HttpResponse(status=204)
