"""The pages that list sessions: one's own work, the review queue, and the search."""

from collections.abc import Iterable

import django_filters
from django import forms
from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, When
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from emclab.accounts.access import TEST_STAFF, SignedInRequest, allow
from emclab.accounts.models import Customer
from emclab.kinds.schema import Json
from emclab.kinds.wording import VERDICTS
from emclab.standards.findings import Verdict
from emclab.web.pages import PAGE_SIZE, page_of
from measurements.models import Session, State
from measurements.models.session import searchable
from verdicts.models import ReviewStep, Step
from verdicts.standing import Standing, standing_of

# Working out a plan takes a few queries, so only the newest drafts show what is next.
DRAFTS_WITH_NEXT = 8
_DATE_INPUT = forms.DateInput({"type": "date"})


def listed_sessions() -> QuerySet[Session]:
    # Joined to the customers, SQLite would start from that small table and sort every session.
    return Session.objects.select_related("listed").prefetch_related("eut__customer", "samples")


class SessionFilter(django_filters.FilterSet):  # type: ignore[misc]
    q = django_filters.CharFilter(
        label=_("Model, serial number, customer or order"),
        method="search",
        max_length=200,
        widget=forms.SearchInput,
    )
    customer = django_filters.ModelChoiceFilter(
        "eut__customer", label=_("Customer"), queryset=Customer.objects.all()
    )
    state = django_filters.ChoiceFilter(label=_("State"), choices=State.choices)
    verdict = django_filters.ChoiceFilter(
        "listed__verdict", label=_("Verdict"), choices=list(VERDICTS.items())
    )
    since = django_filters.DateFilter("opened_at", "date__gte", label=_("Opened from"), widget=_DATE_INPUT)
    until = django_filters.DateFilter("opened_at", "date__lte", label=_("Opened until"), widget=_DATE_INPUT)

    def search(self, sessions: QuerySet[Session], name: str, text: str) -> QuerySet[Session]:
        for word in text.split():
            match = Q(search_text__contains=searchable(word))
            customer_ids = list(Customer.objects.filter(name__icontains=word).values_list("pk", flat=True))
            if customer_ids:
                match |= Q(eut__customer__in=customer_ids)
            sessions = sessions.filter(match)
        return sessions


@allow(TEST_STAFF)
def sessions(request: SignedInRequest) -> HttpResponse:
    search = SessionFilter(request.GET, listed_sessions())
    matches = search.qs if search.is_valid() else search.queryset.none()
    return render(request, "verdicts/sessions.html", {"page": page_of(request, matches), "form": search.form})


@allow(TEST_STAFF)
def my_work(request: SignedInRequest) -> HttpResponse:
    steps_newest_first = ReviewStep.objects.filter(session=OuterRef("pk")).order_by("-pk")
    sessions = listed_sessions().annotate(
        last_step=Subquery(steps_newest_first.values("step")[:1]),
        last_reason=Subquery(steps_newest_first.values("reason")[:1]),
    )
    context: Json = {}
    if request.user.is_qa_manager:
        failing_first = Case(When(listed__verdict=Verdict.FAIL, then=0), default=1)
        least_margin_first = F("listed__worst_margin_db").asc(nulls_last=True)
        in_review = sessions.filter(state=State.IN_REVIEW)
        context["queue"] = in_review.order_by(failing_first, least_margin_first, "pk")
        context["unissued"] = listed_sessions().filter(state=State.APPROVED)
    if request.user.is_technician:
        own_sessions = sessions.filter(contributors=request.user)
        own_drafts = own_sessions.filter(state=State.DRAFT)
        context["returned"] = own_drafts.filter(last_step__in=[Step.RETURNED, Step.REOPENED])
        context["drafts"] = _pair_with_standings(own_drafts[:PAGE_SIZE])
        context["submitted"] = own_sessions.filter(state=State.IN_REVIEW)
    return render(request, "verdicts/my_work.html", context)


def _pair_with_standings(drafts: Iterable[Session]) -> list[tuple[Session, Standing | None]]:
    pairs = []
    for index, session in enumerate(drafts):
        standing = standing_of(session) if index < DRAFTS_WITH_NEXT else None
        pairs.append((session, standing))
    return pairs
