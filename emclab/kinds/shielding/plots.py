"""One chart for each quantity: what was measured, against theory and the customer's requirement."""

from collections.abc import Sequence

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from emclab.kinds.presentation import Band, Chart, Series, SeriesStyle
from emclab.kinds.schema import Json
from emclab.kinds.shielding.documents import ShieldingDocument
from emclab.kinds.shielding.terms import MEASURED, UNITS, axis_label
from emclab.kinds.shielding.theory import Prediction
from emclab.standards.ydt2191.curves import Curve, Demand, gaps
from emclab.standards.ydt2191.data_sheets import BARRIER_BAND_HZ, CABLE_BAND_HZ, FIELDS, required_curves
from emclab.standards.ydt2191.physics import Floats

BINS = 400
# A thick wall's theory runs to thousands of dB, and would flatten what was measured.
THEORY_REACH_DB = 100


def plot_data(document: ShieldingDocument, curves: Sequence[Curve]) -> Json:
    """Return the data of one chart for each quantity and base unit that is measured or predicted."""
    predictions = {}
    if document.theory:
        for prediction in document.theory.predictions():
            predictions[prediction.quantity, prediction.base] = prediction
    subjects = {(curve.quantity, curve.base) for curve in curves}
    subjects.update(predictions)
    charts_data = []
    for quantity, base in sorted(subjects):
        own_curves = [curve for curve in curves if curve.quantity == quantity and curve.base == base]
        charts_data.append(
            _chart_data(document, quantity, base, own_curves, predictions.get((quantity, base)))
        )
    return {"charts": charts_data}


def _chart_data(
    document: ShieldingDocument,
    quantity: str,
    base: str,
    curves: Sequence[Curve],
    prediction: Prediction | None,
) -> Json:
    demands = [
        row.demand
        for row in document.requirements
        if row.quantity == quantity and UNITS[row.unit].base == base
    ]
    start_hz, stop_hz = _plotted_band_hz(quantity, curves, demands)

    theory = None
    is_theory_cut = False
    if prediction:
        hz = prediction.sweep(start_hz, stop_hz)
        db = prediction.db(hz)
        is_drawn = _is_within_reach(db, curves)
        theory = _points(hz[is_drawn], db[is_drawn])
        is_theory_cut = not is_drawn.all()

    gaps_mhz = []
    required_band_hz = required_curves(document.device).get(quantity)
    if required_band_hz:
        gaps_mhz = [[low_hz / 1e6, high_hz / 1e6] for low_hz, high_hz in gaps(curves, *required_band_hz)]

    return {
        "quantity": quantity,
        "base": base,
        "range_mhz": [start_hz / 1e6, stop_hz / 1e6],
        "curves": [_curve_data(curve) for curve in curves],
        "theory": theory,
        "theory_cut": is_theory_cut,
        "demands": [_demand_data(demand) for demand in demands],
        "gaps_mhz": gaps_mhz,
    }


def _plotted_band_hz(
    quantity: str, curves: Sequence[Curve], demands: Sequence[Demand]
) -> tuple[float, float]:
    """Return the standard's band, widened to hold every curve and demand."""
    ends_hz = list(BARRIER_BAND_HZ if quantity in FIELDS else CABLE_BAND_HZ)
    for curve in curves:
        ends_hz += [curve.hz.item(0), curve.hz.item(-1)]
    for demand in demands:
        ends_hz += [demand.start_hz, demand.stop_hz]
    return min(ends_hz), max(ends_hz)


def _is_within_reach(db: Floats, curves: Sequence[Curve]) -> NDArray[np.bool_]:
    """Say for each value of the theory whether it is near enough to the measured ones to be drawn."""
    lowest_db = min((curve.db.min() for curve in curves), default=-np.inf) - THEORY_REACH_DB
    highest_db = max((curve.db.max() for curve in curves), default=np.inf) + THEORY_REACH_DB
    return np.asarray((db >= lowest_db) & (db <= highest_db))


def _points(hz: Floats, db: Floats) -> Json:
    return {"x": (hz / 1e6).tolist(), "y": db.round(3).tolist()}


def _demand_data(demand: Demand) -> Json:
    return {"x": [demand.start_hz / 1e6, demand.stop_hz / 1e6], "y": [demand.db, demand.db]}


def _curve_data(curve: Curve) -> Json:
    indices = _indices_to_draw(curve)
    return _points(curve.hz[indices], curve.db[indices]) | {"label": curve.label, "is_spots": curve.is_spots}


def _indices_to_draw(curve: Curve) -> list[int]:
    """Return the curve's ends, and the lowest and highest point of each bin, so no dip or peak is lost."""
    inner_edges_hz = np.geomspace(curve.hz[0], curve.hz[-1], BINS + 1)[1:-1]
    bin_starts = np.sort(np.searchsorted(curve.hz, inner_edges_hz))
    indices = {0, len(curve.hz) - 1}
    for bin_indices in np.split(np.arange(len(curve.hz)), bin_starts):
        if bin_indices.size:
            levels_db = curve.db[bin_indices]
            indices.add(bin_indices[levels_db.argmin()])
            indices.add(bin_indices[levels_db.argmax()])
    return sorted(indices)


def charts(result: Json, plot: Json) -> list[Chart]:
    all_charts = [_chart(data) for data in plot.get("charts", ())]
    return [chart for chart in all_charts if chart.series]


def _chart(data: Json) -> Chart:
    series = []
    style: SeriesStyle
    for curve in data["curves"]:
        style = "points" if curve["is_spots"] or len(curve["x"]) == 1 else "trace"
        series.append(Series(curve["label"] or _("Measured"), style, curve["x"], curve["y"]))
    theory = data["theory"]
    if theory and theory["x"]:
        series.append(Series(_("Theory"), "trace", theory["x"], theory["y"]))
    for demand in data["demands"]:
        start_mhz, stop_mhz = demand["x"]
        style = "limit" if start_mhz < stop_mhz else "points"
        series.append(Series(_("Customer's requirement"), style, demand["x"], demand["y"]))
    return Chart(
        str(MEASURED[data["quantity"]]),
        _("Frequency (MHz)"),
        axis_label(data["base"]),
        tuple(data["range_mhz"]),
        series,
        log_x=True,
        bands=[Band(_("Not covered"), *gap) for gap in data["gaps_mhz"]],
    )
