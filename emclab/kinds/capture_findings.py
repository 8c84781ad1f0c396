"""What can be wrong with a capture of the mains, its words, and how its findings join typed ones."""

from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.kinds.captures import CaptureRow
from emclab.kinds.presentation import Column, ResultRow, ResultTable
from emclab.kinds.schema import Json, Text
from emclab.kinds.wording import shown
from emclab.standards.findings import Finding, Verdict
from emclab.standards.sampled.signals import Flaw, Signal, Unmeasurable
from emclab.standards.sampled.tracking import Mains

_VOLTAGE_TOLERANCE = 0.1

# A reason code with its values. Each keeps a capture from passing.
Doubt = tuple[str, Json]


class Code(StrEnum):
    WRONG_VOLTAGE = "capture_wrong_voltage"
    NOT_CALIBRATED = "capture_not_calibrated"


WORDING: Mapping[str, Text] = {
    Flaw.NO_CYCLE: _("Capture {capture} is too short to hold a whole mains cycle. Record for longer."),
    Flaw.NO_MAINS: _(
        "Capture {capture} does not begin with a sine wave of 50 or 60 Hz on its voltage channel. "
        "Check the channel and the sample rate."
    ),
    Flaw.MAINS_LOST: _(
        "Capture {capture}: the mains cannot be followed at {at_s} s. The voltage is interrupted, "
        "its frequency is too far off, or samples are missing."
    ),
    Flaw.CLIPPED: _(
        "Capture {capture}: channel {channel} is clipped, so the values are only indicative. "
        "Capture it on a wider range."
    ),
    Flaw.COARSE: _(
        "Capture {capture}: channel {channel} spans fewer than 50 of the digitiser's levels, so the values "
        "are only indicative. Capture it on a finer range."
    ),
    Code.WRONG_VOLTAGE: _(
        "Capture {capture}: the voltage is {voltage_v} V, more than a tenth off the nominal {nominal_v} V, "
        "so the values are only indicative. Check the channel and the probe factor."
    ),
    Code.NOT_CALIBRATED: _(
        "Values were computed from sampled waveforms. This does not make a digitiser a calibrated analyser: "
        "they are only as accurate as the digitiser, the probes and the test supply."
    ),
}

_FOUND: Mapping[str, Text] = {
    "phase": _("Phase"),
    "duration_s": _("Length (s)"),
    "sample_rate_hz": _("Sample rate (Hz)"),
    "mains_hz": _("Mains frequency (Hz)"),
    "lowest_hz": _("Lowest frequency (Hz)"),
    "highest_hz": _("Highest frequency (Hz)"),
    "voltage_v": _("R.m.s. voltage (V)"),
}


def figure(value: float, digits: int = 4) -> float:
    """Rounded for the record. The rules take the unrounded value."""
    return float(f"{value:.{digits}g}")


def found(number: int, row: CaptureRow, voltage: Signal, mains: Mains, voltage_v: float) -> Json:
    return {
        "capture": number,
        "phase": row.phase,
        "duration_s": figure(voltage.duration_s, 6),
        "sample_rate_hz": figure(voltage.rate_hz, 6),
        **{f"{name}_hz": round(getattr(mains, f"{name}_hz"), 2) for name in ("lowest", "highest")},
        "mains_hz": round(mains.mean_hz, 2),
        "voltage_v": figure(voltage_v),
    }


def voltage_doubts(row: CaptureRow, voltage_v: float, flaw: Flaw | None) -> Iterator[Doubt]:
    nominal_v = float(row.nominal_voltage_v)
    if abs(voltage_v / nominal_v - 1) > _VOLTAGE_TOLERANCE:
        yield Code.WRONG_VOLTAGE, {"voltage_v": figure(voltage_v), "nominal_v": nominal_v}
    if flaw:
        yield flaw, {"channel": row.voltage_channel}


def unmeasured(cause: Unmeasurable) -> Doubt:
    return cause.flaw, {"at_s": round(cause.at_s, 2)}


def incomplete(clause: str, number: int, doubts: Sequence[Doubt]) -> list[Finding]:
    return [
        Finding(Verdict.INCOMPLETE, clause, code, {"capture": number, **values}) for code, values in doubts
    ]


def severity(finding: Finding, value_name: str) -> tuple[int, float]:
    """Sorts findings of one quantity, the worst last."""
    return -list(Verdict).index(finding.verdict), finding.values.get(value_name, 0)


def heading(capture: Json) -> str:
    text = (
        gettext("Capture {capture} (indicative)") if capture["indicative"] else gettext("Capture {capture}")
    )
    return text.format(**capture)


def found_table(captures: Sequence[Json], labels: Mapping[str, Text], caption: str) -> ResultTable:
    rows = [
        ResultRow([str(label), *(shown(name, capture[name]) for capture in captures)])
        for name, label in {**_FOUND, **labels}.items()
    ]
    columns = [Column(gettext("Quantity")), *(Column(heading(capture), True) for capture in captures)]
    return ResultTable(gettext("Found in the captures"), columns, rows, caption)
