"""The company's own indication: the worked example, the circular's factors, the warnings and the next year."""

import math

import pytest
from adopt import plain_rating as plain
from adopt.test_impact import HEADER
from support import cli, complete, read_csv, refusal, replace, write
from workbooks import Spreadsheet, written

BOOK = HEADER + "A,701,buildings,1000\nA,701,contents,400\nB,702,buildings,2000\n"
YEARS = """year,group,earned_premium,losses,claims,lae
2015,property,900000,520000,60,1.12
2016,property,950000,640000,75,1.12
2017,property,1000000,600000,72,1.12
"""
CONFIG = """review: adopt
adopts: bop/oregon-2018
takes_effect: 2019-07-01
book: book.csv
expenses: {general_pct: 30}
experience:
  file: experience.csv
  rate_changes: rate-changes.csv
  evaluated: 2018-03-31
multiplier: {current: 1.400, modification: indicated, selected: formula}
"""


def adoption(years=YEARS, changes="2016-07-01,5", book=BOOK):
    write("book.csv", book)
    write("experience.csv", years)
    write("rate-changes.csv", f"effective,change_pct\n{changes}\n")
    return write("mine.yaml", CONFIG)


def shown(table, column="value", *settings):
    rows = cli("adopt", "show", "mine.yaml", table, "--csv", *(f"--set={setting}" for setting in settings)).stdout
    header, *lines = (line.split(",") for line in rows.splitlines())
    return [line[header.index(column)] for line in lines]


def test_the_worked_example():
    cli("adopt", "run", adoption(), "--out", "out")
    summary = [row["value"] for row in read_csv("out/indication_summary.csv")]
    assert summary == ["0.683", "-2.5", "0.158", "7.1", "5.6", "0.986", "0.986"]
    premiums, losses = read_csv("out/indication_premium.csv"), read_csv("out/indication_losses.csv")
    assert [row["on_level"] for row in premiums[:3]] == ["1.0500", "1.0435", "1.0060"]
    assert (losses[-1]["projected_losses"], premiums[-1]["projected_premium"]) == ("2165409", "3171496")
    items = {row["item"]: row["value"] for row in read_csv("out/impact_summary.csv")}
    assert (items["indicated_change_pct"], items["selected_multiplier"]) == ("5.6", plain.text(0.986 / 0.7, 3))


def test_explain_and_the_workbook_follow_the_indication_into_the_circular():
    tree = cli("adopt", "explain", adoption(), "multiplier_form", "modification", "value", "--depth", "12").stdout
    assert "Table B3: Loss trend, Property" in tree and "Table C10" in tree
    sheet = Spreadsheet(written("mine.yaml"))
    sheet.type(*sheet.holding(640000), 900000)
    replace("experience.csv", "640000", "900000")
    rate = complete("mine.yaml").exhibits["manual_base-rates"].rows["701",]["buildings"].value
    assert rate != 0.255
    assert rate in [value for place, value in sheet.values().items() if place[0] == "Manual base rates"]


def test_fixed_expenses_weights_excess_losses_and_a_chosen_complement():
    adoption(
        "year,earned_premium,losses,claims,excess_losses,excess_factor,on_level,premium_trend,loss_trend,development,lae\n"
        "9/30/2016,1000,900,30,300,1.1,1,1,1,1,1\n9/30/2017,2000,1000,70,0,1.1,1.25,1,1,1.2,1\n"
    )
    settings = ["fixed_expenses.general_pct=10", "experience.year_weights=[0.25, 0.75]"]
    settings += ["experience.complement_pct=4", "experience.full_credibility_claims=400"]
    ratio = 0.25 * 0.66 + 0.75 * 1320 / 2500
    change = (ratio + 0.1) / 0.8 - 1
    at_iso_level = (1000 * 181 / 168 + 400 * 270 / 244 + 2000 * 124 / 121) / 3400 / 0.7 / 1.4
    expected = [ratio, 100 * change, 0.5, 4, 50 * change + 2, (1.02 + change / 2) / at_iso_level]
    found = list(map(float, shown("indication_summary", "value", *settings)))
    assert found[:6] == [
        float(plain.text(value, places)) for value, places in zip(expected, (3, 1, 3, 1, 1, 3), strict=True)
    ]


def test_development_is_interpolated_between_the_circulars_ages():
    adoption("year,group,earned_premium,losses,claims\n2017,sales,1000,500,3\n", book=HEADER + "A,701,sales,10\n")
    factors = plain.to_ultimate("sales")
    found = shown("indication_losses", "development", "experience.evaluated=2018-12-31")[0]
    assert math.isclose(float(found), 0.25 * factors[15] + 0.75 * factors[27], abs_tol=5.1e-5)


@pytest.mark.parametrize(
    ("old", "new", "settings", "warning"),
    [
        ("", "", (), ""),
        ("2016,property,950000,640000,75,1.12\n", "", (), "A year may be missing"),
        ("", "", ["experience.evaluated=2017-12-31"], "is immature, at 12 months"),
        ("640000", "1640000", (), "the year ending 2016-12-31 drives the result"),
        ("2015,", "2013,property,900000,520000,60,1.12\n2014,property,900000,520000,60,1.12\n2015,", (), "starts on"),
        ("", "", ["multiplier.modification=0.99"], ""),
        ("", "", ["multiplier.modification=0.97"], "outside the range from 1.000 to the indicated 0.986"),
        ("", "", ["multiplier.modification=0.97", "multiplier.modification_reason=Competition"], ""),
        ("", "", ["multiplier.selected=1.25", "multiplier.reason=Competition"], "far from the indicated change, +5.6%"),
    ],
)
def test_what_an_actuary_would_question(old, new, settings, warning):
    config = adoption(YEARS.replace(old, new), "2014-01-01,0\n2016-07-01,5")
    said = cli("adopt", "run", config, "-q", *(f"--set={setting}" for setting in settings)).stderr
    assert [warning in line for line in said.splitlines() if line.startswith("Warning")] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2016,property", "2016,", "has rows for property, and also for all"),
        ("2016,property", "2016,sales", "the book has no premium for sales"),
        ("2016,", "12/31/2015,", "is the same year as line"),
        ("2016,", "1/1/2016,", "line 3 (1/1/2016/property), column year"),
    ],
)
def test_experience_that_cannot_be_used(old, new, message):
    assert message in refusal("adopt", "run", adoption(YEARS.replace(old, new)))


def test_a_package_policy_adoption_must_give_its_own_factors():
    adoption(book="policy,top,side,premium\nA,37,property,800\n")
    assert "column premium_trend: is needed" in refusal("adopt", "run", "mine.yaml", "--set=adopts=cpp/oregon-2018")


def test_rolling_forward_adds_the_adopted_change_to_the_rate_history():
    impact = complete(adoption()).headlines()[-1].cell.plain
    cli("adopt", "init", "next", "--from", "mine.yaml")
    rows = [(row["effective"], row["change_pct"]) for row in read_csv("inputs/adopt/next/rate-changes.csv")]
    assert rows == [("2016-07-01", "5.0"), ("2019-07-01", impact)]
    assert "experience.csv" in cli("adopt", "run", "next").stderr


@pytest.mark.parametrize(
    ("years", "changes", "warning"),
    [
        (YEARS.replace("000,60", ",60").replace("000,75", ",75").replace("000,72", ",72"), "", "is implausible"),
        (YEARS.replace("1.12", "12%"), "", "column lae: is 0.12, outside the usual range"),
        (YEARS.replace("lae", "development").replace("1.12", "0.54"), "", "column development: is 0.54"),
        (YEARS.replace("lae", "excess_losses").replace("1.12", "9000"), "", "no long-term load"),
        (YEARS.replace("lae", "state").replace("1.12", "WA"), "", "column 'state' is not read"),
        (YEARS, "effective,change_pct\n2014-01-01,.03\n2016-07-01,.05", "look like fractions"),
        (YEARS, "effective,change_pct\n2014-01-01,1.03\n2016-07-01,.98", "look like factors"),
        (YEARS, "effective,change_pct,Status\n2014-01-01,3,Approved\n2016-07-01,5,Withdrawn", "column 'Status'"),
        (YEARS.replace("lae", "state").replace("1.12", "OR"), "effective,change_pct,Note\n2014-01-01,1,First", ""),
    ],
)
def test_figures_in_other_terms_and_rows_that_may_not_count_are_warned_of(years, changes, warning):
    config = adoption(years, "2014-01-01,5")
    if changes:
        write("rate-changes.csv", changes)
    warnings = [text for text in complete(config).warnings if "experience.csv" in text or "rate-changes.csv" in text]
    assert warning in " ".join(warnings) and bool(warnings) == bool(warning)


def test_tables_in_one_workbook_roll_forward():
    cli("adopt", "init", "first", "--workbook")
    cli("adopt", "init", "second", "--from", "first")
    history = complete("adopt/second").exhibits["indication_rate-history"]
    assert list(history.rows)[-1][1] == "2019-06-01"
