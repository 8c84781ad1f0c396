"""The charts of a study."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from emclab.kinds.lightning.terms import CAUSE_NAMES
from emclab.kinds.presentation import Chart, Series
from emclab.kinds.schema import Json
from emclab.standards.ydt2059.strokes import LEVELS


def spaced(start: float, stop: float, count: int = 41) -> list[float]:
    """Evenly, on a logarithmic axis."""
    return [start * (stop / start) ** (step / (count - 1)) for step in range(count)]


SPLS = spaced(0.005, 0.2, 25)


def spl_chart(
    title: str, spls: Sequence[float], kv: Sequence[float], chosen: tuple[float, float], *more: Series
) -> Chart:
    series = [
        Series(_("Expected voltage"), "trace", spls, kv),
        Series(_("Chosen level"), "points", chosen[:1], chosen[1:]),
        *more,
    ]
    return Chart(title, _("Surge protection level (SPL)"), "kV", (spls[0], spls[-1]), series, log_x=True)


def charts(result: Json, plot: Json) -> list[Chart]:
    made = []
    for curve in plot.get("curves", ()):
        title = _("{cause} at {point}: open-circuit voltage, {wave} µs").format(
            cause=CAUSE_NAMES[curve["cause"]], point=result["point"], wave=curve["wave"]
        )
        spls, kv = curve["spl"], result["withstand_kv"].get(curve["wave"])
        withstand = [Series(_("Port's withstand"), "limit", [spls[0], spls[-1]], [kv, kv])] if kv else []
        chosen = LEVELS[result["level"]].spl, curve["chosen_kv"]
        made.append(spl_chart(title, spls, curve["kv"], chosen, *withstand))
    return made
