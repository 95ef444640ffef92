"""Table C11: loss adjustment expense ratios, beside the loads that were selected."""

from isofile.bop.config import BopConfig
from isofile.bop.coverages import PROPERTY_TYPES
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.figure import Figure
from isofile.figures.formats import PERCENT, WHOLE
from isofile.figures.layout import Column, numbered
from isofile.reading.tables.table import Table, consecutive_years

_YEAR = ("year", "Year")


@stage("expenses", "Loss adjustment expense (C11)")
def expenses(run: Run[BopConfig]) -> dict[str, Figure]:
    """The selected load, by type of loss."""
    config = run.config
    has_property, has_liability = "property" in config.groups, config.groups != ["property"]
    for name, show, applies in (
        ("fire_allied", _fire_and_allied, has_property),
        ("burglary", _burglary, has_property),
        ("liability", _liability, has_liability),
    ):
        if applies and (table := run.optional_table(f"tables.{name}_expenses")):
            show(run, table)
    kinds = [*["liability"] * has_liability, *PROPERTY_TYPES * has_property]
    selected = {kind: config.expense_factors[kind] for kind in kinds if kind in config.expense_factors}
    if selected:
        exhibit = run.exhibit(
            "C11_selected-factors",
            "Selected loss adjustment expense factors",
            [("loss_type", "Type of loss")],
            [Column("factor", "Factor")],
            "The liability factor loads unallocated expense only, since allocated expense is in the losses.",
        )
        for kind, factor in selected.items():
            exhibit.row(kind).put("factor", factor)
    return selected


def _fire_and_allied(run: Run[BopConfig], table: Table) -> None:
    amounts = [
        Column(f"{prefix}{item}", f"{writer} {words}", WHOLE)
        for item, words in (("losses", "losses"), ("lae", "expense"))
        for prefix, writer in (("agency_", "Agency"), ("direct_", "Direct"), ("", "All"))
    ]
    exhibit = run.exhibit(
        "C11-1_fire-allied-lae",
        "Fire and allied lines: loss adjustment expense",
        [("line", "Line"), _YEAR],
        numbered(*amounts, Column("lae_pct", "Expense ratio", PERCENT)),
        "(7) = (6) / (3).",
    )
    for line in ("fire", "allied"):
        for record in consecutive_years(table.where("line", line)):
            row = exhibit.row(*record.key).put_all(record.figures)
            losses = row.put("losses", row["agency_losses"] + row["direct_losses"])
            row.put("lae_pct", row.put("lae", row["agency_lae"] + row["direct_lae"]) / losses)


def _burglary(run: Run[BopConfig], table: Table) -> None:
    columns = numbered(
        Column("losses", "Losses", WHOLE), Column("lae", "Expense", WHOLE), Column("lae_pct", "Expense ratio", PERCENT)
    )
    exhibit = run.exhibit(
        "C11-2_burglary-lae", "Burglary: loss adjustment expense", [_YEAR], columns, "(3) = (2) / (1)."
    )
    for record in consecutive_years(table.records):
        exhibit.row(*record.key).put_all(record.figures).put("lae_pct", record["lae"] / record["losses"])


def _liability(run: Run[BopConfig], table: Table) -> None:
    exhibit = run.exhibit(
        "C11-3_liability-ulae",
        "Liability: unallocated loss adjustment expense",
        [_YEAR],
        numbered(
            Column("losses", "Losses", WHOLE),
            Column("alae", "Allocated expense", WHOLE),
            Column("ulae", "Unallocated expense", WHOLE),
            Column("ulae_pct", "Unallocated ratio", PERCENT),
        ),
        "(4) = (3) / ((1) + (2)).",
    )
    for record in consecutive_years(table.records):
        row = exhibit.row(*record.key)
        if list(record.figures) == ["ulae_pct"]:
            row.put_all(record.figures)
        else:
            row.put_all({name: record[name] for name in ("losses", "alae", "ulae")})
            row.put("ulae_pct", row["ulae"] / (row["losses"] + row["alae"]))
