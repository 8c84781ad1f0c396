"""The shielding calculators: a device's make-up, swept over frequency."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Annotated, Any, Self

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import create_model, model_validator

from emclab.kinds.declaration import Calculator
from emclab.kinds.presentation import Answer, Band, Chart, Column, ResultRow, ResultTable, Series
from emclab.kinds.schema import InvalidDocument, Json, Label, Part, Text
from emclab.kinds.shielding import barriers, cables
from emclab.kinds.shielding.ranges import explained, hertz
from emclab.kinds.shielding.terms import MEASURED, YDT2191, axis_label
from emclab.kinds.shielding.theory import CAVEATS, FrequencyMhz, Model, Prediction, metres
from emclab.kinds.wording import NO_VALUE
from emclab.standards.ydt2191 import sheet
from emclab.standards.ydt2191.physics import Floats, OutOfRange, per_skin_depth

Formula = Callable[[Floats], Floats]
# Under 1 pΩ, only the figure in dB is shown.
SMALLEST_DB = -240


class Sweep(Part):
    from_mhz: Annotated[FrequencyMhz, Label(_("From (MHz)"), _("10 Hz at the lowest."))] = Decimal("0.01")
    to_mhz: Annotated[FrequencyMhz, Label(_("To (MHz)"), _("10 GHz at the highest."))] = Decimal(1000)
    at_mhz: Annotated[FrequencyMhz | None, Label(_("Also list this frequency (MHz)"))] = None

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        if self.from_mhz >= self.to_mhz:
            raise InvalidDocument({"to_mhz": gettext("A band must end above its start.")})
        if self.at_mhz and not self.from_mhz <= self.at_mhz <= self.to_mhz:
            raise InvalidDocument({"at_mhz": gettext("Must be within the band.")})
        return self

    @property
    def band_hz(self) -> tuple[float, float]:
        return float(self.from_mhz * 10**6), float(self.to_mhz * 10**6)

    @property
    def listed_hz(self) -> list[float]:
        start, stop = self.band_hz
        decades = (10.0**power for power in range(1, 11) if start < 10**power < stop)
        return sorted({start, stop, *decades, float((self.at_mhz or self.from_mhz) * 10**6)})


def _sheet_terms(model: barriers.Sheet, field: str) -> dict[str, Formula]:
    source = next(one for one in model.sources if one.field == field)
    thickness, metal = metres(model.thickness_mm), model.conductor
    return {
        gettext("Absorption A"): lambda hz: sheet.absorption_db(hz, thickness, *metal),
        gettext("Reflection R"): lambda hz: sheet.reflection_db(hz, source, *metal),
        gettext("Internal reflections B"): lambda hz: sheet.rereflection_db(hz, source, thickness, *metal),
    }


def _columns(model: Model, prediction: Prediction) -> dict[str, Callable[[Floats], str]]:
    def in_db(formula: Formula) -> Callable[[Floats], str]:
        return lambda hz: f"{formula(hz).item():.2f}"

    def linear(hz: Floats) -> str:
        db = prediction.db(hz).item()
        return f"{10 ** (db / 20 + 3):.4g}" if db >= SMALLEST_DB else "< 1e-09"

    if prediction.base != "dB":
        return {f"|ZT| (m{prediction.base})": linear, f"|ZT| (dB{prediction.base})": in_db(prediction.db)}
    if not isinstance(model, barriers.Sheet):
        return {"SE (dB)": in_db(prediction.db)}
    source = next(one for one in model.sources if one.field == prediction.quantity)
    terms = zip("ARB", _sheet_terms(model, source.field).values(), strict=True)
    return {
        "SE (dB)": in_db(prediction.db),
        **{f"{letter} (dB)": in_db(formula) for letter, formula in terms},
        gettext("R by A.1 (dB)"): in_db(lambda hz: sheet.printed_reflection_db(hz, source, *model.conductor)),
        "δ (mm)": lambda hz: f"{1e3 / per_skin_depth(hz, *model.conductor).item():.3g}",
    }


def _table(model: Model, prediction: Prediction, sweep: Sweep) -> ResultTable:
    columns, causes, rows = _columns(model, prediction), set(), []
    for hz in sweep.listed_hz:
        cells = []
        for cell in columns.values() if hz < prediction.highest_hz else ():
            try:
                cells.append(cell(np.array([hz])))
            except OutOfRange as outside:
                causes.add(explained(outside.cause, outside.bound))
                cells.append(NO_VALUE)
        if cells and hz > prediction.rough_above_hz:
            cells = [f"≈ {cell}" for cell in cells]
        cells = cells or [gettext("Out of range"), *[NO_VALUE] * (len(columns) - 1)]
        rows.append(ResultRow([hertz(hz), *cells]))
    headings = [Column(heading, True) for heading in (gettext("Frequency"), *columns)]
    return ResultTable(str(MEASURED[prediction.quantity]), headings, rows, " ".join(sorted(causes)))


def _chart(model: Model, prediction: Prediction, sweep: Sweep) -> Chart:
    start, stop = sweep.band_hz
    hz, title = prediction.sweep(start, stop), str(MEASURED[prediction.quantity])
    lines = {title: prediction.db}
    if isinstance(model, barriers.Sheet):
        lines = {"SE = A + R + B": prediction.db, **_sheet_terms(model, prediction.quantity)}
    stretches = [
        (gettext("Estimate only"), prediction.rough_above_hz, min(stop, prediction.highest_hz)),
        (gettext("Out of range"), prediction.highest_hz, stop),
    ]
    return Chart(
        title,
        gettext("Frequency (MHz)"),
        axis_label(prediction.base),
        (start / 1e6, stop / 1e6),
        [Series(name, "trace", (hz / 1e6).tolist(), formula(hz).tolist()) for name, formula in lines.items()],
        log_x=True,
        bands=[
            Band(name, max(low, start) / 1e6, high / 1e6)
            for name, low, high in stretches
            if max(low, start) < high
        ],
    )


def _figures(model: Model) -> ResultTable:
    figures = model.figures()
    count = 3 if any(one.published for one in figures) else 2
    rows = [
        [
            str(one.name),
            NO_VALUE if one.computed is None else f"{one.computed:.5g}",
            one.published or NO_VALUE,
        ]
        for one in figures
    ]
    columns = [
        Column(gettext("Quantity")),
        Column(gettext("Computed"), True),
        Column(gettext("Published"), True),
    ]
    return ResultTable(gettext("Other figures"), columns[:count], [ResultRow(row[:count]) for row in rows])


def _answer(inputs: Any) -> Answer:
    predictions, band = inputs.predictions(), inputs.band_hz
    outside = [explained(one.cause, one.highest_hz) for one in predictions if one.highest_hz <= band[1]]
    return Answer(
        tables=[*(_table(inputs, one, inputs) for one in predictions), _figures(inputs)],
        charts=[_chart(inputs, one, inputs) for one in predictions if one.sweep(*band).size],
        remarks=[*dict.fromkeys(outside), *(str(CAVEATS[code]) for code in inputs.caveats())],
    )


def _calculator(model: type[Model], title: Text, help: Text, **example: Any) -> Calculator:
    return Calculator(
        name=f"shielding-{model.__name__.lower()}",
        title=title,
        standard=YDT2191,
        help=help,
        inputs=create_model(f"{model.__name__}Sweep", __base__=(Sweep, model)),
        example=example,
        answer=_answer,
    )


_COPPER_CABLE: Json = {"metal": "copper", "radius_mm": 5, "to_mhz": 100}
CALCULATORS: Sequence[Calculator] = (
    _calculator(
        barriers.Sheet,
        _("Flat sheet"),
        _(
            "Shielding effectiveness as absorption, reflection and internal reflections, for plane, "
            "electric and magnetic sources (A.1)."
        ),
        metal="copper",
        thickness_mm=0.035,
        distance_m=0.3,
    ),
    _calculator(
        barriers.Window,
        _("Viewing window"),
        _("Magnetic-field attenuation of a window with a conductive film or a mesh (4.4.2.2)."),
        size_mm=200,
        surface_ohm=0.01,
        contact_ohm=0.005,
        mesh_nh=0.2,
    ),
    _calculator(
        barriers.Honeycomb,
        _("Honeycomb panel"),
        _("Plane-wave shielding effectiveness of a ventilation panel (4.4.2.3)."),
        depth_mm=25.4,
        width_mm=3.2,
        cells=1000,
        to_mhz=10_000,
    ),
    _calculator(
        barriers.Waveguide,
        _("Waveguide below cut-off"),
        _("Attenuation of a round or rectangular tube through a shield (4.4.2.4)."),
        shape="round",
        size_mm=100,
        length_mm=300,
        has_conductor=False,
        to_mhz=10_000,
    ),
    _calculator(
        cables.Tube,
        _("Solid shield"),
        _("Transfer impedance of a thin-walled tube (4.4.3.1)."),
        **_COPPER_CABLE,
        thickness_mm=0.2,
    ),
    _calculator(
        cables.Braid,
        _("Braided shield"),
        _("Transfer impedance of a single braid (A.2.3)."),
        **_COPPER_CABLE,
        strand_mm=0.16,
        strands=9,
        carriers=24,
        angle_deg=40,
    ),
    _calculator(
        cables.Tape,
        _("Tape-wound shield"),
        _("Transfer impedance of one layer of wound tape (A.2.4)."),
        **_COPPER_CABLE,
        thickness_mm=0.1,
        width_mm=10,
    ),
    _calculator(
        cables.Connector,
        _("Connector"),
        _("Transfer impedance of a connector, in ohms and not per metre (4.4.3.3)."),
        resistance_milliohm=1,
        mutual_ph=10,
        to_mhz=100,
    ),
)
