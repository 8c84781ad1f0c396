"""The demo's instruments, calibrations and set-ups."""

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

# Type, and for a correction table its sense and dB by MHz.
INSTRUMENTS: dict[str, tuple[str, str, dict[float, float]]] = {
    "EMI receiver": ("receiver", "", {}),
    "Mains network": ("mains_network", "loss", {0.15: 0.2, 10: 0.3, 30: 0.6}),
    "Limiter 10 dB": ("attenuator", "loss", {0.15: 9.9, 30: 10.1}),
    "Cable 8 m": ("cable", "loss", {0.15: 0.05, 30: 0.5, 1000: 3.1}),
    "Broadband antenna": ("antenna", "loss", {30: 18.5, 70: 7.2, 200: 10.4, 1000: 24.1}),
    "Preamplifier": ("preamplifier", "gain", {30: 28.2, 1000: 27.4}),
    "Chamber": ("site", "", {}),
    "Power analyser": ("power_analyser", "", {}),
    "Field antenna": ("antenna", "", {}),
    "ESD generator": ("generator", "", {}),
    "RF generator": ("generator", "", {}),
    "Transient generator": ("generator", "", {}),
    "Surge generator": ("generator", "", {}),
    "Coupling network": ("coupling_network", "", {}),
}
SERVES = {
    "ESD generator": ["esd"],
    "RF generator": ["radiated_rf", "conducted_rf", "shielding"],
    "Transient generator": ["eft", "dips"],
    "Surge generator": ["surge"],
}
OWN_CHECKS = {
    "Chamber": ["site_attenuation", "field_uniformity"],
    "Surge generator": ["surge_generator"],
    "Coupling network": ["cdn_impedance"],
}
# By name: the kinds of test, the instruments, and U_lab with U_cispr.
SETUPS = {
    "Conducted bench": (
        "conducted",
        ["Mains network", "Limiter 10 dB", "Cable 8 m", "EMI receiver"],
        "3.2 3.4",
    ),
    "Chamber at 10 m": (
        "radiated",
        ["Chamber", "Broadband antenna", "Preamplifier", "Cable 8 m", "EMI receiver"],
        "5.1 6.3",
    ),
    "Mains quality bench": ("harmonics flicker", ["Power analyser"], ""),
    "ESD table": ("esd", ["ESD generator"], ""),
    "Chamber field": ("radiated_rf", ["Chamber", "RF generator", "Field antenna"], ""),
    "Injection bench": ("conducted_rf", ["RF generator", "Coupling network"], ""),
    "Transient bench": ("eft dips", ["Transient generator"], ""),
    "Shielding bench": ("shielding", ["RF generator", "EMI receiver"], ""),
    "Surge bench": ("surge", ["Surge generator"], ""),
}


def equip(technician: User) -> dict[str, Setup]:
    """Gives the set-up for each kind of test."""
    instruments = {name: _instrument(technician, number, name) for number, name in enumerate(INSTRUMENTS, 1)}
    by_kind: dict[str, Setup] = {}
    for name, (kinds, chain, uncertainties) in SETUPS.items():
        values: Json = dict(
            zip(("u_lab_db", "u_cispr_db"), map(Decimal, uncertainties.split()), strict=False)
        )
        values |= {"name": name, "instruments": [instruments[one] for one in chain]}
        by_kind |= dict.fromkeys(kinds.split(), register_changes.save_setup(technician, None, values))
    return by_kind


def _instrument(technician: User, number: int, name: str) -> Instrument:
    type_, sense, table = INSTRUMENTS[name]
    facts = {"type": type_, "name": name, "model": "Generated example", "serial_number": f"DEMO-{number:02d}"}
    instrument = register_changes.save_instrument(technician, None, facts | {"serves": SERVES.get(name, [])})
    day = timezone.localdate() - timedelta(days=25 * number)
    record: Json = {
        "instrument": instrument,
        "certificate": f"DEMO-CAL-{number:02d}",
        "calibrated_on": day,
        "valid_until": day + timedelta(days=364),
    }
    for check in OWN_CHECKS.get(name, ()):
        options, contents = EXAMPLES[check]()
        given = {
            one.name: SimpleUploadedFile("generated.csv", contents[one.name]) for one in CHECKS[check].inputs
        }
        register_changes.add_check(technician, check, options, given, **record)
    if table:
        rows = ["Frequency (MHz),Value (dB)", *(f"{mhz},{db}" for mhz, db in table.items()), ""]
        record |= {"sense": sense, "table": SimpleUploadedFile("generated.csv", "\n".join(rows).encode())}
    if name not in OWN_CHECKS or type_ == "generator":
        register_changes.add_calibration(technician, **record)
    return instrument
