"""The check of a site's normalised attenuation."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field, model_validator

from emclab.kinds.checks import columns, shared
from emclab.kinds.checks.shared import POLARISATIONS, FrequencyMhz, Polarisation, bounded, floats
from emclab.kinds.declaration import Check, CheckInput, Files, Judgement, Kind
from emclab.kinds.presentation import Chart, Column, ResultRow, ResultTable, Series
from emclab.kinds.schema import Flag, InvalidDocument, Json, Label, Name, Number, Part, Text, plain
from emclab.kinds.wording import sentence, shown
from emclab.standards.comparisons import equal
from emclab.standards.findings import Verdict
from emclab.standards.ydt983.checks import site_attenuation as rule
from emclab.standards.ydt983.checks.site_attenuation import Reason, Remark
from emclab.standards.ydt983.checks.sweeps import MORE_FAILURES

CENTRE = "centre"


class SiteOptions(Part):
    distance_m: Annotated[
        Number,
        bounded(columns.DISTANCE),
        Label(_("Distance (m)"), _("Between the antennas. The site is validated at this distance alone.")),
    ]
    alternative_site: Annotated[
        Flag,
        Label(_("Alternative site"), _("Not an open area: a chamber, say. It needs the sweeps of Annex A.")),
    ] = False


class SiteSweep(Part):
    polarisation: Polarisation
    tx_height_m: Annotated[Number, bounded(columns.HEIGHT)]
    position: Name = CENTRE
    frequency_mhz: list[FrequencyMhz]
    nsa_db: list[Annotated[Number, bounded(columns.NSA)]]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        shared.require_paired("nsa_db", self.nsa_db, self.frequency_mhz)
        return self


class SiteDocument(SiteOptions):
    kind: Literal["site_attenuation"] = "site_attenuation"
    sweeps: Annotated[list[SiteSweep], Field(max_length=shared.MOST_SWEEPS)] = []
    table_messages: shared.TableMessages = None

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        shared.require_few_points([len(sweep.nsa_db) for sweep in self.sweeps])
        return self


_TERMS = {"polarisation": POLARISATIONS}
_SWEEP = _("{polarisation}, {tx_height_m} m, {position}")
WORDING: Mapping[str, Text] = {
    **shared.TABLE_WORDING,
    Reason.WITHIN: _(
        "{polarisation}, {tx_height_m} m, {position}: within ±4 dB of the ideal. The largest deviation is "
        "{deviation_db} dB, at {frequency_mhz} MHz."
    ),
    Reason.OUTSIDE: _(
        "{polarisation}, {tx_height_m} m, {position}: {nsa_db} dB at {frequency_mhz} MHz deviates by "
        "{deviation_db} dB from the ideal {ideal_db} dB, more than the ±4 dB allowed."
    ),
    MORE_FAILURES: _(
        "{polarisation}, {tx_height_m} m, {position}: further points outside ±4 dB, from {from_mhz} to "
        "{to_mhz} MHz: {count}."
    ),
    Reason.GAP: _(
        "{polarisation}, {tx_height_m} m, {position}: the sweep has a gap from {from_mhz} to {to_mhz} MHz "
        "(gaps in all: {count}). Measure from 30 to 1000 MHz at each frequency of Table A1, or finer."
    ),
    Reason.NO_POLARISATION: _("{polarisation} polarisation is not measured. Sweep it from 30 to 1000 MHz."),
    Reason.TOO_FEW_SWEEPS: _(
        "{polarisation} polarisation of an alternative site needs at least 4 sweeps, each at its own "
        "position or height, and has {count}. Measure the other positions of Annex A."
    ),
    Reason.NO_HEIGHT: _(
        "An alternative site needs horizontal sweeps with the transmit antenna at both 1 m and 2 m. "
        "Measure at {tx_height_m} m."
    ),
    Remark.MISPRINT: _(
        "Table A1 prints {printed_db} dB for horizontal polarisation at {distance_m} m, height "
        "{tx_height_m} m and {frequency_mhz} MHz. That is taken as a misprint: the model gives "
        "{ideal_db} dB, which is used."
    ),
    Remark.MODEL: _(
        "Points for which Table A1 has no value: {count}. Their ideal comes from the model behind the table: "
        "a perfect ground plane, and a receive antenna scanned from 1 to 4 m."
    ),
    Remark.OUT_OF_BAND: _("Points outside 30 to 1000 MHz, which are not judged: {count}."),
    Remark.FEW_POSITIONS: _(
        "{polarisation} polarisation has enough sweeps, but not as Annex A lays them out: vertical at four "
        "positions at 1 m, and horizontal at two positions at each of 1 m and 2 m."
    ),
}


def _assemble(options: SiteOptions, inputs: Mapping[str, bytes]) -> Json:
    table = (columns.POLARISATION, columns.HEIGHT, columns.POSITION, columns.FREQUENCY, columns.NSA)
    points: dict[tuple[str, float, str], list[tuple[float, float]]] = {}
    records, messages = shared.records(inputs, (*table, columns.DISTANCE))
    for record in records:
        number = {name: values[0] for name, values in record.numbers.items()}
        if "distance_m" in number and not equal(number["distance_m"], float(options.distance_m)):
            cause = gettext("Line {line} of the table is for {distance:g} m.")
            raise InvalidDocument(
                {"distance_m": cause.format(line=record.line, distance=number["distance_m"])}
            )
        place = (record.texts["polarisation"], number["tx_height_m"], record.texts.get("position", CENTRE))
        points.setdefault(place, []).append((number["frequency_mhz"], number["nsa_db"]))
    sweeps = [
        dict(zip(SiteSweep.model_fields, (*place, *zip(*sorted(pairs), strict=True)), strict=True))
        for place, pairs in sorted(points.items())
    ]
    return shared.from_table(SiteDocument, plain(options) | {"sweeps": sweeps} | messages)


def _judge(document: SiteDocument, files: Files) -> Judgement:
    sweeps = [
        rule.Sweep(
            one.polarisation,
            float(one.tx_height_m),
            one.position,
            floats(one.frequency_mhz),
            floats(one.nsa_db),
        )
        for one in document.sweeps
    ]
    findings, notes, compared = rule.assess(float(document.distance_m), sweeps, document.alternative_site)
    worst, curves = [], []
    for one in (one for one in compared if len(one.frequency_mhz)):
        own = {found.verdict for found in findings if one.sweep.place.items() <= found.values.items()}
        verdict = next(verdict for verdict in Verdict if verdict in own)
        worst.append(one.point(one.worst_first[0]) | {"points": len(one.nsa_db), "verdict": verdict.value})
        kept = shared.thinned(one.deviation_db)
        names = ("frequency_mhz", "nsa_db", "ideal_db")
        curves.append(one.sweep.place | {name: getattr(one, name)[kept].tolist() for name in names})
    table_findings, table_notes = shared.table_answers(document.table_messages, rule.CLAUSE)
    return Judgement(
        findings + table_findings, notes + table_notes, details={"sweeps": worst}, plot={"sweeps": curves}
    )


def _result_tables(result: Json) -> list[ResultTable]:
    numeric = {
        "points": gettext("Points"),
        "frequency_mhz": gettext("Frequency (MHz)"),
        "nsa_db": gettext("Measured (dB)"),
        "ideal_db": gettext("Ideal (dB)"),
        "deviation_db": gettext("Deviation (dB)"),
    }
    rows = [
        ResultRow(
            [sentence(_SWEEP, one, _TERMS), *(shown(name, one[name]) for name in numeric)],
            Verdict(one["verdict"]),
        )
        for one in result["sweeps"]
    ]
    headings = [Column(gettext("Sweep")), *(Column(heading, True) for heading in numeric.values())]
    return [ResultTable(gettext("The largest deviation of each sweep"), headings, rows)] if rows else []


def _charts(result: Json, plot: Json) -> list[Chart]:
    charts = []
    for one in plot.get("sweeps", ()):
        mhz, ideal = one["frequency_mhz"], one["ideal_db"]
        series = [
            Series(gettext("Measured"), "trace", mhz, one["nsa_db"]),
            Series(gettext("Ideal"), "second_limit", mhz, ideal),
            Series(gettext("Ideal + 4 dB"), "limit", mhz, [db + rule.TOLERANCE_DB for db in ideal]),
            Series(gettext("Ideal − 4 dB"), "limit", mhz, [db - rule.TOLERANCE_DB for db in ideal]),
        ]
        axes = (gettext("Frequency (MHz)"), gettext("NSA (dB)"))
        charts.append(Chart(sentence(_SWEEP, one, _TERMS), *axes, rule.BAND_MHZ, series, log_x=True))
    return charts


SITE_ATTENUATION = Check(
    kind=Kind(
        name="site_attenuation",
        title=_("Site attenuation"),
        clause=rule.CLAUSE,
        group=shared.GROUP,
        rules_version=2,
        document=SiteDocument,
        settings=tuple(SiteOptions.model_fields),
        tables=(),
        facts=lambda eut, port: {},
        slots=lambda eut: (),
        judge=_judge,
        wording=WORDING,
        terms=_TERMS,
        result_tables=_result_tables,
        charts=_charts,
    ),
    instrument_type="site",
    serves=["radiated"],
    options=SiteOptions,
    inputs=[
        CheckInput(
            shared.TABLE,
            _("Measured site attenuation"),
            _(
                "CSV, text or Excel, with a row for each point. Headings: Polarisation, Height (m), "
                "Position, Frequency (MHz), NSA (dB); "
                "or 极化, 高度 (m), 位置, 频率 (MHz), 归一化场地衰减 (dB). "
                "The height is the transmit antenna's."
            ),
        )
    ],
    assemble=_assemble,
)
