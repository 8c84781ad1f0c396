"""What the form for the next run comes filled with: the standard's procedure, and never an observation."""

from dataclasses import replace

from emclab.kinds.immunity.documents import ImmunityDocument
from emclab.kinds.schema import Json
from emclab.standards.findings import Finding
from emclab.standards.ydt983.immunity import procedure
from emclab.standards.ydt983.immunity.assessment import Reason, judge_rows, required_rows
from emclab.standards.ydt983.immunity.coverage import required_paths
from emclab.standards.ydt983.immunity.faces import FACES
from emclab.standards.ydt983.immunity.requirements import unrepeated_discharges
from emclab.standards.ydt983.immunity.runs import Climate
from emclab.standards.ydt983.immunity.table9 import SPAN_MHZ, Phenomenon, Row, surge_waveform

# With steps of 1 %, this also keeps within the standard's sweep rate.
DWELL_S = 3
# All the paths of a three-phase port, and few enough to fit a test point's text.
_MOST_PATHS = 6
_FULL_INTERRUPTION_PERCENT = 100
_VALID_CLIMATE = Climate(temperature_c=23, humidity_percent=45, pressure_kpa=101)
# Findings that a further run can settle.
_OPEN_REASONS = (
    Reason.NEEDS_RUN,
    Reason.NEEDS_SWEEP,
    Reason.NEEDS_FACES,
    Reason.NEEDS_LINES,
    Reason.NEEDS_ANGLES,
    Reason.INVALID,
)


def next_run(document: ImmunityDocument) -> Json:
    """Return a run for what the first open row still lacks, or for the first row if none is open."""
    # No further run mends the climate or the function check, so neither keeps a row open.
    test = replace(document.test, climate=_VALID_CLIMATE, works_before=None)
    if missed_discharges := unrepeated_discharges(test):
        discharge = missed_discharges[0]
        return run_for(document, discharge) | {"point": discharge.point}
    rows = [*required_rows(test), *required_rows(test, document.customer_rows)]
    for row, finding in zip(rows, judge_rows(test, rows), strict=False):
        if finding.code in _OPEN_REASONS:
            return run_for(document, row) | _narrow_to_gap(finding)
    return run_for(document, rows[0] if rows else None)


def _narrow_to_gap(finding: Finding) -> Json:
    """Return the fields that narrow a run to the lines, or to the first span, that the finding lacks."""
    if paths := finding.values.get("paths"):
        return {"point": ", ".join(paths[:_MOST_PATHS])}
    gaps = finding.values.get("unswept")
    if not gaps:
        return {}
    gap = gaps[0]
    fields = {"start_mhz": gap["start_mhz"], "stop_mhz": gap["stop_mhz"]}
    # A face that has no name yet cannot be proposed, so all four are.
    if gap["face"]:
        fields["point"] = gap["face"]
        fields["faces"] = 1
    return fields


def run_for(document: ImmunityDocument, row: Row | None) -> Json:
    """Return one run that covers the whole row, by the procedure of 7.4.

    It has fields of every phenomenon. The form leaves out those that its own lacks.
    """
    test = document.test
    phenomenon = Phenomenon(document.phenomenon)
    run: Json = {
        "polarity": "both",
        "duration_s": procedure.EFT_DURATION_S,
        "waveform": surge_waveform(test.port),
        "am_percent": procedure.AM_PERCENT,
        "am_khz": procedure.AM_KHZ,
        "step_percent": procedure.STEP_PERCENT,
        "dwell_s": DWELL_S,
        "faces": FACES,
        "phase_angles": [0, 90, 180, 270] if phenomenon is Phenomenon.SURGE else [0],
    }
    if document.three_phase:
        run["method"] = "phase_by_phase"
    if phenomenon in procedure.REPEATS:
        run["count"], run["interval_s"] = procedure.REPEATS[phenomenon]
    if phenomenon in SPAN_MHZ:
        span_mhz = SPAN_MHZ[phenomenon]
        if row and row.span_mhz:
            span_mhz = row.span_mhz
        run["start_mhz"], run["stop_mhz"] = span_mhz
    if row is None:
        return run
    if test.is_mains_surge:
        path_names = ["-".join(path) for path in required_paths(test, row)]
        run["point"] = ", ".join(path_names[:_MOST_PATHS])
    # "Over 95 %" has no least value, and generators drop to zero.
    run["level"] = row.level if row.is_level(row.level) else _FULL_INTERRUPTION_PERCENT
    run["coupling"] = row.coupling
    run["application"] = row.application or "direct"
    run["periods"] = row.periods
    return run
