"""Instruments that write settings and then an ordinary table, and what each leaves unsaid."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from emclab.formats.numbers import is_quantity
from emclab.formats.settings import Settings, key_of, not_a_spectrum
from emclab.formats.sheet import Row
from emclab.formats.table_locator import Table

_FINALS_TITLE = re.compile(r"final[ _]?(?:result|meas|reading|data)|\bfinals\b|(?:signal|peak) ?list|终测")


@dataclass(frozen=True)
class Maker:
    format: str
    settings: Settings
    # The unit of frequencies and bandwidths that are written without one.
    bare_unit: str | None = None
    is_finals: bool = False
    # A column of corrections is known to be included in the levels beside it.
    applies_factors: bool = False
    # The settings and the rows come from one sweep, so the rows must reach the declared ends.
    exact_span: bool = False
    # The titles and settings above the table.
    preamble: Sequence[Row] = ()


def maker_of(table: Table) -> Maker:
    return replace(_recognise_maker(table), preamble=table.preamble)


def _recognise_maker(table: Table) -> Maker:
    settings = Settings(table.preamble)
    names = [key_of(heading.text) for heading in table.headings]
    title_cells = []
    for row in table.preamble:
        title_cells += row.cells
    titles = " ".join(title_cells).lower()
    if {"sig", "trc", "freq"} <= set(names):
        return Maker("Keysight EMI signal list", settings, "Hz", is_finals=True, applies_factors=True)
    if mode := settings.get("instrumentmode"):
        if not re.search("spectrum|receiver", mode.text.lower()):
            raise not_a_spectrum(mode.text, mode.line)
        return Maker("R&S FSH CSV", settings, exact_span=True)
    if settings.get("systemparameter") and settings.get("tracedata"):
        return Maker("Agilent N9340 CSV", _n9340_settings(table.preamble), "Hz", exact_span=True)
    if settings.get("numpoints") and settings.get("model"):
        return Maker("Agilent ESA CSV", settings, exact_span=True)
    if names[:3] == ["freq", "", "amp"]:
        return Maker("Rigol DSA CSV", settings)
    is_finals = bool(_FINALS_TITLE.search(titles)) or any(re.search("final|终测", name) for name in names)
    is_narda = "end of header" in titles or ("rel. sw" in titles and "rel. fw" in titles)
    return Maker("Narda PMM text" if is_narda else "table", settings, is_finals=is_finals)


def _n9340_settings(rows: list[Row]) -> Settings:
    """Read the settings of an Agilent N9340, which writes several on each line."""
    settings = Settings()
    for row in rows:
        for name, value in zip(row.cells, row.cells[1:], strict=False):
            if key_of(name) == "psdmode" and value.lower() != "off":
                raise not_a_spectrum(f"{name} {value}", row.line)
            if is_quantity(value):
                settings.add(Row(row.line, [name, value]))
        if unit := re.match(r"trace data: ?\(unit: ?(.+)\)", row.cells[0], re.IGNORECASE):
            settings.add(Row(row.line, ["Y unit", unit[1]]))
    return settings
