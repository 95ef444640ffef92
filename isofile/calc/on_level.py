"""`calc on-level`: the factors that bring each year's premium to the current rate level."""

from collections.abc import Sequence
from datetime import date

from isofile.calc.answer import Answer, answer_from, mixed_warning, new_exhibit, where_hint
from isofile.engine.reported import RATE_CHANGES, doubts_about, rate_history
from isofile.figures.dates import month_end
from isofile.figures.formats import FOUR_PLACES
from isofile.figures.layout import Column
from isofile.methods.on_level import RateHistory
from isofile.reading.grid import Location
from isofile.reading.tables.reader import read_table

_COLUMNS = [
    Column("average_level", "Average rate level", FOUR_PLACES),
    Column("factor", "On-level factor", FOUR_PLACES),
]


def on_level(
    location: Location,
    years: Sequence[int],
    last_month: int,
    policy_months: int,
    is_policy_year: bool,
    is_in_force: bool,
    decimals: int | None,
) -> Answer:
    """Each year ends with `last_month`. With `is_in_force`, every change applies to the policies in force."""
    table = read_table(location, RATE_CHANGES)
    table.refuse_repeats(where_hint(table))
    changes = rate_history(table, table, policy_months).changes
    if is_in_force:
        changes = [change._replace(applies_in_force=True) for change in changes]
    history = RateHistory(changes, policy_months, decimals)
    ends = [month_end(date(year, last_month, 1)) for year in years]
    basis = f"{'Policy years' if is_policy_year else 'Earned premium, by year'} ending {ends[0]:%m/%d}"
    exhibit = new_exhibit(
        "On-level factors, by the parallelogram method",
        ["year"],
        _COLUMNS,
        decimals,
        f"{basis}, with {policy_months}-month policies written evenly. The current rate level is "
        f"{FOUR_PLACES.shown(history.current.value)}.",
    )
    for end in ends:
        row = exhibit.row(str(end.year))
        average = row.put("average_level", history.average_level(end, is_policy_year))
        row.put("factor", history.current / average)
    return answer_from(table, exhibit, [], [*mixed_warning(table), *doubts_about(table)])
