"""The record that each test keeps of its set-up, and of the calibrations that stood behind it."""

from emclab.equipment import traceability
from emclab.kinds.schema import Json
from emclab.standards.ydt983.eut import PortType
from measurements.models import Session, Test


def current_record(test: Test) -> Json:
    """Return the set-up record as the register now gives it for the test's date, or {} with no set-up."""
    if test.equipment_setup is None:
        return {}
    kind = test.declaration
    port_type = PortType(test.port.type) if test.port else PortType.ENCLOSURE
    served_by_checks = kind.name if kind.own_checks_count(port_type) else ""
    return traceability.setup_record(
        test.equipment_setup, test.tested_on, served_by_checks, kind.distance_m(test.settings)
    )


def refreshed_record(test: Test) -> Json:
    """Return the current record with the uncertainty of the test's day, whatever the lab states now."""
    record = current_record(test)
    for name in traceability.UNCERTAINTIES:
        if test.equipment.get(name) is not None:
            record[name] = test.equipment[name]
    return record


def refresh_records(session: Session) -> bool:
    """Bring the set-up records of a locked session's tests up to date, and return whether any changed."""
    has_changed = False
    for test in session.tests.live():
        record = refreshed_record(test)
        if record != test.equipment:
            test.equipment = record
            test.save(update_fields=["equipment"])
            has_changed = True
    return has_changed
