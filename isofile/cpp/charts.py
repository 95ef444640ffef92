"""The package policy charts."""

from collections.abc import Iterator

from isofile.cpp.config import SIDES, CppConfig
from isofile.cpp.stages.pmfs import CAPPED, CURRENT, INDICATED
from isofile.engine.charts import Chart, Panel, column_series, credibility_chart
from isofile.engine.run import Run


def charts(run: Run[CppConfig]) -> Iterator[Chart]:
    for name, exhibit in run.exhibits.items():
        rows = list(exhibit.rows.values())
        if "normalized_relativity" in exhibit.columns:
            rows = [row for row in rows if row.key[0] in (run.config.monoline, *run.config.types_of_policy)]
            series = [
                column_series("Before credibility", "bars", rows, "formula_relativity"),
                column_series("After, normalized", "bars", rows, "normalized_relativity"),
            ]
            panel = Panel("Type of policy", [row.key[0] for row in rows], series, 1.0)
            yield Chart(name, "Relativities before and after credibility.", [panel])
        elif name.endswith("-relativities") and "formula_relativity" in exhibit.columns:
            yield credibility_chart(rows, "formula_relativity", "balanced_relativity")
    if "01_summary" in run.exhibits:
        caption = "Current, indicated and capped PMFs. The bars start from the cap."
        yield Chart("01_summary", caption, [panel for side in SIDES if (panel := _pmfs(run, side)).categories])


def _pmfs(run: Run[CppConfig], side: str) -> Panel:
    table, types = run.exhibits["02_revised-pmfs"].rows, run.config.types_of_policy
    rows = [table[top, side, "total"] for top in types if (top, side, "total") in table]
    series = [
        column_series(name, "bars", rows, column)
        for name, column in (("Current", CURRENT), ("Indicated", INDICATED), ("Capped", CAPPED))
    ]
    return Panel(side.capitalize(), [types[row.key[0]].name for row in rows], series, run.config.caps.pmf.value)
