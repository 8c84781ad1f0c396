"""Takes the rows that the spreadsheet sends."""

from typing import Annotated

from django.http import HttpResponse, JsonResponse
from django.views.decorators.http import require_POST
from pydantic import Field, ValidationError

from emclab.accounts.access import TECHNICIANS, SignedInRequest, allow
from emclab.kinds.schema import Part
from emclab.refusals import Refusal
from measurements import grid_changes
from measurements.views.tests import live_test


class SentRows(Part):
    # Who typed the rows. Someone else may have signed in since, in another tab.
    user: int
    rows: Annotated[list[grid_changes.Change], Field(max_length=10_000)]


def refusal_response(refusal: Refusal) -> JsonResponse:
    return JsonResponse({"refusal": " ".join(refusal.problems.values())}, status=409)


@allow(TECHNICIANS)
@require_POST
def save_rows(request: SignedInRequest, pk: int, table: str) -> HttpResponse:
    test = live_test(pk)
    if request.content_type != "application/json":
        return HttpResponse(status=400)
    try:
        sent = SentRows.model_validate_json(request.body)
    except ValidationError:
        return HttpResponse(status=400)
    if sent.user != request.user.pk:
        return HttpResponse(status=401)
    try:
        return JsonResponse({"rows": grid_changes.save_rows(request.user, test, table, sent.rows)})
    except Refusal as refusal:
        return refusal_response(refusal)
