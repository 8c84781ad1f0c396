"""Words for the coded values of immunity tests."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from emclab.kinds.names import merged
from emclab.kinds.schema import Text

TITLES: Mapping[str, Text] = {
    "esd": _("Electrostatic discharge"),
    "radiated_rf": _("Radiated RF field"),
    "eft": _("Electrical fast transients"),
    "conducted_rf": _("Conducted RF"),
    "surge": _("Surge"),
    "dips": _("Dips and interruptions"),
}
UNITS = {"esd": "kV", "radiated_rf": "V/m", "eft": "kV", "conducted_rf": "V", "surge": "kV", "dips": "%"}
DISCHARGES: Mapping[str, Text] = {"contact": _("Contact discharge"), "air": _("Air discharge")}
SURGE_COUPLINGS: Mapping[str, Text] = {"line_to_line": _("Line to line"), "line_to_earth": _("Line to earth")}
APPLICATIONS: Mapping[str, Text] = {"direct": _("Direct"), "indirect": _("To a coupling plane")}
POLARITIES: Mapping[str, Text] = {"both": "+ / −", "positive": "+", "negative": "−"}
METHODS: Mapping[str, Text] = {
    "phase_by_phase": _("Phase by phase"),
    "all_phases": _("All three phases at once"),
}
CRITERIA: Mapping[str, Text] = {"A": "A", "B": "B", "C": "C", "none": _("no criterion (it did not recover)")}

QUANTITIES: Mapping[str, Text] = {
    "count": _("Number of times"),
    "interval_s": _("Interval (s)"),
    "duration_s": _("Duration (s)"),
    "waveform": _("Wave shape (µs)"),
    "start_mhz": _("Start (MHz)"),
    "stop_mhz": _("Stop (MHz)"),
    "am_percent": _("AM depth (%)"),
    "am_khz": _("AM frequency (kHz)"),
    "step_percent": _("Step (%)"),
    "sweep_decades_per_s": _("Sweep rate (decades/s)"),
    "dwell_s": _("Dwell (s)"),
    "faces": _("Faces"),
    "temperature_c": _("Temperature (°C)"),
    "humidity_percent": _("Relative humidity (%)"),
    "pressure_kpa": _("Pressure (kPa)"),
    "noise_mv": _("Wideband noise (mV)"),
    "fluctuation_percent": _("Output fluctuation (%)"),
    "output_power_w": _("Output power during the test (W)"),
    "works_before": _("Function check before: normal"),
    "works_after": _("Function check after: normal"),
}

TERMS: Mapping[str, Mapping[Any, Text]] = {
    "coupling": merged(DISCHARGES, SURGE_COUPLINGS),
    "application": APPLICATIONS,
    "achieved_criterion": CRITERIA,
    "quantity": QUANTITIES,
    "face": {"front": _("front"), "rear": _("rear"), "left": _("left"), "right": _("right")},
}
