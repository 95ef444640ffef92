"""Cells built from synthetic reported experience give what the same cells give when they are adjusted in pandas."""

import random
from itertools import product

import pandas as pd
import pytest
from support import cli, refusal, write

import isofile

PMFS = {"10": 1.0, "31": 0.9, "32": 1.1}
ON_LEVEL = {2015: 1.1, 2016: 1.1 / (1 + 0.1 / 8), 2017: 1.1 / (1 + 0.1 * 7 / 8)}
"""For one change of 10%, on July 1, 2016."""
FACTORS = pd.DataFrame(
    {
        "year": [2015, 2016, 2017],
        "multiplier": [1.5, 1.52, 1.55],
        "package_factor": [0.9, 0.9, 0.95],
        "premium_trend": [1.09, 1.06, 1.03],
        "loss_trend": [1.15, 1.1, 1.05],
        "development": [1.0, 1.02, 1.2],
        "lae": 1.105,
    }
)
REPORTED = "reported_cells: reported.csv, yearly_factors: factors.csv, loss_cost_changes: changes.csv"
TWO_WAY = "fit: bailey, credibility: loss-costs, variables: {top: {k: 90000}, category: {k: 90000}}"
ONE_WAY = "fit: one-way, credibility: loss-costs, variables: {top: {k: 90000}}"


def filing(name, method, tables):
    write("implicit.csv", "top,coverage,loss_costs,current_ipmf\n31,fire,5000,0.9\n32,fire,4000,1.1\n")
    write("current.csv", "top,property\n31,0.9\n32,1.0\n")
    write("changes.csv", "effective,change_pct\n2016-07-01,10\n")
    FACTORS.to_csv("factors.csv", index=False)
    return write(
        f"{name}.yaml",
        "review: cpp\nstate: Synthetic\nfiling: S-1\ninputs: .\n"
        "types_of_policy: {31: {name: Motel}, 32: {name: Shop}}\n"
        "tables: {implicit_pmfs: implicit.csv, current_pmfs: current.csv}\n"
        f"coverages: {{fire: {{name: Fire, side: property, analysis: {{{method}, {tables}}}}}}}\n",
    )


def reported_and_adjusted(categories):
    dice = random.Random(4)
    rows = [
        (*key, dice.randint(20_000, 90_000), dice.randint(15_000, 45_000), dice.randint(85, 105) / 100)
        for key in product(PMFS, categories, ON_LEVEL)
    ]
    reported = pd.DataFrame(rows, columns=["top", "category", "year", "premium", "losses", "rate_modification"])
    reported.drop(columns=[] if categories[1:] else "category").to_csv("reported.csv", index=False)
    cells = reported.merge(FACTORS)
    monoline = cells.premium * cells.year.map(ON_LEVEL) / cells.rate_modification / cells.multiplier
    monoline /= cells.package_factor.where(cells.top != "10", 1)
    cells["loss_costs"] = monoline * cells.premium_trend * cells.top.map(PMFS)
    cells["losses"] *= cells.development * cells.loss_trend * cells.lae
    return cells


def test_cells_by_year():
    cells = reported_and_adjusted(["A", "B"])
    cells[["top", "category", "year", "loss_costs", "losses"]].to_csv("yearly.csv", index=False)
    built, given = (
        isofile.run(filing(*words)) for words in (("a", TWO_WAY, REPORTED), ("b", TWO_WAY, "yearly_cells: yearly.csv"))
    )
    shown = built.table("B_fire-adjusted", rounded=False)
    assert list(shown.loss_costs) == pytest.approx(list(cells.sort_values(["top", "category", "year"]).loss_costs))
    for name in given:
        assert built[name].equals(given[name]), name
    cli("cpp", "sensitivity", "a.yaml")


def test_a_one_way_analysis():
    cells = reported_and_adjusted(["A"])
    totals = cells.groupby("top")[["loss_costs", "losses"]].sum()
    pd.DataFrame(
        {
            "latest_loss_costs": cells[cells.year == 2017].set_index("top").loss_costs,
            "experience_ratio": totals.losses / totals.loss_costs,
            "ten_year_loss_costs": totals.loss_costs,
        }
    ).to_csv("cells.csv")
    built, given = (
        isofile.run(filing(*words)) for words in (("a", ONE_WAY, REPORTED), ("b", ONE_WAY, "cells: cells.csv"))
    )
    assert built["02_revised-pmfs"].equals(given["02_revised-pmfs"])


def test_a_factor_that_is_left_out_is_never_assumed_quietly():
    reported_and_adjusted(["A", "B"])
    config = filing("a", TWO_WAY, REPORTED)
    FACTORS.drop(columns="lae").to_csv("factors.csv", index=False)
    assert "no lae is given, so 1.000 is assumed" in cli("cpp", "run", config).stderr
    FACTORS.drop(columns="multiplier").to_csv("factors.csv", index=False)
    assert "column multiplier: is needed" in refusal("cpp", "run", config)
    FACTORS[:2].to_csv("factors.csv", index=False)
    assert "has no row in factors.csv" in refusal("cpp", "run", config)
