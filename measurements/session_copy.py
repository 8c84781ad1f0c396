"""A session for the next unit: the same order and set-ups, and nothing that was measured or observed."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone

from emclab.accounts.models import User
from measurements import data_entry, eut_changes, sessions
from measurements.forms import SESSION_FIELDS
from measurements.models import Eut, Sample, Session, Test

_COPIED_TEST_FIELDS = ("kind", "port", "mode", "equipment_setup", "input_voltage_v", "load", "setup")


@transaction.atomic
def copy_session(user: User, original: Session, serial_numbers: Sequence[str]) -> Session:
    """Open a session like `original` for these samples. Those that the EUT lacks are registered."""
    eut = original.eut
    samples = [_find_or_add_sample(user, eut, number) for number in dict.fromkeys(serial_numbers)]
    session_values = {name: getattr(original, name) for name in SESSION_FIELDS}
    session = sessions.save_session(user, None, session_values | {"eut": eut, "samples": samples})
    latest_by_place = {(test.kind, test.port_id, test.mode): test for test in original.tests.live()}
    for test in latest_by_place.values():
        values = {name: getattr(test, name) for name in _COPIED_TEST_FIELDS}
        values["session"] = session
        values["tested_on"] = timezone.localdate()
        values["document"] = _planned_document(test)
        values["sample"] = samples[0] if test.sample else None
        data_entry.save_test(user, None, values)
    return session


def _find_or_add_sample(user: User, eut: Eut, serial_number: str) -> Sample:
    if sample := eut.samples.filter(serial_number=serial_number).first():
        return sample
    return eut_changes.save_sample(user, None, {"eut": eut, "serial_number": serial_number})


def planned_settings(test: Test) -> dict[str, Any]:
    """Return the test's settings that were chosen and not measured."""
    return {name: value for name, value in test.settings.items() if name in test.declaration.planned_settings}


def _planned_document(test: Test) -> dict[str, object]:
    """Return the planned settings, and the rows that are requirements and not readings."""
    document = planned_settings(test)
    for entry in test.entries.all():
        if data_entry.table_named(test, entry.table).shared:
            document.setdefault(entry.table, []).append(entry.row)
    return document
