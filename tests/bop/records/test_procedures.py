"""Each raw-record procedure, against cases worked out here. All the records are synthetic."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from oregon_book import (
    FIRE_TREND,
    LATEST,
    LOSSES,
    MONTHS,
    PREMIUMS,
    SMALL,
    YEARS,
    Book,
    loss,
    normal_fire,
)
from support import half_up, write_rows


def test_premiums_are_earned_rated_and_trended():
    written = ("OR", 701, "buildings", "2016-07-01", "2017-07-01", 2_000_000, 1, "frame")
    cancelled = ("OR", 701, "buildings", "2017-04-01", "2017-07-01", -2_000_000, -1, "frame")
    book = Book([written, cancelled]).run(stage="credibility")
    for year, share, trend in (("2016-09-30", 92 / 366, 1.075), (LATEST, 182 / 365, 1.054)):
        assert book.at("R1", "buildings", "701", year, "loss_costs") == pytest.approx(
            (100_000 + 20_000 * 1.25 * share) * 0.168 * trend
        )
        assert book.at("R1", "buildings", "701", year, "earned_risks") == pytest.approx(100 + share)
    assert book.at("R1", "payroll", "702", LATEST, "loss_costs") == pytest.approx(10_000 * 9.774 * 1.069)
    assert book.at("R1", "lessors", "702", LATEST, "loss_costs") == pytest.approx(100_000 * 0.013 * 1.046)
    assert book.at("C10", "earned_risks", "sales") == pytest.approx(1000)


def test_earning_agrees_with_counting_days():
    random, days = np.random.default_rng(3), np.zeros(5)
    starts = [date(2011, 1, 1) + timedelta(days=int(each)) for each in random.integers(0, 2800, 150)] + [
        date(2014, 10, 1),
        date(2014, 9, 30),
    ]
    terms = [(start, start + timedelta(days=int(random.choice([0, 1, 182, 365, 1096])))) for start in starts]
    for start, end in terms:
        for day in pd.date_range(start, end - timedelta(days=1)):
            if 0 <= (at := day.year + (day.month > 9) - 2013) < 5:
                days[at] += 1
    book = Book([("OR", 702, "sales", *term, 1000, 1, "") for term in terms]).run(stage="premium-records")
    earned = [book.at("R1", "sales", "702", f"{year}-09-30", "earned_risks") - 100 for year in YEARS]
    assert earned == pytest.approx(days / [365, 365, 365, 366, 365])


def test_a_claim_is_netted_and_trended_with_its_deductible():
    rows = [loss("buildings", "fire", 10_000, deductible=1000), loss("buildings", "fire", -2000, deductible=1000)]
    rows += [loss("buildings", "fire", 100, "tiny", deductible=0), loss("buildings", "fire", 3000, "base")]
    rows += [loss("buildings", "fire", amount, "closed", deductible=5000) for amount in (700, -700)]
    book = Book(losses=rows).run(stage="loss-records")
    trended = 9000 * FIRE_TREND - 500 + 3500 * FIRE_TREND - 500
    assert book.losses("buildings", "fire", "trended") == pytest.approx(trended)
    assert book.losses("buildings", "fire", "adjusted") == pytest.approx(
        trended * 1.425 * (0.981 / 1.022) ** (MONTHS / 12) * 1.1
    )


def test_a_large_fire_is_split_by_occurrence_at_prospective_cost_level():
    assert normal_fire(100_000, 250_000, 50_000) == pytest.approx(90_000)
    book = Book(
        losses=[
            loss("buildings", "fire", 400_000),
            loss("contents", "fire", 60_000),
            loss("contents", "fire", 60_000, "B"),
        ]
    ).run(stage="loss-records")
    level = 1.212 * 1.048 * 1.022 ** (140 / 12)
    stock_trend = 1.019 * 1.025 * 1.031 ** (MONTHS / 12)
    building = 400_000 / 460_000 * (460_500 * FIRE_TREND - 500)
    stock, alone = 60_000 / 460_000 * (460_500 * stock_trend - 500), 60_500 * stock_trend - 500
    share = normal_fire(building + stock, 250_000 * level, 50_000 * level) / (building + stock)
    assert book.at("R2_large-loss-limits", "fire_breakpoint", "prospective") == pytest.approx(50_000 * level)
    assert book.losses("buildings", "fire", "normal") == pytest.approx(building * share)
    assert book.losses("contents", "fire", "normal") == pytest.approx(stock * share + alone)


def test_burglary_has_a_cutoff_and_counts_with_contents():
    book = Book(losses=[loss("contents", "burglary", 500_000), loss("buildings", "burglary", 1000, "B")]).run(
        stage="expected-ratios"
    )
    load = 1.07 * 0.96 ** (MONTHS / 12) * 1.21
    large, small = 20_000 * 1.04 ** (368 / 12) * load, (1500 * 1.04 ** (MONTHS / 12) - 500) * load
    assert book.losses("contents", "burglary", "adjusted") == pytest.approx(large)
    assert book.at("B3_property-loss-trend", "burglary", "contents_losses") == pytest.approx(large + small)


def test_liability_is_limited_split_developed_and_loaded():
    rows = [loss("lessors", "", 250_000, alae=10_000), loss("lessors", "", 200_000, alae=30_000)]
    rows += [
        loss("lessors", "", 30_000, "B", 5000),
        loss("lessors", "", -1000, "B"),
        loss("sales", "", 9000, day="2015-09-30"),
    ]
    book = Book(losses=rows).run(stage="loss-records")
    assert book.losses("lessors", "liability", "limited") == pytest.approx(340_000 + 34_000)
    assert book.losses("lessors", "liability", "adjusted") == pytest.approx(
        84_000 * 1.9 * (1.075 * 0.955) ** (MONTHS / 12) * 1.860 * 1.085
    )
    assert book.losses("sales", "liability", "adjusted", "2015-09-30") == pytest.approx(
        9000 * 1.6 * (1.085 * 0.975) ** (59 / 12) * 1.073 * 1.085
    )


def test_wind_takes_the_years_normal_share_and_gives_the_credit():
    book = Book(losses=[loss("buildings", "wind_hail", 9500), loss("buildings", "ec", 9500, "B")])
    book.run({"coverages": ["buildings", "contents"], "overrides": []})
    adjusted = (10_000 * 1.036 * 1.048 * 1.025 ** (MONTHS / 12) - 500) * 785_834 / 2_541_754 * 1.641 * 1.125
    assert book.losses("buildings", "wind_hail", "adjusted") == pytest.approx(adjusted)
    assert book.at("B1-1_property-experience", LATEST, "ec_ratio") == half_up(
        2 * adjusted / (100_000 * (0.289 * 1.054 + 0.425 * 1.046))
    )
    earlier = 2 * (4500 * 1.148 * 1.048 * 1.025 ** (83 / 12) - 500) * 1.641 * 1.125
    assert book.at("D", "buildings", "wind_hail_losses") == pytest.approx(adjusted + earlier)


def test_excess_and_severity_factors_from_multistate_records():
    book = Book(extra="multistate_losses: all.csv")
    rows = [loss("buildings", "fire", 2_000_000, state="WA"), loss("buildings", "fire", 19_500, state="ID")]
    rows += [loss("sales", "", amount, f"X{amount}", state="WA") for amount in (10_000, 20_000, 500_000)]
    write_rows(book.inputs / "all.csv", LOSSES, [*rows, loss("lessors", "", 1), loss("payroll", "", 1)])
    book.set("fire: 1.425, ", "")
    book.set("sales: 1.6, ", "")
    book.run(stage="credibility")
    level, fires = 1.212 * 1.048 * 1.022 ** (140 / 12), np.array([2_000_500, 20_000]) * FIRE_TREND - 500
    normal = np.array([normal_fire(each, 250_000 * level, 50_000 * level) for each in fires])
    assert book.at("R2_excess-factors", "fire", "all", "factor") == half_up(fires.sum() / normal.sum())
    assert book.at("R2_excess-factors", "sales", LATEST, "factor") == 330_000 / 80_000
    for group, sizes in (("property", normal), ("sales", np.array([10_000, 20_000, 50_000]))):
        assert book.at("C10", "severity_factor", group) == half_up(1 + sizes.var() / sizes.mean() ** 2)


def test_the_monthly_procedure_and_the_region():
    book = Book(extra="monthly: monthly.csv")
    months = pd.date_range("2012-10-01", periods=60, freq="MS").date
    ec = {"OR": [100] * 59 + [6100], "WA": [300] * 5 + [42_300] + [300] * 54}
    aop = [200] * 30 + [3200] + [200] * 29
    premium = {"OR": 1000, "WA": 4000}
    write_rows(
        book.inputs / "monthly.csv",
        "state,month,earned_premium,total_losses,ec_losses,aop_losses",
        [
            (state, month, premium[state], 1000 * (1 if state == "OR" else 4), ec[state][at], aop[at])
            for state in ec
            for at, month in enumerate(months)
        ],
    )
    book.run(stage="excess")
    # EC is a fifth of Oregon's losses, so a month's premium is 200, and the storm's loss ratio is 30.5.
    state = 200 * 20 * 28.5 / 48.5
    assert book.at("C2-4_ec-excess-history", LATEST, "normal_losses") == pytest.approx(1100 + 400)
    assert book.at("C2-4_ec-excess-history", LATEST, "state_excess_ratio") == half_up(state / 2400)
    # In Washington it is a quarter: 1,000 a month, and a ratio of 42.3.
    regional = np.array([(5700 - state) / 2400, (40_300 - 1000 * 20 * 40.3 / 60.3) / 12_000])
    component = half_up(regional @ [2400, 12_000] / ((5 - regional) @ [2400, 12_000]))
    own = half_up(half_up(state / 2400) / (4 * 0.5 + 0.625))
    assert book.at("C2-4_ec-excess-multiplier", "excess_multiplier", "value") == half_up((1 + own) * (1 + component))
    assert book.at("C3-4_aop-excess-multiplier", "excess_multiplier", "value") == 1 + half_up(0.9 / (4 * 0.8 + 0.9))


def test_the_reconciliation_accounts_for_every_record():
    rows = [
        loss("buildings", "fire", 111, state="WA"),
        loss("Glass", "aop", 222),
        loss("sales", "", 333, day="2017-10-01"),
    ]
    rows += [
        loss("sales", "", 400_000, "big"),
        loss("contents", "aop", -50, "recovery"),
        loss("contents", "fire", 900, "F", alae=70),
    ]
    book = Book([("OR", 701, "sales", "2011-10-01", "2012-10-01", 5, 1, "")], rows).run(stage="indications")
    counts = book.result["R4_record-counts"].set_index(["file", "outcome"]).records
    assert dict(counts["losses"]) == {
        "used": len(SMALL) + 3,
        "other_state": 1,
        "excluded_coverage": 1,
        "group_not_from_records": 0,
        "outside_period": 1,
        "total": len(SMALL) + 6,
    }
    assert counts["premiums", "outside_period"] == 1
    steps = book.result.table("R4_loss-reconciliation", rounded=False).set_index("step").total
    assert list(steps[:5]) == [4000 * len(SMALL) + 401_586, -111, -222, 0, -333]
    assert (steps["property_expense"], steps["limits"]) == pytest.approx((-70, -100_000 + 50))
    in_b1 = sum(
        book.result.table(name, rounded=False).losses.sum() for name in book.result if name.endswith("-experience")
    )
    assert steps.drop(["reported", "adjusted"]).sum() == pytest.approx(steps["adjusted"]) == pytest.approx(in_b1)


def test_with_records_a_selection_moves_the_indication():
    book = Book(losses=[loss("sales", "", 9000)])
    fully_credible = {"coverages": ["sales"], "credibility.selected_standards.sales": 1}
    settings = {}, {"trend.sales.severity_pct": 15}, {"development.tail": 1.2}, {"expense_factors.liability": 1.3}
    before, *after = (
        book.run(fully_credible | each, "level-changes").at("A1", "sales", "indicated_pct") for each in settings
    )
    assert min(after) > before + 5


def test_records_with_a_known_true_change_recover_it():
    """Losses are drawn at prospective level, and then taken back to what would have been reported."""
    random, book = np.random.default_rng(5), Book()
    truth = {"701": 1.30, "702": 1.05}
    write_rows(
        book.inputs / "premiums.csv",
        PREMIUMS,
        [("OR", each, "occupants", "2012-10-01", "2017-10-01", 4e10, 200_000, "") for each in truth],
    )
    rows, volumes = [], {}
    for territory, present in (("701", 0.075), ("702", 0.066)):
        for year, exposure_trend, development in zip(
            YEARS, (1.128, 1.106, 1.084, 1.065, 1.046), (1.012, 1.032, 1.110, 1.378, 1.860), strict=True
        ):
            volumes[territory] = 4e8 * present * exposure_trend
            years = (MONTHS + 12 * (2017 - year)) / 12
            count = random.poisson(volumes[territory] * truth[territory] / 1.085 / 3000 / 0.955**years / development)
            sizes = random.gamma(4, 750, count) / 1.075**years
            rows += [
                ("OR", territory, "occupants", at, f"{year}-02-0{territory[2]}", "", f"{size:.2f}", "", "")
                for at, size in enumerate(sizes)
            ]
    write_rows(book.inputs / "losses.csv", LOSSES, rows)
    book.run({"coverages": ["occupants"], "records.excess_factors.lessors_occupants": 1, "overrides": []})
    statewide = sum(truth[each] * volumes[each] for each in truth) / sum(volumes.values())
    assert book.at("A1", "total", "indicated_pct") == pytest.approx(
        100 * statewide - 100, abs=1.5
    )  # three standard errors
    for territory, factor in truth.items():
        assert book.at("A2-2", "occupants", territory, "change_pct") == pytest.approx(100 * factor - 100, abs=2.5)
