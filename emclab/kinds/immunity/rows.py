"""A run of each phenomenon, and a customer's own level, as the technician records them."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field, model_validator

from emclab.formats.numbers import parse_decimal
from emclab.kinds.immunity import terms
from emclab.kinds.schema import Flag, InvalidDocument, Label, Name, Number, Part, TypedAs, Whole, plain
from emclab.standards.ydt983.immunity.table9 import Criterion, Row

Positive = Annotated[Number, Field(gt=0, le=100_000)]
NotNegative = Annotated[Number, Field(ge=0, le=1_000_000)]
Count = Annotated[Whole, Field(ge=0, le=100_000)]
Percent = Annotated[Number, Field(ge=0, le=100)]
# Far above any generator, and low enough to catch volts typed for kilovolts.
Kilovolts = Annotated[Number, Field(gt=0, le=50), Label(_("Level (kV)"))]
VoltsPerMetre = Annotated[Number, Field(gt=0, le=1000), Label(_("Level (V/m)"))]
Volts = Annotated[Number, Field(gt=0, le=1000), Label(_("Level (V)"))]
Depth = Annotated[Number, Field(gt=0, le=100), Label(_("Depth (%)"), _("100 is a full interruption."))]
Periods = Annotated[Positive, Label(_("Periods"))]
Discharge = Annotated[Literal["contact", "air"], Label(_("Discharge"), choices=terms.DISCHARGES)]
Coupling = Annotated[
    Literal["line_to_line", "line_to_earth"], Label(_("Coupling"), choices=terms.SURGE_COUPLINGS)
]
Point = Annotated[Name | None, Label(_("Test point"), _("Where it was applied, or on which lines."))]
Method = Annotated[
    Literal["phase_by_phase", "all_phases"] | None, Label(_("Three-phase method"), choices=terms.METHODS)
]


def _label(quantity: str) -> Label:
    return Label(terms.QUANTITIES[quantity])


def _parse_angles(text: str) -> list[Decimal]:
    return [parse_decimal(angle) for angle in re.findall(r"[^\s,;，；、°]+", text)]


def _show_angles(angles: Sequence[Any]) -> str:
    return ", ".join(map(str, angles))


Angles = Annotated[
    list[Annotated[Whole, Field(ge=0, le=360)]] | None,
    Field(min_length=1, max_length=72),
    Label(_("Phase angles (°)")),
    TypedAs(_parse_angles, _show_angles),
]


class Observations(Part):
    """What the technician saw of the EUT, from which the achieved criterion follows (7.2)."""

    output_ok_during: Annotated[Flag, Label(_("During: output in range"))]
    upset_during: Annotated[Flag, Label(_("During: malfunction or alarm"), _("A false indication too."))]
    output_ok_at_once: Annotated[Flag, Label(_("After: output in range at once"))]
    upset_after: Annotated[Flag, Label(_("After: malfunction or alarm"), _("A false indication too."))]
    recovered: Annotated[Flag, Label(_("In the end: everything recovered"))]


class Outcome(Part):
    """What the EUT did in a run, whatever the phenomenon."""

    observed: Observations
    noise_mv: Annotated[NotNegative | None, _label("noise_mv")] = None
    fluctuation_percent: Annotated[
        Annotated[Number, Field(ge=-100, le=1000)] | None, _label("fluctuation_percent")
    ] = None
    remark: Annotated[Name | None, Label(_("Remark"))] = None


class _Esd(Part):
    level: Kilovolts
    coupling: Discharge
    application: Annotated[
        Literal["direct", "indirect"] | None, Label(_("Applied"), choices=terms.APPLICATIONS)
    ] = None
    point: Point = None
    polarity: Annotated[
        Literal["both", "positive", "negative"] | None, Label(_("Polarity"), choices=terms.POLARITIES)
    ] = None
    count: Annotated[Count | None, Label(_("Discharges a point"))] = None
    interval_s: Annotated[NotNegative | None, _label("interval_s")] = None

    @model_validator(mode="after")
    def _refuse_air_discharge_to_plane(self) -> Self:
        if self.coupling == "air" and self.application == "indirect":
            cause = gettext("A coupling plane takes contact discharges only (7.4.1.4).")
            raise InvalidDocument({"application": cause})
        return self


class _Sweep(Part):
    level: Volts
    point: Point = None
    start_mhz: Annotated[Positive | None, _label("start_mhz")] = None
    stop_mhz: Annotated[Positive | None, _label("stop_mhz")] = None
    am_percent: Annotated[Percent | None, _label("am_percent")] = None
    am_khz: Annotated[NotNegative | None, _label("am_khz")] = None
    step_percent: Annotated[Positive | None, _label("step_percent")] = None
    sweep_decades_per_s: Annotated[Positive | None, _label("sweep_decades_per_s")] = None
    dwell_s: Annotated[Positive | None, _label("dwell_s")] = None

    @model_validator(mode="after")
    def _require_ascending_span(self) -> Self:
        if self.start_mhz and self.stop_mhz and self.stop_mhz < self.start_mhz:
            raise InvalidDocument({"stop_mhz": gettext("A band must end above its start.")})
        return self


class _RadiatedSweep(_Sweep):
    level: VoltsPerMetre
    point: Annotated[
        Name | None,
        Label(_("Test point"), _("For a run on fewer than four faces, name them: front, rear, left, right.")),
    ] = None
    faces: Annotated[Annotated[Whole, Field(ge=0, le=6)] | None, _label("faces")] = None


class _Eft(Part):
    level: Kilovolts
    point: Point = None
    duration_s: Annotated[NotNegative | None, _label("duration_s")] = None
    function_lost_s: Annotated[
        NotNegative | None, Label(_("Function lost for (s)"), _("0 if none was lost."))
    ] = None


class _Surge(Part):
    level: Kilovolts
    coupling: Coupling
    point: Annotated[
        Name | None,
        Label(
            _("Test point"), _("The lines, such as L1-L2 or N-PE. Naming none states that all were surged.")
        ),
    ] = None
    waveform: Annotated[Literal["1.2/50", "10/700"] | None, _label("waveform")] = None
    count: Annotated[Count | None, Label(_("Surges of each polarity"))] = None
    interval_s: Annotated[NotNegative | None, _label("interval_s")] = None
    phase_angles: Angles = None
    method: Method = None


class _Dip(Part):
    level: Depth
    periods: Periods
    count: Annotated[Count | None, _label("count")] = None
    interval_s: Annotated[NotNegative | None, _label("interval_s")] = None
    phase_angles: Angles = None
    method: Method = None


# Outcome is listed first among each run's bases, so that pydantic puts its fields last.
class EsdRun(Outcome, _Esd):
    pass


class RadiatedRfRun(Outcome, _RadiatedSweep):
    pass


class EftRun(Outcome, _Eft):
    pass


class ConductedRfRun(Outcome, _Sweep):
    pass


class SurgeRun(Outcome, _Surge):
    pass


class DipRun(Outcome, _Dip):
    pass


class MissedRun(Part):
    """A run of an earlier test that missed this criterion, and that a retest must repeat."""

    level: Positive
    criterion: Literal["A", "B", "C"]
    coupling: Literal["contact", "air", "line_to_line", "line_to_earth"] | None = None
    application: Literal["direct", "indirect"] | None = None
    periods: Positive | None = None
    point: Name | None = None
    start_mhz: Positive | None = None
    stop_mhz: Positive | None = None

    @property
    def row(self) -> Row:
        """The run as a further row that the retest must meet, like those of Table 9."""
        values = plain(self)
        values["criterion"] = Criterion(self.criterion)
        start_mhz = values.pop("start_mhz", None)
        stop_mhz = values.pop("stop_mhz", None)
        span_mhz = (start_mhz, stop_mhz) if start_mhz and stop_mhz else None
        return Row(**values, span_mhz=span_mhz)


class CustomerLevel(Part):
    level: Kilovolts
    criterion: Annotated[Literal["A", "B", "C"], Label(_("Criterion"))]


class EsdLevel(CustomerLevel):
    coupling: Discharge


class RadiatedRfLevel(CustomerLevel):
    level: VoltsPerMetre


class ConductedRfLevel(CustomerLevel):
    level: Volts


class SurgeLevel(CustomerLevel):
    coupling: Coupling


class DipLevel(CustomerLevel):
    level: Depth
    periods: Periods
