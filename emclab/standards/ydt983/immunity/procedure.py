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

# The least number of times, and the least pause between them in s.
REPEATS = {ESD: (10, 1), SURGE: (5, 60), DIPS: (3, 3)}
LOWEST_START_MHZ = 27
EFT_DURATION_S = 60
AM_PERCENT = 80
AM_KHZ = 1
STEP_PERCENT = 1
SWEEP_DECADES_PER_S = 1.5e-3
# The standard asks for time enough for the unit to respond. The figure is ours.
LEAST_DWELL_S = 0.5
_TEMPERATURE_C = (15, 35)
_PRESSURE_KPA = (86, 106)
_HUMIDITY_PERCENT = {ESD: (30, 60), EFT: (25, 75), SURGE: (10, 75), DIPS: (25, 75)}
_CLIMATE_CLAUSES = {ESD: "7.4.1.1", RADIATED_RF: "7.4.2.1", EFT: "7.4.3.1", SURGE: "7.4.5.1", DIPS: "7.4.6.1"}
_METHOD_CLAUSES = {
    ESD: "7.4.1.4",
    RADIATED_RF: "7.4.2.5",
    EFT: "7.4.3.4",
    CONDUCTED_RF: "7.4.4.3",
    SURGE: "7.4.5.4",
    DIPS: "7.4.6.4",
}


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
    """One way in which a run broke its procedure. `quantity` names a field of the run or its test."""

    fault: Fault
    clause: str
    quantity: str
    value: float | str | None = None
    needed: float | str | None = None

    @property
    def is_partial_sweep(self) -> bool:
        """Whether the run covers a part of the span or of the faces, which other runs can complete."""
        starts_too_low = (self.quantity, self.fault) == ("start_mhz", Fault.TOO_LOW)
        return self.quantity in ("faces", "start_mhz", "stop_mhz") and not starts_too_low

    @property
    def is_cut_short(self) -> bool:
        """Whether the run merely ended early. What it did to the unit then still counts."""
        return self.is_partial_sweep or self.quantity in ("count", "duration_s")


def method_clause(phenomenon: Phenomenon) -> str:
    return _METHOD_CLAUSES[phenomenon]


def breaches(test: ImmunityTest, run: Run) -> list[Breach]:
    """Return each way in which a run, or the climate of its test, broke the procedure of 7.4."""
    run_breaches = [*_check_method(test, run), *_check_climate(test)]
    if test.works_before is False:
        run_breaches.append(Breach(Fault.FAULTY_BEFORE, "7.1.2", "works_before"))
    return run_breaches


def _check_value(
    record: object, clause: str, quantity: str, low: float | None = None, high: float | None = None
) -> Iterator[Breach]:
    """Yield a breach if the record's field `quantity` is empty, or outside whichever bounds are given."""
    value = getattr(record, quantity)
    if value is None:
        yield Breach(Fault.UNRECORDED, clause, quantity)
    elif low is not None and high is not None:
        if within(value, low, high):
            return
        if low == high:
            yield Breach(Fault.DIFFERS, clause, quantity, value, f"{low:g}")
        else:
            yield Breach(Fault.OUTSIDE, clause, quantity, value, f"{low:g}–{high:g}")
    elif low is not None and not at_least(value, low):
        yield Breach(Fault.TOO_LOW, clause, quantity, value, low)
    elif high is not None and not at_most(value, high):
        yield Breach(Fault.TOO_HIGH, clause, quantity, value, high)


def _check_method(test: ImmunityTest, run: Run) -> Iterator[Breach]:
    phenomenon = test.phenomenon
    clause = method_clause(phenomenon)
    if phenomenon in REPEATS:
        count, interval_s = REPEATS[phenomenon]
        yield from _check_value(run, clause, "count", low=count)
        # A unit that dies at the first stroke leaves no interval to record.
        if run.interval_s is not None or run.count is None or run.count > 1:
            yield from _check_value(run, clause, "interval_s", low=interval_s)
    if phenomenon is EFT:
        yield from _check_value(run, clause, "duration_s", low=EFT_DURATION_S)
    if run.has_unobserved_loss:
        yield Breach(Fault.UNOBSERVED_LOSS, clause, "function_lost_s", run.function_lost_s)
    if phenomenon is SURGE and run.waveform != surge_waveform(test.port):
        fault = Fault.DIFFERS if run.waveform else Fault.UNRECORDED
        yield Breach(fault, "7.3", "waveform", run.waveform, surge_waveform(test.port))
    if phenomenon in SPAN_MHZ:
        yield from _check_sweep(phenomenon, run, clause)


def _check_sweep(phenomenon: Phenomenon, run: Run, clause: str) -> Iterator[Breach]:
    start_mhz, stop_mhz = SPAN_MHZ[phenomenon]
    yield from _check_value(run, clause, "start_mhz", high=start_mhz)
    yield from _check_value(run, clause, "stop_mhz", low=stop_mhz)
    yield from _check_rate(run, clause)
    if phenomenon is CONDUCTED_RF:
        yield from _check_value(run, "7.4.4.1", "am_percent", AM_PERCENT - 5, AM_PERCENT + 5)
        yield from _check_value(run, "7.4.4.1", "am_khz", AM_KHZ * 0.9, AM_KHZ * 1.1)
        return
    if run.start_mhz is not None:
        yield from _check_value(run, "7.3", "start_mhz", low=LOWEST_START_MHZ)
    yield from _check_value(run, clause, "am_percent", AM_PERCENT, AM_PERCENT)
    yield from _check_value(run, clause, "am_khz", AM_KHZ, AM_KHZ)
    yield from _check_value(run, clause, "faces", low=FACES)


def _check_rate(run: Run, clause: str) -> Iterator[Breach]:
    """Check a run's step and dwell, or its sweep rate. Whatever else it records must hold too."""
    is_swept = run.sweep_decades_per_s is not None
    if is_swept:
        yield from _check_value(run, clause, "sweep_decades_per_s", high=SWEEP_DECADES_PER_S)
    if not is_swept or run.step_percent is not None:
        yield from _check_value(run, clause, "step_percent", high=STEP_PERCENT)
    if not is_swept or (run.dwell_s is not None and not _steps_within_sweep_rate(run)):
        yield from _check_value(run, clause, "dwell_s", low=LEAST_DWELL_S)


def _steps_within_sweep_rate(run: Run) -> bool:
    """Whether the step and dwell amount to a slow enough sweep. Fine steps may each be brief."""
    if run.step_percent is None or run.dwell_s is None:
        return False
    step_decades = math.log10(1 + run.step_percent / 100)
    return at_most(step_decades / run.dwell_s, SWEEP_DECADES_PER_S)


def _check_climate(test: ImmunityTest) -> Iterator[Breach]:
    """Check the lab's climate. Radiated RF only has it recorded, and conducted RF does not ask for it."""
    if test.phenomenon is CONDUCTED_RF:
        return
    clause = _CLIMATE_CLAUSES[test.phenomenon]
    if test.phenomenon is RADIATED_RF:
        for quantity in ("temperature_c", "humidity_percent", "pressure_kpa"):
            yield from _check_value(test.climate, clause, quantity)
        return
    yield from _check_value(test.climate, clause, "temperature_c", *_TEMPERATURE_C)
    yield from _check_value(test.climate, clause, "humidity_percent", *_HUMIDITY_PERCENT[test.phenomenon])
    yield from _check_value(test.climate, clause, "pressure_kpa", *_PRESSURE_KPA)
