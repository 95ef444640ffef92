"""Lays out a chart's panels."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from isofile.engine.charts import Chart, Panel
from isofile.figures.formats import Format
from isofile.writing.charts.axis import SIZE, Scale, scale_of, shortened, width_of
from isofile.writing.charts.marks import colours_of, legend, marks
from isofile.writing.shapes import FAINT, QUIET, Box, Label, Shape, across, down, moved, wrapped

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
