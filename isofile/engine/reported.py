"""Experience as it is reported, by year: its rate history, and the projection of its losses.

An adoption's indication, the package policy's cells and `calc on-level` share these.
"""

from collections.abc import Callable, Iterable, Iterator
from datetime import date

from isofile.figures.exhibit import Row
from isofile.figures.figure import Figure
from isofile.figures.formats import FOUR_PLACES, WHOLE
from isofile.figures.layout import Column
from isofile.methods.on_level import RateChange, RateHistory
from isofile.reading.fields import Field, TableSpec
from isofile.reading.periods import parse_year_end
from isofile.reading.tables.table import Record, Table

IN_FORCE = "in_force"
RATE_CHANGES = TableSpec(
    "Each rate change that took effect, from a year before the experience starts.",
    [
        Field("effective", "date", "when it took effect", aliases=("effective_date", "date")),
        Field(
            "applies_to",
            "code",
            choices=("renewals", IN_FORCE),
            optional=True,
            blank=True,
            labels={"renewals": "(?:new and )?renewals?(?: business)?", IN_FORCE: "(?:all )?policies in force"},
        ),
    ],
    [Field("change_pct", "percent", "the change", sign="any", aliases=("change", "rate_change", "rate_change_pct"))],
)
YEAR = Field(
    "year",
    "period",
    "a calendar year, or the date on which a year ends",
    aliases=("year_ending", "accident_year", "calendar_year", "ay"),
)
EXCESS_LOSSES = Field("excess_losses", "amount", "the part of the losses to take out", optional=True)
LOSS_COLUMNS = [
    Column("losses", "Reported losses", WHOLE),
    Column("excess_losses", "Excess losses", WHOLE),
    Column("excess_factor", "Excess loss factor", FOUR_PLACES),
    Column("development", "Loss development factor", FOUR_PLACES),
    Column("loss_trend", "Loss trend factor", FOUR_PLACES),
    Column("lae", "LAE factor", FOUR_PLACES),
    Column("projected_losses", "Projected losses and LAE", WHOLE),
]


def factor_field(name: str, about: str, *aliases: str) -> Field:
    return Field(name, "factor", about, optional=True, sign="positive", most=50, aliases=(f"{name}_factor", *aliases))


PROJECTION_FIELDS = [
    factor_field("on_level", "to the current level, in place of the rate history's"),
    factor_field("premium_trend", "for the whole period to the future, not for one year"),
    factor_field("loss_trend", "likewise"),
    factor_field("development", "to ultimate", "ldf", "loss_development", "loss_development_factor"),
    factor_field("lae", "for the loss adjustment expense that the losses leave out", "ulae_factor"),
    factor_field("excess_factor", "the long-term load for excess losses", "excess_loss_factor"),
]
_USUAL_FACTORS = {
    "on_level": (0.4, 3),
    "premium_trend": (0.6, 2.5),
    "loss_trend": (0.5, 3),
    "development": (0.9, 20),
    "lae": (1, 1.6),
    "excess_factor": (1, 3),
}
_LEAST_RATE_CHANGE = 0.003


def doubts_about(table: Table) -> Iterator[str]:
    """Warnings of factors, or rate changes, that seem to be written in other terms."""
    for name, (least, most) in _USUAL_FACTORS.items():
        for record in table:
            if name in record.figures and not least <= record[name].value <= most:
                yield (
                    f"{record.place(name)}: is {record[name].value:g}, outside the usual range from {least} to {most}. "
                    "It is a factor that multiplies the amount, such as 1.120, and not a rate or a share."
                )
                break
    changes = [record["change_pct"].value for record in table if "change_pct" in record.figures]
    changes = [change for change in changes if change]
    are_fractions = all(abs(change) < _LEAST_RATE_CHANGE for change in changes)
    are_factors = all(0.0075 < change < 0.0135 for change in changes) and set(changes) != {0.01}
    if changes and (are_fractions or are_factors):
        yield (
            f"{table.file}: its changes are read as percents, such as {100 * changes[0]:g}%, but they look like "
            f"{'fractions' if are_fractions else 'factors'}. Write 3 for an increase of 3%."
        )


def rate_history(table: Table, records: Iterable[Record], policy_months: int) -> RateHistory:
    """From these rows of a table of `RATE_CHANGES`."""
    changes = []
    for record in records:
        keys = dict(zip(table.key_names, record.key, strict=True))
        if record["change_pct"].value <= -1:
            raise record.error("change_pct", "must be above -100%.")
        changes.append(
            RateChange(date.fromisoformat(keys["effective"]), record["change_pct"], keys.get("applies_to") == IN_FORCE)
        )
    return RateHistory(changes, policy_months)


def year_ending(table: Table, record: Record) -> date:
    try:
        return parse_year_end(record.key[table.key_names.index(YEAR.name)])
    except ValueError as error:
        raise record.error(YEAR.name, f"{error}.") from None


def put_projected_losses(row: Row, record: Record, factor: Callable[[str], Figure | None]) -> Figure:
    """Fills in the `LOSS_COLUMNS`. `factor` gives the figure for a column of factors, if there is one."""
    losses = row.put("losses", record["losses"])
    if excess := record.figures.get("excess_losses"):
        if excess.value > losses.value:
            raise record.error("excess_losses", "is more than the losses, of which it is a part.")
        losses -= row.put("excess_losses", excess)
    for column in ("excess_factor", "development", "loss_trend", "lae"):
        if figure := factor(column):
            losses *= row.put(column, figure)
    return row.put("projected_losses", losses)
