"""A session as plain JSON: what the API returns, what is exported, and the core of a report's snapshot."""

from collections.abc import Mapping, Sequence

from django.db import models

from emclab.kinds.evaluation import with_reasons
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json, plain
from measurements.documents import exported
from measurements.forms import EUT_FIELDS, PORT_FIELDS, SAMPLE_FIELDS, TEST_FIELDS
from measurements.row_history import testers_of
from verdicts.deviations import RaisedDeviation, worded
from verdicts.session_rules import claims_of, deviations_of
from verdicts.standing import Cell, JudgedTest, Standing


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
    removed = printed_removals(standing)
    testers = testers_of(session, [judged.test for judged in [*standing.tests, *removed]])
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
        "plan_findings": plan_findings_of(standing),
        "claims": claims_of(standing),
        "deviations": [raised.as_json() for raised in deviations_of(standing)],
        "tests": [_test(test, testers) for test in standing.tests],
        "removed_tests": [_test(test, testers) | {"removal": test.test.removal} for test in removed],
    }


def printed_removals(standing: Standing) -> list[JudgedTest]:
    """The removed tests that have a result to print."""
    return [
        test for test in standing.removed if test.has_data and test.evaluation and not test.evaluation.error
    ]


def plan_findings_of(standing: Standing) -> list[Json]:
    return [
        {"verdict": finding.verdict.value, "clause": finding.clause, "code": finding.code, **finding.values}
        for finding in standing.plan_findings
    ]


def worded_plan_findings(findings: Sequence[Json]) -> list[Json]:
    return [finding | {"reason": worded("", finding["code"], finding)} for finding in findings]


def worded_claims(claims: Sequence[Json]) -> list[Json]:
    return [claim | {"reason": worded(claim["kind"], claim["code"], claim["values"])} for claim in claims]


def worded_export_of(standing: Standing) -> Json:
    export = export_of(standing)
    for test in [*export["tests"], *export["removed_tests"]]:
        test["result"] = test["result"] and with_reasons(KINDS[test["kind"]], test["result"])
    return export | {
        "plan_findings": worded_plan_findings(export["plan_findings"]),
        "claims": worded_claims(export["claims"]),
        "deviations": [RaisedDeviation.from_json(stored).as_worded_json() for stored in export["deviations"]],
    }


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


def _test(one: JudgedTest, testers: Mapping[int, list[str]]) -> Json:
    return fields_of(one.test, ["id", "kind", "port", "mode", "retest_of", *TEST_FIELDS]) | {
        "sample": one.test.sample.serial_number
        if one.test.sample
        else one.test.removal.get("sample") or None,
        "tested_by": testers[one.test.pk],
        "files": _files(one),
        "photos": [fields_of(photo, ["sha256", "caption"]) for photo in one.test.photos.all()],
        "equipment": one.test.equipment,
        "document": exported(one.test, one.document),
        "input_hash": one.input_hash,
        "rules_version": (one.evaluation or one.test.declaration).rules_version,
        "result": one.evaluation and one.evaluation.result,
    }


def _files(one: JudgedTest) -> list[int]:
    upload_ids = set()
    for entry in one.test.entries.all():
        upload_ids.update(entry.upload_ids)
    return sorted(upload_ids)
