"""The demo's instruments, calibrations and set-ups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from emclab.accounts.models import User
from emclab.equipment import register_changes
from emclab.equipment.models import Instrument, Setup
from emclab.kinds.checks.registry import CHECKS
from emclab.kinds.schema import Json
from labsite.demo.checks import EXAMPLES


@dataclass(frozen=True)
class DemoInstrument:
    name: str
    type: str
    # A correction table: whether it is a loss or a gain, and its dB by MHz.
    sense: str = ""
    table_db: Mapping[float, float] = field(default_factory=dict)
    # The kinds of test that a generator is for.
    serves: Sequence[str] = ()
    own_checks: Sequence[str] = ()


@dataclass(frozen=True)
class DemoSetup:
    name: str
    kinds: Sequence[str]
    instruments: Sequence[str]
    uncertainties: Mapping[str, Decimal] = field(default_factory=dict)


INSTRUMENTS = [
    DemoInstrument("EMI receiver", "receiver"),
    DemoInstrument("Mains network", "mains_network", "loss", {0.15: 0.2, 10: 0.3, 30: 0.6}),
    DemoInstrument("Limiter 10 dB", "attenuator", "loss", {0.15: 9.9, 30: 10.1}),
    DemoInstrument("Cable 8 m", "cable", "loss", {0.15: 0.05, 30: 0.5, 1000: 3.1}),
    DemoInstrument("Broadband antenna", "antenna", "loss", {30: 18.5, 70: 7.2, 200: 10.4, 1000: 24.1}),
    DemoInstrument("Preamplifier", "preamplifier", "gain", {30: 28.2, 1000: 27.4}),
    DemoInstrument("Chamber", "site", own_checks=["site_attenuation", "field_uniformity"]),
    DemoInstrument("Power analyser", "power_analyser"),
    DemoInstrument("Field antenna", "antenna"),
    DemoInstrument("ESD generator", "generator", serves=["esd"]),
    DemoInstrument("RF generator", "generator", serves=["radiated_rf", "conducted_rf", "shielding"]),
    DemoInstrument("Transient generator", "generator", serves=["eft", "dips"]),
    DemoInstrument("Surge generator", "generator", serves=["surge"], own_checks=["surge_generator"]),
    DemoInstrument("Coupling network", "coupling_network", own_checks=["cdn_impedance"]),
]
SETUPS = [
    DemoSetup(
        "Conducted bench",
        ["conducted"],
        ["Mains network", "Limiter 10 dB", "Cable 8 m", "EMI receiver"],
        {"u_lab_db": Decimal("3.2"), "u_cispr_db": Decimal("3.4")},
    ),
    DemoSetup(
        "Chamber at 10 m",
        ["radiated"],
        ["Chamber", "Broadband antenna", "Preamplifier", "Cable 8 m", "EMI receiver"],
        {"u_lab_db": Decimal("5.1"), "u_cispr_db": Decimal("6.3")},
    ),
    DemoSetup("Mains quality bench", ["harmonics", "flicker"], ["Power analyser"]),
    DemoSetup("ESD table", ["esd"], ["ESD generator"]),
    DemoSetup("Chamber field", ["radiated_rf"], ["Chamber", "RF generator", "Field antenna"]),
    DemoSetup("Injection bench", ["conducted_rf"], ["RF generator", "Coupling network"]),
    DemoSetup("Transient bench", ["eft", "dips"], ["Transient generator"]),
    DemoSetup("Shielding bench", ["shielding"], ["RF generator", "EMI receiver"]),
    DemoSetup("Surge bench", ["surge"], ["Surge generator"]),
]


def equip(technician: User) -> dict[str, Setup]:
    """Register the instruments and the set-ups, and return the set-up for each kind of test."""
    instruments = {}
    for number, demo_instrument in enumerate(INSTRUMENTS, 1):
        instruments[demo_instrument.name] = _register_instrument(technician, number, demo_instrument)
    setup_by_kind = {}
    for demo_setup in SETUPS:
        values = {
            **demo_setup.uncertainties,
            "name": demo_setup.name,
            "instruments": [instruments[name] for name in demo_setup.instruments],
        }
        setup = register_changes.save_setup(technician, None, values)
        for kind in demo_setup.kinds:
            setup_by_kind[kind] = setup
    return setup_by_kind


def _register_instrument(technician: User, number: int, demo_instrument: DemoInstrument) -> Instrument:
    """Register the instrument with its own checks and its calibration."""
    values = {
        "type": demo_instrument.type,
        "name": demo_instrument.name,
        "model": "Generated example",
        "serial_number": f"DEMO-{number:02d}",
        "serves": list(demo_instrument.serves),
    }
    instrument = register_changes.save_instrument(technician, None, values)
    calibrated_on = timezone.localdate() - timedelta(days=25 * number)
    calibration: Json = {
        "instrument": instrument,
        "certificate": f"DEMO-CAL-{number:02d}",
        "calibrated_on": calibrated_on,
        "valid_until": calibrated_on + timedelta(days=364),
    }
    for check_name in demo_instrument.own_checks:
        options, contents = EXAMPLES[check_name]()
        files = {
            check_input.name: SimpleUploadedFile("generated.csv", contents[check_input.name])
            for check_input in CHECKS[check_name].inputs
        }
        register_changes.add_check(technician, check_name, options, files, **calibration)
    if demo_instrument.table_db:
        calibration["sense"] = demo_instrument.sense
        calibration["table"] = _table_file(demo_instrument.table_db)
    if not demo_instrument.own_checks or demo_instrument.type == "generator":
        register_changes.add_calibration(technician, **calibration)
    return instrument


def _table_file(table_db: Mapping[float, float]) -> SimpleUploadedFile:
    rows = "".join(f"{mhz},{db}\n" for mhz, db in table_db.items())
    return SimpleUploadedFile("generated.csv", f"Frequency (MHz),Value (dB)\n{rows}".encode())
