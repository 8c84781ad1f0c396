"""The check of a field's uniformity, and the power that the wanted field needs."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Annotated, Literal, Self

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field, model_validator

from emclab.kinds.checks import columns, shared
from emclab.kinds.checks.shared import POLARISATIONS, FrequencyMhz, Polarisation, bounded, floats
from emclab.kinds.declaration import Check, CheckInput, Files, Judgement, Kind
from emclab.kinds.presentation import Chart, Column, ResultRow, ResultTable, Series, SeriesStyle
from emclab.kinds.schema import InvalidDocument, Json, Label, Number, Part, Text, plain
from emclab.kinds.wording import NO_VALUE, shown
from emclab.standards.findings import Verdict
from emclab.standards.ydt983.checks import field_uniformity as rule
from emclab.standards.ydt983.checks.field_uniformity import Reason, Remark
from emclab.standards.ydt983.checks.sweeps import MORE_FAILURES

MOST_POINTS = 2_000  # steps of 1 % in both polarisations take about 510


class FieldOptions(Part):
    target_v_per_m: Annotated[
        Number,
        Field(gt=0, le=1000),
        Label(_("Wanted field (V/m)"), _("The power is worked out for this field, without modulation.")),
    ]


class FieldPoint(Part):
    polarisation: Polarisation
    frequency_mhz: FrequencyMhz
    forward_power_w: Annotated[Number, bounded(columns.POWER)]
    fields_v_per_m: Annotated[
        list[Annotated[Number, bounded(columns.FIELDS)]],
        Field(min_length=rule.GRID_POINTS, max_length=rule.GRID_POINTS),
    ]


class FieldDocument(FieldOptions):
    kind: Literal["field_uniformity"] = "field_uniformity"
    points: Annotated[list[FieldPoint], Field(max_length=MOST_POINTS)] = []
    table_messages: shared.TableMessages = None

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        seen = set()
        for at, point in enumerate(self.points):
            if (key := (point.polarisation, point.frequency_mhz)) in seen:
                cause = gettext("{frequency} MHz is given twice in polarisation {polarisation}.")
                text = cause.format(frequency=plain(key[1]), polarisation=key[0])
                raise InvalidDocument({f"points.{at}.frequency_mhz": text})
            seen.add(key)
        return self


WORDING: Mapping[str, Text] = {
    **shared.TABLE_WORDING,
    Reason.UNIFORM: _(
        "{polarisation}, {frequency_mhz} MHz: uniform. The reference is {reference_v_per_m} V/m at "
        "{forward_power_w} W, so {target_v_per_m} V/m needs {power_text} W."
    ),
    Reason.ALL_UNIFORM: _(
        "{polarisation}: uniform at {count} frequencies. {target_v_per_m} V/m needs at most {power_text} W, "
        "at {frequency_mhz} MHz."
    ),
    Reason.NOT_UNIFORM: _(
        "{polarisation}, {frequency_mhz} MHz: the closest 12 of the 16 points span {spread_db} dB, "
        "more than the 6 dB allowed."
    ),
    MORE_FAILURES: _(
        "{polarisation}: further frequencies that are not uniform, from {from_mhz} to {to_mhz} MHz: {count}."
    ),
    Reason.GAP: _(
        # xgettext:no-python-format
        "{polarisation}: there is a gap from {from_mhz} to {to_mhz} MHz (gaps in all: {count}). Measure "
        "from 80 to 1000 MHz in steps of at most 10 % of the previous frequency."
    ),
    Reason.NO_POLARISATION: _("{polarisation} polarisation is not measured. Measure it from 80 to 1000 MHz."),
    Remark.FIELD_OUT_OF_RANGE: _(
        "The median field is outside the 3 to 10 V/m at which the field is to be calibrated. "
        "Measurements concerned, from {from_mhz} to {to_mhz} MHz: {count}."
    ),
    Remark.READING: _(
        # xgettext:no-python-format
        "The field counts as uniform when any 12 of the 16 points lie within 6 dB. The reference is the "
        "lowest point of the lowest such set. A step may be 10 % of the previous frequency."
    ),
}


def _assemble(options: FieldOptions, inputs: Mapping[str, bytes]) -> Json:
    table = (columns.POLARISATION, columns.FREQUENCY, columns.POWER, columns.FIELDS)
    records, messages = shared.records(inputs, table)
    points: list[Json] = [
        {
            "polarisation": record.texts["polarisation"],
            "frequency_mhz": record.numbers["frequency_mhz"][0],
            "forward_power_w": record.numbers["forward_power_w"][0],
            "fields_v_per_m": record.numbers["fields_v_per_m"],
        }
        for record in records
    ]
    points.sort(key=lambda point: (point["polarisation"], point["frequency_mhz"]))
    return shared.from_table(FieldDocument, plain(options) | {"points": points} | messages)


def _judge(document: FieldDocument, files: Files) -> Judgement:
    target = float(document.target_v_per_m)
    grids = [
        rule.Grid(
            one.polarisation, float(one.frequency_mhz), float(one.forward_power_w), floats(one.fields_v_per_m)
        )
        for one in document.points
    ]
    findings, notes, results = rule.assess(target, grids)
    table_findings, table_notes = shared.table_answers(document.table_messages, rule.CLAUSE)
    return Judgement(
        findings + table_findings,
        notes + table_notes,
        {"target_v_per_m": target, "points": [asdict(one) for one in results]},
    )


def _by_polarisation(result: Json) -> dict[str, list[Json]]:
    grouped: dict[str, list[Json]] = {}
    for point in result["points"]:
        grouped.setdefault(point["polarisation"], []).append(point)
    return grouped


def _power_heading(result: Json) -> str:
    return gettext("Power for {field} V/m (W)").format(field=shown("field", result["target_v_per_m"]))


def _result_tables(result: Json) -> list[ResultTable]:
    numeric = {
        "frequency_mhz": gettext("Frequency (MHz)"),
        "forward_power_w": gettext("Forward power (W)"),
        "spread_db": gettext("Spread of the closest 12 (dB)"),
        "reference_v_per_m": gettext("Reference (V/m)"),
    }

    def row(point: Json) -> ResultRow:
        cells, power = [shown(name, point[name]) for name in numeric], point["required_power_w"]
        if power is None:
            return ResultRow([*cells, NO_VALUE], Verdict.FAIL)
        return ResultRow([*cells, rule.printed_power(power)], Verdict.PASS)

    headings = [Column(heading, True) for heading in (*numeric.values(), _power_heading(result))]
    title = gettext("{polarisation} polarisation")
    return [
        ResultTable(title.format(polarisation=POLARISATIONS[name]), headings, [row(one) for one in points])
        for name, points in _by_polarisation(result).items()
    ]


def _charts(result: Json, plot: Json) -> list[Chart]:
    styles: dict[str, SeriesStyle] = {"H": "trace", "V": "ambient"}

    def curves(name: str) -> list[Series]:
        return [
            Series(
                str(POLARISATIONS[polarisation]),
                styles[polarisation],
                [point["frequency_mhz"] for point in known],
                [point[name] for point in known],
            )
            for polarisation, points in _by_polarisation(result).items()
            if (known := [point for point in points if point[name] is not None])
        ]

    if not result["points"]:
        return []
    mhz = [*rule.BAND_MHZ, *(point["frequency_mhz"] for point in result["points"])]
    ends, x_label = (min(mhz), max(mhz)), gettext("Frequency (MHz)")
    spreads = [*curves("spread_db"), Series(gettext("Limit"), "limit", ends, [rule.SPAN_DB] * 2)]
    y_label = gettext("Spread of the closest 12 (dB)")
    charts = [Chart(gettext("Field uniformity"), x_label, y_label, ends, spreads, log_x=True)]
    if powers := curves("required_power_w"):
        charts.append(
            Chart(gettext("Power needed"), x_label, _power_heading(result), ends, powers, log_x=True)
        )
    return charts


FIELD_UNIFORMITY = Check(
    kind=Kind(
        name="field_uniformity",
        title=_("Field uniformity"),
        clause=rule.CLAUSE,
        group=shared.GROUP,
        rules_version=2,
        document=FieldDocument,
        settings=tuple(FieldOptions.model_fields),
        tables=(),
        facts=lambda eut, port: {},
        slots=lambda eut: (),
        judge=_judge,
        wording=WORDING,
        terms={"polarisation": POLARISATIONS},
        result_tables=_result_tables,
        charts=_charts,
    ),
    instrument_type="site",
    serves=["radiated_rf"],
    options=FieldOptions,
    inputs=[
        CheckInput(
            shared.TABLE,
            _("Measured fields"),
            _(
                "CSV, text or Excel, with a row for each polarisation and frequency. Headings: Polarisation, "
                "Frequency (MHz), Forward power (W), and E1 (V/m) to E16 (V/m); or 极化, 频率 (MHz), "
                "前向功率 (W), and 场强1 (V/m) to 场强16 (V/m)."
            ),
        )
    ],
    assemble=_assemble,
)
