"""Known answers for doubtful files, and for the doubts of the lab's own checks."""

from emclab.formats import remarks
from emclab.kinds.schema import Json
from labsite.validation.case import Case, GeneratedFile

BASES: dict[str, Json] = {"cdn_impedance": {"kind": "cdn_impedance"}}

_NETWORK_MHZ = [0.5, 1, 2, 5, 10, 20, 50, 80]
_NETWORK_OHM = [150] * len(_NETWORK_MHZ)
_SWEEP = {"frequency_mhz": [0.15, *_NETWORK_MHZ], "impedance_ohm": [150, *_NETWORK_OHM]}


def _refused_scan(description: str, head: str, field: str) -> Case:
    file = GeneratedFile(description, lambda: f"{head}\n0.15,40\n30,40\n".encode())
    scans = [{"line": "L", "file": "scan.csv"}]
    return Case(
        "5.1.1", "conducted", {"scans": scans}, {"refused": f"scans.0.{field}"}, files={"scan.csv": file}
    )


def _network_table(template: str, text: str, expected: Json) -> Case:
    message = {"template": template, "values": {"line": 11, "text": text}}
    return Case("7.4.4.1", "cdn_impedance", {"sweeps": [_SWEEP], "table_messages": [message]}, expected)


def _network_from_below_the_band(ohm: float, verdict: str) -> Case:
    sweep = {"frequency_mhz": [0.1, *_NETWORK_MHZ], "impedance_ohm": [ohm, *_NETWORK_OHM]}
    return Case("7.4.4.1", "cdn_impedance", {"sweeps": [sweep]}, {"overall": verdict})


def _weak_field() -> Case:
    point = {"polarisation": "H", "frequency_mhz": 80, "forward_power_w": 1, "fields_v_per_m": [2.9] * 16}
    expected = {"code": "field_out_of_range", "type": "deviation"}
    return Case("7.4.2.3", "field_uniformity", {"points": [point]}, expected)


def _chamber_at_one_height() -> Case:
    sweep = {"polarisation": "V", "tx_height_m": 1.5, "frequency_mhz": [30], "nsa_db": [9.3]}
    sweeps = [sweep | {"position": position} for position in ("centre", "front", "left", "right")]
    expected = {"code": "few_positions", "type": "deviation"}
    return Case("A1.1", "site_attenuation", {"alternative_site": True, "sweeps": sweeps}, expected)


CASES: list[Case] = [
    _refused_scan("40 dBµV, titled as a limit line", "Limit line\nMHz,Peak (dBuV)", "file"),
    _refused_scan("40 dBµV, in minimum hold", "Trace Mode,Min Hold\nMHz,Peak (dBuV)", "detector"),
    _network_table(remarks.OVERLOAD, "Overload", {"overall": "incomplete"}),
    _network_table(remarks.CLOSING_NOTE, "AE port open", {"type": "deviation", "overall": "pass"}),
    _network_from_below_the_band(130, "pass"),
    _network_from_below_the_band(129, "incomplete"),
    _weak_field(),
    _chamber_at_one_height(),
]
