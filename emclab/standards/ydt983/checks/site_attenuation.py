"""A site is valid when its attenuation is within 4 dB of the ideal (5.5.2.3, Annex A)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from typing import Any

import numpy as np

from emclab.standards.comparisons import at_least, at_most, within
from emclab.standards.findings import Deviation, Finding, Note, NoteType, Verdict
from emclab.standards.rounding import hundredths
from emclab.standards.ydt983.checks.ideal_site import MISPRINTS, TABLE_MHZ, Floats, ideal_db
from emclab.standards.ydt983.checks.sweeps import POLARISATIONS, gap_values, gaps, worst_failures

CLAUSE = "5.5.2.3"
BAND_MHZ = (30.0, 1000.0)
TOLERANCE_DB = 4.0
SWEEPS_OF_ALTERNATIVE_SITE = 4
HORIZONTAL_HEIGHTS_M = (1.0, 2.0)
_ANNEX = {"V": "A1.1", "H": "A1.2"}

_STEPS = [high - low for low, high in pairwise(TABLE_MHZ)]
# By frequency of Table A1, the smaller of the table's steps beside it.
_FINEST_STEP = dict(zip(TABLE_MHZ, map(min, [_STEPS[0], *_STEPS], [*_STEPS, _STEPS[-1]]), strict=True))


class Reason(StrEnum):
    WITHIN = "within"
    OUTSIDE = "outside"
    GAP = "gap"
    NO_POLARISATION = "no_polarisation"
    TOO_FEW_SWEEPS = "too_few_sweeps"
    NO_HEIGHT = "no_height"


class Remark(StrEnum):
    MISPRINT = "misprint"
    MODEL = "model"
    OUT_OF_BAND = "out_of_band"
    FEW_POSITIONS = "few_positions"


@dataclass(frozen=True)
class Sweep:
    polarisation: str
    tx_height_m: float
    position: str
    frequency_mhz: Sequence[float]
    nsa_db: Sequence[float]

    @property
    def place(self) -> dict[str, Any]:
        return {"polarisation": self.polarisation, "tx_height_m": self.tx_height_m, "position": self.position}


@dataclass(frozen=True, eq=False)
class Compared:
    """The points of a sweep that lie in the band, in rising order, rounded to 0.01 dB."""

    sweep: Sweep
    frequency_mhz: Floats
    nsa_db: Floats
    ideal_db: Floats
    deviation_db: Floats
    modelled: int

    def point(self, at: int) -> dict[str, Any]:
        names = ("frequency_mhz", "nsa_db", "ideal_db", "deviation_db")
        return self.sweep.place | {name: float(getattr(self, name)[at]) for name in names}

    @property
    def worst_first(self) -> list[int]:
        return [int(at) for at in np.argsort(-np.abs(self.deviation_db), kind="stable")]


def assess(
    distance_m: float, sweeps: Sequence[Sweep], alternative_site: bool = False
) -> tuple[list[Finding], list[Note], list[Compared]]:
    sweeps = _joined(sweeps)
    compared = [_compared(distance_m, sweep) for sweep in sweeps]
    findings = [finding for one in compared for finding in _findings(one)]
    notes = _notes(distance_m, compared)
    for polarisation in POLARISATIONS:
        heights = Counter(sweep.tx_height_m for sweep in sweeps if sweep.polarisation == polarisation)
        values = {"polarisation": polarisation}
        if not heights:
            findings.append(Finding(Verdict.INCOMPLETE, CLAUSE, Reason.NO_POLARISATION, values))
        elif alternative_site:
            lacking = _lacking(polarisation, heights)
            findings += lacking
            if not lacking and not _as_annex_draws(polarisation, heights):
                notes.append(Deviation(_ANNEX[polarisation], Remark.FEW_POSITIONS, values))
    return findings, notes, compared


def _joined(sweeps: Sequence[Sweep]) -> list[Sweep]:
    """One place is one sweep, though it was repeated or took two antennas. Every point is kept."""
    by_place: dict[tuple[str, float, str], list[Sweep]] = {}
    for sweep in sweeps:
        position = " ".join(sweep.position.casefold().split()).replace("center", "centre")
        by_place.setdefault((sweep.polarisation, sweep.tx_height_m, position), []).append(sweep)
    return [
        Sweep(
            **parts[0].place,
            frequency_mhz=[mhz for part in parts for mhz in part.frequency_mhz],
            nsa_db=[db for part in parts for db in part.nsa_db],
        )
        for parts in by_place.values()
    ]


def _compared(distance_m: float, sweep: Sweep) -> Compared:
    pairs = zip(sweep.frequency_mhz, sweep.nsa_db, strict=True)
    mhz, db = np.array(sorted(pair for pair in pairs if within(pair[0], *BAND_MHZ)), float).reshape(-1, 2).T
    exact, modelled = ideal_db((sweep.polarisation, distance_m, sweep.tx_height_m), mhz)
    measured, ideal = hundredths(db), hundredths(exact)
    return Compared(sweep, mhz, measured / 100, ideal / 100, (measured - ideal) / 100, int(modelled.sum()))


def _fine_enough(low: float, high: float) -> bool:
    """A step may pass over a frequency of Table A1 only if it is no wider than the table's own there."""
    return all(
        at_most(high - low, step)
        for mhz, step in _FINEST_STEP.items()
        if low < mhz < high and not at_least(low, mhz) and not at_most(high, mhz)
    )


def _findings(one: Compared) -> list[Finding]:
    order, place = one.worst_first, one.sweep.place
    outside = [at for at in order if abs(one.deviation_db[at]) > TOLERANCE_DB]
    findings = worst_failures(
        [Finding(Verdict.FAIL, CLAUSE, Reason.OUTSIDE, one.point(at)) for at in outside], place
    )
    if found := gaps(one.sweep.frequency_mhz, BAND_MHZ, _fine_enough):
        findings.append(Finding(Verdict.INCOMPLETE, CLAUSE, Reason.GAP, place | gap_values(found)))
    return findings or [Finding(Verdict.PASS, CLAUSE, Reason.WITHIN, one.point(order[0]))]


def _lacking(polarisation: str, heights: Counter[float]) -> list[Finding]:
    lacking: list[tuple[Reason, dict[str, Any]]] = []
    if heights.total() < SWEEPS_OF_ALTERNATIVE_SITE:
        lacking.append((Reason.TOO_FEW_SWEEPS, {"count": heights.total()}))
    if polarisation == "H":
        lacking += [(Reason.NO_HEIGHT, {"tx_height_m": m}) for m in HORIZONTAL_HEIGHTS_M if not heights[m]]
    return [
        Finding(Verdict.INCOMPLETE, _ANNEX[polarisation], code, {"polarisation": polarisation, **values})
        for code, values in lacking
    ]


def _as_annex_draws(polarisation: str, heights: Counter[float]) -> bool:
    if polarisation == "H":
        return all(heights[m] >= 2 for m in HORIZONTAL_HEIGHTS_M)
    return heights[1.0] >= SWEEPS_OF_ALTERNATIVE_SITE


def _notes(distance_m: float, compared: Sequence[Compared]) -> list[Note]:
    notes = []
    for geometry, (mhz, printed) in MISPRINTS.items():
        cells = [
            float(db)
            for one in compared
            if (one.sweep.polarisation, distance_m, one.sweep.tx_height_m) == geometry
            for db in one.ideal_db[one.frequency_mhz == mhz]
        ]
        if cells:
            cell = {"frequency_mhz": mhz, "tx_height_m": geometry[2], "distance_m": distance_m}
            values = cell | {"printed_db": printed, "ideal_db": cells[0]}
            notes.append(Note(NoteType.INTERPRETATION, "A1", Remark.MISPRINT, values))
    if count := sum(one.modelled for one in compared):
        notes.append(Note(NoteType.INTERPRETATION, "A1", Remark.MODEL, {"count": count}))
    if count := sum(len(one.sweep.frequency_mhz) - len(one.frequency_mhz) for one in compared):
        notes.append(Note(NoteType.RECORD, CLAUSE, Remark.OUT_OF_BAND, {"count": count}))
    return notes
