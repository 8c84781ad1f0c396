"""What the spreadsheet keeps beside a test's entries. None of it is part of the test's document."""

from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models import Editable, User
from measurements.models.eut import Sample
from measurements.models.test import Entry, Test, row_of


class RowKey(models.Model):
    """The name that a browser gave a row. It outlives the entry, so a late retry cannot bring that back."""

    test = models.ForeignKey(Test, models.PROTECT, related_name="row_keys")
    key = models.CharField(max_length=40)
    entry = models.OneToOneField(Entry, models.SET_NULL, null=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["test", "key"], name="one_row_a_key")]

    def __str__(self) -> str:
        return self.key


class AwaitedRow(Editable):
    """A row that lacks only its measurement. With that it becomes an entry, under the same key."""

    test = models.ForeignKey(Test, models.PROTECT, related_name="awaited_rows")
    table = models.CharField(max_length=40)
    key = models.CharField(max_length=40, unique=True)
    sample = models.ForeignKey(Sample, models.SET_NULL, null=True, blank=True, related_name="+")
    values = models.JSONField()
    # The values that it was made with, so that tuning its frequency does not get it made again.
    origin = models.JSONField()

    unaudited = ("version", "key", "origin")

    class Meta:
        ordering = ["pk"]
        verbose_name = _("row awaiting a final")

    def __str__(self) -> str:
        return f"{self.table} {self.pk}"

    @property
    def belongs_to(self) -> str:
        return self.test.belongs_to

    @property
    def row(self) -> dict[str, Any]:
        return row_of(self.values, self.sample)


class UnsavedRow(models.Model):
    """A row that a browser holds and the test lacks. It stops the submission until saved or discarded."""

    test = models.ForeignKey(Test, models.PROTECT, related_name="unsaved_rows")
    table = models.CharField(max_length=40)
    key = models.CharField(max_length=40)
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    # The text of each cell as it was typed, by field.
    cells = models.JSONField()

    class Meta:
        ordering = ["pk"]
        verbose_name = _("unsaved row")
        constraints = [models.UniqueConstraint(fields=["test", "key", "user"], name="one_unsaved_row_a_key")]

    def __str__(self) -> str:
        return " · ".join(text for text in self.cells.values() if text)

    @property
    def belongs_to(self) -> str:
        return self.test.belongs_to
