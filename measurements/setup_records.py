"""The record that each test keeps of its set-up, and of the calibrations that stood behind it."""

from emclab.equipment import traceability
from emclab.kinds.schema import Json
from emclab.standards.ydt983.eut import PortType
from measurements.models import Session, Test


def current_record(test: Test) -> Json:
    """The record as the register gives it now, for the test's date. It is empty with no set-up."""
    if test.equipment_setup is None:
        return {}
    kind = test.declaration
    port_type = PortType(test.port.type) if test.port else PortType.ENCLOSURE
    served_by_checks = kind.name if kind.own_checks_count(port_type) else ""
    return traceability.setup_record(
        test.equipment_setup, test.tested_on, served_by_checks, kind.distance_m(test.settings)
    )


def refreshed_record(test: Test) -> Json:
    """The current record with the uncertainty of the test's day, though the lab may now state another."""
    record = current_record(test)
    for name in traceability.UNCERTAINTIES:
        if test.equipment.get(name) is not None:
            record[name] = test.equipment[name]
    return record


def refresh_records(session: Session) -> bool:
    """Brings its tests' calibrations up to date, and says whether any changed. Call it holding the lock."""
    has_changed = False
    for test in session.tests.live():
        record = refreshed_record(test)
        if record != test.equipment:
            test.equipment = record
            test.save(update_fields=["equipment"])
            has_changed = True
    return has_changed
