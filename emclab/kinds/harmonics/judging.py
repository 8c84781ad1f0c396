"""From a harmonics document to the rules, and from their findings to what is stored."""

import numpy as np

from emclab.kinds.declaration import Files, Judgement
from emclab.kinds.harmonics.documents import HarmonicsDocument
from emclab.kinds.mains import as_float
from emclab.kinds.schema import Json
from emclab.standards.comparing import at_most
from emclab.standards.findings import Finding
from emclab.standards.ydt983.harmonics import Conditions, Reason, assess, switching_spans

_MOST_STEPS = 400
_MOST_RECORDS_A_PHASE = 4


def judge(document: HarmonicsDocument, files: Files) -> Judgement:
    conditions = Conditions(
        harmonic_class=document.harmonic_class,
        input_current_a=float(document.input_current_a),
        active_power_w=as_float(document.active_power_w),
        falls_above_19=document.falls_above_19,
        interval_s=as_float(document.interval_s),
        switching_at_s=[float(at) for at in document.switching_at_s],
        phase_names=document.phase_names or (),
    )
    phases = {phase.name: phase.currents_a for phase in document.phases}
    findings, notes = assess(phases, conditions)
    records = [
        {"phase": name, "order": one["order"], **_steps(values, one["limit_a"], conditions.interval_s)}
        for name in sorted(phases)
        for one in _worst_over_limit(findings, name)
        if isinstance(values := phases[name][one["order"]], list) and conditions.interval_s
    ]
    details = {
        "harmonic_class": conditions.harmonic_class,
        "active_power_w": conditions.active_power_w,
        "threshold_a": conditions.threshold_a,
    }
    spans = [list(span) for span in switching_spans(conditions.switching_at_s)]
    return Judgement(findings, notes, details, {"records": records, "switching_s": spans})


def _worst_over_limit(findings: list[Finding], phase: str) -> list[Json]:
    over = [
        dict(finding.values)
        for finding in findings
        if finding.values.get("phase") == phase
        and finding.code != Reason.IGNORED
        and not at_most(finding.values.get("percent_of_limit", 0), 100)
    ]
    return sorted(over, key=lambda one: -one["percent_of_limit"])[:_MOST_RECORDS_A_PHASE]


def _steps(values: list[float], limit: float, interval_s: float) -> Json:
    """A staircase in % of the limit. Thinning keeps the highest of each stretch, so no peak is lost."""
    starts = np.arange(0, len(values), -(-len(values) // _MOST_STEPS))
    percent = np.maximum.reduceat(np.array(values), starts) * 100 / limit
    edges = np.append(starts, len(values)) * interval_s
    return {"x": np.repeat(edges, 2)[1:-1].round(6).tolist(), "y": np.repeat(percent, 2).round(2).tolist()}
