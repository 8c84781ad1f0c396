"""The audit trail, and the base classes of the records that write to it whenever they are saved."""

import json
from collections.abc import Mapping
from datetime import UTC
from typing import Any, ClassVar, NoReturn, Self, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from emclab.accounts.audit_context import current_act, writing
from emclab.digests import digest
from emclab.refusals import Conflict, Refusal

M = TypeVar("M", bound=models.Model)
HIDDEN = "(hidden)"


def as_json(values: Any) -> Any:
    """Return the values as the audit trail stores them, with dates and decimals as text."""
    return json.loads(json.dumps(values, cls=DjangoJSONEncoder))


class OneByOne(models.QuerySet[M]):
    """Refuses bulk operations, which would bypass the audit trail."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(f"{self.model.__name__} records are audited: save or delete them one by one.")

    update = delete = bulk_create = bulk_update = _refuse


class AuditEntry(models.Model):
    at = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey("accounts.User", models.PROTECT, null=True, related_name="+")
    actor = models.CharField(max_length=150)
    purpose = models.CharField(max_length=200)
    reason = models.TextField(blank=True)
    record_type = models.CharField(max_length=100)
    record_id = models.CharField(max_length=128)
    # What the record is a part of, such as "session:12", so that one query gives a history.
    belongs_to = models.CharField(max_length=50, blank=True, db_index=True)
    before = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    after = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    # The hash of this entry's content together with the hash of the entry before it.
    sha256 = models.CharField(max_length=64)

    objects = OneByOne.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.record_type} {self.record_id}: {self.purpose}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("The audit trail is append-only.")
        with writing():
            self.sha256 = self.hash_after(self.head()["sha256"])
            super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("The audit trail is append-only.")

    def hash_after(self, previous: str) -> str:
        """Return this entry's hash, given the hash of the entry before it.

        Stored trails rely on this very list of values, so it must never change.
        """
        who = [self.at.astimezone(UTC).isoformat(), self.user_id, self.actor, self.purpose, self.reason]
        what = [self.record_type, self.record_id, self.belongs_to, as_json(self.before), as_json(self.after)]
        return digest([previous, *who, *what])

    @classmethod
    def head(cls) -> dict[str, Any]:
        """Return the newest entry's id and hash, which are 0 and "" while the trail is empty."""
        return dict(cls.objects.values("id", "sha256").first() or {"id": 0, "sha256": ""})

    @classmethod
    def write(
        cls, record: models.Model, before: Mapping[str, Any] | None, after: Mapping[str, Any] | None
    ) -> None:
        """Append an entry for a change to the record, in the name of whoever is acting."""
        act = current_act()
        cls.objects.create(
            user_id=act.user_id,
            actor=act.name,
            purpose=act.purpose,
            reason=act.reason,
            record_type=record._meta.label_lower,
            record_id=str(record.pk),
            belongs_to=getattr(record, "belongs_to", ""),
            before=before,
            after=after,
        )


class Audited(models.Model):
    """Writes an audit entry in `save` and `delete`, so pages, the API, workers and the shell all do."""

    # Counters, and bulky values that an audited hash stands for.
    unaudited: ClassVar[tuple[str, ...]] = ()
    # The trail shows that these changed, not their values.
    secret: ClassVar[tuple[str, ...]] = ()

    objects = OneByOne.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        with writing():
            before = None if self._state.adding else self._values_in_database()
            super().save(*args, **kwargs)
            after = self._values_in_database()
            if before is None:
                changed_fields = list(after)
                old_values = None
            else:
                changed_fields = [name for name in after if before[name] != after[name]]
                old_values = self._values_for_trail(before, changed_fields)
            if changed_fields:
                AuditEntry.write(self, old_values, self._values_for_trail(after, changed_fields))

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        with writing():
            before = self._values_in_database()
            AuditEntry.write(self, self._values_for_trail(before, list(before)), None)
            return super().delete(*args, **kwargs)

    def locked(self) -> Self:
        """Return a fresh copy of this record, with its row locked until the transaction ends."""
        current = type(self)._base_manager.select_for_update().filter(pk=self.pk).first()
        if current is None:
            raise Conflict(_("Someone has removed this record in the meantime."))
        return current

    def _values_in_database(self) -> dict[str, Any]:
        names = [
            field.name for field in self._meta.concrete_fields if field.name not in ("id", *self.unaudited)
        ]
        return dict(type(self)._base_manager.filter(pk=self.pk).values(*names).get())

    def _values_for_trail(self, values: Mapping[str, Any], names: list[str]) -> dict[str, Any]:
        """Return the named values, with the secret ones hidden."""
        return {name: HIDDEN if name in self.secret else values[name] for name in names}


class Immutable(Audited):
    """A record that is written once, and is never changed or deleted."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"{type(self).__name__} records never change.")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(f"{type(self).__name__} records are never deleted.")


class Editable(Audited):
    """A record that people edit. By its version, a stale form is refused before it overwrites a change."""

    version = models.PositiveIntegerField(default=0)

    unaudited: ClassVar[tuple[str, ...]] = ("version",)

    class Meta:
        abstract = True

    def expect_version(self, seen: int | None) -> None:
        """Refuse if the record has changed since the version that the user saw. None skips the check."""
        if seen is not None and not self._state.adding and seen != self.version:
            raise Conflict(
                _("Someone changed this after you opened it. Open it again, then redo your change.")
            )

    def store(self, values: Mapping[str, Any]) -> Self:
        """Validate and save `values`. Call it on a new or a locked record."""
        self.expect_version(values.get("version"))
        for name, value in values.items():
            if name != "version":
                setattr(self, name, value)
        self.version += 1
        try:
            self.full_clean()
        except ValidationError as error:
            raise _refusal_for(error) from None
        self.save()
        return self


def _refusal_for(error: ValidationError) -> Refusal:
    problems = {}
    for name, messages in error.message_dict.items():
        field = "" if name == NON_FIELD_ERRORS else name
        problems[field] = " ".join(messages)
    return Refusal(problems)
