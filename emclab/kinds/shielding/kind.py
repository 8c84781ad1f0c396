"""The shielding assessment, as a kind of test."""

from django.utils.translation import gettext_lazy as _

from emclab.kinds.declaration import Kind, Slot, Table
from emclab.kinds.shielding.curve_files import load
from emclab.kinds.shielding.documents import THEORIES, CurveRow, ItemRow, RequirementRow, ShieldingDocument
from emclab.kinds.shielding.item_entry import IMPORTER, check_entry, next_item
from emclab.kinds.shielding.judgement import judge
from emclab.kinds.shielding.plots import charts
from emclab.kinds.shielding.results import MEANING, TERMS, VERDICT_WORDS, WORDING, result_tables
from emclab.kinds.shielding.terms import YDT2191
from emclab.standards.ydt983.eut import Mode

CLAUSE = "4.3, 4.4"

SHIELDING: Kind[ShieldingDocument] = Kind(
    name="shielding",
    title=_("Completeness of a shielding device's data sheet"),
    clause=CLAUSE,
    standard=YDT2191,
    group=_("Shielding assessment"),
    one_sample=True,
    powered=False,
    rules_version=2,
    document=ShieldingDocument,
    settings=("device", "data_sheet", *THEORIES),
    tables=(
        Table(
            "items",
            _("Items of the data sheet"),
            ItemRow,
            _("The form proposes the next item that this type of device needs."),
            importer=IMPORTER,
            proposal=next_item,
        ),
        Table(
            "curves",
            _("Measured curves"),
            CurveRow,
            _("With headings such as “Frequency (MHz)” and “SE (dB)” or “Zt (mΩ/m)”."),
            from_traces=True,
        ),
        Table(
            "requirements",
            _("Customer's requirement"),
            RequirementRow,
            _(
                "The standard sets no limit. The customer's is judged beside it, and does not change its "
                "verdict."
            ),
        ),
    ),
    facts=lambda eut, port: {},
    slots=lambda eut: [Slot(None, Mode.NORMAL, CLAUSE)],
    validate_files=load,
    check_entry=check_entry,
    finding_place=("item", "quantity", "band", "worst"),
    # A network analyser is registered as another instrument.
    instruments=[("receiver", "other")],
    judge=judge,
    wording=WORDING,
    meaning=MEANING,
    verdict_words=VERDICT_WORDS,
    terms=TERMS,
    result_tables=result_tables,
    charts=charts,
)
