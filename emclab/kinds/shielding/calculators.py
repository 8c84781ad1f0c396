"""The shielding calculators: a device's make-up, swept over frequency."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from typing import Annotated, Any, Self

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import create_model, model_validator

from emclab.kinds.declaration import Calculator
from emclab.kinds.presentation import Answer, Band, Chart, Column, ResultRow, ResultTable, Series
from emclab.kinds.schema import InvalidDocument, Json, Label, Part, Text
from emclab.kinds.shielding import barriers, cables
from emclab.kinds.shielding.ranges import explain, hertz
from emclab.kinds.shielding.terms import MEASURED, YDT2191, axis_label
from emclab.kinds.shielding.theory import CAVEATS, FrequencyMhz, Model, Prediction, metres
from emclab.kinds.wording import NO_VALUE
from emclab.standards.ydt2191 import sheet
from emclab.standards.ydt2191.physics import Floats, OutOfRange, per_skin_depth

Formula = Callable[[Floats], Floats]
# Gives a table's cell, for an array that holds one frequency.
CellFormula = Callable[[Floats], str]
# Under 1 pΩ, only the figure in dB is shown.
SMALLEST_DB = -240


class Sweep(Part):
    from_mhz: Annotated[FrequencyMhz, Label(_("From (MHz)"), _("10 Hz at the lowest."))] = Decimal("0.01")
    to_mhz: Annotated[FrequencyMhz, Label(_("To (MHz)"), _("10 GHz at the highest."))] = Decimal(1000)
    at_mhz: Annotated[FrequencyMhz | None, Label(_("Also list this frequency (MHz)"))] = None

    @model_validator(mode="after")
    def _is_ascending(self) -> Self:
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
        """The frequencies of a table's rows: the band's ends, each decade between, and any that is asked."""
        start_hz, stop_hz = self.band_hz
        frequencies_hz = {start_hz, stop_hz}
        for power in range(1, 11):
            if start_hz < 10**power < stop_hz:
                frequencies_hz.add(10.0**power)
        if self.at_mhz:
            frequencies_hz.add(float(self.at_mhz * 10**6))
        return sorted(frequencies_hz)


def _source_of(model: barriers.Sheet, prediction: Prediction) -> sheet.Source:
    sources = {str(source.field): source for source in model.sources}
    return sources[prediction.quantity]


def _sheet_terms(model: barriers.Sheet, source: sheet.Source) -> tuple[Formula, Formula, Formula]:
    """Return the formulas of A, R and B, in dB."""
    thickness_m = metres(model.thickness_mm)
    sigma, mu_r = model.conductor
    return (
        partial(sheet.absorption_db, thickness=thickness_m, sigma=sigma, mu_r=mu_r),
        partial(sheet.reflection_db, source=source, sigma=sigma, mu_r=mu_r),
        partial(sheet.rereflection_db, source=source, thickness=thickness_m, sigma=sigma, mu_r=mu_r),
    )


def _in_decibels(formula: Formula) -> CellFormula:
    return lambda hz: f"{formula(hz).item():.2f}"


def _in_milliohms(formula: Formula) -> CellFormula:
    def format_cell(hz: Floats) -> str:
        db = formula(hz).item()
        if db >= SMALLEST_DB:
            return f"{10 ** (db / 20 + 3):.4g}"
        return "< 1e-09"

    return format_cell


def _columns(model: Model, prediction: Prediction) -> dict[str, CellFormula]:
    """Return the columns of a prediction's table, by heading."""
    if prediction.base != "dB":
        return {
            f"|ZT| (m{prediction.base})": _in_milliohms(prediction.db),
            f"|ZT| (dB{prediction.base})": _in_decibels(prediction.db),
        }
    if not isinstance(model, barriers.Sheet):
        return {"SE (dB)": _in_decibels(prediction.db)}
    source = _source_of(model, prediction)
    sigma, mu_r = model.conductor
    absorption, reflection, rereflection = _sheet_terms(model, source)
    printed_reflection = partial(sheet.printed_reflection_db, source=source, sigma=sigma, mu_r=mu_r)
    return {
        "SE (dB)": _in_decibels(prediction.db),
        "A (dB)": _in_decibels(absorption),
        "R (dB)": _in_decibels(reflection),
        "B (dB)": _in_decibels(rereflection),
        gettext("R by A.1 (dB)"): _in_decibels(printed_reflection),
        "δ (mm)": lambda hz: f"{1e3 / per_skin_depth(hz, sigma, mu_r).item():.3g}",
    }


def _prediction_table(model: Model, prediction: Prediction, sweep: Sweep) -> ResultTable:
    columns = _columns(model, prediction)
    rows = []
    causes = set()
    for hz in sweep.listed_hz:
        if hz >= prediction.highest_hz:
            empty_cells = [NO_VALUE] * (len(columns) - 1)
            rows.append(ResultRow([hertz(hz), gettext("Out of range"), *empty_cells]))
            continue
        cells = []
        for format_cell in columns.values():
            try:
                cells.append(format_cell(np.array([hz])))
            except OutOfRange as error:
                causes.add(explain(error.cause, error.bound))
                cells.append(NO_VALUE)
        if hz > prediction.rough_above_hz:
            cells = [f"≈ {cell}" for cell in cells]
        rows.append(ResultRow([hertz(hz), *cells]))
    headings = [Column(heading, numeric=True) for heading in (gettext("Frequency"), *columns)]
    return ResultTable(str(MEASURED[prediction.quantity]), headings, rows, caption=" ".join(sorted(causes)))


def _prediction_chart(model: Model, prediction: Prediction, sweep: Sweep) -> Chart:
    title = str(MEASURED[prediction.quantity])
    formulas = {title: prediction.db}
    if isinstance(model, barriers.Sheet):
        absorption, reflection, rereflection = _sheet_terms(model, _source_of(model, prediction))
        formulas = {
            "SE = A + R + B": prediction.db,
            gettext("Absorption A"): absorption,
            gettext("Reflection R"): reflection,
            gettext("Internal reflections B"): rereflection,
        }
    start_hz, stop_hz = sweep.band_hz
    hz = prediction.sweep(start_hz, stop_hz)
    series = []
    for label, formula in formulas.items():
        series.append(Series(label, "trace", (hz / 1e6).tolist(), formula(hz).tolist()))
    return Chart(
        title,
        gettext("Frequency (MHz)"),
        axis_label(prediction.base),
        (start_hz / 1e6, stop_hz / 1e6),
        series,
        log_x=True,
        bands=_doubtful_bands(prediction, start_hz, stop_hz),
    )


def _doubtful_bands(prediction: Prediction, start_hz: float, stop_hz: float) -> list[Band]:
    """Return the parts of the sweep in which the formula is only an estimate, or gives nothing."""
    bands = []
    rough_start_hz = max(prediction.rough_above_hz, start_hz)
    rough_stop_hz = min(stop_hz, prediction.highest_hz)
    if rough_start_hz < rough_stop_hz:
        bands.append(Band(gettext("Estimate only"), rough_start_hz / 1e6, rough_stop_hz / 1e6))
    outside_start_hz = max(prediction.highest_hz, start_hz)
    if outside_start_hz < stop_hz:
        bands.append(Band(gettext("Out of range"), outside_start_hz / 1e6, stop_hz / 1e6))
    return bands


def _figures_table(model: Model) -> ResultTable:
    figures = model.figures()
    has_published = any(figure.published for figure in figures)
    columns = [Column(gettext("Quantity")), Column(gettext("Computed"), numeric=True)]
    if has_published:
        columns.append(Column(gettext("Published"), numeric=True))
    rows = []
    for figure in figures:
        cells = [str(figure.name), NO_VALUE if figure.computed is None else f"{figure.computed:.5g}"]
        if has_published:
            cells.append(figure.published or NO_VALUE)
        rows.append(ResultRow(cells))
    return ResultTable(gettext("Other figures"), columns, rows)


def _answer(inputs: Any) -> Answer:
    # `_calculator` makes the inputs both a device's make-up and a sweep.
    model: Model = inputs
    sweep: Sweep = inputs
    start_hz, stop_hz = sweep.band_hz
    tables = []
    charts = []
    remarks = []
    for prediction in model.predictions():
        tables.append(_prediction_table(model, prediction, sweep))
        if prediction.sweep(start_hz, stop_hz).size:
            charts.append(_prediction_chart(model, prediction, sweep))
        if prediction.highest_hz <= stop_hz:
            remark = explain(prediction.cause, prediction.highest_hz)
            if remark not in remarks:
                remarks.append(remark)
    tables.append(_figures_table(model))
    for code in model.caveats():
        remarks.append(str(CAVEATS[code]))
    return Answer(tables=tables, charts=charts, remarks=remarks)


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
