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

_VERDICT_BY_STATE = {
    "given": Verdict.PASS,
    "absent": Verdict.FAIL,
    "waived": Verdict.NOT_APPLICABLE,
    "unchecked": Verdict.INCOMPLETE,
    "placeholder": Verdict.INCOMPLETE,
}


def judge(document: ShieldingDocument, files: Files) -> Judgement:
    """Judge whether the data sheet and the curves give what YD/T 2191.4, 4.3 and 4.4, ask for."""
    loaded = load_curves(document, files)
    items = _list_items(document)
    findings = [*_item_findings(items), *_coverage_findings(document.device, loaded.curves), *loaded.findings]
    if is_blank(document.data_sheet):
        findings.append(
            Finding(Verdict.INCOMPLETE, "4.3", "unnamed_data_sheet", {"text": document.data_sheet})
        )

    quantities_in_doubt = {finding.values["quantity"] for finding in loaded.findings}
    customer_findings = []
    for row in document.requirements:
        is_file_in_doubt = row.quantity in quantities_in_doubt
        customer_findings.append(_judge_requirement(row, loaded.curves, is_file_in_doubt))

    plot = plot_data(document, loaded.curves)
    notes = [
        *_method_notes(document),
        *_theory_notes(document, plot),
        *_copied_curve_deviations(loaded.curves),
        *loaded.notes,
    ]
    return Judgement(
        findings,
        notes,
        details={"device": document.device, "items": items},
        plot=plot,
        further=[Further("customer", customer_findings)] if customer_findings else (),
    )


def _list_items(document: ShieldingDocument) -> list[Json]:
    """Return the required items, then any others that were entered. Those have no clause and no verdict."""
    rows_by_item = {}
    for item_row in document.items:
        row = plain(item_row)
        if item_row.is_placeholder:
            row["state"] = "placeholder"
        rows_by_item[item_row.item] = row
    items = []
    for required in required_items(document.device):
        row = rows_by_item.pop(required.item, {"item": required.item, "state": "unchecked", "text": ""})
        items.append(row | {"clause": required.clause, "verdict": _VERDICT_BY_STATE[row["state"]].value})
    for row in rows_by_item.values():
        items.append(row | {"clause": "", "verdict": None})
    return items


def _item_findings(items: Sequence[Json]) -> Iterator[Finding]:
    required_rows = [row for row in items if row["clause"]]
    for row in required_rows:
        if row["state"] in ("absent", "waived", "placeholder"):
            values = {"item": row["item"], "text": row["text"]}
            yield Finding(Verdict(row["verdict"]), row["clause"], row["state"], values)
    # One finding each, since the table of items has the detail.
    for state in ("unchecked", "given"):
        names = [row["item"] for row in required_rows if row["state"] == state]
        if names:
            values = {"count": len(names), "total": len(required_rows), "item": names[0]}
            yield Finding(_VERDICT_BY_STATE[state], "4.4", state, values)


def _copied_curve_deviations(curves: Sequence[Curve]) -> Iterator[Deviation]:
    """Yield a deviation for each curve that repeats one of another quantity.

    Two quantities do not measure alike at every point, so one curve was probably used twice.
    """
    first_curve_by_points: dict[tuple[bytes, bytes], Curve] = {}
    for curve in curves:
        points = (curve.hz.tobytes(), curve.db.tobytes())
        first_curve = first_curve_by_points.setdefault(points, curve)
        if first_curve.quantity != curve.quantity:
            values = {"quantity": curve.quantity, "other_quantity": first_curve.quantity}
            yield Deviation("4.3", "same_curve", values)


def _format_band(start_hz: float, stop_hz: float) -> str:
    if start_hz == stop_hz:
        return hertz(start_hz)
    return f"{hertz(start_hz)} – {hertz(stop_hz)}"


def _format_gaps(curves: Sequence[Curve], start_hz: float, stop_hz: float) -> list[str]:
    return [_format_band(low_hz, high_hz) for low_hz, high_hz in gaps(curves, start_hz, stop_hz)]


def _coverage_findings(device: str, curves: Sequence[Curve]) -> Iterator[Finding]:
    """Judge, for each quantity, whether its curves cover the band of YD/T 2191.4, 4.3."""
    for quantity, (start_hz, stop_hz) in required_curves(device).items():
        own_curves = [curve for curve in curves if curve.quantity == quantity]
        gap_texts = _format_gaps(own_curves, start_hz, stop_hz)
        values = {"quantity": quantity, "band": _format_band(start_hz, stop_hz), "gaps": gap_texts}
        if not own_curves:
            yield Finding(Verdict.INCOMPLETE, "4.3", "no_curve", values)
        elif gap_texts:
            yield Finding(Verdict.INCOMPLETE, "4.3", "not_covered", values)
        else:
            yield Finding(Verdict.PASS, "4.3", "covered", values)


def _judge_requirement(row: RequirementRow, curves: Sequence[Curve], is_file_in_doubt: bool) -> Finding:
    """Judge one of the customer's requirements. Its finding has no clause, as the standard sets no limit."""
    demand = row.demand
    base = UNITS[row.unit].base
    own_curves = [curve for curve in curves if curve.quantity == row.quantity and curve.base == base]
    relation = "≥" if demand.is_least else "≤"
    values: Json = {
        "quantity": row.quantity,
        "band": _format_band(demand.start_hz, demand.stop_hz),
        "required": f"{relation} {row.level.normalize():f} {row.unit}",
        "gaps": _format_gaps(own_curves, demand.start_hz, demand.stop_hz),
    }
    point = demand.worst_point(own_curves)
    if point is None:
        return Finding(Verdict.INCOMPLETE, "", "unmeasured", values)
    point_values = values | _worst_values(point, row.unit)
    if point.margin_db < 0:
        return Finding(Verdict.FAIL, "", "not_met", point_values)
    edge = demand.worst_edge(own_curves)
    if edge and edge.margin_db < 0:
        return Finding(Verdict.INCONCLUSIVE, "", "doubtful_edge", values | _worst_values(edge, row.unit))
    if values["gaps"]:
        return Finding(Verdict.INCOMPLETE, "", "partly_measured", point_values)
    if is_file_in_doubt:
        return Finding(Verdict.INCOMPLETE, "", "file_in_doubt", point_values)
    return Finding(Verdict.PASS, "", "met", point_values)


def _worst_values(worst: Worst, unit: str) -> Json:
    level_db = worst.db - UNITS[unit].size_db
    level = level_db if unit.startswith("dB") else 10 ** (level_db / 20)
    return {"worst": f"{level:.6g} {unit}", "frequency": hertz(worst.hz), "margin_db": worst.margin_db}


def _method_notes(document: ShieldingDocument) -> Iterator[Note]:
    yield Note(NoteType.RECORD, "1", "no_limit")
    bands = required_curves(document.device)
    if bands:
        yield Note(NoteType.INTERPRETATION, "4.3", "spacing")
    if len(bands) > 1:
        yield Note(NoteType.INTERPRETATION, "4.3", "whole_band")
    if any(row.state == "waived" for row in document.items):
        yield Note(NoteType.INTERPRETATION, "4.4.1", "may_be_waived")
    if document.requirements:
        yield Note(NoteType.RECORD, "1", "no_uncertainty")


def _theory_notes(document: ShieldingDocument, plot: Json) -> Iterator[Note]:
    """Yield the theory's caveats, and why its line ends before a chart does."""
    theory = document.theory
    if theory is None:
        return
    clause = DEVICES[document.device].clause
    for code in theory.caveats():
        yield Note(NoteType.RECORD, clause, code)
    highest_plotted_hz = max(chart["range_mhz"][1] for chart in plot["charts"]) * 1e6
    end_hz_by_cause = {}
    for prediction in theory.predictions():
        if prediction.highest_hz <= highest_plotted_hz:
            end_hz_by_cause[prediction.cause] = prediction.highest_hz
    for cause, end_hz in end_hz_by_cause.items():
        yield Note(NoteType.RECORD, clause, cause.value, cause_values(end_hz))
    if any(chart["theory_cut"] for chart in plot["charts"]):
        yield Note(NoteType.RECORD, clause, "theory_cut")
