"""A report never prints a box for a character that no font has."""

import subprocess
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import Any

from django.utils.translation import gettext as _

from emclab.refusals import Refusal

# Bulky, and they hold no text that the rest lacks.
_UNPRINTED = ("plot", "recorded_emissions")


@cache
def _covered() -> list[range]:
    listed = subprocess.run(
        ["fc-list", "--format", "%{charset}\n", ":color=false"], capture_output=True, text=True, check=True
    )
    edges = (span.split("-") for span in set(listed.stdout.split()))
    return [range(int(span[0], 16), int(span[-1], 16) + 1) for span in edges]


@cache
def has_glyph(character: str) -> bool:
    draws_nothing = character in "\t\n\r" or unicodedata.category(character) == "Cf"
    return draws_nothing or any(ord(character) in span for span in _covered())


def spelt_out(text: str) -> str:
    """For text that nobody can correct, such as an upload's name."""
    return (
        text if text.isascii() else "".join(one if has_glyph(one) else f"<U+{ord(one):04X}>" for one in text)
    )


def all_spelt_out(value: Any) -> Any:
    """`spelt_out` for every text in a JSON value."""
    if isinstance(value, dict):
        return {name: item if name in _UNPRINTED else all_spelt_out(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [all_spelt_out(item) for item in value]
    return spelt_out(value) if isinstance(value, str) else value


def unprintable(character: str, text: str = "") -> Refusal:
    cause = _("No installed font has the character U+{code:04X}, so the report cannot print it.")
    advice = (
        _("Install a font that has it, or change the text “{text}”.").format(text=text[:80]) if text else ""
    )
    return Refusal(f"{cause.format(code=ord(character))} {advice}".strip())


def require_printable(snapshot: Any) -> None:
    """Checked at approval, while the text can still be corrected. Rendering checks again."""
    for text in _texts(snapshot):
        if not (text.isascii() and text.isprintable()):
            for character in text:
                if not has_glyph(character):
                    # A font may be installed before the next try.
                    _covered.cache_clear()
                    has_glyph.cache_clear()
                    raise unprintable(character, text)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _texts([item for name, item in value.items() if name not in _UNPRINTED])
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _texts(item)
