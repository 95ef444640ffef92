"""Draws a chart as shapes: its scales, its series and their legend, and its panels."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from isofile.engine.documents import Chart, ChartSeries, Panel, Style
from isofile.figures.formats import Format
from isofile.writing.shapes import (
    BLUE,
    FAINT,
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
    down,
    moved,
    wrapped,
)

SIZE = 7.5
"""Of a chart's type."""


class Scale(NamedTuple):
    ticks: Sequence[float]
    labels: Sequence[str]
    is_signed: bool

    def share(self, value: float) -> float:
        """From 0 at the lowest tick to 1 at the highest."""
        return (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])


def scale_of(panel: Panel) -> Scale:
    """Round ticks that take in every value and the baseline, with a margin at each end that is not zero."""
    values = [value for each in panel.series for _, value in each.points]
    if panel.baseline is not None or any(each.style == "bars" for each in panel.series):
        values.append(panel.baseline or 0.0)
    low, high, is_percent = min(values), max(values), panel.is_percent
    if math.isclose(low, high, rel_tol=1e-6, abs_tol=1e-9):
        spread = abs(low) / 20 if abs(low) > 1e-6 else 0.01
        low, high = low - spread, high + spread
    room = (high - low) * (0.1 if is_percent else 0.03)
    low, high = max(low - room, 0) if low >= 0 else low - room, high + room if high else high
    power = math.floor(math.log10((high - low) / 7))
    step = next(each * 10.0**power for each in (1, 2, 5, 10) if (high - low) / (each * 10.0**power) <= 7)
    ticks = [at * step for at in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]
    places = max(0, -math.floor(math.log10(step) + 1e-9) - (2 if is_percent else 0))
    format = Format(places, percent=is_percent, signed=is_percent and (panel.is_signed or low < 0))
    return Scale(ticks, [format.shown(each) for each in ticks], format.signed)


def width_of(text: str, size: float = SIZE) -> float:
    """Nearly that of Arial and its like. A report's font is the browser's to choose, so no width is exact."""
    return size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in " .,:;/()-'fijlrtI":
        return 0.3
    if letter in "%mwMW" or letter > "\u2e7f":
        return 0.9
    return 0.7 if letter.isupper() else 0.56


def shortened(text: str, room: float, size: float = SIZE) -> str:
    text = " ".join(text.split())
    if width_of(text, size) <= room:
        return text
    text = text[: int(room / size / 0.3)]
    while text and width_of(f"{text}…", size) > room:
        text = text[:-1]
    return f"{text.rstrip()}…"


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


def colours_of(series: Sequence[ChartSeries]) -> list[str]:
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


def legend(series: Sequence[ChartSeries], top: float, width: float) -> tuple[list[Shape], float]:
    """With its height. One series alone needs none."""
    if len(series) < 2:
        return [], 0
    lines: list[list[tuple[ChartSeries, str, str]]] = [[]]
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


WIDTH, _GUTTER, _TITLE = 504, 12, 8.5
_PLOT_HEIGHT, _TALLEST_PLOT, _SLANT, _BAR_LABEL = 120, 480, 40, 6.5


class Drawing(NamedTuple):
    title: str
    height: float
    shapes: Sequence[Shape]


class _Plot(NamedTuple):
    """The part of a panel inside its axes."""

    panel: Panel
    scale: Scale
    left: float
    top: float
    right: float
    bottom: float

    @property
    def slot(self) -> float:
        length = self.bottom - self.top if self.panel.is_horizontal else self.right - self.left
        return length / len(self.panel.categories)

    def at(self, place: float, value: float) -> tuple[float, float]:
        along, share = (place + 0.5) * self.slot, self.scale.share(value)
        if self.panel.is_horizontal:
            return self.left + share * (self.right - self.left), self.top + along
        return self.left + along, self.bottom - share * (self.bottom - self.top)


def drawings_of(chart: Chart) -> list[Drawing]:
    """One for each row of panels. As many stand abreast as have the room."""
    rows: list[list[Panel]] = []
    for panel in (each for each in chart.panels if each.categories and any(series.points for series in each.series)):
        if rows and len(rows[-1]) < 3 and sum(_need(each) + _GUTTER for each in rows[-1]) + _need(panel) <= WIDTH:
            rows[-1].append(panel)
        else:
            rows.append([panel])
    return [_drawing(each) for each in rows]


def _need(panel: Panel) -> float:
    """The least width at which a panel reads well."""
    if panel.is_horizontal:
        return WIDTH
    plot = (WIDTH - _GUTTER) / 2 if _is_long_series(panel) else min(34 + 11 * len(panel.categories), 400)
    return max(90, plot, width_of(panel.title, _TITLE) * 1.1, width_of(panel.axis))


def _is_long_series(panel: Panel) -> bool:
    """A line over many periods, of which only a few need be named."""
    return len(panel.categories) > 24 and any(each.style == "line" for each in panel.series)


def _drawing(panels: Sequence[Panel]) -> Drawing:
    """Panels that show the same series share one legend."""
    room, needs = WIDTH - _GUTTER * (len(panels) - 1), [_need(each) for each in panels]
    shares = needs if max(needs) > room / len(panels) else [1.0 for _ in panels]
    keys = {tuple((series.name, series.style, bool(series.points)) for series in each.series) for each in panels}
    shapes: list[Shape] = []
    left = height = 0.0
    for panel, share in zip(panels, shares, strict=True):
        width = room * share / sum(shares)
        own, bottom = _panel(panel, width)
        key, depth = legend(panel.series, bottom + 2, width) if len(keys) > 1 else ([], 0)
        shapes += [moved(each, left) for each in (*own, *key)]
        left, height = left + width + _GUTTER, max(height, bottom + depth)
    key, depth = legend(panels[0].series, height + 2, WIDTH) if len(keys) == 1 else ([], 0)
    return Drawing("; ".join(each.title for each in panels), height + depth + 4, [*shapes, *key])


def _panel(panel: Panel, width: float) -> tuple[list[Shape], float]:
    """With its height."""
    heading = [Label(0, 10, shortened(panel.title, width * 0.92, _TITLE), _TITLE, is_bold=True)]
    if panel.axis:
        heading.append(Label(0, 20, shortened(panel.axis, width), SIZE, QUIET))
    frame = _horizontal if panel.is_horizontal else _upright
    plot, axes, bottom = frame(panel, scale_of(panel), heading[-1].y + 10, width)
    return [*heading, *axes, *_series(plot)], bottom


def _upright(panel: Panel, scale: Scale, top: float, width: float) -> tuple[_Plot, list[Shape], float]:
    """The plot, its axes, and how far down they reach."""
    plot = _Plot(panel, scale, max(map(width_of, scale.labels)) + 6, top, width - 4, top + _PLOT_HEIGHT)
    shapes: list[Shape] = []
    for tick, text in zip(scale.ticks, scale.labels, strict=True):
        y = plot.at(0, tick)[1]
        shapes += [across(plot.left, plot.right, y, FAINT), Label(plot.left - 4, y + 2.6, text, SIZE, QUIET, "end")]
    labels, depth = _categories_below(plot)
    return plot, [*shapes, across(plot.left, plot.right, plot.bottom, QUIET), *labels], plot.bottom + depth


def _categories_below(plot: _Plot) -> tuple[list[Shape], float]:
    """Level where they fit on two lines, else slanted or upright, and thinned only where they would still touch."""
    names, slot, y = plot.panel.categories, plot.slot, plot.bottom
    places = [plot.at(at, 0)[0] for at in range(len(names))]
    if _is_long_series(plot.panel):
        return _periods_below(plot, places), 16
    if max(width_of(word) for name in names for word in (*name.split(), "")) <= slot - 2:
        lines = [wrapped(name, slot - 2, width_of) for name in names]
        if (count := max(map(len, lines))) <= 2:
            level: list[Shape] = [
                Label(x, y + 11 + 8.5 * at, line, SIZE, anchor="middle")
                for x, own in zip(places, lines, strict=True)
                for at, line in enumerate(own)
            ]
            return level, 7 + 8.5 * count
    step, angle = math.ceil(8 / slot), _SLANT if slot >= 11 else 90
    sin, cos = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    labels = [
        Label(x + 2.6, y + 4 + 6 * cos, shortened(name, min(56 / sin, x / cos)), SIZE, anchor="end", angle=angle)
        for x, name in zip(places[::step], names[::step], strict=True)
    ]
    ticks = [down(x, y, y + 2.5, QUIET) for x in places[::step]]
    return [*ticks, *labels], 13 + max(width_of(each.text) for each in labels) * sin


def _periods_below(plot: _Plot, places: Sequence[float]) -> list[Shape]:
    names, y = [shortened(each, 50) for each in plot.panel.categories], plot.bottom
    half = max(map(width_of, names)) / 2
    step = 6 * math.ceil((2 * half + 8) / plot.slot / 6)  # months then fall on the same ones of each year
    named = [(x, name) for x, name in zip(places[::step], names[::step], strict=True) if x + half <= plot.right + 4]
    ticks = [down(x, y, y + 2.5, QUIET) for x, _ in named]
    return [*ticks, *(Label(x, y + 11, name, SIZE, anchor="middle") for x, name in named)]


def _horizontal(panel: Panel, scale: Scale, top: float, width: float) -> tuple[_Plot, list[Shape], float]:
    room = min(max(map(width_of, panel.categories)), width * 0.45)
    names = [wrapped(" ".join(each.split()), room, width_of) for each in panel.categories]
    bars = 1 if panel.is_overlaid else sum(each.style == "bars" for each in panel.series)
    slot = max(18 if max(map(len, names)) > 1 else 13, 4 + 7 * bars)
    right = width - width_of(scale.labels[-1]) / 2 - 2
    plot = _Plot(panel, scale, room + 10, top, right, top + min(slot * len(names), _TALLEST_PLOT))
    shapes: list[Shape] = []
    for tick, text in zip(scale.ticks, scale.labels, strict=True):
        x = plot.at(0, tick)[0]
        shapes += [down(x, top, plot.bottom, FAINT), Label(x, plot.bottom + 10, text, SIZE, QUIET, "middle")]
    for at in range(0, len(names), math.ceil(8 / plot.slot)):
        whole = names[at][: 1 if plot.slot >= 17 else 0]
        lines = [line for line in (*whole, shortened(" ".join(names[at][len(whole) :]), room)) if line]
        y = plot.at(at, 0)[1] + 2.6 - 4 * (len(lines) - 1)
        shapes += [Label(plot.left - 6, y + 8 * row, line, SIZE, anchor="end") for row, line in enumerate(lines)]
    return plot, shapes, plot.bottom + 15


def _series(plot: _Plot) -> Iterator[Shape]:
    """Bars at the back, then the baseline, then the rest with single points in front."""
    panel = plot.panel
    coloured = list(zip(panel.series, colours_of(panel.series), strict=True))
    bars = [(each, colour) for each, colour in coloured if each.style == "bars"]
    abreast = 1 if panel.is_overlaid else max(len(bars), 1)
    breadth, base = min(0.8 / abreast, 34 / plot.slot), panel.baseline or 0.0
    placed = [
        (place + breadth * (at % abreast - (abreast - 1) / 2), value, colour)
        for at, (each, colour) in enumerate(bars)
        for place, value in each.points
    ]
    for place, value, colour in sorted(placed, key=lambda bar: -abs(bar[1] - base)):  # so that none hides another
        (x, y), (x_end, y_end) = plot.at(place - breadth / 2, base), plot.at(place + breadth / 2, value)
        yield Box(min(x, x_end), min(y, y_end), abs(x_end - x), abs(y_end - y), colour)
    if panel.is_percent and not panel.is_overlaid:
        yield from _bar_values(plot, [(place, value) for place, value, _ in placed], breadth * plot.slot)
    if panel.baseline is not None:
        x, y = plot.at(0, base)
        yield down(x, plot.top, plot.bottom, QUIET) if panel.is_horizontal else across(plot.left, plot.right, y, QUIET)
    for each, colour in sorted(coloured, key=lambda pair: pair[0].style in ("points", "dropped")):
        if each.style != "bars":
            yield from marks(each.style, colour, [plot.at(*point) for point in each.points], plot.slot)


def _bar_values(plot: _Plot, bars: Sequence[tuple[float, float]], room: float) -> Iterator[Shape]:
    """At the end of each bar, if all of them have the room."""
    format = Format(1, percent=True, signed=plot.scale.is_signed)
    texts = [format.shown(value) for _, value in bars]
    is_horizontal = plot.panel.is_horizontal
    if all((_BAR_LABEL if is_horizontal else width_of(text, _BAR_LABEL) - 2) <= room for text in texts):
        for (place, value), text in zip(bars, texts, strict=True):
            (x, y), is_below = plot.at(place, value), value < (plot.panel.baseline or 0)
            if is_horizontal:
                yield Label(
                    x + (-3 if is_below else 3), y + 2.3, text, _BAR_LABEL, anchor="end" if is_below else "start"
                )
            else:
                yield Label(x, y + (7.5 if is_below else -2.5), text, _BAR_LABEL, anchor="middle")
