"""The same measurements against other limits, without this standard's batch rule and interpolation."""

import math
from collections.abc import Sequence
from dataclasses import replace

from emclab.standards.rounding import margin_db
from emclab.standards.ydt983.emissions.assessment import Assessment, findings_of, judge_all
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.deviations import find_detectors_out_of_order, find_finals_at_the_floor
from emclab.standards.ydt983.emissions.limits import Limit, LimitSet
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Place
from emclab.standards.ydt983.emissions.record import recorded_emissions, worst_emissions

NEEDS_SCAN = "search_too_shallow"


def assess_against(
    test: EmissionTest, own: Assessment, limits: LimitSet, must_remeasure: Sequence[Place] = ()
) -> tuple[EmissionTest, Assessment]:
    """Judge a test's data against other limits, and return the test with those limits and its assessment.

    `own` is the assessment against the test's own limits. `must_remeasure` holds the places at which the
    tests that this one replaces were over the other limits.
    """
    limits = replace(limits, scanned_band_hz=test.tabled_limits.band_hz)
    other_test = replace(
        test,
        limits_by_class={test.emission_class: limits},
        series_production=False,
        interpolate_hz=(),
        must_remeasure=must_remeasure,
    )
    if not all(_search_covers(test, own, limit) for limit in other_test.limits.limits):
        other_test = replace(other_test, band_searched=False)
    channels, emissions = judge_all(other_test)
    findings = []
    for finding in findings_of(other_test, emissions):
        if finding.code == Reason.BAND_NOT_SEARCHED:
            finding = replace(finding, code=NEEDS_SCAN)
        findings.append(finding)
    notes = [
        *find_finals_at_the_floor(other_test, channels),
        *find_detectors_out_of_order(other_test, channels),
    ]
    worst = worst_emissions(emissions, limits.bandwidth_hz)
    # A retest needs each place that was over, and the findings are capped.
    emissions_over = [emission for emission in recorded_emissions(emissions) if emission.point.is_over]
    return other_test, Assessment(findings, notes, worst, recorded=emissions_over, emissions=emissions)


def _search_covers(test: EmissionTest, own: Assessment, other_limit: Limit) -> bool:
    """Whether a search by hand against the test's own limits has searched for the other limit too.

    A search records the least margins, so what it left out has at least that much.
    """
    points = [emission.point for emission in own.emissions]
    for own_limit in test.limits.limits:
        margins_db = [point.margin_db for point in points if point.limit == own_limit.detector]
        if not margins_db or own_limit.detector.rank < other_limit.detector.rank:
            continue
        if _most_stricter_db(own_limit, other_limit) <= min(margins_db):
            return True
    return False


def _most_stricter_db(own_limit: Limit, other_limit: Limit) -> float:
    """Return the most, in dB, by which the other limit lies under the test's own, anywhere in its band."""
    start_hz, stop_hz = other_limit.band_hz
    # Both are linear between their edges, so the most lies at an edge or, at a step, just beside it.
    differences_db = []
    for segment in (*own_limit.segments, *other_limit.segments):
        for edge_hz in (segment.start_hz, segment.stop_hz):
            for frequency_hz in (math.nextafter(edge_hz, 0), edge_hz, math.nextafter(edge_hz, math.inf)):
                if start_hz <= frequency_hz <= stop_hz:
                    differences_db.append(margin_db(own_limit.at(frequency_hz), other_limit.at(frequency_hz)))
    return max(differences_db)
