"""Checks the customer's claims that shape the test plan. The standard is silent: these rules are ours."""

import math
import re
import unicodedata
from enum import StrEnum

from emclab.standards.comparisons import at_least, at_most
from emclab.standards.findings import Deviation, Finding, Verdict
from emclab.standards.ydt983.eut import MOST_PHASE_CURRENT_A, EutFacts, PortFacts, PortType

# A rectifier with no power factor correction draws about this share of its apparent power.
POOR_POWER_FACTOR = 0.6
MOST_CURRENT_RATIO = 2
# Ratings are rounded, and a unit with a range of voltages may state its current at another one.
LEAST_CURRENT_RATIO = 0.8
# "Protective earth wire" is split into three lines, none of which is a live conductor.
_NO_CONDUCTOR = re.compile(
    r"P?E\d?|F?G|GND|EARTH(ING)?|GROUND(ING)?|CHASSIS|SHIELD|PROTECTIVE|WIRE|CONDUCTOR|.*地线?|机壳|屏蔽层?"
)
_SAME_CONDUCTOR = {
    **dict.fromkeys(("LIVE", "LINE", "PHASE", "L线", "火线", "相线"), "L"),
    **dict.fromkeys(("PEN", "NEUTRAL", "N线", "零线", "中线", "中性线"), "N"),
}


class Reason(StrEnum):
    TOO_FEW_LINES = "too_few_lines"
    TOO_FEW_PHASES = "too_few_phases"
    ONE_DC_LINE = "one_dc_line"
    CURRENT_TOO_HIGH = "rated_current_too_high"
    CURRENT_OVER_16_A = "rated_current_over_16_a"
    CURRENT_TOO_LOW = "rated_current_too_low"
    NO_OUTPUT = "no_output_port"


def words_of(typed: str) -> list[str]:
    return re.findall(r"[^\s,;、]+", unicodedata.normalize("NFKC", typed).replace("−", "-"))


def split_lines(typed: str) -> list[str]:
    """Return the lines that a text names.

    A comma, a space, a slash, or a + between two names separates them.
    """
    lines = []
    # "L + N" names two lines; "+ -" does too.
    for word in words_of(re.sub(r"(?<=\w)\s+[+＋]\s+(?=\w)", ",", typed)):
        if word in ("+-", "-+", "±"):
            lines += ["+", "-"]
        else:
            lines += re.split(r"[/\\|&]|(?<=\w)\+(?=\w)", word)
    return [line for line in lines if line]


def has_output(eut: EutFacts) -> bool:
    """Whether the EUT has an external output. A supply does, and it is tested too (5.5.1.5, 7.1.2)."""
    return any(port.is_output and not port.internal for port in eut.ports)


def missing_lines(eut: EutFacts) -> list[Finding]:
    """Return a finding for each AC port that names too few lines (YD/T 983, 5.5.1.2).

    An AC port has at least two lines beside earth, and a three-phase input has three phases.
    """
    ac_ports = _external_ports(eut, PortType.AC_POWER)
    inputs = [port for port in ac_ports if not port.is_output]
    # Beside its three-phase input, a unit may have a single-phase one.
    has_three_phase_input = any(len(_phases(port)) >= 3 for port in inputs)
    findings = []
    for port in ac_ports:
        if eut.phases == 3 and port in inputs and not has_three_phase_input:
            reason = Reason.TOO_FEW_PHASES
        elif len(_conductors(port)) < 2:
            reason = Reason.TOO_FEW_LINES
        else:
            continue
        values = {"port_name": port.name, "lines": list(port.lines)}
        findings.append(Finding(Verdict.INCOMPLETE, "5.5.1.2", reason.value, values))
    return findings


def line_deviations(eut: EutFacts) -> list[Deviation]:
    """Return a deviation for each DC port with fewer than two lines (YD/T 983, 5.5.1.2).

    Its return may be earthed, but a person has to say so.
    """
    deviations = []
    for port in _external_ports(eut, PortType.DC_POWER):
        if len(_conductors(port)) < 2:
            values = {"port_name": port.name, "lines": list(port.lines)}
            deviations.append(Deviation("5.5.1.2", Reason.ONE_DC_LINE.value, values))
    return deviations


def expected_current_a(eut: EutFacts) -> float:
    """The input current, in A per phase, that the rated power and voltage imply.

    It is P/(0.6·U) for AC, divided by √3 for three phases, and P/U for DC.
    """
    current_a = float(eut.input_power_w / eut.input_voltage_v)
    if not _has_ac_input(eut):
        return current_a
    if eut.phases == 3:
        current_a /= math.sqrt(3)
    return current_a / POOR_POWER_FACTOR


def least_current_a(eut: EutFacts) -> float:
    """The least current, in A per phase, that can carry the rated power, even if U is a phase voltage."""
    phases = eut.phases if _has_ac_input(eut) else 1
    return float(eut.input_power_w / eut.input_voltage_v) / phases


def rating_deviations(eut: EutFacts) -> list[Deviation]:
    """Return a deviation if the rated current does not fit the rated power and voltage.

    A rating over 16 A removes three tests (YD/T 983, 6.1, 6.2, 7.4.6), and too low a one allows a light load.
    """
    if not (eut.input_power_w and eut.input_voltage_v and eut.input_current_a):
        return []
    rated_a, implied_a = float(eut.input_current_a), expected_current_a(eut)
    if not at_most(rated_a, MOST_PHASE_CURRENT_A) and at_most(implied_a, MOST_PHASE_CURRENT_A):
        reason = Reason.CURRENT_OVER_16_A
    elif not at_most(rated_a, MOST_CURRENT_RATIO * implied_a):
        reason = Reason.CURRENT_TOO_HIGH
    elif not at_least(rated_a, LEAST_CURRENT_RATIO * least_current_a(eut)):
        reason = Reason.CURRENT_TOO_LOW
        implied_a = least_current_a(eut)
    else:
        return []
    values = {
        "rated_a": rated_a,
        "implied_a": round(implied_a, 2),
        "power_w": float(eut.input_power_w),
        "voltage_v": float(eut.input_voltage_v),
    }
    return [Deviation("6.1", reason.value, values)]


def _external_ports(eut: EutFacts, port_type: PortType) -> list[PortFacts]:
    return [port for port in eut.ports if port.type is port_type and not port.internal]


def _has_ac_input(eut: EutFacts) -> bool:
    return any(not port.is_output for port in _external_ports(eut, PortType.AC_POWER))


def _conductors(port: PortFacts) -> set[str]:
    names = [line.upper() for line in port.lines]
    return {_SAME_CONDUCTOR.get(name, name) for name in names if not _NO_CONDUCTOR.fullmatch(name)}


def _phases(port: PortFacts) -> set[str]:
    return _conductors(port) - {"N"}
