"""Entering a data sheet's items: the next one proposed, all of them pasted, and what is no entry."""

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
    """Refuses an item whose text only says that there is nothing to say."""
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
    entered = {row.item for row in document.items}
    for required in required_items(document.device):
        if required.item not in entered:
            return {"item": required.item}
    return {}


def _by_name(names: Mapping[Any, Text]) -> dict[str, str]:
    """Codes, by themselves and by their names in every language."""
    found = {code: code for code in names}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            found |= {str(name).casefold(): code for code, name in names.items()}
    return found


def _read(data: bytes, options: NoOptions, facts: Json) -> Imported:
    items, states, rows = _by_name(ITEMS), _by_name(STATES), []
    lines = text_lines(data)
    for number in range(1, len(lines) + 1):
        if not (line := lines[number - 1]).strip():
            continue
        name, text = [*(cell.strip() for cell in re.split(r"[\t:：]", line, maxsplit=1)), ""][:2]
        if name.casefold() not in items:
            cause = gettext(
                "Line {line}: “{name}” is not the name of an item. Copy the names from the table of results."
            )
        elif states.get(text.casefold()) == "absent":
            rows.append({"item": items[name.casefold()], "state": "absent"})
            continue
        elif gives_nothing(text) or "\t" in text or states.get(text.casefold()) == "waived":
            cause = gettext(
                "Line {line}: after “{name}”, write in one cell what the data sheet says, or “Not given”."
            )
        else:
            rows.append({"item": items[name.casefold()], "text": text})
            continue
        raise InvalidDocument({"file": cause.format(line=number, name=excerpt(name))})
    return Imported(rows)


IMPORTER = Importer(
    _(
        "One item a line: its name, a tab or a colon, then what the data sheet says, or “Not "
        "given”. Enter items that do not apply in the form."
    ),
    NoOptions,
    _read,
)
