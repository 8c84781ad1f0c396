"""Two quick ways to enter a data sheet's items: the next one proposed, or all of them pasted."""

import re
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.formats.decoding import text_lines
from emclab.formats.numbers import excerpt
from emclab.kinds.declaration import Imported, Importer
from emclab.kinds.schema import InvalidDocument, Json, Part, Text
from emclab.kinds.shielding.documents import ShieldingDocument
from emclab.kinds.shielding.terms import ITEMS, STATES
from emclab.standards.ydt2191.data_sheets import required_items

# What people write for "nothing here". Taken as text, it would make the item count as given.
_NOTHING = re.compile(
    r"[\W_]*(?:n/?a|no|nil|none|tb[acd]|missing|unknown|"
    r"not \w+(?: yet)?|无|缺失?|没有|待定|未\w{1,3}|不适用)?[\W_]*",
    re.IGNORECASE,
)


class NoOptions(Part):
    pass


def next_item(document: ShieldingDocument) -> Json:
    entered = {row.item for row in document.items}
    return next(
        ({"item": one.item} for one in required_items(document.device) if one.item not in entered), {}
    )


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
        elif _NOTHING.fullmatch(text) or "\t" in text or states.get(text.casefold()) == "waived":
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
