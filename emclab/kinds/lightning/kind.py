"""The surge exposure study, as a kind of test."""

from django.utils.translation import gettext_lazy as _

from emclab.kinds.declaration import Kind, Slot, Table
from emclab.kinds.lightning.documents import Section, Study, StudyDocument
from emclab.kinds.lightning.judgement import judge
from emclab.kinds.lightning.line_diagram import drawings
from emclab.kinds.lightning.plots import charts
from emclab.kinds.lightning.reasons import MEANING, TERMS, WORDING
from emclab.kinds.lightning.tables import result_tables
from emclab.kinds.lightning.terms import YDT2059
from emclab.kinds.lightning.withstand import borrow, borrow_misses
from emclab.kinds.schema import Json
from emclab.standards.ydt983.eut import EutFacts, Mode, PortFacts, PortType

CLAUSE = "6"
SECTIONS = _("Sections of the line")


def _facts(eut: EutFacts, port: PortFacts | None) -> Json:
    return {"port": (port.type if port else PortType.ENCLOSURE).value, "modes": len(eut.modes)}


def _slots(eut: EutFacts) -> list[Slot]:
    """A place for each telecom port, since the standard covers no power lines (YD/T 2059, clause 1)."""
    telecom = (PortType.OUTDOOR_TELECOM, PortType.INDOOR_TELECOM)
    ports = [port for port in eut.ports if port.type in telecom and not port.internal]
    return [Slot(port, Mode.NORMAL, CLAUSE) for port in ports] or [Slot(None, Mode.NORMAL, CLAUSE)]


SURGE_STUDY: Kind[StudyDocument] = Kind(
    name="surge_study",
    title=_("Surge exposure study"),
    clause=CLAUSE,
    standard=YDT2059,
    group=_("Lightning"),
    needs_equipment=False,
    powered=False,
    rules_version=2,
    document=StudyDocument,
    settings=[name for name in Study.model_fields if name != "sections"],
    tables=(Table("sections", SECTIONS, Section, _("In order, from the exchange to the customer.")),),
    facts=_facts,
    borrows_from="surge",
    borrow=borrow,
    borrow_misses=borrow_misses,
    finding_place=("cause", "point"),
    slots=_slots,
    judge=lambda document, files: judge(document, document.tested, document.modes),
    wording=WORDING,
    meaning=MEANING,
    terms=TERMS,
    result_tables=result_tables,
    charts=charts,
    drawings=drawings,
)
