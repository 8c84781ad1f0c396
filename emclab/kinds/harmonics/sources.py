"""The spectra of a harmonics test, typed or captured, each with the conditions that it was measured under."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from emclab.kinds.harmonics.captures import Analysed
from emclab.kinds.harmonics.documents import HarmonicsDocument
from emclab.standards.ydt983.harmonics import Conditions, Spectrum, drawn_a

# How far the supply and the meters together may lie above their nominal values.
_POWER_ALLOWANCE = 1.1


@dataclass(frozen=True, eq=False)
class Source:
    """One phase's currents, typed or from a capture. Each has its own times, so each is judged alone."""

    phase: str
    spectrum: Spectrum
    conditions: Conditions
    capture: int | None = None

    @cached_property
    def drawn_a(self) -> tuple[float, float] | None:
        """Its fundamental and its r.m.s. current, where it has order 1."""
        return drawn_a(self.spectrum, self.conditions)

    def record_s(self, order: int) -> float:
        """For how long an order was recorded. A single steady value gives 0."""
        current = np.asarray(self.spectrum.get(order, 0))
        return current.size * (self.conditions.interval_s or 0) if current.ndim else 0


def sources_of(
    document: HarmonicsDocument, conditions: Conditions, captures: Sequence[Analysed]
) -> list[Source]:
    typed_w = None if document.active_power_w is None else float(document.active_power_w)
    most_w = most_typed_power_w(document, conditions)
    if typed_w is not None and most_w is not None:
        typed_w = min(typed_w, most_w)
    typed = replace(conditions, load_power_w=typed_w)
    sources = [Source(phase.name, phase.currents_a, typed) for phase in document.phases if phase.currents_a]
    for capture in captures:
        timed = replace(
            conditions,
            interval_s=capture.interval_s,
            switching_at_s=capture.switching_at_s,
            load_power_w=_whole_power_w(capture, captures, document.expected_phases),
        )
        sources.append(Source(capture.row.phase, capture.currents_a, timed, capture.number))
    return sources


def most_typed_power_w(document: HarmonicsDocument, conditions: Conditions) -> float | None:
    """The most active power that the typed fundamentals can carry at the rated voltage, if known."""
    drawn = [drawn_a(phase.currents_a, conditions) for phase in document.phases]
    fundamentals_a = [currents[0] for currents in drawn if currents]
    if not fundamentals_a or document.phase_voltage_v is None:
        return None
    # A phase without order 1 is taken to draw as much as the heaviest.
    unknown_phases = len(document.expected_phases) - len(fundamentals_a)
    total_a = sum(fundamentals_a) + unknown_phases * max(fundamentals_a)
    return _POWER_ALLOWANCE * document.phase_voltage_v * total_a


def _whole_power_w(capture: Analysed, captures: Sequence[Analysed], phases: Sequence[str]) -> float:
    """A capture's power with that of the other phases. One that has no capture is taken to draw the same."""
    total_w = capture.load_power_w
    for phase in phases:
        if phase != capture.row.phase:
            powers_w = [other.load_power_w for other in captures if other.row.phase == phase]
            total_w += max(powers_w, default=capture.load_power_w)
    return total_w
