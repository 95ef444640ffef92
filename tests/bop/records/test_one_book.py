"""One synthetic book of eight years, exported in three shapes. What it should give is counted here from the book."""

import gzip
import random
from collections import namedtuple
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import pytest
from small_book import CASES, YEARS, Book
from support import cli, refusal, replace, write, write_rows

import isofile

Policy = namedtuple("Policy", "number territory coverage start end amounts audit")
"""`amounts` has each amount with the day from which it holds. Zero is a cancellation."""
Claim = namedtuple("Claim", "number territory coverage day cause deductible values")
"""`values` has the paid amount, the reserve and the defence costs at the end of each year."""
SIZES = {"buildings": 2_000_000, "contents": 800_000, "payroll": 40_000}
ZIPS, CODES = {"001": "97201", "002": "97401"}, {"buildings": "BLDG", "contents": "BPP", "payroll": "GLP"}
CAUSES = {"fire": "Lightning", "aop": "Water", "burglary": "Theft", "": ""}
SETTINGS = {
    "tables.payroll_triangle": None,
    "trend_fit_years": [8, 6],
    "credibility.selected_standards": {"property": 1, "payroll": 1},
}


def made_up():
    draw, policies, claims = random.Random(13), [], []
    for at in range(540):
        coverage, start = list(SIZES)[at % 3], date(2008 + at // 60, 10, 2) + timedelta(days=draw.randrange(140))
        amount, kind = SIZES[coverage] * draw.randint(5, 15), draw.randrange(6)
        changes = {0: [(90, 2 * amount)], 1: [(200, 0)], 2: [(100, 0), (130, amount)]}.get(kind, [])
        amounts = [(start + timedelta(days=days), each) for days, each in [(0, amount), *changes]]
        audit = amount // 10 if coverage == "payroll" and kind == 3 else 0
        policies.append(
            Policy(
                f"P{at}", draw.choice(list(ZIPS)), coverage, start, start.replace(year=start.year + 1), amounts, audit
            )
        )
    for at in range(360):
        coverage, day = list(SIZES)[at % 3], date(2009, 10, 1) + timedelta(days=at * 2922 // 360)
        size = 500_000 if at == 200 else draw.randrange(1000, 40_000, 100)
        years = range(day.year, 2019)
        values = {
            year: (size * min(age, 3) // 3, size // 5 if age < 3 else 0, 50 * age if coverage == "payroll" else 0)
            for age, year in enumerate(years)
        }
        cause = "" if coverage == "payroll" else draw.choice(["fire", "aop", "burglary"])
        claims.append(Claim(f"C{at}", draw.choice(list(ZIPS)), coverage, day, cause, draw.choice([500, 2000]), values))
    return policies, claims


POLICIES, CLAIMS = made_up()


def changes_of(policy):
    return [(day, new - old) for (_, old), (day, new) in pairwise([(None, 0), *policy.amounts])]


def transactions_of(claim):
    for (_, old), (year, new) in pairwise([(None, (0, 0, 0)), *claim.values.items()]):
        yield max(claim.day, date(year, 1, 15)), *(now - was for now, was in zip(new, old, strict=True))


def as_changes(folder):
    rows = [
        (each.territory, each.coverage, day, each.end, change, (new > 0) - (new - change > 0))
        for each in POLICIES
        for (day, change), (_, new) in zip(changes_of(each), each.amounts, strict=True)
    ]
    rows += [(each.territory, each.coverage, each.start, each.end, each.audit, 0) for each in POLICIES if each.audit]
    losses = [(*each[:6], *row) for each in CLAIMS for row in transactions_of(each)]
    header = "occurrence,territory,coverage,accident_date,loss_type,deductible,transaction_date,loss,case_reserve,alae"
    return {
        "premiums": str(write_rows(folder / "p.csv", "territory,coverage,effective,expiration,exposure,risks", rows)),
        "losses": str(write_rows(folder / "l.csv", header, losses)),
    }


def as_images(folder):
    rows = [
        (each.number, ZIPS[each.territory], CODES[each.coverage], f"{day:%Y%m%d}", f"{each.end:%Y%m%d}", amount, turn)
        for each in POLICIES
        for turn, (day, amount) in enumerate(
            [*each.amounts, *([(each.start, each.amounts[0][1] + each.audit)] if each.audit else [])]
        )
    ]
    images = write_rows(folder / "images.csv", "pol_no,zip,cov_cd,eff_dt,exp_dt,tiv,sequence", rows[::-1])
    losses = [
        (
            each.number,
            ZIPS[each.territory],
            CODES[each.coverage],
            each.day,
            CAUSES[each.cause],
            each.deductible,
            f"{year}-12-31",
            *values,
        )
        for each in CLAIMS
        for year, values in each.values.items()
    ]
    header = "claim_no,zip,cov_cd,date_of_loss,cause_of_loss,ded_amt,as_of,paid_loss,loss_reserve,dcc_paid"
    codes = {"coverage": {own: ours for ours, own in CODES.items()}}
    zips = {
        "territory": str(
            write_rows(folder / "zips.csv", "zip,territory", [(code, name) for name, code in ZIPS.items()])
        )
    }
    premium_columns = zip(
        ["policy", "territory", "coverage", "effective", "expiration", "exposure"],
        images.read_text().split(",")[:6],
        strict=True,
    )
    loss_names = (
        "occurrence territory coverage accident_date loss_type deductible valuation_date loss case_reserve alae"
    )
    return {
        "premium_rows": "images",
        "premiums": {
            "file": str(write(folder / "images.csv.gz", gzip.compress(images.read_bytes()))),
            "columns": dict(premium_columns),
            "codes": codes,
            "code_tables": zips,
        },
        "losses": {
            "file": str(write_rows(folder / "snapshots.csv", header, losses)),
            "columns": dict(zip(loss_names.split(), header.split(","), strict=True)),
            "codes": codes | {"loss_type": {own: ours for ours, own in CAUSES.items() if own}},
            "code_tables": zips,
        },
    }


def as_written(folder):
    rows = [
        (
            each.number,
            int(each.territory),
            each.coverage.title(),
            f"{day:%m/%d/%Y}",
            f"{each.end:%m/%d/%Y}",
            f'"${change * (each.end - day).days / (each.end - each.start).days:,.2f}"',
        )
        for each in POLICIES
        for day, change in changes_of(each)
    ]
    audited = [(each, f"{each.end + timedelta(days=60):%m/%d/%Y}") for each in POLICIES if each.audit]
    rows += [(each.number, each.territory, "PAYROLL", day, day, each.audit) for each, day in audited]
    header = "Occurrence,Territory,Coverage,Accident Date,Loss Type,Deductible,Limit,Booked,Incurred,ALAE"
    for part in (0, 1):
        losses = [
            (*each[:5], f"{each.deductible / 1000}%", 100_000, f"{day} 14:30:00", paid + reserve, defence)
            for each in CLAIMS
            for day, paid, reserve, defence in transactions_of(each)
            if day.year % 2 == part
        ]
        write_rows(folder / f"booked-{part}.csv", header, losses)
    return {
        "premium_amounts": "written",
        "premiums": str(
            write_rows(folder / "written.csv", "Policy,Territory,Coverage,Effective,Expiration,Exposure", rows)
        ),
        "losses": {"file": str(folder / "booked-*.csv"), "columns": {"transaction_date": "Booked", "loss": "Incurred"}},
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("book")


@pytest.fixture(scope="module")
def books(folder):
    return [Book(settings=SETTINGS, **export(folder)) for export in (as_changes, as_images, as_written)]


def in_force(coverage, year):
    """The average amount in force in a year ending in September."""
    start, end, days = date(year - 1, 10, 1), date(year, 10, 1), 0
    for policy in (each for each in POLICIES if each.coverage == coverage):
        for (since, amount), (until, _) in pairwise([*policy.amounts, (policy.end, 0)]):
            days += (amount + policy.audit) * max((min(until, end) - max(since, start)).days, 0)
    return days / (end - start).days


def claims_of(coverage, year):
    return [each for each in CLAIMS if each.coverage == coverage and each.day.year + (each.day.month > 9) == year]


def limited(year, valued):
    values = [each.values[valued] for each in claims_of("payroll", year)]
    return sum(min(paid + reserve, 300_000) + defence for paid, reserve, defence in values)


def test_three_shapes_give_one_indication(books):
    first, *others = (book.result for book in books)
    assert first["C10"].iloc[-1].payroll == 1
    for other in others:
        assert list(other) == list(first)
        for name in (name for name in first if name.startswith(("A", "B", "C", "R1", "R3", "manual"))):
            assert other[name].equals(first[name]), name


def test_exposure_is_earned_by_the_day(books):
    earned = books[0].result.table("R1", rounded=False).query("coverage == 'payroll'").groupby("year_ending")
    assert list(earned.rated_exposures.sum()) == pytest.approx(
        [in_force("payroll", int(year[:4])) / 1000 for year in YEARS]
    )


def test_the_triangle_is_limited_at_each_valuation(books):
    assert max(sum(each.values[2017]) for each in claims_of("payroll", 2014)) > 300_000
    triangle = books[0].result.table("C8-4_payroll-triangle", rounded=False).set_index("year")
    for year in range(2010, 2018):
        assert list(triangle.loc[str(year)].filter(regex=r"^\d").dropna()) == [
            limited(year, valued) for valued in range(year, 2018)
        ]


def test_the_trend_histories_reach_as_far_as_the_records(books):
    fire = books[0].result.table("C1-2_fire-buildings-history", rounded=False)
    fires = [
        [sum(each.values[2017]) for each in claims_of("buildings", year) if each.cause == "fire"]
        for year in range(2010, 2018)
    ]
    assert list(fire.total_losses) == [sum(each) for each in fires]
    assert list(fire.occurrences) == [len(each) for each in fires]
    assert fire.exposures.iloc[-1] == pytest.approx(in_force("buildings", 2017) / 100 * 1.054)
    ultimate = limited(2017, 2017)
    for age in range(7):
        years = range(2010, 2017 - age)
        ultimate *= sum(limited(year, year + age + 1) for year in years) / sum(
            limited(year, year + age) for year in years
        )
    assert books[0].at("C7-3_payroll-history", "2017", "total_losses") == pytest.approx(ultimate)


def test_init_drafts_the_mapping_from_the_files(books, folder):
    said = cli(
        "bop", "init", "own", "--records", folder / "snapshots.csv", CASES / "synthetic-monthly.csv", folder / "p.csv"
    )
    assert "snapshots.csv as losses" in " ".join(said.stdout.split())
    config = "configs/bop/own.yaml"
    assert "'GLP' is not known" in refusal("bop", "run", "own", "--quiet")
    write("inputs/bop/own/zip-territories.csv", (folder / "zips.csv").read_text())
    replace(config, "# GLP: ?", "GLP: payroll")
    result = isofile.run(config)
    assert list(result["R3"].reported) == list(books[0].result["R3"].reported)
    assert any("init guessed how to read the records" in each for each in result.warnings)
    cli("bop", "init", "next", "--from", "own")
    assert (folder / "zips.csv").read_text() == Path("inputs/bop/next/zip-territories.csv").read_text()


def test_init_needs_premiums_and_losses():
    assert "needs a file of losses" in refusal("bop", "init", "own", "--records", CASES / "p.csv")
    assert "cannot tell whether" in refusal("bop", "init", "own", "--records", CASES / "indices.csv")
