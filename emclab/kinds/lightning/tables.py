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

# A name, a value, and the equation or clause that gives it.
ValueRow = tuple[str, float | None, str]

_PROTECTION_WORDS: Mapping[str, Text] = {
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
    return [_port_table(result), _expected_table(result), _published_table(result), _figures_table(result)]


def _format_peak(value: float | str | None, wave: str | None) -> str:
    if value is None:
        return NO_VALUE
    text = value if isinstance(value, str) else figure(value)
    return f"{text} ({wave})"


def _format_rating(level: str | None, wave: str | None, levels_by_wave: Mapping[str, float]) -> str:
    """Return the level in the surge's own wave shape, or else the others, marked as not compared."""
    if level is not None:
        return _format_peak(level, wave)
    if not levels_by_wave:
        return NO_VALUE
    return "; ".join(
        f"{_format_peak(other_level, other_wave)}*" for other_wave, other_level in levels_by_wave.items()
    )


def _describe_protection(finding: Json) -> str:
    for code in (finding["cover"], finding["need"]):
        if code in _PROTECTION_WORDS:
            return str(_PROTECTION_WORDS[code])
    return _("Not known")


def _port_table(result: Json) -> ResultTable:
    rows = []
    for finding in result["findings"]:
        is_about_a_surge = "need" in finding
        if not is_about_a_surge:
            continue
        cells = [
            str(CAUSE_NAMES[finding["cause"]]),
            _format_peak(finding["kv"], finding["voltage_wave"]),
            _format_rating(finding["withstand_kv"], finding["voltage_wave"], result["withstand_kv"]),
            _format_peak(finding["ka"], finding["current_wave"]),
            _format_rating(finding["rated_ka"], finding["current_wave"], result["rated_ka"]),
            _describe_protection(finding),
        ]
        rows.append(ResultRow(cells, Verdict(finding["verdict"])))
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
    return ResultTable(title, [Column(heading) for heading in headings], rows, caption)


def _expected_table(result: Json) -> ResultTable:
    rows = []
    for point in POINTS:
        surges = [surge for surge in result["surges"] if surge["point"] == point]
        for surge in surges:
            cells = [
                point,
                str(CAUSE_NAMES[surge["cause"]]),
                _format_peak(surge["kv"], surge["voltage_wave"]),
                _format_peak(surge["ka"], surge["current_wave"]),
                _format_value(surge["per_year"], digits=2),
                surge["basis"] or _("None for a buried line"),
            ]
            rows.append(ResultRow(cells))
        if not surges:
            rows.append(ResultRow([point, NO_VALUE, NO_VALUE, NO_VALUE, NO_VALUE, _("Not on this line")]))
    columns = [
        Column(_("Transition point")),
        Column(_("Source of damage")),
        Column(_("Voltage (kV)"), numeric=True),
        Column(_("Current (kA)"), numeric=True),
        Column(_("Surges a year"), numeric=True),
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


def _format_value(value: float | None, digits: int = 3) -> str:
    return NO_VALUE if value is None else figure(value, digits)


def _format_kv_and_ka(kv: float | None, ka: float | None) -> str:
    return f"{_format_value(kv)} / {_format_value(ka)}"


def _published_table(result: Json) -> ResultTable:
    rows = []
    for printed in PRINTED:
        surges = [
            surge
            for surge in result["surges"]
            if surge["cause"] == printed.cause and surge["point"] in printed.points
        ]
        if surges and printed.line in ("", result["line_class"]):
            highest = max(surges, key=lambda surge: surge["ka"])
            cells = [
                ", ".join(printed.points),
                str(CAUSE_NAMES[printed.cause]),
                _format_kv_and_ka(highest["kv"], highest["ka"]),
                _format_kv_and_ka(*printed.at(result["level"])),
                _("Table {number}: {remark}").format(
                    number=printed.table, remark=_STANDINGS[printed.standing]
                ),
            ]
            rows.append(ResultRow(cells))
    columns = [
        Column(_("Transition point")),
        Column(_("Source of damage")),
        Column(_("Computed (kV / kA)"), numeric=True),
        Column(_("Published (kV / kA)"), numeric=True),
        Column(_("Where published")),
    ]
    caption = _("The published values are as printed, for the standard's own example and not for this site.")
    return ResultTable(_("Published values"), columns, rows, caption)


def values_table(title: str, rows: list[ValueRow], digits: int = 4) -> ResultTable:
    """Return a table of names, values and their sources. A row with no value is left out."""
    columns = [Column(_("Quantity")), Column(_("Value"), numeric=True), Column(_("Equation or clause"))]
    result_rows = []
    for name, value, basis in rows:
        if value is not None:
            result_rows.append(ResultRow([name, figure(value, digits), basis]))
    return ResultTable(title, columns, result_rows)


def _figures_table(result: Json) -> ResultTable:
    level = LEVELS[result["level"]]
    figures = result["figures"]
    table_1 = _("Table 1")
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
