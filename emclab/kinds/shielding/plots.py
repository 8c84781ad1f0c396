"""One chart for each quantity: what was measured, against theory and the customer's requirement."""

from collections.abc import Sequence

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from emclab.kinds.presentation import Band, Chart, Series, SeriesStyle
from emclab.kinds.schema import Json
from emclab.kinds.shielding.documents import ShieldingDocument
from emclab.kinds.shielding.terms import MEASURED, UNITS, axis_label
from emclab.standards.ydt2191.curves import Curve, gaps
from emclab.standards.ydt2191.data_sheets import BARRIER_BAND_HZ, CABLE_BAND_HZ, FIELDS, required_curves
from emclab.standards.ydt2191.physics import Floats

BINS = 400
# A thick wall's theory runs to thousands of dB, and would flatten what was measured.
THEORY_REACH_DB = 100


def plot_data(document: ShieldingDocument, curves: Sequence[Curve]) -> Json:
    predicted = document.theory.predictions() if document.theory else ()
    measures = {(curve.quantity, curve.base) for curve in curves} | {
        (one.quantity, one.base) for one in predicted
    }
    charts = []
    for quantity, base in sorted(measures):
        own = [curve for curve in curves if (curve.quantity, curve.base) == (quantity, base)]
        demands = [
            row.demand
            for row in document.requirements
            if (row.quantity, UNITS[row.unit][0]) == (quantity, base)
        ]
        ends = [
            *(BARRIER_BAND_HZ if quantity in FIELDS else CABLE_BAND_HZ),
            *(curve.hz.item(end) for curve in own for end in (0, -1)),
            *(hz for demand in demands for hz in (demand.start_hz, demand.stop_hz)),
        ]
        theory, is_cut = None, False
        for one in predicted:
            if (one.quantity, one.base) == (quantity, base):
                hz = one.sweep(min(ends), max(ends))
                db = one.db(hz)
                near = _within_reach(db, own)
                theory, is_cut = _points(hz[near], db[near]), not near.all()
        band = required_curves(document.device).get(quantity)
        charts.append(
            {
                "quantity": quantity,
                "base": base,
                "range_mhz": [min(ends) / 1e6, max(ends) / 1e6],
                "curves": [
                    _thinned(curve) | {"label": curve.label, "is_spots": curve.is_spots} for curve in own
                ],
                "theory": theory,
                "theory_cut": is_cut,
                "demands": [
                    {"x": [one.start_hz / 1e6, one.stop_hz / 1e6], "y": [one.db] * 2} for one in demands
                ],
                "gaps_mhz": [[low / 1e6, high / 1e6] for low, high in gaps(own, *band)] if band else [],
            }
        )
    return {"charts": charts}


def _within_reach(db: Floats, curves: Sequence[Curve]) -> NDArray[np.bool_]:
    low = min((curve.db.min() for curve in curves), default=-np.inf) - THEORY_REACH_DB
    high = max((curve.db.max() for curve in curves), default=np.inf) + THEORY_REACH_DB
    return np.asarray((db >= low) & (db <= high))


def _points(hz: Floats, db: Floats) -> Json:
    return {"x": (hz / 1e6).tolist(), "y": db.round(3).tolist()}


def _thinned(curve: Curve) -> Json:
    """The lowest and highest point of each stretch, so that no dip or peak is lost."""
    starts = np.searchsorted(curve.hz, np.geomspace(curve.hz[0], curve.hz[-1], BINS + 1)[1:-1])
    kept = {0, len(curve.hz) - 1}
    for part in np.split(np.arange(len(curve.hz)), np.sort(starts)):
        if part.size:
            kept |= {part[curve.db[part].argmin()], part[curve.db[part].argmax()]}
    return _points(curve.hz[sorted(kept)], curve.db[sorted(kept)])


def charts(result: Json, plot: Json) -> list[Chart]:
    return [chart for one in plot.get("charts", ()) if (chart := _chart(one)).series]


def _chart(data: Json) -> Chart:
    series = [
        Series(
            one["label"] or _("Measured"),
            "points" if one["is_spots"] or len(one["x"]) == 1 else "trace",
            one["x"],
            one["y"],
        )
        for one in data["curves"]
    ]
    if data["theory"] and data["theory"]["x"]:
        series.append(Series(_("Theory"), "trace", **data["theory"]))
    for one in data["demands"]:
        style: SeriesStyle = "limit" if one["x"][0] < one["x"][1] else "points"
        series.append(Series(_("Customer's requirement"), style, **one))
    return Chart(
        str(MEASURED[data["quantity"]]),
        _("Frequency (MHz)"),
        axis_label(data["base"]),
        tuple(data["range_mhz"]),
        series,
        log_x=True,
        bands=[Band(_("Not covered"), *gap) for gap in data["gaps_mhz"]],
    )
