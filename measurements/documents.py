"""A stored test as the document that its rule judges."""

from collections.abc import Sequence
from itertools import product

from django.utils.translation import gettext as _

from emclab.digests import digest
from emclab.equipment import traceability
from emclab.kinds.conditions import Conditions
from emclab.kinds.declaration import Slot
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import InvalidDocument, Json, parse, plain
from emclab.limits.models import published
from emclab.refusals import Refusal
from emclab.renamed import with_released_parameters
from emclab.standards.ydt983.eut import EutFacts
from measurements import setup_records
from measurements.models import Entry, Eut, Omission, Session, Test, not_retested


def known_facts(test: Test, eut_facts: EutFacts) -> Json:
    """The fields of its document that nobody types: they follow from the EUT, the session and the set-up."""
    kind, session = test.declaration, test.session
    port = next((port for port in eut_facts.ports if port.id == test.port_id), None)
    conditions = Conditions(
        port=port,
        settings=test.settings,
        setup=traceability.setup_facts(test.equipment) if test.equipment else None,
        decision_rule=session.decision_rule,
        guard_band_db=session.guard_band_db,
        limit_sets=lambda: list(published(session.limit_sets).values()) if session.limit_sets else [],
        joined_lines=lambda: test.port.joined_lines if test.port else [],
        stored_rows=lambda: [entry.values for entry in test.entries.all()] if test.pk else [],
    )
    facts = kind.facts(eut_facts, port)
    return facts | kind.measured_facts(conditions, facts)


def document_for(test: Test, eut_facts: EutFacts) -> Json:
    """With typed numbers as decimal text, exactly as they were entered."""
    if test.removed_document:
        return dict(test.removed_document)
    tables: Json = {table.name: [] for table in test.declaration.tables}
    for entry in test.entries.all():
        tables[entry.table].append(entry.row)
    if shared := [table.name for table in test.declaration.tables if table.shared]:
        place = {f"test__{name}": getattr(test, name) for name in ("session_id", "kind", "port_id", "mode")}
        for entry in Entry.objects.filter(**place, test__removed=False, table__in=shared):
            if entry.row not in tables[entry.table]:
                tables[entry.table].append(entry.row)
    return {
        **test.declaration.identity,
        **test.settings,
        **known_facts(test, eut_facts),
        **_borrowed(test, eut_facts),
        **tables,
    }


def _borrowed(test: Test, eut_facts: EutFacts) -> Json:
    kind = test.declaration
    if not kind.borrows_from:
        return {}
    others = list(test.session.tests.filter(kind=kind.borrows_from, port=test.port_id))
    live = [other for other in others if not other.removed]
    current = not_retested(live)
    # What one sample showed in one mode says nothing of the others.
    samples = [None] if eut_facts.series_production else eut_facts.samples
    made = {(other.mode, name) for other in live for name in (None, str(other.sample))}
    proving = current if made >= set(product(eut_facts.modes, samples)) else []
    # A miss is in the past only once the unit has been modified.
    doubting = [other for other in others if other not in proving and not _was_fixed(other, live)]
    borrowed = kind.borrow([document_for(other, eut_facts) for other in proving]) if proving else {}
    return kind.borrow_misses(borrowed, [document_for(other, eut_facts) for other in doubting])


def _was_fixed(test: Test, live: Sequence[Test]) -> bool:
    retests = [other for other in live if other.retest_of_id == test.pk]
    return any(retest.follows_a_modification or _was_fixed(retest, live) for retest in retests)


def exported(test: Test, document: Json) -> Json:
    """With numbers as JSON numbers, and defaults spelt out."""
    try:
        result: Json = plain(parse(test.declaration.document, document))
    except InvalidDocument:
        return document
    return result


def input_hash(test: Test, document: Json) -> str:
    """An upload's id stands for its bytes, since uploads never change."""
    return digest([test.declaration.rules_version, document])


def fills(test: Test | Omission, slot: Slot) -> bool:
    return (test.port_id, test.mode) == (slot.port and slot.port.id, slot.mode)


def slot_of(test: Test | Omission, session: Session) -> Slot | None:
    slots = KINDS[test.kind].slots(session.facts()) if test.kind in session.scope else ()
    return next((slot for slot in slots if fills(test, slot)), None)


def require_slot(test: Test | Omission, session: Session) -> Slot:
    if test.kind not in session.scope:
        raise Refusal({"kind": _("This kind of test is not in the session's scope.")})
    if not (slot := slot_of(test, session)):
        raise Refusal({"port": _("The test plan has no such test on this port and in this mode.")})
    return slot


def require_tests_still_fit(session: Session) -> None:
    """Refuses a change to the EUT or the session that would orphan something already measured."""
    eut_facts = session.facts()
    if session.is_emc:
        _require_ratings(session.eut, eut_facts)
    for test in session.tests.live():
        try:
            if not slot_of(test, session):
                raise InvalidDocument({"": _("The plan would no longer have a place for it.")})
            if test.sample and test.sample.serial_number not in eut_facts.samples:
                raise InvalidDocument({"": _("Its sample would no longer be in the session.")})
            parse(test.declaration.document, document_for(test, eut_facts))
        except InvalidDocument as invalid:
            raise Refusal(
                _("This does not fit the test “{test}” in session {number}. {cause}").format(
                    test=test, number=session.number, cause=invalid
                )
            ) from None


def _require_ratings(eut: Eut, eut_facts: EutFacts) -> None:
    if not (eut.emission_class and eut.input_voltage_v and eut.input_current_a and eut.input_power_w):
        raise Refusal(_("Testing under YD/T 983 needs the class and the three input ratings."))
    if not any(port.is_power and not port.is_output and not port.internal for port in eut_facts.ports):
        raise Refusal(_("This EUT has no power input. Add its ports first: the test plan follows from them."))


# Released names.
facts_of = with_released_parameters(known_facts, equipment="eut_facts")
document_of = with_released_parameters(document_for, equipment="eut_facts")
traced = setup_records.current_record
retrace = setup_records.refresh_records
traced_again = setup_records.refreshed_record
