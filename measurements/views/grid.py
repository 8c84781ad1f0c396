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


class Sent(Part):
    # Who typed the rows. Someone else may have signed in since, in another tab.
    user: int
    rows: Annotated[list[grid_changes.Change], Field(max_length=10_000)]


def refused(refusal: Refusal) -> JsonResponse:
    return JsonResponse({"refusal": " ".join(refusal.problems.values())}, status=409)


@allow(TECHNICIANS)
@require_POST
def save_rows(request: SignedInRequest, pk: int, table: str) -> HttpResponse:
    test = live_test(pk)
    try:
        sent = Sent.model_validate_json(request.body if request.content_type == "application/json" else b"")
    except ValidationError:
        return HttpResponse(status=400)
    if sent.user != request.user.pk:
        return HttpResponse(status=401)
    try:
        return JsonResponse({"rows": grid_changes.save_rows(request.user, test, table, sent.rows)})
    except Refusal as refusal:
        return refused(refusal)
