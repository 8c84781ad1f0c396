"""What readers tell people, kept as a template and its values so that it can be translated later."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from emclab.formats.remarks import EFFECTS, Effect, gettext_noop

__all__ = ["Effect", "Message", "UnreadableFile", "gettext_noop"]


@dataclass(frozen=True)
class Message:
    template: str
    values: Mapping[str, str | int | float] = field(default_factory=dict)

    @property
    def effect(self) -> Effect:
        """What the message does to a test. One that this version does not know is left to a person."""
        return EFFECTS.get(self.template, Effect.DEVIATION)

    def worded(self, translate: Callable[[str], str] = str) -> str:
        """Return the message as a sentence, with its values filled in."""
        return translate(self.template).format(**self.values)


class UnreadableFile(ValueError):
    """A refusal that names its cause, and the line (from 1) where there is one."""

    def __init__(self, template: str, *, line: int | None = None, **values: str | int | float) -> None:
        self.cause = Message(template, values)
        self.line = line
        super().__init__(self.worded())

    def worded(self, translate: Callable[[str], str] = str) -> str:
        """Return the cause as a sentence, after the line's number if there is one."""
        cause = self.cause.worded(translate)
        if self.line is None:
            return cause
        return translate(gettext_noop("Line {line}: {cause}")).format(line=self.line, cause=cause)
