"""Which calibrations stood behind a set-up on a day."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emclab.equipment.models import CORRECTING, Calibration, Instrument, InstrumentType, Setup
from emclab.kinds.checks.registry import CHECKS
from emclab.kinds.schema import Json, plain
from emclab.standards.findings import Verdict

NEVER: list[Calibration | None] = [None]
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


def trace(setup: Setup, day: date, kind: str, distance_m: float | None) -> Json:
    """As plain JSON, which a test keeps and its report prints."""
    return {
        "id": setup.pk,
        "name": setup.name,
        "u_lab_db": plain(setup.u_lab_db),
        "u_cispr_db": plain(setup.u_cispr_db),
        "instruments": [_traced(instrument, day, kind, distance_m) for instrument in setup.chain],
    }


def _traced(instrument: Instrument, day: date, kind: str, distance_m: float | None) -> Json:
    fitting = (
        one
        for one in _counting(instrument, day)
        if not one.own_check
        or (kind in CHECKS[one.own_check].serves and one.distance_m in (None, distance_m))
    )
    calibration = next(fitting, None)
    validated_m = [
        one.distance_m for one in _counting(instrument, day) if one.distance_m and one.verdict == Verdict.PASS
    ]
    return {
        **{name: getattr(instrument, name) for name in ("id", "type", "name", "model", "serial_number")},
        "state": state_of(calibration, day).value,
        "validated_at_m": distance_m if distance_m in validated_m else next(iter(validated_m), None),
        "calibration": calibration
        and {
            "id": calibration.pk,
            "calibrated_on": calibration.calibrated_on.isoformat(),
            "valid_until": calibration.valid_until.isoformat(),
            **{
                name: getattr(calibration, name)
                for name in ("certificate", "sense", "table_sha256", "distance_m")
            },
        },
    }


def document_fields(traced: Json) -> Json:
    """What a traced set-up gives to an emission document."""
    fields = {name: traced[name] for name in ("u_lab_db", "u_cispr_db") if traced[name] is not None}
    corrections = []
    for instrument in traced["instruments"]:
        calibration = instrument["calibration"] or {}
        if instrument["validated_at_m"] and instrument["state"] != CalibrationState.FAILED:
            fields["site_validated_at_m"] = instrument["validated_at_m"]
        if calibration.get("table_sha256") or instrument["type"] in CORRECTING:
            corrections.append(
                {
                    "name": instrument["name"],
                    "file": calibration.get("table_sha256") or None,
                    "sense": calibration.get("sense") or "loss",
                    "is_antenna": instrument["type"] == InstrumentType.ANTENNA,
                }
            )
    return fields | {"corrections": corrections}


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
    """Soonest first. A site has a date for each check and distance."""
    today, found = timezone.localdate(), []
    for instrument in instruments:
        newest = {
            (one.own_check, one.distance_m) if instrument.type == InstrumentType.SITE else None: one
            for one in reversed(_counting(instrument, today))
        }
        found += [Due(instrument, one, state_of(one, today)) for one in [*newest.values()] or NEVER]
    return sorted(
        found,
        key=lambda due: (
            due.state is CalibrationState.VALID,
            str(due.calibration and due.calibration.valid_until),
        ),
    )
