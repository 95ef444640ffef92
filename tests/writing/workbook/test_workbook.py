"""The workbook, recalculated by ironcalc."""

import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from made_up import Businessowners, PackagePolicy
from small_book import CASES
from support import Copy, half_up
from workbooks import Spreadsheet, oregon_workbooks, stored, written

EXCEL_2016 = {"ABS", "AVERAGE", "COUNT", "COUNTIF", "DAY", "EXP", "IF", "IFERROR", "LN", "MAX", "MIN", "MONTH", "SUM"}
EXCEL_2016 |= {"NORMSINV", "ROUND", "ROUNDDOWN", "ROUNDUP", "RSQ", "SLOPE", "SQRT", "SUMPRODUCT", "YEAR"}


@pytest.fixture(scope="module")
def oregon(tmp_path_factory):
    return oregon_workbooks(tmp_path_factory.getbasetemp())


@pytest.mark.parametrize(
    "filing",
    ["bop", "cpp", lambda: Businessowners().config, lambda: PackagePolicy().config, lambda: CASES / "book.yaml"],
    ids=["bop", "cpp", "made-up bop", "made-up cpp", "records"],
)
def test_every_formula_gives_isofiles_figure(filing, oregon):
    path = oregon.get(filing) or written(filing())
    book = Spreadsheet(path)
    assert book.mismatches(path, skipped=()) == []
    formulas = book.formulas().values()
    assert len(formulas) > 200
    assert {name for formula in formulas for name in re.findall(r"([A-Z.]+)\(", formula)} <= EXCEL_2016
    assert max(map(len, formulas)) < 400


CHANGES = {
    "bop": [
        ("experience.csv", "16419729", "20000000", ""),
        ("lessors-occupants-triangle.csv", "326144270", "296144270", ""),
        ("aop-excess.csv", "4329259,4329259", "5329259,4329259", ""),
        (None, "65000000", "1000000", ""),
        (None, "0.10, 0.15, 0.20", "0.30, 0.15, 0.20", "Year weights"),
        (None, "0.30]", "0.10]", "Year weights"),
    ],
    "cpp": [
        ("implicit-pmfs.csv", "0.736", "0.800", "02 revised"),
        ("implicit-pmfs.csv", "1.346", "1.100", "02 revised"),
        (None, "100000000", "60000000", "Bg1"),
    ],
}


@pytest.mark.parametrize("review", CHANGES)
def test_changed_inputs_recalculate_to_what_isofile_gives(review, oregon):
    filing, book = Copy(review), Spreadsheet(oregon[review])
    before = book.values()
    for file, old, new, label in CHANGES[review]:
        filing.edit(file, old, new) if file else filing.set(old, new)
        was, typed = (re.match(r"[\d.]+", text)[0] for text in (old, new))
        cell = ("C3-4 aop excess history", "C33") if file == "aop-excess.csv" else book.holding(float(was), label)
        after = book.type(*cell, typed).values()
        assert sum(after[place] != value for place, value in before.items()) > 1  # the change mattered
        before = after
    expected = written(filing.config, "changed")
    assert Spreadsheet(oregon[review]).mismatches(expected)  # so the comparison can fail
    assert book.mismatches(expected) == []


def test_a_broken_formula_is_noticed(oregon):
    book = Spreadsheet(oregon["bop"]).type("A3 present and revised", "D5", "=C5*1.1")
    assert ("Manual base loss costs", 5, 2) in book.mismatches(oregon["bop"])


@pytest.mark.parametrize(
    ("review", "value", "label", "typed"),
    [("cpp", 1.227, "02 revised", 1.49), ("cpp", 27.179, "", 20), ("bop", 0.3, "Year weights", 0.4)],
    ids=["another limit binds", "a fit is stale", "weights do not add up"],
)
def test_a_check_cell_says_when_to_run_again(review, value, label, typed, oregon):
    book = Spreadsheet(oregon[review])
    assert book.values()["Contents", 3, 2] == "OK"
    assert book.type(*book.holding(value, label), typed).values()["Contents", 3, 2] == "RUN AGAIN"


def test_an_adoption_is_live_from_its_expenses_to_its_rates_and_holds_the_circular_as_values():
    path = written("adopt/example")
    book = Spreadsheet(path)
    assert book.mismatches(path, skipped=()) == []
    assert book.holding(0.181, "Table A3: Revised, Buildings, 701")[0] == "Inputs"
    assert sum(place[0] == "Workings" for place in book.cells) < 300, "the book's policies have no workings"
    values = book.type(*book.beside("Assumptions", "expenses.production_pct"), 0.2).values()
    assert values["Manual base rates", 5, 2] == half_up(0.181 * half_up(0.95 / 0.65))


def test_layout_and_text():
    book = openpyxl.load_workbook(written(Businessowners().config))
    assert book.sheetnames[:2] == ["Contents", "Assumptions"]
    visible = {sheet.title for sheet in book.worksheets[1:] if sheet.sheet_state == "visible"}
    assert {cell.value for cell in book["Contents"]["A"] if cell.hyperlink} == visible
    page = book["Manual base loss costs"]
    assert [(cell.value, cell.data_type) for cell in (page["A5"], page["A9"])] == [("001", "s"), ("=West", "s")]
    assert (page.freeze_panes, page["B5"].number_format) == ("B5", "#,##0.000")
    present, revised = book["A3 present and revised"]["C5"], book["A3 present and revised"]["D5"]
    assert present.font.color.rgb == "FF0000FF" != revised.font.color.rgb
    assert not Path("out/A1_summary.csv").exists()


def texts_of(path, sheet):
    return "\n".join(str(value) for place, value in stored(path).items() if place[0] == sheet)


def test_manual_pages_are_in_the_order_of_their_numbers_with_every_label(oregon):
    cells = stored(oregon["bop"])
    numbers = [value.split()[0] for value in cells.values() if str(value).startswith("BP-LC-")]
    assert numbers == ["BP-LC-1", "BP-LC-2", "BP-LC-3", "BP-LC-4"]
    assert [cells["Manual wind hail credits", row, 1] for row in range(5, 9)] == ["701", "701", "702", "702"]


def test_a_manual_page_has_its_heading_numbers_and_legend():
    pages = {"state_code": "36", "edition": "04-19", "legend": "© R&D Mutual. " + "Used with permission. " * 12}
    path = written("bop/oregon-2018", settings={"manual_pages": pages}, stage="manual")
    page = texts_of(path, "Manual base loss costs") + texts_of(path, "Manual wind hail credits")
    for words in (
        "DIVISION TEN",
        "OREGON (36)",
        "Table 29.A.39.d.(LC)",
        "Edition 04-19",
        "April 1, 2019",
        "© R&D Mutual.",
    ):
        assert words in page
    with zipfile.ZipFile(path) as file:
        assert any(re.search(b"<oddFooter>[^<]*April 1, 2019", file.read(name)) for name in file.namelist())


def test_the_workbook_holds_no_absolute_path_and_is_the_same_each_time(bop):
    bop.set("../../inputs/bop/copy", bop.inputs.absolute().as_posix())
    here = written(bop.config, "first", stage="credibility").read_bytes()
    bop.inputs.parent.rename("elsewhere")
    bop.set("/inputs/bop/copy", "/elsewhere/copy")
    assert written(bop.config.absolute(), "second", stage="credibility").read_bytes() == here
