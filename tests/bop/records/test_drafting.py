"""`init` on synthetic files that are shaped like public data sets and policy systems' exports."""

import math
import random
import re
import shlex
from datetime import date
from pathlib import Path

import pytest
from support import cli, refusal, replace, write, write_rows

import isofile
from isofile.bop.init_records.column_matching import ColumnSample, match_columns
from isofile.bop.init_records.user_files import UserFiles
from isofile.bop.records.layout import LAYOUTS

CONFIG = "configs/bop/own.yaml"
EXPORT = """Claims, all years

TERR_CD,Section,ClaimNo,Report Dt,Date of Loss,Loss Year,Total Incurred,DED_AMT,Adjuster fee
1,BLDG,C1,7/15/2013,6/30/2013,2013,"$1,400",500,10
97201,BPP,C2,2/20/2017,1/2/2017,2017,50,500,10
"""
_DRAW = random.Random(1)
VALUES = {
    "cents": [f"{_DRAW.lognormvariate(8, 1.5):.2f}" for _ in range(200)],
    "dollars": [f"{_DRAW.lognormvariate(8, 1.5):.0f}" for _ in range(200)],
    "limits": ["100000", "250000", "500000", "250000"] * 50,
    "logarithms": [f"{_DRAW.gauss(16, 1):.5f}" for _ in range(200)],
    "numbers": [str(20100000 + 7 * row) for row in range(200)],
    "serial": [str(row) for row in range(1, 201)],
    "flags": ["0", "1"] * 100,
    "zeros": ["0"] * 200,
    "years": ["2009", "2010"] * 100,
    "closed": ["Closed"] * 200,
    "prose": [f"water damage at building {row}" for row in range(200)],
}


@pytest.mark.parametrize(
    ("kind", "heading", "values", "fields"),
    [
        ("losses", "Claim", "cents", ["loss"]),
        ("losses", "Claim", "dollars", ["loss"]),
        ("losses", "claimcst0", "cents", ["loss"]),
        ("losses", "ClaimAmount", "dollars", ["loss"]),
        ("losses", "Claim", "numbers", ["claim"]),
        ("losses", "occurrence", "serial", ["occurrence"]),
        ("losses", "occurrence", "closed", []),
        ("losses", "ClaimStatus", "closed", []),
        ("losses", "Claim Description", "prose", []),
        ("losses", "Cause", "prose", []),
        ("losses", "State", "closed", []),
        ("losses", "loss", "flags", []),
        ("losses", "loss", "serial", []),
        ("losses", "claimcst0", "zeros", []),
        ("losses", "Loss No", "numbers", []),
        ("losses", "Loss Year", "years", ["accident_date"]),
        ("losses", "AY", "years", ["accident_date"]),
        ("losses", "Report Year", "years", []),
        ("premiums", "Coverage", "limits", ["exposure"]),
        ("premiums", "LnCoverage", "logarithms", []),
        ("premiums", "Exposure", "logarithms", []),
        ("premiums", "Policy Year", "years", ["effective", "expiration"]),
        ("premiums", "Year Built", "years", []),
    ],
)
def test_a_column_is_judged_by_its_values_too(kind, heading, values, fields):
    assert list(match_columns([ColumnSample(heading, VALUES[values])], LAYOUTS[kind].fields)) == fields


def test_headings_and_codes_are_found_in_all_the_files():
    later = write("b.csv", EXPORT.replace("BLDG", "Glass").replace("1/2/2017", "9/30/2017"))
    files = UserFiles([write("a.csv", EXPORT), later], "losses")
    assert files.headings == {
        "territory": "TERR_CD",
        "coverage": "Section",
        "occurrence": "ClaimNo",
        "accident_date": "Date of Loss",
        "loss": "Total Incurred",
        "deductible": "DED_AMT",
    }
    assert files.codes == {"territory": ["1", "97201"], "coverage": ["BLDG", "BPP", "Glass"]}
    assert files.spans == {"accident_date": (date(2013, 6, 30), date(2017, 9, 30))}


def test_a_file_with_faults_is_drafted_as_far_as_it_goes():
    files = UserFiles([write("a.csv", "territory;claim;AY\n1;C1;2009\n#REF!;C2;2010\n2;;2011\n")], "losses")
    assert files.headings == {"territory": "territory", "occurrence": "claim", "accident_date": "AY"}
    assert files.spans["accident_date"][1].year == 2011


def write_fund(years=range(2006, 2011), number="ClaimNum"):
    """A synthetic property fund that has only years. Gives each year's losses."""
    draw, policies, claims = random.Random(2), [], []
    for policy in range(120002, 120062):
        insured = round(draw.lognormvariate(16, 1))
        for year in years:
            policies.append([policy, year, math.log(insured), insured, insured // 2000])
            claims.append([policy, 3 * len(claims) + 70000, year, "Closed", round(draw.lognormvariate(8, 1), 2)])
    write_rows("policies.csv", "PolicyNum,Year,LnCoverage,BCcov,Premium", policies)
    write_rows("claims.csv", f"PolicyNum,{number},Year,ClaimStatus,Claim", claims)
    return [sum(claim[4] for claim in claims if claim[2] == year) for year in years]


def take_constants():
    write(CONFIG, re.sub(r"(?m)^      # (\w+: \w+)$", r"      \1", Path(CONFIG).read_text(encoding="utf-8")))


def alarms(result):
    expected = ("init guessed", "sample figures", "not read", "excess factor is 1", "differ from those in")
    return [warning for warning in result.warnings if not any(text in warning for text in expected)]


@pytest.mark.parametrize(("years", "number"), [(range(2006, 2011), "ClaimNum"), (range(2020, 2023), "Memo")])
def test_experience_with_only_years_runs_once_the_constants_are_taken(years, number):
    losses = write_fund(years, number)
    cli("bop", "init", "own", "--records", "claims.csv", "policies.csv")
    lacking = re.findall(r"(\w+)\.csv, line 1: there is no column '(\w+)'", cli("bop", "check", "own", status=2).stderr)
    assert len(lacking) == 5
    assert set(lacking) == {
        *(("policies", column) for column in ("territory", "coverage")),
        *(("claims", column) for column in ("territory", "coverage", "loss_type")),
    }
    take_constants()
    result = isofile.run(CONFIG)
    by_year = result["R3"].groupby("year_ending").reported.sum()
    assert [by_year[f"{year}-12-31"] for year in years] == pytest.approx(losses, abs=1)
    assert alarms(result) == []
    assert any("July 1 is assumed" in warning for warning in result.warnings)


def test_a_column_under_isofiles_own_heading_is_ignored_if_it_holds_something_else():
    write_fund()
    replace("policies.csv", "LnCoverage", "Coverage")
    cli("bop", "init", "own", "--premiums", "policies.csv", "--losses", "claims.csv")
    assert "ignore: [Coverage]" in Path(CONFIG).read_text(encoding="utf-8")


def test_the_advice_for_a_file_that_cannot_be_told_is_a_command_that_works():
    write_fund()
    write("my claims.csv", "IDpol,ClaimAmount\n139,303.5\n190,1981.84\n")
    message = refusal("bop", "init", "own", "--records", "my claims.csv", "policies.csv")
    command = message.rpartition(": ")[2].strip()
    assert command == "isofile bop init own --premiums policies.csv --losses 'my claims.csv'"
    cli(*shlex.split(command)[1:])
    assert "# accident_date: ?" in Path(CONFIG).read_text(encoding="utf-8")


def test_rows_with_valuations_need_a_claim_number():
    write_fund()
    write("claims.csv", "Year,Claim,valuation_date\n2010,100.5,2010-12-31\n2010,200.5,2011-03-31\n")
    cli("bop", "init", "own", "--premiums", "policies.csv", "--losses", "claims.csv")
    assert "# occurrence: ?" in Path(CONFIG).read_text(encoding="utf-8")
    take_constants()
    replace(CONFIG, "  state_code:", "  row_per_claim: true\n  state_code:")
    assert "is needed to follow a claim" in cli("bop", "run", "own", status=2).stderr
