"""Charts that lay a test's samples over each other, or a retest over its original."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from emclab.accounts.access import TEST_STAFF, SignedInRequest, allow
from emclab.kinds.presentation import Chart, Series
from measurements.models import Session, Test
from measurements.views.tests import live_test
from verdicts.judged_tests import judged_tests_of
from verdicts.models import Evaluation
from verdicts.polls import stamp_of

_LIMIT_STYLES = ("limit", "second_limit")
_STYLES_LEFT_OUT = ("worst", "ambient")


@allow(TEST_STAFF)
def overlays(request: SignedInRequest, pk: int) -> HttpResponse:
    test = live_test(pk)
    session = test.session
    pairs = _pairs_of_original_and_retest(test)
    test_ids = {test.pk}
    for original, retest in pairs:
        test_ids.update([original.pk, retest.pk])
    stamp = stamp_of(session.data_version, Evaluation.objects.filter(test__in=test_ids).count())
    if request.GET.get("seen") == stamp:
        return HttpResponse(status=204)
    groups = []
    if pairs or session.samples.count() > 1:
        for title, charts in _chart_groups(test, pairs, _current_evaluations(session, test_ids)):
            if charts:
                groups.append((title, [asdict(chart) for chart in charts]))
    return render(request, "verdicts/overlays.html", {"test": test, "stamp": stamp, "groups": groups})


def _pairs_of_original_and_retest(test: Test) -> list[tuple[Test, Test]]:
    """Return the test with its original, and with its retest, as far as it has them."""
    pairs = []
    if test.retest_of:
        pairs.append((test.retest_of, test))
    if retest := test.retests.filter(removed=False).first():
        pairs.append((test, retest))
    return pairs


def _current_evaluations(session: Session, test_ids: set[int]) -> dict[int, Evaluation]:
    """Return, by test id, only current evaluations, so that nothing out of date is drawn."""
    tests = list(session.tests.live().filter(pk__in=test_ids))
    evaluations = {}
    for judged_test in judged_tests_of(tests, session.facts()):
        if judged_test.evaluation and not judged_test.evaluation.error:
            evaluations[judged_test.test.pk] = judged_test.evaluation
    return evaluations


def _chart_groups(
    test: Test, pairs: Sequence[tuple[Test, Test]], evaluations: dict[int, Evaluation]
) -> Iterator[tuple[str, Sequence[Chart]]]:
    kind = test.declaration
    if test.pk in evaluations:
        yield _("The samples compared"), kind.sample_charts(evaluations[test.pk].plot)
    for original, retest in pairs:
        before = evaluations.get(original.pk)
        after = evaluations.get(retest.pk)
        if before and after:
            title = _("Compared with the original") if retest == test else _("Compared with the retest")
            original_charts = kind.charts(before.result, before.plot)
            retest_charts = kind.charts(after.result, after.plot)
            yield title, _overlay_charts(original_charts, retest_charts)


def _overlay_charts(original_charts: Sequence[Chart], retest_charts: Sequence[Chart]) -> list[Chart]:
    """Return the charts that both tests have, each with the series of both."""
    originals_by_title = {chart.title: chart for chart in original_charts}
    charts = []
    for chart in retest_charts:
        if chart.title in originals_by_title:
            series = _overlay_series(originals_by_title[chart.title], chart)
            charts.append(replace(chart, series=series, bands=()))
    return charts


def _overlay_series(original: Chart, retest: Chart) -> list[Series]:
    """Return the series of two charts. Where their limits differ, as at another distance, both are drawn."""
    shared_limits = [
        series for series in retest.series if series.style in _LIMIT_STYLES and series in original.series
    ]
    own_series = []
    for name, chart in [(_("Original"), original), (_("Retest"), retest)]:
        for series in chart.series:
            if series not in shared_limits and series.style not in _STYLES_LEFT_OUT:
                own_series.append(replace(series, label=f"{name} · {series.label}"))
    return own_series + shared_limits
