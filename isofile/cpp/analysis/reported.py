"""A coverage's cells from reported premium and losses, adjusted with the monoline filing's factors by year."""

from collections import defaultdict
from datetime import date

from isofile.cpp.analysis.cells import LATEST, OCCURRENCES, RATIO
from isofile.cpp.analysis.coverage import CoverageAnalysis, key_columns
from isofile.cpp.config import TOP
from isofile.engine.reported import LOSS_COLUMNS, doubts_about, put_projected_losses, rate_history, year_ending
from isofile.errors import listing
from isofile.figures.exhibit import Row
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import FOUR_PLACES, WHOLE
from isofile.figures.functions import total
from isofile.figures.layout import Column, Layout
from isofile.reading.tables.table import Record, Table, consecutive_years

_WRITTEN_AT = {"rate_modification": "Rate modification", "multiplier": "LCM", "package_factor": "Package factor"}
"""What reported premium is divided by, to give monoline loss costs."""
_ADJUSTED = Layout(
    "adjusted",
    "reported and adjusted experience",
    [],
    [
        Column("premium", "Reported premium", WHOLE),
        Column("on_level", "On-level factor", FOUR_PLACES),
        *(Column(name, heading, FOUR_PLACES) for name, heading in _WRITTEN_AT.items()),
        Column("premium_trend", "Trend factor", FOUR_PLACES),
        Column("current_ipmf", "Current implicit PMF"),
        Column("loss_costs", "Aggregate loss costs", WHOLE),
        *LOSS_COLUMNS,
    ],
    [
        "Premium is brought to the current level, and divided by the rate modification, the LCM and any package factor "
        "that it was written at. It is then trended, and for a package is multiplied by the current implicit PMF."
    ],
)


def adjusted_cells(analysis: CoverageAnalysis) -> Table:
    """Laid out as the table of yearly cells is, or for a one-way analysis as its table of cells is."""
    table, adjuster = analysis.table("reported_cells"), _Adjuster(analysis)
    layout = _ADJUSTED._replace(keys=[*key_columns(*analysis.settings.in_cells), ("year", "Year")])
    exhibit, records = analysis.open("experience", layout), []
    analysis.exhibits.remove(exhibit)  # it stays as it is when a limit has the analysis run again
    for record in table:
        ending = year_ending(table, record)
        key = (*record.key[:-1], str(ending.year))
        if key in exhibit.rows:
            raise record.error("year", f"is a second year that ends in {ending.year}, for that cell.")
        figures = adjuster.adjust(exhibit.row(*key), record, ending)
        figures |= {OCCURRENCES: record[OCCURRENCES]} if OCCURRENCES in record.figures else {}
        records.append(Record(table.file, record.line, key, figures, record.texts))
    for name in ("reported_cells", "yearly_factors", "loss_cost_changes"):
        for doubt in doubts_about(analysis.table(name)) if getattr(analysis.settings, name) else ():
            analysis.run.warn(doubt)
    if adjuster.assumed:
        analysis.run.warn(f"{table.file}: no {listing(adjuster.assumed)} is given, so 1.000 is assumed.")
    yearly = Table(table.file, table.key_names, records)
    return _totals(yearly) if analysis.settings.fit == "one-way" else yearly


class _Adjuster:
    """A factor is the cell's own, or else the year's."""

    def __init__(self, analysis: CoverageAnalysis) -> None:
        self.analysis, settings = analysis, analysis.settings
        self.by_year: dict[date, Record] = {}
        if settings.yearly_factors:
            table = analysis.table("yearly_factors")
            self.by_year = {year_ending(table, record): record for record in table}
        self.history = None
        if settings.loss_cost_changes:
            changes = analysis.table("loss_cost_changes")
            self.history = rate_history(changes, changes, settings.policy_months or 12)
        self.assumed: dict[str, None] = {}

    def adjust(self, row: Row, record: Record, ending: date) -> dict[str, Figure]:
        if self.by_year and ending not in self.by_year:
            raise record.error("year", f"has no row in {self.analysis.table('yearly_factors').file}.")
        top, given = record.key[0], (self.by_year[ending].figures if self.by_year else {}) | record.figures
        is_package = top != self.analysis.monoline
        if self.history and "on_level" not in given:
            given["on_level"] = self.history.current / self.history.average_level(ending)

        def factor(column: str) -> Figure | None:
            if column in given or column == "excess_factor":
                return given.get(column)
            is_given_elsewhere = any(column in other.figures for other in self.by_year.values())
            if column in ("multiplier", "package_factor") or is_given_elsewhere:
                raise record.error(column, "is needed, here or among the factors for that year.")
            self.assumed[column] = None
            return None

        def put(column: str) -> Figure:
            return row.put(column, factor(column) or constant(1))

        loss_costs = (
            row.put("premium", record["premium"]) * put("on_level") / put("rate_modification") / put("multiplier")
        )
        loss_costs *= put("premium_trend")
        if is_package:
            if top not in self.analysis.current:
                raise record.error(TOP, f"type of policy {top} has no current implicit PMF for this coverage.")
            loss_costs = loss_costs / put("package_factor") * row.put("current_ipmf", self.analysis.current[top])
        return {"loss_costs": row.put("loss_costs", loss_costs), "losses": put_projected_losses(row, record, factor)}


def _totals(yearly: Table) -> Table:
    """Each type of policy over all the years."""
    by_top, latest = defaultdict(list), max(yearly.levels("year"))
    for record in yearly:
        by_top[record.key[0]].append(record)
    records = []
    for top, years in by_top.items():
        volume = total(record["loss_costs"] for record in consecutive_years(years))
        figures = {
            LATEST: total(record["loss_costs"] for record in years if record.key[-1] == latest),
            RATIO: total(record["losses"] for record in years) / volume,
            "ten_year_loss_costs": volume,
        }
        records.append(Record(yearly.file, years[0].line, (top,), figures))
    return Table(yearly.file, [TOP], records)
