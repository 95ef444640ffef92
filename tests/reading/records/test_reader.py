"""Record files as systems export them. All the records are synthetic."""

import base64
import csv
import gzip
import io
import random
from datetime import date, datetime
from pathlib import Path

import duckdb
import openpyxl
import pytest
from record_files import (
    CLEAN,
    FIELDS,
    HEADER,
    RECORDS,
    UNTIDY,
    column,
    opened,
    parquet,
    problem,
    read,
    said,
    workbook,
    zipped,
)
from support import write

from isofile.errors import IsofileError
from isofile.reading.columns import OPEN_END
from isofile.reading.fields import Field
from isofile.reading.grid import Location
from isofile.reading.records import text
from isofile.reading.records.reader import Records, Rule
from isofile.reading.records.sql import guarded

FORMS = {
    "untidy": lambda: UNTIDY.encode("cp1252"),
    "utf-16 with tabs": lambda: CLEAN.replace(",", "\t").encode("utf-16"),
    "gzip": lambda: gzip.compress(UNTIDY.encode("utf-8-sig")),
    "a null for empty text": lambda: CLEAN.replace("-20,", "-20,\0"),
    "zip": lambda: zipped(CLEAN),
    "decimal commas": lambda: CLEAN.replace(",", ";").replace("1234.5", "1.234,50").replace("2017-01-02", "2.1.2017"),
    "spaces before quotes": lambda: CLEAN.replace(",1234.5", ', "1,234.5"'),
    "a delimiter after every row": lambda: HEADER + CLEAN.removeprefix(HEADER).replace("\n", ",\n"),
    "parquet of text": lambda: parquet(f"FROM read_csv('{write('t.csv', CLEAN)}', all_varchar = true)"),
    "workbook": lambda: workbook(
        [
            ["Title"],
            [],
            HEADER.strip().split(","),
            ["007", "001", datetime(2017, 1, 2, 9), "$1,234.50", "Peña", "?"],
            [7, *RECORDS[1][1:]],
            [],
            RECORDS[2],
            ["Total", None, None, 1214.5],
        ]
    ),
}


def by_line(records):
    rows = records.query("SELECT record, premium FROM records ORDER BY 1")
    return [(records.source(record)[1], premium) for record, premium in rows]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_records(form):
    assert read(FORMS[form]()) == RECORDS


@pytest.mark.parametrize("block", [1, 37, 10**6])
def test_lines_are_true_and_rows_accounted_for_wherever_blocks_end(block, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", block)
    records = opened(UNTIDY.encode("cp1252"))
    assert by_line(records) == [(5, 1234.5), (11, -20), (14, 0)]
    assert said(records, "note")[:4] == [
        "a.csv, lines 1-2: set aside as a title above the header.",
        "a.csv, line 10: set aside as a repeat of the header.",
        "a.csv, lines 13, 16: set aside as a note with no figures.",
        "a.csv, line 15: set aside as a total that adds up.",
    ]
    assert list(records.unread) == ["Remark"]


def test_joined_files_may_mix_encodings():
    assert column("agent", CLEAN.encode() + "C,1,2017-01-01,1,Muñoz\n".encode("cp1252"))[::3] == ["Peña", "Muñoz"]


def test_files_may_differ_in_form_and_in_the_order_of_their_columns():
    typed = parquet(
        "SELECT 0.1::FLOAT AS premium, TIMESTAMP '2017-01-02 23:00' effective, 1 territory, 12.0::DOUBLE AS policy"
    )
    records = opened(CLEAN, typed)
    *first, (record, *last) = records.query(
        "SELECT record, policy, territory, effective, premium FROM records ORDER BY 1"
    )
    assert (len(first), last) == (3, ["12", "1", date(2017, 1, 2), 0.1])
    assert (records.place(record), records.source(first[1][0])) == ("a.parquet, record 1", ("a.csv", 3))
    assert said(records) == ["a.parquet: has no column for agent, as the other files have. It is taken as blank."]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("C,001,2017-01-02,12O,", "line 6, column premium: '12O' is not a number"),
        ("C,001,2017-01-02,5%,", "line 6, column premium: '5%' is a percent"),
        ("C,001,2017-01-02,#REF!,", "line 6, column premium: '#REF!'"),
        ("C,001,2017-01-02,inf,", "line 6, column premium: 'inf' is not a number"),
        ('C,001,2017-01-02,"12,34",', "If the file's decimal mark is ',', say so in book.decimal"),
        ("C,001,2017-01-02,1,234,", "line 6: has more cells than the header's 5"),
        ("C,001,2017-01-02,1,234,567,890,X", "line 6: has more cells than the header's 5"),
        ("C,001,2017-01-02,NULL,", "line 6, column premium: 'NULL' is not a number"),
        ("C,001,2017-01-02,pending review,", "line 6, column premium: 'pending review' is not a number"),
        ("C,NA,2017-01-02,1,", "line 6, column territory: 'NA' is a missing value"),
        ("C,#VALUE!,2017-01-02,1,", "line 6, column territory: '#VALUE!'"),
        ("null,001,2017-01-02,1,", "line 6, column policy: 'null' is a missing value"),
        ("1.23457E+11,001,2017-01-02,1,", "line 6, column policy: has lost digits"),
        ("C,001,2017-02-30,1,", "line 6, column effective: '2017-02-30' is not a date"),
        ("C,001,1900-01-01,1,", "line 6, column effective: is not a date between"),
        ("Note: late policy,,,55,", "line 6, column territory: is blank"),
        ("C;001;2017-01-02;55;X", "line 6, column premium: is blank"),
        ('C,001,2017-01-02,1,"X\nD,001,2017-01-02,1,X', "line 6: a quotation mark opens here"),
        ('C,001,2017-01-02,1,"\nD,001,2017-01-02,1,"', "line 6: a quotation mark opens here"),
        ("#REF!,001,2017-01-02,1,", "line 6, column policy: '#REF!' is not a number or a code"),
        ("Total,,,1300,", "line 6, column premium: the total is 1,300 but its rows add up to 1,214.50"),
        (",,,55,", "line 6, column policy: is blank"),
        ("C,001,13/01/2017,1,\nD,001,01/13/2017,1,", "'13/01/2017' is not a date with the month first"),
    ],
)
def test_a_fault_is_named_with_its_line(row, message):
    assert message in problem(f"{CLEAN}\n{row}\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "a.csv: is empty"),
        (HEADER, "a.csv: has no records"),
        (HEADER + "\n\n", "a.csv: has no records"),
        (gzip.compress(CLEAN.encode())[:-12], "a.csv: cannot be unpacked"),
        (b"PAR1 and no more", "a.csv: cannot be read as records"),
        (b"\x01\x00\x02" * 9, "a.csv: is not text"),
        (CLEAN.replace("premium", "premiums"), "If 'premiums' is meant, say so in book.columns.premium"),
        (CLEAN.replace("agent", "Premium"), "more than one column 'premium'"),
        ("C,001,2017-01-02,55,\n" + CLEAN, "line 1: is a row of data, but stands above the header"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(content, message):
    assert message in problem(content)


def test_subtotals_are_checked_against_the_rows_that_they_stand_for():
    rows = ["A,1,2017-01-01,100,", "A,2,2017-01-01,200,", "A Total,,,300,", "ACME TOTAL,1,2017-01-01,400,"]
    rows += ["Subtotal,,,400,", "Total,1,,500,", "Total,2,,200,", ",,,700,"]
    assert column("premium", HEADER + "\n".join(rows)) == [100, 200, 400]


def test_the_whole_file_settles_the_order_of_its_dates():
    early = HEADER + "A,1,01/02/2017,1,\n" * 7000
    assert set(column("effective", early + "B,1,13/02/2017,1,\n")) == {date(2017, 2, 1), date(2017, 2, 13)}


def test_dates_that_read_both_ways_follow_the_config_or_the_other_files():
    both_ways, day_first = HEADER + "A,1,01/02/2017,1,\n", HEADER + "A,1,13/02/2017,1,\n"
    assert (
        column("effective", both_ways, dates="dmy")
        == column("effective", both_ways, day_first)[:1]
        == [date(2017, 2, 1)]
    )
    assert column("effective", both_ways) == [date(2017, 1, 2)]
    assert "line 2: the dates in column effective could be month first or day first" in said(opened(both_ways))[0]
    assert "Set book.dates" in problem(both_ways.replace(",", ";"))


@pytest.mark.parametrize("delimiter", ";\t")
def test_the_whole_file_settles_its_decimal_mark(delimiter):
    early = (HEADER + "A,1,2017-01-01,1.234,\n" * 6000 + "A,1,2017-01-01,?,\n").replace(",", delimiter)
    assert set(column("premium", early.replace("?", "0,5"))) == {1234, 0.5}
    assert set(column("premium", early.replace("?", "0.5"))) == {1.234, 0.5}


def test_a_decimal_mark_in_doubt_is_asked_for():
    content = (HEADER + "A,1,2017-01-01,1.234,\n").replace(",", ";")
    assert "State the file's decimal mark in book.decimal" in problem(content)
    assert column("premium", content, decimal=",") == [1234]


def test_a_pattern_names_several_sheets_and_the_rest_are_reported():
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for title, record in zip(("2016", "2017"), RECORDS, strict=False):
        book.create_sheet(title).append(HEADER.strip().split(","))
        book[title].append([*record, 99])
    book.save("a.xlsx")
    records = Records([Location(Path("a.xlsx"), "20*")], FIELDS)
    assert records.first("premium < 0", "premium") == "a.xlsx [2017], line 2, column premium"
    assert (records.tally([], []), list(records.unread)) == ([(2,)], ["column 6"])
    assert said(records, "note") == ["a.xlsx [2016]: the workbook's other sheets are not read as these records: Sheet."]


def test_parquet_has_columns_in_its_folders_names():
    rows = "SELECT 'A' AS policy, '00' || i territory, DATE '2017-01-01' effective, i AS premium FROM range(2) t(i)"
    duckdb.execute(f"COPY ({rows}) TO 'book' (FORMAT parquet, PARTITION_BY territory)")
    assert read(*sorted(Path().glob("book/*/*")), select="territory, premium") == [("000", 0), ("001", 1)]


def test_months_open_ends_and_percents():
    fields = [
        Field("month", "month"),
        Field("expiration", "end"),
        Field("deductible", "number", optional=True, has_two_units=True),
    ]
    content = "month,expiration,deductible\nOct-92,9999-12-31,2%\n199210,,500\n1992-10-31,12/31/2017,NULL\n"
    october = date(1992, 10, 1)
    assert read(content, fields=fields) == [
        (october, OPEN_END, 0.02, True),
        (october, OPEN_END, 500, False),
        (october, date(2017, 12, 31), None, False),
    ]
    typed = parquet("SELECT 199210 AS month, NULL::DATE AS expiration, 'nan'::DOUBLE AS deductible")
    assert read(typed, fields=fields) == [(october, OPEN_END, None, False)]


@pytest.mark.parametrize(("zone", "day"), [("UTC", 2), ("America/Los_Angeles", 1), ("-03:30", 1)])
def test_a_moment_in_parquet_has_the_day_of_the_zone_that_arrow_noted(zone, day):
    schema = base64.b64encode(f"effective\0\0{zone}\0".encode()).decode()
    moment = "SELECT TIMESTAMPTZ '2017-10-02 02:00:00+00' AS effective"
    duckdb.execute(f"COPY ({moment}) TO 'a.parquet' (KV_METADATA {{'ARROW:schema': '{schema}'}})")
    assert column("effective", Path("a.parquet"), fields=FIELDS[2:3]) == [date(2017, 10, day)]


def test_names_and_codes_are_mapped():
    content = "Pol #,ZIP,premium,Written,agent\nA,2134,1,10,NA\nNA,97201-1234,2,20,\nC,003,3,30,bob\n"
    assert read(
        content,
        columns={"policy": "Pol #", "territory": "zip", "premium": "Written"},
        constants={"effective": "1/31/2017"},
        codes={"territory": {"02134": "001", "97201": "002"}, "agent": {"": "direct", "BOB": "7"}},
        real_codes=["NA"],
    ) == [
        ("A", "001", date(2017, 1, 31), 10, "NA"),
        ("NA", "002", date(2017, 1, 31), 20, "direct"),
        ("C", "003", date(2017, 1, 31), 30, "7"),
    ]


def test_a_mapping_that_is_unclear_is_refused():
    assert "'001' could mean any of a, b" in problem(CLEAN, codes={"territory": {"01": "a", "1": "b"}})
    assert "there is no column 'Written'" in problem(CLEAN, columns={"premium": "Written"})


def test_a_code_beyond_the_first_rows_is_read_too():
    source = (
        "SELECT 'A' AS policy, if(i < 5000, '1', ' 2.0') AS territory, DATE '2017-01-01' AS effective, 1 AS premium"
    )
    assert opened(parquet(f"{source} FROM range(5001) rows(i)")).tally(["territory"], []) == [("1", 5000), ("2", 1)]


def test_unread_columns_can_be_added_up():
    content = "policy,territory,effective,premium,fee,memo,id\nA,1,2017-01-01,5,$1.50,x,1\nB,1,2017-01-01,5,2,3,2\n"
    records = opened(content + "Total,,,10,3.5,,\n", ignore=["ID"], is_watched=lambda _: True)
    assert {heading: own.total for heading, own in records.unread.items()} == {"fee": 3.5, "memo": None}


@pytest.mark.parametrize("into", [None, "sums"])
def test_a_tally_checks_the_rules(into):
    records = opened(CLEAN, rules=[Rule("premium <= 0", "premium", "is too small")])
    with pytest.raises(IsofileError, match=r"a\.csv, line 3 and 1 more, column premium: is too small"):
        records.tally(["territory"], ["sum(premium)"], into)


def test_copied_text_is_no_formula():
    opened(HEADER + "=1+1,1,2017-01-01,1,\n").copy(f"SELECT {guarded('policy')} AS policy FROM records", Path("o.csv"))
    assert list(csv.reader(io.StringIO(Path("o.csv").read_text()))) == [["policy"], ["'=1+1"]]


@pytest.mark.parametrize("seed", range(6))
def test_any_mix_of_quoting_line_ends_and_asides_keeps_each_amount_at_its_line(seed, monkeypatch):
    chance = random.Random(seed)
    monkeypatch.setattr(text, "BLOCK_BYTES", chance.choice([900, 10**6]))
    delimiter, remarks = chance.choice(",\t|"), ["", "é", '5" pipe', '"a, ""b"""', '"a" b', '"a\nb"', '"\n\n"', "NULL"]
    remarks = chance.sample(remarks, 3)
    header = delimiter.join(["policy", "remark", "territory", "effective", "premium"])
    rows, expected = [header], []
    for _ in range(60):
        rows += chance.choice([[], [], [], [""], ["", "  "], [header], ["Page 2"], [delimiter * 4]])
        amount = chance.randrange(-(10**8), 10**8) / 100
        shown = chance.choice([f"{amount}", f'"${amount:,.2f}"', f'" {amount:,.2f} "'])
        expected.append((len(rows) + 1, amount))
        rows += delimiter.join(["A", chance.choice(remarks), "1", "1/31/2017", shown]).split("\n")
    ends = [chance.choice(["\n", "\r\n", "\r"] if row else ["\r\n"]) for row in rows]
    content = "".join(row + end for row, end in zip(rows, ends, strict=True))
    assert by_line(opened(content.encode(chance.choice(["utf-8", "cp1252", "utf-16"])))) == expected
