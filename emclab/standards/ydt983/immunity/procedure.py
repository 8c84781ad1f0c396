"""Whether a run followed its procedure (7.4.1 to 7.4.6)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from emclab.standards.comparisons import at_least, at_most, within
from emclab.standards.ydt983.immunity.faces import FACES
from emclab.standards.ydt983.immunity.runs import ImmunityTest, Run
from emclab.standards.ydt983.immunity.table9 import SPAN_MHZ, Phenomenon, surge_waveform

ESD, RADIATED_RF, EFT, CONDUCTED_RF, SURGE, DIPS = Phenomenon

# The least number of times, and the least pause between them.
REPEATS = {ESD: (10, 1), SURGE: (5, 60), DIPS: (3, 3)}
LOWEST_START_MHZ = 27
EFT_DURATION_S = 60
AM_PERCENT, AM_KHZ = 80, 1
STEP_PERCENT, SWEEP_DECADES_PER_S = 1, 1.5e-3
# The standard asks for time enough for the unit to respond. The figure is ours.
LEAST_DWELL_S = 0.5
_HUMIDITY_PERCENT = {ESD: (30, 60), EFT: (25, 75), SURGE: (10, 75), DIPS: (25, 75)}
_METHOD_CLAUSES = {RADIATED_RF: "7.4.2.5", CONDUCTED_RF: "7.4.4.3"}


class Fault(StrEnum):
    UNRECORDED = "breach_unrecorded"
    TOO_LOW = "breach_too_low"
    TOO_HIGH = "breach_too_high"
    OUTSIDE = "breach_outside"
    DIFFERS = "breach_differs"
    FAULTY_BEFORE = "breach_faulty_before"
    UNOBSERVED_LOSS = "breach_unobserved_loss"


@dataclass(frozen=True)
class Breach:
    fault: Fault
    clause: str
    quantity: str
    value: float | str | None = None
    needed: float | str | None = None

    @property
    def is_partial_sweep(self) -> bool:
        """The run covers a part of the span or of the faces, which other runs can complete."""
        starts_too_low = (self.quantity, self.fault) == ("start_mhz", Fault.TOO_LOW)
        return self.quantity in ("faces", "start_mhz", "stop_mhz") and not starts_too_low

    @property
    def is_cut_short(self) -> bool:
        """The run ended early. What it did to the unit still counts."""
        return self.is_partial_sweep or self.quantity in ("count", "duration_s")


def method_clause(phenomenon: Phenomenon) -> str:
    return _METHOD_CLAUSES.get(phenomenon, f"{phenomenon.clause}.4")


def breaches(test: ImmunityTest, run: Run) -> list[Breach]:
    found = [*_of_method(test, run), *_of_climate(test)]
    if test.works_before is False:
        found.append(Breach(Fault.FAULTY_BEFORE, "7.1.2", "works_before"))
    return found


def _check(
    record: object, clause: str, quantity: str, low: float | None = None, high: float | None = None
) -> Iterator[Breach]:
    value = getattr(record, quantity)
    if value is None:
        yield Breach(Fault.UNRECORDED, clause, quantity)
    elif low is not None and high is not None:
        if not within(value, low, high):
            fault, needed = (
                (Fault.DIFFERS, f"{low:g}") if low == high else (Fault.OUTSIDE, f"{low:g}–{high:g}")
            )
            yield Breach(fault, clause, quantity, value, needed)
    elif low is not None and not at_least(value, low):
        yield Breach(Fault.TOO_LOW, clause, quantity, value, low)
    elif high is not None and not at_most(value, high):
        yield Breach(Fault.TOO_HIGH, clause, quantity, value, high)


def _of_method(test: ImmunityTest, run: Run) -> Iterator[Breach]:
    phenomenon = test.phenomenon
    clause = method_clause(phenomenon)
    if phenomenon in REPEATS:
        count, interval_s = REPEATS[phenomenon]
        yield from _check(run, clause, "count", count)
        # A unit that dies at the first stroke leaves no interval to record.
        if run.interval_s is not None or run.count is None or run.count > 1:
            yield from _check(run, clause, "interval_s", interval_s)
    if phenomenon is EFT:
        yield from _check(run, clause, "duration_s", EFT_DURATION_S)
    if run.has_unobserved_loss:
        yield Breach(Fault.UNOBSERVED_LOSS, clause, "function_lost_s", run.function_lost_s)
    if phenomenon is SURGE and run.waveform != (needed := surge_waveform(test.port)):
        yield Breach(
            Fault.DIFFERS if run.waveform else Fault.UNRECORDED, "7.3", "waveform", run.waveform, needed
        )
    if phenomenon in SPAN_MHZ:
        yield from _of_sweep(phenomenon, run, clause)


def _of_sweep(phenomenon: Phenomenon, run: Run, clause: str) -> Iterator[Breach]:
    start_mhz, stop_mhz = SPAN_MHZ[phenomenon]
    yield from _check(run, clause, "start_mhz", high=start_mhz)
    yield from _check(run, clause, "stop_mhz", stop_mhz)
    yield from _of_rate(run, clause)
    if phenomenon is CONDUCTED_RF:
        yield from _check(run, "7.4.4.1", "am_percent", AM_PERCENT - 5, AM_PERCENT + 5)
        yield from _check(run, "7.4.4.1", "am_khz", AM_KHZ * 0.9, AM_KHZ * 1.1)
        return
    if run.start_mhz is not None:
        yield from _check(run, "7.3", "start_mhz", LOWEST_START_MHZ)
    yield from _check(run, clause, "am_percent", AM_PERCENT, AM_PERCENT)
    yield from _check(run, clause, "am_khz", AM_KHZ, AM_KHZ)
    yield from _check(run, clause, "faces", FACES)


def _of_rate(run: Run, clause: str) -> Iterator[Breach]:
    """A run records its step and dwell, or its sweep rate. Whatever else it records must hold too."""
    is_swept = run.sweep_decades_per_s is not None
    if is_swept:
        yield from _check(run, clause, "sweep_decades_per_s", high=SWEEP_DECADES_PER_S)
    if not is_swept or run.step_percent is not None:
        yield from _check(run, clause, "step_percent", high=STEP_PERCENT)
    if not is_swept or (run.dwell_s is not None and not _steps_within_sweep_rate(run)):
        yield from _check(run, clause, "dwell_s", LEAST_DWELL_S)


def _steps_within_sweep_rate(run: Run) -> bool:
    """A sweep made of fine steps may dwell only briefly on each."""
    if run.step_percent is None or run.dwell_s is None:
        return False
    return at_most(math.log10(1 + run.step_percent / 100) / run.dwell_s, SWEEP_DECADES_PER_S)


def _of_climate(test: ImmunityTest) -> Iterator[Breach]:
    if test.phenomenon is CONDUCTED_RF:
        return
    humidity = _HUMIDITY_PERCENT.get(test.phenomenon)
    ranges = {"temperature_c": (15, 35), "humidity_percent": humidity, "pressure_kpa": (86, 106)}
    for quantity, allowed in ranges.items():
        bounds = allowed if humidity and allowed else ()
        yield from _check(test.climate, f"{test.phenomenon.clause}.1", quantity, *bounds)
