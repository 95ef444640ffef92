"""Tables C2-4 and C3-4: the multipliers that put long-term catastrophe experience back on normal losses."""

from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING
from isofile.bop.records.monthly import monthly_experience
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import WHOLE, Format
from isofile.figures.functions import greater, r3, total
from isofile.figures.layout import Column, numbered
from isofile.reading.tables.table import Record, Table, consecutive_years

_EXCESS_RATIO = Format(3, blank_zero=True)
_COLUMNS = numbered(
    Column("earned_premium", "Earned premium", WHOLE),
    Column("incurred_losses", "Incurred losses", WHOLE),
    Column("normal_losses", "Normal losses", WHOLE),
    Column("normal_ratio", "Normal loss ratio"),
    Column("state_excess_ratio", "State excess ratio"),
    Column("regional_excess_ratio", "Regional excess ratio"),
)


class Smoothing(NamedTuple):
    multiplier: Figure
    history: Table


@stage("excess", "Excess multipliers (C2-4, C3-4)")
def excess_multipliers(run: Run[BopConfig]) -> dict[str, Smoothing]:
    """By type of loss, for those that have a history."""
    if not run.config.covered("property"):
        return {}
    monthly, found = run.result(monthly_experience), {}
    for number, kind in (("C2-4", "ec"), ("C3-4", "aop")):
        if table := monthly.tables[kind] if monthly else run.optional_table(f"tables.{kind}_excess"):
            history = _history(run, f"{number}_{kind}-excess-history", kind, table)
            regional = (monthly and monthly.regional_component) or run.config.excess.regional_component
            if kind == "ec" and regional is None:
                raise run.error("excess.regional_component", "is missing. Add it; 0 will do where there is no region.")
            lines = run.exhibit(
                f"{number}_{kind}-excess-multiplier",
                f"{WORDING[kind]}: excess multiplier",
                [("line", "")],
                [Column("value", "Value")],
                "The multiplier puts the long-run average of excess losses back on a year's normal losses.",
            )
            found[kind] = Smoothing(_multiplier(lines, history, regional if kind == "ec" else None), table)
    return found


def _history(run: Run[BopConfig], name: str, kind: str, table: Table) -> Exhibit:
    columns = _COLUMNS if kind == "ec" else _COLUMNS[:-1]
    rule = "(6) = (2) / (1) - (4) - (5)" if kind == "ec" else "(5) = ((2) - (3)) / (1)"
    exhibit = run.exhibit(
        name,
        f"{WORDING[kind]}: long-term experience",
        [("year_ending", "Year ending")],
        columns,
        f"(4) = (3) / (1). {rule}. A year with no excess shows none. The totals add the rounded ratios.",
    )
    for record in consecutive_years(table.records):
        row = exhibit.row(*record.key)
        premium, incurred, normal = (row.put(column.name, record[column.name]) for column in columns[:3])
        row.put("normal_ratio", r3(normal / premium))
        if normal.value > incurred.value:
            raise record.error("normal_losses", "is more than incurred_losses.")
        if kind == "aop":
            row.put("state_excess_ratio", r3((incurred - normal) / premium), _EXCESS_RATIO)
            continue
        state = row.put("state_excess_ratio", _state_excess(record), _EXCESS_RATIO)
        beyond = greater(r3((incurred - normal) / premium - state), 0)
        row.put("regional_excess_ratio", beyond, _EXCESS_RATIO)
    rows, totals = list(exhibit.rows.values()), exhibit.row("total", total=True)
    for column in columns[3:]:
        totals.put(column.name, total(row[column.name] for row in rows))
    return exhibit


def _state_excess(record: Record) -> Figure:
    excess = record["incurred_losses"].value - record["normal_losses"].value
    if "state_excess_ratio" not in record.figures and excess / record["earned_premium"].value < 0.0005:
        return constant(0)
    return record["state_excess_ratio"]


def _multiplier(lines: Exhibit, history: Exhibit, regional: Figure | None) -> Figure:
    totals, put = history.row("total"), lines.liner("value")
    first = 6 if regional is None else 7
    state = r3(totals["state_excess_ratio"] / totals["normal_ratio"])
    multiplier = 1 + put("state_excess_component", f"({first}) State excess component, total (5) / total (4)", state)
    if regional is None:
        return put("excess_multiplier", "(7) Excess multiplier, 1 + (6)", multiplier)
    multiplier *= 1 + put("regional_excess_component", "(8) Regional excess component", regional)
    return put("excess_multiplier", "(9) Excess multiplier, (1 + (7)) × (1 + (8))", r3(multiplier))
