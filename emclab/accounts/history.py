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
        if self.entry.user_id:
            return self.entry.actor
        # No user's name, but a message such as "worker".
        return _(self.entry.actor)

    @property
    def why(self) -> str:
        parts = [_(self.entry.purpose), self.entry.reason]
        return ": ".join(part for part in parts if part)

    @property
    def record(self) -> str:
        model = apps.get_model(self.entry.record_type)
        return f"{model._meta.verbose_name} {self.entry.record_id}"

    @property
    def changes(self) -> list[Change]:
        before = _flatten(self.entry.before or {})
        after = _flatten(self.entry.after or {})
        changes = []
        for name in before | after:
            old_text = before.get(name, "")
            new_text = after.get(name, "")
            if old_text != new_text:
                changes.append(Change(self._label(name), old_text, new_text))
        return changes

    def _label(self, name: str) -> str:
        model = apps.get_model(self.entry.record_type)
        try:
            return str(model._meta.get_field(name).verbose_name)
        except FieldDoesNotExist:
            return name


def _flatten(values: dict[str, Any]) -> dict[str, str]:
    """Return each value as text, by its dotted path.

    A JSON field is opened up, so that one corrected level shows as one change.
    """
    texts = {}
    for name, value in values.items():
        if isinstance(value, dict):
            for inner_path, text in _flatten(value).items():
                texts[f"{name}.{inner_path}"] = text
        elif isinstance(value, str):
            texts[name] = value
        elif value is not None:
            texts[name] = json.dumps(value, ensure_ascii=False)
    return texts
