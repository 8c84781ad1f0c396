"""A session for the next unit: the same order and set-ups, and nothing that was measured or observed."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone

from emclab.accounts.models import User
from measurements import data_entry, eut_changes, sessions
from measurements.forms import SESSION_FIELDS
from measurements.models import Session, Test

SET_UP = ("kind", "port", "mode", "equipment_setup", "input_voltage_v", "load", "setup")


@transaction.atomic
def copy_session(user: User, original: Session, serial_numbers: Sequence[str]) -> Session:
    eut = original.eut
    samples = [
        eut.samples.filter(serial_number=number).first()
        or eut_changes.save_sample(user, None, {"eut": eut, "serial_number": number})
        for number in dict.fromkeys(serial_numbers)
    ]
    order = {name: getattr(original, name) for name in SESSION_FIELDS}
    session = sessions.save_session(user, None, order | {"eut": eut, "samples": samples})
    latest = {(test.kind, test.port_id, test.mode): test for test in original.tests.live()}
    for test in latest.values():
        values = {name: getattr(test, name) for name in SET_UP}
        values |= {"session": session, "tested_on": timezone.localdate(), "document": _planned(test)}
        data_entry.save_test(user, None, values | {"sample": samples[0] if test.sample else None})
    return session


def planned_settings(test: Test) -> dict[str, Any]:
    return {name: value for name, value in test.settings.items() if name in test.declaration.planned_settings}


def _planned(test: Test) -> dict[str, object]:
    document = planned_settings(test)
    for entry in test.entries.all():
        if data_entry.table_named(test, entry.table).shared:
            document.setdefault(entry.table, []).append(entry.row)
    return document
