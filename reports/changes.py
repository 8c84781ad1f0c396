"""What an amendment changed, with the old and the new values."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from django.db.models import Model
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from emclab.accounts.models import PICTURES, Customer, Lab
from emclab.kinds.declaration import Table
from emclab.kinds.fields import declared
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json
from emclab.kinds.wording import NO_VALUE, VERDICTS, shown
from measurements.models import Eut, Port, Sample, Session, Test
from reports.names import name_of
from verdicts.deviations import RaisedDeviation

_WHOLE = ("customer", "eut", "ports", "samples", "session", "lab", "uploads", "verdict", "covers_standard")
_BULKY = ("result", "plot")
# Names of records, and counters. Their meaning is printed elsewhere.
_UNPRINTED = ("id", "customer", "number", "data_version", "pictures")
_OF_A_TEST = ("sample", "modification", "tested_on", "input_voltage_v", "load", "setup")


@dataclass(frozen=True)
class Change:
    subject: str
    field: str
    old: str
    new: str


def comparable(snapshot: Json) -> Json:
    """What the next revision keeps of this one, to print the old values."""
    return {
        **{name: snapshot[name] for name in _WHOLE},
        "plan": [cell for cell in snapshot["plan"] if cell["omission"]],
        "tests": [{name: test[name] for name in test if name not in _BULKY} for test in snapshot["tests"]],
        "deviation": snapshot["deviation"],
        "deviations": snapshot.get("deviations"),
    }


def changed_values(old: Json, new: Json) -> list[Change]:
    new = comparable(new)
    changes = [
        *_of_record(_("Customer"), Customer, old["customer"], new["customer"]),
        *_of_record(_("Equipment under test"), Eut, old["eut"], new["eut"]),
        *_of_list(Port, "id", "name", old["ports"], new["ports"]),
        *_of_list(Sample, "serial_number", "serial_number", old["samples"], new["samples"]),
        *_of_record(_("Order details"), Session, old["session"], new["session"]),
        *_of_record(_("Lab details"), Lab, old["lab"], new["lab"]),
        *_of_pictures(old["lab"]["pictures"], new["lab"]["pictures"]),
        *_of_texts(_("Scope"), _omissions(old), _omissions(new)),
    ]
    earlier = {test["id"]: test for test in old["tests"]}
    for test in new["tests"]:
        if test["id"] in earlier:
            changes += _of_test(name_of(new, test), earlier[test["id"]], test, _file_names(old, new))
    changes += _of_texts(_("Deviations"), _deviations(old), _deviations(new))
    changes.append(Change(_("Conclusion"), "", _conclusion(old), _conclusion(new)))
    return [change for change in changes if change.old != change.new]


def _of_record(subject: str, model: type[Model], old: Json, new: Json) -> Iterator[Change]:
    for name in new:
        if name in old and name not in _UNPRINTED:
            field: Any = model._meta.get_field(name)
            words = (
                {key: kind.title for key, kind in KINDS.items()}
                if name == "scope"
                else dict(field.flatchoices)
            )
            yield Change(
                subject, capfirst(field.verbose_name), _text(old[name], words), _text(new[name], words)
            )


def _of_list(
    model: type[Model], key: str, title: str, old: Sequence[Json], new: Sequence[Json]
) -> Iterator[Change]:
    what = str(capfirst(model._meta.verbose_name))
    before, after = ({record[key]: record for record in records} for records in (old, new))
    for name, record in after.items():
        if name in before:
            yield from _of_record(f"{what} {record[title]}", model, before[name], record)
    gone = [record[title] for name, record in before.items() if name not in after]
    yield from _of_texts(what, gone, [record[title] for name, record in after.items() if name not in before])


def _of_pictures(old: Json, new: Json) -> Iterator[Change]:
    for name, title in PICTURES.items():
        yield Change(_("Lab details"), str(title), _short_hash(old.get(name)), _short_hash(new.get(name)))


def _of_texts(subject: str, old: Sequence[str], new: Sequence[str], field: str = "") -> Iterator[Change]:
    """What only one of the lists has. In the order of the lists, each is set beside its likely successor."""
    gone, added = list(old), []
    for text in new:
        if text in gone:
            gone.remove(text)
        else:
            added.append(text)
    for before, after in zip_longest(gone, added, fillvalue=NO_VALUE):
        yield Change(subject, field, before, after)


def _of_test(subject: str, old: Json, new: Json, files: Mapping[str, str]) -> Iterator[Change]:
    kind = KINDS[new["kind"]]
    yield from _of_record(subject, Test, old, {name: new[name] for name in _OF_A_TEST})
    if "tested_by" in old:
        yield Change(subject, _("Tested by"), _text(old["tested_by"]), _text(new["tested_by"]))
    yield from _of_texts(subject, _equipment(old["equipment"]), _equipment(new["equipment"]), _("Equipment"))
    yield from _of_texts(subject, _photos(old), _photos(new), _("Photo"))
    for field in declared(kind.document, kind.settings):
        label = " · ".join(str(text) for text in (field.section, field.label.text) if text)
        before, after = (field.shown(test["document"], {}) for test in (old, new))
        # A setting that a later version added is no change.
        if field.value_in(old["document"]) is not None or field.value_in(new["document"]) != field.default:
            yield Change(subject, label, before, after)
    for table in kind.tables:
        yield from _of_texts(subject, _rows(table, old, files), _rows(table, new, files), str(table.title))


def _rows(table: Table, test: Json, files: Mapping[str, str]) -> list[str]:
    choices = {"file": files, "ambient_file": files}
    fields = declared(table.row)
    return [
        "; ".join(
            f"{field.label.text} {field.shown(row, choices)}"
            for field in fields
            if field.value_in(row) not in (None, field.default)
        )
        for row in test["document"].get(table.name, ())
    ]


def _file_names(*snapshots: Json) -> dict[str, str]:
    uploads = [upload for snapshot in snapshots for upload in snapshot["uploads"]]
    return {str(upload["id"]): f"{upload['name']} ({_short_hash(upload['sha256'])})" for upload in uploads}


def _equipment(traced: Json) -> list[str]:
    if not traced:
        return []
    texts = [traced["name"]]
    texts += [
        f"{name} {traced[key]} dB"
        for name, key in (("U_lab", "u_lab_db"), ("U_cispr", "u_cispr_db"))
        if traced[key]
    ]
    for instrument in traced["instruments"]:
        calibration = instrument["calibration"] or {}
        parts = [instrument[name] for name in ("name", "model", "serial_number")]
        parts += [calibration.get(name) for name in ("certificate", "calibrated_on", "valid_until")]
        texts.append(", ".join(filter(None, parts)))
    return texts


def _photos(test: Json) -> list[str]:
    return [f"{photo['caption']} ({_short_hash(photo['sha256'])})" for photo in test["photos"]]


def _omissions(snapshot: Json) -> list[str]:
    texts = []
    for cell in snapshot["plan"]:
        how = _("Waived") if cell["omission"]["waiver"] else _("Left out")
        texts.append(f"{how}: {name_of(snapshot, cell)} ({cell['omission']['reason']})")
    return texts


def _deviations(snapshot: Json) -> list[str]:
    if snapshot["deviations"] is None:
        return [snapshot["deviation"]] if snapshot["deviation"] else []
    deviations = map(RaisedDeviation.from_json, snapshot["deviations"])
    return [f"{raised.reason} ({raised.answer or _('no reason given')})" for raised in deviations]


def _conclusion(snapshot: Json) -> str:
    scope = _("The whole standard") if snapshot["covers_standard"] else _("Part of the standard")
    return f"{VERDICTS[snapshot['verdict']]} · {scope}"


def _short_hash(sha256: str | None) -> str:
    return f"SHA-256 {sha256[:12]}…" if sha256 else NO_VALUE


def _text(value: Any, words: Mapping[Any, Any] | None = None) -> str:
    if isinstance(value, list):
        return ", ".join(_text(item, words) for item in value) or NO_VALUE
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    return str((words or {}).get(value) or shown("", value) or NO_VALUE)
