"""How each style of series is drawn, in a plot and in its legend."""

from collections.abc import Sequence

from isofile.engine.charts import Series, Style
from isofile.writing.charts.axis import SIZE, shortened, width_of
from isofile.writing.shapes import (
    BLUE,
    ORANGE,
    PALE_BLUE,
    PALE_ORANGE,
    QUIET,
    RED,
    RULE,
    Box,
    Dot,
    Label,
    Shape,
    Stroke,
    across,
)

_GREEN, _PURPLE = "#3f8f6b", "#7a5195"
_COLOURS: dict[Style, Sequence[str]] = {
    "points": (BLUE, ORANGE, _GREEN, _PURPLE),
    "line": (BLUE, _GREEN, _PURPLE, RULE),
    "dashed": (ORANGE, QUIET, RED),
    "hollow": (RULE, ORANGE),
    "dropped": (RED,),
    "tick": (ORANGE, _GREEN),
    "bars": (PALE_BLUE, BLUE, PALE_ORANGE, ORANGE, _GREEN, _PURPLE),
}
_FEW_BARS = {1: (BLUE,), 3: (PALE_BLUE, ORANGE, BLUE)}
_LEGEND_LINE, _SAMPLE, _GAP = 11, 16, 12


def colours_of(series: Sequence[Series]) -> list[str]:
    """Series of one style differ in colour."""
    styles = [each.style for each in series]
    palettes = _COLOURS | {"bars": _FEW_BARS.get(styles.count("bars"), _COLOURS["bars"])}
    return [palettes[style][styles[:at].count(style) % len(palettes[style])] for at, style in enumerate(styles)]


def marks(style: Style, colour: str, points: Sequence[tuple[float, float]], slot: float) -> list[Shape]:
    """Any style but bars. `slot` is the room that one category has."""
    radius = min(2.4, max(1.0, slot / 3))
    if style in ("line", "dashed") and len(points) > 1:
        return [Stroke(points, colour, 1.4 if style == "dashed" else 1.1, style == "dashed")]
    if style in ("tick", "line", "dashed"):
        half = min(11, slot * 0.4)
        return [across(x - half, x + half, y, colour, 1.8) for x, y in points]
    if style == "dropped":
        return [Stroke(((x - 3, y - by), (x + 3, y + by)), colour, 1.4) for x, y in points for by in (3, -3)]
    return [Dot(x, y, radius, colour, style == "hollow") for x, y in points]


def legend(series: Sequence[Series], top: float, width: float) -> tuple[list[Shape], float]:
    """With its height. One series alone needs none."""
    if len(series) < 2:
        return [], 0
    lines: list[list[tuple[Series, str, str]]] = [[]]
    for each, colour in zip(series, colours_of(series), strict=True):
        if each.points:
            name = shortened(each.name, width - _SAMPLE - _GAP)
            if lines[-1] and _length([*(words for *_, words in lines[-1]), name]) > width:
                lines.append([])
            lines[-1].append((each, colour, name))
    shapes: list[Shape] = []
    for at, line in enumerate(lines):
        x, y = (width - _length([name for *_, name in line])) / 2, top + _LEGEND_LINE * (at + 0.5)
        for each, colour, name in line:
            shapes += [*_sample(each.style, colour, x, y), Label(x + _SAMPLE, y + 2.6, name, SIZE)]
            x += _length([name]) + _GAP
    return shapes, _LEGEND_LINE * len(lines)


def _length(names: Sequence[str]) -> float:
    return sum(_SAMPLE + width_of(name) + _GAP for name in names) - _GAP


def _sample(style: Style, colour: str, x: float, y: float) -> list[Shape]:
    if style == "bars":
        return [Box(x + 3, y - 3, 10, 6, colour)]
    return marks(style, colour, [(x, y), (x + 13, y)] if style in ("line", "dashed") else [(x + 8, y)], 12)
