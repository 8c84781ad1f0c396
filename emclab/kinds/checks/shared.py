"""What the checks' documents, tables and charts have in common."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from string import Formatter
from typing import Annotated, Any, Literal, Self

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from emclab.formats import check_table
from emclab.formats.messages import Message, UnreadableFile
from emclab.formats.remarks import EFFECTS
from emclab.kinds.checks.columns import FREQUENCY
from emclab.kinds.file_messages import answered
from emclab.kinds.schema import InvalidDocument, Json, Number, Part, Text, parse, plain
from emclab.standards.findings import Finding, Note

GROUP = _("The lab's own checks")
TABLE = "table"
MOST_SWEEPS = 64
_POINTS_IN_PLOT = 600

Polarisation = Literal["H", "V"]
POLARISATIONS: Mapping[Any, Text] = {"H": _("Horizontal"), "V": _("Vertical")}


def bounded(column: check_table.Field) -> Any:
    """A document takes the same range as the table that it may come from."""
    return Field(ge=column.bounds[0], le=column.bounds[1])


FrequencyMhz = Annotated[Number, bounded(FREQUENCY)]


class TableMessage(Part):
    """What the reader said of the table. The document outlives the file, so it carries this with the rows."""

    template: str
    values: dict[str, str | int] = {}

    @model_validator(mode="after")
    def _known(self) -> Self:
        names = {name for _text, name, _spec, _flag in Formatter().parse(self.template) if name}
        if self.template not in EFFECTS or names != set(self.values):
            raise InvalidDocument({"template": gettext("This is not a message of emclab's file readers.")})
        return self


TableMessages = Annotated[list[TableMessage] | None, Field(max_length=20)]
TABLE_WORDING: Mapping[str, Text] = {TABLE: _("The measured table")}


def table_answers(stored: Sequence[TableMessage] | None, clause: str) -> tuple[list[Finding], list[Note]]:
    messages = [Message(message.template, message.values) for message in stored or ()]
    return answered(messages, clause, {"code": TABLE})


def floats(values: Sequence[Any]) -> list[float]:
    return [float(value) for value in values]


def require_paired(name: str, values: Sequence[Any], frequencies: Sequence[Any]) -> None:
    if len(values) != len(frequencies):
        cause = gettext("There are {count} values for {frequencies} frequencies.")
        raise InvalidDocument({name: cause.format(count=len(values), frequencies=len(frequencies))})


def require_few_points(counts: Sequence[int]) -> None:
    if sum(counts) > check_table.MOST_ROWS:
        cause = gettext("Takes at most {max_length} values.")
        raise InvalidDocument({"sweeps": cause.format(max_length=check_table.MOST_ROWS)})


def records(
    inputs: Mapping[str, bytes], columns: Sequence[check_table.Field]
) -> tuple[list[check_table.Record], Json]:
    """The table's rows, and the document's field for what the reader said of it."""
    if TABLE not in inputs:
        raise InvalidDocument({TABLE: gettext("Choose the table's file, or paste the table.")})
    try:
        rows, messages = check_table.read_records(inputs[TABLE], columns)
    except UnreadableFile as unreadable:
        raise InvalidDocument({TABLE: unreadable.worded(gettext)}) from None
    return rows, {"table_messages": [asdict(message) for message in messages] or None}


def from_table(model: type[Part], document: Json) -> Json:
    """The checked document. The form has no field for its lists, so their faults are the table's."""
    try:
        checked: Json = plain(parse(model, document))
    except InvalidDocument as invalid:
        raise InvalidDocument({TABLE: str(invalid)[:500]}) from None
    return checked


def thinned(values: ArrayLike) -> list[int]:
    """The positions to plot: all, or the ends with the lowest and the highest of each stretch."""
    array = np.asarray(values)
    if len(array) <= _POINTS_IN_PLOT:
        return list(range(len(array)))
    kept = {0, len(array) - 1}
    for stretch in np.array_split(np.arange(len(array)), _POINTS_IN_PLOT // 2):
        kept |= {int(stretch[array[stretch].argmin()]), int(stretch[array[stretch].argmax()])}
    return sorted(kept)
