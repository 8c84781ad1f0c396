"""Decides whether a port needs primary protection, and whether a protector gives it (5.1, 5.2).

Every level is kept under its wave shape, and only looked up by one, so unlike shapes cannot meet.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from emclab.standards.comparisons import at_least, at_most, printed_pair
from emclab.standards.findings import Finding, Verdict
from emclab.standards.ydt2059.exposure import Cause, Surge
from emclab.standards.ydt2059.site import ENTRANCES

CLAUSES = {
    Cause.S1_CONDUCTED: "6.1",
    Cause.S1_INDUCED: "6.2",
    Cause.S2: "6.2",
    Cause.S3: "6.3",
    Cause.S4: "6.4",
}
_IN_LOOP = (Cause.S1_INDUCED, Cause.S2)


class Need(StrEnum):
    """What the port can do by itself."""

    WITHSTANDS = "port_withstands"
    EXCEEDED = "port_exceeded"
    MISSED = "port_missed"
    DOUBTED = "port_doubted"
    DIRECT = "direct_current"
    UNLIKE = "port_unlike"
    UNKNOWN = "port_unknown"
    NO_VALUE = "no_value"
    LEFT_OUT = "left_out"


class Cover(StrEnum):
    """What the protector adds."""

    NONE = "no_protector"
    BEFORE_LOOP = "protector_before_loop"
    OVERLOADED = "protector_overloaded"
    UNLIKE_CURRENT = "protector_unlike_current"
    NO_LIMIT = "protector_no_limit"
    UNLIKE_LIMIT = "protector_unlike_limit"
    LETS_THROUGH = "protector_lets_through"
    REACHES_MISS = "protector_reaches_miss"
    REACHES_DOUBT = "protector_reaches_doubt"
    NO_OWN_WITHSTAND = "protector_no_own_withstand"
    SUFFICES = "protector_suffices"


# The verdict on a surge that the port is not shown to withstand, with no protector in its way.
_UNPROTECTED = {
    Need.EXCEEDED: Verdict.FAIL,
    Need.MISSED: Verdict.FAIL,
    Need.DIRECT: Verdict.FAIL,
    Need.DOUBTED: Verdict.INCONCLUSIVE,
    Need.UNLIKE: Verdict.INCONCLUSIVE,
    Need.UNKNOWN: Verdict.INCOMPLETE,
}


@dataclass(frozen=True)
class Protector:
    at_port: bool
    # Both are by wave shape.
    rated_ka: Mapping[str, float]
    limiting_kv: Mapping[str, float]


@dataclass(frozen=True)
class Misses:
    """The lowest surge that the port missed in a test, in kV, by wave shape."""

    # In a valid run, line to earth.
    certain_kv: Mapping[str, float] = field(default_factory=dict)
    # In any run at all.
    doubted_kv: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class _Decision:
    verdict: Verdict
    cover: Cover
    values: Mapping[str, Any] = field(default_factory=dict)


def reaching(surges: Sequence[Surge], point: str) -> list[Surge]:
    """Return the surges that reach a port at the transition point.

    With no protector, the current at a building's entrance goes on to the port.
    """
    entrance = ENTRANCES.get(point)
    from_entrance = [
        surge for surge in surges if surge.point == entrance and surge.cause == Cause.S1_CONDUCTED
    ]
    at_point = [surge for surge in surges if surge.point == point]
    return from_entrance + at_point


def compare(
    surge: Surge,
    withstand_kv: Mapping[str, float],
    protector: Protector | None,
    left_out: Collection[str],
    misses: Misses | None = None,
) -> Finding:
    """Judge whether the port, with any protector, is enough for the surge (YD/T 2059, 5.1 and 5.2).

    `withstand_kv` is by wave shape. `left_out` holds the sources of damage that are not judged, such as "s1".
    """
    misses = misses or Misses()
    # A direct current has no voltage wave.
    wave = surge.voltage_wave or ""
    kv = None if surge.kv is None else max(surge.kv, surge.measured_kv)
    ka = None if surge.ka is None else max(surge.ka, surge.measured_ka)
    rated_ka = protector.rated_ka.get(surge.current_wave or "") if protector else None
    values: dict[str, Any] = {
        "cause": surge.cause.value,
        "point": surge.point,
        "place": "port" if surge.cause in _IN_LOOP else ENTRANCES.get(surge.point, surge.point),
        "voltage_wave": surge.voltage_wave,
        "current_wave": surge.current_wave,
        "port_waves": list(withstand_kv),
    }
    values["kv"], values["withstand_kv"] = _format_pair(kv, withstand_kv.get(wave))
    values["ka"], values["rated_ka"] = _format_pair(ka, rated_ka)

    def finding(verdict: Verdict, need: Need, cover: Cover | None = None) -> Finding:
        codes = {"need": need.value, "cover": cover.value if cover else None}
        deciding_code = cover or need
        return Finding(verdict, CLAUSES[surge.cause], deciding_code.value, values | codes)

    if surge.cause.source in left_out:
        return finding(Verdict.NOT_APPLICABLE, Need.LEFT_OUT)
    if ka is None:
        return finding(Verdict.INCONCLUSIVE, Need.NO_VALUE)

    need = _judge_port(kv, wave, withstand_kv, misses)
    if need is Need.MISSED:
        values["missed_kv"] = misses.certain_kv[wave]
    elif need is Need.DOUBTED:
        values["missed_kv"] = misses.doubted_kv[wave]

    is_in_the_way = protector is not None and (protector.at_port or surge.cause not in _IN_LOOP)
    # A protector in the surge's way takes its current, however strong the port is.
    if is_in_the_way and rated_ka is not None and not at_most(ka, rated_ka):
        return finding(Verdict.FAIL, need, Cover.OVERLOADED)
    if need is Need.WITHSTANDS:
        return finding(Verdict.PASS, need)
    if protector is None:
        return finding(_UNPROTECTED[need], need, Cover.NONE)
    if not is_in_the_way:
        return finding(_UNPROTECTED[need], need, Cover.BEFORE_LOOP)

    limiting_kv = _limits_for_wave(protector, wave)
    decision = _find_let_through(limiting_kv, kv, withstand_kv, misses)
    if decision is None:
        if rated_ka is None:
            return finding(Verdict.INCONCLUSIVE, need, Cover.UNLIKE_CURRENT)
        if not protector.limiting_kv or not withstand_kv:
            return finding(Verdict.INCOMPLETE, need, Cover.NO_LIMIT)
        decision = _judge_limits(limiting_kv, wave, withstand_kv, misses)
    values.update(decision.values)
    return finding(decision.verdict, need, decision.cover)


def _limits_for_wave(protector: Protector, surge_wave: str) -> dict[str, float]:
    """Return the limiting voltages that must hold: the one of the surge's wave, or for a current all."""
    if not surge_wave:
        return dict(protector.limiting_kv)
    if surge_wave in protector.limiting_kv:
        return {surge_wave: protector.limiting_kv[surge_wave]}
    return {}


def _judge_port(kv: float | None, wave: str, withstand_kv: Mapping[str, float], misses: Misses) -> Need:
    if kv is None:
        return Need.DIRECT
    if wave in withstand_kv and not at_most(kv, withstand_kv[wave]):
        return Need.EXCEEDED
    if wave in misses.certain_kv and at_least(kv, misses.certain_kv[wave]):
        return Need.MISSED
    if wave in misses.doubted_kv and at_least(kv, misses.doubted_kv[wave]):
        return Need.DOUBTED
    if wave in withstand_kv:
        return Need.WITHSTANDS
    if withstand_kv:
        return Need.UNLIKE
    return Need.UNKNOWN


def _find_let_through(
    limiting_kv: Mapping[str, float], kv: float | None, withstand_kv: Mapping[str, float], misses: Misses
) -> _Decision | None:
    """Return a failure if the protector passes more than the port withstands, or as much as it missed."""
    for wave, limit_kv in limiting_kv.items():
        # A surge below the limiting voltage passes as it is.
        passed_kv = limit_kv if kv is None else min(limit_kv, kv)
        need = _judge_port(passed_kv, wave, withstand_kv, misses)
        if need is Need.EXCEEDED:
            values = _limit_values(wave, limit_kv, withstand_kv[wave])
            return _Decision(Verdict.FAIL, Cover.LETS_THROUGH, values)
        if need is Need.MISSED:
            values = _limit_values(wave, limit_kv, misses.certain_kv[wave])
            return _Decision(Verdict.FAIL, Cover.REACHES_MISS, values)
    return None


def _judge_limits(
    limiting_kv: Mapping[str, float], surge_wave: str, withstand_kv: Mapping[str, float], misses: Misses
) -> _Decision:
    """Decide whether a protector that is not known to let too much through is shown to be enough."""
    unknown_waves = [wave for wave in limiting_kv if wave not in withstand_kv]
    if len(unknown_waves) == len(limiting_kv):
        return _Decision(Verdict.INCONCLUSIVE, Cover.UNLIKE_LIMIT)
    if unknown_waves:
        return _Decision(Verdict.INCONCLUSIVE, Cover.NO_OWN_WITHSTAND, {"limit_waves": unknown_waves})
    highest_wave = max(limiting_kv, key=lambda wave: limiting_kv[wave])
    for missed_wave, missed_kv in misses.doubted_kv.items():
        if surge_wave and surge_wave != missed_wave:
            continue
        # Where the protector gives no voltage for the shape that was missed, its highest may be reached.
        wave = missed_wave if missed_wave in limiting_kv else highest_wave
        if at_least(limiting_kv[wave], missed_kv):
            values = _limit_values(wave, limiting_kv[wave], missed_kv)
            values["missed_wave"] = missed_wave
            return _Decision(Verdict.INCONCLUSIVE, Cover.REACHES_DOUBT, values)
    closest_wave = max(limiting_kv, key=lambda wave: limiting_kv[wave] / withstand_kv[wave])
    values = _limit_values(closest_wave, limiting_kv[closest_wave], withstand_kv[closest_wave])
    return _Decision(Verdict.PASS, Cover.SUFFICES, values)


def _limit_values(wave: str, limit_kv: float, port_kv: float) -> dict[str, Any]:
    limit_text, port_text = _format_pair(limit_kv, port_kv)
    return {"limit_wave": wave, "limit_kv": limit_text, "port_kv": port_text}


def _format_pair(value: float | None, limit: float | None) -> tuple[str | None, str | None]:
    """Return a value and its limit as they are printed. With no value, the limit is not printed either."""
    if value is None:
        return None, None
    if limit is None:
        value_text, _same_text = printed_pair(value, value, digits=3)
        return value_text, None
    return printed_pair(value, limit, digits=3)
