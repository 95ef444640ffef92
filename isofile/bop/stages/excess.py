"""Tables C2-4 and C3-4: the multipliers that put long-term catastrophe experience back on normal losses."""

from functools import partial
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING
from isofile.bop.records.monthly import monthly_experience
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import map_collecting_errors
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import WHOLE, Format
from isofile.figures.functions import greater, r3, total
from isofile.figures.layout import LINE, VALUE, Column, Layout, numbered
from isofile.reading.tables.table import Record, Table, consecutive_years

TABLE_NUMBERS = {"ec": "C2-4", "aop": "C3-4"}
_EXCESS_RATIO = Format(3, blank_zero=True)
_COLUMNS = numbered(
    Column("earned_premium", "Earned premium", WHOLE),
    Column("incurred_losses", "Incurred losses", WHOLE),
    Column("normal_losses", "Normal losses", WHOLE),
    Column("normal_ratio", "Normal loss ratio"),
    Column("state_excess_ratio", "State excess ratio"),
    Column("regional_excess_ratio", "Regional excess ratio"),
)
_HISTORY = Layout(
    "{number}_{kind}-excess-history",
    "{Kind}: long-term experience",
    [("year_ending", "Year ending")],
    notes=[
        "(1) is all earned premium times this type of loss's share of the losses. (4) = (3) / (1). {rule}. A year "
        "with no excess shows none. The totals add the rounded ratios."
    ],
)
_RULES = {
    "ec": "(5) is the state's share of each month's excess losses, over (1). That share decreases as the month's loss "
    "ratio increases, and the rest is the region's. (6) = (2) / (1) - (4) - (5)",
    "aop": "(5) = ((2) - (3)) / (1)",
}
_MULTIPLIER = Layout(
    "{number}_{kind}-excess-multiplier",
    "{Kind}: excess multiplier",
    LINE,
    VALUE,
    ["The multiplier loads a year's normal losses for the long-term average of excess losses."],
)
LAYOUTS = {
    "ec": (
        _HISTORY._replace(columns=_COLUMNS),
        _MULTIPLIER._replace(
            lines={
                "state_excess_component": "(7) State excess component, total (5) / total (4)",
                "regional_excess_component": "(8) Regional excess component",
                "excess_multiplier": "(9) Excess multiplier, (1 + (7)) × (1 + (8))",
            }
        ),
    ),
    "aop": (
        _HISTORY._replace(columns=_COLUMNS[:-1]),
        _MULTIPLIER._replace(
            lines={
                "state_excess_component": "(6) State excess component, total (5) / total (4)",
                "excess_multiplier": "(7) Excess multiplier, 1 + (6)",
            }
        ),
    ),
}


class Smoothing(NamedTuple):
    """A type of loss's excess multiplier, and the long-term experience that it comes from."""

    multiplier: Figure
    history: Table


@stage("excess", "Excess multipliers (C2-4, C3-4)")
def excess_multipliers(run: Run[BopConfig]) -> dict[str, Smoothing]:
    """By type of loss, for those that have a history."""
    found = map_collecting_errors(partial(_smoothing, run), TABLE_NUMBERS if run.config.covered("property") else ())
    return {kind: smoothing for kind, smoothing in found.items() if smoothing}


def _smoothing(run: Run[BopConfig], kind: str) -> Smoothing | None:
    monthly = run.result(monthly_experience)
    table = monthly.tables[kind] if monthly else run.optional_table(f"tables.{kind}_excess")
    if table is None:
        return None
    words = {"number": TABLE_NUMBERS[kind], "kind": kind, "Kind": WORDING[kind], "rule": _RULES[kind]}
    history, lines = (run.open(layout, **words) for layout in LAYOUTS[kind])
    totals, put = _long_term_ratios(history, kind, table), lines.lines()
    state = put("state_excess_component", r3(totals["state_excess_ratio"] / totals["normal_ratio"]))
    if kind == "aop":
        return Smoothing(put("excess_multiplier", 1 + state), table)
    from_records = monthly.regional_component if monthly else None
    regional = from_records or run.config.excess.regional_component
    if regional is None:
        raise run.error("excess.regional_component", "is missing. Add it; 0 will do where there is no region.")
    regional = put("regional_excess_component", regional)
    return Smoothing(put("excess_multiplier", r3((1 + state) * (1 + regional))), table)


def _long_term_ratios(exhibit: Exhibit, kind: str, table: Table) -> Row:
    """Fills in each year's loss ratios, and returns the row of their totals."""
    for record in consecutive_years(table.records):
        row = exhibit.row(*record.key)
        premium = row.put("earned_premium", record["earned_premium"])
        incurred = row.put("incurred_losses", record["incurred_losses"])
        normal = row.put("normal_losses", record["normal_losses"])
        if normal.value > incurred.value:
            raise record.error("normal_losses", "is more than incurred_losses.")
        row.put("normal_ratio", r3(normal / premium))
        excess = (incurred - normal) / premium
        state = row.put("state_excess_ratio", _state_excess(record) if kind == "ec" else r3(excess), _EXCESS_RATIO)
        if kind == "ec":
            row.put("regional_excess_ratio", greater(r3(excess - state), 0), _EXCESS_RATIO)
    rows = list(exhibit.rows.values())
    ratios = [name for name in exhibit.columns if name.endswith("_ratio")]
    return exhibit.row("total", total=True).put_all({name: total(row[name] for row in rows) for name in ratios})


def _state_excess(record: Record) -> Figure:
    """The state excess ratio as published. It may be blank only in a year with no excess."""
    excess = record["incurred_losses"].value - record["normal_losses"].value
    if "state_excess_ratio" not in record.figures and excess / record["earned_premium"].value < 0.0005:
        return constant(0)
    return record["state_excess_ratio"]
