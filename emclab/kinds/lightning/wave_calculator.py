"""The calculator of a surge's wave shape."""

from dataclasses import replace
from typing import Annotated, Literal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from emclab.kinds.declaration import Calculator
from emclab.kinds.lightning import inputs
from emclab.kinds.lightning.formula_errors import CAUSES, refusing
from emclab.kinds.lightning.quantities import DEFINITIONS
from emclab.kinds.lightning.tables import values_table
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
    peak, front, half = float(given.peak), float(given.front_us), float(given.half_value_us)
    with refusing({Limit.NO_WAVE: "half_value_us"}):
        wave = waves.fitted(front, half, DEFINITIONS[given.of])
    unit, fit = "kV" if given.of == "voltage" else "kA", _("Fitted")
    rows: list[tuple[str, float | None, str]]
    if isinstance(wave, waves.DoubleExponential):
        formula, remarks = "x(t) = xp · (exp(−t/τ2) − exp(−t/τ1)) / k", []
        rows = [("τ1 (µs)", wave.tau_front, fit), ("τ2 (µs)", wave.tau_tail, fit), ("k", wave.k, fit)]
    else:
        formula, remarks = "x(t) = xp · (t/(n·τ))ⁿ · exp(n − t/τ)", [str(CAUSES[Limit.SHORT_TAIL])]
        rows = [("n", wave.n, fit), ("τ (µs)", wave.tau, fit)]
    rows.append((_("Steepness ({unit}/µs)").format(unit=unit), peak / front, "(1)"))

    def chart(title: str, end: float) -> Chart:
        x = sorted({span * step / 120 for span in (end, min(end, 2 * wave.peak_at)) for step in range(121)})
        series = Series(f"{front:g}/{half:g} µs", "trace", x, [peak * wave.at(t) for t in x])
        return Chart(title, _("Time (µs)"), unit, (0, end), [series])

    table = replace(values_table(_("Coefficients"), rows, 6), caption=formula)
    charts = [chart(_("Whole wave"), 3 * half + wave.peak_at), chart(_("Wave front"), 1.5 * wave.peak_at)]
    return Answer([table], charts, remarks=remarks)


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
