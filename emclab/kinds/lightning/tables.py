"""The result tables of a study."""

from collections.abc import Mapping

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from emclab.kinds.lightning.terms import CAUSE_NAMES, figure
from emclab.kinds.presentation import Column, ResultRow, ResultTable
from emclab.kinds.schema import Json, Text
from emclab.kinds.wording import NO_VALUE
from emclab.standards.findings import Verdict
from emclab.standards.ydt2059.protection import Cover, Need
from emclab.standards.ydt2059.published import PRINTED
from emclab.standards.ydt2059.site import POINTS
from emclab.standards.ydt2059.strokes import LEVELS

_NEEDED: Mapping[str, Text] = {
    Need.WITHSTANDS: gettext_lazy("Not needed"),
    Need.EXCEEDED: gettext_lazy("Needed"),
    Need.MISSED: gettext_lazy("Needed"),
    Need.DIRECT: gettext_lazy("Needed"),
    Need.LEFT_OUT: NO_VALUE,
    Cover.SUFFICES: gettext_lazy("Protector suffices"),
    Cover.OVERLOADED: gettext_lazy("Protector does not suffice"),
    Cover.REACHES_MISS: gettext_lazy("Protector does not suffice"),
    Cover.LETS_THROUGH: gettext_lazy("Protector does not suffice"),
}

_STANDINGS: Mapping[str, Text] = {
    "low_inductance": gettext_lazy(
        "Unshielded 50 m² loop, one down conductor. The current needs 42 µH, where (A.2) gives 52.4 µH."
    ),
    "no_building": gettext_lazy("Unshielded 50 m² loop, no building."),
    "far_strike": gettext_lazy("A distant strike."),
    "computed": gettext_lazy("Unshielded aerial line."),
    "computed_shielded": gettext_lazy("Shield factor 0.1."),
    "no_formula": gettext_lazy("Printed as calculated, but no formula gives it."),
    "contradicted": gettext_lazy("Printed as measured; Table 4 differs."),
    "measured": gettext_lazy("Field data, dangerous surges only."),
    "all_measured": gettext_lazy("Field data, all surges."),
}


def result_tables(result: Json) -> list[ResultTable]:
    return [_at_port(result), _expected(result), _published(result), _figures(result)]


def _peak(value: float | str | None, wave: str | None) -> str:
    if value is None:
        return NO_VALUE
    return f"{value if isinstance(value, str) else figure(value)} ({wave})"


def _beside(like: str | None, wave: str | None, known: Mapping[str, float]) -> str:
    """The level of the surge's own wave shape, or else the others, marked as not compared."""
    if like is not None:
        return _peak(like, wave)
    return "; ".join(f"{_peak(level, other)}*" for other, level in known.items()) or NO_VALUE


def _at_port(result: Json) -> ResultTable:
    rows = [
        ResultRow(
            [
                str(CAUSE_NAMES[one["cause"]]),
                _peak(one["kv"], one["voltage_wave"]),
                _beside(one["withstand_kv"], one["voltage_wave"], result["withstand_kv"]),
                _peak(one["ka"], one["current_wave"]),
                _beside(one["rated_ka"], one["current_wave"], result["rated_ka"]),
                str(_NEEDED.get(one["cover"]) or _NEEDED.get(one["need"], _("Not known"))),
            ],
            Verdict(one["verdict"]),
        )
        for one in result["findings"]
        if "need" in one
    ]
    headings = [
        _("Source of damage"),
        _("Voltage (kV)"),
        _("Port's withstand (kV)"),
        _("Current (kA)"),
        _("Protector's rating (kA)"),
        _("Primary protection"),
    ]
    title = _("Surges at the port, point {point}").format(point=result["point"])
    caption = _("Wave shapes are in brackets, in µs. * Another wave shape: not compared with this surge.")
    return ResultTable(title, list(map(Column, headings)), rows, caption)


def _expected(result: Json) -> ResultTable:
    rows = []
    for point in POINTS:
        here = [one for one in result["surges"] if one["point"] == point]
        rows += [
            ResultRow(
                [
                    point,
                    str(CAUSE_NAMES[one["cause"]]),
                    _peak(one["kv"], one["voltage_wave"]),
                    _peak(one["ka"], one["current_wave"]),
                    NO_VALUE if one["per_year"] is None else figure(one["per_year"], 2),
                    one["basis"] or _("None for a buried line"),
                ]
            )
            for one in here
        ] or [ResultRow([point, *[NO_VALUE] * 4, _("Not on this line")])]
    columns = [
        Column(_("Transition point")),
        Column(_("Source of damage")),
        Column(_("Voltage (kV)"), True),
        Column(_("Current (kA)"), True),
        Column(_("Surges a year"), True),
        Column(_("Equation or clause")),
    ]
    caption = _(
        "S1: strike to the building; S2: near it; S3: to the line; S4: near it. Open-circuit voltage and "
        "short-circuit current of one conductor, with the wave shape in µs. The rate is of surges above that "
        "voltage. The standard gives nothing for a dash, or for a source not listed at a point. S4 is for a "
        "line's end over perfectly conducting soil; at mid-line, one stroke gives 1.32 times as much (B.3)."
    )
    title = _("Expected surges, protection level {level}").format(level=result["level"])
    return ResultTable(title, columns, rows, caption)


def _pair(kv: float | None, ka: float | None) -> str:
    return " / ".join(NO_VALUE if value is None else figure(value) for value in (kv, ka))


def _published(result: Json) -> ResultTable:
    rows = []
    for printed in PRINTED:
        ours = [
            one
            for one in result["surges"]
            if one["cause"] == printed.cause and one["point"] in printed.points
        ]
        if ours and printed.line in ("", result["line_class"]):
            highest = max(ours, key=lambda one: one["ka"])
            cells = [
                ", ".join(printed.points),
                str(CAUSE_NAMES[printed.cause]),
                _pair(highest["kv"], highest["ka"]),
                _pair(*printed.at(result["level"])),
                _("Table {number}: {remark}").format(
                    number=printed.table, remark=_STANDINGS[printed.standing]
                ),
            ]
            rows.append(ResultRow(cells))
    columns = [
        Column(_("Transition point")),
        Column(_("Source of damage")),
        Column(_("Computed (kV / kA)"), True),
        Column(_("Published (kV / kA)"), True),
        Column(_("Where published")),
    ]
    caption = _("The published values are as printed, for the standard's own example and not for this site.")
    return ResultTable(_("Published values"), columns, rows, caption)


def values_table(title: str, rows: list[tuple[str, float | None, str]], digits: int = 4) -> ResultTable:
    """Of a name, a value and its source. A row with no value is left out."""
    columns = [Column(_("Quantity")), Column(_("Value"), True), Column(_("Equation or clause"))]
    cells = [[name, figure(value, digits), basis] for name, value, basis in rows if value is not None]
    return ResultTable(title, columns, list(map(ResultRow, cells)))


def _figures(result: Json) -> ResultTable:
    level, figures, table_1 = LEVELS[result["level"]], result["figures"], _("Table 1")
    return values_table(
        _("Values used"),
        [
            (_("First stroke, 10/350 µs: peak (kA)"), level.first_ka, table_1),
            (_("First stroke: charge (C)"), level.first_charge_c, table_1),
            (_("First stroke: specific energy (kJ/Ω)"), level.specific_energy_kj_per_ohm, table_1),
            (_("Subsequent stroke, 0.25/100 µs: peak (kA)"), level.subsequent_ka, table_1),
            (_("Subsequent stroke: steepness (kA/µs)"), level.steepness_ka_per_us, table_1),
            (_("Long stroke, 0.5 s: charge (C)"), level.long_charge_c, table_1),
            (_("Whole flash: charge (C)"), level.flash_charge_c, table_1),
            (_("Self-inductance Ls (µH)"), figures["self_uh"], "(A.2)"),
            (_("Mutual inductance LM (µH)"), figures["mutual_uh"], "(A.18)–(A.20)"),
            (_("Building's shield factor η"), figures["eta"], "(A.1)"),
            (_("Nearest strike that misses the building (m)"), figures["nearest_m"], "(A.4)"),
            (_("Resistance of the whole shield (Ω)"), figures["shield_ohm"], "6.4.3"),
            (_("Shield factor at L, E, P and C"), figures["eta_s"], "6.4.3"),
            (_("Shield factor at D, S and A"), figures["eta_e"], "6.4.3"),
        ],
    )
