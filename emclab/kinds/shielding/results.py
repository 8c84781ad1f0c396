"""The words and tables of an assessment's result."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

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

WORDING: Mapping[str, Text] = {
    **CAUSES,
    **CAVEATS,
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


def result_tables(result: Json) -> list[ResultTable]:
    return [_items(result), _coverage(result), _requirements(result)]


def _items(result: Json) -> ResultTable:
    states = {**STATES, "unchecked": gettext("Not checked yet"), "placeholder": gettext("No entry")}
    rows = [
        ResultRow(
            [
                str(ITEMS[one["item"]]),
                one["clause"] or NO_VALUE,
                str(states[one["state"]]),
                one["text"] or NO_VALUE,
            ],
            one["verdict"] and Verdict(one["verdict"]),
        )
        for one in result["items"]
    ]
    headings = (
        gettext("Item"),
        gettext("Clause"),
        gettext("In the data sheet"),
        gettext("What it says, or where"),
    )
    return ResultTable(
        gettext("Items of the data sheet"),
        list(map(Column, headings)),
        rows,
        gettext("A pass means that the item is given, not that its value is good enough."),
    )


def _coverage(result: Json) -> ResultTable:
    rows = [
        ResultRow(
            [str(MEASURED[one["quantity"]]), one["band"], shown("gaps", one["gaps"] or None)],
            Verdict(one["verdict"]),
        )
        for one in result["findings"]
        if "gaps" in one
    ]
    headings = gettext("Quantity"), gettext("Band"), gettext("Not covered")
    return ResultTable(gettext("Frequency coverage of the curves"), list(map(Column, headings)), rows)


def _requirements(result: Json) -> ResultTable:
    names = ("quantity", "band", "required", "worst", "frequency", "margin_db")
    rows = [
        ResultRow([shown(name, one.get(name), TERMS) for name in names], Verdict(one["verdict"]))
        for further in result["further"]
        for one in further["findings"]
    ]
    numeric = gettext("Required value"), gettext("Worst value"), gettext("Frequency"), gettext("Margin (dB)")
    columns = [Column(gettext("Quantity")), Column(gettext("Band")), *(Column(one, True) for one in numeric)]
    return ResultTable(str(WORDING["customer"]), columns, rows)
