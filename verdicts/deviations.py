"""A deviation as a session holds it: the tests that it concerns, its words, and the approver's answer."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.digests import digest
from emclab.equipment.models import InstrumentType
from emclab.equipment.traceability import CalibrationState
from emclab.kinds.checks.registry import CHECKS
from emclab.kinds.fields import declared
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json, Text
from emclab.kinds.wording import VERDICTS, sentence
from emclab.standards.findings import Deviation
from emclab.standards.ydt983.plan_facts import Reason


class Code(StrEnum):
    """The deviations that a session raises. They are stored, so a value never changes."""

    NO_EQUIPMENT = "no_equipment"
    LACKS_INSTRUMENT = "lacks_instrument"
    NOT_CALIBRATED = "not_calibrated"
    CHECK_DEVIATES = "check_deviates"
    TABLE_DOUBT = "correction_table_doubt"
    OFF_NOMINAL = "off_nominal_voltage"
    IMPORT_DOUBT = "import_doubt"
    SHARED_FILE = "shared_file"
    UNMODIFIED_RETEST = "unmodified_retest"
    EARLIER_FAILURE = "earlier_failure"
    REMOVED_ROWS = "removed_rows"
    OVERWRITTEN_ROWS = "overwritten_rows"
    LEFT_FAILED_INSTRUMENT = "left_failed_instrument"
    REMOVED_TEST = "removed_test"
    REMOVED_FAILURE = "removed_failure"
    EXEMPTED_FAILURE = "exempted_failure"
    NO_LAB_ADDRESS = "no_lab_address"
    NO_CUSTOMER_ADDRESS = "no_customer_address"
    NO_RECEIPT_DATE = "no_receipt_date"
    NO_CONDITION = "no_condition"


EQUIPMENT_GAPS = {Code.NO_EQUIPMENT, Code.LACKS_INSTRUMENT, Code.NOT_CALIBRATED}
SET_ASIDE = {Code.REMOVED_FAILURE, Code.EXEMPTED_FAILURE}
WORDING: Mapping[str, Text] = {
    Code.NO_EQUIPMENT: _("No equipment is recorded for this test."),
    Code.LACKS_INSTRUMENT: _("The set-up “{setup}” lacks an instrument that this test needs: {types}."),
    Code.NOT_CALIBRATED: _("{instrument} had no valid calibration on the test date: {state}."),
    Code.CHECK_DEVIATES: _("The lab's check {certificate} of {instrument} has a deviation."),
    Code.TABLE_DOUBT: _("The correction table of {instrument}: {message}"),
    Code.OFF_NOMINAL: _("The input voltage was {input_v} V, not the nominal {rated_v} V."),
    Code.IMPORT_DOUBT: _("The imported table {file}: {message}"),
    Code.SHARED_FILE: _("These tests use the very same data, from the file {file}."),
    Code.UNMODIFIED_RETEST: _("The test failed, and was repeated with no modification of the unit."),
    Code.EARLIER_FAILURE: _("The test failed before its data or its conditions were changed."),
    Code.REMOVED_ROWS: _("Rows were saved and later taken out of the test ({count}). They are not judged."),
    Code.OVERWRITTEN_ROWS: _(
        "Rows that showed an excess, an effect or a doubt were overwritten ({count}). "
        "These are the old values."
    ),
    Code.LEFT_FAILED_INSTRUMENT: _(
        "The test first named equipment that had failed its check: {instruments}. Its set-up or its date was "
        "then changed."
    ),
    Code.REMOVED_TEST: _("The test has data and was removed. The technician's reason: {reason}"),
    Code.REMOVED_FAILURE: _("The test failed and was removed. The technician's reason: {reason}"),
    Code.EXEMPTED_FAILURE: _(
        "The test failed, and the unit's ratings or cables, as now declared, exempt it."
    ),
    Code.NO_LAB_ADDRESS: _("The lab's address is not recorded."),
    Code.NO_CUSTOMER_ADDRESS: _("The customer's address is not recorded."),
    Code.NO_RECEIPT_DATE: _("No date of receipt is recorded for these samples: {samples}."),
    Code.NO_CONDITION: _("No condition on receipt is recorded for these samples: {samples}."),
    Reason.TOO_FEW_LINES: _(
        "The AC port “{port_name}” has only these lines: {lines}. Edit the port, and name at least two "
        "beside earth."
    ),
    Reason.TOO_FEW_PHASES: _(
        "The three-phase port “{port_name}” has only these lines: {lines}. Edit the port, and name all "
        "three phases."
    ),
    Reason.ONE_DC_LINE: _("The DC port “{port_name}” is declared with one line only: {lines}."),
    Reason.CURRENT_TOO_HIGH: _(
        "The rated input current of {rated_a} A is over twice the {implied_a} A that {power_w} W at "
        "{voltage_v} V implies."
    ),
    Reason.CURRENT_OVER_16_A: _(
        "The rated input current of {rated_a} A is over 16 A, above which harmonics, flicker and dips do "
        "not apply. But {power_w} W at {voltage_v} V implies no more than {implied_a} A."
    ),
    Reason.CURRENT_TOO_LOW: _(
        "The rated input current of {rated_a} A is under the {implied_a} A that {power_w} W at "
        "{voltage_v} V needs."
    ),
    Reason.NO_OUTPUT: _(
        "No power output is declared, so none was tested. The report does not claim the whole standard."
    ),
}
_TERMS = {"types": dict(InstrumentType.choices), "state": dict(CalibrationState.choices)}


def worded(kind: str, code: str, values: Json) -> str:
    """Return the sentence for a code, in the words of that kind of test or with no kind in the session's."""
    if kind:
        return KINDS[kind].worded(code, values)
    return sentence(WORDING[code], values, _TERMS)


@dataclass(frozen=True)
class RaisedDeviation:
    deviation: Deviation
    # The ids of the tests that it concerns. With none, it concerns the session.
    tests: tuple[int, ...] = ()
    # The kind of test whose rule raised it. It is empty where the session did.
    kind: str = ""
    answer: str = ""
    # For a failure that was set aside: whether the approver lets the conclusion leave it out.
    accepted: bool = False

    @property
    def key(self) -> str:
        """The deviation's name in an approval. It changes with anything that the deviation says."""
        return digest([self.kind, self.deviation.code, self.deviation.values, self.tests])[:16]

    @property
    def is_equipment_gap(self) -> bool:
        return not self.kind and self.deviation.code in EQUIPMENT_GAPS

    @property
    def sets_a_failure_aside(self) -> bool:
        return not self.kind and self.deviation.code in SET_ASIDE

    @property
    def reason(self) -> str:
        return worded(self.kind, self.deviation.code, dict(self.deviation.values))

    @property
    def details(self) -> list[str]:
        """The failures, rows or notes that it is about, each in words."""
        if self.kind:
            return []
        values = self.deviation.values
        details = [_describe_failure(values["of_kind"], finding) for finding in values.get("failures", ())]
        details += [_describe_former_row(values["of_kind"], row) for row in values.get("rows", ())]
        if note := values.get("note"):
            details.append(CHECKS[values["check"]].kind.worded(note["code"], note))
        return details

    def as_json(self) -> Json:
        return {
            "key": self.key,
            "tests": list(self.tests),
            "kind": self.kind,
            "clause": self.deviation.clause,
            "code": self.deviation.code,
            "values": dict(self.deviation.values),
            "answer": self.answer,
            "accepted": self.accepted,
        }

    def as_worded_json(self) -> Json:
        return self.as_json() | {"reason": self.reason, "details": self.details}

    @classmethod
    def from_json(cls, stored: Json) -> "RaisedDeviation":
        deviation = Deviation(stored["clause"], stored["code"], stored["values"])
        return cls(deviation, tuple(stored["tests"]), stored["kind"], stored["answer"], stored["accepted"])


def merged(deviations: Iterable[RaisedDeviation]) -> list[RaisedDeviation]:
    """Merge the deviations that say the same of several tests, so that each gets one answer."""
    by_content: dict[str, RaisedDeviation] = {}
    for deviation in deviations:
        content_key = replace(deviation, tests=()).key
        if deviation.sets_a_failure_aside:
            # These keep their tests in the key, since the approver accepts each failure on its own.
            content_key = deviation.key
        test_ids = deviation.tests
        if content_key in by_content:
            test_ids = (*by_content[content_key].tests, *test_ids)
        by_content[content_key] = replace(deviation, tests=tuple(dict.fromkeys(test_ids)))
    return list(by_content.values())


def _describe_failure(kind: str, finding: Json) -> str:
    reason = worded(kind, finding["code"], finding)
    if beside := finding.get("beside"):
        reason = f"{worded(kind, beside['code'], beside)} · {reason}"
    return f"{VERDICTS[finding['verdict']]} ({finding['clause']}): {reason}"


def _describe_former_row(kind: str, former_row: Json) -> str:
    table = KINDS[kind].table(former_row["table"])
    row = former_row["row"]
    cells = []
    for field in declared(table.row):
        if field.value_in(row) is not None:
            cells.append(f"{field.label.text} {field.shown(row, {})}")
    if former_row["reason"]:
        cells.append(f"{gettext('Reason')}: {former_row['reason']}")
    return " · ".join(cells)
