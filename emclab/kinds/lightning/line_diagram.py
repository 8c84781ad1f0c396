"""The line and its transition points, as SVG. Sections have equal widths, whatever their lengths."""

from collections.abc import Iterator
from html import escape

from django.utils.translation import gettext as _

from emclab.kinds.lightning.terms import POINT_NAMES, figure
from emclab.kinds.presentation import Drawing
from emclab.kinds.schema import Json

_WIDTH, _HEIGHT = 760, 310
_START, _STOP = 130, 630
_AERIAL, _FLOOR, _GROUND, _BURIED = 62, 100, 128, 152
_INK, _ACCENT, _FAINT = "#1c2430", "#1d4f86", "#8a94a3"


def drawings(result: Json) -> list[Drawing]:
    parts = [
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="#fff"/>',
        f'<rect y="{_GROUND}" width="{_WIDTH}" height="44" fill="#efe9dc"/>',
        *_building(10, _("Exchange")),
        *_building(_STOP, _("Customer's building")),
        *_sections(result["sections"]),
        *_points(result),
        *(
            _text(10 + 255 * (index // 3), 238 + 18 * (index % 3), str(name), "start", 11)
            for index, name in enumerate(POINT_NAMES.values())
        ),
        _text(10, 298, _("Thick: shielded. Filled: the port under study. Not to scale."), "start", 11),
    ]
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" '
        f'viewBox="0 0 {_WIDTH} {_HEIGHT}">{"".join(parts)}</svg>'
    )
    return [Drawing(_("The line and its transition points"), svg)]


def _text(x: float, y: float, text: str, anchor: str = "middle", size: int = 12, fill: str = _INK) -> str:
    return (
        f'<text x="{x:.1f}" y="{y}" text-anchor="{anchor}" font-size="{size}" fill="{fill}" '
        f"font-family=\"'Noto Sans CJK SC', sans-serif\">{escape(text)}</text>"
    )


def _path(steps: str, colour: str = _INK, width: float = 1.5) -> str:
    return f'<path d="{steps}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def _building(x: int, name: str) -> Iterator[str]:
    yield f'<rect x="{x}" y="36" width="120" height="{_GROUND - 36}" fill="#f3f5f8" stroke="{_FAINT}"/>'
    yield _text(x + 60, 26, name)
    # The equipment, with its external cabling on the line's side and its internal cabling on the other.
    box = x + (30 if x < _START else 54)
    yield _path(f"M{x + 6} {_FLOOR}H{x + 120}" if x < _START else f"M{x} {_FLOOR}H{x + 114}")
    yield f'<rect x="{box}" y="76" width="36" height="44" fill="#d9dfe8" stroke="{_FAINT}"/>'


def _height(section: Json) -> int:
    return _AERIAL if section["laying"] == "aerial" else _BURIED


def _sections(sections: list[Json]) -> Iterator[str]:
    y = _FLOOR
    for index, section in enumerate(sections):
        step = (_STOP - _START) / len(sections)
        x, own = _START + index * step, _height(section)
        if own == _AERIAL:
            yield from (_path(f"M{x + step * at:.1f} {own - 6}V{_GROUND}", _FAINT) for at in (0.3, 0.7))
        yield _path(f"M{x:.1f} {y}V{own}")
        yield _path(f"M{x:.1f} {own}h{step:.1f}", _INK, 5 if "shield_ohm_per_km" in section else 1.5)
        size = 12 if len(sections) <= 6 else 8
        yield _text(x + step / 2, 190, f"{figure(section['length_km'], 4)} km", size=size)
        yield _text(x + step / 2, 206, f"m = {section['conductors']}", size=size)
        y = own
    if sections:
        yield _path(f"M{_STOP} {y}V{_FLOOR}")


def _points(result: Json) -> Iterator[str]:
    sections = result["sections"]
    inside = {"M": 36, "L": 80, "E": _START, "S": _STOP, "A": 680, "I": 724}
    places = [(name, float(x), _FLOOR) for name, x in inside.items()]
    for index, name in enumerate(result["joints"], 1):
        x = _START + index * (_STOP - _START) / len(sections)
        if name:
            places.append((name, x, _FLOOR if name == "C" else _height(sections[index])))
    for name, x, y in places:
        fill, ink = (_ACCENT, "#fff") if name == result["point"] else ("#fff", _ACCENT)
        yield f'<circle cx="{x:.1f}" cy="{y}" r="11" fill="{fill}" stroke="{_ACCENT}" stroke-width="1.5"/>'
        yield _text(x, y + 5, name, size=13, fill=ink)
