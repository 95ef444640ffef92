"""What the report and the PDF say and draw for the package policy review."""

from collections.abc import Iterator

from isofile.cpp import explanatory_notes as notes
from isofile.cpp.config import SIDES, CppConfig
from isofile.cpp.stages.pmfs import CAPPED, CURRENT, INDICATED
from isofile.engine.config import Manual, ManualTable
from isofile.engine.documents import (
    Chart,
    Documents,
    Panel,
    column_series,
    credibility_chart,
    in_series,
    long_date,
    movement,
    spread,
)
from isofile.engine.run import Run
from isofile.figures.exhibit import Row

_SECTIONS = {
    notes.SCOPE: ["01_*"],
    notes.PMFS: ["02_*"],
    notes.ANALYSES: ["[0-9B]*"],
    notes.SENSITIVITY: ["Q*"],
    notes.HISTORY: ["history_*"],
}

_MANUAL = Manual(
    "Commercial Lines Manual",
    "Division Nine – Multiple Line",
    "Commercial Package Policy",
    "MLCP-PMF-",
    {
        "package-modification-factors": ManualTable(
            rule="Package Modification Factors",
            table="1.",
            title="Package Modification Factors",
            headings={
                "assignment": "Package modification assignment (PMA)",
                "division_two": "Premium from Division Two",
                "property": "Property, from Divisions Three, Four, Five and Eight",
                "liability": "Liability, from Divisions Four and Six",
                "other_divisions": "Premium from all other divisions",
            },
        )
    },
)


def _in_brief(run: Run[CppConfig]) -> list[str]:
    changes = [
        (row[f"{side}_change_pct"].value, _in_words(run, top, side, row))
        for top, row in _summary_rows(run).items()
        for side in SIDES
        if f"{side}_change_pct" in row.cells
    ]
    return [" ".join(_result(run)), spread("PMFs in Table 1", changes), " ".join(_method(run))]


def _summary_rows(run: Run[CppConfig]) -> dict[str, Row]:
    """Table 1's rows, by type of policy."""
    return {top: run.exhibits["01_summary"].rows[top,] for top in run.config.types_of_policy}


def _total_rows(run: Run[CppConfig], side: str) -> list[Row]:
    """Table 2's property or liability total for each type of policy that has one."""
    rows = run.exhibits["02_revised-pmfs"].rows
    return [rows[top, side, "total"] for top in run.config.types_of_policy if (top, side, "total") in rows]


def _result(run: Run[CppConfig]) -> Iterator[str]:
    *sides, overall = run.headlines()
    yield f"With the revised package modification factors (PMFs), loss costs for package policies in {run.config.state}"
    yield f"{movement(overall.cell)} overall."
    if len(sides) > 1:
        yield f"The change is {in_series([f'{cell.shown} for {label}' for label, cell in sides])}."
    filed = run.exhibits["01_summary"].rows["statewide_as_filed",].cells["total_change_pct"]
    if filed.shown != overall.cell.shown:
        yield f"Using the rounded factors, the change is {filed.shown} (Table 1)."
    if run.filed_result:
        yield f"This is a what-if: the filed result is {run.filed_result}."
    if run.config.takes_effect:
        yield f"The revised factors take effect on {long_date(run.config.takes_effect)}."


def _in_words(run: Run[CppConfig], top: str, side: str, row: Row) -> str:
    change, current, capped = (row.cells[f"{side}_{name}"].shown for name in ("change_pct", "current", "capped"))
    return f"{change}, for {run.config.types_of_policy[top].name} {side}, from {current} to {capped}"


def _method(run: Run[CppConfig]) -> Iterator[str]:
    cap = run.config.caps.pmf.value
    above = sum(row[INDICATED].value > cap for side in SIDES for row in _total_rows(run, side))
    yield "Each PMF follows from how its type of policy's experience compares with that of monoline policies."
    yield f"PMFs are capped at {cap:.2f}, and {above or 'none'} of those indicated {'are' if above > 1 else 'is'}"
    yield "above that (Table 2)."


def _opening(run: Run[CppConfig]) -> Chart:
    rows, names = list(_summary_rows(run).values()), [policy.name for policy in run.config.types_of_policy.values()]
    series = [column_series(side.capitalize(), "bars", rows, f"{side}_change_pct") for side in SIDES]
    panel = Panel("Change in PMF, by type of policy", names, [bars for bars in series if bars.points], 0.0)
    panel = panel._replace(is_percent=True, is_signed=True)
    return Chart("", "The change in each PMF, from current to capped.", [panel])


def _charts(run: Run[CppConfig]) -> Iterator[Chart]:
    for name, exhibit in run.exhibits.items():
        rows = list(exhibit.rows.values())
        if "normalized_relativity" in exhibit.columns:
            rows = [row for row in rows if row.key[0] in (run.config.monoline, *run.config.types_of_policy)]
            series = [
                column_series("Before credibility", "bars", rows, "formula_relativity"),
                column_series("After credibility, normalized", "bars", rows, "normalized_relativity"),
            ]
            panel = Panel("Type of policy", [row.key[0] for row in rows], series, 1.0)
            yield Chart(name, "Relativities before and after credibility.", [panel])
        elif name.endswith("-relativities") and "formula_relativity" in exhibit.columns:
            yield credibility_chart(rows, "formula_relativity", "balanced_relativity")
    if "01_summary" in run.exhibits:
        caption = "Current, indicated and capped PMFs. The bars start from the cap."
        panels = [_pmf_panel(run, side) for side in SIDES]
        yield Chart("01_summary", caption, [panel for panel in panels if panel.categories])


def _pmf_panel(run: Run[CppConfig], side: str) -> Panel:
    rows, types = _total_rows(run, side), run.config.types_of_policy
    series = [
        column_series(name, "bars", rows, column)
        for name, column in (("Current", CURRENT), ("Indicated", INDICATED), ("Capped", CAPPED))
    ]
    return Panel(side.capitalize(), [types[row.key[0]].name for row in rows], series, run.config.caps.pmf.value)


DOCUMENTS = Documents(
    _charts,
    _in_brief,
    sections=_SECTIONS,
    explanatory_notes=notes.explanatory_notes,
    basis=notes.basis_of,
    opening=_opening,
    manual=lambda run: _MANUAL,
)
