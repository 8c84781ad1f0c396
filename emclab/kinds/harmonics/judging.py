"""From a harmonics document to the rules, and from their findings to what is stored."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from emclab.kinds import capture_findings as shared
from emclab.kinds.declaration import Files, Judgement
from emclab.kinds.harmonics.captures import CLAUSE, Analysed, Code, analysed
from emclab.kinds.harmonics.classing import classed
from emclab.kinds.harmonics.documents import HarmonicsDocument
from emclab.kinds.mains import as_float
from emclab.kinds.schema import Json
from emclab.standards.comparing import at_least, at_most
from emclab.standards.findings import Finding, Note, NoteType
from emclab.standards.ydt983.equipment import MOST_PHASE_CURRENT_A
from emclab.standards.ydt983.harmonics import (
    Conditions,
    Current,
    Reason,
    Remark,
    Spectrum,
    assess,
    limit_a,
    switching_spans,
)

_MOST_STEPS = 400
_MOST_RECORDS_A_PHASE = 4
# What typed values lack, a capture of that phase supplies.
_LACKING = {Reason.ORDER_MISSING, Reason.HIGH_ORDERS_MISSING, Reason.DOES_NOT_FALL, Remark.FALLS}


@dataclass(frozen=True, eq=False)
class _Source:
    """One phase's currents, typed or from a capture. Each has its own times, so each is judged alone."""

    phase: str
    spectrum: Spectrum
    conditions: Conditions
    capture: int | None = None


def judge(document: HarmonicsDocument, files: Files) -> Judgement:
    declared = Conditions(
        harmonic_class=document.harmonic_class,
        input_current_a=float(document.input_current_a),
        active_power_w=as_float(document.active_power_w),
        falls_above_19=document.falls_above_19,
        interval_s=as_float(document.interval_s),
        switching_at_s=[float(at) for at in document.switching_at_s],
        phase_names=document.phase_names or (),
    )
    if not at_most(declared.input_current_a, MOST_PHASE_CURRENT_A):
        return Judgement(*assess({}, declared), _details(declared))
    captures = [analysed(*one, declared.input_current_a, files) for one in enumerate(document.captures)]
    sound = [one for one in captures if not one.doubts]
    names = sorted({phase.name for phase in document.phases} | {one.row.phase for one in captures})
    conditions, findings, notes = classed(document, declared, sound, document.phase_names or names)
    sources = [
        _Source(phase.name, phase.currents_a, conditions) for phase in document.phases if phase.currents_a
    ]
    for one in sound:
        timed = replace(conditions, interval_s=one.interval_s, switching_at_s=one.switching_at_s)
        sources.append(_Source(one.row.phase, one.currents_a, timed, one.number))

    present = {source.phase for source in sources} | {one.row.phase for one in captures}
    coverage = assess({name: {} for name in names}, conditions)[0]
    findings += [finding for finding in coverage if finding.values.get("phase") not in present]
    records: list[Json] = []
    for phase in sorted({source.phase for source in sources}):
        worst, remarks = _worst([source for source in sources if source.phase == phase])
        findings += [finding for finding, _source in worst]
        notes += [note for note in remarks if note not in notes]
        records += _records(worst)
    for one in captures:
        findings += shared.incomplete(CLAUSE, one.number, one.doubts)
        notes += [*one.notes, *_indicative_excess(one, conditions)]
    details = _details(conditions)
    if captures:
        notes.append(Note(NoteType.RECORD, CLAUSE, shared.Code.NOT_CALIBRATED))
        details["captures"] = [one.found for one in captures if one.found]
    return Judgement(findings, notes, details, {"records": records, "switching_s": _spans(conditions)})


def _details(conditions: Conditions) -> Json:
    return {name: getattr(conditions, name) for name in ("harmonic_class", "active_power_w", "threshold_a")}


def _spans(conditions: Conditions) -> list[list[float]]:
    return [list(span) for span in switching_spans(conditions.switching_at_s)]


def _worst(sources: Sequence[_Source]) -> tuple[list[tuple[Finding, _Source]], list[Note]]:
    """Of one phase: for each order, the worst finding of any source."""
    dropped = _LACKING if any(source.capture for source in sources) else set()
    by_order: dict[int, list[tuple[Finding, _Source]]] = {}
    notes: list[Note] = []
    for source in sources:
        findings, remarks = assess(
            {source.phase: source.spectrum}, replace(source.conditions, phase_names=[source.phase])
        )
        notes += [note for note in remarks if note.code not in dropped and note not in notes]
        for finding in findings:
            if source.capture:
                finding = replace(finding, values={**finding.values, "capture": source.capture})
            if finding.code not in dropped:
                by_order.setdefault(finding.values["order"], []).append((finding, source))
    worst = [max(all_, key=lambda one: shared.severity(one[0], "current_a")) for all_ in by_order.values()]
    return sorted(worst, key=lambda one: one[0].values["order"]) if dropped else worst, notes


def _indicative_excess(capture: Analysed, conditions: Conditions) -> Iterator[Note]:
    over = [
        order
        for order, current in enumerate(capture.found.get("currents_a", ()), 1)
        if (limit := limit_a(order, conditions.harmonic_class, conditions.active_power_w))
        and at_least(current, conditions.threshold_a)
        and not at_most(current, limit)
    ]
    if capture.doubts and over:
        yield Note(
            NoteType.WARNING, CLAUSE, Code.INDICATIVE_OVER, {"capture": capture.number, "orders": over}
        )


def _records(worst: Sequence[tuple[Finding, _Source]]) -> list[Json]:
    over = [
        (finding.values, source)
        for finding, source in worst
        if finding.code != Reason.IGNORED
        and not at_most(finding.values.get("percent_of_limit", 0), 100)
        and np.ndim(source.spectrum[finding.values["order"]])
    ]
    over.sort(key=lambda one: -one[0]["percent_of_limit"])
    # One chart has one time axis.
    return [
        {"phase": source.phase, "order": values["order"], "switching_s": _spans(source.conditions)}
        | _steps(source.spectrum[values["order"]], values["limit_a"], source.conditions.interval_s or 0)
        for values, source in over
        if source is over[0][1]
    ][:_MOST_RECORDS_A_PHASE]


def _steps(current: Current, limit: float, interval_s: float) -> Json:
    """A staircase in % of the limit. Thinning keeps the highest of each stretch, so no peak is lost."""
    values = np.asarray(current)
    starts = np.arange(0, len(values), -(-len(values) // _MOST_STEPS))
    percent = np.maximum.reduceat(values, starts) * 100 / limit
    edges = np.append(starts, len(values)) * interval_s
    return {"x": np.repeat(edges, 2)[1:-1].round(6).tolist(), "y": np.repeat(percent, 2).round(2).tolist()}
