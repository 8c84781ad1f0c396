"""From a flicker document to the rules. Of typed values and captures, the worst counts."""

from collections.abc import Sequence
from dataclasses import replace

from emclab.kinds import capture_findings as shared
from emclab.kinds.declaration import Files, Judgement
from emclab.kinds.flicker import retests
from emclab.kinds.flicker.captures import CLAUSE, Code, Metered, metered
from emclab.kinds.flicker.documents import FlickerDocument
from emclab.kinds.mains import as_float
from emclab.kinds.schema import Json
from emclab.standards.comparisons import at_most
from emclab.standards.findings import Finding, Note, NoteType, Verdict
from emclab.standards.ydt983.eut import MOST_PHASE_CURRENT_A
from emclab.standards.ydt983.flicker import (
    PST_IN_PLT,
    Measured,
    assess,
    highest_values,
    worst_plt,
)
from emclab.standards.ydt983.harmonics import THREE_PHASES


def judge(document: FlickerDocument, files: Files) -> Judgement:
    typed = Measured(
        input_current_a=float(document.input_current_a),
        pst=[float(value) for value in document.pst],
        plt=as_float(document.plt),
        dc_percent=as_float(document.dc_percent),
        dmax_percent=as_float(document.dmax_percent),
        dt_ms=as_float(document.dt_ms),
        manual_switching=document.manual_switching,
        single_cycle=document.single_cycle,
        emergency_switching=document.emergency_switching,
    )
    captures = [metered(index, document, files) for index in range(len(document.captures))]
    is_exempt = not at_most(typed.input_current_a, MOST_PHASE_CURRENT_A)
    details: Json = {}
    if captures and not is_exempt:
        findings, notes, pst = _with_captures(document, typed, captures)
    else:
        findings, notes = assess(typed)
        pst = list(typed.pst)
    if is_exempt:
        details["unjudged"] = _unjudged(typed)
    for capture in captures:
        blocking, remarks = shared.file_answers(CLAUSE, capture.number, capture.messages, is_exempt=is_exempt)
        findings += blocking
        notes += remarks
    if captures:
        notes.append(Note(NoteType.RECORD, CLAUSE, shared.Code.NOT_CALIBRATED))
        details["captures"] = [capture.found for capture in captures if capture.found]
    notes += retests.shortfalls(document, findings, notes)
    return Judgement(findings, notes, details, _plot(findings, pst))


def _unjudged(typed: Measured) -> list[Json]:
    """The typed values of an exempt test, for the report. Captures have a table of their own."""
    threshold_percent = typed.dt_threshold_percent
    return [
        {"quantity": quantity, "value": shared.figure(value, 6), "threshold_percent": threshold_percent}
        for quantity, value in highest_values(typed).items()
        if value is not None
    ]


def _with_captures(
    document: FlickerDocument, typed: Measured, captures: Sequence[Metered]
) -> tuple[list[Finding], list[Note], list[float]]:
    """The findings, the notes, and the Pst values to chart."""
    captured = {capture.phase for capture in captures}
    phases = sorted({*captured, *(document.phase_names or (THREE_PHASES if len(captured) == 2 else ()))})
    # Typed values name no phase, so they stand for all.
    typed_suffice = all(finding.verdict is not Verdict.INCOMPLETE for finding in assess(typed)[0])
    candidates, notes, others = [], [], []
    for phase in phases:
        if phase in captured or typed_suffice:
            findings, remarks = _of_phase(typed, [capture for capture in captures if capture.phase == phase])
            candidates += findings
            notes += [note for note in remarks if note not in notes]
        else:
            others.append(Finding(Verdict.INCOMPLETE, CLAUSE, Code.PHASE_MISSING, {"phase": phase}))
    for capture in captures:
        others += shared.incomplete(CLAUSE, capture.number, capture.doubts)
        notes += capture.notes
        if capture.measured:
            # Even a part period, or a capture that is too short to pass, can fail.
            alone = _joined(replace(typed, pst=[], plt=None), [capture.measured])
            judged = assess(alone)[0][1:] + assess(replace(alone, pst=[*alone.pst, capture.last_pst]))[0][:1]
            candidates += [finding for finding in judged if finding.verdict is Verdict.FAIL]
    by_quantity: dict[str, list[Finding]] = {}
    for finding in candidates:
        by_quantity.setdefault(finding.values["quantity"], []).append(finding)
    findings = [
        max(found, key=lambda finding: shared.severity(finding, "value")) for found in by_quantity.values()
    ]
    notes += shared.other_nominals(CLAUSE, document.captures, document.phase_voltage_v)
    notes += shared.shared_channels(CLAUSE, document.captures, "voltage")
    series = [list(typed.pst), *(capture.found["pst"] for capture in captures if capture.measured)]
    return findings + others, notes, max(series, key=lambda pst: max(pst, default=0))


def _of_phase(typed: Measured, captures: Sequence[Metered]) -> tuple[list[Finding], list[Note]]:
    sound = [capture.measured for capture in captures if capture.measured and not capture.doubts]
    joined = _joined(typed, sound)
    findings, notes = assess(joined)
    plt = findings[1]
    for capture in captures:
        # A Plt from elsewhere must not pass over a shorter record whose part period contradicts it.
        if plt.verdict is Verdict.PASS and capture.measured and not typed.single_cycle:
            part = [*capture.measured.pst, capture.last_pst]
            if len(part) <= PST_IN_PLT:
                other = assess(replace(typed, pst=part, plt=plt.values["value"]))[0][1]
                plt = plt if other.verdict is Verdict.PASS else other
    # The series with the worst Plt need not hold the highest Pst. That finding comes first.
    every_pst = [value for source in (typed, *sound) for value in source.pst]
    return [assess(replace(joined, pst=every_pst))[0][0], plt, *findings[2:]], notes


def _joined(typed: Measured, captured: Sequence[Measured]) -> Measured:
    """Separate records are not consecutive, so their Pst values are never strung together."""
    sources = [typed, *captured]

    def highest(name: str) -> float | None:
        return max(
            (value for source in sources if (value := getattr(source, name)) is not None), default=None
        )

    pst = max((source.pst for source in sources), key=lambda series: (worst_plt(series)[0], len(series)))
    known = [] if typed.plt is None else [typed.plt]
    if len(pst) < PST_IN_PLT and not typed.single_cycle:
        known += [worst_plt(source.pst)[0] for source in sources if len(source.pst) >= PST_IN_PLT]
    return replace(
        typed,
        pst=pst,
        plt=max(known, default=None),
        dc_percent=highest("dc_percent"),
        dmax_percent=highest("dmax_percent"),
        dt_ms=highest("dt_ms"),
    )


def _plot(findings: Sequence[Finding], pst: Sequence[float]) -> Json:
    # A chart against limits that do not apply would contradict the verdict.
    judged = any(
        finding.values.get("quantity") == "pst" and "value" in finding.values for finding in findings
    )
    return {"pst": list(pst)} if judged else {}
