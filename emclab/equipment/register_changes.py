"""Changes to the register of equipment."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.dispatch import Signal
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab import blobs
from emclab.accounts.access import TEST_STAFF, require
from emclab.accounts.audit_context import acting
from emclab.accounts.models import AuditEntry, User
from emclab.equipment import tables
from emclab.equipment.models import Calibration, Instrument, InstrumentType, Setup
from emclab.formats.readers import read_correction
from emclab.kinds.checks.registry import CHECKS
from emclab.kinds.evaluation import evaluate
from emclab.kinds.given_files import GivenFiles
from emclab.kinds.schema import Json, parse, plain
from emclab.refusals import Conflict, Refusal, refusing_invalid
from emclab.web.uploads import content_of, refusing_unreadable

# Sent inside the transaction, with `user` and `setups`, so that open sessions follow the register.
changed = Signal()


@contextmanager
def _changing(user: User, instrument: Instrument, purpose: str, reason: str = "") -> Iterator[None]:
    require(user, TEST_STAFF)
    with acting(user, purpose, reason):
        yield
        changed.send(Instrument, user=user, setups=list(instrument.setups.all()))


def save_instrument(user: User, instrument: Instrument | None, values: Mapping[str, Any]) -> Instrument:
    saved = instrument or Instrument()
    with _changing(user, saved, gettext_noop("Saved an instrument")):
        if instrument and values.get("type", saved.type) != saved.type and saved.calibrations.exists():
            raise Refusal({"type": _("This is fixed once the instrument has a calibration.")})
        is_renamed = instrument and values.get("name", saved.name) != saved.name
        if (
            is_renamed
            and saved.type == InstrumentType.ANTENNA
            and saved.setups.filter(tests__isnull=False).exists()
        ):
            raise Refusal({"name": _("Readings name this antenna, so its name cannot change.")})
        return (instrument.locked() if instrument else saved).store(values)


def save_setup(user: User, setup: Setup | None, values: Mapping[str, Any]) -> Setup:
    require(user, TEST_STAFF)
    with acting(user, gettext_noop("Saved a set-up")):
        fields = {name: value for name, value in values.items() if name != "instruments"}
        setup = (setup.locked() if setup else Setup()).store(fields)
        before = list(map(str, setup.chain))
        if "instruments" in values:
            setup.instruments.set(values["instruments"])
        after = list(map(str, setup.chain))
        if before != after:
            if Setup.objects.filter(pk=setup.pk, tests__removed=False).exists():
                cause = _("Tests were made with this chain, so it cannot change. Make another set-up.")
                raise Refusal({"instruments": cause})
            AuditEntry.write(setup, {"instruments": before}, {"instruments": after})
        changed.send(Setup, user=user, setups=[setup])
        return setup


def add_calibration(
    user: User,
    *,
    table: UploadedFile | None = None,
    certificate_file: UploadedFile | None = None,
    frequency_unit: str = "",
    **values: Any,
) -> Calibration:
    require(user, TEST_STAFF)
    files = _contents({"table": table, "certificate_file": certificate_file})
    if "table" in files:
        file_name, content = files["table"]
        with refusing_unreadable(file_name, "table"):
            correction = read_correction(content)
        sense = values.get("sense", "")
        values["table_sha256"] = tables.store(correction, values["instrument"].type, sense, frequency_unit)
    elif values.get("sense"):
        raise Refusal({"table": _("This field is required.")})
    return _store(user, values, files)


def add_check(
    user: User, name: str, options: Json, given: Mapping[str, UploadedFile | None], **values: Any
) -> Calibration:
    """Judges and records a check. From the date of one that fails, the instrument counts as uncalibrated."""
    require(user, TEST_STAFF)
    check, files = CHECKS[name], _contents(given)
    if values["instrument"].type != check.instrument_type:
        raise Refusal({"instrument": _("This check is not for this type of instrument.")})
    data = {field: content for field, (_name, content) in files.items()}
    with refusing_invalid():
        document = check.assemble(parse(check.options, options), data)
        outcome = evaluate(document, GivenFiles(data.__getitem__))
    document = plain(document)
    values |= {
        "own_check": name,
        "verdict": outcome.result["verdict"],
        "distance_m": check.distance_m(document),
        "outcome": {"document": document, "result": outcome.result, "plot": outcome.plot},
    }
    return _store(user, values, files)


def withdraw_calibration(user: User, calibration: Calibration, reason: str) -> Calibration:
    with _changing(user, calibration.instrument, gettext_noop("Withdrew a calibration"), reason):
        calibration = calibration.locked()
        if calibration.withdrawn:
            raise Conflict(_("This calibration is already withdrawn."))
        return calibration.store({"withdrawn": True})


def _contents(files: Mapping[str, UploadedFile | None]) -> dict[str, tuple[str, bytes]]:
    return {field: content_of(file, field) for field, file in files.items() if file is not None}


def _store(user: User, values: Mapping[str, Any], files: Mapping[str, tuple[str, bytes]]) -> Calibration:
    kept = {field: {"name": name, "sha256": blobs.put(data)} for field, (name, data) in files.items()}
    with _changing(user, values["instrument"], gettext_noop("Recorded a calibration")):
        return Calibration().store({**values, "files": kept})
