"""Tables of reason codes and declarations, in which a name that is taken twice is an error."""

from collections.abc import Iterable, Mapping
from enum import Enum
from typing import Protocol, TypeVar


class DuplicateName(ValueError):
    """Raised as a module is imported, so that one meaning never silently replaces another."""


class Named(Protocol):
    @property
    def name(self) -> str: ...


N = TypeVar("N", bound=Named)
V = TypeVar("V")


def by_name(declarations: Iterable[N]) -> dict[str, N]:
    return merged(*({declaration.name: declaration} for declaration in declarations))


def merged(*tables: Mapping[str, V]) -> dict[str, V]:
    """One table with the entries of all, in their order."""
    result: dict[str, V] = {}
    for table in tables:
        for name, value in table.items():
            if name in result:
                raise DuplicateName(f"“{name}” is declared twice.")
            result[name] = value
    return result


def require_distinct_codes(codes: Iterable[str]) -> None:
    """Refuses enums among `codes` whose members share a value, since a dict keeps only one of those."""
    enums = dict.fromkeys(type(code) for code in codes if isinstance(code, Enum))
    owners: dict[str, str] = {}
    for enum in enums:
        for name, member in enum.__members__.items():
            owner = f"{enum.__module__}.{enum.__name__}.{name}"
            if member.value in owners:
                raise DuplicateName(f"“{member.value}” is both {owners[member.value]} and {owner}.")
            owners[member.value] = owner
