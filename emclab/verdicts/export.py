"""A session as plain JSON: what the API returns, what is exported, and the core of a report's snapshot."""

from collections.abc import Sequence

from django.db import models

from emclab.kinds.evaluation import with_reasons
from emclab.kinds.schema import Json, plain
from emclab.measurements.documents import exported
from emclab.measurements.forms import EUT_FIELDS, PORT_FIELDS, SAMPLE_FIELDS, TEST_FIELDS
from emclab.verdicts.standing import Cell, JudgedTest, Standing


def fields_of(record: models.Model, names: Sequence[str]) -> Json:
    values = {name: record.serializable_value(name) for name in names}
    return {
        name: value.isoformat() if hasattr(value, "isoformat") else plain(value)
        for name, value in values.items()
    }


def plan_of(standing: Standing) -> list[Json]:
    return [_cell(cell) for cell in standing.cells]


def export_of(standing: Standing) -> Json:
    session, eut = standing.session, standing.session.eut
    return {
        "session": fields_of(
            session,
            [
                "id",
                "number",
                "reference",
                "series_production",
                "scope",
                "limit_sets",
                "decision_rule",
                "guard_band_db",
                "language",
                "place",
                "customer_data",
                "data_version",
            ],
        ),
        "customer": fields_of(eut.customer, ["id", "name", "address", "contact"]),
        "eut": fields_of(eut, EUT_FIELDS),
        "ports": [
            fields_of(port, ["id", *PORT_FIELDS]) | {"lines": list(port.line_names)}
            for port in eut.ports.all()
        ],
        "samples": [fields_of(sample, SAMPLE_FIELDS) for sample in session.samples.all()],
        "uploads": [
            fields_of(upload, ["id", "name", "sha256", "size_bytes"]) for upload in session.uploads.all()
        ],
        "verdict": standing.verdict.value,
        "partial": standing.is_partial,
        "covers_standard": standing.covers_standard,
        "further": standing.further,
        "plan": plan_of(standing),
        "tests": [_test(test) for test in standing.tests],
    }


def worded_export_of(standing: Standing) -> Json:
    export = export_of(standing)
    for test, one in zip(export["tests"], standing.tests, strict=True):
        test["result"] = test["result"] and with_reasons(one.test.declaration, test["result"])
    return export


def _cell(cell: Cell) -> Json:
    return {
        "kind": cell.kind.name,
        "port": cell.slot.port and cell.slot.port.id,
        "mode": cell.slot.mode.value,
        "clause": cell.slot.clause,
        "exemption": cell.slot.exemption,
        "exemption_values": cell.slot.values,
        "omission": cell.omission and fields_of(cell.omission, ["id", "waiver", "reason"]),
        "untested_samples": cell.untested_samples,
        "tests": [one.test.pk for one in cell.tests],
        "verdict": cell.verdict.value,
    }


def _test(one: JudgedTest) -> Json:
    return fields_of(one.test, ["id", "kind", "port", "mode", "retest_of", *TEST_FIELDS]) | {
        "sample": one.test.sample and one.test.sample.serial_number,
        "files": _files(one),
        "photos": [fields_of(photo, ["sha256", "caption"]) for photo in one.test.photos.all()],
        "equipment": one.test.equipment,
        "document": exported(one.test, one.document),
        "input_hash": one.input_hash,
        "rules_version": one.test.declaration.rules_version,
        "result": one.evaluation and one.evaluation.result,
    }


def _files(one: JudgedTest) -> list[int]:
    entries = one.test.entries.all()
    named = [entry.values.get(name) for entry in entries for name in ("file", "ambient_file")]
    return sorted({int(upload) for upload in [*named, *(entry.source_id for entry in entries)] if upload})
