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
    if test.signal_port:
        finding = Finding(Verdict.NOT_APPLICABLE, "5.1.2", Reason.SIGNAL_PORT.value)
        return Assessment([finding], list(remarks.on_data(test)))
    channels, emissions = judge_all(test)
    findings = findings_of(test, emissions)
    curves = [curve for channel in channels for found in channel.curves.values() for curve in found]
    interpolated = [curve for curve in curves if curve.interpolated_hz]
    notes = [
        *remarks.on_conditions(test),
        *deviations.of_the_site(test),
        *deviations.finals_above_the_scan(test),
        *deviations.finals_at_the_floor(test, channels),
        *deviations.detectors_out_of_order(test, channels),
        *remarks.on_data(test),
        *remarks.on_interpolation(test, interpolated),
        *remarks.interpretations(test, emissions, replaced=any(map(_relies_on_two_detectors, channels))),
    ]
    return Assessment(
        findings,
        notes,
        worst_emissions(emissions, test.tabled_limits.bandwidth_hz),
        recorded_emissions(emissions),
        _achieved(test, overall(finding.verdict for finding in findings)),
        interpolated,
        channels,
        emissions,
    )


def judge_all(test: EmissionTest) -> tuple[list[Channel], list[Emission]]:
    every_channel, emissions = [], []
    for limit in test.limits.limits:
        for line in test.lines:
            channels = [Channel(test, sample, line, limit) for sample in sorted(test.samples)]
            every_channel += channels
            if test.batch_size > 2:
                emissions += judge_batch(channels)
            else:
                emissions += [emission for channel in channels for emission in judge_channel(channel)]
    if any(e.verdict is not Verdict.PASS and e.reason is not Reason.BATCH_HALF_OVER for e in emissions):
        # That rule is for a batch whose statistics all hold.
        emissions = [e for e in emissions if e.reason is not Reason.BATCH_HALF_OVER]
    if test.batch_size == 2:
        # Their levels are recorded, but neither sample passes or fails the batch.
        emissions = [replace(e, verdict=Verdict.INCONCLUSIVE, reason=Reason.TWO_SAMPLES) for e in emissions]
    elif _site_is_invalid(test):
        # Only a valid measurement can fail.
        emissions = [
            replace(e, verdict=Verdict.INCONCLUSIVE, reason=Reason.OVER_LIMIT_SITE_NOT_VALID)
            if e.verdict is Verdict.FAIL
            else e
            for e in emissions
        ]
    return every_channel, emissions


def findings_of(test: EmissionTest, emissions: Sequence[Emission]) -> list[Finding]:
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
    """5.5.2.3 a: the site is validated at the distance of the test."""
    return test.site_check_failed or test.site_validated_at_m not in (None, test.distance_m)


def _relies_on_two_detectors(channel: Channel) -> bool:
    """Whether one detector was used beside another that cannot settle the limit alone."""
    used = [detector for detector, typed in channel.readings.items() if typed or channel.curves[detector]]
    return len(used) > 1 and any(
        detector.rank < channel.limit.detector.rank
        or any(reading.is_over for reading in channel.readings[detector])
        or any(curve.is_over for curve in channel.curves[detector])
        for detector in used
        if detector != channel.limit.detector
    )


def _achieved(test: EmissionTest, verdict: Verdict) -> Achieved:
    def verdict_as(emission_class: str) -> Verdict:
        if emission_class == test.emission_class:
            return verdict
        other = replace(test, emission_class=emission_class)
        return overall(finding.verdict for finding in findings_of(other, judge_all(other)[1]))

    if test.emission_class == "B" and verdict is Verdict.PASS:
        return Achieved.B
    if (as_a := verdict_as("A")) is not Verdict.PASS:
        return Achieved.NEITHER if as_a is Verdict.FAIL else Achieved.UNDECIDED
    if test.user_premises:
        # 5.5.2.3 f: such a test cannot show class B.
        return Achieved.AT_LEAST_A
    return {Verdict.PASS: Achieved.B, Verdict.FAIL: Achieved.A}.get(verdict_as("B"), Achieved.AT_LEAST_A)
