"""What the report and the PDF say and draw for the Businessowners review."""

import math
from collections.abc import Iterator, Sequence

from isofile.bop import explanatory_notes as notes
from isofile.bop.basis import basis_of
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
from isofile.errors import counted
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure, precedents
from isofile.figures.formats import CHANGE
from isofile.figures.operations import TRIMMED_MEAN
from isofile.methods.development import dropped

_SECTIONS = {
    notes.SCOPE: ["A*", "Q2_*"],
    notes.CHANGES: ["B*"],
    notes.TREND: ["C[1-7][-_]*"],
    notes.DEVELOPMENT: ["C8[-_]*"],
    notes.SUPPORT: ["C9[-_]*", "C1[01][-_]*", "D*"],
    notes.RECORDS: ["R[1-46][-_]*"],
    notes.QUALITY: ["R5[-_]*"],
    notes.SENSITIVITY: ["Q*"],
    notes.SUPPLEMENT: ["supplement_*", "history_*"],
}

_MANUAL = Manual(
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
                "buildings": "Building, per $100 of limit of insurance",
                "contents": "Business personal property, per $100 of limit of insurance",
                "occupants": "Occupant liability, per $100 of limit of insurance",
                "sales": "Occupant liability, per $1,000 of annual gross sales",
                "payroll": "Occupant liability, per $1,000 of annual payroll",
                "lessors": "Lessors liability, per $100 of limit of insurance",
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


def _in_brief(run: Run[BopConfig]) -> list[str]:
    changes = [(change, _in_words(row, change)) for row, change in _changes(run).items()]
    return [" ".join(_result(run)), spread("base loss costs in Table A3", changes), " ".join(_basis(run))]


def _result(run: Run[BopConfig]) -> Iterator[str]:
    rows, overall = run.exhibits["A1_summary"].rows, run.headlines()[-1].cell
    volume = overall.row.cells["loss_costs"].shown
    yield f"Businessowners loss costs in {run.config.state} {movement(overall)} overall,"
    yield f"on ${volume} of aggregate loss costs at current level."
    changes = [f"{rows[group,].cells['filed_pct'].shown} for {WORDING[group].lower()}" for group in run.config.groups]
    if len(changes) > 1:
        yield f"The change is {in_series(changes)}."
    indicated = overall.row.cells["indicated_pct"].shown
    yield f"The overall indication is {indicated} (Table A1)."
    if run.filed_result:
        yield f"This is a what-if: the filed result is {run.filed_result}."


def _basis(run: Run[BopConfig]) -> Iterator[str]:
    dates, years = run.config.dates, len(run.config.year_weights)
    yield f"The review uses {counted(years, 'accident year')}, to {long_date(dates.experience_ending)}."
    yield f"Losses are trended for an assumed effective date of {long_date(dates.effective)}."
    yield f"The present loss costs are assumed to date from {long_date(dates.last_approval)}."
    if run.config.takes_effect:
        yield f"The revised loss costs take effect on {long_date(run.config.takes_effect)}."


def _in_words(row: Row, change: float) -> str:
    coverage, territory = row.key
    present, revised = row.cells["present"].shown, row.cells["revised"].shown
    return f"{CHANGE.shown(change)}, for {coverage} in territory {territory}, from {present} to {revised}"


def _changes(run: Run[BopConfig]) -> dict[Row, float]:
    """The change in each base loss cost, by its row of Table A3."""
    rows = run.exhibits["A3_present-and-revised"].rows.values()
    return {row: row["revised"].value / row["present"].value - 1 for row in rows if row["present"].value}


def _opening(run: Run[BopConfig]) -> Chart:
    changes = {row.key: change for row, change in _changes(run).items()}
    territories = list(dict.fromkeys(territory for _, territory in changes))
    liability = [coverage for coverage in COVERAGES if coverage not in GROUPS["property"]]
    panels = []
    for title, coverages in (("Property", GROUPS["property"]), ("Liability", liability)):
        series = []
        for coverage in coverages:
            keys = [(coverage, territory) for territory in territories]
            points = [(index, changes[key]) for index, key in enumerate(keys) if key in changes]
            if points:
                series.append(ChartSeries(WORDING[coverage], "bars", points))
        if len(series) == 1:
            title = series[0].name
        panels.append(Panel(f"{title}, by territory", territories, series, 0.0, is_percent=True, is_signed=True))
    return Chart("", "The change in each base loss cost, from present to revised.", panels)


def _charts(run: Run[BopConfig]) -> Iterator[Chart]:
    for name, exhibit in run.exhibits.items():
        stem, _, kind = name.rpartition("-")
        if kind == "fits":
            yield _trend_chart(run.exhibits[f"{stem}-history"], exhibit)
        elif kind == "links":
            yield _link_ratio_chart(exhibit, run.config.development.latest)
        elif kind == "indication":
            yield _experience_chart(run.exhibits[f"{stem}-experience"], exhibit)
        elif name.startswith("B2-"):
            yield credibility_chart(list(exhibit.rows.values()), "minimum_bias", "final_change")


def _curve(rows: Sequence[Row], column: str, span: int, change: Figure) -> list[tuple[int, float]]:
    """An exponential curve through the center of the latest points, as a least-squares fit always is."""
    positions = range(len(rows) - span, len(rows))
    midpoint = sum(positions) / span
    geometric_mean = math.exp(sum(math.log(rows[index][column].value) for index in positions) / span)
    return [(index, geometric_mean * (1 + change.value) ** (index - midpoint)) for index in positions]


def _trend_chart(history: Exhibit, fits: Exhibit) -> Chart:
    rows = list(history.rows.values())
    years = [row.key[0] for row in rows]
    severity = [
        column_series("Normal", "points", rows, "normal_severity"),
        column_series("Total", "hollow", rows, "total_severity"),
        *_trend_curves(rows, "normal_severity", fits, "severity_pct"),
    ]
    panels = [Panel("Severity", years, severity)]
    if "frequency" in history.columns:
        observed = column_series("Observed", "points", rows, "frequency")
        curves = _trend_curves(rows, "frequency", fits, "frequency_pct")
        panels.append(Panel("Frequency", years, [observed, *curves]))
    caption = "The experience, with the longest fit and the selected trend. Severity is fitted on normal losses."
    return Chart(fits.name, caption, panels)


def _trend_curves(rows: Sequence[Row], column: str, fits: Exhibit, change_column: str) -> Iterator[ChartSeries]:
    """The longest fit to one column of the history, and the selected trend."""
    span = max((int(years) for basis, years in fits.rows if basis == "normal"), default=0)
    if span:
        fitted = fits.rows["normal", str(span)][change_column]
        yield ChartSeries(f"{span}-year fit, {CHANGE.shown(fitted.value)}", "line", _curve(rows, column, span, fitted))
    if selected := fits.rows["selected", ""].cells.get(change_column):
        points = _curve(rows, column, span or len(rows), selected.figure)
        yield ChartSeries(f"Selected, {selected.shown}", "dashed", points)


def _link_ratio_chart(exhibit: Exhibit, latest: int) -> Chart:
    years = [row for row in exhibit.rows.values() if row.key[0].isdigit()]
    average_row = next(row for row in exhibit.rows.values() if row.is_total)
    earlier, averaged, excluded, averages = [], [], [], []
    for index, link in enumerate(exhibit.columns):
        ratios = [row[link] for row in years if link in row.cells]
        trimmed_mean = _trimmed_mean_behind(average_row[link])
        considered = list(trimmed_mean.operands) if trimmed_mean else ratios[-latest:]
        high_and_low = dropped(considered) if trimmed_mean else []
        for ratio in ratios:
            if ratio in high_and_low:
                excluded.append((index, ratio.value))
            elif ratio in considered:
                averaged.append((index, ratio.value))
            else:
                earlier.append((index, ratio.value))
        averages.append((index, average_row[link].value))
    series = [
        ChartSeries("Earlier years", "hollow", earlier),
        ChartSeries("Averaged", "points", averaged),
        ChartSeries("Dropped", "dropped", excluded),
        ChartSeries("Average", "tick", averages),
    ]
    panel = Panel("Link ratios, by months", list(exhibit.columns), series, 1.0)
    return Chart(exhibit.name, "Link ratios by age, with those that the average drops.", [panel])


def _trimmed_mean_behind(average: Figure) -> Figure | None:
    """The step of an average that drops the highest and the lowest ratio, if it has one."""
    steps = precedents([average], lambda figure: figure.operation is TRIMMED_MEAN)
    return next((figure for figure in steps if figure.operation is TRIMMED_MEAN), None)


def _experience_chart(years: Exhibit, lines: Exhibit) -> Chart:
    rows = list(years.rows.values())
    weighted = lines.rows["weighted_experience_ratio",].cells["value"]
    expected = lines.rows["expected_experience_ratio",].cells["value"]
    series = [
        column_series("Experience ratio", "points", rows, "experience_ratio"),
        level_series(f"Weighted, {weighted.shown}", "line", weighted.figure.value, len(rows)),
        level_series(f"Expected, {expected.shown}", "dashed", expected.figure.value, len(rows)),
    ]
    panel = Panel("Experience ratios", [row.key[0][:4] for row in rows], series)
    return Chart(lines.name, "Each year's experience ratio, against the weighted and the expected ones.", [panel])


DOCUMENTS = Documents(
    _charts,
    _in_brief,
    sections=_SECTIONS,
    explanatory_notes=notes.explanatory_notes,
    basis=basis_of,
    opening=_opening,
    manual=lambda run: _MANUAL,
)
