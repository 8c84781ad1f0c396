"""Helps to enter a data sheet's items: proposes the next, reads a pasted list, and refuses placeholders."""

import re
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.formats.numbers import excerpt
from emclab.formats.text_encodings import text_lines
from emclab.kinds.declaration import Imported, Importer
from emclab.kinds.schema import InvalidDocument, Json, Part, Text
from emclab.kinds.shielding.documents import ShieldingDocument
from emclab.kinds.shielding.placeholders import gives_nothing
from emclab.kinds.shielding.terms import ITEMS, STATES
from emclab.standards.ydt2191.data_sheets import required_items


class NoOptions(Part):
    pass


def check_entry(document: ShieldingDocument) -> None:
    """Refuse an item whose text only says that there is nothing to say."""
    problems = {}
    for index, row in enumerate(document.items):
        if not row.is_placeholder:
            continue
        if row.state == "waived":
            cause = gettext("“{text}” is no reason. Say why the item does not apply to this device.")
        else:
            cause = gettext(
                "“{text}” is no entry. Write what the data sheet says, or where. If it says nothing, mark "
                "the item as not given."
            )
        problems[f"items.{index}.text"] = cause.format(text=excerpt(row.text))
    if problems:
        raise InvalidDocument(problems)


def next_item(document: ShieldingDocument) -> Json:
    """Propose a row for the first required item that is not entered yet."""
    entered_items = {row.item for row in document.items}
    for required in required_items(document.device):
        if required.item not in entered_items:
            return {"item": required.item}
    return {}


def _codes_by_name(names: Mapping[Any, Text]) -> dict[str, str]:
    """Return a table that finds each code by itself, and by its name in every language."""
    codes = {code: code for code in names}
    for language, _language_name in settings.LANGUAGES:
        with translation.override(language):
            for code, name in names.items():
                codes[str(name).casefold()] = code
    return codes


def _split_line(line: str) -> tuple[str, str]:
    """Return what stands before a line's first tab or colon, and what stands after it."""
    cells = re.split(r"[\t:：]", line, maxsplit=1)
    if len(cells) == 1:
        return line.strip(), ""
    return cells[0].strip(), cells[1].strip()


def _read_items(data: bytes, options: NoOptions, facts: Json) -> Imported:
    items_by_name = _codes_by_name(ITEMS)
    states_by_name = _codes_by_name(STATES)
    lines = text_lines(data)
    rows = []
    for index in range(len(lines)):
        if not lines[index].strip():
            continue
        name, text = _split_line(lines[index])
        item = items_by_name.get(name.casefold())
        state = states_by_name.get(text.casefold())
        if item is None:
            cause = gettext(
                "Line {line}: “{name}” is not the name of an item. Copy the names from the table of results."
            )
            raise InvalidDocument({"file": cause.format(line=index + 1, name=excerpt(name))})
        if state == "absent":
            rows.append({"item": item, "state": "absent"})
            continue
        if gives_nothing(text) or "\t" in text or state == "waived":
            cause = gettext(
                "Line {line}: after “{name}”, write in one cell what the data sheet says, or “Not given”."
            )
            raise InvalidDocument({"file": cause.format(line=index + 1, name=excerpt(name))})
        rows.append({"item": item, "text": text})
    return Imported(rows)


IMPORTER = Importer(
    _(
        "One item a line: its name, a tab or a colon, then what the data sheet says, or “Not "
        "given”. Enter items that do not apply in the form."
    ),
    NoOptions,
    _read_items,
)
