"""The spectra of a harmonics test, typed or captured, each with the conditions that it was measured under."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from emclab.kinds.harmonics.captures import AnalysedCapture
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
    # None for typed currents.
    capture_number: int | None = None

    @cached_property
    def drawn_a(self) -> tuple[float, float] | None:
        """The fundamental and the r.m.s. current, in A, or None if the spectrum has no order 1."""
        return drawn_a(self.spectrum, self.conditions)

    def record_s(self, order: int) -> float:
        """Return for how long an order was recorded, in s. A single steady value gives 0."""
        current = np.asarray(self.spectrum.get(order, 0))
        if current.ndim == 0:
            return 0
        return current.size * (self.conditions.interval_s or 0)


def sources_of(
    document: HarmonicsDocument, conditions: Conditions, captures: Sequence[AnalysedCapture]
) -> list[Source]:
    """Return a source for each phase with typed currents, and then one for each of these captures."""
    sources = []
    typed_conditions = replace(conditions, load_power_w=_credible_typed_power_w(document, conditions))
    for phase in document.phases:
        if phase.currents_a:
            sources.append(Source(phase.name, phase.currents_a, typed_conditions))
    for capture in captures:
        capture_conditions = replace(
            conditions,
            interval_s=capture.interval_s,
            switching_at_s=capture.switching_at_s,
            load_power_w=_whole_power_w(capture, captures, document.expected_phases),
        )
        sources.append(Source(capture.row.phase, capture.currents_a, capture_conditions, capture.number))
    return sources


def _credible_typed_power_w(document: HarmonicsDocument, conditions: Conditions) -> float | None:
    """Return the typed active power, in W, but no more than the typed fundamentals can carry."""
    if document.active_power_w is None:
        return None
    typed_w = float(document.active_power_w)
    most_w = most_typed_power_w(document, conditions)
    return typed_w if most_w is None else min(typed_w, most_w)


def most_typed_power_w(document: HarmonicsDocument, conditions: Conditions) -> float | None:
    """Return the most active power that the typed fundamentals can carry: 1.1 · U · ΣI₁, in W.

    U is the rated voltage from line to neutral. The result is None without it, or with no order 1 typed.
    """
    fundamentals_a = []
    for phase in document.phases:
        if phase_load := drawn_a(phase.currents_a, conditions):
            fundamental_a, _rms_a = phase_load
            fundamentals_a.append(fundamental_a)
    if not fundamentals_a or document.phase_voltage_v is None:
        return None
    # A phase without order 1 is taken to draw as much as the heaviest.
    unknown_phase_count = len(document.expected_phases) - len(fundamentals_a)
    total_a = sum(fundamentals_a) + unknown_phase_count * max(fundamentals_a)
    return _POWER_ALLOWANCE * document.phase_voltage_v * total_a


def _whole_power_w(
    capture: AnalysedCapture, captures: Sequence[AnalysedCapture], phases: Sequence[str]
) -> float:
    """Return a capture's power plus the highest of each other phase, in W.

    A phase that has no capture is taken to draw the same as this one.
    """
    total_w = capture.load_power_w
    for phase in phases:
        if phase != capture.row.phase:
            powers_w = [other.load_power_w for other in captures if other.row.phase == phase]
            total_w += max(powers_w, default=capture.load_power_w)
    return total_w
