"""A report never prints a box for a character that no font has."""

import subprocess
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import Any

from django.utils.translation import gettext as _

from emclab.refusals import Refusal

# A plot's data is skipped: it is bulky, and holds no text that the rest lacks.
_UNPRINTED = ("plot",)


@cache
def _installed_code_points() -> list[range]:
    """Return the ranges of code points that the installed fonts can draw, leaving out colour fonts."""
    fc_list = subprocess.run(
        ["fc-list", "--format", "%{charset}\n", ":color=false"], capture_output=True, text=True, check=True
    )
    ranges = []
    # Each span is hexadecimal: "20-7e", or "a0" for a single code point.
    for span in set(fc_list.stdout.split()):
        edges = span.split("-")
        ranges.append(range(int(edges[0], 16), int(edges[-1], 16) + 1))
    return ranges


@cache
def has_glyph(character: str) -> bool:
    draws_nothing = character in "\t\n\r" or unicodedata.category(character) == "Cf"
    return draws_nothing or any(ord(character) in span for span in _installed_code_points())


def spell_out(text: str) -> str:
    """Return the text with each character that no font has written as its code, such as <U+31349>.

    This is for text that nobody can correct, such as an upload's name.
    """
    if text.isascii():
        return text
    return "".join(character if has_glyph(character) else f"<U+{ord(character):04X}>" for character in text)


def spell_out_all(value: Any) -> Any:
    """Return a copy of a JSON value in which every text is spelt out."""
    if isinstance(value, str):
        return spell_out(value)
    if isinstance(value, dict):
        return {name: item if name in _UNPRINTED else spell_out_all(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [spell_out_all(item) for item in value]
    return value


def unprintable(character: str, text: str = "") -> Refusal:
    """Return the refusal of a character that no font has, naming the text that holds it if that is known."""
    cause = _("No installed font has the character U+{code:04X}, so the report cannot print it.")
    message = cause.format(code=ord(character))
    if text:
        message += " " + _("Install a font that has it, or change the text “{text}”.").format(text=text[:80])
    return Refusal(message)


def require_printable(value: Any) -> None:
    """Refuse a JSON value that holds a character which no font has.

    Approval checks this while the text can still be corrected. Rendering checks again.
    """
    for text in _texts_in(value):
        if text.isascii() and text.isprintable():
            continue
        for character in text:
            if not has_glyph(character):
                # A font may be installed before the next try.
                _installed_code_points.cache_clear()
                has_glyph.cache_clear()
                raise unprintable(character, text)


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        for name, item in value.items():
            if name not in _UNPRINTED:
                yield from _texts_in(item)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _texts_in(item)
