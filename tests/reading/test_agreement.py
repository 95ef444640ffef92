"""The table reader and the record reader follow the same rules. All the cells are synthetic, and the trials seeded."""

import csv
import io
import random
import re
from datetime import date, timedelta

import pytest
from support import write

from isofile import IsofileError
from isofile.reading.fields import Field, TableSpec
from isofile.reading.grid import Location
from isofile.reading.records.reader import Records
from isofile.reading.tables.reader import read_table

KEYS = [Field("policy", "text"), Field("effective", "date")]
AMOUNT = Field("premium", "amount", sign="any")
HEADER = ["policy", "effective", "premium"]
DATES = [
    *("%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%m-%d-%y", "%y/%m/%d", "%d%b%y:00:00:00", "%d-%b-%Y"),
    *("%Y%m%d", "%B %d, %Y", "%Y-%m-%dT10:30:00Z", "%m/%d/%Y %I:%M %p"),
]
POSITIVE = ["{}", "${}", "$ {}", " {} ", "+{}", "{} DR", "USD {}", "{}¹", "{}*"]
NEGATIVE = ["-{}", "({})", "${}-", "$({})", "($ {})", "−{}", "{}CR", "<{}>", "-${}"]
FAULTY = ["12_34", "+-500", "1e", "inf", "nan", "NULL", "", "5%", "#REF!", "700 910", "1,23", "0x1F", "٣", "½", "1.2.3"]
BAD_DATES = ["2017-02-30", "13/13/2017", "soon", "", "1900-01-01", "2017"]


def saved(chance, rows, delimiter):
    text = io.StringIO()
    quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=delimiter, lineterminator=chance.choice(["\n", "\r\n"]), quoting=quoting).writerows(rows)
    return write("t.csv", text.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16"])))


def dressed(chance, cents, between, mark):
    digits = f"{abs(cents) / 100:,.2f}".translate(str.maketrans({",": between, ".": mark}))
    return chance.choice(NEGATIVE if cents < 0 else POSITIVE).format(digits)


def dressed_table(chance):
    """The true rows, and a file of them in one random style with titles, notes and totals among them."""
    count = chance.choice([2, 5, 30])
    days = [date(2012, 1, 1) + timedelta(chance.randrange(2000)) for _ in range(count)]
    true = [(f"P{at}", day, chance.randrange(-(10**5), 10**8)) for at, day in enumerate(days, 1)]
    between, mark = chance.choice([(",", "."), ("", "."), (".", ","), (" ", ","), ("'", ".")])
    pattern = chance.choice(DATES)
    rows = [[policy, day.strftime(pattern), dressed(chance, cents, between, mark)] for policy, day, cents in true]
    if chance.random() < 0.5:
        label = chance.choice(["Total", "Sum", "All", "Grand Total:", ""])
        rows.append([label, "", dressed(chance, sum(cents for _, _, cents in true), between, mark)])
    for extra in chance.sample([[], ["", "", ""], ["Page 2 of 3"], ["* Net of returns"], HEADER, ["-----"] * 3], 2):
        rows.insert(chance.randrange(len(rows) + 1), list(extra))
    titles = chance.choice([[], [["Book of business"], []]])
    return [(policy, day, cents / 100) for policy, day, cents in true], [*titles, HEADER, *rows]


def as_table(location):
    table = read_table(location, TableSpec("", KEYS, [AMOUNT]))
    rows = [(row.key[0], date.fromisoformat(row.key[1]), row["premium"].value) for row in table]
    return rows, table.receipt


def as_records(location):
    records = Records([location], [*KEYS, AMOUNT])
    records.check()
    rows = records.query("SELECT policy, effective, premium FROM records ORDER BY record")
    records.close()
    return rows, records.receipts[0]


def outcome(reader, location):
    """The rows with all that was said of them, or each refusal's line, column and cause."""
    try:
        rows, receipt = reader(location)
    except IsofileError as error:
        places = (re.sub(r"(?<=[0-9]) (\(.*?\)|and [0-9]+ more)(?=, column)", "", text) for text in error.problems)
        return sorted({re.sub("'1900-01-01' ", "", place) for place in places})
    return rows, sorted(notice.text for notice in receipt.notices), receipt.rows_used


@pytest.mark.parametrize("seed", range(4))
def test_both_readers_give_the_same_values_or_the_same_refusal(seed):
    chance, refused = random.Random(seed), 0
    for _ in range(20):
        rows = dressed_table(chance)[1]
        row = chance.choice([row for row in rows if row and row[0].startswith("P") and row[1:]])
        if (luck := chance.random()) < 0.4:
            row[2] = chance.choice(FAULTY)
        elif luck < 0.5:
            row[1] = chance.choice(BAD_DATES)
        location = Location(saved(chance, rows, chance.choice(",;\t")), key="book")
        found = outcome(as_table, location)
        assert outcome(as_records, location) == found, rows
        refused += isinstance(found, list)
    assert 0 < refused < 20


@pytest.mark.parametrize(("reader", "trials"), [(as_table, 400), (as_records, 30)])
def test_a_table_in_any_dress_gives_its_figures_or_names_the_cause(reader, trials):
    chance, exact = random.Random(trials), 0
    for _ in range(trials):
        true, rows = dressed_table(chance)
        location = Location(saved(chance, rows, chance.choice(",;\t|")), key="book")
        try:
            found, receipt = reader(location)
            said = " ".join(notice.text for notice in receipt.notices if notice.kind == "warning")
        except IsofileError as error:
            found, said = None, str(error)
        exact += found == true
        assert found == true or re.search(r"t\.csv, line [0-9]+.*book\.(dates|decimal)", said), (rows, said)
    assert exact > 0.75 * trials


@pytest.mark.parametrize("reader", [as_table, as_records])
def test_a_stated_order_governs_dates_with_any_separator(reader):
    for text, order, day in [
        ("3.1.2018", "mdy", date(2018, 3, 1)),
        ("3.1.2018", "dmy", date(2018, 1, 3)),
        ("18-03-01", "ymd", date(2018, 3, 1)),
    ]:
        path = write("t.csv", f"policy,effective,premium\nA,{text},1\n")
        assert reader(Location(path, dates=order))[0] == [("A", day, 1)]
    with pytest.raises(IsofileError, match="could be month first or day first"):
        reader(Location(write("t.csv", "policy,effective,premium\nA,3.1.2018,1\n")))


@pytest.mark.parametrize("reader", [as_table, as_records])
@pytest.mark.parametrize(("off", "is_read"), [(4, True), (20, False)])
def test_a_total_may_be_off_only_by_the_rounding_of_its_rows(reader, off, is_read):
    rows = "".join(f"P{at},2017-01-01,{100 + at}\n" for at in range(100))
    path = write("t.csv", f"policy,effective,premium\n{rows}Total,,{sum(range(100, 200)) + off}\n")
    assert isinstance(outcome(reader, Location(path)), tuple) == is_read


@pytest.mark.parametrize("late", ["$1,234.50", "(7)", "1234.5CR", "12_34"])
def test_a_spelling_that_comes_only_after_the_first_rows_is_read_alike(late):
    rows = "".join(f"P{at},2017-01-01,{at}.25\n" for at in range(6000))
    location = Location(write("t.csv", f'policy,effective,premium\n{rows}\nZ9,1/13/2017,"{late}"\n'))
    assert outcome(as_records, location) == outcome(as_table, location)
