from datetime import date
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import write

from isofile import IsofileError
from isofile.bop.tables import TABLES
from isofile.reading.fields import Field, TableSpec
from isofile.reading.grid import Location
from isofile.reading.tables.codes import harmonize
from isofile.reading.tables.reader import read_table
from isofile.reading.tables.triangles import read_triangle, triangle_cells
from isofile.reading.values import parse_number

SPEC = TableSpec(
    "",
    [Field("territory", "code", digits=2), Field("year_ending", "date")],
    [
        Field("name", "text"),
        Field("loss_costs", "amount", sign="any"),
        Field("change_pct", "percent", sign="any", blank=True),
    ],
)
CLEAN = """territory,year_ending,name,loss_costs,change_pct
01,2017-09-30,Café,1234567,4.4
02,2017-09-30,B,-1234,-0.5
03,2016-09-30,C,0,
"""
EXPECTED = {
    ("01", "2017-09-30"): ("Café", 1234567, 0.044),
    ("02", "2017-09-30"): ("B", -1234, -0.005),
    ("03", "2016-09-30"): ("C", 0),
}


def read(content, name="table.csv", **options):
    table = read_table(Location(name if content is None else write(name, content), **options), SPEC)
    table.refuse_repeats()
    return {each.key: (each.texts["name"], *(figure.value for figure in each.figures.values())) for each in table}


SAVED = {
    "clean": CLEAN,
    "bom and crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "two encodings": CLEAN.replace("\n03", "\n\n03").encode() + "* Façade\n".encode("cp1252"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";")
    .replace(".", ",")
    .replace("1234567", "1.234.567")
    .replace("-1234", "-1.234"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title and footnotes": "Table 1, as filed\n\n"
    + CLEAN.replace("\n02", "\n,,,,\n02")
    + "\n* Includes 2,500 of expense\nSource: ISO, 2018\n",
    "headers": CLEAN.replace(
        "territory,year_ending,name,loss_costs,change_pct", " Territory ,Year Ending,NAME,LossCosts,Change %"
    ),
    "dressed numbers": CLEAN.replace("1234567,4.4", '"$ 1,234,567",+4.4%')
    .replace("-1234,-0.5", '"(1,234)",−0.5%')
    .replace("0,\n", "0,–\n"),
    "dates": CLEAN.replace("2017-09-30", "9/30/2017", 1)
    .replace("2017-09-30", "43008")
    .replace("2016-09-30", "30-Sep-16"),
    "day first": CLEAN.replace("2017-09-30", "30/09/2017"),
    "lost zeros": CLEAN.replace("\n0", "\n"),
    "totals": CLEAN + "01 Total,,,1234567,\nTOTAL,,,1233333,3.9\n",
    "other columns": "\n".join(",".join(["x", *reversed(line.split(","))]) for line in CLEAN.splitlines()),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_table_reads_the_same_however_it_was_saved(content):
    assert read(content) == EXPECTED


def workbook(change=None):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes"
    sheet = book.create_sheet("Losses")
    sheet.append(["A title"])
    sheet.append(CLEAN.splitlines()[0].split(","))
    sheet.append([1, date(2017, 9, 30), "Café", 1234567, 0.044])
    sheet.append([2, "9/30/2017", "B", "(1,234)", -0.5])
    sheet.append(["03", date(2016, 9, 30), "C", 0])
    sheet["E3"].number_format = "0.0%"
    if change:
        change(book, sheet)
    book.save("book.xlsx")
    return Path("book.xlsx")


def test_a_workbook_reads_as_it_shows():
    assert read(None, workbook()) == read(None, workbook(), sheet="losses") == EXPECTED


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda book, sheet: sheet.cell(5, 5, "#DIV/0!"), r"\[Losses\], line 5 .* '#DIV/0!' is not a number"),
        (lambda book, sheet: sheet.cell(5, 5, "=1+1"), "never calculated"),
        (lambda book, sheet: sheet.cell(5, 1, date(2018, 1, 4)), "turned this code into the date"),
        (lambda book, sheet: book.copy_worksheet(sheet), "more than one sheet"),
    ],
)
def test_a_workbook_that_would_be_misread_is_refused(change, message):
    with pytest.raises(IsofileError, match=message):
        read(None, workbook(change))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "1,2017-09-30,D,5,\n", "line 5: territory 01, year_ending 2017-09-30 is repeated from line 2"),
        (CLEAN.replace("-1234", "12O4"), r"line 3 \(02/2017-09-30\), column loss_costs: '12O4' is not a number"),
        (CLEAN.replace("-1234", "nan"), "'nan' is not a number"),
        (CLEAN.replace("-1234", '"12,34"'), "'12,34' is not a number"),
        (CLEAN.replace("-1234", ""), "column loss_costs: is blank"),
        (CLEAN + "04\n", "line 5, column year_ending: is blank"),
        (CLEAN.replace("1234567", "1,234,567"), "line 2: has more cells than the header's 5"),
        (CLEAN.replace("2016-09-30", "2016-09-31"), "line 4, column year_ending: .* is not a date"),
        (CLEAN.replace("loss_costs", "los_cost"), "no column 'loss_costs'. Should 'los_cost'"),
        (CLEAN.replace(",B,", ',"B,'), "line 3: a quotation mark"),
        (CLEAN.replace("change_pct", "Loss Costs"), "more than one column 'loss_costs'"),
        (CLEAN.splitlines()[0], "has no rows"),
        ("", "is empty"),
        (b"\x00\x01\x02\x81" * 50, "is not text"),
        (b"PK\x03\x04 cut short", "cannot be opened as a workbook"),
        (
            "territory;year_ending;name;loss_costs;change_pct\n01;2017-09-30;A;1.234;\n",
            "could have a decimal mark or a thousands",
        ),
        ("territory;year_ending;name;loss_costs;change_pct\n01;3/1/2018;A;1;\n", "month first or day first"),
    ],
)
def test_what_is_wrong_or_ambiguous_names_its_place(content, message):
    with pytest.raises(IsofileError, match=rf"table\.csv.*{message}"):
        read(content)


def test_a_stated_convention_settles_a_doubt():
    content = "territory;year_ending;name;loss_costs;change_pct\n01;3/1/2018;A;1.234;\n"
    assert read(content, decimal=",", dates="dmy") == {("01", "2018-01-03"): ("A", 1234)}


def test_a_total_that_does_not_foot_names_the_table_and_the_gap():
    rows = '01,2017-09-30,A,"810,838",\n02,2017-09-30,B,"100,000",\nTotal,,,"910,338",\n'
    with pytest.raises(IsofileError, match=r"table\.csv, line 4, column loss_costs: .* a difference of 500\."):
        read(CLEAN.splitlines(keepends=True)[0] + rows)


def test_an_outsize_file_is_refused_unread():
    with write("big.csv", "").open("wb") as file:
        file.truncate(101_000_000)
    with pytest.raises(IsofileError, match="limit of 100 MB"):
        read(None, Path("big.csv"))


def test_lost_zeros_come_back_from_another_table_unless_that_is_ambiguous():
    spec = TableSpec("", [Field("territory", "code", domain="territory")], [Field("x", "amount")])
    whole, bare = (
        read_table(Location(write(f"{at}.csv", f"territory,x\n{rows}")), spec)
        for at, rows in enumerate(["007,1\n01,1\n001,1", "7,1\n1,1"])
    )
    ((_, problem),) = harmonize([(whole, spec), (bare, spec)])
    assert bare.records[0].key == ("007",)
    assert "1.csv, line 3 (1), column territory: 1 could be any of 01, 001" in problem


@pytest.mark.parametrize(
    "content",
    [
        "year,15,27,39\n2015,100,0,7\n2016,200,260,\n2017,300,,\n",
        "Losses as of 2018\nAccident Year;27 months;15 MONTHS;39 months;27:15\n"
        "2017;-;300;;\n2016;260;200;;1,3\n2015;0;100;7;0\n",
        "age,losses,year\n15,100,2015\n27,0,2015\n39,7,2015\n15,200,2016\n27,260,2016\n39,,2016\n15,300,2017\n",
    ],
)
def test_a_triangle_is_wide_or_long_and_a_zero_is_not_a_blank(content):
    cells = triangle_cells(read_triangle(Location(write("t.csv", content)), TABLES["state_triangle"]))
    values = {year: {age: each.value for age, each in row.items()} for year, row in cells.items()}
    assert values == {"2015": {15: 100, 27: 0, 39: 7}, "2016": {15: 200, 27: 260}, "2017": {15: 300}}


@given(
    st.integers(-(10**12), 10**12),
    st.sampled_from(["{}", "$ {}", "${}"]),
    st.sampled_from(["-{}", "({})", "−{}"]),
    st.booleans(),
)
def test_any_amount_survives_its_dress(cents, currency, minus, is_european):
    text = currency.format(f"{abs(cents) / 100:,.2f}")
    text = minus.format(text) if cents < 0 else text
    text = text.translate(str.maketrans(",.", ".,")) if is_european else text
    assert parse_number(text, "," if is_european else ".").value == cents / 100


@pytest.mark.parametrize("heading", ["", "n/a", "2 7"])
def test_a_column_of_a_triangle_is_never_dropped_for_its_heading(heading):
    file = write("t.csv", f"year,15,{heading},39\n2015,100,150,160\n2016,200,260,\n")
    with pytest.raises(IsofileError, match=r"line 1: the heading .* is not an age"):
        read_triangle(Location(file), TABLES["state_triangle"])
