from itertools import product

import numpy as np
import pytest
from references import buhlmann_straub_k, poisson_fit
from support import ROOT, cli, parse_csv, read_csv, refusal, write, write_rows

BOP, CPP = (ROOT / "inputs" / review / "oregon-2018" for review in ("bop", "cpp"))


def calc(*words):
    return parse_csv(cli("calc", *words, "--csv").stdout)


def pairs(*rows):
    return write_rows("t.csv", "origin,12,24", [(2010 + at, *row) for at, row in enumerate(rows)])


@pytest.mark.parametrize(
    ("later", "expected", "note"),
    [
        ([100, 100, 110, 130, 130], 1.1333, "Best 3 of 5"),
        ([110, 120, "", 130, 180], 1.25, "only 4 ratios exist"),
        ([900, 110, 120, "", 130, 180], 1.25, "no ratio for 2013"),
        ([110, 120, 160], 1.2, "the middle one is used"),
        ([110, 130], 1.2, "both are averaged"),
    ],
)
def test_best_three_of_five(later, expected, note):
    file = pairs(*((100, each) for each in later))
    assert float(calc("develop", file)[0]["link"]) == pytest.approx(expected, abs=5e-5)
    assert note in " ".join(cli("calc", "develop", file).stdout.split())


@pytest.mark.parametrize(
    ("rows", "average", "expected"),
    [
        ([(100, 0), (100, 150), (200, 260)], "volume", 1.025),
        ([(100, 0), (100, 150)], "simple", 0.75),
        ([(0, 50), (100, 150)], "volume", 2),
        ([(100, 150), (200, 260)], "simple", 1.4),
        ([(100, 150), (200, 260)], "volume", 1.3667),
    ],
)
def test_simple_and_volume_averages(rows, average, expected):
    assert float(calc("develop", pairs(*rows), "--average", average)[0]["link"]) == pytest.approx(expected, abs=5e-5)


def test_develop_rounds_at_every_step_as_the_filing_does():
    found = calc("develop", BOP / "payroll-triangle.csv", "--decimals", 3)
    assert [{name: row[name] for name in ("age", "to_ultimate")} for row in found] == read_csv(
        BOP / "published/C8-4_payroll-factors.csv"
    )


def test_a_long_triangle_in_any_order_with_a_tail():
    file = write("t.csv", "paid,AY,lag\n260,2016,24\n200,2016,12\n100,2015,12\n150,2015,24\n")
    found = calc(
        "develop",
        file,
        "--origin",
        "AY",
        "--age",
        "lag",
        "--value",
        "paid",
        "--average",
        "simple",
        "--latest",
        1,
        "--tail",
        1.1,
    )
    assert [(row["age"], float(row["to_ultimate"])) for row in found] == [("12", 1.43), ("24", 1.1)]


def test_a_total_that_does_not_foot():
    file = write("losses.csv", 'year,losses\n2016,"810,838"\n2017,"100,000"\nTotal,"910,338"\n')
    said = refusal("calc", "trend", file, "--value", "losses")
    assert "losses.csv" in said
    assert "500" in said


def test_trend_gives_the_filings_fits():
    found = calc(
        "trend",
        BOP / "published/C1-2_fire-buildings-history.csv",
        "--value",
        "total_losses",
        "--per",
        "occurrences",
        "--points",
        "10,8,6",
    )
    shown = [
        (row["points"], round(float(row["annual_change_pct"]), 1), round(float(row["r_squared"]), 3)) for row in found
    ]
    assert shown == [("10", 5.9, 0.757), ("8", 8.2, 0.854), ("6", 7.8, 0.888)]


def test_trend_follows_the_periods():
    values = [100, 103, 104, 109, 111]
    expected = 100 * (np.exp(4 * np.polyfit(range(5), np.log(values), 1)[0]) - 1)
    for labels in (
        ["Mar-09", "Jun-09", "Sep-09", "Dec-09", "Mar-10"],
        ["2009Q1", "2009Q2", "2009Q3", "2009Q4", "2010Q1"],
    ):
        rows = list(zip(labels, values, strict=True))
        assert float(
            calc("trend", write_rows("t.csv", "period,x", rows[::-1]), "--value", "x")[0]["annual_change_pct"]
        ) == pytest.approx(expected)
        gap = cli("calc", "trend", write_rows("t.csv", "period,x", rows[:2] + rows[3:]), "--value", "x", "--csv")
        slope = np.polyfit([0, 1, 3, 4], np.log(values[:2] + values[3:]), 1)[0]
        assert float(parse_csv(gap.stdout)[0]["annual_change_pct"]) == pytest.approx(100 * (np.exp(4 * slope) - 1))
        assert "a period is missing" in gap.stderr
    plain = write_rows("t.csv", "x", [[each] for each in values])
    assert float(calc("trend", plain, "--value", "x", "--per-year", 4)[0]["annual_change_pct"]) == pytest.approx(
        expected
    )
    assert "has 5 points" in refusal("calc", "trend", plain, "--value", "x", "--points", 6)


def test_a_tiny_fall_is_never_a_signed_zero():
    file = write("t.csv", "year,x\n2016,10000\n2017,9996\n")
    assert " 0.0%" in cli("calc", "trend", file, "--value", "x").stdout
    assert (
        calc("trend", write("t.csv", "year,x\n2016,100000\n2017,94875\n"), "--value", "x", "--decimals", 2)[0][
            "annual_change_pct"
        ]
        == "-5.13"
    )


def test_minimum_bias_gives_the_filings_least_squares():
    words = (
        "--by top --by category --value experience_ratio --weight latest_loss_costs --method least-squares --decimals 3"
    )
    found = calc("minimum-bias", CPP / "scl-cells.csv", *words.split())
    assert [row["relativity"] for row in found] == [
        row["formula_relativity"] for row in read_csv(CPP / "published/04_scl-relativities.csv")
    ]


def test_minimum_bias_agrees_with_a_poisson_regression():
    random, keys = np.random.default_rng(4), list(product("AB", "xyz", "12"))
    values, weights = random.uniform(50, 150, 12).round(2), random.integers(1, 50, 12)
    file = write_rows("t.csv", "a,b,c,v,w", [(*key, *rest) for key, *rest in zip(keys, values, weights, strict=True)])
    found = {
        row["level"]: float(row["relativity"])
        for row in calc("minimum-bias", file, *["--by", "a", "--by", "b", "--by", "c", "--value", "v", "--weight", "w"])
    }
    for key, expected in poisson_fit(keys, values, weights).items():
        assert np.average(values, weights=weights) * np.prod([found[each] for each in key]) == pytest.approx(expected)


def test_buhlmann_straub_keeps_the_total_in_balance():
    random = np.random.default_rng(6)
    weights, values = (
        random.integers(10, 99, (4, 6)),
        (random.normal(100, 9, (4, 6)) + 10 * np.arange(4)[:, None]).round(2),
    )
    file = write_rows("t.csv", "g,v,w", [(f"G{g}", values[g, t], weights[g, t]) for g, t in np.ndindex(4, 6)])
    found, k, volumes = (
        calc("credibility", file, "--group", "g", "--value", "v", "--weight", "w"),
        buhlmann_straub_k(values, weights),
        weights.sum(axis=1),
    )
    assert [float(row["credibility"]) for row in found] == pytest.approx(volumes / (volumes + k))
    assert volumes @ [float(row["estimate"]) for row in found] == pytest.approx((values * weights).sum())


def test_groups_that_do_not_differ_get_no_credibility():
    file = write("t.csv", "g,v,w\nA,1,1\nA,3,1\nB,3,1\nB,1,1\n")
    assert calc("credibility", file, "--group", "g", "--value", "v", "--weight", "w")[0] == {
        "group": "A",
        "credibility": "0",
        "estimate": "2",
        "k": "",
    }


@pytest.mark.parametrize(
    ("labels", "per_year"),
    [
        (["2014", "2015", "2016", "2017*"], 1),
        (["2009-10", "2010-11", "2011-12", "2012-13"], 1),
        (["2011-10", "2011-11", "2011-12", "2012-01"], 12),
        (["3Q16", "4Q16", "1Q17", "2Q17"], 4),
        (["20163", "20164", "20171", "20172"], 4),
        (["201611", "201612", "201701", "201702"], 12),
        (["1/1/2017", "1/4/2017", "1/7/2017", "1/10/2017"], 4),
        (["1", "2", "3", "4"], 1),
    ],
)
def test_periods_newest_first(labels, per_year):
    rows = [(label, 100 * 1.1**at) for at, label in enumerate(labels)]
    (found,) = calc("trend", write_rows("t.csv", "period,x", rows[::-1]), "--value", "x")
    assert float(found["annual_change_pct"]) == pytest.approx(100 * (1.1**per_year - 1))


@pytest.mark.parametrize(
    ("label", "message"), [("All years", "a difference of 80"), ("", "is not a period"), ("2016", "is repeated")]
)
def test_a_row_that_is_no_new_period_is_never_fitted(label, message):
    assert message in refusal(
        "calc", "trend", write("t.csv", f"year,x\n2015,100\n2016,110\n{label},130\n"), "--value", "x"
    )


@pytest.mark.parametrize("label", ["All years", ""])
def test_a_row_that_adds_up_the_periods_is_set_aside(label):
    (found,) = calc("trend", write("t.csv", f"year,x\n2015,100\n2016,110\n{label},210\n"), "--value", "x")
    assert float(found["annual_change_pct"]) == pytest.approx(10)


def test_a_triangle_by_calendar_year():
    file = write("t.csv", "year,2015,2016,2017\n2015,100,150,165\n2016,,200,260\n2017,,,300\n")
    assert [(row["age"], float(row["link"])) for row in calc("develop", file)] == [("12", 1.4), ("24", 1.1)]


def test_least_squares_states_the_base_that_gives_the_fit():
    file = write("t.csv", "c,t,r,w\nA,n,0.5,1\nA,s,1,1\nB,n,1,1\nB,s,2,2\nC,s,,0\n")
    words = [
        "minimum-bias",
        file,
        "--by",
        "c",
        "--by",
        "t",
        "--value",
        "r",
        "--weight",
        "w",
        "--method",
        "least-squares",
    ]
    found = {row["level"]: float(row["relativity"]) for row in calc(*words)}
    base = float(cli("calc", *words).stdout.partition("fitted value is ")[2].split()[0])
    assert base * found["A"] * found["n"] == pytest.approx(0.5)
