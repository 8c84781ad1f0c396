"""From a harmonics document to the rules, and from their findings to what is stored."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from emclab.kinds import capture_findings as shared
from emclab.kinds.declaration import Files, Judgement
from emclab.kinds.harmonics import ratings, retests
from emclab.kinds.harmonics.captures import CLAUSE, Analysed, Code, analysed
from emclab.kinds.harmonics.class_check import classed
from emclab.kinds.harmonics.documents import HarmonicsDocument
from emclab.kinds.harmonics.sources import Source, sources_of
from emclab.kinds.mains import as_float
from emclab.kinds.schema import Json
from emclab.standards.comparisons import at_least, at_most
from emclab.standards.findings import Finding, Note, NoteType
from emclab.standards.ydt983.eut import MOST_PHASE_CURRENT_A
from emclab.standards.ydt983.harmonics import (
    Conditions,
    Current,
    Reason,
    Remark,
    assess,
    during_switching,
    limit_a,
    switching_spans,
)

_MOST_STEPS = 400
_MOST_RECORDS_A_PHASE = 4
# What typed values lack, a capture of that phase supplies.
_LACKING = {
    Reason.ORDER_MISSING,
    Reason.HIGH_ORDERS_MISSING,
    Reason.DOES_NOT_FALL,
    Remark.FALLS,
    Remark.NO_FUNDAMENTAL,
}
_LIGHT = {Reason.LIGHT_LOAD, Reason.LIGHT_LOAD_AND_POWER}


def judge(document: HarmonicsDocument, files: Files) -> Judgement:
    declared = Conditions(
        harmonic_class=document.harmonic_class,
        input_current_a=float(document.input_current_a),
        active_power_w=as_float(document.active_power_w),
        falls_above_19=document.falls_above_19,
        interval_s=as_float(document.interval_s),
        switching_at_s=[float(at) for at in document.switching_at_s],
        phase_names=document.phase_names or (),
        rated_power_w=as_float(document.input_power_w),
    )
    captures = [
        analysed(index, row, declared.input_current_a, files) for index, row in enumerate(document.captures)
    ]
    is_exempt = not at_most(declared.input_current_a, MOST_PHASE_CURRENT_A)
    judgement = (
        _exempt(document, declared, captures) if is_exempt else _in_scope(document, declared, captures)
    )
    if not captures:
        return judgement
    findings, notes = list(judgement.findings), list(judgement.notes)
    for capture in captures:
        blocking, remarks = shared.file_answers(CLAUSE, capture.number, capture.messages, is_exempt=is_exempt)
        findings += blocking
        notes += remarks
    notes.append(Note(NoteType.RECORD, CLAUSE, shared.Code.NOT_CALIBRATED))
    details = judgement.details | {"captures": [capture.found for capture in captures if capture.found]}
    return replace(judgement, findings=findings, notes=notes, details=details)


def _exempt(document: HarmonicsDocument, declared: Conditions, captures: Sequence[Analysed]) -> Judgement:
    """Nothing is judged, but what was measured is kept for the report, and held against the rating."""
    findings, notes = assess({}, declared)
    sources = sources_of(document, declared, [capture for capture in captures if capture.currents_a])
    notes += ratings.contradictions(document, sources)
    notes += retests.shortfalls(document, findings, sources, is_exempt=True)[1]
    # An indicative capture has a table of its own.
    indicative = {capture.number for capture in captures if capture.doubts}
    unjudged = [_highest_currents(source) for source in sources if source.capture not in indicative]
    return Judgement(findings, notes, _details(declared) | {"unjudged": unjudged})


def _highest_currents(source: Source) -> Json:
    currents_a = {}
    for order, current in source.spectrum.items():
        values = np.atleast_1d(current)
        if np.ndim(current) and not (ignored := during_switching(values.size, source.conditions)).all():
            values = values[~ignored]
        currents_a[str(order)] = shared.figure(values.max()) if source.capture else float(values.max())
    return {"phase": source.phase, "capture": source.capture, "currents_a": currents_a}


def _in_scope(document: HarmonicsDocument, declared: Conditions, captures: Sequence[Analysed]) -> Judgement:
    sound = [capture for capture in captures if not capture.doubts]
    conditions, findings, notes = classed(document, declared, sound, document.expected_phases)
    sources = sources_of(document, conditions, sound)

    captured = {capture.row.phase for capture in captures}
    named = {phase.name for phase in document.phases} | captured
    present = {source.phase for source in sources} | captured
    coverage = assess({name: {} for name in named}, conditions)[0]
    findings += [finding for finding in coverage if finding.values.get("phase") not in present]
    records: list[Json] = []
    for phase in sorted({source.phase for source in sources}):
        worst, light, remarks = _worst([source for source in sources if source.phase == phase])
        findings += [*(finding for finding, _source in worst), *light]
        notes += [note for note in remarks if note not in notes]
        records += _records(worst)
    for capture in captures:
        findings += shared.incomplete(CLAUSE, capture.number, capture.doubts)
        notes += [*capture.notes, *_indicative_excess(capture, conditions)]
    notes += shared.other_nominals(CLAUSE, document.captures, document.phase_voltage_v)
    notes += shared.shared_channels(CLAUSE, document.captures, "current")
    notes += ratings.contradictions(document, sources)
    for more_findings, more_notes in (
        ratings.power_doubts(document, conditions),
        retests.shortfalls(document, findings, sources, is_exempt=False),
    ):
        findings += more_findings
        notes += more_notes
    drawn = [
        {"phase": phase, "fundamental_a": shared.figure(fundamental_a), "rms_a": shared.figure(rms_a)}
        for phase, (fundamental_a, rms_a) in sorted(ratings.drawn_by_phase(sources).items())
    ]
    plot = {"records": records, "switching_s": _spans(conditions)}
    return Judgement(findings, notes, _details(conditions) | {"drawn": drawn}, plot)


def _details(conditions: Conditions) -> Json:
    return {name: getattr(conditions, name) for name in ("harmonic_class", "active_power_w", "threshold_a")}


def _spans(conditions: Conditions) -> list[list[float]]:
    return [list(span) for span in switching_spans(conditions.switching_at_s)]


def _worst(sources: Sequence[Source]) -> tuple[list[tuple[Finding, Source]], list[Finding], list[Note]]:
    """Of one phase: each order's worst finding in any source, the finding of a light load, and the notes."""
    has_capture = any(source.capture for source in sources)
    dropped = _LACKING if has_capture else set()
    by_order: dict[int, list[tuple[Finding, Source]]] = {}
    light: list[Finding] = []
    notes: list[Note] = []
    is_loaded = False
    for source in sources:
        findings, remarks = assess(
            {source.phase: source.spectrum}, replace(source.conditions, phase_names=[source.phase])
        )
        notes += [note for note in remarks if note.code not in dropped and note not in notes]
        # Only a whole spectrum at the rated current makes up for another at a light load.
        is_whole = not any(finding.code in _LACKING | _LIGHT for finding in findings)
        is_loaded |= is_whole and source.drawn_a is not None
        for finding in findings:
            if source.capture:
                finding = replace(finding, values={**finding.values, "capture": source.capture})
            if finding.code in _LIGHT:
                light.append(finding)
            elif finding.code not in dropped:
                by_order.setdefault(finding.values["order"], []).append((finding, source))
    worst = [
        max(found, key=lambda pair: shared.severity(pair[0], "current_a")) for found in by_order.values()
    ]
    if has_capture:
        worst.sort(key=lambda pair: pair[0].values["order"])
    light.sort(key=lambda finding: -finding.values["rms_a"])
    return worst, [] if is_loaded else light[:1], notes


def _indicative_excess(capture: Analysed, conditions: Conditions) -> Iterator[Note]:
    over = [
        order
        for order, current in enumerate(capture.found.get("currents_a", ()), 1)
        if (limit := limit_a(order, conditions.harmonic_class, conditions.active_power_w))
        and at_least(current, conditions.threshold_a)
        and not at_most(current, limit)
    ]
    if capture.doubts and over:
        yield Note(NoteType.RECORD, CLAUSE, Code.INDICATIVE_OVER, {"capture": capture.number, "orders": over})


def _records(worst: Sequence[tuple[Finding, Source]]) -> list[Json]:
    over = [
        (finding.values, source)
        for finding, source in worst
        if finding.code != Reason.IGNORED
        and not at_most(finding.values.get("percent_of_limit", 0), 100)
        and np.ndim(source.spectrum[finding.values["order"]])
    ]
    over.sort(key=lambda pair: -pair[0]["percent_of_limit"])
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
