"""Series that grow by exactly 6% a year, as many people and programs date them."""

from datetime import date, timedelta
from pathlib import Path

import pytest
from support import cli, parse_csv, refusal, write, write_rows

CASES = Path(__file__).parent / "cases"
NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def fit(file, *words, value="x"):
    result = cli("calc", "trend", file, "--value", value, "--csv", *words)
    return round(float(parse_csv(result.stdout)[0]["annual_change_pct"]), 3), result.stderr


def rows_of(per_year, pattern, count=None):
    """From the start of 1998, so that two-digit years run through 2000."""
    rows = []
    for at in range(count or 2 * per_year + 2):
        year, part = 1998 + at // per_year, at % per_year + 1
        month = part * 12 // per_year
        words = {"y": year, "yy": f"{year % 100:02}", "n": part, "m": month, "name": NAMES[month - 1], "at": at + 1}
        words |= {"falling": 2050 - at}
        words |= {"t": 1998 + at / per_year, "next": f"{(year + 1) % 100:02}", "first": month + 1 - 12 // per_year}
        rows.append([pattern.format(**words), 100 * 1.06 ** (at / per_year)])
    return rows


@pytest.mark.parametrize(
    ("name", "value"),
    [("half-year-h", "severity"), ("lob-first", "severity"), ("r-time", "value"), ("bls-column", "Value")],
)
def test_the_cases(name, value):
    change, said = fit(CASES / f"{name}.csv", value=value)
    assert change == 6
    assert "Warning" not in said


def test_a_gap_is_a_warning():
    change, said = fit(CASES / "fred-oct-blank.csv", value="CPITEST")
    assert change == 6
    assert "a period is missing between 2025-09-01 and 2025-11-01" in said


@pytest.mark.parametrize(
    ("per_year", "header", "pattern"),
    [
        *((1, "when", each) for each in ("AY {y}", "UY{y}", "FY{yy}", "'{yy}", "X{y}", "{y}/{next}", "{y}.0")),
        *((1, "when", each) for each in ("Accident Year {y}", "{y} AY", "{y} (p)", "FY {y}-{next}", "YE 9/30/{y}")),
        (1, "AY", "{yy}"),
        *((2, "when", each) for each in ("{y}H{n}", "H{n} {y}", "{n}H{yy}", "{y}-S{n}", "{y}-{n}", "{y} HY{n}")),
        *((4, "when", each) for each in ("{y}q{n}", "{y} Q{n}", "Q{n}-{yy}", "{yy}Q{n}", "{y}:Q{n}", "{y}.{n}")),
        *((4, "when", each) for each in ("Qtr {n} {y}", "{y}{n}", "{y}0{n}", "{t}", "1/{first}/{y}", "{name}-{yy}")),
        *((12, "when", each) for each in ("{y}M{m:02}", "{y}m{m}", "{name}{y}", "{y} {name}", "{m}/{y}", "{t:.3f}")),
        *((12, "when", each) for each in ("{y}{m:02}", "{y}.{m:02}", "01{name}{y}", "{y}-{m:02}-01 00:00:00")),
        *((1, "when", each) for each in ("12 months ended June {y}", "1/1/{y} - 12/31/{y}")),
        (1, "when", "{yy}/{next}"),
        (4, "when", "{y}/{next} Q{n}"),
        (12, "when", "{m:02}{y}"),
        (12, "when", "{yy}{m:02}"),
        (4, "yr,per", "{y},{n}"),
        (4, "quarter,lob,year", "{n},GL,{y}"),
        (4, "year,period", "{y},Q0{n}"),
        (4, "year,period", "{y},{n}"),
        (2, "AY,half", "{y},{n}"),
        (12, "name,yr", "{name},{y}"),
        (12, "Obs,month,year", "{at},{m},{y}"),
        (12, "claims,valued,date", "20{at:02},2020-12-31,{y}-{m}-15"),
        (4, "quarter", "{at}"),
        (1, "claims,yr", "{falling},{at}"),
        (4, "", "{y} Q{n}"),
    ],
)
def test_periods_in_any_spelling_column_and_order(per_year, header, pattern):
    rows = rows_of(per_year, pattern)
    change, said = fit(write_rows("t.csv", f"x,{header}", [row[::-1] for row in (*rows[::-2], *rows[::2])]))
    assert change == 6
    assert "Warning" not in said


def test_weeks_are_fitted_on_their_days():
    rows = [(date(2020, 1, 3) + timedelta(7 * at), 1.06 ** (7 * at / 365.25)) for at in range(30)]
    assert fit(write_rows("t.csv", "date,x", rows))[0] == 6


def test_months_under_a_fiscal_years_label():
    rows = [(f"FY{2020 + at // 12}", NAMES[(at + 6) % 12], 1.06 ** (at / 12)) for at in range(24)]
    assert fit(write_rows("t.csv", "year,month,x", rows))[0] == 6


@pytest.mark.parametrize("way", [1, -1])
def test_a_gap_among_a_fiscal_years_months(way):
    rows = [(2020 + at // 12, NAMES[(at + 6) % 12], 1.06 ** (at / 12)) for at in range(24) if at != 9]
    change, said = fit(write_rows("t.csv", "year,month,x", rows[::way]))
    assert change == 6
    assert "missing between 2020 Mar and 2020 May" in said


@pytest.mark.parametrize("months", [(2, 3, 4, 1), (1, 10, 11, 12, *range(2, 10))])
def test_months_out_of_order_are_no_fiscal_year(months):
    assert fit(write_rows("t.csv", "year,month,x", [(2020, each, 1.06 ** (each / 12)) for each in months]))[0] == 6


def test_a_fiscal_year_whose_start_does_not_show():
    assert "assumed to start in January" in fit(write_rows("t.csv", "FY,month,x", rows_of(12, "{y},{name}")))[1]


def test_years_and_months_in_four_digits_are_no_years():
    rows = [(f"{19 + at // 12}{at % 12 + 1:02}", 1.06 ** (at / 12)) for at in range(26)]
    assert fit(write_rows("t.csv", "month,x", rows))[0] == 6


def test_serial_numbers_are_no_months():
    assert fit(write_rows("t.csv", "id,x", rows_of(1, "100{at}")))[0] == 6


def test_two_columns_that_date_the_rows_differently():
    file = write_rows("t.csv", "model_year,year,x", rows_of(1, "{falling},{y}"))
    assert "is dated by 'model_year', and not by 'year'" in fit(file)[1]
    assert "Warning" not in fit(write_rows("t.csv", "year,period,x", rows_of(1, "{y},FY{next}")))[1]


def test_a_series_across_a_row_is_told_so():
    file = write("t.csv", "item,2019,2020,2021\nx,100,106,112.36\n")
    assert "line 2: 'x' runs across a row" in refusal("calc", "trend", file, "--value", "x")


def test_a_pivot_writes_each_year_once():
    rows = [
        (year if label.endswith("1") else "", label, x)
        for text, x in rows_of(4, "{y} Qtr{n}")
        for year, label in [text.split()]
    ]
    assert (
        fit(write_rows("t.csv", "Years,Quarters,x", [*rows, ("Grand Total", "", sum(row[2] for row in rows))]))[0] == 6
    )


def test_a_year_by_month_grid():
    values = [x for _, x in rows_of(12, "", 20)]
    rows = [(1998, *values[:12], 102.7), (1999, *values[12:], *[""] * 5)]
    change, said = fit(write_rows("t.csv", f"Series Id:,TEST\n\nYear,{','.join(NAMES)},Annual", rows))
    assert change == 6
    assert "'Annual' are not read" in said


def test_averages_among_the_points_are_named_and_not_fitted():
    rows = rows_of(12, "{y},M{m:02}")
    change, said = fit(write_rows("t.csv", "year,period,x", [*rows[:12], ("1998,M13", 500), *rows[12:], ("Mean,", 9)]))
    assert change == 6
    assert "line 14: set aside as a year's average" in said
    assert "line 29: set aside as an average" in said


def test_labels_that_are_no_periods_need_per_year():
    file = write_rows("t.csv", "season,x", [(f"wave {'abcdef'[at]}", x) for at, (_, x) in enumerate(rows_of(2, ""))])
    assert "--per-year" in refusal("calc", "trend", file, "--value", "x")
    assert fit(file, "--per-year", 2)[0] == 6


def test_weeks_are_not_taken_for_quarters():
    file = write("t.csv", "period,x\n2019-W01,100\n2019-W02,101\n2019-W03,102\n")
    assert "--per-year" in refusal("calc", "trend", file, "--value", "x")


def test_per_year_parts_the_rows_of_one_year():
    file = write_rows("t.csv", "year,x", rows_of(2, "{y}"))
    assert "--per-year" in refusal("calc", "trend", file, "--value", "x")
    assert fit(file, "--per-year", 2)[0] == 6


def test_two_series_in_one_table_need_where():
    file = write_rows("t.csv", "lob,year,x", [*rows_of(1, "GL,{y}"), *((f"Auto,{1998 + at}", 5) for at in range(4))])
    assert "--where lob=GL" in refusal("calc", "trend", file, "--value", "x")
    assert fit(file, "--where", "LOB=gl")[0] == 6
    assert "no row has lob 'WC'" in refusal("calc", "trend", file, "--value", "x", "--where", "lob=WC")
    assert "no column 'line'" in refusal("calc", "trend", file, "--value", "x", "--where", "line=GL")


def test_period_names_the_column():
    file = write("t.csv", "year,booked,x\n2001,2020,100\n2003,2021,106\n2005,2022,112.36\n")
    assert fit(file, "--period", "booked")[0] == 6


def test_the_first_ten_problems_are_listed():
    said = refusal(
        "calc",
        "trend",
        write_rows("t.csv", "year,x", [(2000 + at, "oops") for at in range(12)]),
        "--value",
        "x",
        "--period",
        "year",
    )
    assert said.count("'oops' is not a number") == 10
    assert said.endswith("And 2 more.\n")
