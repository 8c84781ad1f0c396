"""How an operation says no. Pages show a refusal at its field; the API returns it as JSON."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.db import DataError
from django.utils.translation import gettext as _

from emclab.kinds.schema import InvalidDocument


class Refusal(Exception):
    """An operation was not carried out.

    `problems` says why, with a message for each field. The empty name is for the request as a whole.
    """

    def __init__(self, problems: str | Mapping[str, str]) -> None:
        if isinstance(problems, str):
            problems = {"": problems}
        self.problems = dict(problems)
        messages = [f"{name}: {text}" if name else text for name, text in self.problems.items()]
        super().__init__(" ".join(messages))


class Conflict(Refusal):
    """The record is no longer as the user last saw it, or is in a state that forbids the change."""


def as_refusal(error: Exception) -> Exception:
    """Turn a value that the database cannot hold into a Refusal, and return any other error as it is.

    Django checks an id's range in a simple lookup, but not across a relation or in a list.
    """
    is_sqlite_overflow = isinstance(error, OverflowError) and "SQLite" in str(error)
    if isinstance(error, DataError) or is_sqlite_overflow:
        return Refusal(_("A value is too large for the database."))
    return error


@contextmanager
def refusing_invalid() -> Iterator[None]:
    """Turn an invalid document in the block into a Refusal, at the same fields."""
    try:
        yield
    except InvalidDocument as invalid:
        raise Refusal(invalid.problems) from None
