"""Charts that lay a test's samples over each other, or a retest over its original."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from emclab.accounts.access import TEST_STAFF, SignedInRequest, allow
from emclab.digests import digest
from emclab.kinds.presentation import Chart, Series
from measurements.models import Test
from measurements.views.tests import live_test
from verdicts.judged_tests import judged_tests_of
from verdicts.models import Evaluation

_LIMITS = ("limit", "second_limit")


@allow(TEST_STAFF)
def overlays(request: SignedInRequest, pk: int) -> HttpResponse:
    test = live_test(pk)
    session, retest = test.session, test.retests.filter(removed=False).first()
    pairs = [(one, other) for one, other in [(test.retest_of, test), (test, retest)] if one and other]
    involved = {one.pk for pair in pairs for one in pair} | {pk}
    stamp = digest([session.data_version, Evaluation.objects.filter(test__in=involved).count()])[:16]
    if request.GET.get("seen") == stamp:
        return HttpResponse(status=204)
    tests = list(session.tests.live().filter(pk__in=involved)) if pairs or session.samples.count() > 1 else []
    # Only current evaluations, so that nothing out of date is drawn.
    current = {
        one.test.pk: one.evaluation
        for one in judged_tests_of(tests, session.facts())
        if one.evaluation and not one.evaluation.error
    }
    groups = [(title, list(map(asdict, charts))) for title, charts in _groups(test, pairs, current) if charts]
    return render(request, "verdicts/overlays.html", {"test": test, "stamp": stamp, "groups": groups})


def _groups(
    test: Test, pairs: Sequence[tuple[Test, Test]], current: dict[int, Evaluation]
) -> Iterator[tuple[str, Sequence[Chart]]]:
    kind = test.declaration
    if test.pk in current:
        yield _("The samples compared"), kind.sample_charts(current[test.pk].plot)
    for pair in pairs:
        if all(one.pk in current for one in pair):
            before, after = (kind.charts(current[one.pk].result, current[one.pk].plot) for one in pair)
            title = _("Compared with the original") if pair[1] == test else _("Compared with the retest")
            yield title, overlaid(before, after)


def overlaid(original: Sequence[Chart], retest: Sequence[Chart]) -> list[Chart]:
    """The charts that both have. Where the limits differ, as at another distance, both are drawn."""
    earlier = {chart.title: chart for chart in original}
    return [
        replace(chart, series=list(_both(earlier[chart.title], chart)), bands=())
        for chart in retest
        if chart.title in earlier
    ]


def _both(original: Chart, retest: Chart) -> Iterator[Series]:
    shared = [series for series in retest.series if series.style in _LIMITS and series in original.series]
    for name, chart in [(_("Original"), original), (_("Retest"), retest)]:
        for series in chart.series:
            if series not in shared and series.style not in ("worst", "ambient"):
                yield replace(series, label=f"{name} · {series.label}")
    yield from shared
