"""The verdict on the data sheet, and beside it the verdict on what the customer requires."""

from collections.abc import Iterator, Sequence

from emclab.kinds.declaration import Files, Further, Judgement
from emclab.kinds.schema import Json, plain
from emclab.kinds.shielding.curve_files import load
from emclab.kinds.shielding.documents import RequirementRow, ShieldingDocument
from emclab.kinds.shielding.plots import plot_data
from emclab.kinds.shielding.ranges import cause_values, hertz
from emclab.kinds.shielding.terms import UNITS
from emclab.standards.findings import Finding, Note, NoteType, Verdict
from emclab.standards.ydt2191.curves import Curve, Worst, gaps
from emclab.standards.ydt2191.data_sheets import DEVICES, required_curves, required_items

_BY_STATE = {
    "given": Verdict.PASS,
    "absent": Verdict.FAIL,
    "waived": Verdict.NOT_APPLICABLE,
    "unchecked": Verdict.INCOMPLETE,
}


def judge(document: ShieldingDocument, files: Files) -> Judgement:
    curves, warnings = load(document, files)
    items = _items(document)
    wanted = [_requirement(row, curves) for row in document.requirements]
    plot = plot_data(document, curves)
    return Judgement(
        [*_item_findings(items), *_coverage(document.device, curves)],
        [*_notes(document, plot), *warnings],
        details={"device": document.device, "items": items},
        plot=plot,
        further=[Further("customer", wanted)] if wanted else (),
    )


def _items(document: ShieldingDocument) -> list[Json]:
    """The required ones, then any others that were entered. Those have no clause and no verdict."""
    rows = {row.item: plain(row) for row in document.items}
    required = []
    for one in required_items(document.device):
        row = rows.pop(one.item, {"item": one.item, "state": "unchecked", "text": ""})
        required.append(row | {"clause": one.clause, "verdict": _BY_STATE[row["state"]].value})
    return [*required, *(row | {"clause": "", "verdict": None} for row in rows.values())]


def _item_findings(items: Sequence[Json]) -> Iterator[Finding]:
    required = [one for one in items if one["clause"]]
    for one in required:
        if one["state"] in ("absent", "waived"):
            yield Finding(
                Verdict(one["verdict"]),
                one["clause"],
                one["state"],
                {"item": one["item"], "text": one["text"]},
            )
    # One finding each, since the table of items has the detail.
    for state in ("unchecked", "given"):
        if names := [one["item"] for one in required if one["state"] == state]:
            values = {"count": len(names), "total": len(required), "item": names[0]}
            yield Finding(_BY_STATE[state], "4.4", state, values)


def _band(start_hz: float, stop_hz: float) -> str:
    return hertz(start_hz) if start_hz == stop_hz else f"{hertz(start_hz)} – {hertz(stop_hz)}"


def _coverage(device: str, curves: Sequence[Curve]) -> Iterator[Finding]:
    for quantity, band in required_curves(device).items():
        own = [curve for curve in curves if curve.quantity == quantity]
        missing = [_band(*gap) for gap in gaps(own, *band)]
        code = "no_curve" if not own else "not_covered" if missing else "covered"
        values = {"quantity": quantity, "band": _band(*band), "gaps": missing}
        yield Finding(Verdict.INCOMPLETE if missing else Verdict.PASS, "4.3", code, values)


def _requirement(row: RequirementRow, curves: Sequence[Curve]) -> Finding:
    demand, (base, size_db) = row.demand, UNITS[row.unit]
    own = [curve for curve in curves if (curve.quantity, curve.base) == (row.quantity, base)]
    values: Json = {
        "quantity": row.quantity,
        "band": _band(demand.start_hz, demand.stop_hz),
        "required": f"{'≥' if demand.is_least else '≤'} {row.level.normalize():f} {row.unit}",
        "gaps": [_band(*gap) for gap in gaps(own, demand.start_hz, demand.stop_hz)],
    }

    def at(worst: Worst) -> Json:
        level = worst.db - size_db if row.unit.startswith("dB") else 10 ** ((worst.db - size_db) / 20)
        return values | {
            "worst": f"{level:.6g} {row.unit}",
            "frequency": hertz(worst.hz),
            "margin_db": worst.margin_db,
        }

    point, edge = demand.worst_point(own), demand.worst_edge(own)
    if point is None:
        return Finding(Verdict.INCOMPLETE, "", "unmeasured", values)
    if point.margin_db < 0:
        return Finding(Verdict.FAIL, "", "not_met", at(point))
    if edge and edge.margin_db < 0:
        return Finding(Verdict.INCONCLUSIVE, "", "doubtful_edge", at(edge))
    if values["gaps"]:
        return Finding(Verdict.INCOMPLETE, "", "partly_measured", at(point))
    return Finding(Verdict.PASS, "", "met", at(point))


def _notes(document: ShieldingDocument, plot: Json) -> Iterator[Note]:
    yield Note(NoteType.RECORD, "1", "no_limit")
    if bands := required_curves(document.device):
        yield Note(NoteType.INTERPRETATION, "4.3", "spacing")
    if len(bands) > 1:
        yield Note(NoteType.INTERPRETATION, "4.3", "whole_band")
    if any(row.state == "waived" for row in document.items):
        yield Note(NoteType.INTERPRETATION, "4.4.1", "may_be_waived")
    if document.requirements:
        yield Note(NoteType.RECORD, "1", "no_uncertainty")
    if theory := document.theory:
        clause = DEVICES[document.device].clause
        yield from (Note(NoteType.RECORD, clause, code) for code in theory.caveats())
        highest_hz = max(chart["range_mhz"][1] for chart in plot["charts"]) * 1e6
        ends = {one.cause: one.highest_hz for one in theory.predictions() if one.highest_hz <= highest_hz}
        yield from (
            Note(NoteType.RECORD, clause, cause.value, cause_values(hz)) for cause, hz in ends.items()
        )
        if any(chart["theory_cut"] for chart in plot["charts"]):
            yield Note(NoteType.RECORD, clause, "theory_cut")
