"""One triangle, as many people and programs write it. Its volume-weighted links are worked by hand below."""

from pathlib import Path

import pytest
from support import cli, parse_csv, refusal, write, write_rows

CASES = Path(__file__).parent / "cases"
AMOUNTS = [[100, 150, 175, 182], [110, 165, 180], [120, 185], [130]]
LINKS = [500 / 330, 355 / 315, 182 / 175]
YEARS = ["2019", "2020", "2021", "2022"]
AGES = ["12", "24", "36", "48"]


def develop(file, *words):
    result = cli("calc", "develop", file, "--average", "volume", "--csv", *words)
    return parse_csv(result.stdout), result.stderr


def links(file, *words):
    return [float(row["link"]) for row in develop(file, *words)[0]]


def wide(corner="year", ages=AGES, origins=YEARS, future="", above="", below=""):
    rows = [[origin, *row, *[future] * (4 - len(row))] for origin, row in zip(origins, AMOUNTS, strict=True)]
    return above + "".join(",".join(map(str, row)) + "\n" for row in [[corner, *ages], *rows]) + below


def by_valuation(header, origins=YEARS, before=""):
    rows = [[origin, *[before] * at, *AMOUNTS[at]] for at, origin in enumerate(origins)]
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows])


def long(header, row):
    rows = (row(2019 + at, lag, amount) for at, each in enumerate(AMOUNTS) for lag, amount in enumerate(each))
    return "\n".join([header, *rows]) + "\n"


@pytest.mark.parametrize(
    ("name", "words", "said"),
    [
        ("hdr-year1", [], ""),
        ("hdr-ayplus", [], ""),
        ("avg-rows-s", [], "line 7: set aside"),
        ("incremental", ["--incremental"], ""),
        ("dollar-dash", [], "Note: FILE, lines 3-5: zeros beyond the latest diagonal"),
        ("valuation-long", [], ""),
        ("valuation-wide", [], ""),
        ("calendar-ay", [], ""),
        ("r-na", [], ""),
        ("pandas", [], ""),
        ("schedule-p", [], "Note: FILE, line 2: set aside"),
        ("two-digit", [], ""),
        ("two-lines", ["--where", "lob=GL"], "lines 12-21: set aside as having a lob other than GL"),
    ],
)
def test_the_cases(name, words, said):
    rows, stderr = develop(CASES / f"{name}.csv", *words)
    assert [float(row["link"]) for row in rows] == pytest.approx(LINKS)
    assert round(float(rows[0]["to_ultimate"]), 3) == 1.776
    assert said in stderr.replace(str(CASES / f"{name}.csv"), "FILE")
    assert "Warning" not in stderr


SPELLINGS = {
    **{
        f"ages as {pattern}": wide(ages=[pattern.format(lag=lag, months=12 * lag) for lag in range(1, 5)])
        for pattern in (
            "Dev {lag}",
            "DY{lag}",
            "DY{months}",
            "X{months}",
            "_{months}",
            "paid.{months}",
            "{months}M",
            "{months}.0",
        )
    },
    "ordinals": wide(ages=["1st report", "2nd report", "3rd report", "4th report"]),
    "years": wide(ages=["1 year", "2 years", "3 years", "4 years"]),
    "ordinals in words": wide(ages=["First", "Second", "Third", "Fourth"]),
    "at signs": wide(ages=["@12", "@24", "@36", "@48"]),
    "years among months": wide(ages=["6 months", "1 year", "18 months", "2 years"]),
    "years among months, long": long("ay,age,paid", lambda y, lag, x: f"{y},{('6m', '1y', '18m', '2y')[lag]},{x}"),
    "late ages under any corner": wide("Paid losses", ["48", "60", "72", "84"]),
    "uneven ages under a title": wide("GL (000s)", ["1", "2", "5", "10"], above="Acme,2022\n\n"),
    "seasons": wide(origins=["Spring 2019", "Fall 2019", "Spring 2020", "Fall 2020"]),
    "numbered columns": wide("Cohort", origins=list("ABCD"), above=",1,2,3,4\n"),
    "numbered calendar years": ",1,2,3,4\n" + by_valuation(["Years", *YEARS]),
    "dates under the ages": wide().replace("48\n", "48\n,12/31/19,12/31/20,12/31/21,12/31/22\n"),
    "a total with no label": wide(below=",460,500,355,182\n"),
    "a rollup": long("acc_yr,eval_dt,paid", lambda y, lag, x: f"{y},{y + lag}1231,{x}") + "NULL,NULL,1497\n",
    "a year and its quarter": wide("Year,Qtr", ["3", "6", "9", "12"], ["2021,3", ",4", "2022,1", ",2"]),
    "a month and its year, long": long("month,lag,year,paid", lambda y, lag, x: f"{y - 2018},{lag},2021,{x}"),
    "a quarter of development": long("ay,qtr,lag,paid", lambda y, lag, x: f"{y},{lag + 1},{lag},{x}"),
    "valuations down": "Valued,2019,2020,2021,2022\n12/31/2019,100,,,\n12/31/2020,150,110,,\n"
    "12/31/2021,175,165,120,\n12/31/2022,182,180,185,130\n",
    "Python's None": wide(future="None"),
    "intervals": wide(ages=["0-12", "12-24", "24-36", "36-48"]),
    "an annual report": wide(ages=["At end of year", "One year later", "Two years later", "Three years later"]),
    "ages down": ",2019,2020,2021,2022\n12,100,110,120,130\n24,150,165,185,\n36,175,180,,\n48,182,,,\n",
    "factors under unnamed origins": wide(origins=list("ABCD"), below="Mine,1.515,1.127,1.04,\n"),
    "from zero": wide("", ["0", "1", "2", "3"]),
    "unnamed origins": wide("book", origins=["Alpha", "Beta", "Gamma", "Delta"]),
    "quarters": wide("AQ", ["3", "6", "9", "12"], ["2021Q3", "2021Q4", "2022Q1", "2022Q2"], "0"),
    "lost zeros": wide("AY", origins=["98", "99", "0", "1"], future="0"),
    **{f"future {mark}": wide(future=mark) for mark in ("#N/A", "NaN", "NULL", ".", "n/a", "<NA>", "-", "0", "0.0")},
    "R's write.table": wide().removeprefix("year,"),
    "a pivot": "Sum of paid,Column Labels,,,,\nRow Labels,12,24,36,48,Grand Total\n2019,100,150,175,182,607\n"
    "2020,110,165,180,,455\n2021,120,185,,,305\n2022,130,,,,130\nGrand Total,460,500,355,182,1497\n",
    "pandas' margins": wide(above=",paid,paid,paid,paid\n", below="All,460,500,355,182\n"),
    "link ratios below": wide(
        below="\nLinks,12-24,24-36,36-48,\n2019,1.5,1.167,1.04,\n2020,1.5,1.091,,\nSel,1.5,1.1,1,\n"
    ),
    "averages below": wide(below="3-yr avg,1.514,1.129,1.04,\nCDF,1.776,1.172,1.04,1\nSource: ISO, 2018\n"),
    "numbered lines": by_valuation(["Years", *YEARS], [f"{at}. {year}" for at, year in enumerate(YEARS, 2)], "XXX"),
    "a column of line numbers": by_valuation(["", "", *YEARS], [f"{at}.,{y}" for at, y in enumerate(YEARS, 2)], "XXX"),
    "zeros before the origin": by_valuation(["AY", *YEARS], before="0"),
    "months by name": by_valuation(["AY", "Dec-19", "Dec-20", "Dec-21", "Dec-22"]),
    "as of": by_valuation(["AY", *(f"As of 31/12/{year}" for year in YEARS)], ["19", "20", "21", "22"]),
    "day numbers": by_valuation(["AY", "43830", "44196", "44561", "44926"]),
    "calendar years": by_valuation(["", *(f"CY {year}" for year in YEARS)]),
    "chainladder": long(",origin,valuation,values", lambda y, lag, x: f"0,{y}-01-01,{y + lag}-12-31 23:59:59.999,{x}"),
    "SAS": long("Obs,AY,EVAL_DATE,PAID", lambda y, lag, x: f"1,{y},31DEC{y + lag},{x}"),
    "CAS": long("AccidentYear,DevelopmentYear,DevelopmentLag,value", lambda y, lag, x: f"{y},{y + lag},{lag + 1},{x}"),
    "SQL": long(" ay | lag | paid\n----+-----+-----", lambda y, lag, x: f" {y} | {lag} | {x}") + "(10 rows)\n",
    "an outline": long("origin,dev,value", lambda y, lag, x: f"{'' if lag else y},{lag},{x}"),
}


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_other_spellings(content):
    rows, stderr = develop(write("t.csv", content))
    assert [float(row["link"]) for row in rows] == pytest.approx(LINKS)
    assert "Warning" not in stderr


@pytest.mark.parametrize(
    ("content", "ages"),
    [
        (by_valuation(["AY", *(f"3/31/{int(year) + 1}" for year in YEARS)]), ["15", "27", "39"]),
        (by_valuation(["ending", *(f"12/31/{y}" for y in YEARS)], [f"9/30/{y}" for y in YEARS]), ["15", "27", "39"]),
        (by_valuation(["", "2021Q3", "2021Q4", "2022Q1", "2022Q2"], ["3Q21", "4Q21", "1Q22", "2Q22"]), ["3", "6", "9"]),
    ],
)
def test_an_age_is_the_months_since_the_origin_began(content, ages):
    assert [row["age"] for row in develop(write("t.csv", content))[0]] == ages


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (wide("origin", ["early", "middle", "late", "final"], ["A", "B", "C", "D"]), "not a triangle's header"),
        (wide("origin", ["a", "b", "c", "d"], [f"AY {year}" for year in YEARS]), "not a triangle's header"),
        (wide().partition("\n")[2], "not a triangle's header"),
        (wide(origins=["2019", "2020", "2021", "2O22"]), "line 5: the origin '2O22' is not a period"),
        (wide().replace("165", "#REF!"), "'#REF!' is not a number"),
        (wide().replace("130", "13O"), "'13O' is not a number"),
        (wide() + "\n" + wide(above="Incurred\n"), "2019 is repeated"),
        ((CASES / "two-lines.csv").read_text(), "--where lob=GL"),
    ],
)
def test_what_cannot_be_developed_is_refused(content, message):
    assert message in refusal("calc", "develop", write("t.csv", content))


@pytest.mark.parametrize("ages", [["12", "24", "36", "Ult"], ["about 12", "24", "36", "48"]])
def test_an_outer_age_that_is_not_read_is_a_warning(ages):
    assert "Warning: t.csv: the figures in column" in develop(write("t.csv", wide(ages=ages)))[1]


def test_two_digit_years_run_through_2000():
    assert links(CASES / "two-digit.csv", "--latest", 1)[0] == pytest.approx(185 / 120)


def test_increments_and_sums_are_each_suspected():
    assert "give --incremental" in develop(CASES / "incremental.csv")[1]
    assert "leave out --incremental" in develop(write("t.csv", wide()), "--incremental")[1]


def test_a_period_with_no_movement_may_have_no_row():
    file = write("t.csv", (CASES / "incremental.csv").read_text().replace("2020,3,15\n", ""))
    rows, stderr = develop(file, "--incremental")
    assert float(rows[1]["link"]) == pytest.approx((175 + 165) / 315)
    assert "no movement for 2020 at age 3" in stderr


def test_a_zero_inside_the_triangle_stays_a_value():
    file = write("t.csv", wide(future="$ -").replace("185", "$ -").replace("110", "0"))
    assert links(file)[0] == pytest.approx((150 + 165 + 0) / (100 + 0 + 120))


def test_an_excluded_ratio_is_left_out_and_not_made_up():
    file = write("t.csv", wide(origins=[f"AY {year}" for year in YEARS]))
    assert links(file, "--exclude", "2021:12", "--exclude", "AY 2019:24-36")[:2] == pytest.approx([1.5, 180 / 165])
    file = write_rows("t.csv", "year,12,24", [(2010 + at, 100, each) for at, each in enumerate([900, 110, 130, 500])])
    assert links(file, "--latest", 3, "--exclude", "2013:12") == pytest.approx([1.2])
    assert "no 12-24 ratio" in refusal("calc", "develop", file, "--exclude", "2001:12")
    assert "Its links are 12-24" in refusal("calc", "develop", file, "--exclude", "2013:24")


def test_ultimates_by_origin():
    rows, _ = develop(write("t.csv", wide()), "--ultimates", "--tail", 1.05)
    a, b, c = LINKS
    expected = [1.05 * each for each in (182, 180 * c, 185 * b * c, 130 * a * b * c)]
    assert [(row["origin"], row["age"]) for row in rows] == [*zip(YEARS, AGES[::-1], strict=True), ("Total", "")]
    assert [float(row["ultimate"]) for row in rows] == pytest.approx([*expected, sum(expected)])
    assert "Ultimates" in cli("calc", "develop", "t.csv").stdout


def test_one_of_two_columns_of_amounts_is_named():
    file = write("t.csv", long("ay,lag,paid,incurred", lambda y, lag, x: f"{y},{lag},{x},200"))
    assert "Warning: t.csv: the figures in column 'paid' are not read" in develop(file)[1]
    assert links(file, "--value", "paid") == pytest.approx(LINKS)


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (by_valuation(["AY", "1", "2", "3", "4"]), "as if the columns were valuations"),
        (wide("12/31/2022"), "line 1: is taken as the header"),
        (wide("Paid", ["30", "60", "90", "120"], list("ABCD")), "line 1: is taken as the header"),
        (by_valuation(["AY", *AGES], before="0"), "as if the columns were valuations"),
        (wide("Book", origins=list("ABCD"), above=",1,2,3,4\n"), "line 2: runs as ages do, but is read as amounts"),
    ],
)
def test_a_layout_in_doubt_is_a_warning(content, doubt):
    assert doubt in develop(write("t.csv", content))[1].partition("Warning")[2]


def test_a_long_triangle_is_told_which_column_it_lacks():
    assert "no column for losses" in refusal("calc", "develop", write("t.csv", "ay,lag,x\n2019,1,100\n2019,2,150\n"))
