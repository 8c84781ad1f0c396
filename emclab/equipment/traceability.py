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

NEVER: list[Calibration | None] = [None]
UNCERTAINTIES = ("u_lab_db", "u_cispr_db")
DUE_WITHIN = timedelta(days=60)


class CalibrationState(models.TextChoices):
    VALID = "valid", _("Calibrated")
    LAPSED = "lapsed", _("Lapsed")
    FAILED = "failed", _("Failed its check")
    MISSING = "missing", _("Not calibrated")


def _counting(instrument: Instrument, day: date) -> list[Calibration]:
    """Newest first. A check that decided nothing is no calibration."""
    return [
        one
        for one in instrument.calibrations.all()
        if one.calibrated_on <= day and not one.withdrawn and one.verdict in ("", Verdict.PASS, Verdict.FAIL)
    ]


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
        "instruments": [_traced(instrument, day, kind, distance_m) for instrument in setup.chain],
    }


def _traced(instrument: Instrument, day: date, kind: str, distance_m: float | None) -> Json:
    counting = _counting(instrument, day)
    checks = [record for record in counting if record.own_check and kind in CHECKS[record.own_check].serves]
    fitting = [
        record
        for record in counting
        if not record.own_check or (record in checks and record.distance_m in (None, distance_m))
    ]
    calibration = _standing_failure(checks, distance_m) or next(iter(fitting), None)
    return {
        **{name: getattr(instrument, name) for name in ("id", "type", "name", "model", "serial_number")},
        "serves": instrument.serves,
        "state": state_of(calibration, day).value,
        "validated_at_m": _validated_at_m(checks, calibration, day, distance_m),
        "calibration": calibration and _calibration(calibration),
    }


def _last_at_each_distance(checks: Sequence[Calibration]) -> dict[float | None, Calibration]:
    last: dict[float | None, Calibration] = {}
    for check in checks:
        last.setdefault(check.distance_m, check)
    return last


def _standing_failure(checks: Sequence[Calibration], distance_m: float | None) -> Calibration | None:
    """The last check, or the last at this distance, if it failed. Only a check that passes ends that."""
    for check in (next(iter(checks), None), _last_at_each_distance(checks).get(distance_m)):
        if check and check.verdict == Verdict.FAIL:
            return check
    return None


def _validated_at_m(
    checks: Sequence[Calibration], calibration: Calibration | None, day: date, distance_m: float | None
) -> float | None:
    """The test's distance if a check validates it, or else another one that is validated."""
    last = _last_at_each_distance(checks)
    if (here := last.get(distance_m)) and here.verdict == Verdict.PASS:
        # A later certificate hides that the check has lapsed, and may be about something else.
        is_hidden_lapse = day > here.valid_until and here != calibration
        return None if is_hidden_lapse else distance_m
    return next((at_m for at_m, check in last.items() if check.verdict == Verdict.PASS), None)


def _calibration(calibration: Calibration) -> Json:
    notes = calibration.outcome.get("result", {}).get("notes", ())
    return {
        "id": calibration.pk,
        "calibrated_on": calibration.calibrated_on.isoformat(),
        "valid_until": calibration.valid_until.isoformat(),
        **{
            name: getattr(calibration, name)
            for name in ("certificate", "sense", "table_sha256", "distance_m", "own_check")
        },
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


def lacking_instruments(traced: Json, kind: Kind[Any]) -> list[str]:
    """The types of instrument that this kind of test needs, and that the set-up has none of."""
    present = {
        instrument["type"]
        for instrument in traced["instruments"]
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
        """Or overdue."""
        if self.calibration is None or self.state is not CalibrationState.VALID:
            return True
        return self.calibration.valid_until <= timezone.localdate() + DUE_WITHIN


def due_dates(instruments: Iterable[Instrument]) -> list[Due]:
    """Soonest first. A site has a date for each check and distance, and a failed check stays listed."""
    today, found = timezone.localdate(), []
    for instrument in instruments:
        newest = {
            (one.own_check, one.distance_m) if instrument.type == InstrumentType.SITE else None: one
            for one in reversed(_counting(instrument, today))
        }
        last_checks = {record.own_check: record for record in reversed(_counting(instrument, today))}
        failed = [check for check in last_checks.values() if check.verdict == Verdict.FAIL]
        listed = list(dict.fromkeys([*newest.values(), *failed]))
        found += [Due(instrument, record, state_of(record, today)) for record in listed or NEVER]
    return sorted(
        found,
        key=lambda due: (
            due.state is CalibrationState.VALID,
            str(due.calibration and due.calibration.valid_until),
        ),
    )


# Released names.
trace = setup_record


def document_fields(traced: Json) -> Json:
    return setup_facts(traced).as_document_fields()
