"""Oregon's filing, with a few synthetic records in place of its experience."""

from small_book import run_once
from support import Copy, figure, write, write_rows

YEARS = range(2013, 2018)
LATEST = "2017-09-30"
MONTHS = 35  # from 2017-04-01 to the average accident on 2020-03-01
FIRE_TREND = 1.036 * 1.048 * 1.022 ** (MONTHS / 12)
COVERAGES = ["buildings", "contents", "lessors", "occupants", "sales", "payroll"]
PREMIUMS = "state,territory,coverage,effective,expiration,exposure,risks,construction"
LOSSES = "state,territory,coverage,occurrence,accident_date,loss_type,loss,alae,deductible"
IN_FORCE = [
    ("OR", each, coverage, "2012-10-01", "2017-10-01", 10_000_000, 100, "masonry")
    for each in (701, 702)
    for coverage in COVERAGES
]
SMALL = [
    ("OR", each, coverage, f"S{each}{coverage}{kind}", "2013-01-01", kind, 4000, "", "")
    for each in (701, 702)
    for coverage in COVERAGES
    for kind in (["aop", "wind_hail"] if coverage in COVERAGES[:2] else [""])
]


class Book(Copy):
    """Oregon's factors and selections, applied to records."""

    def __init__(self, premiums=(), losses=(), extra=""):
        super().__init__("bop")
        for name in ("latest_loss_costs", "experience", "margins", "losses_by_type", "credibility", "wind_hail"):
            self.set(f"  {name}: {name.replace('_', '-')}.csv", "")
        write_rows(self.inputs / "premiums.csv", PREMIUMS, [*IN_FORCE, *premiums])
        write_rows(self.inputs / "losses.csv", LOSSES, [*SMALL, *losses])
        factors = [("buildings", "construction", "frame", 1.25), ("buildings", "construction", "masonry", 1)]
        write_rows(self.inputs / "factors.csv", "coverage,variable,level,factor", factors)
        block = f"""  rating_factors: factors.csv
records:
  premiums: premiums.csv
  losses: losses.csv
  state_code: OR
  evaluated: 2017-12-31
  excess_factors: {{fire: 1.425, burglary: 1.07, lessors_occupants: 1.9, sales: 1.6, payroll: 2.0}}
  {extra}
"""
        write(self.config, self.config.read_text() + block)

    def run(self, settings=None, stage=None):
        self.result = run_once(self.config, settings, stage=stage)
        return self

    def at(self, table, *key_and_column):
        return figure(self.result, table, *key_and_column, rounded=False)

    def losses(self, coverage, kind, column, year=LATEST):
        return self.at("R3", coverage, kind, "701", year, column)


def loss(coverage, kind, amount, occurrence="A", alae="", deductible="", day="2017-03-01", state="OR"):
    return state, 701, coverage, occurrence, day, kind, amount, alae, deductible


def normal_fire(x, b, c):
    """The formula as the filing prints it."""
    return b * (1 - ((b - c) ** 2 / b) / (x - (2 * c - b))) if x > c else x
