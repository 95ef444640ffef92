"""The revised manual pages."""

from isofile.bop.config import BopConfig
from isofile.bop.present import refuse_other_territories, territories
from isofile.bop.stages.loss_costs import loss_costs
from isofile.bop.stages.wind_hail import wind_hail
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.functions import r3
from isofile.figures.layout import Column

_TERRITORY = ("territory", "Territory")
_BASE_COLUMNS = [
    Column("buildings", "Buildings"),
    Column("contents", "Contents"),
    Column("occupants", "Occupants"),
    Column("sales", "Sales"),
    Column("payroll", "Payroll"),
    Column("lessors", "Lessors"),
]
_UNCHANGED = "This review does not change this page."


@stage("manual", "Manual pages")
def manual_pages(run: Run[BopConfig]) -> None:
    revised, shares, names = run.result(loss_costs), run.result(wind_hail), territories(run)
    page = run.exhibit(
        "manual_base-loss-costs",
        "Revised base loss costs",
        [_TERRITORY],
        [column for column in _BASE_COLUMNS if column.name in run.config.coverages],
        "Per $100 of insurance; sales and payroll are per $1,000.",
    )
    for (coverage, territory), loss_cost in revised.items():
        page.row(territory).put(coverage, loss_cost.revised)
        page.present[(territory,), coverage] = loss_cost.present
    if shares:
        page = run.exhibit(
            "manual_wind-hail-credits",
            "Windstorm or hail exclusion credits",
            [_TERRITORY, ("coverage", "Coverage")],
            [Column("credit", "Credit")],
            "Subtracted from the base loss cost when wind and hail are excluded.",
        )
        for territory in names:
            for coverage, share in shares.items():
                page.row(territory, coverage).put("credit", r3(share * revised[coverage, territory].revised))
    _unchanged_pages(run, names)


def _unchanged_pages(run: Run[BopConfig], names: list[str]) -> None:
    if table := run.optional_table("tables.permanent_yards"):
        refuse_other_territories(run, table, table)
        keys, columns = [_TERRITORY, ("protection_class", "Protection class")], [Column("loss_cost", "Per $100")]
        page = run.exhibit("manual_permanent-yards", "Permanent yards", keys, columns, _UNCHANGED)
        for record in table.rows((name, each) for name in names for each in table.levels("protection_class")):
            page.row(*record.key).put_all(record.figures)
    if table := run.optional_table("tables.employment_practices"):
        page = run.exhibit(
            "manual_employment-practices",
            "Employment-related practices liability",
            [("employees", "Employees")],
            [
                Column("mercantile_restaurant", "Mercantile, restaurant"),
                Column("wholesale", "Wholesale"),
                Column("all_other", "All other"),
            ],
            f"Loss cost per employee. {_UNCHANGED}",
        )
        for record in table:
            page.row(*record.key).put_all(record.figures)
