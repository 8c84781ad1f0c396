"""A small invented kind of test, whole. As a pytest plugin it registers itself before Django starts."""

from typing import Annotated, Literal

from pydantic import Field

from emclab.kinds.declaration import Judgement, Kind, Slot, Standard, Table
from emclab.kinds.presentation import Column, ResultRow, ResultTable
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Label, Name, Number, Part
from emclab.standards.findings import Finding, Verdict
from emclab.standards.ydt983.eut import Mode

CLAUSE = "9.1"
LEAST_MEGOHM = 2


class Resistance(Part):
    between: Annotated[Name, Label("Measured between")]
    megohm: Annotated[Number, Field(gt=0), Label("Resistance (MΩ)")]


class InsulationDocument(Part):
    kind: Literal["insulation"]
    applied_v: Annotated[Number, Field(gt=0), Label("Applied voltage (V)")]
    resistances: list[Resistance] = []


def judge(document, files):
    if not document.resistances:
        return Judgement([Finding(Verdict.INCOMPLETE, CLAUSE, "unmeasured")])
    findings = []
    for row in document.resistances:
        values = {"between": row.between, "megohm": float(row.megohm)}
        if row.megohm >= LEAST_MEGOHM:
            findings.append(Finding(Verdict.PASS, CLAUSE, "enough", values))
        else:
            findings.append(Finding(Verdict.FAIL, CLAUSE, "too_low", values))
    return Judgement(findings)


def result_tables(result):
    rows = [
        ResultRow([finding["between"], f"{finding['megohm']:.1f} MΩ"], Verdict(finding["verdict"]))
        for finding in result["findings"]
        if "megohm" in finding
    ]
    return [ResultTable("Resistances", [Column("Between"), Column("Resistance", numeric=True)], rows)]


INSULATION = Kind(
    name="insulation",
    title="Insulation resistance",
    clause=CLAUSE,
    standard=Standard("INV 1-2000", "An invented standard"),
    group="Safety",
    one_sample=True,
    powered=False,
    rules_version=1,
    document=InsulationDocument,
    settings=["applied_v"],
    tables=[Table("resistances", "Resistances", Resistance)],
    facts=lambda eut, port: {},
    slots=lambda eut: [Slot(port, Mode.NORMAL, CLAUSE) for port in eut.ports if port.is_power],
    judge=judge,
    wording={
        "unmeasured": "Measure at least one resistance.",
        "enough": "{between}: the insulation is sound.",
        "too_low": "{between}: the insulation is too weak.",
    },
    result_tables=result_tables,
)
# A kind that ships is listed in the registry instead.
KINDS[INSULATION.name] = INSULATION
