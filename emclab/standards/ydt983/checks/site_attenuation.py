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
_ANNEX_CLAUSES = {"V": "A1.1", "H": "A1.2"}


def _finest_steps_mhz() -> dict[int, int]:
    """Return, for each frequency of Table A1, the smaller of the table's steps beside it."""
    finest_mhz: dict[int, int] = {}
    for low_mhz, high_mhz in pairwise(TABLE_MHZ):
        step_mhz = high_mhz - low_mhz
        finest_mhz[low_mhz] = min(step_mhz, finest_mhz.get(low_mhz, step_mhz))
        finest_mhz[high_mhz] = step_mhz
    return finest_mhz


_FINEST_STEPS_MHZ = _finest_steps_mhz()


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
    # How many of the ideal values are the model's, because Table A1 has no cell for them.
    modelled: int

    def point(self, at: int) -> dict[str, Any]:
        """Return the values of a finding on the point with this index."""
        return self.sweep.place | {
            "frequency_mhz": float(self.frequency_mhz[at]),
            "nsa_db": float(self.nsa_db[at]),
            "ideal_db": float(self.ideal_db[at]),
            "deviation_db": float(self.deviation_db[at]),
        }

    @property
    def worst_first(self) -> list[int]:
        """The indices of the points, from the furthest off the ideal to the nearest."""
        return [int(index) for index in np.argsort(-np.abs(self.deviation_db), kind="stable")]


def assess(
    distance_m: float, sweeps: Sequence[Sweep], alternative_site: bool = False
) -> tuple[list[Finding], list[Note], list[Compared]]:
    """Judge a site's attenuation, and return the findings, the notes and each sweep beside the ideal.

    YD/T 983, 5.5.2.3, in both polarisations from 30 to 1000 MHz. An alternative site, such as a chamber,
    also needs the sweeps of A1.1 and A1.2.
    """
    sweeps = _join_by_place(sweeps)
    comparisons = [_compare_with_ideal(distance_m, sweep) for sweep in sweeps]
    findings = []
    for comparison in comparisons:
        findings += _judge_sweep(comparison)
    notes = _notes(distance_m, comparisons)
    for polarisation in POLARISATIONS:
        count_by_height = Counter(sweep.tx_height_m for sweep in sweeps if sweep.polarisation == polarisation)
        values = {"polarisation": polarisation}
        if not count_by_height:
            findings.append(Finding(Verdict.INCOMPLETE, CLAUSE, Reason.NO_POLARISATION, values))
        elif alternative_site:
            missing_sweeps = _find_missing_sweeps(polarisation, count_by_height)
            findings += missing_sweeps
            if not missing_sweeps and not _has_positions_of_annex(polarisation, count_by_height):
                notes.append(Deviation(_ANNEX_CLAUSES[polarisation], Remark.FEW_POSITIONS, values))
    return findings, notes, comparisons


def _join_by_place(sweeps: Sequence[Sweep]) -> list[Sweep]:
    """Make one sweep of each place, though it was repeated or took two antennas. Every point is kept."""
    by_place: dict[tuple[str, float, str], list[Sweep]] = {}
    for sweep in sweeps:
        position = " ".join(sweep.position.casefold().split()).replace("center", "centre")
        by_place.setdefault((sweep.polarisation, sweep.tx_height_m, position), []).append(sweep)
    joined_sweeps = []
    for parts in by_place.values():
        frequency_mhz: list[float] = []
        nsa_db: list[float] = []
        for part in parts:
            frequency_mhz.extend(part.frequency_mhz)
            nsa_db.extend(part.nsa_db)
        joined_sweeps.append(Sweep(**parts[0].place, frequency_mhz=frequency_mhz, nsa_db=nsa_db))
    return joined_sweeps


def _compare_with_ideal(distance_m: float, sweep: Sweep) -> Compared:
    points = zip(sweep.frequency_mhz, sweep.nsa_db, strict=True)
    in_band = sorted((mhz, db) for mhz, db in points if within(mhz, *BAND_MHZ))
    frequency_mhz, nsa_db = np.array(in_band, float).reshape(-1, 2).T
    exact_db, is_modelled = ideal_db((sweep.polarisation, distance_m, sweep.tx_height_m), frequency_mhz)
    measured_hundredths, ideal_hundredths = hundredths(nsa_db), hundredths(exact_db)
    return Compared(
        sweep=sweep,
        frequency_mhz=frequency_mhz,
        nsa_db=measured_hundredths / 100,
        ideal_db=ideal_hundredths / 100,
        deviation_db=(measured_hundredths - ideal_hundredths) / 100,
        modelled=int(is_modelled.sum()),
    )


def _is_close_enough(low_mhz: float, high_mhz: float) -> bool:
    """Whether a step passes over no frequency of Table A1 at which the table's own step is finer."""
    for table_mhz, table_step_mhz in _FINEST_STEPS_MHZ.items():
        if not low_mhz < table_mhz < high_mhz:
            continue
        is_at_an_end = at_least(low_mhz, table_mhz) or at_most(high_mhz, table_mhz)
        if not is_at_an_end and not at_most(high_mhz - low_mhz, table_step_mhz):
            return False
    return True


def _judge_sweep(comparison: Compared) -> list[Finding]:
    worst_first, place = comparison.worst_first, comparison.sweep.place
    failures = []
    for index in worst_first:
        if abs(comparison.deviation_db[index]) > TOLERANCE_DB:
            failures.append(Finding(Verdict.FAIL, CLAUSE, Reason.OUTSIDE, comparison.point(index)))
    findings = worst_failures(failures, place)
    if gaps_mhz := gaps(comparison.sweep.frequency_mhz, BAND_MHZ, _is_close_enough):
        findings.append(Finding(Verdict.INCOMPLETE, CLAUSE, Reason.GAP, place | gap_values(gaps_mhz)))
    if not findings:
        findings.append(Finding(Verdict.PASS, CLAUSE, Reason.WITHIN, comparison.point(worst_first[0])))
    return findings


def _find_missing_sweeps(polarisation: str, count_by_height: Counter[float]) -> list[Finding]:
    """Return a finding for what an alternative site lacks of the sweeps that A1.1 and A1.2 ask for."""
    clause = _ANNEX_CLAUSES[polarisation]
    findings = []
    if count_by_height.total() < SWEEPS_OF_ALTERNATIVE_SITE:
        values = {"polarisation": polarisation, "count": count_by_height.total()}
        findings.append(Finding(Verdict.INCOMPLETE, clause, Reason.TOO_FEW_SWEEPS, values))
    if polarisation == "H":
        for height_m in HORIZONTAL_HEIGHTS_M:
            if not count_by_height[height_m]:
                values = {"polarisation": polarisation, "tx_height_m": height_m}
                findings.append(Finding(Verdict.INCOMPLETE, clause, Reason.NO_HEIGHT, values))
    return findings


def _has_positions_of_annex(polarisation: str, count_by_height: Counter[float]) -> bool:
    """Whether the sweeps are spread over the heights as A1.1 and A1.2 draw them."""
    if polarisation == "H":
        return all(count_by_height[height_m] >= 2 for height_m in HORIZONTAL_HEIGHTS_M)
    return count_by_height[1.0] >= SWEEPS_OF_ALTERNATIVE_SITE


def _notes(distance_m: float, comparisons: Sequence[Compared]) -> list[Note]:
    notes = _misprint_notes(distance_m, comparisons)
    modelled_count = out_of_band_count = 0
    for comparison in comparisons:
        modelled_count += comparison.modelled
        out_of_band_count += len(comparison.sweep.frequency_mhz) - len(comparison.frequency_mhz)
    if modelled_count:
        notes.append(Note(NoteType.INTERPRETATION, "A1", Remark.MODEL, {"count": modelled_count}))
    if out_of_band_count:
        notes.append(Note(NoteType.RECORD, CLAUSE, Remark.OUT_OF_BAND, {"count": out_of_band_count}))
    return notes


def _misprint_notes(distance_m: float, comparisons: Sequence[Compared]) -> list[Note]:
    """Return a note for each misprinted cell of Table A1 whose corrected value was used."""
    notes = []
    for geometry, (frequency_mhz, printed_db) in MISPRINTS.items():
        used_db: list[float] = []
        for comparison in comparisons:
            if (comparison.sweep.polarisation, distance_m, comparison.sweep.tx_height_m) == geometry:
                used_db += comparison.ideal_db[comparison.frequency_mhz == frequency_mhz].tolist()
        if used_db:
            _polarisation, _distance_m, tx_height_m = geometry
            values = {
                "frequency_mhz": frequency_mhz,
                "tx_height_m": tx_height_m,
                "distance_m": distance_m,
                "printed_db": printed_db,
                "ideal_db": used_db[0],
            }
            notes.append(Note(NoteType.INTERPRETATION, "A1", Remark.MISPRINT, values))
    return notes
