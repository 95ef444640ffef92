"""The charts of an adoption."""

from collections.abc import Iterator

from isofile.adopt.config import AdoptConfig
from isofile.adopt.stages.effects import effects
from isofile.engine.charts import Chart, Panel, column_series
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, Row


def _lines(exhibit: Exhibit) -> list[Row]:
    return [row for row in exhibit.rows.values() if not row.is_total]


def _changes(exhibit: Exhibit) -> Panel:
    rows = _lines(exhibit)
    series = [column_series("Change in premium", "bars", rows, "change_pct")]
    title = f"By {exhibit.keys[0].heading.lower()}"
    return Panel(title, [row.labels[0] for row in rows], series, 0.0, is_percent=True, is_signed=True)


def opening(run: Run[AdoptConfig]) -> Chart:
    return Chart("", "The change in the company's premium.", [_changes(each) for each in run.result(effects)])


def histogram_rows(exhibit: Exhibit) -> list[Row]:
    """From the first band that has a policy, before or after caps, to the last."""
    rows = _lines(exhibit)
    filled = [at for at, row in enumerate(rows) if any(cell.figure.value for cell in row.cells.values())]
    return rows[filled[0] : filled[-1] + 1] if filled else rows


def charts(run: Run[AdoptConfig]) -> Iterator[Chart]:
    if histogram := run.exhibits.get("impact_histogram"):
        rows = histogram_rows(histogram)
        has_caps = "policies_before_caps" in rows[0].cells
        names = (
            {"policies_before_caps": "Before caps", "policies": "After caps"} if has_caps else {"policies": "Policies"}
        )
        series = [column_series(name, "bars", rows, column) for column, name in names.items()]
        panel = Panel("Policies", [row.label for row in rows], series, 0.0, is_horizontal=True)
        yield Chart(histogram.name, "How many policies have each size of change.", [panel])
    if size := run.exhibits.get("impact_by-size"):
        yield Chart(size.name, "The change in premium, by size of policy.", [_changes(size)])
    if mix := run.exhibits.get("impact_mix"):
        rows = _lines(mix)
        series = [column_series(name, "bars", rows, f"{name.lower()}_share_pct") for name in ("Statewide", "Company")]
        panel = Panel("Share", [row.labels[0] for row in rows], series, 0.0, is_percent=True)
        yield Chart(mix.name, "The company's mix beside the state's.", [panel])
