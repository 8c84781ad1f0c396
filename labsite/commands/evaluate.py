"""`emclab evaluate`: judges a test document, or a list of them, with no database or server."""

import json
import sys
import textwrap
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from emclab.formats.messages import UnreadableFile
from emclab.formats.readers import read_path
from emclab.kinds.calculations import calculate
from emclab.kinds.declaration import Files, Kind
from emclab.kinds.evaluation import evaluate, with_reasons
from emclab.kinds.given_files import files_in
from emclab.kinds.presentation import Column, ResultTable
from emclab.kinds.schema import InvalidDocument, Json, Text
from emclab.kinds.wording import NOTE_TYPES, VERDICTS
from emclab.standards.findings import NoteType, Verdict
from labsite.offline import start_translations
from labsite.terminal import aligned, padded, width

_WIDTH = 110

# A calculation has no kind, nor has an invalid document, whose result is {"error": ...}.
_Judged = tuple[Kind[Any] | None, Json]


def run(options: Namespace) -> int:
    start_translations()
    is_list = False
    try:
        data = _read(options.file)
    except InvalidDocument as invalid:
        judged: list[_Judged] = [(None, {"error": str(invalid)})]
    else:
        is_list = isinstance(data, list)
        files = files_in(options.file.parent)
        judged = [_judge(document, files) for document in (data if is_list else [data])]

    results = [result for _kind, result in judged]
    if options.json:
        print(json.dumps(results if is_list else results[0], indent=2))
    else:
        _print_for_people(judged, numbered=is_list)
    if any("error" in result for result in results):
        return 2
    return (
        0
        if all(
            result.get("verdict", Verdict.PASS) in (Verdict.PASS, Verdict.NOT_APPLICABLE)
            for result in results
        )
        else 1
    )


class _Object(dict[str, Any]):
    """A JSON object that remembers its repeated keys, so that only the document with one is refused."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.repeated = [key for key, count in Counter(key for key, _value in pairs).items() if count > 1]


def _read(path: Path) -> Any:
    try:
        # Given bytes, json detects UTF-8, UTF-16 and UTF-32, with or without a byte order mark.
        data = json.loads(
            read_path(path), parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_Object
        )
    except UnreadableFile as unreadable:
        cause = unreadable.worded(_)
    except json.JSONDecodeError as error:
        cause = _("The file is not JSON. Line {line}, column {column}: {cause}.").format(
            line=error.lineno, column=error.colno, cause=error.msg
        )
    except UnicodeDecodeError:
        cause = _("The file is not text in UTF-8 or UTF-16. Save it as UTF-8.")
    except RecursionError:
        cause = _("The file is nested too deeply to be a test document.")
    except (ValueError, InvalidOperation):
        cause = _("The file has a number that is too large to read.")
    else:
        if data != []:
            return data
        cause = _("The list has no documents.")
    raise InvalidDocument({"": cause})


def _repeated_keys(document: Any) -> Iterator[str]:
    waiting = [("", document)]
    while waiting:
        path, value = waiting.pop()
        if isinstance(value, _Object):
            yield from (path + key for key in value.repeated)
            waiting += [(f"{path}{key}.", item) for key, item in value.items()]
        elif isinstance(value, list):
            waiting += [(f"{path}{index}.", item) for index, item in enumerate(value)]


def _judge(document: Any, files: Files) -> _Judged:
    try:
        if repeated := list(_repeated_keys(document)):
            raise InvalidDocument(dict.fromkeys(repeated, _("This field is given more than once.")))
        if isinstance(document, dict) and document.get("kind") == "calculation":
            return None, calculate(document)
        outcome = evaluate(document, files)
    except InvalidDocument as invalid:
        return None, {"error": str(invalid)}
    return outcome.kind, with_reasons(outcome.kind, outcome.result)


def _print_for_people(judged: list[_Judged], *, numbered: bool) -> None:
    for number, (kind, result) in enumerate(judged, 1):
        prefix = _("Document {number}: ").format(number=number) if numbered else ""
        stream = sys.stderr if "error" in result else sys.stdout
        lines = (
            _report(kind, result, prefix)
            if kind
            else [prefix + (result.get("error") or "{value:.6g} {unit}".format(**result))]
        )
        for line in [*([""] if number > 1 else []), *lines]:
            # Names come from the document, and the terminal may not have µ.
            text = "".join(character if character.isprintable() else "?" for character in line)
            encoding = stream.encoding or "utf-8"
            print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def _report(kind: Kind[Any], result: Json, prefix: str) -> Iterator[str]:
    verdict = result["verdict"]
    yield f"{prefix}{kind.title} ({kind.clause}): {kind.verdict_words.get(verdict, VERDICTS[verdict])}"
    yield from (f"{one['title']}: {VERDICTS[one['verdict']]}" for one in result["further"])
    for table in kind.result_tables(result):
        yield from ("", table.title, *_table(table), *textwrap.wrap(table.caption, _WIDTH))
    deviations = [note for note in result["notes"] if note["type"] == NoteType.DEVIATION]
    notes = [note for note in result["notes"] if note["type"] != NoteType.DEVIATION]
    yield from _section(_("Findings"), result["findings"], "verdict", VERDICTS)
    yield from _section(_("Deviations, for the approver to answer"), deviations, "type", NOTE_TYPES)
    yield from _section(_("Notes"), notes, "type", NOTE_TYPES)


def _section(title: str, items: list[Json], key: str, words: Mapping[str, Text]) -> Iterator[str]:
    if items:
        yield from ("", title)
    for item in items:
        lead = f"  {padded(str(words[item[key]]), 15)} {item['clause']:8} "
        yield from textwrap.wrap(
            item["reason"], _WIDTH, initial_indent=lead, subsequent_indent=" " * width(lead)
        )


def _table(table: ResultTable) -> Iterator[str]:
    columns, rows = list(table.columns), [list(row.cells) for row in table.rows]
    if table.has_verdicts:
        columns.append(Column(_("Verdict")))
        for cells, row in zip(rows, table.rows, strict=True):
            cells.append(str(VERDICTS[row.verdict]) if row.verdict else "")
    rows.insert(0, [column.heading for column in columns])
    yield from (f"  {line}" for line in aligned(rows, [column.numeric for column in columns]))
