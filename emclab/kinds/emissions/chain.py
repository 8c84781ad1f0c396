"""The factors that a document's corrections add to a receiver's readings."""

from collections.abc import Sequence

import numpy as np
from django.utils.translation import gettext as _

from emclab.formats.correction import Correction
from emclab.formats.messages import Message, UnreadableFile
from emclab.formats.trace import restated_hz
from emclab.kinds.declaration import Files
from emclab.kinds.emissions.documents import CorrectionRow, ReadingRow, ScanRow
from emclab.kinds.schema import InvalidDocument
from emclab.standards.factors import Factor, Floats, NotCovered, amplifies, total_db
from emclab.standards.ydt983.emissions.limits import LimitSet, between

# The register has checked such a table's sign against the type of its instrument, which a document lacks:
# a preamplifier's table may be a negative loss there.
_FROM_THE_REGISTER = "stored"


class Chain:
    def __init__(self, rows: Sequence[CorrectionRow], files: Files, limits: LimitSet) -> None:
        self._limits = limits
        self._tables: dict[str, Factor | None] = {}
        # What the reader said of each table, by the correction's name.
        self.messages: dict[str, Sequence[Message]] = {}
        for index, row in enumerate(rows):
            self._tables[row.name] = None
            if row.file is not None:
                table = _read(row.name, row.file, files, f"corrections.{index}")
                self._tables[row.name] = _factor(row, table, f"corrections.{index}")
                self.messages[row.name] = table.warnings
        self._antennas = [row.name for row in rows if row.is_antenna]
        self._others = [row.name for row in rows if not row.is_antenna]
        if len(self._tables) < len(rows):
            raise InvalidDocument({"corrections": _("Name each one only once.")})
        if self._antennas and limits.unit == "dBuV":
            raise InvalidDocument({"corrections": _("A conducted test has no antenna.")})

    def __bool__(self) -> bool:
        return bool(self._tables)

    def factors_for(self, row: ReadingRow | ScanRow, path: str) -> list[Factor]:
        """For a row of raw readings. `path` is the field to blame if there are none."""
        if not self:
            raise InvalidDocument({path: _("The test has no set-up with correction tables.")})
        if self._limits.unit == "dBuV":
            return self._known(self._others, path)
        if not self._antennas:
            raise InvalidDocument(
                {path: _("A reading in this unit needs an antenna factor, and the set-up has none.")}
            )
        name = getattr(row, "antenna", None)
        if name is None and len(self._antennas) == 1:
            name = self._antennas[0]
        if name not in self._antennas:
            cause = _("Must be one of {expected}.").format(expected=", ".join(self._antennas))
            raise InvalidDocument({"antenna": cause})
        return self._known([name, *self._others], path)

    def _known(self, names: Sequence[str], path: str) -> list[Factor]:
        if lacking := [name for name in names if self._tables[name] is None]:
            cause = _("{names} had no calibration with a correction table on the test date.")
            raise InvalidDocument({path: cause.format(names=", ".join(lacking))})
        return [table for name in names if (table := self._tables[name])]

    def added_db(self, factors: Sequence[Factor], frequency_hz: Floats, path: str) -> Floats:
        """Points outside the band are not judged, so no table need cover them."""
        part = between(frequency_hz, *self._limits.band_hz)
        if part.start == part.stop:
            return np.zeros(len(frequency_hz))
        try:
            inside = total_db(factors, frequency_hz[part])
        except NotCovered as gap:
            cause = _(
                "The table of {name} covers {start:g} to {stop:g} MHz, not {needed:g} MHz. It is never "
                "extrapolated."
            )
            start, stop = gap.factor.frequency_hz[[0, -1]] / 1e6
            raise InvalidDocument(
                {
                    path: cause.format(
                        name=gap.factor.name, start=start, stop=stop, needed=gap.frequency_hz / 1e6
                    )
                }
            ) from None
        return np.pad(inside, (part.start, len(frequency_hz) - part.stop), mode="edge")

    def at(self, factors: Sequence[Factor], frequency_hz: float) -> float:
        return self.added_db(factors, np.array([frequency_hz]), "frequency_mhz").item()


def _read(name: str, file: str, files: Files, path: str) -> Correction:
    try:
        return files.correction(file)
    except UnreadableFile as unreadable:
        raise InvalidDocument({f"{path}.file": f"{name}: {unreadable.worded(_)}"}) from None


def _factor(row: CorrectionRow, table: Correction, path: str) -> Factor:
    if table.sense not in (None, row.sense):
        cause = _("The file says {in_file}, not {stated}.").format(in_file=table.sense, stated=row.sense)
        raise InvalidDocument({f"{path}.sense": cause})
    is_passive = row.sense == "loss" or row.is_antenna
    if is_passive and table.format != _FROM_THE_REGISTER and amplifies(table.value_db, row.sense):
        raise InvalidDocument({f"{path}.sense": _("Read this way, a passive part would amplify the signal.")})
    frequency_hz = table.frequency_hz
    if table.assumed_frequency_unit:
        if not row.frequency_unit:
            cause = _("The file does not name its frequency unit, so it must be stated.")
            raise InvalidDocument({f"{path}.frequency_unit": cause})
        frequency_hz = restated_hz(frequency_hz, table.assumed_frequency_unit, row.frequency_unit)
    return Factor(row.name, frequency_hz, -table.value_db if row.sense == "gain" else table.value_db)
