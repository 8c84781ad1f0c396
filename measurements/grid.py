"""A table of a test as a spreadsheet: its columns, its stored rows, and the reading of typed cells."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from decimal import Decimal

from django.utils.translation import gettext as _

from emclab.digests import digest
from emclab.formats.messages import UnreadableFile
from emclab.formats.text_encodings import plain_text
from emclab.kinds.fields import Declared, declared
from emclab.kinds.schema import InvalidDocument, Json, parse
from emclab.refusals import Refusal
from measurements.data_entry import table_named
from measurements.documents import known_facts
from measurements.models import AwaitedRow, Entry, Test

Stored = Entry | AwaitedRow
Cells = Mapping[str, str]


class Sheet:
    """Give it a test from `session.tests.live()`, so that its rows and its document are of one moment."""

    def __init__(self, test: Test, table_name: str) -> None:
        self.test, self.table = test, table_named(test, table_name)
        if self.table.grid is None:
            raise Refusal({"table": _("These rows are not entered in a grid.")})
        self.grid = self.table.grid
        self.fields = declared(self.table.row)
        self.facts = known_facts(test, test.session.facts())
        self.samples = {sample.serial_number: sample for sample in test.session.samples.all()}
        self._choices = {"sample": list(self.samples), **test.declaration.choices(self.facts)}
        keys = dict(test.row_keys.values_list("key", "entry"))
        by_entry = {entry: key for key, entry in keys.items()}
        self.used_keys = set(keys)
        entries = (entry for entry in test.entries.all() if entry.table == table_name)
        self.rows: dict[str, Stored] = {by_entry.get(e.pk, f"entry-{e.pk}"): e for e in entries}
        awaited = test.awaited_rows.filter(table=table_name).select_related("sample")
        self.rows |= {row.key: row for row in awaited}

    def columns(self) -> list[Json]:
        return [
            {
                "name": field.name,
                "label": str(field.label.text),
                "help": str(field.label.help or ", ".join(self._options(field))),
                "numeric": field.type is Decimal,
                # One that is not offered is still shown while a row has something in it.
                "offered": self._is_offered(field.name),
                "sticky": field.name in self.grid.sticky,
                "measured": field.name in self.grid.measured,
                "headings": [
                    re.split("[(（]", str(field.label.text))[0].strip().lower(),
                    *self.grid.headings.get(field.name, ()),
                ],
            }
            for field in self.fields
        ]

    def cells_of(self, row: Json) -> dict[str, str]:
        cells = {field.name: str(row[field.name]) for field in self.fields if field.name in row}
        if not self._is_offered("sample"):
            cells.pop("sample", None)
        return cells

    def tag_of(self, stored: Stored) -> str:
        """Stands for the row as someone saw it."""
        return digest([isinstance(stored, Entry), stored.version, stored.row])[:12]

    def shown(self, key: str, plot: Json | None = None) -> Json | None:
        """With the plot data of the current evaluation, it has the row's result."""
        if (stored := self.rows.get(key)) is None:
            return None
        awaited = isinstance(stored, AwaitedRow)
        result = self.grid.result_of(plot, stored.row) if plot and not awaited else None
        return {
            "key": key,
            "tag": self.tag_of(stored),
            "cells": self.cells_of(stored.row),
            "awaited": awaited,
            "result": result and asdict(result),
        }

    def read(self, cells: Cells, *, may_await: bool) -> Json:
        """The row that these cells spell. Raises InvalidDocument, with every cell that is wrong."""
        fields = {field.name: field for field in self.fields}
        row: Json = {}
        problems = {name: _("There is no such field.") for name in cells.keys() - fields.keys()}
        for name, field in fields.items():
            try:
                if text := cells.get(name, "").strip():
                    row[name] = self._read_cell(field, text)
            except UnreadableFile as unreadable:
                problems[name] = unreadable.worded(_)
            except ValueError as invalid:
                problems[name] = str(invalid)
        if "sample" in fields and "sample" not in row and len(self.samples) == 1:
            row["sample"] = next(iter(self.samples))
        # The stand-in lets the other cells be checked. It is never stored.
        lacking = not self.is_measured(row) and (may_await or problems.keys() & set(self.grid.measured))
        stand_in = {self.grid.measured[-1]: 0} if lacking else {}
        try:
            parsed = parse(self.table.row, row | stand_in)
        except InvalidDocument as invalid:
            raise InvalidDocument(invalid.problems | problems) from None
        if problems:
            raise InvalidDocument(problems)
        return parsed.model_dump(mode="json", exclude_none=True, exclude=set(stand_in))

    def is_measured(self, row: Json) -> bool:
        return any(name in row for name in self.grid.measured)

    def still_wanted(self, plot: Json) -> list[Json]:
        """The rows that the evaluation asks for, less those that are there already."""
        wanted = self.grid.wanted(plot)
        there = [stored.row for stored in self.rows.values()]
        there += [row.row | row.origin for row in self.rows.values() if isinstance(row, AwaitedRow)]
        places = {tuple(row.get(name) for name in wanted[0]) for row in there} if wanted else set()
        return [row for row in wanted if tuple(row.values()) not in places]

    def _is_offered(self, name: str) -> bool:
        if name == "sample":
            return len(self.samples) > 1
        return name not in self.grid.on_demand and bool(self._choices.get(name, True))

    def _options(self, field: Declared) -> Sequence[str]:
        return self._choices.get(field.name) or list(field.options or ())

    def _read_cell(self, field: Declared, text: str) -> str:
        text = self.grid.readers.get(field.name, str)(text)
        options = self._options(field)
        if not options or text in options:
            return text
        alike = [one for one in options if plain_text(one).casefold() == plain_text(text).casefold()]
        if len(alike) != 1:
            raise ValueError(_("Must be one of {expected}.").format(expected=", ".join(options)))
        return alike[0]
