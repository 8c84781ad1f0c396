"""What runs that add up still leave out: of the span and the faces, or of the lines and the phase angles."""

from collections.abc import Sequence
from dataclasses import dataclass

from emclab.standards.comparisons import at_most, within
from emclab.standards.ydt983.immunity.faces import FACES, NAMINGS, OWN_WORDS, named_faces
from emclab.standards.ydt983.immunity.lines import Path, named_lines, paths_of
from emclab.standards.ydt983.immunity.runs import ImmunityTest, Run
from emclab.standards.ydt983.immunity.table9 import SPAN_MHZ, Phenomenon, Row

Span = tuple[float, float]
# Phase angles of the mains, in degrees.
ZERO_CROSSINGS = frozenset({0, 180, 360})
PEAKS = frozenset({90, 270})


@dataclass(frozen=True)
class Unswept:
    start_mhz: float
    stop_mhz: float
    # None for every face, and for a cable. Empty for a further face that has no name yet.
    face: str | None = None


def unswept(test: ImmunityTest, row: Row, runs: Sequence[Run]) -> list[Unswept]:
    """Return the stretches, in MHz, that these RF runs leave out, face by face (7.4.2.5, 7.4.4.3)."""
    span = row.span_mhz or SPAN_MHZ[test.phenomenon]
    if test.phenomenon is Phenomenon.CONDUCTED_RF:
        return [Unswept(*gap) for gap in _find_gaps(runs, span)]
    on_every_face = [run for run in runs if is_on_every_face(run)]
    # Names of two sorts may mean one face, as "front" and "0°" do, so only names of one sort add up.
    choices = []
    for naming in NAMINGS:
        if by_face := _runs_by_face(runs, naming):
            choices.append(_unswept_on_four_faces(by_face, on_every_face, naming, span))
    choices.append([Unswept(*gap) for gap in _find_gaps(on_every_face, span)])
    return min(choices, key=_work_left)


def is_on_every_face(run: Run) -> bool:
    """Whether a run counts four faces, and its point does not say that they were fewer."""
    point_faces = named_faces(run.point)
    names_fewer = (
        point_faces is not None and point_faces.naming != OWN_WORDS and len(point_faces.faces) < FACES
    )
    return (run.faces or 0) >= FACES and not names_fewer


def _runs_by_face(runs: Sequence[Run], naming: str) -> dict[str, list[Run]]:
    by_face: dict[str, list[Run]] = {}
    for run in runs:
        point_faces = named_faces(run.point)
        if point_faces is None or point_faces.naming != naming or is_on_every_face(run):
            continue
        # A run that names more faces than it counts does not show which of them it was on.
        if run.faces is None or run.faces >= len(point_faces.faces):
            for face in point_faces.faces:
                by_face.setdefault(face, []).append(run)
    return by_face


def _unswept_on_four_faces(
    by_face: dict[str, list[Run]], on_every_face: Sequence[Run], naming: str, span: Span
) -> list[Unswept]:
    """Return what is left on the four faces that are nearest to done."""
    faces = list(NAMINGS[naming])
    faces += [face for face in sorted(by_face) if face not in NAMINGS[naming]]
    # Faces with no name yet make up the four where the runs name fewer.
    faces += [""] * FACES
    left_by_face = []
    for face in faces:
        gaps = _find_gaps([*by_face.get(face, ()), *on_every_face], span)
        left_by_face.append([Unswept(start_mhz, stop_mhz, face) for start_mhz, stop_mhz in gaps])
    left_by_face.sort(key=_work_left)
    stretches = []
    for left_on_face in left_by_face[:FACES]:
        stretches += left_on_face
    return stretches


def _work_left(gaps: Sequence[Unswept]) -> tuple[float, int]:
    """Return how many MHz are still to be swept, over all faces, and in how many stretches."""
    widths_mhz = []
    for gap in gaps:
        face_count = FACES if gap.face is None else 1
        widths_mhz.append((gap.stop_mhz - gap.start_mhz) * face_count)
    return sum(widths_mhz), len(gaps)


def _find_gaps(runs: Sequence[Run], span: Span) -> list[Span]:
    reached_mhz, end_mhz = span
    swept_mhz = sorted((run.start_mhz, run.stop_mhz) for run in runs if run.start_mhz and run.stop_mhz)
    if reached_mhz == end_mhz:
        # The span is a single frequency.
        is_swept = any(within(end_mhz, start_mhz, stop_mhz) for start_mhz, stop_mhz in swept_mhz)
        return [] if is_swept else [span]
    gaps = []
    for start_mhz, stop_mhz in swept_mhz:
        gap_stop_mhz = min(start_mhz, end_mhz)
        if not at_most(gap_stop_mhz, reached_mhz):
            gaps.append((reached_mhz, gap_stop_mhz))
        reached_mhz = max(reached_mhz, stop_mhz)
    if not at_most(end_mhz, reached_mhz):
        gaps.append((reached_mhz, end_mhz))
    return gaps


def required_paths(test: ImmunityTest, row: Row) -> list[Path]:
    """Return every path of the row's coupling. The repeat of a run that missed needs only those it named."""
    paths = paths_of(test.surged_lines, row.coupling)
    point_lines = named_lines(row.point, test.surged_lines, row.coupling)
    if point_lines is None or not point_lines.paths:
        return paths
    return [path for path in paths if path in point_lines.paths]


def unsurged(test: ImmunityTest, row: Row, runs: Sequence[Run]) -> tuple[list[Path], list[Path]]:
    """Return the paths that surge runs leave out, and those that lack a zero crossing or a peak (7.4.5.4)."""
    lines_by_run = [named_lines(run.point, test.surged_lines, run.coupling) for run in runs]
    without_run, without_angles = [], []
    for path in required_paths(test, row):
        has_run = False
        angles: set[int] = set()
        for run, point_lines in zip(runs, lines_by_run, strict=True):
            # A run that names no line states that it covered them all.
            if point_lines is None or path in point_lines.paths:
                has_run = True
                angles.update(run.phase_angles or ())
        if not has_run:
            without_run.append(path)
        elif angles and (angles.isdisjoint(ZERO_CROSSINGS) or angles.isdisjoint(PEAKS)):
            without_angles.append(path)
    return without_run, without_angles
