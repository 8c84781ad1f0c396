"""Whether a port needs primary protection, and whether a protector gives it (5.1, 5.2).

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
    rated_ka: Mapping[str, float]
    limiting_kv: Mapping[str, float]


@dataclass(frozen=True)
class Misses:
    """By wave shape, the lowest surge that the port missed in a test."""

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
    """With no protector, the current at a building's entrance goes on to the port."""
    at_entrance = (ENTRANCES.get(point), Cause.S1_CONDUCTED)
    entering = [surge for surge in surges if (surge.point, surge.cause) == at_entrance]
    return entering + [surge for surge in surges if surge.point == point]


def compare(
    surge: Surge,
    withstand_kv: Mapping[str, float],
    protector: Protector | None,
    left_out: Collection[str],
    misses: Misses | None = None,
) -> Finding:
    misses, wave = misses or Misses(), surge.voltage_wave or ""
    kv = None if surge.kv is None else max(surge.kv, surge.measured_kv)
    ka = None if surge.ka is None else max(surge.ka, surge.measured_ka)
    rated = protector.rated_ka.get(surge.current_wave or "") if protector else None
    values: dict[str, Any] = {
        "cause": surge.cause.value,
        "point": surge.point,
        "place": "port" if surge.cause in _IN_LOOP else ENTRANCES.get(surge.point, surge.point),
        "voltage_wave": surge.voltage_wave,
        "current_wave": surge.current_wave,
        "port_waves": list(withstand_kv),
        **_printed("kv", kv, "withstand_kv", withstand_kv.get(wave)),
        **_printed("ka", ka, "rated_ka", rated),
    }

    def finding(verdict: Verdict, need: Need, cover: Cover | None = None) -> Finding:
        codes = {"need": need.value, "cover": cover and cover.value}
        return Finding(verdict, CLAUSES[surge.cause], (cover or need).value, values | codes)

    if surge.cause.source in left_out:
        return finding(Verdict.NOT_APPLICABLE, Need.LEFT_OUT)
    if ka is None:
        return finding(Verdict.INCONCLUSIVE, Need.NO_VALUE)
    need = _need(kv, wave, withstand_kv, misses)
    if need in (Need.MISSED, Need.DOUBTED):
        values["missed_kv"] = (misses.certain_kv if need is Need.MISSED else misses.doubted_kv)[wave]
    in_the_way = protector is not None and (protector.at_port or surge.cause not in _IN_LOOP)
    # A protector in the surge's way takes its current, however strong the port is.
    if in_the_way and rated is not None and not at_most(ka, rated):
        return finding(Verdict.FAIL, need, Cover.OVERLOADED)
    if need is Need.WITHSTANDS:
        return finding(Verdict.PASS, need)
    if protector is None or not in_the_way:
        return finding(_UNPROTECTED[need], need, Cover.BEFORE_LOOP if protector else Cover.NONE)
    # A direct current has no voltage wave: there, the limiting voltage must hold in each of its shapes.
    limiting_kv = {name: limit for name, limit in protector.limiting_kv.items() if wave in ("", name)}
    decision = _let_through(limiting_kv, kv, withstand_kv, misses)
    if decision is None and rated is None:
        decision = _Decision(Verdict.INCONCLUSIVE, Cover.UNLIKE_CURRENT)
    if decision is None and not (protector.limiting_kv and withstand_kv):
        decision = _Decision(Verdict.INCOMPLETE, Cover.NO_LIMIT)
    if decision is None:
        decision = _limited(limiting_kv, wave, withstand_kv, misses)
    values |= decision.values
    return finding(decision.verdict, need, decision.cover)


def _need(kv: float | None, wave: str, withstand_kv: Mapping[str, float], misses: Misses) -> Need:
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
    return Need.UNLIKE if withstand_kv else Need.UNKNOWN


def _let_through(
    limiting_kv: Mapping[str, float], kv: float | None, withstand_kv: Mapping[str, float], misses: Misses
) -> _Decision | None:
    """A failure, if the protector passes more than the port withstands, or as much as it has missed."""
    for wave, limit in limiting_kv.items():
        # A surge below the limiting voltage passes as it is.
        need = _need(limit if kv is None else min(limit, kv), wave, withstand_kv, misses)
        if need is Need.EXCEEDED:
            return _Decision(Verdict.FAIL, Cover.LETS_THROUGH, _beside(wave, limit, withstand_kv[wave]))
        if need is Need.MISSED:
            return _Decision(Verdict.FAIL, Cover.REACHES_MISS, _beside(wave, limit, misses.certain_kv[wave]))
    return None


def _limited(
    limiting_kv: Mapping[str, float], surge_wave: str, withstand_kv: Mapping[str, float], misses: Misses
) -> _Decision:
    """Whether a protector that is not known to let too much through is shown to be enough."""
    unknown = [wave for wave in limiting_kv if wave not in withstand_kv]
    if len(unknown) == len(limiting_kv):
        return _Decision(Verdict.INCONCLUSIVE, Cover.UNLIKE_LIMIT)
    if unknown:
        return _Decision(Verdict.INCONCLUSIVE, Cover.NO_OWN_WITHSTAND, {"limit_waves": unknown})
    highest = max(limiting_kv, key=lambda wave: limiting_kv[wave])
    for missed_wave, missed_kv in misses.doubted_kv.items():
        # Where the protector gives no voltage for the shape that was missed, its highest may be reached.
        wave = missed_wave if missed_wave in limiting_kv else highest
        if surge_wave in ("", missed_wave) and at_least(limiting_kv[wave], missed_kv):
            values = _beside(wave, limiting_kv[wave], missed_kv) | {"missed_wave": missed_wave}
            return _Decision(Verdict.INCONCLUSIVE, Cover.REACHES_DOUBT, values)
    wave = max(limiting_kv, key=lambda wave: limiting_kv[wave] / withstand_kv[wave])
    return _Decision(Verdict.PASS, Cover.SUFFICES, _beside(wave, limiting_kv[wave], withstand_kv[wave]))


def _beside(wave: str, limit_kv: float, port_kv: float) -> dict[str, Any]:
    return {"limit_wave": wave, **_printed("limit_kv", limit_kv, "port_kv", port_kv)}


def _printed(name: str, value: float | None, limit_name: str, limit: float | None) -> dict[str, str | None]:
    if value is None:
        return {name: None, limit_name: None}
    texts = printed_pair(value, value if limit is None else limit, 3)
    return {name: texts[0], limit_name: None if limit is None else texts[1]}
