"""A review's record files: their forms, their faults, and what they are warned of. All are synthetic."""

from datetime import timedelta
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from oregon_book import LOSSES, PREMIUMS, SMALL, YEARS, Book, loss
from support import cli, contents, refusal, replace, write, write_rows

import isofile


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
        ("losses.csv", ",4000,", ",nan,", "line 2, column loss: 'nan' is not a number"),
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
