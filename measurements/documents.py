"""A stored test as the document that its rule judges."""

from collections.abc import Sequence
from itertools import product

from django.utils.translation import gettext as _

from emclab.digests import digest
from emclab.equipment import traceability
from emclab.kinds.declaration import Slot
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import InvalidDocument, Json, parse, plain
from emclab.limits.models import published
from emclab.refusals import Refusal
from emclab.renamed import with_released_parameters
from emclab.standards.ydt983.eut import EutFacts, PortType
from emclab.standards.ydt983.plan_facts import words_of
from measurements.models import Entry, Eut, Omission, Session, Test


def known_facts(test: Test, eut_facts: EutFacts) -> Json:
    port = next((port for port in eut_facts.ports if port.id == test.port_id), None)
    rule = {"decision_rule": test.session.decision_rule, "guard_band_db": plain(test.session.guard_band_db)}
    measured_with: Json = rule | (traceability.document_fields(test.equipment) if test.equipment else {})
    fields = test.declaration.document.model_fields
    # A check at another distance does not outweigh what the technician states from the site's certificate.
    is_elsewhere = measured_with.get("site_validated_at_m") not in (None, _distance_m(test))
    if (
        is_elsewhere
        and "site_validated_at_m" in test.settings
        and traceability.has_site_certificate(test.equipment)
    ):
        del measured_with["site_validated_at_m"]
    if "limit_sets" in fields and test.session.limit_sets:
        on_mains = port is not None and port.type is PortType.AC_POWER and not port.is_output
        measured_with["limit_sets"] = [
            one
            for one in published(test.session.limit_sets).values()
            if one["kind"] == test.kind and (on_mains or not one.get("ac_input_only"))
        ]
    known = {name: value for name, value in measured_with.items() if name in fields and value is not None}
    facts = test.declaration.facts(eut_facts, port) | known
    if "lines" in facts and (joined := _joined_lines(test)):
        facts["lines"] = [*facts["lines"], *joined]
    return facts


def _joined_lines(test: Test) -> list[str]:
    """Names such as "L/N", which version 0.1.0 took for one line, while rows of this test still use them."""
    if test.port is None or test.pk is None:
        return []
    joined = [word for word in words_of(test.port.lines) if word not in test.port.line_names]
    return [word for word in joined if any(entry.values.get("line") == word for entry in test.entries.all())]


def _distance_m(test: Test) -> float | None:
    return float(test.settings["distance_m"]) if "distance_m" in test.settings else None


def traced(test: Test) -> Json:
    if test.equipment_setup is None:
        return {}
    # The lab's check of a surge generator covers 1.2/50 µs only, and outdoor ports take 10/700.
    is_10_700 = test.kind == "surge" and test.port is not None and test.port.type == PortType.OUTDOOR_TELECOM
    purpose = "" if is_10_700 else test.kind
    return traceability.trace(test.equipment_setup, test.tested_on, purpose, _distance_m(test))


def traced_again(test: Test) -> Json:
    """With the uncertainty of the day, though the lab may since have stated another."""
    kept = {name: test.equipment.get(name) for name in ("u_lab_db", "u_cispr_db")}
    return traced(test) | {name: value for name, value in kept.items() if value is not None}


def retrace(session: Session) -> bool:
    """Brings its tests' calibrations up to date, and says whether any changed. Call it holding the lock."""
    changed = False
    for test in session.live_tests():
        if (now := traced_again(test)) != test.equipment:
            test.equipment, changed = now, True
            test.save(update_fields=["equipment"])
    return changed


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
    retested = {other.retest_of_id for other in live}
    current = [other for other in live if other.pk not in retested]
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
    for test in session.live_tests():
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
