"""Loss records as systems export them. In the cases, reported payroll losses are 101,000."""

import subprocess
import sys
from functools import cache

import pytest
from small_book import CASES, LATEST, Book, lines_of, payroll_losses, property_losses, saved, with_columns
from support import half_up, read_csv

from isofile import IsofileError

BURGLARY_TREND = 1.04 ** (35 / 12)
OWN_NAMES = {
    "territory": "terr_cd",
    "coverage": "cov_cd",
    "occurrence": "claim_no",
    "accident_date": "date_of_loss",
    "loss_type": "cause_of_loss",
    "loss": "incurred",
    "deductible": "ded_amt",
}


@cache
def usual():
    return Book()


def test_the_book_as_it_is():
    assert usual().losses("reported", coverage="payroll") == 101_000
    assert usual().earned() == pytest.approx([100] * 5)


@pytest.mark.parametrize(
    "losses",
    [
        {"file": "l-own-names.csv", "columns": OWN_NAMES},
        {
            "file": "l-own-codes.csv",
            "codes": {"coverage": {"BLDG": "buildings", "BPP": "contents"}, "loss_type": {"Water": "aop"}},
        },
        {"file": "l-zip.csv", "codes": {"territory": {"97201": "001", "97401": "002"}}},
        "l-us-time.csv",
    ],
)
def test_other_names_codes_and_dates_give_the_same(losses):
    assert property_losses(losses).result["R3"].equals(usual().result["R3"])


def test_the_time_zone_makes_no_difference(monkeypatch):
    tables = []
    for zone in ("Asia/Tokyo", "America/Los_Angeles"):
        monkeypatch.setenv("TZ", zone)
        words = ["--set", "records.losses=l-tz.parquet", "--stage", "loss-records", "--out", zone, "--quiet"]
        subprocess.run(
            [sys.executable, "-m", "isofile", "bop", "run", CASES / "book.yaml", *words],
            check=True,
            capture_output=True,
        )
        tables.append(read_csv(f"{zone}/R3_adjusted-losses.csv"))
    assert tables[0] == tables[1]


def test_snapshots_are_paid_plus_case_at_the_evaluation():
    assert payroll_losses("l-snapshots.csv").losses("reported", coverage="payroll") == 141_000


def test_a_valuation_column_is_never_ignored():
    header, *lines = lines_of("l-snapshots.csv")
    with pytest.raises(IsofileError, match="'EvalDt' looks like a valuation date"):
        payroll_losses(saved("l.csv", [header.replace("valuation_date", "EvalDt"), *lines]))


def test_a_corrected_claim_counts_once_and_a_closed_one_stays():
    rows = [
        "001,payroll,moved,2015-01-01,,1000,0,,2015-12-31",
        "002,payroll,moved,2015-01-02,,1500,0,,2017-12-31",
        "002,payroll,closed,2015-01-01,,70,0,,2016-12-31",
        "002,payroll,late,2017-09-01,,9000,0,,2018-12-31",
    ]
    book = payroll_losses(with_columns("l.csv", "as_of", lambda _: "2017-12-31", *rows))
    assert book.losses("reported", coverage="payroll") == 101_000 + 1500 + 70
    for said in ("as last valued: 1 row, 70.", "replaces the old: 1 row, 1,000.", "left out: 1 row, 9,000."):
        assert said in book.warnings


def test_transactions_are_cut_at_the_evaluation():
    rows = [
        f"002,payroll,T,2017-09-01,,{loss},0,,{day},{back}"
        for loss, day, back in ((700, "2017-12-31", 50), (9000, "2018-01-01", 0))
    ]
    book = payroll_losses(with_columns("l.csv", "transaction_date,recovery", lambda _: "2017-06-01,0", *rows))
    assert book.losses("reported", coverage="payroll") == 101_650
    assert "has recovery of 50 on 1 row, assumed to be not yet in the losses, and so counted" in book.warnings


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("valuation_date", "2018-06-30", "every record is left out.* Set records.evaluated"),
        ("valuation_date", "2017-01-01", "line 14 and 5 more, column valuation_date: is before the accident date"),
        ("valuation_date,transaction_date", "2018-06-30,2017-07-01", "records.loss_rows: is missing"),
        ("valuation_date,case_reserve", "2017-12-31,1e12", "column case_reserve: is too large"),
        ("val_period", "201712", "'val_period' looks like a valuation date"),
    ],
)
def test_dates_that_cannot_be_right_are_refused(headings, cells, message):
    with pytest.raises(IsofileError, match=message):
        payroll_losses(with_columns("l.csv", headings, lambda _: cells))


def test_a_loss_booked_before_its_accident_is_refused_once_the_config_says_transactions():
    with pytest.raises(IsofileError, match="line 14 and 5 more, column transaction_date: is before the accident date"):
        payroll_losses(with_columns("l.csv", "transaction_date", lambda _: "2017-01-01"), loss_rows="transactions")


@pytest.mark.parametrize(
    ("headings", "rows", "warning"),
    [
        (
            "limit,recovery,case_reserve,policy,claim,valuation,bldg_val,valuation_date,transaction_date",
            ["1M/2M,N,closed,1.23457E+11,#REF!,RC,250000,,late", "-1,Y,5,P1,C1,ACV,90000,,"],
            "'valuation', 'bldg_val' (adding up to 5,100,000), 'recovery', 'transaction_date' are not read",
        ),
        (
            "limit,Limit,recovery,transaction_date",
            ["1,2,N,0000-00-00", "1,2,N,1900-01-01", "1,2,Y,9999-12-31"],
            "has no possible date of booking on 30 rows, with losses of 1,060,500",
        ),
        ("as_of,transaction_date", ["2017-12-31,2017-07-01"], ""),
    ],
)
def test_a_column_that_is_not_needed_refuses_nothing(headings, rows, warning):
    book = payroll_losses(with_columns("l.csv", headings, lambda line: rows[line % len(rows)]))
    assert book.losses("reported", coverage="payroll") == 101_000
    assert warning in book.warnings


def test_a_reserve_that_counts_must_be_a_number():
    file = with_columns("l.csv", "as_of,case_reserve", lambda line: f"2017-12-31,{'1O0' if line == 4 else 0}")
    with pytest.raises(IsofileError, match="line 4, column case_reserve: '1O0' is not a number"):
        payroll_losses(file)


def test_columns_that_are_not_read_are_named():
    assert "'dcc_paid' (adding up to 30,000), 'ded_amt'" in payroll_losses("l-own-optional.csv").warnings
    book = payroll_losses({"file": "l-own-optional.csv", "columns": {"alae": "dcc_paid", "deductible": "ded_amt"}})
    assert book.losses("reported", coverage="payroll") == 132_000
    assert "not read" not in book.warnings


def test_a_reserve_beside_undated_losses_is_added_only_once_it_is_named():
    file = with_columns("l.csv", "case_reserve", lambda line: 7 if line == 4 else 0)
    book = payroll_losses(file)
    assert book.losses("reported", coverage="payroll") == 101_000
    assert "has case_reserve of 7 on 1 row" in book.warnings
    named = payroll_losses({"file": file, "columns": {"case_reserve": "case_reserve"}})
    assert named.losses("reported", coverage="payroll") == 101_007


def test_a_territory_without_losses_keeps_a_loss_cost():
    assert Book(losses="l-no-losses.csv").at("manual_base-loss-costs", "002", "buildings") == 0.198


def test_an_occurrence_has_one_deductible():
    book = property_losses("l-deductible-twice.csv")
    assert round(book.losses("trended", loss_type="burglary")) == 21_924
    assert book.losses("trended", loss_type="burglary", coverage="contents") == pytest.approx(
        0.4 * (20_000 * BURGLARY_TREND - 500)
    )


def test_each_policy_has_its_own_deductible():
    book = property_losses(with_columns("l-deductible-twice.csv", "policy", lambda line: f"P{line}"))
    assert round(book.losses("trended", loss_type="burglary")) == 32_636


def test_a_percent_deductible_needs_a_limit():
    with pytest.raises(IsofileError, match="line 32, column deductible: is a percent, so the claim needs a limit"):
        property_losses("l-percent-deductible.csv")
    book = property_losses(
        with_columns("l-percent-deductible.csv", "limit", lambda line: "1M/2M" if line < 32 else 3e5)
    )
    trend = book.at("R2_loss-factors", "buildings", "wind_hail", LATEST, "severity_trend")
    assert book.losses("trended", loss_type="wind_hail") == pytest.approx(16_000 * trend - 500)


def test_time_element_counts_with_property_and_gives_the_shares():
    rows = [
        f"002,{coverage},B{loss},2017-01-01,burglary,{loss},,0"
        for coverage, loss in (("buildings", 3000), ("buildings_time_element", 1000))
    ]
    book = Book(losses=saved("l.csv", [*lines_of("l-time-element.csv"), *rows]), base_deductible=0)
    assert book.losses("reported", coverage="contents", loss_type="fire") == 5000
    assert book.at("supplement_loss-shares", "contents", "business_interruption", "fire_pct") == 100
    assert book.at("supplement_loss-shares", "buildings", "property_damage", "burglary_pct") == 75


def test_repeated_rows_are_counted():
    assert "10 repeated rows" in (warnings := payroll_losses("l-duplicates.csv").warnings)
    assert "add 101,000 of losses" in warnings


def test_a_storm_that_the_monthly_file_lacks_is_warned_of():
    months = [row for row in read_csv(CASES / "synthetic-monthly.csv") if row["state"] == "XA"]
    stated = sum(int(row["ec_losses"]) for row in months if "2015-10" < row["month"] < "2016-10")
    book = Book("data-quality", losses="l-catastrophe.csv")
    assert f"5,000,000 against {stated:,} in the year ending 2016-09-30" in book.warnings
    assert book.at("R5-3", "2016-01", "buildings") == 5_000_000
    assert book.at("R5-2", "2016-01", "payroll") == 10_100
    assert book.at("R5-4", "1", "reported") == 140_000


def test_control_totals_are_set_against_the_files():
    totals = {"premiums": {"records": 36}, "losses": {"records": 34, "amount": 1_100_000}}
    book = Book("data-quality", payroll_only=True, losses="l-snapshots.csv", control_totals=totals)
    assert list(book.result["R5-6"].difference) == [0, 0, 500]
    assert "add up to 1,100,500, against a control total of 1,100,000: 500 more" in book.warnings


def test_excess_factors_may_be_by_year():
    factors = {"2013": 1.1, "2014-09-30": 1.2, "2015": 1.3, "2016": 1.4}
    with pytest.raises(IsofileError, match=r"excess_factors\.payroll: has no factor for 2017"):
        payroll_losses("l.csv", {"records.excess_factors.payroll": factors})
    book = payroll_losses("l.csv", {"records.excess_factors.payroll": factors | {"2017": 1.5}})
    rows = book.result.table("R3", rounded=False).query("territory == '001'")
    assert list(rows.smoothed / rows.normal) == pytest.approx([1.1, 1.2, 1.3, 1.4, 1.5])


def test_other_states_make_payroll_multistate():
    def with_states(name, *rows):
        return with_columns(name, "state", lambda _: "XA", *rows)

    book = Book(
        settings={
            "tables.multistate_loss_costs": saved(
                "costs.csv", ["state,coverage,territory,loss_cost", "XB,payroll,statewide,4"]
            )
        },
        payroll_only=True,
        premiums=with_states(
            "p.csv", "9,payroll,2012-10-01,2017-10-01,1000000,40,XB", "9,payroll,2012-10-01,2017-10-01,7,1,XC"
        ),
        losses=with_states("l.csv", "9,payroll,B,2017-01-01,,10100,0,,XB", "9,payroll,C,2017-01-01,,777,0,,XC"),
    )
    own = usual().result.table("B1-4_payroll-experience", rounded=False).iloc[-1]
    assert book.at("B1-4_payroll-experience", LATEST, "loss_costs") == pytest.approx(own.loss_costs * 105 / 101)
    assert book.at("B1-4_payroll-experience", LATEST, "losses") == pytest.approx(own.losses * 1.5)
    assert book.at("C10", "risks_per_occurrence", "payroll") == half_up(5 * 1041 / 11, 1)
    assert book.at("A1", "payroll", "loss_costs") == pytest.approx(own.loss_costs)
    assert "has XC too, left out of sales and payroll" in book.warnings
