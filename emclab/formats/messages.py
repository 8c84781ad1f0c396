"""What readers tell people, kept as a template and its values so that it can be translated later."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum


def gettext_noop(text: str) -> str:
    """Marks a template for Django's makemessages without importing Django."""
    return text


class Effect(StrEnum):
    """What a reader's message does to a test that uses the file. What is impossible is refused instead."""

    # The file may hide an excess, so it shows no pass.
    BLOCKS = "blocks"
    DEVIATION = "deviation"
    # It only says how the file was read, and leaves no doubt.
    RECORD = "record"


# By template, since that is what an upload stores of a message.
_EFFECTS: Mapping[str, Effect] = {}


@dataclass(frozen=True)
class Message:
    template: str
    values: Mapping[str, str | int | float] = field(default_factory=dict)

    @property
    def effect(self) -> Effect:
        return _EFFECTS.get(self.template, Effect.DEVIATION)

    def worded(self, translate: Callable[[str], str] = str) -> str:
        return translate(self.template).format(**self.values)


class UnreadableFile(ValueError):
    """A refusal that names its cause, and the line (from 1) where there is one."""

    def __init__(self, template: str, *, line: int | None = None, **values: str | int | float) -> None:
        self.cause = Message(template, values)
        self.line = line
        super().__init__(self.worded())

    def worded(self, translate: Callable[[str], str] = str) -> str:
        cause = self.cause.worded(translate)
        if self.line is None:
            return cause
        return translate(gettext_noop("Line {line}: {cause}")).format(line=self.line, cause=cause)
