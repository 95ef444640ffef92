"""An adoption as a review: the shipped example, and the commands that every review has."""

import json
from copy import copy
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest
from adopt import plain_rating as plain
from support import ROOT, cli, complete, read_csv, refusal, replace, write
from workbooks import Spreadsheet, written

from isofile.adopt.memorandum import in_brief, memorandum
from isofile.audit.explain import find_cell
from isofile.engine.notices import notices_of
from isofile.writing.manual import manual_pages
from isofile.writing.outline import outline_of

EXAMPLE = ROOT / "inputs/adopt/example"
BOOK = pd.read_csv(EXAMPLE / "synthetic-book.csv", dtype=str)


@pytest.fixture(scope="module")
def example():
    return complete(ROOT / "configs/adopt/example.yaml")


def adoption(adopts, more=""):
    write("inputs/adopt/mine/book.csv", "policy,territory,coverage,premium\nA,701,buildings,1680\n")
    return write(
        "configs/adopt/mine.yaml",
        f"review: adopt\nadopts: {adopts}\ninputs: ../../inputs/adopt/mine\nbook: book.csv\n{more}",
    )


def test_the_example_verifies_against_figures_worked_out_apart():
    for name, rows in plain.example_figures(BOOK).items():
        assert (EXAMPLE / "published" / name).read_text().splitlines() == [",".join(row) for row in rows]
    assert "36 of 36 printed figures are exact" in cli("adopt", "verify", "example").stdout


def test_the_rate_pages_have_the_present_rates(example):
    page = example.exhibits["manual_base-rates"]
    for (territory, coverage), (present, _) in plain.LOSS_COSTS.items():
        assert page.present[(territory,), coverage].value == float(plain.half_up(present * 132 / 100, 3))
    yards = example.exhibits["manual_permanent-yards"]
    assert (yards.present[("701", "01-04"), "rate"].value, yards.rows["701", "01-04"]["rate"].value) == (0.325, 0.334)


def test_explain_follows_a_rate_into_the_circular():
    shown = cli("adopt", "explain", "example", "manual_base-rates", "701", "buildings", "--depth", "3").stdout
    for text in ("round(0.181 × 1.357, 3)", "Table A3: Revised", "Table B1-1", "present-loss-costs.csv, line 2"):
        assert text in shown
    assert "= 0.181" in cli("adopt", "explain", "example", "A3", "buildings/701", "revised").stdout


def test_explain_shows_a_policy_row_by_row(example):
    lines = {line["policy"]: line for line in plain.policy_lines(plain.example_policies(BOOK))}
    for policy in ("00031", "00036", "00122", "00002"):
        run = copy(example)
        run.exhibits = dict(run.exhibits)
        run.filing.review.look_up(run, "impact_policies", policy)
        for name in ("current_premium", "proposed_premium", "change_pct"):
            assert find_cell(run, "impact_policies", policy, name).plain == lines[policy][name]
    shown = cli("adopt", "explain", "example", "impact_policies", "00036", "proposed_premium", "--depth", "5").stdout
    assert "Row 2 (701, Lessors), current = 775" in shown and "synthetic-book.csv, line 95" in shown
    assert "has no policy '36'" in refusal("adopt", "explain", "example", "impact_policies", "36", "change_pct")


def test_the_words_come_from_the_figures(example):
    brief = " ".join(in_brief(example))
    for text in (
        "from 1.320 to 1.357",
        "+2.1%: an increase of $10,816.95",
        "for 39 policies",
        "phases in over 2 renewals",
    ):
        assert text in brief
    passages = dict(memorandum(example))
    assert list(passages)[:5] == ["Purpose and scope", "Data", "Methods", "Assumptions", "Credibility"]
    assert passages["Subsequent events"][0].startswith("[To be supplied")
    assert any("Table B3" in text for text in passages["Reliances and limitations"])
    assert not [notice for notice in outline_of(example).notices if "Table B3" in notice.text]


def test_the_manual_credits_iso_and_is_not_for_filing_without_a_multiplier(bop):
    for page in manual_pages(complete(adoption("bop/oregon-2018"))):
        assert "Source: Insurance Services Office, Inc., reference filing BP-2018-RLA1.\nIncludes copy" in page.legend
        assert [notice.title for notice in page.notices] == ["Not for filing"]
    bop.set("  credit_legend: Includes", "  legend: Includes")
    run = complete(adoption("bop/copy", "multiplier: {current: 1.4}"))
    assert "no credit legend" in run.warnings[0]
    assert not manual_pages(run)[0].notices


def test_rolling_forward_puts_the_selections_in_force():
    cli("adopt", "init", "first")
    cli("adopt", "init", "second", "--from", "first")
    assert "is still the book of the last adoption" in cli("adopt", "run", "second").stderr
    items = {row["item"]: row["value"] for row in read_csv("outputs/adopt/second/impact_summary.csv")}
    assert (items["current_multiplier"], items["premium_change"]) == ("1.357", "0.00")
    rates = read_csv("outputs/adopt/second/rates_present-and-proposed.csv")
    assert (rates[0]["present_loss_cost"], rates[0]["present_rate"]) == ("0.181", "0.246")


def test_a_change_in_the_adopted_filing_is_a_change_in_the_adoption(bop):
    adoption("bop/copy")
    cli("adopt", "run", "mine", "--out", "before")
    assert json.loads(Path("before/manifest.json").read_text())["config"]["state"] == "Oregon"
    assert "Same." in cli("diff", "before", "adopt/mine").stdout
    bop.edit("present-loss-costs.csv", "buildings,702,0.121", "buildings,702,0.122")
    assert "adopts.tables.present_loss_costs" in cli("diff", "before", "adopt/mine", status=1).stdout


def test_the_adopted_filings_notices_reach_the_adoption():
    cli("bop", "init", "sample")
    replace("configs/bop/sample.yaml", "review: bop", "review: bop\nsynthetic: true")
    run = complete(adoption("../bop/sample.yaml"))
    assert {"synthetic", "sample"} <= {notice.kind for notice in notices_of(run)}
    assert run.config.state == "My State"


def test_a_filing_that_does_not_give_what_its_circular_prints_is_a_warning(bop, cpp):
    cpp.edit("published/manual_package-modification-factors.csv", "0.96", "0.95")
    book = write("book.csv", "policy,top,side,premium\nA,38,property,99\n")
    assert "publishes: 38/property is 0.96, not 0.95. Run" in cli("cpp", "impact", "copy", book).stderr
    bop.edit("present-loss-costs.csv", "buildings,701,0.168", "buildings,701,0.170")
    assert "701/buildings is 0.183, not 0.181" in complete(adoption("bop/copy")).warnings[0]


def test_an_override_moves_the_book_and_the_rates_or_says_that_it_does_not():
    overrides = """overrides:
  - {table: circular_factors, row: 701/buildings, column: revised, value: 0.2, reason: Judgement}
  - {table: manual_base-rates, row: 702, column: sales, value: 2, reason: Judgement}
"""
    run = complete(adoption("bop/oregon-2018", "multiplier: {current: 1.25, selected: 1.5}\n" + overrides))
    assert run.exhibits["impact_summary"].rows["proposed_premium",]["value"].value == 2400
    assert run.exhibits["manual_base-rates"].rows["701",]["buildings"].value == 0.3
    (warning,) = (text for text in run.warnings if "does not reach both" in text)
    assert "overrides.1" in warning


def test_the_form_and_the_rate_pages_are_live_in_the_workbook():
    sheet = Spreadsheet(written("adopt/example"))
    sheet.type(*sheet.holding(0.15, "Expenses, production"), 0.2)
    values = {place: value for place, value in sheet.values().items() if place[0] == "Manual base rates"}
    selected = plain.half_up(Fraction("0.950") / Fraction("0.650"), 3)
    rates = {float(plain.half_up(revised * selected, 3)) for _, revised in plain.LOSS_COSTS.values()}
    assert rates <= set(values.values())


def test_rolling_forward_keeps_a_formulas_expense_constant_and_the_adopted_path(bop):
    more = "expenses: {general_pct: 30}\nfixed_expenses: {general_pct: 6}\nmultiplier: {current: 1, selected: formula}"
    adoption("../bop/copy.yaml", more)
    cli("adopt", "init", "next", "--from", "mine")
    config = complete("adopt/next").config
    assert (config.multiplier.current.value, config.expense_constant.current.value) == (1.316, 204)
    assert config.adopts == "../bop/copy.yaml"


def test_check_lists_every_problem():
    adoption("bop/nowhere", "caps: {max_increase_pct: ten}\n")
    errors = cli("adopt", "check", "mine", status=2).stderr
    assert "line 2, adopts: There is no bop filing 'nowhere'" in errors and "'ten' is not a number" in errors
    adoption("adopt/example")
    assert "is not a bop or cpp filing" in refusal("adopt", "run", "mine")


def test_a_batch_keeps_its_columns_and_adds_the_adoptions():
    cli("batch", "adopt/example", "--verify")
    (row,) = read_csv("outputs/batch-summary.csv")
    released = "review filing state status property_pct liability_pct overall_pct verified warnings message"
    assert list(row) == [*released.split(), "from_the_circular_alone_pct"]
    assert (row["overall_pct"], row["from_the_circular_alone_pct"], row["verified"]) == ("2.1", "-0.8", "yes")
