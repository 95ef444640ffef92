"""The checks for missing records, on synthetic books whose terms start on January 1 or that have only years."""

from datetime import date, timedelta

import pytest
from support import cli, write_rows

import isofile

YEARS = range(2012, 2018)


def warnings_of(last_month, policy_years=YEARS, claim_years=YEARS, as_years=False, endorsed=False):
    """Of dates and months, for a book that is drafted whole and then loses some of its years."""

    def write_book(policy_years, claim_years):
        policies, claims = [], []
        for year in policy_years:
            start, end = (year, year) if as_years else (date(year, 1, 1), date(year + 1, 1, 1))
            policies += [[f"P{policy}", 1, "buildings", start, end, 900_000 + policy] for policy in range(40)]
            if endorsed:
                policies.append(["P1", 1, "buildings", date(year, 5, 17), end, -5000])
        for year in claim_years:
            for week in range(52):
                day = year if as_years else date(year, 1, 3) + timedelta(weeks=week)
                claims.append([f"C{year}-{week}", 1, "buildings", day, "fire", 2000 + 37 * week])
        write_rows("p.csv", "policy,territory,coverage,effective,expiration,exposure", policies)
        write_rows("c.csv", "occurrence,territory,coverage,accident_date,loss_type,loss", claims)

    write_book(YEARS, YEARS)
    cli("bop", "init", "own", "--premiums", "p.csv", "--losses", "c.csv")
    write_book(policy_years, claim_years)
    end, evaluated = ("2017-09-30", "2017-12-31") if last_month == 9 else ("2017-12-31", "2018-03-31")
    settings = {"dates.experience_ending": end, "records.evaluated": evaluated}
    for table in ("index-averages", "ec-excess", "aop-excess"):
        rows = [[f"{year}{end[4:]}", 100, 100, 100] for year in range(1988, 2018)]
        if table == "index-averages":
            write_rows(
                f"inputs/bop/own/{table}.csv", "year_ending,buildings,contents", [row[:3] for row in rows[-5:-2]]
            )
        else:
            header = "year_ending,earned_premium,incurred_losses,normal_losses,state_excess_ratio"
            write_rows(f"inputs/bop/own/{table}.csv", header, [[*row, 0] for row in rows])
        settings[f"tables.{table.replace('-', '_')}"] = f"{table}.csv"
    warnings = isofile.run("configs/bop/own.yaml", settings).warnings
    return " ".join(text for text in warnings if "missing" in text or "exposure" in text or "assumed day" in text)


@pytest.mark.parametrize("endorsed", [False, True])
@pytest.mark.parametrize(("last_month", "first_year"), [(12, 2013), (9, 2012)])
def test_terms_that_start_on_january_1_raise_no_alarm(last_month, first_year, endorsed):
    assert warnings_of(last_month, range(first_year, 2018), endorsed=endorsed) == ""


def test_a_book_that_lacks_its_first_and_last_years_is_warned_of():
    warnings = warnings_of(9, range(2013, 2017))
    assert "Are the policies already in force" in warnings
    assert "the last effective date is 2016-01-01" in warnings


def test_a_calendar_year_with_no_policies_is_refused():
    with pytest.raises(isofile.IsofileError, match="earns no property exposure in the year ending 2013-12-31"):
        warnings_of(12, range(2014, 2018))


def test_losses_with_only_years_that_lack_the_first_and_last_are_warned_of():
    warnings = warnings_of(12, claim_years=range(2014, 2017), as_years=True)
    assert "the first accident date is 2014-07-01" in warnings
    assert "the last accident date is 2016-07-01" in warnings


def test_only_years_need_calendar_years():
    assert "The assumed day decides the year" in warnings_of(9, as_years=True)
