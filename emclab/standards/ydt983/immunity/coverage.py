"""What runs that add up still leave out: of the span and the faces, or of the lines and the phase angles."""

from collections.abc import Sequence
from dataclasses import dataclass

from emclab.standards.comparisons import at_most, within
from emclab.standards.ydt983.immunity.faces import FACES, NAMINGS, OWN_WORDS, named_faces
from emclab.standards.ydt983.immunity.lines import Path, named_lines, paths_of
from emclab.standards.ydt983.immunity.runs import ImmunityTest, Run
from emclab.standards.ydt983.immunity.table9 import SPAN_MHZ, Phenomenon, Row

Span = tuple[float, float]
ZERO_CROSSINGS, PEAKS = frozenset({0, 180, 360}), frozenset({90, 270})


@dataclass(frozen=True)
class Unswept:
    start_mhz: float
    stop_mhz: float
    # None for every face, and for a cable. Empty for a further face that has no name yet.
    face: str | None = None


def unswept(test: ImmunityTest, row: Row, runs: Sequence[Run]) -> list[Unswept]:
    """The stretches that these RF runs leave out, face by face."""
    span = row.span_mhz or SPAN_MHZ[test.phenomenon]
    if test.phenomenon is Phenomenon.CONDUCTED_RF:
        return [Unswept(*gap) for gap in _gaps(runs, span)]
    on_every_face = [run for run in runs if is_on_every_face(run)]
    # Names of two sorts may mean one face, as "front" and "0°" do, so only names of one sort add up.
    choices = []
    for naming in NAMINGS:
        if by_face := _runs_by_face(runs, naming):
            choices.append(_on_four_faces(by_face, on_every_face, naming, span))
    choices.append([Unswept(*gap) for gap in _gaps(on_every_face, span)])
    return min(choices, key=_work_left)


def is_on_every_face(run: Run) -> bool:
    """It counts four faces, and its point does not say that they were fewer."""
    named = named_faces(run.point)
    names_fewer = named is not None and named.naming != OWN_WORDS and len(named.faces) < FACES
    return (run.faces or 0) >= FACES and not names_fewer


def _runs_by_face(runs: Sequence[Run], naming: str) -> dict[str, list[Run]]:
    by_face: dict[str, list[Run]] = {}
    for run in runs:
        named = named_faces(run.point)
        if named is None or named.naming != naming or is_on_every_face(run):
            continue
        # A run that names more faces than it counts does not show which of them it was on.
        if run.faces is None or run.faces >= len(named.faces):
            for face in named.faces:
                by_face.setdefault(face, []).append(run)
    return by_face


def _on_four_faces(
    by_face: dict[str, list[Run]], on_every_face: Sequence[Run], naming: str, span: Span
) -> list[Unswept]:
    """What is left on the four faces that are nearest to done."""
    faces = [*dict.fromkeys([*NAMINGS[naming], *sorted(by_face)]), *[""] * FACES]
    left = []
    for face in faces:
        gaps = _gaps([*by_face.get(face, ()), *on_every_face], span)
        left.append([Unswept(*gap, face) for gap in gaps])
    return [gap for gaps in sorted(left, key=_work_left)[:FACES] for gap in gaps]


def _work_left(gaps: Sequence[Unswept]) -> tuple[float, int]:
    left_mhz = sum((gap.stop_mhz - gap.start_mhz) * (FACES if gap.face is None else 1) for gap in gaps)
    return left_mhz, len(gaps)


def _gaps(runs: Sequence[Run], span: Span) -> list[Span]:
    reached, end = span
    swept = sorted((run.start_mhz, run.stop_mhz) for run in runs if run.start_mhz and run.stop_mhz)
    if reached == end:
        return [] if any(within(end, start, stop) for start, stop in swept) else [span]
    gaps = []
    for start, stop in swept:
        if not at_most(min(start, end), reached):
            gaps.append((reached, min(start, end)))
        reached = max(reached, stop)
    if not at_most(end, reached):
        gaps.append((reached, end))
    return gaps


def required_paths(test: ImmunityTest, row: Row) -> list[Path]:
    """Every path of the row's coupling. The repeat of a run that missed needs only those that it named."""
    paths = paths_of(test.surged_lines, row.coupling)
    named = named_lines(row.point, test.surged_lines, row.coupling)
    return [path for path in paths if path in named.paths] if named and named.paths else paths


def unsurged(test: ImmunityTest, row: Row, runs: Sequence[Run]) -> tuple[list[Path], list[Path]]:
    """The paths that these surge runs leave out, and those that lack the zero crossing or the peak."""
    named = [named_lines(run.point, test.surged_lines, run.coupling) for run in runs]
    without_run, without_angles = [], []
    for path in required_paths(test, row):
        on_path = [
            run for run, lines in zip(runs, named, strict=True) if lines is None or path in lines.paths
        ]
        angles = {angle for run in on_path for angle in run.phase_angles or ()}
        if not on_path:
            without_run.append(path)
        elif angles and not (angles & ZERO_CROSSINGS and angles & PEAKS):
            without_angles.append(path)
    return without_run, without_angles
