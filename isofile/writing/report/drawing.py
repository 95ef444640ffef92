"""Draws a chart's panels as inline SVG."""

import io
import re
import warnings
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isofile.engine.charts import Panel

_BLUE, _ORANGE, _GREY, _RED = "#1f4e79", "#d9822b", "#9aa5b1", "#c0392b"
_MARKS: dict[str, dict[str, Any]] = {
    "points": {"marker": "o", "linestyle": "", "color": _BLUE, "markersize": 5, "zorder": 3},
    "hollow": {"marker": "o", "linestyle": "", "color": _GREY, "markerfacecolor": "none", "markersize": 4.5},
    "dropped": {"marker": "x", "linestyle": "", "color": _RED, "markersize": 6.5, "markeredgewidth": 1.6, "zorder": 4},
    "tick": {"marker": "_", "linestyle": "", "color": _ORANGE, "markersize": 24, "markeredgewidth": 2},
    "line": {"color": _BLUE, "linewidth": 1.2},
    "dashed": {"color": _ORANGE, "linewidth": 1.6, "linestyle": "--"},
}
_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,  # a dollar sign in a user's name is a dollar sign
    "font.size": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
}
_MOST_LABELS = 30


def svg(panel: Panel, salt: str, is_wide: bool) -> str:
    """`salt` keeps the drawing's ids apart from other drawings', and the same from run to run."""
    with matplotlib.rc_context(_SETTINGS | {"svg.hashsalt": salt}), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # glyphs that matplotlib's font lacks are the browser's to draw
        figure = Figure(figsize=(7.4 if is_wide else 3.7, 2.7), layout="constrained")
        _draw(figure.add_subplot(), panel, is_wide)
        figure.legend(
            loc="outside lower center",
            ncols=4 if is_wide else 2 + (len(panel.series) == 3 and panel.series[0].style == "bars"),
            frameon=False,
            fontsize=8,
        )
        buffer = io.StringIO()
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    text = buffer.getvalue()
    text = re.sub(r"<svg [^>]*(viewBox=\"[^\"]*\")[^>]*>", r"<svg \1>", text[text.index("<svg") :], count=1)
    return re.sub(r'<g id="[^"]*"', "<g", re.sub(r"<style.*?</style>", "", text, count=1, flags=re.DOTALL))


def _draw(axes: Axes, panel: Panel, is_wide: bool) -> None:
    bars = [each for each in panel.series if each.style == "bars"]
    axes.use_sticky_edges = False
    base = panel.baseline or 0.0
    for each in (each for each in panel.series if each.points):
        positions, values = zip(*each.points, strict=True)
        if each.style == "bars":
            width, at = 0.8 / len(bars), bars.index(each)
            colour = ((_GREY, _ORANGE, _BLUE) if len(bars) > 2 else (_GREY, _BLUE))[at]
            centres = [position - 0.4 + width * (at + 0.5) for position in positions]
            axes.bar(centres, [value - base for value in values], width, bottom=base, color=colour, label=each.name)
        else:
            axes.plot(positions, values, label=each.name, **_MARKS[each.style])
    if panel.baseline is not None:
        axes.axhline(panel.baseline, color="#555555", linewidth=0.7)
    step = -(-len(panel.categories) // _MOST_LABELS)
    labels = ["".join(filter(str.isprintable, each))[:22] for each in panel.categories[::step]]
    is_crowded = max(map(len, labels)) * len(labels) > (90 if is_wide else 40)
    axes.set_xticks(
        range(0, len(panel.categories), step), labels, rotation=40 * is_crowded, ha="right" if is_crowded else "center"
    )
    axes.set_xlim(-0.6, len(panel.categories) - 0.4)
    axes.set_title(panel.title, loc="left", fontsize=9.5, fontweight="bold")
    axes.grid(axis="y", color="#e4e7eb")
    if axes.get_ylim()[1] >= 1000:
        axes.yaxis.set_major_formatter("{x:,.0f}")
    else:
        axes.ticklabel_format(axis="y", useOffset=False, style="plain")
