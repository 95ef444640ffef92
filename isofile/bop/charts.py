"""The charts that an actuary looks at before making the Businessowners selections."""

import math
from collections.abc import Iterator, Sequence

from isofile.bop.config import BopConfig
from isofile.engine.charts import Chart, Panel, Series, column_series, credibility_chart, level_series
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure, precedents
from isofile.figures.formats import CHANGE
from isofile.figures.operations import TRIMMED_MEAN
from isofile.methods.development import dropped


def charts(run: Run[BopConfig]) -> Iterator[Chart]:
    for name, exhibit in run.exhibits.items():
        stem, _, kind = name.rpartition("-")
        if kind == "fits":
            yield _trend(run.exhibits[f"{stem}-history"], exhibit)
        elif kind == "links":
            yield _links(exhibit, run.config.development.latest)
        elif kind == "indication":
            yield _experience(run.exhibits[f"{stem}-experience"], exhibit)
        elif name.startswith("B2-"):
            yield credibility_chart(list(exhibit.rows.values()), "minimum_bias", "final_change")


def _curve(rows: Sequence[Row], column: str, span: int, change: Figure) -> list[tuple[int, float]]:
    """An exponential curve through the middle of the latest points, as a least-squares fit always is."""
    positions = range(len(rows) - span, len(rows))
    middle, level = sum(positions) / span, math.exp(sum(math.log(rows[at][column].value) for at in positions) / span)
    return [(at, level * (1 + change.value) ** (at - middle)) for at in positions]


def _trend(history: Exhibit, fits: Exhibit) -> Chart:
    rows, selected = list(history.rows.values()), fits.rows["selected", ""]
    span = max((int(years) for basis, years in fits.rows if basis == "normal"), default=0)
    panels = []
    for measure, column in (("severity", "normal_severity"), ("frequency", "frequency")):
        if column in history.columns:
            series = [column_series("Normal" if measure == "severity" else "Observed", "points", rows, column)]
            if measure == "severity":
                series.append(column_series("Total", "hollow", rows, "total_severity"))
            if span:
                fitted = fits.rows["normal", str(span)][f"{measure}_pct"]
                series.append(
                    Series(f"{span}-year fit, {CHANGE.shown(fitted.value)}", "line", _curve(rows, column, span, fitted))
                )
            if cell := selected.cells.get(f"{measure}_pct"):
                series.append(
                    Series(f"Selected, {cell.shown}", "dashed", _curve(rows, column, span or len(rows), cell.figure))
                )
            panels.append(Panel(measure.capitalize(), [row.key[0] for row in rows], series))
    return Chart(
        fits.name,
        "The history, with the longest fit and the selected trend. Severity is fitted on normal losses.",
        panels,
    )


def _links(exhibit: Exhibit, latest: int) -> Chart:
    years = [row for row in exhibit.rows.values() if row.key[0].isdigit()]
    average = next(row for row in exhibit.rows.values() if row.is_total)
    groups: dict[str, list[tuple[int, float]]] = {"older": [], "used": [], "dropped": []}
    for at, name in enumerate(exhibit.columns):
        ratios = [row[name] for row in years if name in row.cells]
        trimmed = [
            each
            for each in precedents([average[name]], lambda each: each.operation is TRIMMED_MEAN)
            if each.operation is TRIMMED_MEAN
        ]
        window = list(trimmed[0].operands) if trimmed else ratios[-latest:]
        left_out = dropped(window) if trimmed else []
        for ratio in ratios:
            groups["dropped" if ratio in left_out else "used" if ratio in window else "older"].append((at, ratio.value))
    series = [
        Series("Earlier years", "hollow", groups["older"]),
        Series("Averaged", "points", groups["used"]),
        Series("Dropped", "dropped", groups["dropped"]),
        Series("Average", "tick", [(at, average[name].value) for at, name in enumerate(exhibit.columns)]),
    ]
    return Chart(
        exhibit.name,
        "Link ratios by age, with those that the average drops.",
        [Panel("Link ratios, by months", list(exhibit.columns), series, 1.0)],
    )


def _experience(years: Exhibit, lines: Exhibit) -> Chart:
    rows = list(years.rows.values())
    weighted, expected = (lines.rows[f"{each}_experience_ratio",].cells["value"] for each in ("weighted", "expected"))
    series = [
        column_series("Experience ratio", "points", rows, "experience_ratio"),
        level_series(f"Weighted, {weighted.shown}", "line", weighted.figure.value, len(rows)),
        level_series(f"Expected, {expected.shown}", "dashed", expected.figure.value, len(rows)),
    ]
    panel = Panel("Experience ratios", [row.key[0][:4] for row in rows], series)
    return Chart(lines.name, "Each year's experience ratio, against the weighted and the expected ones.", [panel])
