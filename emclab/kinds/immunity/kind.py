"""One kind of test for each phenomenon."""

from collections.abc import Sequence
from functools import partial
from typing import Any, get_args

from django.utils.translation import gettext_lazy as _

from emclab.kinds.declaration import Kind, Table
from emclab.kinds.immunity import documents, plan
from emclab.kinds.immunity.judgement import check_entry, judge
from emclab.kinds.immunity.reasons import CUSTOMER, WORDING
from emclab.kinds.immunity.retests import retest_facts
from emclab.kinds.immunity.tables import result_tables
from emclab.kinds.immunity.terms import TERMS, TITLES
from emclab.kinds.schema import Json
from emclab.kinds.wording import IMMUNITY
from emclab.standards.ydt983.eut import PortType
from emclab.standards.ydt983.immunity.table9 import SPAN_MHZ, Phenomenon

# What brings the generator's signal to the unit.
_COUPLERS = {Phenomenon.RADIATED_RF: [("antenna",)], Phenomenon.CONDUCTED_RF: [("coupling_network",)]}


_NO_EFFECT = {
    "output_ok_during": True,
    "upset_during": False,
    "output_ok_at_once": True,
    "upset_after": False,
    "recovered": True,
}


def _showed_an_effect(run: Json, doubts: Sequence[Json]) -> bool:
    return bool(doubts) or run["observed"] != _NO_EFFECT or float(run.get("function_lost_s", 0)) > 0


def _own_checks_count(phenomenon: Phenomenon, port_type: PortType) -> bool:
    """The lab's check of a surge generator covers 1.2/50 µs only, and outdoor ports take 10/700 µs."""
    return not (phenomenon is Phenomenon.SURGE and port_type is PortType.OUTDOOR_TELECOM)


def _type_argument(document: type[documents.ImmunityDocument], field: str) -> Any:
    """The X of a field that is declared as `Literal[X]` or `list[X]`."""
    return get_args(document.model_fields[field].annotation)[0]


def _kind(document: type[documents.ImmunityDocument]) -> Kind[Any]:
    name = _type_argument(document, "phenomenon")
    run, level = _type_argument(document, "runs"), _type_argument(document, CUSTOMER)
    phenomenon = Phenomenon(name)
    return Kind(
        name=name,
        title=TITLES[name],
        clause=phenomenon.clause,
        group=IMMUNITY,
        tag={"kind": "immunity", "phenomenon": name},
        one_sample=True,
        # Table 9, note 4: where no coupling network fits.
        waivable=phenomenon is Phenomenon.SURGE,
        rules_version=2,
        document=document,
        settings=("climate", "output_power_w", "works_before", "works_after"),
        tables=(
            Table(
                "runs",
                _("Runs"),
                run,
                _("Filled with the next required level and the standard's procedure. Change what differed."),
                proposal=plan.next_run,
                prints_overwritten=_showed_an_effect,
                descriptive=("remark",),
            ),
            Table(
                CUSTOMER,
                WORDING[CUSTOMER],
                level,
                _("A higher level or a stricter criterion. It is judged beside the standard's."),
                shared=True,
            ),
        ),
        facts=partial(plan.port_facts, phenomenon=phenomenon),
        retest_facts=retest_facts,
        finding_place=(
            "required_level",
            "required_criterion",
            "coupling",
            "application",
            "periods",
            "level",
            "achieved_criterion",
        ),
        # Only the RF rows need criterion A, which is all that 7.2.4 refines.
        claims=plan.claims if phenomenon in SPAN_MHZ else lambda eut: (),
        instruments=[("generator",), *_COUPLERS.get(phenomenon, ())],
        own_checks_count=partial(_own_checks_count, phenomenon),
        choices=plan.choices,
        slots=partial(plan.plan_slots, phenomenon),
        check_entry=check_entry,
        judge=judge,
        wording=WORDING,
        terms=TERMS,
        result_tables=partial(result_tables, run),
    )


IMMUNITY_KINDS = (
    _kind(documents.EsdDocument),
    _kind(documents.RadiatedRfDocument),
    _kind(documents.EftDocument),
    _kind(documents.ConductedRfDocument),
    _kind(documents.SurgeDocument),
    _kind(documents.DipsDocument),
)
