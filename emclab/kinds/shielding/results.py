"""The words and tables of an assessment's result."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.kinds.names import merged
from emclab.kinds.presentation import Column, ResultRow, ResultTable
from emclab.kinds.schema import Json, Text
from emclab.kinds.shielding.ranges import CAUSES
from emclab.kinds.shielding.terms import ITEMS, MEASURED, STATES
from emclab.kinds.shielding.theory import CAVEATS
from emclab.kinds.wording import NO_VALUE, shown
from emclab.standards.findings import Verdict

TERMS: Mapping[str, Mapping[Any, Text]] = {"item": ITEMS, "quantity": MEASURED, "other_quantity": MEASURED}

VERDICT_WORDS: Mapping[str, Text] = {
    Verdict.PASS: _("Data sheet complete"),
    Verdict.FAIL: _("Data sheet lacks information"),
}
MEANING: Mapping[str, Text] = {
    Verdict.PASS: _(
        "The data sheet gives the information that the standard asks for. The standard sets no limit, so "
        "this says nothing of how well the device shields."
    ),
    Verdict.FAIL: _(
        "The data sheet lacks information that the standard asks for. The standard sets no limit, so "
        "this says nothing of how well the device shields."
    ),
    Verdict.INCOMPLETE: _(
        "The data sheet is not yet shown to give the information that the standard asks for. The standard "
        "sets no limit on how well the device shields."
    ),
}

_ASSESSMENT_WORDING: Mapping[str, Text] = {
    "given": _(
        "The data sheet gives {count} of the {total} items listed for this type of device. This "
        "says nothing of how well it shields."
    ),
    "absent": _("The data sheet does not give “{item}”."),
    "waived": _("“{item}” does not apply to this device: {text}"),
    "unchecked": _("Items of the data sheet still to check: {count} of {total}. The next is “{item}”."),
    "placeholder": _(
        "“{item}” has only the text “{text}”. Write what the data sheet says, or why the item does not "
        "apply, or mark it as not given."
    ),
    "unnamed_data_sheet": _("“{text}” names no data sheet. Give its title, number and revision."),
    "covered": _("{quantity}: the curves cover {band}. Their values are not judged under the standard."),
    "not_covered": _("{quantity}: the curves must cover {band}, and leave out {gaps}."),
    "no_curve": _("{quantity}: upload a curve that covers {band}."),
    "customer": _("Customer's requirement for shielding performance"),
    "met": _(
        "{quantity}, {band}: every measured point meets {required}. The worst is {worst} at {frequency}."
    ),
    "not_met": _("{quantity}, {band}: {worst} at {frequency} does not meet {required}."),
    "doubtful_edge": _(
        "{quantity}, {band}: the points on either side of {frequency} suggest {worst}, which does "
        "not meet {required}. Measure there."
    ),
    "partly_measured": _("{quantity}, {band}: the measured points meet {required}, but leave out {gaps}."),
    "unmeasured": _("{quantity}, {band}: no measured point can be compared with {required}."),
    "no_limit": _(
        "The standard sets no limit on shielding performance. The verdict says only whether the "
        "data sheet and the curves give the information that it asks for."
    ),
    "spacing": _(
        "The standard sets no spacing of points. A step of more than a decade, or a table of single "
        "measurements, is taken to cover nothing between its points."
    ),
    "whole_band": _(
        "The band of 10 kHz to 1 GHz is applied to each of the electric field, the magnetic field "
        "and the plane wave."
    ),
    "may_be_waived": _(
        "The standard lists some items for devices of every sort, or only where possible. One that "
        "has no meaning for this device is set aside, with its reason."
    ),
    "no_uncertainty": _(
        "The customer's requirement is compared with the curves as uploaded, with no correction and "
        "no allowance for uncertainty."
    ),
    "theory_cut": _("Theory is not drawn where it is more than 100 dB beyond the measured values."),
    "same_curve": _("The curve of “{quantity}” is the same, point for point, as that of “{other_quantity}”."),
    "file_in_doubt": _(
        "{quantity}, {band}: the points that were read meet {required}, but a curve's file cannot show a "
        "pass. Replace it."
    ),
    "curve_source": _("Curve {curve} ({quantity})"),
    # Only in results that version 0.1.0 stored.
    "reader_warning": _("{quantity}: {warning}"),
}
WORDING: Mapping[str, Text] = merged(CAUSES, CAVEATS, _ASSESSMENT_WORDING)


def result_tables(result: Json) -> list[ResultTable]:
    return [_items_table(result), _coverage_table(result), _requirements_table(result)]


def _items_table(result: Json) -> ResultTable:
    states = merged(STATES, {"unchecked": gettext("Not checked yet"), "placeholder": gettext("No entry")})
    rows = []
    for item in result["items"]:
        cells = [
            str(ITEMS[item["item"]]),
            item["clause"] or NO_VALUE,
            str(states[item["state"]]),
            item["text"] or NO_VALUE,
        ]
        verdict = Verdict(item["verdict"]) if item["verdict"] else None
        rows.append(ResultRow(cells, verdict))
    columns = [
        Column(gettext("Item")),
        Column(gettext("Clause")),
        Column(gettext("In the data sheet")),
        Column(gettext("What it says, or where")),
    ]
    title = gettext("Items of the data sheet")
    caption = gettext("A pass means that the item is given, not that its value is good enough.")
    return ResultTable(title, columns, rows, caption)


def _coverage_table(result: Json) -> ResultTable:
    rows = []
    for finding in result["findings"]:
        is_about_coverage = "gaps" in finding
        if is_about_coverage:
            gaps = shown("gaps", finding["gaps"]) if finding["gaps"] else NO_VALUE
            cells = [str(MEASURED[finding["quantity"]]), finding["band"], gaps]
            rows.append(ResultRow(cells, Verdict(finding["verdict"])))
    columns = [Column(gettext("Quantity")), Column(gettext("Band")), Column(gettext("Not covered"))]
    return ResultTable(gettext("Frequency coverage of the curves"), columns, rows)


def _requirements_table(result: Json) -> ResultTable:
    columns = {
        "quantity": Column(gettext("Quantity")),
        "band": Column(gettext("Band")),
        "required": Column(gettext("Required value"), numeric=True),
        "worst": Column(gettext("Worst value"), numeric=True),
        "frequency": Column(gettext("Frequency"), numeric=True),
        "margin_db": Column(gettext("Margin (dB)"), numeric=True),
    }
    rows = []
    for further in result["further"]:
        for finding in further["findings"]:
            cells = [shown(name, finding.get(name), TERMS) for name in columns]
            rows.append(ResultRow(cells, Verdict(finding["verdict"])))
    return ResultTable(str(WORDING["customer"]), list(columns.values()), rows)
