"""What is known of the port in each wave shape: what it withstands, and what it has missed."""

from dataclasses import dataclass, field

from emclab.kinds.lightning.documents import Miss, Study, Tested
from emclab.kinds.lightning.reasons import Remark
from emclab.kinds.lightning.withstand import COUPLING
from emclab.kinds.schema import plain
from emclab.standards.comparisons import at_least
from emclab.standards.findings import Deviation, Finding, Note, NoteType, Verdict
from emclab.standards.ydt2059.protection import Misses

_MISS_REMARKS = {"valid": Remark.VALID_MISS, "invalid": Remark.INVALID_MISS, "harm": Remark.HARM}


@dataclass
class PortLevels:
    misses: Misses
    withstand_kv: dict[str, float] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def port_levels(study: Study, tested: Tested | None, modes: int) -> PortLevels:
    """Return the port's misses and its withstand, with the findings and notes that explain them.

    In each wave shape, the withstand is the higher of what is tested and what is stated, unless a test
    refutes that.
    """
    port = PortLevels(_lowest_misses(tested))
    # The lowest line-to-earth miss in each wave shape, valid or not.
    refuting_kv: dict[str, float] = {}
    if tested:
        for miss in tested.every_miss:
            port.notes.append(Note(NoteType.RECORD, "5.1", _MISS_REMARKS[miss.sign].value, plain(miss)))
            if miss.refutes_withstand:
                _lower_to_miss(refuting_kv, miss, tested.waveform)
        _add_tested_withstand(port, tested, modes, refuting_kv.get(tested.waveform))
    for wave, kv in study.stated.by_wave.items():
        _add_stated_withstand(port, wave, kv, refuting_kv)
    return port


def _lowest_misses(tested: Tested | None) -> Misses:
    certain_kv: dict[str, float] = {}
    doubted_kv: dict[str, float] = {}
    if tested:
        for miss in tested.every_miss:
            _lower_to_miss(doubted_kv, miss, tested.waveform)
            # Between lines, a surge to earth gives some part of its voltage, but no formula says which.
            if miss.coupling == COUPLING and miss.sign == "valid":
                _lower_to_miss(certain_kv, miss, miss.waveform)
    return Misses(certain_kv, doubted_kv)


def _lower_to_miss(lowest_kv: dict[str, float], miss: Miss, other_wave: str) -> None:
    """Lower the levels of the miss's own wave shape and of `other_wave` to that of the miss.

    A miss with the wrong wave shape leaves a doubt in the port's own shape too.
    """
    for wave in (miss.waveform, other_wave):
        lowest_kv[wave] = min(miss.kv, lowest_kv.get(wave, miss.kv))


def _add_tested_withstand(port: PortLevels, tested: Tested, modes: int, missed_kv: float | None) -> None:
    kv = tested.withstood_kv
    is_refuted = kv is not None and missed_kv is not None and at_least(kv, missed_kv)
    if not kv or tested.tests < modes or is_refuted:
        port.notes.append(Note(NoteType.RECORD, "5.1", Remark.NOT_SHOWN.value))
        return
    port.withstand_kv[tested.waveform] = kv
    values = {"tests": tested.tests, "waveform": tested.waveform, "withstood_kv": kv}
    port.notes.append(Note(NoteType.RECORD, "5.1", Remark.TESTED.value, values))


def _add_stated_withstand(port: PortLevels, wave: str, kv: float, refuting_kv: dict[str, float]) -> None:
    values = {"stated_kv": kv, "waveform": wave}
    if wave in refuting_kv and at_least(kv, refuting_kv[wave]):
        refuted_values = values | {"missed_kv": refuting_kv[wave]}
        port.findings.append(Finding(Verdict.INCONCLUSIVE, "5.1", Remark.REFUTED.value, refuted_values))
        return
    if kv <= port.withstand_kv.get(wave, 0):
        return
    port.withstand_kv[wave] = kv
    port.notes.append(Note(NoteType.RECORD, "5.1", Remark.STATED.value, values))
    for missed_wave, missed_kv in port.misses.doubted_kv.items():
        if missed_wave != wave and at_least(kv, missed_kv):
            miss_values = values | {"missed_kv": missed_kv, "missed_wave": missed_wave}
            port.notes.append(Deviation("5.1", Remark.STATED_OVER_MISS.value, miss_values))
