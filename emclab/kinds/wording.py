"""Puts stored reason codes and values into the active language."""

from collections.abc import Mapping, Sequence
from string import Formatter
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.formats.messages import Message
from emclab.kinds.schema import Json, Text
from emclab.standards.findings import NoteType, Verdict

VERDICTS: Mapping[str, Text] = {
    Verdict.FAIL: _("Fail"),
    Verdict.INCONCLUSIVE: _("Inconclusive"),
    Verdict.INCOMPLETE: _("Incomplete"),
    Verdict.PASS: _("Pass"),
    Verdict.NOT_APPLICABLE: _("Not applicable"),
}

NOTE_TYPES: Mapping[str, Text] = {
    NoteType.WARNING: _("Warning"),
    NoteType.DEVIATION: _("Deviation"),
    NoteType.INTERPRETATION: _("Interpretation"),
    NoteType.RECORD: _("Record"),
}

EMISSIONS = _("Emissions")
IMMUNITY = _("Immunity")

NO_VALUE = "–"


def shown(name: str, value: Any, terms: Mapping[str, Mapping[Any, Text]] | None = None) -> str:
    """A value as it is printed. Its name carries its unit, and so its precision."""
    if value is None:
        return NO_VALUE
    if isinstance(value, list | tuple):
        return ", ".join(shown(name, item, terms) for item in value)
    if isinstance(value, Mapping):
        # A file reader's message, stored with its values.
        return Message(**value).worded(gettext)
    if terms and value in terms.get(name, {}):
        return str(terms[name][value])
    if name.endswith("_db"):
        # Adding zero turns -0.0 into 0.0.
        return f"{value + 0.0:.2f}"
    if isinstance(value, float):
        digits = 7 if name.endswith("_mhz") else 10
        return f"{value:.{digits}g}"
    return str(value)


def phrases(separator: str, parts: Sequence[Json]) -> Json:
    """A value made of further sentences. Each part has a `code`, and may add to the outer values."""
    return {"separator": separator, "parts": list(parts)}


def sentence(
    template: Text,
    values: Mapping[str, Any],
    terms: Mapping[str, Mapping[Any, Text]],
    wording: Mapping[str, Text] | None = None,
) -> str:
    """The template with each {name} filled in from `values`. `wording` is needed for `phrases`."""

    def worded(name: str) -> str:
        if name not in values and None in terms.get(name, {}):
            # An optional phrase, which results stored before it was added lack too.
            return str(terms[name][None])
        value = values[name]
        if wording and isinstance(value, Mapping) and "parts" in value:
            parts = (sentence(wording[part["code"]], {**values, **part}, terms) for part in value["parts"])
            return str(value["separator"]).join(parts)
        return shown(name, value, terms)

    text = str(template)
    placeholders = [name for _text, name, _spec, _flag in Formatter().parse(text) if name]
    return text.format_map({name: worded(name) for name in placeholders})
