"""Table C9: exposure trend factors, which bring amounts of insurance, sales and payroll to prospective level."""

from itertools import pairwise

from isofile.bop.config import BopConfig
from isofile.bop.coverages import EXPOSURE_BASE, GROUPS
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import PERCENT
from isofile.figures.functions import months_between, r3
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.credibility import blend
from isofile.methods.trend import projected
from isofile.reading.configs.schema import day_of
from isofile.reading.tables.table import Table

EXPOSURE_TREND = Layout(
    "C9_exposure-trend",
    "Exposure trend factors",
    [("coverage", "Exposure"), ("year", "Year")],
    numbered(
        Column("annual_increase_pct", "Annual increase", PERCENT),
        Column("calendar_factor", "Calendar year factor"),
        Column("fiscal_factor", "Fiscal year factor"),
        Column("projection_factor", "Projection factor"),
        Column("exposure_trend_factor", "Exposure trend factor"),
    ),
    [
        "(2) compounds the later years' increases. (3) weights two calendar years by the months that the fiscal year "
        "takes from each. (4) runs from the midpoint of the latest year to the average date of writing. (5) = (3) × "
        "(4); for sales and payroll it is (1) compounded from the midpoint of each year."
    ],
)


@stage("exposure-trend", "Exposure trend (C9)")
def exposure_trend(run: Run[BopConfig]) -> dict[str, dict[str, Figure]]:
    """The factors, by exposure base and accident year."""
    config, dates = run.config, run.config.dates
    increases = run.optional_table("tables.exposure_increases")
    used = {EXPOSURE_BASE[coverage] for coverage in config.reviewed}
    bases = [base for base in EXPOSURE_BASE if base in used and (increases or base not in GROUPS["property"])]
    if not bases:
        return {}
    exhibit = run.open(EXPOSURE_TREND)
    months = months_between(dates.experience_ending, dates.effective) + 6 + dates.months_to_average_writing
    months.named("Months from the midpoint of the latest year to the average writing")
    factors: dict[str, dict[str, Figure]] = {}
    for base in bases:
        if increases and base in GROUPS["property"]:
            factors[base] = _amount_of_insurance(config, exhibit, base, increases, months)
        else:
            factors[base] = _constant_trend(config, exhibit, base, months)
    return factors


def _constant_trend(config: BopConfig, exhibit: Exhibit, base: str, months: Figure) -> dict[str, Figure]:
    """For sales and payroll: the selected annual change, compounded from the midpoint of each year."""
    factors, years = {}, config.years
    for number, year in enumerate(years, 1):
        years_back = len(years) - number
        row = exhibit.row(base, year[:4])
        change = row.put("annual_increase_pct", config.exposure_trend_pct[base])
        factor = r3(projected(1 + change, months + 12 * years_back if years_back else months))
        factors[year] = row.put("exposure_trend_factor", factor)
    return factors


def _amount_of_insurance(
    config: BopConfig, exhibit: Exhibit, base: str, table: Table, months: Figure
) -> dict[str, Figure]:
    """For buildings and contents: each year's actual increase, and then the selected change."""
    end = day_of(config.dates.experience_ending)
    years = [str(year) for year in range(end.year - len(config.years), end.year + 1)]
    rows = [exhibit.row(base, year) for year in years]
    table.rows((year,) for year in years[1:])
    for year, row in zip(years, rows, strict=True):
        if record := table.get(year):  # the first year's increase is shown, but no factor needs it
            row.put("annual_increase_pct", record[f"{base}_pct"])
    calendar = rows[-1].put("calendar_factor", constant(1))
    for later, row in pairwise(reversed(rows)):
        calendar = row.put("calendar_factor", r3(calendar * (1 + later["annual_increase_pct"])))
    factors = {}
    for year, (before, row) in zip(config.years, pairwise(rows), strict=True):
        fiscal = r3(blend(row["calendar_factor"], before["calendar_factor"], constant(end.month / 12)))
        projection = row.put("projection_factor", r3(projected(1 + config.exposure_trend_pct[base], months)))
        fiscal = row.put("fiscal_factor", fiscal)
        factors[year] = row.put("exposure_trend_factor", r3(fiscal * projection))
    return factors
