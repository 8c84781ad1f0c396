"""The rows that a test must meet: Table 9's or a customer's, and in a retest each stress that was missed."""

import re
from collections.abc import Sequence
from dataclasses import replace

from emclab.standards.comparisons import at_least, at_most, equal
from emclab.standards.ydt983.immunity.runs import ImmunityTest
from emclab.standards.ydt983.immunity.table9 import SPAN_MHZ, Phenomenon, Reach, Row, rows_of


def required_rows(test: ImmunityTest, rows: Sequence[Row] | None = None) -> list[Row]:
    """Return the rows that a test must meet: Table 9's, and those that a retest must repeat (7.3).

    If `rows` are given, such as a customer's, they take the place of both.
    """
    if rows is not None:
        return _split_contact_rows(test, rows)
    required = _split_contact_rows(test, rows_of(test.port, test.phenomenon))
    for missed in test.missed_before:
        repeat = _repeat_of(test, missed)
        if not any(_includes(test, row, repeat) for row in required):
            required.append(repeat)
    return required


def _split_contact_rows(test: ImmunityTest, rows: Sequence[Row]) -> list[Row]:
    """Return the rows, with contact discharge both direct and indirect in a full record (7.4.1.4)."""
    split_rows = []
    for row in rows:
        if test.full_record and row.coupling == "contact":
            split_rows += [replace(row, application="direct"), replace(row, application="indirect")]
        else:
            split_rows.append(row)
    return split_rows


def unrepeated_discharges(test: ImmunityTest) -> list[Row]:
    """Return the ESD misses whose point no run of the retest names at the same level and coupling."""
    if test.phenomenon is not Phenomenon.ESD:
        return []
    unrepeated = []
    for missed in test.missed_before:
        like_runs = [
            run for run in test.runs if run.coupling == missed.coupling and missed.is_level(run.level)
        ]
        if missed.point and not any(_names_point(run.point or "", missed.point) for run in like_runs):
            unrepeated.append(missed)
    return unrepeated


def _names_point(text: str, point: str) -> bool:
    """Whether the text holds the point's name, whatever its case and spaces. "USB 10" is not "USB 1"."""
    characters = "".join(point.casefold().split())
    pattern = r"\s*".join(re.escape(character) for character in characters)
    return re.search(rf"(?<![a-z\d]){pattern}(?![a-z\d])", text.casefold()) is not None


def _repeat_of(test: ImmunityTest, missed: Row) -> Row:
    """Return the row with which a retest repeats a stress that was missed."""
    # Where any greater depth counts as a row's level, it also repeats a dip at that level.
    is_open_ended = any(
        row.periods == missed.periods and row.reach is not Reach.EXACTLY and row.is_level(missed.level)
        for row in rows_of(test.port, test.phenomenon)
    )
    return replace(
        missed,
        reach=Reach.OR_MORE if is_open_ended else Reach.EXACTLY,
        application=missed.application if test.full_record and missed.coupling == "contact" else None,
        point=missed.point if test.is_mains_surge else None,
        is_repeat=True,
    )


def _includes(test: ImmunityTest, row: Row, repeat: Row) -> bool:
    """Whether every set of runs that meets the row has repeated that stress too."""
    if (row.coupling, row.periods, row.application) != (repeat.coupling, repeat.periods, repeat.application):
        return False
    if not row.criterion.meets(repeat.criterion) or row.point not in (None, repeat.point):
        return False
    if test.phenomenon.needs_own_level:
        return equal(row.level, repeat.level)
    if test.phenomenon in SPAN_MHZ and repeat.span_mhz:
        start_mhz, stop_mhz = row.span_mhz or SPAN_MHZ[test.phenomenon]
        if not (at_most(start_mhz, repeat.span_mhz[0]) and at_least(stop_mhz, repeat.span_mhz[1])):
            return False
    return at_least(row.level, repeat.level)
