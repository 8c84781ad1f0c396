"""Audit entries, worded for people."""

import json
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.utils.translation import gettext as _

from emclab.accounts.models import AuditEntry


@dataclass(frozen=True)
class Change:
    field: str
    before: str
    after: str


@dataclass(frozen=True)
class WordedEntry:
    entry: AuditEntry

    @property
    def who(self) -> str:
        return self.entry.actor if self.entry.user_id else _(self.entry.actor)

    @property
    def why(self) -> str:
        return ": ".join(filter(None, [_(self.entry.purpose), self.entry.reason]))

    @property
    def record(self) -> str:
        return f"{apps.get_model(self.entry.record_type)._meta.verbose_name} {self.entry.record_id}"

    @property
    def changes(self) -> list[Change]:
        before, after = _flat(self.entry.before), _flat(self.entry.after)
        return [
            Change(self._label(name), before.get(name, ""), after.get(name, ""))
            for name in before | after
            if before.get(name, "") != after.get(name, "")
        ]

    def _label(self, name: str) -> str:
        try:
            return str(apps.get_model(self.entry.record_type)._meta.get_field(name).verbose_name)
        except FieldDoesNotExist:
            return name


def _flat(values: dict[str, Any] | None) -> dict[str, str]:
    """Opens up a JSON field, so that one corrected level shows as one change."""
    flat: dict[str, str] = {}
    for name, value in (values or {}).items():
        if isinstance(value, dict):
            flat |= {f"{name}.{inner}": text for inner, text in _flat(value).items()}
        elif value is not None:
            flat[name] = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return flat
