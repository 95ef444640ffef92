"""Draws a chart as shapes, which the report writes as SVG and the PDF as page operators. Lengths are in points."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from isofile.engine.documents import Chart, ChartSeries, Panel, Style
from isofile.figures.formats import Format
from isofile.writing.shapes import (
    BLUE,
    GRAY,
    LIGHT_GRAY,
    ORANGE,
    PALE_BLUE,
    PALE_GRAY,
    PALE_ORANGE,
    RED,
    Box,
    Dot,
    Label,
    Shape,
    Stroke,
    horizontal_line,
    moved_right,
    vertical_line,
    wrapped,
)

WIDTH, _GUTTER = 504, 12
_PLOT_HEIGHT, _TALLEST_PLOT = 120, 480
_TEXT_SIZE, _TITLE_SIZE, _BAR_LABEL_SIZE = 7.5, 8.5, 6.5
_SLANT_DEGREES = 40
_MOST_INTERVALS = 7
"""Of a scale, before its ends are rounded outward."""
_LEGEND_LINE, _SWATCH_WIDTH, _LEGEND_GAP = 11, 16, 12
_GREEN, _PURPLE = "#3f8f6b", "#7a5195"
_PALETTES: dict[Style, Sequence[str]] = {
    "points": (BLUE, ORANGE, _GREEN, _PURPLE),
    "line": (BLUE, _GREEN, _PURPLE, LIGHT_GRAY, ORANGE, RED),
    "dashed": (ORANGE, GRAY, RED),
    "hollow": (LIGHT_GRAY, ORANGE),
    "dropped": (RED,),
    "rule": (GRAY,),
    "tick": (ORANGE, _GREEN),
    "bars": (PALE_BLUE, BLUE, PALE_ORANGE, ORANGE, _GREEN, _PURPLE),
}
_BAR_PALETTES_BY_COUNT = {1: (BLUE,), 3: (PALE_BLUE, ORANGE, BLUE)}


class Drawing(NamedTuple):
    """One row of a chart's panels, `WIDTH` wide."""

    title: str
    height: float
    shapes: Sequence[Shape]


class Scale(NamedTuple):
    """A panel's value axis."""

    ticks: Sequence[float]
    labels: Sequence[str]
    is_signed: bool

    def share(self, value: float) -> float:
        """How far along the axis a value is, from 0 at the lowest tick to 1 at the highest."""
        return (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])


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
        """The room that one category has."""
        length = self.bottom - self.top if self.panel.is_horizontal else self.right - self.left
        return length / len(self.panel.categories)

    def point(self, position: float, value: float) -> tuple[float, float]:
        """The x and y of a value. `position` is a category's index, with a fraction for a point off its center."""
        along, share = (position + 0.5) * self.slot, self.scale.share(value)
        if self.panel.is_horizontal:
            return self.left + share * (self.right - self.left), self.top + along
        return self.left + along, self.bottom - share * (self.bottom - self.top)


class _Bar(NamedTuple):
    """One bar, at a position as `_Plot.point` takes it."""

    position: float
    value: float
    color: str


class _LegendEntry(NamedTuple):
    """One series in a legend."""

    name: str
    style: Style
    color: str


def drawings_of(chart: Chart) -> list[Drawing]:
    """Draws the panels that have data, in rows of up to three."""
    rows: list[list[Panel]] = []
    for panel in chart.panels:
        if not panel.categories or not any(series.points for series in panel.series):
            continue
        if rows and _has_room(rows[-1], panel):
            rows[-1].append(panel)
        else:
            rows.append([panel])
    return [_drawing(row) for row in rows]


def scale_of(panel: Panel) -> Scale:
    """Round ticks that take in every value and the baseline."""
    low, high = _value_range(panel)
    power = math.floor(math.log10((high - low) / _MOST_INTERVALS))
    round_steps = [multiple * 10.0**power for multiple in (1, 2, 5, 10)]
    step = next(step for step in round_steps if (high - low) / step <= _MOST_INTERVALS)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    ticks = [count * step for count in range(first, last + 1)]
    decimals = -math.floor(math.log10(step) + 1e-9) - (2 if panel.is_percent else 0)
    is_signed = panel.is_percent and (panel.is_signed or low < 0)
    format = Format(max(0, decimals), percent=panel.is_percent, signed=is_signed)
    return Scale(ticks, [format.shown(tick) for tick in ticks], is_signed)


def _value_range(panel: Panel) -> tuple[float, float]:
    """The lowest and highest values to show, with a margin at each end that is not zero."""
    values = [value for series in panel.series for _, value in series.points]
    if panel.baseline is not None or any(series.style == "bars" for series in panel.series):
        values.append(panel.baseline or 0.0)
    low, high = min(values), max(values)
    if any(series.style == "rule" for series in panel.series):  # rules run from edge to edge
        return low, high
    if math.isclose(low, high, rel_tol=1e-6, abs_tol=1e-9):
        spread = abs(low) / 20 if abs(low) > 1e-6 else 0.01
        low, high = low - spread, high + spread
    margin = (high - low) * (0.1 if panel.is_percent else 0.03)
    low = max(low - margin, 0) if low >= 0 else low - margin
    return low, high + margin if high else high


def shortened(text: str, room: float, size: float = _TEXT_SIZE) -> str:
    """The text on one line, cut off with an ellipsis if it is wider than the room."""
    text = " ".join(text.split())
    if _text_width(text, size) <= room:
        return text
    text = text[: int(room / size / 0.3)]  # no more than this many of the narrowest letters fit
    while text and _text_width(f"{text}…", size) > room:
        text = text[:-1]
    return f"{text.rstrip()}…"


def _text_width(text: str, size: float = _TEXT_SIZE) -> float:
    """An estimate for Arial and its like. A report's font is the browser's to choose, so no width is exact."""
    return size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in " .,:;/()-'fijlrtI":
        return 0.3
    if letter in "%mwMW" or letter > "\u2e7f":
        return 0.9
    return 0.7 if letter.isupper() else 0.56


# Panels


def _has_room(row: Sequence[Panel], newcomer: Panel) -> bool:
    used = sum(_least_width(panel) + _GUTTER for panel in row)
    return len(row) < 3 and used + _least_width(newcomer) <= WIDTH


def _least_width(panel: Panel) -> float:
    """The least width at which a panel reads well."""
    if panel.is_horizontal:
        return WIDTH
    plot = (WIDTH - _GUTTER) / 2 if _is_long_series(panel) else min(34 + 11 * len(panel.categories), 400)
    return max(90, plot, _text_width(panel.title, _TITLE_SIZE) * 1.1, _text_width(panel.axis))


def _is_long_series(panel: Panel) -> bool:
    """Whether it is a line over many periods, of which only a few need be named."""
    return len(panel.categories) > 24 and any(series.style in ("line", "rule") for series in panel.series)


def _drawing(panels: Sequence[Panel]) -> Drawing:
    """Panels are equally wide unless one needs more. If they show the same series, they share one legend."""
    room = WIDTH - _GUTTER * (len(panels) - 1)
    least_widths = [_least_width(panel) for panel in panels]
    shares = least_widths if max(least_widths) > room / len(panels) else [1.0] * len(panels)
    has_one_legend = all(_series_shown(panel) == _series_shown(panels[0]) for panel in panels)
    shapes: list[Shape] = []
    left = height = 0.0
    for panel, share in zip(panels, shares, strict=True):
        width = room * share / sum(shares)
        panel_shapes, bottom = _draw_panel(panel, width)
        if not has_one_legend:
            legend, legend_height = _legend(panel, bottom + 2, width)
            panel_shapes += legend
            bottom += legend_height
        shapes += [moved_right(shape, left) for shape in panel_shapes]
        left = left + width + _GUTTER
        height = max(height, bottom)
    if has_one_legend:
        legend, legend_height = _legend(panels[0], height + 2, WIDTH)
        shapes += legend
        height += legend_height
    return Drawing("; ".join(panel.title for panel in panels), height + 4, shapes)


def _series_shown(panel: Panel) -> list[tuple[str, Style, bool]]:
    return [(series.name, series.style, bool(series.points)) for series in panel.series]


def _draw_panel(panel: Panel, width: float) -> tuple[list[Shape], float]:
    """Returns the panel's shapes and its height."""
    heading = [Label(0, 10, shortened(panel.title, width * 0.92, _TITLE_SIZE), _TITLE_SIZE, is_bold=True)]
    if panel.axis:
        heading.append(Label(0, 20, shortened(panel.axis, width), _TEXT_SIZE, GRAY))
    draw_axes = _horizontal_axes if panel.is_horizontal else _vertical_axes
    plot, axes, bottom = draw_axes(panel, scale_of(panel), heading[-1].y + 10, width)
    return [*heading, *axes, *_draw_series(plot)], bottom


# Axes


def _vertical_axes(panel: Panel, scale: Scale, top: float, width: float) -> tuple[_Plot, list[Shape], float]:
    """For values that run up. Returns the plot, its gridlines and labels, and the y at which they end."""
    left = max(map(_text_width, scale.labels)) + 6
    plot = _Plot(panel, scale, left, top, width - 4, top + _PLOT_HEIGHT)
    shapes: list[Shape] = []
    for tick, text in zip(scale.ticks, scale.labels, strict=True):
        _, y = plot.point(0, tick)
        shapes.append(horizontal_line(left, plot.right, y, PALE_GRAY))
        shapes.append(Label(left - 4, y + 2.6, text, _TEXT_SIZE, GRAY, "end"))
    shapes.append(horizontal_line(left, plot.right, plot.bottom, GRAY))
    centers = [plot.point(index, 0)[0] for index in range(len(panel.categories))]
    if _is_long_series(panel):
        labels, height = _period_labels(plot, centers)
    else:
        labels, height = _level_labels(plot, centers) or _slanted_labels(plot, centers)
    return plot, shapes + labels, plot.bottom + height


def _period_labels(plot: _Plot, centers: Sequence[float]) -> tuple[list[Shape], float]:
    """Labels for as many periods as have room, and their height."""
    names, y = [shortened(name, 50) for name in plot.panel.categories], plot.bottom
    half_width = max(map(_text_width, names)) / 2
    step = 6 * math.ceil((2 * half_width + 8) / plot.slot / 6)  # so that each year has the same months named
    ticks: list[Shape] = []
    labels: list[Shape] = []
    for x, name in zip(centers[::step], names[::step], strict=True):
        if x + half_width <= plot.right + 4:
            ticks.append(vertical_line(x, y, y + 2.5, GRAY))
            labels.append(Label(x, y + 11, name, _TEXT_SIZE, anchor="middle"))
    return ticks + labels, 16


def _level_labels(plot: _Plot, centers: Sequence[float]) -> tuple[list[Shape], float] | None:
    """Level labels and their height, if every category's name fits on two lines."""
    names, room = plot.panel.categories, plot.slot - 2
    if max(map(_text_width, " ".join(names).split()), default=0) > room:
        return None
    wrapped_names = [wrapped(name, room, _text_width) for name in names]
    line_count = max(map(len, wrapped_names))
    if line_count > 2:
        return None
    labels: list[Shape] = []
    for x, lines in zip(centers, wrapped_names, strict=True):
        for index, line in enumerate(lines):
            labels.append(Label(x, plot.bottom + 11 + 8.5 * index, line, _TEXT_SIZE, anchor="middle"))
    return labels, 7 + 8.5 * line_count


def _slanted_labels(plot: _Plot, centers: Sequence[float]) -> tuple[list[Shape], float]:
    """Slanted or upright labels, and their height. Some are skipped where they would still touch."""
    step, y = math.ceil(8 / plot.slot), plot.bottom
    angle = _SLANT_DEGREES if plot.slot >= 11 else 90
    sin, cos = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    ticks, labels = [], []
    for x, name in zip(centers[::step], plot.panel.categories[::step], strict=True):
        text = shortened(name, min(56 / sin, x / cos))
        ticks.append(vertical_line(x, y, y + 2.5, GRAY))
        labels.append(Label(x + 2.6, y + 4 + 6 * cos, text, _TEXT_SIZE, anchor="end", angle=angle))
    return [*ticks, *labels], 13 + max(_text_width(label.text) for label in labels) * sin


def _horizontal_axes(panel: Panel, scale: Scale, top: float, width: float) -> tuple[_Plot, list[Shape], float]:
    """For values that run to the right. Returns the same as `_vertical_axes`."""
    name_width = min(max(map(_text_width, panel.categories)), width * 0.45)
    names = [wrapped(" ".join(name.split()), name_width, _text_width) for name in panel.categories]
    slot = max(18 if max(map(len, names)) > 1 else 13, 4 + 7 * _bars_per_category(panel))
    right = width - _text_width(scale.labels[-1]) / 2 - 2
    plot = _Plot(panel, scale, name_width + 10, top, right, top + min(slot * len(names), _TALLEST_PLOT))
    shapes: list[Shape] = []
    for tick, text in zip(scale.ticks, scale.labels, strict=True):
        x, _ = plot.point(0, tick)
        shapes.append(vertical_line(x, top, plot.bottom, PALE_GRAY))
        shapes.append(Label(x, plot.bottom + 10, text, _TEXT_SIZE, GRAY, "middle"))
    for position in range(0, len(names), math.ceil(8 / plot.slot)):
        lines = _cut_to_lines(names[position], 2 if plot.slot >= 17 else 1, name_width)
        y = plot.point(position, 0)[1] + 2.6 - 4 * (len(lines) - 1)
        for index, line in enumerate(lines):
            shapes.append(Label(plot.left - 6, y + 8 * index, line, _TEXT_SIZE, anchor="end"))
    return plot, shapes, plot.bottom + 15


def _cut_to_lines(lines: Sequence[str], count: int, room: float) -> list[str]:
    """At most `count` lines, of which the last takes as much of the remaining text as fits."""
    last = shortened(" ".join(lines[count - 1 :]), room)
    return [line for line in (*lines[: count - 1], last) if line]


# Series


def _colored_series(panel: Panel) -> list[tuple[ChartSeries, str]]:
    """Each series with its color. Series of one style take that style's colors in turn."""
    bar_count = sum(series.style == "bars" for series in panel.series)
    palettes = _PALETTES | {"bars": _BAR_PALETTES_BY_COUNT.get(bar_count, _PALETTES["bars"])}
    used: Counter[Style] = Counter()
    colored = []
    for series in panel.series:
        palette = palettes[series.style]
        colored.append((series, palette[used[series.style] % len(palette)]))
        used[series.style] += 1
    return colored


def _bars_per_category(panel: Panel) -> int:
    return 1 if panel.is_overlaid else max(sum(series.style == "bars" for series in panel.series), 1)


def _draw_series(plot: _Plot) -> Iterator[Shape]:
    """Bars at the back, then the baseline, then lines, and single points in front."""
    panel = plot.panel
    yield from _draw_bars(plot)
    if panel.baseline is not None:
        x, y = plot.point(0, panel.baseline)
        if panel.is_horizontal:
            yield vertical_line(x, plot.top, plot.bottom, GRAY)
        else:
            yield horizontal_line(plot.left, plot.right, y, GRAY)
    for series, color in sorted(_colored_series(panel), key=lambda pair: pair[0].style in ("points", "dropped")):
        if series.style != "bars":
            points = [plot.point(position, value) for position, value in series.points]
            yield from _draw_points(series.style, color, points, plot.slot)


def _draw_bars(plot: _Plot) -> Iterator[Shape]:
    panel, base = plot.panel, plot.panel.baseline or 0.0
    count = _bars_per_category(panel)
    breadth = min(0.8 / count, 34 / plot.slot)  # as a share of a category's slot
    bar_series = [(series, color) for series, color in _colored_series(panel) if series.style == "bars"]
    bars = []
    for index, (series, color) in enumerate(bar_series):
        offset = breadth * (index % count - (count - 1) / 2)
        bars += [_Bar(position + offset, value, color) for position, value in series.points]
    for bar in sorted(bars, key=lambda bar: -abs(bar.value - base)):  # the longest first, so that none hides another
        x, y = plot.point(bar.position - breadth / 2, base)
        x_end, y_end = plot.point(bar.position + breadth / 2, bar.value)
        yield Box(min(x, x_end), min(y, y_end), abs(x_end - x), abs(y_end - y), bar.color)
    if panel.is_percent and not panel.is_overlaid:
        yield from _bar_labels(plot, bars, breadth * plot.slot)


def _bar_labels(plot: _Plot, bars: Sequence[_Bar], room: float) -> Iterator[Shape]:
    """The value at the end of each bar, if all of them have the room."""
    format, size = Format(1, percent=True, signed=plot.scale.is_signed), _BAR_LABEL_SIZE
    texts = [format.shown(bar.value) for bar in bars]
    is_horizontal = plot.panel.is_horizontal
    needed = size if is_horizontal else max((_text_width(text, size) for text in texts), default=0) - 2
    if needed > room:
        return
    for bar, text in zip(bars, texts, strict=True):
        x, y = plot.point(bar.position, bar.value)
        is_below = bar.value < (plot.panel.baseline or 0)
        if not is_horizontal:
            yield Label(x, y + (7.5 if is_below else -2.5), text, size, anchor="middle")
        elif is_below:
            yield Label(x - 3, y + 2.3, text, size, anchor="end")
        else:
            yield Label(x + 3, y + 2.3, text, size)


def _draw_points(style: Style, color: str, points: Sequence[tuple[float, float]], slot: float) -> list[Shape]:
    """Draws a series in any style but bars. A line of one point becomes a tick, and a dropped point a cross."""
    if style == "rule":
        return [Stroke(points, color, 0.6)]
    if style in ("line", "dashed") and len(points) > 1:
        is_dashed = style == "dashed"
        return [Stroke(points, color, 1.4 if is_dashed else 1.1, is_dashed)]
    if style in ("tick", "line", "dashed"):
        half = min(11, slot * 0.4)
        return [horizontal_line(x - half, x + half, y, color, 1.8) for x, y in points]
    if style == "dropped":
        return [Stroke(((x - 3, y - rise), (x + 3, y + rise)), color, 1.4) for x, y in points for rise in (3, -3)]
    radius = min(2.4, max(1.0, slot / 3))
    return [Dot(x, y, radius, color, is_hollow=style == "hollow") for x, y in points]


# Legends


def _legend(panel: Panel, top: float, width: float) -> tuple[list[Shape], float]:
    """Returns the legend's shapes and its height. One series alone needs none."""
    if len(panel.series) < 2:
        return [], 0
    lines: list[list[_LegendEntry]] = [[]]
    for series, color in _colored_series(panel):
        if series.points and series.name:
            entry = _LegendEntry(shortened(series.name, width - _SWATCH_WIDTH - _LEGEND_GAP), series.style, color)
            if lines[-1] and _legend_width([*lines[-1], entry]) > width:
                lines.append([])
            lines[-1].append(entry)
    shapes: list[Shape] = []
    for index, line in enumerate(lines):
        x, y = (width - _legend_width(line)) / 2, top + _LEGEND_LINE * (index + 0.5)
        for entry in line:
            shapes += [*_swatch(entry, x, y), Label(x + _SWATCH_WIDTH, y + 2.6, entry.name, _TEXT_SIZE)]
            x += _legend_width([entry]) + _LEGEND_GAP
    return shapes, _LEGEND_LINE * len(lines)


def _legend_width(entries: Sequence[_LegendEntry]) -> float:
    return sum(_SWATCH_WIDTH + _text_width(entry.name) + _LEGEND_GAP for entry in entries) - _LEGEND_GAP


def _swatch(entry: _LegendEntry, x: float, y: float) -> list[Shape]:
    if entry.style == "bars":
        return [Box(x + 3, y - 3, 10, 6, entry.color)]
    points = [(x, y), (x + 13, y)] if entry.style in ("line", "dashed") else [(x + 8, y)]
    return _draw_points(entry.style, entry.color, points, slot=12)
