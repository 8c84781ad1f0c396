"""The verdict on the data sheet, and beside it the verdict on what the customer requires."""

from collections.abc import Iterator, Sequence

from emclab.kinds.declaration import Files, Further, Judgement
from emclab.kinds.schema import Json, plain
from emclab.kinds.shielding.curve_files import load_curves
from emclab.kinds.shielding.documents import RequirementRow, ShieldingDocument
from emclab.kinds.shielding.placeholders import is_blank
from emclab.kinds.shielding.plots import plot_data
from emclab.kinds.shielding.ranges import cause_values, hertz
from emclab.kinds.shielding.terms import UNITS
from emclab.standards.findings import Deviation, Finding, Note, NoteType, Verdict
from emclab.standards.ydt2191.curves import Curve, Worst, gaps
from emclab.standards.ydt2191.data_sheets import DEVICES, required_curves, required_items

_BY_STATE = {
    "given": Verdict.PASS,
    "absent": Verdict.FAIL,
    "waived": Verdict.NOT_APPLICABLE,
    "unchecked": Verdict.INCOMPLETE,
    "placeholder": Verdict.INCOMPLETE,
}


def judge(document: ShieldingDocument, files: Files) -> Judgement:
    loaded = load_curves(document, files)
    curves, items = loaded.curves, _items(document)
    findings = [*_item_findings(items), *_coverage(document.device, curves), *loaded.findings]
    if is_blank(document.data_sheet):
        findings.append(
            Finding(Verdict.INCOMPLETE, "4.3", "unnamed_data_sheet", {"text": document.data_sheet})
        )
    in_doubt = {finding.values["quantity"] for finding in loaded.findings}
    wanted = [_requirement(row, curves, row.quantity in in_doubt) for row in document.requirements]
    plot = plot_data(document, curves)
    return Judgement(
        findings,
        [*_notes(document, plot), *_copied_curves(curves), *loaded.notes],
        details={"device": document.device, "items": items},
        plot=plot,
        further=[Further("customer", wanted)] if wanted else (),
    )


def _items(document: ShieldingDocument) -> list[Json]:
    """The required ones, then any others that were entered. Those have no clause and no verdict."""
    rows = {row.item: plain(row) for row in document.items}
    for entered in document.items:
        if entered.is_placeholder:
            rows[entered.item]["state"] = "placeholder"
    items = []
    for required in required_items(document.device):
        row = rows.pop(required.item, {"item": required.item, "state": "unchecked", "text": ""})
        items.append(row | {"clause": required.clause, "verdict": _BY_STATE[row["state"]].value})
    return [*items, *(row | {"clause": "", "verdict": None} for row in rows.values())]


def _item_findings(items: Sequence[Json]) -> Iterator[Finding]:
    required = [row for row in items if row["clause"]]
    for row in required:
        if row["state"] in ("absent", "waived", "placeholder"):
            values = {"item": row["item"], "text": row["text"]}
            yield Finding(Verdict(row["verdict"]), row["clause"], row["state"], values)
    # One finding each, since the table of items has the detail.
    for state in ("unchecked", "given"):
        if names := [row["item"] for row in required if row["state"] == state]:
            values = {"count": len(names), "total": len(required), "item": names[0]}
            yield Finding(_BY_STATE[state], "4.4", state, values)


def _copied_curves(curves: Sequence[Curve]) -> Iterator[Deviation]:
    """Two quantities do not measure alike at every point, so one curve was probably used twice."""
    first_with: dict[tuple[bytes, bytes], Curve] = {}
    for curve in curves:
        first = first_with.setdefault((curve.hz.tobytes(), curve.db.tobytes()), curve)
        if first.quantity != curve.quantity:
            yield Deviation(
                "4.3", "same_curve", {"quantity": curve.quantity, "other_quantity": first.quantity}
            )


def _band(start_hz: float, stop_hz: float) -> str:
    return hertz(start_hz) if start_hz == stop_hz else f"{hertz(start_hz)} – {hertz(stop_hz)}"


def _coverage(device: str, curves: Sequence[Curve]) -> Iterator[Finding]:
    for quantity, band in required_curves(device).items():
        own = [curve for curve in curves if curve.quantity == quantity]
        missing = [_band(*gap) for gap in gaps(own, *band)]
        code = "no_curve" if not own else "not_covered" if missing else "covered"
        values = {"quantity": quantity, "band": _band(*band), "gaps": missing}
        yield Finding(Verdict.INCOMPLETE if missing else Verdict.PASS, "4.3", code, values)


def _requirement(row: RequirementRow, curves: Sequence[Curve], is_file_in_doubt: bool) -> Finding:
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
    if is_file_in_doubt:
        return Finding(Verdict.INCOMPLETE, "", "file_in_doubt", at(point))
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
        ends = {
            formula.cause: formula.highest_hz
            for formula in theory.predictions()
            if formula.highest_hz <= highest_hz
        }
        yield from (
            Note(NoteType.RECORD, clause, cause.value, cause_values(hz)) for cause, hz in ends.items()
        )
        if any(chart["theory_cut"] for chart in plot["charts"]):
            yield Note(NoteType.RECORD, clause, "theory_cut")
