"""How an operation says no. Pages show a refusal at its field; the API returns it as JSON."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.db import DataError
from django.utils.translation import gettext as _

from emclab.kinds.schema import InvalidDocument


class Refusal(Exception):
    """Messages by field. The empty name is for the request as a whole."""

    def __init__(self, problems: str | Mapping[str, str]) -> None:
        self.problems = {"": problems} if isinstance(problems, str) else dict(problems)
        super().__init__(
            " ".join(f"{name}: {text}" if name else text for name, text in self.problems.items())
        )


class Conflict(Refusal):
    """The record is no longer as the user last saw it, or is in a state that forbids the change."""


def as_refusal(error: Exception) -> Exception:
    """Django checks an id's range in a simple lookup, but not across a relation or in a list."""
    if isinstance(error, DataError) or (isinstance(error, OverflowError) and "SQLite" in str(error)):
        return Refusal(_("A value is too large for the database."))
    return error


@contextmanager
def refusing_invalid() -> Iterator[None]:
    """A document's problems become the operation's, at the same fields."""
    try:
        yield
    except InvalidDocument as invalid:
        raise Refusal(invalid.problems) from None
