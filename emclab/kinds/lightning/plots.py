"""The charts of a study."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from emclab.kinds.lightning.terms import CAUSE_NAMES
from emclab.kinds.presentation import Chart, Series
from emclab.kinds.schema import Json
from emclab.standards.ydt2059.strokes import LEVELS


def spaced(start: float, stop: float, count: int = 41) -> list[float]:
    """Return `count` values from `start` to `stop`, evenly spaced on a logarithmic axis."""
    return [start * (stop / start) ** (step / (count - 1)) for step in range(count)]


SPLS = spaced(0.005, 0.2, 25)


def spl_chart(
    title: str, spls: Sequence[float], kv: Sequence[float], chosen: tuple[float, float], *more: Series
) -> Chart:
    """Return a chart of the voltage over the SPL, which marks the `chosen` pair of SPL and voltage."""
    chosen_spl, chosen_kv = chosen
    series = [
        Series(_("Expected voltage"), "trace", spls, kv),
        Series(_("Chosen level"), "points", (chosen_spl,), (chosen_kv,)),
        *more,
    ]
    return Chart(title, _("Surge protection level (SPL)"), "kV", (spls[0], spls[-1]), series, log_x=True)


def charts(result: Json, plot: Json) -> list[Chart]:
    return [_curve_chart(result, curve) for curve in plot.get("curves", ())]


def _curve_chart(result: Json, curve: Json) -> Chart:
    title = _("{cause} at {point}: open-circuit voltage, {wave} µs").format(
        cause=CAUSE_NAMES[curve["cause"]], point=result["point"], wave=curve["wave"]
    )
    spls = curve["spl"]
    chosen = LEVELS[result["level"]].spl, curve["chosen_kv"]
    withstand_kv = result["withstand_kv"].get(curve["wave"])
    if not withstand_kv:
        return spl_chart(title, spls, curve["kv"], chosen)
    withstand = Series(_("Port's withstand"), "limit", [spls[0], spls[-1]], [withstand_kv, withstand_kv])
    return spl_chart(title, spls, curve["kv"], chosen, withstand)
