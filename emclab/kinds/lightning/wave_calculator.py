"""The calculator of a surge's wave shape."""

from dataclasses import replace
from typing import Annotated, Literal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from emclab.kinds.declaration import Calculator
from emclab.kinds.lightning import inputs
from emclab.kinds.lightning.formula_errors import CAUSES, refusing
from emclab.kinds.lightning.quantities import DEFINITIONS
from emclab.kinds.lightning.tables import ValueRow, values_table
from emclab.kinds.lightning.terms import YDT2059
from emclab.kinds.presentation import Answer, Chart, Series
from emclab.kinds.schema import Label, Part
from emclab.standards.ydt2059 import waves
from emclab.standards.ydt2059.ranges import Limit


class WaveShape(Part):
    of: Annotated[
        Literal["voltage", "current"],
        Label(
            gettext_lazy("Quantity"),
            choices={"voltage": gettext_lazy("Voltage (kV)"), "current": gettext_lazy("Current (kA)")},
        ),
    ]
    peak: Annotated[inputs.Kilovolts, Label(gettext_lazy("Peak value (kV or kA)"))]
    front_us: inputs.FrontTime
    half_value_us: Annotated[inputs.Microseconds, Label(gettext_lazy("Time to half value T2 (µs)"))]


def _answer(given: WaveShape) -> Answer:
    peak = float(given.peak)
    front_us = float(given.front_us)
    half_value_us = float(given.half_value_us)
    with refusing({Limit.NO_WAVE: "half_value_us"}):
        wave = waves.fitted(front_us, half_value_us, DEFINITIONS[given.of])
    unit = "kV" if given.of == "voltage" else "kA"

    basis = _("Fitted")
    rows: list[ValueRow]
    remarks = []
    if isinstance(wave, waves.DoubleExponential):
        formula = "x(t) = xp · (exp(−t/τ2) − exp(−t/τ1)) / k"
        rows = [("τ1 (µs)", wave.tau_front, basis), ("τ2 (µs)", wave.tau_tail, basis), ("k", wave.k, basis)]
    else:
        formula = "x(t) = xp · (t/(n·τ))ⁿ · exp(n − t/τ)"
        rows = [("n", wave.n, basis), ("τ (µs)", wave.tau, basis)]
        remarks.append(str(CAUSES[Limit.SHORT_TAIL]))
    rows.append((_("Steepness ({unit}/µs)").format(unit=unit), peak / front_us, "(1)"))
    table = replace(values_table(_("Coefficients"), rows, digits=6), caption=formula)

    def chart(title: str, end_us: float) -> Chart:
        times_us = _times_to_draw_us(wave, end_us)
        values = [peak * wave.at(time_us) for time_us in times_us]
        series = Series(f"{front_us:g}/{half_value_us:g} µs", "trace", times_us, values)
        return Chart(title, _("Time (µs)"), unit, (0, end_us), [series])

    charts = [
        chart(_("Whole wave"), 3 * half_value_us + wave.peak_at),
        chart(_("Wave front"), 1.5 * wave.peak_at),
    ]
    return Answer([table], charts, remarks=remarks)


def _times_to_draw_us(wave: waves.Wave, end_us: float) -> list[float]:
    """Return even steps up to the end, and as many again around the peak, where the wave moves fast."""
    times_us = set()
    for span_us in (end_us, min(end_us, 2 * wave.peak_at)):
        for step in range(121):
            times_us.add(span_us * step / 120)
    return sorted(times_us)


WAVE_SHAPE = Calculator(
    name="surge-wave",
    title=gettext_lazy("Surge wave shapes"),
    standard=YDT2059,
    help=gettext_lazy(
        "Fits a curve to a front time and a time to half value. The standard's waves are 10/350 and 0.25/100 "
        "for current, 0.25/2 and 10/700 for voltage, and 8/20 for both."
    ),
    inputs=WaveShape,
    example={"of": "current", "peak": 100, "front_us": 10, "half_value_us": 350},
    answer=_answer,
)
