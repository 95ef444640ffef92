"""Small synthetic files that are easy to misread, through the commands. Each stands for a kind of fault."""

import json
import shutil
from contextlib import chdir
from pathlib import Path

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook
from support import cli, parse_csv, read_csv, refusal, replace, write, write_rows

import isofile

CASES = Path(__file__).parent / "cases"
BOOK = "policy,territory,coverage,premium\n"


def links(file, *words):
    result = cli("calc", "develop", file, "--average", "volume", "--csv", *words)
    return [round(float(row["link"]), 3) for row in parse_csv(result.stdout)], result.stderr


def trend(file, *words):
    result = cli("calc", "trend", file, "--value", "value", "--csv", *words)
    return round(float(parse_csv(result.stdout)[0]["annual_change_pct"]), 2), result.stderr


def premium(book, **settings):
    result = isofile.impact("bop/oregon-2018", book, settings)
    return result.policies().current_premium.sum(), " ".join(result.warnings)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("superscript", "line 3: a footnote mark"),
        ("carried", "lines 3-4: figures past the latest diagonal only repeat it"),
        ("partial-diagonal", "the valuation of 2018-03-31 is left out"),
    ],
)
def test_triangles(name, said):
    found, stderr = links(CASES / "tables" / f"{name}.csv")
    assert found == [round(410 / 300, 3), round(165 / 150, 3)]
    assert said in stderr


@pytest.mark.parametrize("mark", ["¹²", " ⁴", "*", "**", "†", " (a)", "[2]"])
def test_any_footnote_mark_is_no_digit(mark):
    assert links(write("t.csv", f"year,12,24\n2015,100,150\n2016,200,260{mark}\n2017,300,\n"))[0] == [1.367]


def test_an_interim_valuation_may_be_given_as_ages():
    rows = [(2015, 12, 100), (2015, 24, 150), (2015, 36, 165), (2015, 42, 166), (2016, 12, 200), (2016, 24, 260)]
    rows += [(2016, 30, 270), (2017, 12, 300), (2017, 18, 340), (2018, 6, 90)]
    found, said = links(write_rows("t.csv", "year,age,losses", rows))
    assert found == [1.367, 1.1]
    assert "the valuation of 2018-06-30 is left out" in said


def test_two_figures_in_a_cell_are_refused_until_the_decimal_mark_is_stated():
    file = CASES / "tables/two-figures.csv"
    assert "line 3 (2016), column 12: '700 910' may be two figures" in refusal("calc", "develop", file)
    assert "line 3: a figure with a space in it" in links(file, "--decimal-mark", ".")[1]


def test_a_carried_diagonal_does_not_move_oregons_sales(bop):
    path = bop.inputs / "sales-triangle.csv"
    header, *rows = (line.split(",") for line in path.read_text().splitlines())
    carried = [[cell or [filled for filled in row if filled][-1] for cell in row] for row in rows]
    assert carried != rows
    write_rows(path, ",".join(header), carried)
    result = isofile.run(bop.config)
    assert result["B1-3_sales-indication"].equals(isofile.run("bop/oregon-2018")["B1-3_sales-indication"])
    assert "only repeat it" in result.warnings[0]


@pytest.mark.parametrize("name", ["first-row-percent", "yymm", "quarter-slash"])
def test_series(name):
    change, said = trend(CASES / "tables" / f"{name}.csv")
    assert change == 5
    assert "Warning" not in said


@pytest.mark.parametrize(
    ("heading", "label", "per_year"),
    [
        ("Month", "20{part:02}", 12),
        ("YYMM", "20{part:02}", 12),
        ("Acct Mo", "{part:02}20", 12),
        ("Qtr", "{part}-20", 4),
        ("Quarter", "20/{part}", 4),
        ("12 months ending", "20{part:02}", 1),
    ],
)
def test_the_heading_decides_the_length_of_a_period(heading, label, per_year):
    rows = [(label.format(part=part), 1.05 ** (part / per_year)) for part in range(1, 5)]
    assert trend(write_rows("t.csv", f"{heading},value", rows))[0] == 5


def test_hidden_rows_count_and_are_named():
    change, said = trend(CASES / "tables/hidden.xlsx")
    assert change == -5.45
    assert "line 9: hidden in the sheet" in said


@pytest.fixture(scope="module")
def synthetic(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("syn")):
        cli("bop", "init", "syn", "--records")
    return folder / "configs/bop/syn.yaml"


def overall(config, name, **settings):
    settings |= {"coverages": ["lessors", "occupants", "sales", "payroll"]}
    settings["records.losses"] = {"file": str(CASES / "records" / name), **settings.pop("losses", {})}
    result = isofile.run(config, settings)
    return result.headlines["overall"], " ".join(text for text in result.warnings if name in text)


@pytest.mark.parametrize("name", ["right.csv", "1904.xlsx", "sas-datetime.csv"])
def test_records(synthetic, name):
    assert overall(synthetic, name) == (9.5, "")


def test_dates_with_the_year_first_wait_for_the_setting(synthetic):
    with pytest.raises(isofile.IsofileError, match=r"line 2, .* year first\. Set records\.losses\.dates"):
        overall(synthetic, "ymd.csv")
    assert overall(synthetic, "ymd.csv", losses={"dates": "ymd"}) == (9.5, "")
    assert "records fall outside" in overall(synthetic, "ymd.csv", losses={"dates": "dmy"})[1]


@pytest.mark.parametrize(
    ("name", "warning"),
    [("swapped.xlsx", "Excel may have swapped the day and the month"), ("one-occurrence.csv", "one occurrence spans")],
)
def test_records_that_cannot_be_put_right_are_warned_of(synthetic, name, warning):
    assert warning in overall(synthetic, name)[1]


@pytest.mark.parametrize(
    ("name", "total", "warning"),
    [
        ("subtotal.csv", 3500, ""),
        ("superscript.csv", 10_000, ""),
        ("cr.csv", 10_000, ""),
        ("conditional.xlsx", 1500, ""),
        ("private-note.csv", 1000, ""),
        ("merged.xlsx", 1500, "line 3: a value that a merged cell covers"),
        ("hidden.xlsx", 10_000, "lines 3, 5: hidden in the sheet"),
    ],
)
def test_books(name, total, warning):
    found, said = premium(CASES / "books" / name)
    assert found == total
    assert warning in said if warning else not said


@pytest.mark.parametrize("name", ["escapes.xlsx", "part-case.xlsx"])
def test_books_that_only_a_workbooks_reader_could_trip_on(name):
    assert len(isofile.impact("bop/oregon-2018", CASES / "books" / name).policies()) == 1


@pytest.mark.parametrize(
    ("name", "cause"), [("underscore.csv", "line 3, column premium: '12_34' is not a"), ("html.xls", "is a web page")]
)
def test_books_that_are_refused(name, cause):
    assert cause in refusal("bop", "impact", "oregon-2018", CASES / "books" / name)


@pytest.mark.parametrize("label", ["Sub-total", "TOTALS:", "** Total **", "All", "P1 Sum", "Total for 701", "Gesamt"])
def test_a_row_that_adds_up_is_no_policy_under_any_label(label):
    rows = f"P1,701,buildings,1000\nP2,701,buildings,2000\n{label},701,buildings,3000\nP3,702,contents,500\n"
    assert premium(write("b.csv", BOOK + rows))[0] == 3500


def test_a_policy_that_happens_to_equal_two_others_is_a_policy():
    assert premium(write("b.csv", BOOK + "A,701,buildings,1000\nB,701,buildings,2000\nC,701,buildings,3000\n")) == (
        6000,
        "",
    )


def test_only_the_console_quotes_a_row():
    shown = cli(
        "bop", "impact", "oregon-2018", CASES / "books/private-note.csv", "--out", "o", "--format", "csv,xlsx,html,pdf"
    )
    written = {path.name: path.read_bytes().decode(errors="ignore") for path in Path("o").iterdir()}
    for path in Path("o").glob("*.pdf"):
        written[path.name] = " ".join(page.extract_text() for page in PdfReader(path).pages)
    for path in Path("o").glob("*.xlsx"):
        book = CalamineWorkbook.from_path(path)
        written[path.name] = str([book.get_sheet_by_name(sheet).to_python() for sheet in book.sheet_names])
    for words in ("CONFIDENTIAL", "P-77"):
        assert words in shown.output
        assert not [name for name, text in written.items() if words in text]
    notices = [notice["text"] for notice in json.loads(written["manifest.json"])["notices"]]
    assert "private-note.csv, line 4: set aside as a note with no figures." in notices


@pytest.mark.parametrize(
    ("heading", "cells", "warning"),
    [
        ("Risk St", ["OR", "WA"], "more than one state"),
        ("Mailing State", ["Oregon", "Idaho"], "more than one state"),
        ("pol_stat", ["Active", "Cancelled"], "looks like a status"),
        ("Start", ["1/1/2017", "1/1/2018"], "a year or more apart"),
        ("Eff Date", ["1/1/2017", "1/1/2018"], "not all in force on any one day"),
        ("Co", ["01", "02"], "may name the company"),
        ("Term", ["6", "6"], "give their length"),
        ("Policy Fee", ["25", "25"], "looks like another amount"),
        ("state", ["OR", "OR"], ""),
        ("status", ["Active", "Active"], ""),
        ("Eff Date", ["1/1/2018", "11/30/2018"], ""),
        ("Building Limit", ["250000", "900000"], ""),
    ],
)
def test_an_unread_column_is_a_warning_only_where_it_could_matter(heading, cells, warning):
    rows = [(f"P{at}", 701, "buildings", 100, cells[at == 9999]) for at in range(10_000)]
    book = write_rows("b.csv", f"{BOOK.strip()},{heading}", rows)
    said = premium(book)[1]
    assert warning in said if warning else not said


def test_an_ignored_column_is_not_looked_at():
    book = write("b.csv", f"{BOOK.strip()},state\nA,701,buildings,1,OR\nB,701,buildings,1,WA\n")
    assert premium(book, **{"book.ignore": ["state"]}) == (2, "")


def test_a_figure_ten_times_its_neighbors_is_a_warning(bop):
    rows = [(2010 + at, round(100 * 1.05**at * (10 if at == 3 else 1))) for at in range(8)]
    assert "line 5: the figure in column value is out of line" in trend(write_rows("t.csv", "year,value", rows))[1]
    volatile = [(2010 + at, value) for at, value in enumerate([90, 700, 60, 65, 2000, 70, 80, 300])]
    assert "Warning" not in trend(write_rows("t.csv", "year,value", volatile))[1]
    slipped = "year,12,24,36\n2015,100,150,165\n2016,200,2601,\n2017,300,,\n"
    assert "line 3: the figure in column 24 is out of line" in links(write("t.csv", slipped))[1]
    bop.edit("burglary-expenses.csv", "2008,30606,", "2008,306060,")
    assert "the figure in column losses is out of line" in isofile.run(bop.config).warnings[0]


def test_projected_figures_past_the_diagonal_are_a_warning():
    square = "year,12,24,36\n2015,100,150,165\n2016,200,260,286\n2017,300,410,451\n"
    assert "some figures may be past the latest diagonal" in links(write("t.csv", square))[1]


def test_check_gives_a_receipt_for_each_file():
    cli("adopt", "init", "mine")
    (book,) = Path("inputs/adopt/mine").glob("*book*")
    write(
        book,
        f'Export\n{BOOK.strip()},agent,Branch\nA,701,buildings,"$1,000.50",X,N\nB,702,occupants,20,Y,S\nTotal,,,1020.50,,\n',
    )
    shown = " ".join(cli("adopt", "check", "mine").stdout.split())
    assert f"{book.name}: 2 rows used, 2 set aside." in shown
    assert "premium decimal point 1,020.50" in shown
    assert "Columns not read: Branch." in shown


def test_checks_receipt_has_every_table_of_a_filing(bop):
    shown = " ".join(cli("bop", "check", "copy").stdout.split())
    rows = read_csv(bop.inputs / "experience.csv")
    assert f"experience.csv: {len(rows)} rows used, none set aside." in shown
    assert f"losses decimal point {sum(int(row['losses']) for row in rows):,}" in shown


def test_impact_and_calc_give_the_receipt_in_a_line():
    shutil.copy(CASES / "books/subtotal.csv", "b.csv")
    assert "Read b.csv: 3 rows used, 1 set aside; total of premium 3,500." in cli("bop", "impact", "b.csv").stdout
    write("t.csv", "year;value;memo\n2016;1,5;a\n2017;2,5;b\n")
    shown = " ".join(cli("calc", "trend", "t.csv", "--value", "value").stdout.split())
    assert "Read t.csv: 2 rows used, none set aside; total of value 4; decimal comma; not read: memo." in shown


def test_a_date_in_a_config_is_never_guessed(bop):
    said = refusal("bop", "run", "copy", "--set", "dates.effective=3.1.2019")
    assert "Write 2019-03-01 or 2019-01-03" in said
    replace(bop.config, "effective: 2019-03-01", "effective: 3/1/2019")
    assert isofile.run(bop.config).headlines["overall"] == 2.0
    assert "not a number" in refusal("bop", "run", "copy", "--set", "development.tail=1_1")


def test_a_decimal_comma_can_be_set_without_quotes():
    book = write("book.csv", "policy;territory;coverage;premium\nA;701;buildings;1.234\nB;702;contents;500\n")
    assert "total of premium 1,734" in cli("bop", "impact", "oregon-2018", book, "--set", "book.decimal=,").stdout
