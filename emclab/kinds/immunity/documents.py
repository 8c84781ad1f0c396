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
_ROW_LIMIT = Field(max_length=2000)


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
        """The document in the form that the rules take."""
        values = plain(self)
        values["port"] = PortType(self.port)
        values["phenomenon"] = Phenomenon(self.phenomenon)
        values["climate"] = Climate(**values.get("climate", {}))
        values["runs"] = [_run_from(run_values) for run_values in values["runs"]]
        values["missed_before"] = [missed_run.row for missed_run in self.missed_before or ()]
        return ImmunityTest(**_fields_of(ImmunityTest, values))

    @property
    def customer_rows(self) -> list[Row]:
        """The customer's own levels, as rows like those of Table 9."""
        customer_rows = []
        for values in plain(self.customer_levels):
            values["criterion"] = Criterion(values["criterion"])
            customer_rows.append(Row(**values))
        return customer_rows

    @property
    def required_run_fields(self) -> list[str]:
        """The fields that each run must state in a full record (7.4.1.4, 7.4.3.4, 7.4.5.4, 7.4.6.4)."""
        if not self.full_record:
            return []
        if self.phenomenon == "esd":
            return ["application", "point", "polarity"]
        if self.phenomenon == "eft":
            return ["function_lost_s"]
        if self.phenomenon in ("surge", "dips") and self.port == "ac_power" and self.three_phase:
            return ["method"]
        return []

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        if problems := dict(self._problems()):
            raise InvalidDocument(problems)
        return self

    def _problems(self) -> Iterator[tuple[str, str]]:
        """Yield the path and the cause of each field that does not fit Table 9 or a full record."""
        table_9_rows = rows_of(PortType(self.port), Phenomenon(self.phenomenon))
        if self.runs and not (table_9_rows or self.customer_levels or self.missed_before):
            cause = gettext(
                "Table 9 has no row for this phenomenon on this port. "
                "To test it all the same, record the customer's level first."
            )
            yield f"runs.{len(self.runs) - 1}.level", cause
        for index, run in enumerate(self.runs):
            for name in self.required_run_fields:
                if getattr(run, name) is None:
                    yield f"runs.{index}.{name}", gettext("The report must state this.")
        for index, customer_row in enumerate(self.customer_rows):
            comparable_rows = [
                row
                for row in table_9_rows
                if row.coupling == customer_row.coupling and row.periods == customer_row.periods
            ]
            if comparable_rows and not any(row.is_exceeded_by(customer_row) for row in comparable_rows):
                cause = gettext("A customer may ask for a higher level or a stricter criterion, never less.")
                yield f"customer_levels.{index}.level", cause


def _run_from(values: Json) -> Run:
    run_values = _fields_of(Run, values)
    run_values["observed"] = Observed(**values["observed"])
    return Run(**run_values)


def _fields_of(record: type[Run | ImmunityTest], values: Json) -> Json:
    """Return those of the values for which the dataclass has a field."""
    return {field.name: values[field.name] for field in fields(record) if field.name in values}


class EsdDocument(ImmunityDocument):
    phenomenon: Literal["esd"]
    runs: Annotated[list[rows.EsdRun], _ROW_LIMIT] = []
    customer_levels: Annotated[list[rows.EsdLevel], _ROW_LIMIT] = []


class RadiatedRfDocument(ImmunityDocument):
    phenomenon: Literal["radiated_rf"]
    runs: Annotated[list[rows.RadiatedRfRun], _ROW_LIMIT] = []
    customer_levels: Annotated[list[rows.RadiatedRfLevel], _ROW_LIMIT] = []


class EftDocument(ImmunityDocument):
    phenomenon: Literal["eft"]
    runs: Annotated[list[rows.EftRun], _ROW_LIMIT] = []
    customer_levels: Annotated[list[rows.CustomerLevel], _ROW_LIMIT] = []


class ConductedRfDocument(ImmunityDocument):
    phenomenon: Literal["conducted_rf"]
    runs: Annotated[list[rows.ConductedRfRun], _ROW_LIMIT] = []
    customer_levels: Annotated[list[rows.ConductedRfLevel], _ROW_LIMIT] = []


class SurgeDocument(ImmunityDocument):
    phenomenon: Literal["surge"]
    runs: Annotated[list[rows.SurgeRun], _ROW_LIMIT] = []
    customer_levels: Annotated[list[rows.SurgeLevel], _ROW_LIMIT] = []


class DipsDocument(ImmunityDocument):
    phenomenon: Literal["dips"]
    runs: Annotated[list[rows.DipRun], _ROW_LIMIT] = []
    customer_levels: Annotated[list[rows.DipLevel], _ROW_LIMIT] = []
