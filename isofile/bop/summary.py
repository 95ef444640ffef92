"""The result of a Businessowners review, in plain sentences and one chart."""

from collections.abc import Iterator

from isofile.bop.config import BopConfig
from isofile.bop.coverages import COVERAGES, GROUPS, WORDING
from isofile.engine.charts import Chart, Panel, Series
from isofile.engine.prose import in_series, long_date, movement, spread
from isofile.engine.run import Run
from isofile.figures.exhibit import Row
from isofile.figures.formats import CHANGE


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
        series = [Series(WORDING[coverage], "bars", own) for coverage, own in points.items() if own]
        title = series[0].name if len(series) == 1 else side
        panels.append(Panel(f"{title}, by territory", territories, series, 0.0, is_percent=True, is_signed=True))
    return Chart("", "The change in each base loss cost, from present to revised.", panels)
