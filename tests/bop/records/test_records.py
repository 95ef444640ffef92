"""Each raw-record procedure, against cases worked out here. All the records are synthetic."""

from datetime import date, timedelta
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
from small_book import run_once
from support import Copy, cli, contents, figure, half_up, refusal, replace, write, write_rows

import isofile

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


def exhibits(book, settings=None):
    result = book.run(settings, "reconciliation").result
    return {name: result[name].to_csv() for name in result}


def test_parquet_and_untidy_files_give_the_same_as_clean_csv():
    book = Book(
        losses=[loss("buildings", "fire", 123_456.5), loss("buildings", "fire", -1000), loss("sales", "", 900, alae=10)]
    )
    clean, path = exhibits(book), book.inputs / "losses.csv"
    for name in ("losses", "premiums"):
        duckdb.sql(f"COPY (FROM '{book.inputs / name}.csv') TO '{book.inputs / name} [1].parquet'")
    assert exhibits(book, {f"records.{name}": f"{name} [1].parquet" for name in ("losses", "premiums")}) == clean
    text = path.read_text()
    untidy = (
        text.replace("123456.5", '"$ 123,456.50"')
        .replace("fire,-1000", 'Fire ,"(1,000)"')
        .replace("2017-03-01", "3/1/2017")
    )
    for content in (
        text.replace("2017-03-01", "3/1/2017").replace("2013-01-01", "1/1/2013"),
        f"Losses é\n\n{untidy}TOTAL,,,,,,{4000 * len(SMALL) + 123_356.5},10,\nSource: claims system\n".encode("cp1252"),
        text.replace(",", ";").replace(".5", ",5").encode("utf-16"),
    ):
        write(path, content)
        assert exhibits(book) == clean


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("losses.csv", "OR,702,sales", "OR,703,sales", "column territory: '703' is not known"),
        ("losses.csv", "702,sales", "702,sails", "column coverage: 'sails' is not known. Did you mean 'sales'?"),
        ("losses.csv", ",aop,", ",flood,", "line 2, column loss_type: 'flood' is not known"),
        ("losses.csv", ",4000,", ",4OOO,", "line 2, column loss: '4OOO' is not a number"),
        ("losses.csv", ",4000,", ",nan,", "line 2, column loss: is blank"),
        ("losses.csv", "2013-01-01", "", "line 2, column accident_date: is blank"),
        (
            "premiums.csv",
            "masonry",
            "straw",
            "column construction: 'straw' is not known among the factors for buildings",
        ),
        ("premiums.csv", "2017-10-01", "2011-10-01", "line 2, column expiration: is before the effective date"),
        ("losses.csv", "S701sales", "1.23457E+11", "column occurrence: has lost digits"),
        ("premiums.csv", "10000000,100,", "10000000,-1,", "line 2, column exposure: must be negative"),
        ("premiums.csv", ",risks,", ",policies,", "there is no column 'risks'"),
    ],
)
def test_a_bad_record_is_named(file, old, new, message):
    Book().edit(file, old, new)
    said = refusal("bop", "run", "copy", "--quiet", "--stage", "claims" if file == "losses.csv" else "premium-records")
    assert file in said
    assert message in said


def test_a_bad_parquet_record_is_named():
    book = Book(losses=[loss("sales", "", "")])
    duckdb.sql(f"COPY (FROM '{book.inputs}/losses.csv') TO '{book.inputs}/losses.parquet'")
    book.set("losses: losses.csv", "losses: losses.parquet")
    assert f"losses.parquet, record {len(SMALL) + 1}, column loss: is blank" in refusal("bop", "run", "copy", "--quiet")


def test_multistate_groups_can_stay_in_tables():
    book = Book()
    replace(
        book.config,
        "tables:\n",
        "tables:\n  experience: experience.csv\n"
        "  latest_loss_costs: latest-loss-costs.csv\n  credibility: credibility.csv\n",
    )
    book.run({"records.groups": ["property", "lessors_occupants"]})
    assert book.at("manual_base-loss-costs", "701", "payroll") == 9.430
    assert book.at("C10", "risks_per_occurrence", "property") == 37.6
    assert book.at("C10", "earned_risks", "property") == pytest.approx(2000)


def test_the_example_is_labelled_synthetic_and_agrees_with_itself():
    assert "synthetic" in cli("bop", "init", "book", "--records").stdout
    result = cli("bop", "run", "book")
    assert "synthetic data" in result.stdout
    assert [line for line in result.stderr.splitlines() if "Warning" in line and "sample" not in line] == []
    assert all(b"synthetic" in content for content in contents("outputs/bop/book").values())
    assert len(list(Path("inputs/bop/book").glob("synthetic-*"))) == 6
    assert not pd.read_csv("outputs/bop/book/R5-5_records-against-history.csv").difference.any()
    losses = pd.read_csv("outputs/bop/book/R3_adjusted-losses.csv")
    assert any(losses.eval("loss_type == 'liability' and limited < reported"))
    assert any(losses.eval("loss_type == 'burglary' and normal < trended"))
    unlabelled = isofile.run("bop/book", {"synthetic": False}, stage="monthly")
    assert any("is synthetic, but" in each for each in unlabelled.warnings)


def test_extracts_that_stop_short_are_warned_of():
    book, days = Book(), pd.date_range("2013-10-01", "2017-03-31").date
    kept = [day for day in days if (day.year, day.month) != (2015, 6)]
    write_rows(book.inputs / "losses.csv", LOSSES, [loss("sales", "", 100, day=day) for day in kept])
    terms = [("2012-10-01", "2014-01-01"), *((day, day + timedelta(days=365)) for day in days)]
    write_rows(book.inputs / "premiums.csv", PREMIUMS, [("OR", 701, "sales", *term, 1000, 1, "") for term in terms])
    warnings = " ".join(book.run({"coverages": ["sales"]}).result.warnings)
    for warning in (
        "the last accident date is 2017-03-31",
        "has no sales losses in the year ending 2013-09-30",
        "2015-06, 2017-04 to 2017-09, where other years have",
        "the last effective date is 2017-03-31",
        "Are the policies already in force on 2012-10-01 missing?",
    ):
        assert warning in warnings


def test_dated_records_give_the_states_triangle_and_a_given_one_wins():
    book = Book()
    rows = [
        (*loss("lessors", "", amount, day=f"{year}-03-01"), f"{year + late}-06-01")
        for year in YEARS
        for late, amount in enumerate((1000, 500, 150))
    ]
    write_rows(book.inputs / "losses.csv", f"{LOSSES},transaction_date", rows)
    book.run({"coverages": ["lessors"], "tables.state_triangle": None}, "development")
    assert [book.at("C8-1_state-links", "state_average", link) for link in ("15-27", "27-39")] == [1.5, 1.1]
    assert book.at("C8-1_state-links", "multistate_average", "15-27") == 1.504


def test_this_state_under_another_name_is_warned_of():
    book = Book(losses=[loss("sales", "", 100, state="Oregon")]).run(stage="claims")
    assert any("state 'Oregon' is left out" in each for each in book.result.warnings)


def test_an_optional_column_under_another_name_is_warned_of():
    book = Book()
    book.edit("losses.csv", "alae", "Paid ALAE")
    assert any("'Paid ALAE' is not read" in each for each in book.run(stage="claims").result.warnings)
