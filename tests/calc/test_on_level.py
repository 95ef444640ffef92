"""`calc on-level`, against policies that are written and earned day by day."""

import random
from datetime import date

import numpy as np
import pandas as pd
import pytest
from support import cli, parse_csv, refusal, write, write_rows


def simulated_level(changes, year_end, months, basis):
    """One policy is written each day, and earns evenly over its term."""
    days = pd.date_range("2008-01-01", "2020-12-31")
    by_writing, by_earning = np.ones(len(days)), np.ones(len(days))
    for day, change, applies_to in changes:
        (by_earning if applies_to == "in_force" else by_writing)[days >= pd.Timestamp(day)] *= 1 + change / 100
    in_year = (days > year_end - pd.DateOffset(years=1)) & (days <= year_end)
    ends = days.searchsorted(days + pd.DateOffset(months=months))
    counts = in_year if basis == "calendar" else np.ones(len(days))
    premium, exposure = (np.concatenate([[0], np.cumsum(level * counts)]) for level in (by_earning, 1))
    starts = np.flatnonzero(in_year if basis == "policy" else ends < len(days))
    terms = ends[starts] - starts
    earned = by_writing[starts] * (premium[ends[starts]] - premium[starts]) / terms
    return earned.sum() / ((exposure[ends[starts]] - exposure[starts]) / terms).sum()


@pytest.mark.parametrize("seed", range(12))
def test_the_factors_agree_with_a_simulation_of_daily_policies(seed):
    dice = random.Random(seed)
    months, basis, last_month = (
        dice.choice([3, 6, 12, 24]),
        dice.choice(["calendar", "policy"]),
        dice.choice([6, 9, 12]),
    )
    days = [
        date.fromordinal(day)
        for day in dice.sample(range(date(2011, 1, 1).toordinal(), date(2016, 6, 1).toordinal()), 6)
    ]
    changes = [(day, dice.randint(-120, 150) / 10, dice.choice(["renewals", "", "in_force"])) for day in days]
    file = write_rows("changes.csv", "effective,change_pct,applies_to", changes)
    options = ["--years", "2012-2015", "--policy-months", months, "--basis", basis, "--year-end", last_month, "--csv"]
    rows = parse_csv(cli("calc", "on-level", file, *options).stdout)
    assert [row["year"] for row in rows] == ["2012", "2013", "2014", "2015"]
    current = np.prod([1 + change / 100 for _, change, _ in changes])
    for row in rows:
        level = simulated_level(
            changes, pd.Timestamp(int(row["year"]), last_month, 1) + pd.offsets.MonthEnd(), months, basis
        )
        # A month is a twelfth of a year here, and 28 to 31 days there: two days at most, of a change of 15% at most.
        assert float(row["average_level"]) == pytest.approx(level, rel=0.15 * 2 / 365)
        assert float(row["factor"]) == pytest.approx(current / float(row["average_level"]))


def test_a_change_in_the_middle_of_a_year():
    file = write("changes.csv", "Effective Date,Rate Change\n7/1/2016,5%\n")
    assert cli("calc", "on-level", file, "--years", "2016", "--csv").stdout.startswith(
        "year,average_level,factor\n2016,1.00625,"
    )
    assert "2016,1.025," in cli("calc", "on-level", file, "--years", "2016", "--in-force", "--csv").stdout


def test_two_histories_in_one_file_are_not_mixed_quietly():
    file = write("changes.csv", "line,effective,change_pct\nGL,2016-07-01,5\nBOP,2016-07-01,2\n")
    assert "--where" in refusal("calc", "on-level", file, "--years", "2016")
    assert "2016,1.0025," in cli("calc", "on-level", file, "--years", "2016", "--where", "line=BOP", "--csv").stdout
