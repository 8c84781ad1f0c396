"""Which calibrations stood behind a set-up on a day."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emclab.equipment import tables
from emclab.equipment.models import CORRECTING, Calibration, Instrument, InstrumentType, Setup
from emclab.kinds.checks.registry import CHECKS
from emclab.kinds.conditions import SetupFacts
from emclab.kinds.declaration import Kind
from emclab.kinds.schema import Json, plain
from emclab.standards.findings import NoteType, Verdict

UNCERTAINTIES = ("u_lab_db", "u_cispr_db")
DUE_WITHIN = timedelta(days=60)


class CalibrationState(models.TextChoices):
    VALID = "valid", _("Calibrated")
    LAPSED = "lapsed", _("Lapsed")
    FAILED = "failed", _("Failed its check")
    MISSING = "missing", _("Not calibrated")


def _records_up_to(instrument: Instrument, day: date) -> list[Calibration]:
    """The instrument's calibrations and checks that count on that day, newest first."""
    records = []
    for record in instrument.calibrations.all():
        # A check that decided nothing is no calibration. A certificate has no verdict.
        is_decided = record.verdict in ("", Verdict.PASS, Verdict.FAIL)
        if is_decided and record.calibrated_on <= day and not record.withdrawn:
            records.append(record)
    return records


def state_of(calibration: Calibration | None, day: date) -> CalibrationState:
    if calibration is None:
        return CalibrationState.MISSING
    if calibration.verdict == Verdict.FAIL:
        return CalibrationState.FAILED
    return CalibrationState.VALID if day <= calibration.valid_until else CalibrationState.LAPSED


def setup_record(setup: Setup, day: date, kind: str, distance_m: float | None) -> Json:
    """The set-up and its calibrations on that day, as the plain JSON that a test keeps and prints."""
    return {
        "id": setup.pk,
        "name": setup.name,
        "u_lab_db": plain(setup.u_lab_db),
        "u_cispr_db": plain(setup.u_cispr_db),
        "instruments": [_instrument_record(instrument, day, kind, distance_m) for instrument in setup.chain],
    }


def _instrument_record(instrument: Instrument, day: date, kind: str, distance_m: float | None) -> Json:
    # The lab's own checks for this kind of test, and the records that could stand behind this test.
    checks, fitting = [], []
    for record in _records_up_to(instrument, day):
        if not record.own_check:
            fitting.append(record)
        elif kind in CHECKS[record.own_check].serves:
            checks.append(record)
            if record.distance_m in (None, distance_m):
                fitting.append(record)
    calibration = _standing_failure(checks, distance_m)
    if calibration is None and fitting:
        calibration = fitting[0]
    return {
        "id": instrument.pk,
        "type": instrument.type,
        "name": instrument.name,
        "model": instrument.model,
        "serial_number": instrument.serial_number,
        "serves": instrument.serves,
        "state": state_of(calibration, day).value,
        "validated_at_m": _validated_at_m(checks, calibration, day, distance_m),
        "calibration": _calibration_record(calibration) if calibration else None,
    }


def _last_at_each_distance(checks: Sequence[Calibration]) -> dict[float | None, Calibration]:
    last: dict[float | None, Calibration] = {}
    for check in checks:
        last.setdefault(check.distance_m, check)
    return last


def _standing_failure(checks: Sequence[Calibration], distance_m: float | None) -> Calibration | None:
    """The last check, or the last at this distance, if it failed. Only a check that passes ends that."""
    if checks and checks[0].verdict == Verdict.FAIL:
        return checks[0]
    last_here = _last_at_each_distance(checks).get(distance_m)
    if last_here and last_here.verdict == Verdict.FAIL:
        return last_here
    return None


def _validated_at_m(
    checks: Sequence[Calibration], calibration: Calibration | None, day: date, distance_m: float | None
) -> float | None:
    """The test's distance if a check validates it, or else another one that is validated."""
    last = _last_at_each_distance(checks)
    here = last.get(distance_m)
    if here and here.verdict == Verdict.PASS:
        # A later certificate hides that the check has lapsed, and may be about something else.
        is_hidden_lapse = day > here.valid_until and here != calibration
        return None if is_hidden_lapse else distance_m
    return next((at_m for at_m, check in last.items() if check.verdict == Verdict.PASS), None)


def _calibration_record(calibration: Calibration) -> Json:
    notes = calibration.outcome.get("result", {}).get("notes", ())
    return {
        "id": calibration.pk,
        "calibrated_on": calibration.calibrated_on.isoformat(),
        "valid_until": calibration.valid_until.isoformat(),
        "certificate": calibration.certificate,
        "sense": calibration.sense,
        "table_sha256": calibration.table_sha256,
        "distance_m": calibration.distance_m,
        "own_check": calibration.own_check,
        # Each test that relies on it inherits these.
        "deviations": [note for note in notes if note["type"] in (NoteType.DEVIATION, NoteType.WARNING)],
        "table_doubts": [asdict(message) for message in tables.doubts_about(calibration)],
    }


def setup_facts(record: Json) -> SetupFacts:
    """What the rules need to know of a set-up's record."""
    validated_at_m, site_states, corrections = None, set(), []
    for instrument in record["instruments"]:
        calibration = instrument["calibration"] or {}
        if instrument["validated_at_m"] and instrument["state"] != CalibrationState.FAILED:
            validated_at_m = instrument["validated_at_m"]
        if instrument["type"] == InstrumentType.SITE:
            site_states.add(instrument["state"])
        if calibration.get("table_sha256") or instrument["type"] in CORRECTING:
            corrections.append(
                {
                    "name": instrument["name"],
                    "file": calibration.get("table_sha256") or None,
                    "sense": calibration.get("sense") or "loss",
                    "is_antenna": instrument["type"] == InstrumentType.ANTENNA,
                }
            )
    return SetupFacts(
        u_lab_db=record["u_lab_db"],
        u_cispr_db=record["u_cispr_db"],
        corrections=corrections,
        site_validated_at_m=validated_at_m,
        site_check_failed=CalibrationState.FAILED in site_states,
        has_site_certificate=CalibrationState.VALID in site_states,
    )


def lacking_instruments(record: Json, kind: Kind[Any]) -> list[str]:
    """The types of instrument that this kind of test needs, and that the set-up has none of."""
    present = {
        instrument["type"]
        for instrument in record["instruments"]
        if not instrument.get("serves") or kind.name in instrument["serves"]
    }
    return [types[0] for types in kind.instruments if present.isdisjoint(types)]


@dataclass(frozen=True)
class Due:
    instrument: Instrument
    calibration: Calibration | None
    state: CalibrationState

    @property
    def is_soon(self) -> bool:
        """Whether the instrument needs a calibration within 60 days, or already does."""
        if self.calibration is None or self.state is not CalibrationState.VALID:
            return True
        return self.calibration.valid_until <= timezone.localdate() + DUE_WITHIN


def due_dates(instruments: Iterable[Instrument]) -> list[Due]:
    """When each instrument is due: first those with no valid calibration, then the soonest."""
    today, dates = timezone.localdate(), []
    for instrument in instruments:
        records = _listed_records(instrument, today)
        dates += [Due(instrument, record, state_of(record, today)) for record in records]
        if not records:
            dates.append(Due(instrument, None, CalibrationState.MISSING))
    return sorted(dates, key=_urgency)


def _listed_records(instrument: Instrument, today: date) -> list[Calibration]:
    """Its newest record, or for a site that of each check and distance. A failed check stays listed."""
    newest: dict[object, Calibration] = {}
    last_checks: dict[str, Calibration] = {}
    for record in reversed(_records_up_to(instrument, today)):
        if instrument.type == InstrumentType.SITE:
            newest[record.own_check, record.distance_m] = record
        else:
            newest[instrument] = record
        last_checks[record.own_check] = record
    failed = [check for check in last_checks.values() if check.verdict == Verdict.FAIL]
    return list(dict.fromkeys([*newest.values(), *failed]))


def _urgency(due: Due) -> tuple[bool, date]:
    valid_until = due.calibration.valid_until if due.calibration else date.max
    return due.state is CalibrationState.VALID, valid_until


# Released names.
trace = setup_record


def document_fields(traced: Json) -> Json:
    return setup_facts(traced).as_document_fields()
