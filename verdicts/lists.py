"""The pages that list sessions: one's own work, the review queue, and the search."""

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
from verdicts.standing import standing_of

# Working out a plan takes a few queries, so only the newest drafts show what is next.
DRAFTS_WITH_NEXT = 8
DATE = forms.DateInput({"type": "date"})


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
    since = django_filters.DateFilter("opened_at", "date__gte", label=_("Opened from"), widget=DATE)
    until = django_filters.DateFilter("opened_at", "date__lte", label=_("Opened until"), widget=DATE)

    def search(self, sessions: QuerySet[Session], name: str, text: str) -> QuerySet[Session]:
        for word in text.split():
            match = Q(search_text__contains=searchable(word))
            if customers := list(Customer.objects.filter(name__icontains=word).values_list("pk", flat=True)):
                match |= Q(eut__customer__in=customers)
            sessions = sessions.filter(match)
        return sessions


@allow(TEST_STAFF)
def sessions(request: SignedInRequest) -> HttpResponse:
    found = SessionFilter(request.GET, listed_sessions())
    page = page_of(request, found.qs if found.is_valid() else found.queryset.none())
    return render(request, "verdicts/sessions.html", {"page": page, "form": found.form})


@allow(TEST_STAFF)
def my_work(request: SignedInRequest) -> HttpResponse:
    last = ReviewStep.objects.filter(session=OuterRef("pk")).order_by("-pk")
    sessions = listed_sessions().annotate(
        last_step=Subquery(last.values("step")[:1]), last_reason=Subquery(last.values("reason")[:1])
    )
    context: Json = {}
    if request.user.is_qa_manager:
        failing_first = Case(When(listed__verdict=Verdict.FAIL, then=0), default=1)
        waiting = sessions.filter(state=State.IN_REVIEW)
        context["queue"] = waiting.order_by(
            failing_first, F("listed__worst_margin_db").asc(nulls_last=True), "pk"
        )
        context["unissued"] = listed_sessions().filter(state=State.APPROVED)
    if request.user.is_technician:
        mine = sessions.filter(contributors=request.user)
        drafts = list(mine.filter(state=State.DRAFT)[:PAGE_SIZE])
        context |= {
            "returned": mine.filter(state=State.DRAFT, last_step__in=[Step.RETURNED, Step.REOPENED]),
            "drafts": [
                (one, standing_of(one) if i < DRAFTS_WITH_NEXT else None) for i, one in enumerate(drafts)
            ],
            "submitted": mine.filter(state=State.IN_REVIEW),
        }
    return render(request, "verdicts/my_work.html", context)
