"""What the report and the PDF say and draw for the Businessowners review."""

import math
from collections.abc import Iterator, Sequence

from isofile.bop.config import BopConfig
from isofile.bop.coverages import COVERAGES, GROUPS, WORDING
from isofile.engine.config import Manual, ManualTable
from isofile.engine.documents import (
    Chart,
    ChartSeries,
    Documents,
    Panel,
    column_series,
    credibility_chart,
    in_series,
    level_series,
    long_date,
    movement,
    spread,
)
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure, precedents
from isofile.figures.formats import CHANGE
from isofile.figures.operations import TRIMMED_MEAN
from isofile.methods.development import dropped


def in_brief(run: Run[BopConfig]) -> list[str]:
    changes = [(change, _in_words(row, change)) for row, change in _changes(run).items()]
    return [" ".join(_result(run)), spread("base loss costs in Table A3", changes), " ".join(_basis(run))]


def _result(run: Run[BopConfig]) -> Iterator[str]:
    rows, overall = run.exhibits["A1_summary"].rows, run.headlines()[-1].cell
    volume = overall.row.cells["loss_costs"].shown
    yield f"Businessowners loss costs in {run.config.state} {movement(overall)} overall,"
    yield f"on ${volume} of loss costs at current level."
    changes = [f"{rows[each,].cells['filed_pct'].shown} for {WORDING[each].lower()}" for each in _groups(run)]
    if len(changes) > 1:
        yield f"The change is {in_series(changes)}."
    indicated = overall.row.cells["indicated_pct"].shown
    yield f"The overall indication is {indicated} (Table A1)."


def _groups(run: Run[BopConfig]) -> list[str]:
    return [group for group in GROUPS if (group,) in run.exhibits["A1_summary"].rows]


def _basis(run: Run[BopConfig]) -> Iterator[str]:
    dates, years = run.config.dates, len(run.config.year_weights)
    yield f"The review uses {years} accident year{'' if years == 1 else 's'}, to {long_date(dates.experience_ending)}."
    yield f"Losses are trended for an assumed effective date of {long_date(dates.effective)}."
    yield f"The present loss costs are taken to date from {long_date(dates.last_approval)}."
    if run.config.takes_effect:
        yield f"The revised ones take effect on {long_date(run.config.takes_effect)}."


def _in_words(row: Row, change: float) -> str:
    coverage, territory = row.key
    present, revised = row.cells["present"].shown, row.cells["revised"].shown
    return f"{CHANGE.shown(change)}, for {coverage} in territory {territory}, from {present} to {revised}"


def _changes(run: Run[BopConfig]) -> dict[Row, float]:
    rows = run.exhibits["A3_present-and-revised"].rows.values()
    return {row: row["revised"].value / row["present"].value - 1 for row in rows if row["present"].value}


def opening(run: Run[BopConfig]) -> Chart:
    changes = {row.key: change for row, change in _changes(run).items()}
    territories = list(dict.fromkeys(territory for _, territory in changes))
    sides = {"Property": GROUPS["property"], "Liability": [c for c in COVERAGES if c not in GROUPS["property"]]}
    panels = []
    for side, coverages in sides.items():
        points = {
            coverage: [
                (at, changes[coverage, each]) for at, each in enumerate(territories) if (coverage, each) in changes
            ]
            for coverage in coverages
        }
        series = [ChartSeries(WORDING[coverage], "bars", own) for coverage, own in points.items() if own]
        title = series[0].name if len(series) == 1 else side
        panels.append(Panel(f"{title}, by territory", territories, series, 0.0, is_percent=True, is_signed=True))
    return Chart("", "The change in each base loss cost, from present to revised.", panels)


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
                    ChartSeries(
                        f"{span}-year fit, {CHANGE.shown(fitted.value)}", "line", _curve(rows, column, span, fitted)
                    )
                )
            if cell := selected.cells.get(f"{measure}_pct"):
                series.append(
                    ChartSeries(
                        f"Selected, {cell.shown}", "dashed", _curve(rows, column, span or len(rows), cell.figure)
                    )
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
        ChartSeries("Earlier years", "hollow", groups["older"]),
        ChartSeries("Averaged", "points", groups["used"]),
        ChartSeries("Dropped", "dropped", groups["dropped"]),
        ChartSeries("Average", "tick", [(at, average[name].value) for at, name in enumerate(exhibit.columns)]),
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


SECTIONS = {
    "Scope of the revision": ["A*"],
    "Calculation of changes": ["B*"],
    "Loss trend": ["C[1-7][-_]*"],
    "Loss development": ["C8[-_]*"],
    "Other supporting material": ["C9[-_]*", "C1[01][-_]*", "D*"],
    "From the records": ["R[1-4][-_]*"],
    "Data quality": ["R5[-_]*"],
    "What if, and how sure": ["Q*"],
    "Supplement and history": ["supplement_*", "history_*"],
}

MANUAL = Manual(
    "Commercial Lines Manual",
    "Division Ten – Businessowners",
    "Loss Cost Pages",
    "BP-LC-",
    {
        "base-loss-costs": ManualTable(
            rule="Loss Costs",
            table="#1(LC)",
            title="Base Loss Costs – Property And Liability",
            headings={
                "buildings": "Building, per $100 of limit",
                "contents": "Business personal property, per $100 of limit",
                "occupants": "Occupant liability, per $100 of limit",
                "sales": "Occupant liability, per $1,000 of annual sales",
                "payroll": "Occupant liability, per $1,000 of annual payroll",
                "lessors": "Lessors liability, per $100 of limit",
            },
        ),
        "permanent-yards": ManualTable(
            rule="Rule 23. Premium Development – Mandatory Coverages",
            table="23.C.6.c.(3)(LC)",
            title="Permanent Yards – Maintenance Or Storage Premium Determination",
            headings={"protection_class": "Public protection class", "loss_cost": "Loss cost per $100"},
        ),
        "wind-hail-credits": ManualTable(
            rule="Rule 29. Endorsements",
            table="29.A.39.d.(LC)",
            title="Windstorm Or Hail Exclusion Credits",
        ),
        "employment-practices": ManualTable(
            rule="Rule 29. Endorsements",
            table="29.B.7.b.(5)(LC)",
            title="Employment-Related Practices Liability Premium Determination",
            headings={
                "employees": "Number of employees",
                "mercantile_restaurant": "Mercantile or restaurant, per employee",
                "wholesale": "Wholesale, per employee",
                "all_other": "All other, per employee",
            },
        ),
    },
)

DOCUMENTS = Documents(charts, in_brief, sections=SECTIONS, opening=opening, manual=lambda run: MANUAL)
