"""The flicker kind of test."""

from functools import partial

from django.utils.translation import gettext_lazy as _

from emclab.kinds import mains
from emclab.kinds.declaration import Files, Judgement, Kind
from emclab.kinds.flicker.documents import FlickerDocument
from emclab.kinds.flicker.reasons import TERMS, WORDING
from emclab.kinds.flicker.results import charts, result_tables
from emclab.kinds.schema import Json, plain
from emclab.kinds.wording import EMISSIONS
from emclab.standards.ydt983.equipment import EquipmentFacts, PortFacts
from emclab.standards.ydt983.flicker import Measured, assess


def _facts(equipment: EquipmentFacts, port: PortFacts | None) -> Json:
    return {"input_current_a": plain(equipment.input_current_a)}


def _judge(document: FlickerDocument, files: Files) -> Judgement:
    pst = [float(value) for value in document.pst]
    findings, notes = assess(
        Measured(
            input_current_a=float(document.input_current_a),
            pst=pst,
            plt=mains.as_float(document.plt),
            dc_percent=mains.as_float(document.dc_percent),
            dmax_percent=mains.as_float(document.dmax_percent),
            dt_ms=mains.as_float(document.dt_ms),
            manual_switching=document.manual_switching,
            single_cycle=document.single_cycle,
        )
    )
    # A chart against limits that do not apply would contradict the verdict.
    judged = any(
        finding.values.get("quantity") == "pst" and "value" in finding.values for finding in findings
    )
    return Judgement(findings, notes, plot={"pst": pst} if judged else {})


FLICKER: Kind[FlickerDocument] = Kind(
    name="flicker",
    title=_("Voltage fluctuation and flicker"),
    clause="6.2",
    group=EMISSIONS,
    one_sample=True,
    rules_version=1,
    document=FlickerDocument,
    settings=("manual_switching", "single_cycle", "pst", "plt", "dc_percent", "dmax_percent", "dt_ms"),
    tables=(),
    facts=_facts,
    slots=partial(mains.slots, "6.2"),
    judge=_judge,
    wording=WORDING,
    terms=TERMS,
    result_tables=result_tables,
    charts=charts,
)
