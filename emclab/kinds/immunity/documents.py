"""The documents of immunity tests."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Annotated, Literal, Self

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field, model_validator

from emclab.kinds.immunity import rows
from emclab.kinds.immunity.terms import QUANTITIES
from emclab.kinds.schema import Flag, InvalidDocument, Json, Label, Name, Number, Part, plain
from emclab.standards.ydt983.eut import PortType
from emclab.standards.ydt983.immunity.runs import Climate, ImmunityTest, Observed, Run
from emclab.standards.ydt983.immunity.table9 import Criterion, Phenomenon, Row, rows_of

PortName = Literal["enclosure", "outdoor_telecom", "indoor_telecom", "dc_power", "ac_power"]
_MANY = Field(max_length=2000)


class ClimateRecord(Part):
    temperature_c: Annotated[
        Annotated[Number, Field(ge=-50, le=80)] | None, Label(QUANTITIES["temperature_c"])
    ] = None
    humidity_percent: Annotated[rows.Percent | None, Label(QUANTITIES["humidity_percent"])] = None
    pressure_kpa: Annotated[
        Annotated[Number, Field(ge=40, le=120)] | None, Label(QUANTITIES["pressure_kpa"])
    ] = None


class ImmunityDocument(Part):
    kind: Literal["immunity"] = "immunity"
    phenomenon: str
    port: PortName
    cable_length_m: rows.NotNegative | None = None
    external_network: Flag = True
    internal: Flag = False
    is_output: Flag = False
    input_current_a: rows.Positive | None = None
    three_phase: Flag = False
    lines: Annotated[list[Name], Field(max_length=200)] | None = None
    represented_by: Name | None = None
    repeats_a_miss: Flag = False
    missed_before: list[rows.MissedRun] | None = None
    secondary_output: Literal["dc", "ac"] | None = None
    full_record: Flag = False
    climate: ClimateRecord | None = None
    output_power_w: Annotated[
        rows.NotNegative | None,
        Label(QUANTITIES["output_power_w"], _("The standard suggests half the rating.")),
    ] = None
    works_before: Annotated[Flag | None, Label(QUANTITIES["works_before"])] = None
    works_after: Annotated[
        Flag | None, Label(QUANTITIES["works_after"], _("Come back to this after the last run."))
    ] = None
    runs: Sequence[rows.Outcome] = []
    customer_levels: Sequence[rows.CustomerLevel] = []

    @property
    def test(self) -> ImmunityTest:
        values = plain(self)
        for run in values["runs"]:
            run["observed"] = Observed(**run["observed"])
        values["runs"] = [Run(**_only(Run, run)) for run in values["runs"]]
        values["missed_before"] = [missed.row for missed in self.missed_before or ()]
        values["climate"] = Climate(**values.get("climate", {}))
        values |= {"port": PortType(self.port), "phenomenon": Phenomenon(self.phenomenon)}
        return ImmunityTest(**_only(ImmunityTest, values))

    @property
    def customer_rows(self) -> list[Row]:
        return [
            Row(**level | {"criterion": Criterion(level["criterion"])})
            for level in plain(self.customer_levels)
        ]

    @property
    def run_records(self) -> list[str]:
        """What each run must state to be entered in a full record (7.4.1.4, 7.4.3.4, 7.4.5.4, 7.4.6.4)."""
        on_mains = ["method"] if self.port == "ac_power" and self.three_phase else []
        needed = {
            "esd": ["application", "point", "polarity"],
            "eft": ["function_lost_s"],
            "surge": on_mains,
            "dips": on_mains,
        }
        return needed.get(self.phenomenon, []) if self.full_record else []

    @model_validator(mode="after")
    def _fits_the_port(self) -> Self:
        if problems := dict(self._problems()):
            raise InvalidDocument(problems)
        return self

    def _problems(self) -> Iterator[tuple[str, str]]:
        tabled = rows_of(PortType(self.port), Phenomenon(self.phenomenon))
        if self.runs and not (tabled or self.customer_levels or self.missed_before):
            cause = gettext(
                "Table 9 has no row for this phenomenon on this port. "
                "To test it all the same, record the customer's level first."
            )
            yield f"runs.{len(self.runs) - 1}.level", cause
        for index, run in enumerate(self.runs):
            for name in self.run_records:
                if getattr(run, name) is None:
                    yield f"runs.{index}.{name}", gettext("The report must state this.")
        for index, wanted in enumerate(self.customer_rows):
            alike = [
                row for row in tabled if (row.coupling, row.periods) == (wanted.coupling, wanted.periods)
            ]
            if alike and not any(row.is_exceeded_by(wanted) for row in alike):
                cause = gettext("A customer may ask for a higher level or a stricter criterion, never less.")
                yield f"customer_levels.{index}.level", cause


def _only(record: type[Run | ImmunityTest], values: Json) -> Json:
    return {field.name: values[field.name] for field in fields(record) if field.name in values}


class EsdDocument(ImmunityDocument):
    phenomenon: Literal["esd"]
    runs: Annotated[list[rows.EsdRun], _MANY] = []
    customer_levels: Annotated[list[rows.EsdLevel], _MANY] = []


class RadiatedRfDocument(ImmunityDocument):
    phenomenon: Literal["radiated_rf"]
    runs: Annotated[list[rows.RadiatedRfRun], _MANY] = []
    customer_levels: Annotated[list[rows.RadiatedRfLevel], _MANY] = []


class EftDocument(ImmunityDocument):
    phenomenon: Literal["eft"]
    runs: Annotated[list[rows.EftRun], _MANY] = []
    customer_levels: Annotated[list[rows.CustomerLevel], _MANY] = []


class ConductedRfDocument(ImmunityDocument):
    phenomenon: Literal["conducted_rf"]
    runs: Annotated[list[rows.ConductedRfRun], _MANY] = []
    customer_levels: Annotated[list[rows.ConductedRfLevel], _MANY] = []


class SurgeDocument(ImmunityDocument):
    phenomenon: Literal["surge"]
    runs: Annotated[list[rows.SurgeRun], _MANY] = []
    customer_levels: Annotated[list[rows.SurgeLevel], _MANY] = []


class DipsDocument(ImmunityDocument):
    phenomenon: Literal["dips"]
    runs: Annotated[list[rows.DipRun], _MANY] = []
    customer_levels: Annotated[list[rows.DipLevel], _MANY] = []
