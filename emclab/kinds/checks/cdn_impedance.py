"""The check of a coupling and decoupling network's impedance."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field, model_validator

from emclab.kinds.checks import columns, shared
from emclab.kinds.checks.shared import FrequencyMhz, bounded, floats
from emclab.kinds.declaration import Check, CheckInput, Files, Judgement, Kind
from emclab.kinds.presentation import Chart, Column, ResultRow, ResultTable, Series
from emclab.kinds.schema import Json, Name, Number, Part, Text
from emclab.kinds.wording import shown
from emclab.standards.findings import Verdict
from emclab.standards.ydt983.checks import cdn_impedance as rule
from emclab.standards.ydt983.checks.cdn_impedance import Reason, Remark
from emclab.standards.ydt983.checks.sweeps import MORE_FAILURES


class NetworkOptions(Part):
    """Table 11 leaves nothing to choose."""


class NetworkSweep(Part):
    condition: Name | None = None
    frequency_mhz: list[FrequencyMhz]
    impedance_ohm: list[Annotated[Number, bounded(columns.IMPEDANCE)]]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        shared.require_paired("impedance_ohm", self.impedance_ohm, self.frequency_mhz)
        return self


class NetworkDocument(Part):
    kind: Literal["cdn_impedance"] = "cdn_impedance"
    sweeps: Annotated[list[NetworkSweep], Field(max_length=shared.MOST_SWEEPS)] = []
    table_messages: shared.TableMessages = None

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        shared.require_few_points([len(sweep.impedance_ohm) for sweep in self.sweeps])
        return self


_TERMS = {"condition": {"": _("Impedance")}}
WORDING: Mapping[str, Text] = {
    **shared.TABLE_WORDING,
    Reason.WITHIN: _(
        "{condition}: within {low_ohm} to {high_ohm} Ω wherever that applies. The closest is "
        "{impedance_ohm} Ω, at {frequency_mhz} MHz."
    ),
    Reason.OUTSIDE: _(
        "{condition}: {impedance_ohm} Ω at {frequency_mhz} MHz is outside {low_ohm} to {high_ohm} Ω."
    ),
    MORE_FAILURES: _(
        "{condition}: further points outside Table 11, from {from_mhz} to {to_mhz} MHz: {count}."
    ),
    Reason.GAP: _(
        "{condition}: the sweep has a gap from {from_mhz} to {to_mhz} MHz (gaps in all: {count}). Measure "
        "from 0.15 to 80 MHz, each frequency at most 2.5 times the one before and at most 30 MHz above it."
    ),
    Reason.NO_SWEEP: _("The impedance is not measured. Sweep it from 0.15 to 80 MHz."),
    Remark.OUT_OF_BAND: _("Points outside 0.15 to 80 MHz, which are not judged: {count}."),
    Remark.TRANSITION: _("Table 11 puts 26 MHz in both bands. The narrower tolerance is applied there."),
}


def _assemble(options: NetworkOptions, inputs: Mapping[str, bytes]) -> Json:
    points: dict[str, list[tuple[float, float]]] = {}
    records, messages = shared.records(inputs, (columns.FREQUENCY, columns.IMPEDANCE, columns.CONDITION))
    for record in records:
        pair = (record.numbers["frequency_mhz"][0], record.numbers["impedance_ohm"][0])
        points.setdefault(record.texts.get("condition", ""), []).append(pair)
    sweeps = [
        dict(zip(NetworkSweep.model_fields, (name or None, *zip(*sorted(pairs), strict=True)), strict=True))
        for name, pairs in sorted(points.items())
    ]
    return shared.from_table(NetworkDocument, {"sweeps": sweeps} | messages)


def _judge(document: NetworkDocument, files: Files) -> Judgement:
    sweeps = [
        rule.Sweep(one.condition or "", floats(one.frequency_mhz), floats(one.impedance_ohm))
        for one in document.sweeps
    ]
    curves = [
        {"condition": sweep.condition, "points": [list(points[at]) for at in kept]}
        for sweep in sweeps
        if (points := sweep.in_band) and (kept := shared.thinned([ohm for _mhz, ohm in points]))
    ]
    findings, notes = rule.assess(sweeps)
    table_findings, table_notes = shared.table_answers(document.table_messages, rule.CLAUSE)
    return Judgement(findings + table_findings, notes + table_notes, plot={"sweeps": curves})


def _result_tables(result: Json) -> list[ResultTable]:
    numeric = {
        "frequency_mhz": gettext("Frequency (MHz)"),
        "impedance_ohm": gettext("Measured (Ω)"),
        "low_ohm": gettext("Least (Ω)"),
        "high_ohm": gettext("Most (Ω)"),
    }
    rows = [
        ResultRow(
            [shown(name, one[name], _TERMS) for name in ("condition", *numeric)], Verdict(one["verdict"])
        )
        for one in result["findings"]
        if "impedance_ohm" in one
    ]
    headings = [Column(gettext("Sweep")), *(Column(heading, True) for heading in numeric.values())]
    return [ResultTable(gettext("The points with the least margin"), headings, rows)] if rows else []


def _charts(result: Json, plot: Json) -> list[Chart]:
    edges = [rule.BAND_MHZ[0], rule.TRANSITION_MHZ, rule.TRANSITION_MHZ, rule.BAND_MHZ[1]]
    limits = [
        Series(label, "limit", edges, [rule.LOWER_BAND_OHM[side]] * 2 + [rule.UPPER_BAND_OHM[side]] * 2)
        for side, label in enumerate((gettext("Least"), gettext("Most")))
    ]
    return [
        Chart(
            shown("condition", one["condition"], _TERMS),
            gettext("Frequency (MHz)"),
            gettext("Impedance (Ω)"),
            rule.BAND_MHZ,
            [Series(gettext("Measured"), "trace", *zip(*one["points"], strict=True)), *limits],
            log_x=True,
        )
        for one in plot.get("sweeps", ())
    ]


CDN_IMPEDANCE = Check(
    kind=Kind(
        name="cdn_impedance",
        title=_("Coupling network impedance"),
        clause=rule.CLAUSE,
        group=shared.GROUP,
        rules_version=2,
        document=NetworkDocument,
        settings=(),
        tables=(),
        facts=lambda eut, port: {},
        slots=lambda eut: (),
        judge=_judge,
        wording=WORDING,
        terms=_TERMS,
        result_tables=_result_tables,
        charts=_charts,
    ),
    instrument_type="coupling_network",
    serves=["conducted_rf"],
    options=NetworkOptions,
    inputs=[
        CheckInput(
            shared.TABLE,
            _("Measured impedance"),
            _(
                "CSV, text or Excel, with a row for each point. Headings: Frequency (MHz), Impedance (ohm); "
                "or 频率 (MHz), 阻抗 (Ω). Give the magnitude. A column Condition (状态) parts several sweeps."
            ),
        )
    ],
    assemble=_assemble,
)
