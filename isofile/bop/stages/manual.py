"""The revised manual pages."""

from isofile.bop import supplied
from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING
from isofile.bop.present_loss_costs import territories
from isofile.bop.stages.loss_costs import loss_costs
from isofile.bop.stages.wind_hail import wind_hail
from isofile.engine.config import UNCHANGED_PAGE
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.functions import r3
from isofile.figures.layout import Column, Layout

_TERRITORY = ("territory", "Territory")
BASE = Layout(
    "manual_base-loss-costs",
    "Revised base loss costs",
    [_TERRITORY],
    [Column(name, WORDING[name]) for name in ("buildings", "contents", "occupants", "sales", "payroll", "lessors")],
    ["Per $100 of insurance; sales and payroll are per $1,000."],
)
CREDITS = Layout(
    "manual_wind-hail-credits",
    "Windstorm or hail exclusion credits",
    [_TERRITORY, ("coverage", "Coverage")],
    [Column("credit", "Credit")],
    ["The credit is subtracted from the base loss cost when wind and hail are excluded."],
)
YARDS = Layout(
    "manual_permanent-yards",
    "Permanent yards",
    [_TERRITORY, ("protection_class", "Protection class")],
    [Column("loss_cost", "Per $100")],
    [UNCHANGED_PAGE],
)
EMPLOYMENT_PRACTICES = Layout(
    "manual_employment-practices",
    "Employment-related practices liability",
    [("employees", "Employees")],
    [
        Column("mercantile_restaurant", "Mercantile, restaurant"),
        Column("wholesale", "Wholesale"),
        Column("all_other", "All other"),
    ],
    [f"Loss cost per employee. {UNCHANGED_PAGE}"],
)


@stage("manual", "Manual pages")
def manual_pages(run: Run[BopConfig]) -> None:
    revised, shares = run.result(loss_costs), run.result(wind_hail)
    page = run.open(BASE, [column for column in BASE.columns if column.name in run.config.coverages])
    for territory in territories(run):
        page.row(territory)
    if any(run.config.territories_without.values()):
        page.notes.append("A blank means that the coverage has no loss cost in that territory.")
    for (coverage, territory), loss_cost in revised.items():
        page.row(territory).put(coverage, loss_cost.revised)
        page.present[(territory,), coverage] = loss_cost.present
    if shares:
        page = run.open(CREDITS)
        page.wording = {**page.wording, "coverage:contents": "Business personal property"}
        for territory in territories(run):
            for coverage, share in shares.items():
                if cost := revised.get((coverage, territory)):
                    page.row(territory, coverage).put("credit", r3(share * cost.revised))
    run.pass_through(YARDS, supplied.permanent_yards(run))
    run.pass_through(EMPLOYMENT_PRACTICES, run.optional_table("tables.employment_practices") or ())
