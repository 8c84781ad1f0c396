"""The same measurements against other limits, without this standard's batch rule and interpolation."""

import math
from collections.abc import Sequence
from dataclasses import replace

from emclab.standards.rounding import margin_db
from emclab.standards.ydt983.emissions.assessment import Assessment, findings_of, judge_all
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.deviations import detectors_out_of_order, finals_at_the_floor
from emclab.standards.ydt983.emissions.limits import Limit, LimitSet
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Place
from emclab.standards.ydt983.emissions.record import recorded_emissions, worst_emissions

NEEDS_SCAN = "search_too_shallow"


def assess_against(
    test: EmissionTest, own: Assessment, limits: LimitSet, must_remeasure: Sequence[Place] = ()
) -> tuple[EmissionTest, Assessment]:
    """`must_remeasure` holds the places at which the tests that this one replaces were over these limits."""
    limits = replace(limits, scanned_band_hz=test.tabled_limits.band_hz)
    other = replace(
        test,
        limits_by_class={test.emission_class: limits},
        series_production=False,
        interpolate_hz=(),
        must_remeasure=must_remeasure,
    )
    if not all(_search_covers(test, own, limit) for limit in other.limits.limits):
        other = replace(other, band_searched=False)
    channels, emissions = judge_all(other)
    findings = [
        replace(one, code=NEEDS_SCAN) if one.code == Reason.BAND_NOT_SEARCHED else one
        for one in findings_of(other, emissions)
    ]
    notes = [*finals_at_the_floor(other, channels), *detectors_out_of_order(other, channels)]
    worst = worst_emissions(emissions, limits.bandwidth_hz)
    # A retest needs each place that was over, and the findings are capped.
    over = [emission for emission in recorded_emissions(emissions) if emission.point.is_over]
    return other, Assessment(findings, notes, worst, over, emissions=emissions)


def _search_covers(test: EmissionTest, own: Assessment, other: Limit) -> bool:
    """A search records the least margins, so what it left out has at least that much."""
    start_hz, stop_hz = other.band_hz
    for limit in test.limits.limits:
        margins_db = [one.point.margin_db for one in own.emissions if one.point.limit == limit.detector]
        if margins_db and limit.detector.rank >= other.detector.rank:
            edges_hz = {
                hz for one in (*limit.segments, *other.segments) for hz in (one.start_hz, one.stop_hz)
            }
            beside_hz = [math.nextafter(hz, side) for hz in edges_hz for side in (0, hz, math.inf)]
            stricter_db = max(
                margin_db(limit.at(hz), other.at(hz)) for hz in beside_hz if start_hz <= hz <= stop_hz
            )
            if stricter_db <= min(margins_db):
                return True
    return False
