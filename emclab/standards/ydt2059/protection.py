"""Whether a port needs primary protection, and whether a protector gives it (5.1, 5.2).

Every level is kept under its wave shape, and only looked up by one, so unlike shapes cannot meet.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from emclab.standards.comparing import at_most, printed_pair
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
    SUFFICES = "protector_suffices"


@dataclass(frozen=True)
class Protector:
    at_port: bool
    rated_ka: Mapping[str, float]
    limiting_kv: Mapping[str, float]


def reaching(surges: Sequence[Surge], point: str) -> list[Surge]:
    """With no protector, the current at a building's entrance goes on to the port."""
    entering = [one for one in surges if (one.point, one.cause) == (ENTRANCES.get(point), Cause.S1_CONDUCTED)]
    return entering + [one for one in surges if one.point == point]


def compare(
    surge: Surge, withstand_kv: Mapping[str, float], protector: Protector | None, left_out: Collection[str]
) -> Finding:
    kv = None if surge.kv is None else max(surge.kv, surge.measured_kv)
    ka = None if surge.ka is None else max(surge.ka, surge.measured_ka)
    withstand = withstand_kv.get(surge.voltage_wave or "")
    rated = protector.rated_ka.get(surge.current_wave or "") if protector else None
    values: dict[str, Any] = {
        "cause": surge.cause.value,
        "point": surge.point,
        "place": "port" if surge.cause in _IN_LOOP else ENTRANCES.get(surge.point, surge.point),
        "voltage_wave": surge.voltage_wave,
        "current_wave": surge.current_wave,
        "port_waves": list(withstand_kv),
        **_printed("kv", kv, "withstand_kv", withstand),
        **_printed("ka", ka, "rated_ka", rated),
    }

    def finding(verdict: Verdict, need: Need, cover: Cover | None = None) -> Finding:
        codes = {"need": need.value, "cover": cover and cover.value}
        return Finding(verdict, CLAUSES[surge.cause], (cover or need).value, values | codes)

    if surge.cause.source in left_out:
        return finding(Verdict.NOT_APPLICABLE, Need.LEFT_OUT)
    if ka is None:
        return finding(Verdict.INCONCLUSIVE, Need.NO_VALUE)
    need = _need(kv, withstand, withstand_kv)
    in_the_way = protector is not None and (protector.at_port or surge.cause not in _IN_LOOP)
    # A protector in the surge's way takes its current, however strong the port is.
    if in_the_way and rated is not None and not at_most(ka, rated):
        return finding(Verdict.FAIL, need, Cover.OVERLOADED)
    if need is Need.WITHSTANDS:
        return finding(Verdict.PASS, need)
    if protector is None or not in_the_way:
        open_ = {Need.UNLIKE: Verdict.INCONCLUSIVE, Need.UNKNOWN: Verdict.INCOMPLETE}
        return finding(open_.get(need, Verdict.FAIL), need, Cover.BEFORE_LOOP if protector else Cover.NONE)

    # A direct current has no voltage wave: there, every shape that protector and port share must hold.
    shared = [
        wave for wave in protector.limiting_kv if wave in withstand_kv and surge.voltage_wave in (None, wave)
    ]
    if shared:
        wave = max(shared, key=lambda wave: protector.limiting_kv[wave] / withstand_kv[wave])
        limit, port = protector.limiting_kv[wave], withstand_kv[wave]
        values |= {"limit_wave": wave, **_printed("limit_kv", limit, "port_kv", port)}
        if not at_most(limit, port):
            return finding(Verdict.FAIL, need, Cover.LETS_THROUGH)
    if rated is None:
        return finding(Verdict.INCONCLUSIVE, need, Cover.UNLIKE_CURRENT)
    if not protector.limiting_kv or not withstand_kv:
        return finding(Verdict.INCOMPLETE, need, Cover.NO_LIMIT)
    if not shared:
        return finding(Verdict.INCONCLUSIVE, need, Cover.UNLIKE_LIMIT)
    return finding(Verdict.PASS, need, Cover.SUFFICES)


def _need(kv: float | None, withstand: float | None, withstand_kv: Mapping[str, float]) -> Need:
    if kv is None:
        return Need.DIRECT
    if withstand is None:
        return Need.UNLIKE if withstand_kv else Need.UNKNOWN
    return Need.WITHSTANDS if at_most(kv, withstand) else Need.EXCEEDED


def _printed(name: str, value: float | None, limit_name: str, limit: float | None) -> dict[str, str | None]:
    if value is None:
        return {name: None, limit_name: None}
    texts = printed_pair(value, value if limit is None else limit, 3)
    return {name: texts[0], limit_name: None if limit is None else texts[1]}
