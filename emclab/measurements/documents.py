"""A stored test as the document that its rule judges."""

import hashlib
import json

from django.utils.translation import gettext as _

from emclab.accounts.refusals import Refusal
from emclab.kinds.declaration import Slot
from emclab.kinds.schema import InvalidDocument, Json, parse, plain
from emclab.measurements.models import Session, Test
from emclab.standards.ydt983.equipment import EquipmentFacts


def facts_of(test: Test, equipment: EquipmentFacts) -> Json:
    port = next((port for port in equipment.ports if port.id == test.port_id), None)
    return test.declaration.facts(equipment, port)


def document_of(test: Test, equipment: EquipmentFacts) -> Json:
    """With typed numbers as decimal text, exactly as they were entered."""
    tables: Json = {table.name: [] for table in test.declaration.tables}
    for entry in test.entries.all():
        tables[entry.table].append(entry.row)
    return {"kind": test.kind, **test.settings, **facts_of(test, equipment), **tables}


def exported(test: Test, document: Json) -> Json:
    """With numbers as JSON numbers, and defaults spelt out."""
    try:
        result: Json = plain(parse(test.declaration.document, document))
    except InvalidDocument:
        return document
    return result


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


def input_hash(test: Test, document: Json) -> str:
    """An upload's id stands for its bytes, since uploads never change."""
    return digest([test.declaration.rules_version, document])


def fills(test: Test, slot: Slot) -> bool:
    return (test.port_id, test.mode) == (slot.port and slot.port.id, slot.mode)


def has_slot(test: Test, equipment: EquipmentFacts) -> bool:
    return any(fills(test, slot) for slot in test.declaration.slots(equipment))


def require_tests_still_fit(session: Session) -> None:
    """Refuses a change to the EUT or the session that would orphan something already measured."""
    equipment = session.facts()
    for test in session.live_tests():
        try:
            if not has_slot(test, equipment):
                raise InvalidDocument({"": _("Its port or mode would no longer exist.")})
            parse(test.declaration.document, document_of(test, equipment))
        except InvalidDocument as invalid:
            raise Refusal(
                _("This does not fit the test “{test}” in session {number}. {cause}").format(
                    test=test, number=session.number, cause=invalid
                )
            ) from None
