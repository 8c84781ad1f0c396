"""All of clause 5, for one emission test."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from emclab.standards.findings import Finding, Note, Verdict, overall
from emclab.standards.ydt983.emissions import deviations, remarks
from emclab.standards.ydt983.emissions.batch import judge_batch
from emclab.standards.ydt983.emissions.channels import Channel
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.coverage import coverage
from emclab.standards.ydt983.emissions.curves import Curve
from emclab.standards.ydt983.emissions.detectors import judge_channel
from emclab.standards.ydt983.emissions.limits import Detector
from emclab.standards.ydt983.emissions.measurements import EmissionTest
from emclab.standards.ydt983.emissions.points import Emission
from emclab.standards.ydt983.emissions.record import emission_findings, recorded_emissions, worst_emissions
from emclab.standards.ydt983.emissions.retests import retest_findings


class Achieved(StrEnum):
    """The class that the measurements show (3.1, 3.2), whichever was asked for."""

    B = "B"
    A = "A"
    # Class A is met, and the measurements neither show nor rule out class B.
    AT_LEAST_A = "at_least_A"
    NEITHER = "neither"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Assessment:
    # Worst verdict first, and least margin first within a verdict.
    findings: Sequence[Finding]
    notes: Sequence[Note]
    worst: Sequence[Emission] = ()
    recorded: Sequence[Emission] = ()
    achieved: Achieved | None = None
    interpolated: Sequence[Curve] = ()
    # Everything that was judged. The findings are a bounded selection of it.
    channels: Sequence[Channel] = ()
    emissions: Sequence[Emission] = ()

    @property
    def verdict(self) -> Verdict:
        return overall(finding.verdict for finding in self.findings)


def assess(test: EmissionTest) -> Assessment:
    """Judge an emission test, and return its findings, notes and record (YD/T 983, clause 5)."""
    if test.signal_port:
        finding = Finding(Verdict.NOT_APPLICABLE, "5.1.2", Reason.SIGNAL_PORT.value)
        return Assessment([finding], list(remarks.notes_on_data(test)))
    channels, emissions = judge_all(test)
    findings = findings_of(test, emissions)
    interpolated_curves = _interpolated_curves(channels)
    two_detectors_used = any(_relies_on_two_detectors(channel) for channel in channels)
    notes = [
        *remarks.notes_on_conditions(test),
        *deviations.find_site_deviations(test),
        *deviations.find_finals_above_the_scan(test),
        *deviations.find_finals_at_the_floor(test, channels),
        *deviations.find_detectors_out_of_order(test, channels),
        *remarks.notes_on_data(test),
        *remarks.notes_on_interpolation(test, interpolated_curves),
        *remarks.interpretations(test, emissions, two_detectors_used),
    ]
    return Assessment(
        findings=findings,
        notes=notes,
        worst=worst_emissions(emissions, test.tabled_limits.bandwidth_hz),
        recorded=recorded_emissions(emissions),
        achieved=_achieved_class(test, overall(finding.verdict for finding in findings)),
        interpolated=interpolated_curves,
        channels=channels,
        emissions=emissions,
    )


def judge_all(test: EmissionTest) -> tuple[list[Channel], list[Emission]]:
    """Judge every sample and line against every limit, and return the channels and their emissions."""
    every_channel, emissions = [], []
    for limit in test.limits.limits:
        for line in test.lines:
            channels = [Channel(test, sample, line, limit) for sample in sorted(test.samples)]
            every_channel += channels
            if test.has_batch_statistic:
                emissions += judge_batch(channels)
            else:
                for channel in channels:
                    emissions += judge_channel(channel)

    # The rule on half of the samples is for a batch whose statistics all hold.
    without_half_rule = [emission for emission in emissions if emission.reason is not Reason.BATCH_HALF_OVER]
    if any(emission.verdict is not Verdict.PASS for emission in without_half_rule):
        emissions = without_half_rule

    if test.batch_size == 2:
        # Their levels are recorded, but neither sample passes or fails the batch.
        emissions = [_make_inconclusive(emission, Reason.TWO_SAMPLES) for emission in emissions]
    elif _site_is_invalid(test):
        # Only a valid measurement can fail.
        for index, emission in enumerate(emissions):
            if emission.verdict is Verdict.FAIL:
                emissions[index] = _make_inconclusive(emission, Reason.OVER_LIMIT_SITE_NOT_VALID)
    return every_channel, emissions


def _make_inconclusive(emission: Emission, reason: Reason) -> Emission:
    return replace(emission, verdict=Verdict.INCONCLUSIVE, reason=reason)


def findings_of(test: EmissionTest, emissions: Sequence[Emission]) -> list[Finding]:
    """Return the findings on a test's coverage, site and emissions, with the worst verdict first."""
    findings = [*coverage(test), *retest_findings(test)]
    if test.site_check_failed:
        findings.append(Finding(Verdict.INCONCLUSIVE, "5.5.2.3", Reason.SITE_CHECK_FAILED.value))
    elif _site_is_invalid(test):
        distances = {"distance_m": test.distance_m, "site_validated_at_m": test.site_validated_at_m}
        findings.append(
            Finding(Verdict.INCONCLUSIVE, "5.5.2.3", Reason.SITE_VALIDATED_ELSEWHERE.value, distances)
        )
    if test.batch_size != 2:
        findings += emission_findings(emissions, test.tabled_limits)
    elif emissions:
        findings.append(Finding(Verdict.INCONCLUSIVE, "5.3", Reason.TWO_SAMPLES.value))
    return sorted(findings, key=lambda finding: list(Verdict).index(finding.verdict))


def _site_is_invalid(test: EmissionTest) -> bool:
    """Whether the site failed its check, or is validated only at another distance (5.5.2.3 a)."""
    return test.site_check_failed or test.site_validated_at_m not in (None, test.distance_m)


def _interpolated_curves(channels: Sequence[Channel]) -> list[Curve]:
    interpolated_curves = []
    for channel in channels:
        for curves in channel.curves.values():
            interpolated_curves += [curve for curve in curves if curve.interpolated_hz]
    return interpolated_curves


def _relies_on_two_detectors(channel: Channel) -> bool:
    """Whether one detector was used beside another that cannot settle the limit alone."""
    detectors = [detector for detector in Detector if channel.has_data(detector)]
    if len(detectors) < 2:
        return False
    limit_rank = channel.limit.detector.rank
    for detector in detectors:
        if detector.rank < limit_rank:
            return True
        if detector.rank > limit_rank and channel.has_level_over(detector):
            return True
    return False


def _achieved_class(test: EmissionTest, verdict: Verdict) -> Achieved:
    """Return the class that the measurements show (3.1, 3.2), given the verdict for the class asked for."""

    def verdict_as(emission_class: str) -> Verdict:
        if emission_class == test.emission_class:
            return verdict
        other_test = replace(test, emission_class=emission_class)
        _channels, emissions = judge_all(other_test)
        return overall(finding.verdict for finding in findings_of(other_test, emissions))

    if test.emission_class == "B" and verdict is Verdict.PASS:
        return Achieved.B
    verdict_as_a = verdict_as("A")
    if verdict_as_a is Verdict.FAIL:
        return Achieved.NEITHER
    if verdict_as_a is not Verdict.PASS:
        return Achieved.UNDECIDED
    if test.user_premises:
        # 5.5.2.3 f: such a test cannot show class B.
        return Achieved.AT_LEAST_A
    verdict_as_b = verdict_as("B")
    if verdict_as_b is Verdict.PASS:
        return Achieved.B
    if verdict_as_b is Verdict.FAIL:
        return Achieved.A
    return Achieved.AT_LEAST_A
