"""`emclab evaluate`: judges a test document, or a list of them, with no database or server."""

import json
import sys
import textwrap
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, TextIO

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


@dataclass(frozen=True)
class _Answer:
    """What one document came to. An invalid document's result is {"error": ...}."""

    result: Json
    # A calculation has no kind, nor has an invalid document.
    kind: Kind[Any] | None = None


def run(options: Namespace) -> int:
    start_translations()
    try:
        data = _read(options.file)
    except InvalidDocument as invalid:
        is_list = False
        answers = [_Answer({"error": str(invalid)})]
    else:
        is_list = isinstance(data, list)
        documents = data if is_list else [data]
        files = files_in(options.file.parent)
        answers = [_judge(document, files) for document in documents]

    results = [answer.result for answer in answers]
    if options.json:
        print(json.dumps(results if is_list else results[0], indent=2))
    else:
        _print_for_people(answers, numbered=is_list)
    return _exit_status(results)


def _exit_status(results: list[Json]) -> int:
    """Return 2 if any document is invalid, 1 if any test that applies did not pass, or else 0."""
    if any("error" in result for result in results):
        return 2
    for result in results:
        # A calculation has no verdict.
        if "verdict" in result and result["verdict"] not in (Verdict.PASS, Verdict.NOT_APPLICABLE):
            return 1
    return 0


class _Object(dict[str, Any]):
    """A JSON object that remembers its repeated keys, so that only the document with one is refused."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        key_counts = Counter(key for key, _value in pairs)
        self.repeated_keys = [key for key, count in key_counts.items() if count > 1]


def _read(path: Path) -> Any:
    """Return the file's JSON, with exact decimals. A file that cannot be used raises InvalidDocument."""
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
    """Yield the dotted path of each key that an object in the document has more than once."""
    to_visit = [("", document)]
    while to_visit:
        path, value = to_visit.pop()
        if isinstance(value, _Object):
            for key in value.repeated_keys:
                yield path + key
            to_visit += [(f"{path}{key}.", item) for key, item in value.items()]
        elif isinstance(value, list):
            to_visit += [(f"{path}{index}.", item) for index, item in enumerate(value)]


def _judge(document: Any, files: Files) -> _Answer:
    try:
        repeated_keys = list(_repeated_keys(document))
        if repeated_keys:
            raise InvalidDocument(dict.fromkeys(repeated_keys, _("This field is given more than once.")))
        if isinstance(document, dict) and document.get("kind") == "calculation":
            return _Answer(calculate(document))
        outcome = evaluate(document, files)
    except InvalidDocument as invalid:
        return _Answer({"error": str(invalid)})
    return _Answer(with_reasons(outcome.kind, outcome.result), outcome.kind)


def _print_for_people(answers: list[_Answer], *, numbered: bool) -> None:
    for number, answer in enumerate(answers, 1):
        prefix = _("Document {number}: ").format(number=number) if numbered else ""
        stream = sys.stderr if "error" in answer.result else sys.stdout
        if number > 1:
            _print_safely("", stream)
        for line in _lines(answer, prefix):
            _print_safely(line, stream)


def _print_safely(line: str, stream: TextIO) -> None:
    """Print "?" for what cannot be shown: names come from the document, and the terminal may lack µ."""
    text = "".join(character if character.isprintable() else "?" for character in line)
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def _lines(answer: _Answer, prefix: str) -> list[str]:
    result = answer.result
    if answer.kind:
        return list(_test_lines(answer.kind, result, prefix))
    if "error" in result:
        return [prefix + result["error"]]
    return [f"{prefix}{result['value']:.6g} {result['unit']}"]


def _test_lines(kind: Kind[Any], result: Json, prefix: str) -> Iterator[str]:
    verdict = result["verdict"]
    verdict_text = kind.verdict_words.get(verdict, VERDICTS[verdict])
    yield f"{prefix}{kind.title} ({kind.clause}): {verdict_text}"
    for further_result in result["further"]:
        yield f"{further_result['title']}: {VERDICTS[further_result['verdict']]}"
    for table in kind.result_tables(result):
        yield ""
        yield table.title
        yield from _table(table)
        yield from textwrap.wrap(table.caption, _WIDTH)
    deviations = [note for note in result["notes"] if note["type"] == NoteType.DEVIATION]
    notes = [note for note in result["notes"] if note["type"] != NoteType.DEVIATION]
    yield from _section(_("Findings"), result["findings"], "verdict", VERDICTS)
    yield from _section(_("Deviations, for the approver to answer"), deviations, "type", NOTE_TYPES)
    yield from _section(_("Notes"), notes, "type", NOTE_TYPES)


def _section(title: str, items: list[Json], key: str, words: Mapping[str, Text]) -> Iterator[str]:
    """Yield a titled list of findings or notes. Each is led by the word for its value at `key`."""
    if not items:
        return
    yield ""
    yield title
    for item in items:
        label = str(words[item[key]])
        lead = f"  {padded(label, 15)} {item['clause']:8} "
        yield from textwrap.wrap(
            item["reason"], _WIDTH, initial_indent=lead, subsequent_indent=" " * width(lead)
        )


def _table(table: ResultTable) -> Iterator[str]:
    columns = list(table.columns)
    rows = [list(row.cells) for row in table.rows]
    if table.has_verdicts:
        columns.append(Column(_("Verdict")))
        for cells, row in zip(rows, table.rows, strict=True):
            cells.append(str(VERDICTS[row.verdict]) if row.verdict else "")
    headings = [column.heading for column in columns]
    for line in aligned([headings, *rows], to_the_right=[column.numeric for column in columns]):
        yield f"  {line}"
