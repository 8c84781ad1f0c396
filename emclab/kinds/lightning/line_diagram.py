"""Draws the line and its transition points as SVG. Sections have equal widths, whatever their lengths."""

from collections.abc import Iterator
from html import escape

from django.utils.translation import gettext as _

from emclab.kinds.lightning.terms import POINT_NAMES, figure
from emclab.kinds.presentation import Drawing
from emclab.kinds.schema import Json

_WIDTH, _HEIGHT = 760, 310
_LINE_START_X, _LINE_STOP_X = 130, 630
_AERIAL_Y, _FLOOR_Y, _GROUND_Y, _BURIED_Y = 62, 100, 128, 152
_INDOOR_POINTS_X = {"M": 36, "L": 80, "E": _LINE_START_X, "S": _LINE_STOP_X, "A": 680, "I": 724}
_INK, _ACCENT, _FAINT = "#1c2430", "#1d4f86", "#8a94a3"


def drawings(result: Json) -> list[Drawing]:
    parts = [
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="#fff"/>',
        f'<rect y="{_GROUND_Y}" width="{_WIDTH}" height="44" fill="#efe9dc"/>',
        *_draw_building(10, _("Exchange")),
        *_draw_building(_LINE_STOP_X, _("Customer's building")),
        *_draw_sections(result["sections"]),
        *_draw_points(result),
        *_draw_legend(),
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


def _draw_building(x: int, name: str) -> Iterator[str]:
    yield f'<rect x="{x}" y="36" width="120" height="{_GROUND_Y - 36}" fill="#f3f5f8" stroke="{_FAINT}"/>'
    yield _text(x + 60, 26, name)
    # The EUT, with its external cabling on the line's side and its internal cabling on the other.
    is_exchange = x < _LINE_START_X
    if is_exchange:
        eut_x = x + 30
        yield _path(f"M{x + 6} {_FLOOR_Y}H{x + 120}")
    else:
        eut_x = x + 54
        yield _path(f"M{x} {_FLOOR_Y}H{x + 114}")
    yield f'<rect x="{eut_x}" y="76" width="36" height="44" fill="#d9dfe8" stroke="{_FAINT}"/>'


def _cable_y(section: Json) -> int:
    return _AERIAL_Y if section["laying"] == "aerial" else _BURIED_Y


def _draw_sections(sections: list[Json]) -> Iterator[str]:
    if not sections:
        return
    width = (_LINE_STOP_X - _LINE_START_X) / len(sections)
    font_size = 12 if len(sections) <= 6 else 8
    previous_y = _FLOOR_Y
    for index, section in enumerate(sections):
        x = _LINE_START_X + index * width
        y = _cable_y(section)
        if y == _AERIAL_Y:
            for pole_x in (x + width * 0.3, x + width * 0.7):
                yield _path(f"M{pole_x:.1f} {y - 6}V{_GROUND_Y}", _FAINT)
        thickness = 5 if "shield_ohm_per_km" in section else 1.5
        yield _path(f"M{x:.1f} {previous_y}V{y}")
        yield _path(f"M{x:.1f} {y}h{width:.1f}", _INK, thickness)
        yield _text(x + width / 2, 190, f"{figure(section['length_km'], 4)} km", size=font_size)
        yield _text(x + width / 2, 206, f"m = {section['conductors']}", size=font_size)
        previous_y = y
    yield _path(f"M{_LINE_STOP_X} {previous_y}V{_FLOOR_Y}")


def _draw_points(result: Json) -> Iterator[str]:
    for point, x in _INDOOR_POINTS_X.items():
        yield from _draw_point(point, x, _FLOOR_Y, is_port=point == result["point"])
    sections = result["sections"]
    for index, point in enumerate(result["joints"], 1):
        if not point:
            continue
        x_of_joint = _LINE_START_X + index * (_LINE_STOP_X - _LINE_START_X) / len(sections)
        y = _FLOOR_Y if point == "C" else _cable_y(sections[index])
        yield from _draw_point(point, x_of_joint, y, is_port=point == result["point"])


def _draw_point(point: str, x: float, y: int, *, is_port: bool) -> Iterator[str]:
    fill = _ACCENT if is_port else "#fff"
    ink = "#fff" if is_port else _ACCENT
    yield f'<circle cx="{x:.1f}" cy="{y}" r="11" fill="{fill}" stroke="{_ACCENT}" stroke-width="1.5"/>'
    yield _text(x, y + 5, point, size=13, fill=ink)


def _draw_legend() -> Iterator[str]:
    for index, name in enumerate(POINT_NAMES.values()):
        column, row = divmod(index, 3)
        yield _text(10 + 255 * column, 238 + 18 * row, str(name), "start", 11)
    yield _text(10, 298, _("Thick: shielded. Filled: the port under study. Not to scale."), "start", 11)
