"""The result of a package policy review, in plain sentences and one chart."""

from collections.abc import Iterator

from isofile.cpp.config import SIDES, CppConfig
from isofile.cpp.stages.pmfs import INDICATED
from isofile.engine.charts import Chart, Panel, column_series
from isofile.engine.prose import in_series, long_date, movement, spread
from isofile.engine.run import Run
from isofile.figures.exhibit import Row


def in_brief(run: Run[CppConfig]) -> list[str]:
    changes = [
        (row[f"{side}_change_pct"].value, _in_words(run, top, side, row))
        for top, row in _rows(run).items()
        for side in SIDES
        if f"{side}_change_pct" in row.cells
    ]
    return [" ".join(_result(run)), spread("PMFs in Table 1", changes), " ".join(_method(run))]


def _rows(run: Run[CppConfig]) -> dict[str, Row]:
    """Table 1's, by type of policy."""
    return {top: run.exhibits["01_summary"].rows[top,] for top in run.config.types_of_policy}


def _result(run: Run[CppConfig]) -> Iterator[str]:
    *sides, overall = run.headlines()
    yield f"With the revised package modification factors (PMFs), loss costs for package policies in {run.config.state}"
    yield f"{movement(overall.cell)} overall."
    if len(sides) > 1:
        yield f"The change is {in_series([f'{cell.shown} for {label}' for label, cell in sides])}."
    filed = run.exhibits["01_summary"].rows["statewide_as_filed",].cells["total_change_pct"]
    if filed.shown != overall.cell.shown:
        yield f"The factors as the manual prints them, to two places, make a change of {filed.shown} (Table 1)."
    if run.config.takes_effect:
        yield f"The revised factors take effect on {long_date(run.config.takes_effect)}."


def _in_words(run: Run[CppConfig], top: str, side: str, row: Row) -> str:
    change, current, capped = (row.cells[f"{side}_{each}"].shown for each in ("change_pct", "current", "capped"))
    return f"{change}, for {run.config.types_of_policy[top].name} {side}, from {current} to {capped}"


def _method(run: Run[CppConfig]) -> Iterator[str]:
    cap, rows = run.config.caps.pmf.value, run.exhibits["02_revised-pmfs"].rows
    totals = [row for top in run.config.types_of_policy for side in SIDES if (row := rows.get((top, side, "total")))]
    above = sum(row[INDICATED].value > cap for row in totals)
    yield "Each PMF follows from how its type of policy's experience compares with that of monoline policies."
    yield f"PMFs are capped at {cap:.2f}, and {above or 'none'} of those indicated {'are' if above > 1 else 'is'}"
    yield "above that (Table 2)."


def opening(run: Run[CppConfig]) -> Chart:
    rows, names = list(_rows(run).values()), [each.name for each in run.config.types_of_policy.values()]
    series = [column_series(side.capitalize(), "bars", rows, f"{side}_change_pct") for side in SIDES]
    panel = Panel("Change in PMF, by type of policy", names, [each for each in series if each.points], 0.0)
    return Chart(
        "", "The change in each PMF, from current to capped.", [panel._replace(is_percent=True, is_signed=True)]
    )
