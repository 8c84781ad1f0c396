"""The unit of each current. It is never guessed: a slip is a factor of a thousand."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from emclab.formats.harmonic_table.headings import CURRENT_UNITS, NOT_A_CURRENT, Heading
from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt
from emclab.formats.sheet import Row

_DECLARED = re.compile(r"(?:\bunits?\b|单位)[\s:=(\[]*([^\s)\],;]+)")
_IN_TITLE = re.compile(r"(?<![a-z])ma(?![a-z])|毫安|(?:currents?|电流) *(?:[(\[/]|in ) *a(?![a-z])")
_OTHER_QUANTITY = re.compile(
    r"(?<![\d\s])\s*%|percent|百分|含有率|voltage harm|harmonic volt|谐波电压|电压谐波"
)


class UnitProblem(UnreadableFile):
    """A refusal that stating another unit may put right."""


@dataclass(frozen=True)
class Units:
    notes: Sequence[Row]
    # What the technician says, which the table must not contradict; and what holds where nobody says.
    stated: str | None
    default: str | None

    def of(self, heading: Heading, cell_units: Sequence[str], line: int) -> str:
        """The unit of a value, given what follows it in its cell and in a column of units."""
        table_units = {heading.unit} if heading.unit else set()
        for text in cell_units:
            if not text:
                continue
            spelling = text.lower().replace(" ", "")
            if spelling not in CURRENT_UNITS:
                cause = gettext_noop("“{text}” is not a unit of current. Use A or mA.")
                raise UnreadableFile(cause, line=line, text=excerpt(text))
            table_units.add(CURRENT_UNITS[spelling])
        table_units |= self._units_in_notes(strictly=bool(table_units))
        if len(table_units) > 1:
            raise UnreadableFile(gettext_noop("The table gives this current both in A and in mA."), line=line)
        if table_units and self.stated and self.stated not in table_units:
            cause = gettext_noop("The table says that its currents are in {found}, not in {stated}.")
            raise UnitProblem(cause, found=table_units.pop(), stated=self.stated)
        if table_units:
            return table_units.pop()
        unit = self.stated or self.default
        if not unit:
            raise UnitProblem(gettext_noop("The table does not say whether its currents are in A or mA."))
        return unit

    def _units_in_notes(self, *, strictly: bool) -> set[str]:
        """Return the units that the titles and notes name.

        With `strictly`, which is for a column that has its own unit, only a plain "Unit: mA" counts.
        """
        units = set()
        for row in self.notes:
            text = " ".join(row.cells).lower()
            declared_words = _DECLARED.findall(text)
            units |= {CURRENT_UNITS[word] for word in declared_words if word in CURRENT_UNITS}
            if strictly:
                continue
            if _OTHER_QUANTITY.search(text) or any(NOT_A_CURRENT.match(word) for word in declared_words):
                cause = gettext_noop(
                    "“{text}” suggests that the values are not currents. "
                    "If they are, put A or mA in their heading."
                )
                raise UnreadableFile(cause, line=row.line, text=excerpt(" ".join(row.cells)))
            # "Rated current (A): 10" is a setting, and says nothing of the table.
            if re.search(r"(?<![a-z\d])\d[\d.,]* *(?:m?a|毫安)?$|\d *(?:ma|毫安)|rated|额定", text):
                continue
            for mention in _IN_TITLE.findall(text):
                units.add("mA" if mention in ("ma", "毫安") else "A")
        return units
