"""The workbook, recalculated by ironcalc."""

import re
from pathlib import Path

import ironcalc
import openpyxl
import pytest
from made_up import Businessowners, PackagePolicy
from support import Copy, cli

import isofile

EXCEL_2016 = {"ABS", "AVERAGE", "COUNT", "COUNTIF", "DAY", "EXP", "IF", "IFERROR", "LN", "MAX", "MIN", "MONTH", "SUM"}
EXCEL_2016 |= {"NORMSINV", "ROUND", "ROUNDDOWN", "ROUNDUP", "RSQ", "SLOPE", "SQRT", "SUMPRODUCT", "YEAR"}


def written(config, folder="out"):
    return isofile.run(config).write(folder, ["xlsx"])[0]


def recalculated(path, changes=()):
    """Each change is a sheet, a cell and what to type there."""
    model = ironcalc.load_from_xlsx(str(path), "en", "UTC")
    book = openpyxl.load_workbook(path)
    for sheet, cell, typed in changes:
        model.set_user_input(book.sheetnames.index(sheet), book[sheet][cell].row, book[sheet][cell].column, str(typed))
    model.evaluate()
    return lambda sheet, cell: model.get_cell_value(book.sheetnames.index(sheet), cell.row, cell.column)


def mismatches(value_of, path, expected_path):
    """The formulas that do not give the value that isofile stored in the same cell of `expected_path`."""
    book, expected = openpyxl.load_workbook(path), openpyxl.load_workbook(expected_path, data_only=True)
    sheets = [sheet for sheet in book if path == expected_path or sheet.title not in ("Workings", "Checks")]
    cells = [
        (sheet.title, cell) for sheet in sheets for row in sheet.iter_rows() for cell in row if cell.data_type == "f"
    ]
    assert len(cells) > 200
    found = [
        (sheet, cell.coordinate, value_of(sheet, cell), expected[sheet][cell.coordinate].value) for sheet, cell in cells
    ]
    return [each for each in found if not agree(*each[2:], is_money=each[0] in ("Workings", "02 capped revenue"))]


def agree(recalculated, stored, is_money):
    """Revenue is a difference of millions, so its binary noise is larger."""
    if isinstance(stored, str):
        return recalculated == stored
    return recalculated == pytest.approx(stored, rel=1e-9, abs=1e-6 if is_money else 1e-12)


def only_cell_holding(path, value, label=""):
    book = openpyxl.load_workbook(path)
    rows = [
        (sheet.title, row) for sheet in book for row in sheet.iter_rows() if label in f"{sheet.title} {row[0].value}"
    ]
    (found,) = [
        (sheet, cell.coordinate) for sheet, row in rows for cell in row if cell.data_type == "n" and cell.value == value
    ]
    return found


def records_example():
    cli("bop", "init", "book", "--records")
    return "bop/book"


@pytest.mark.parametrize(
    "filing",
    [
        lambda: "bop/oregon-2018",
        lambda: "cpp/oregon-2018",
        lambda: Businessowners().config,
        lambda: PackagePolicy().config,
        records_example,
    ],
    ids=["bop", "cpp", "made-up bop", "made-up cpp", "records"],
)
def test_every_formula_gives_isofiles_figure(filing):
    path = written(filing())
    assert mismatches(recalculated(path), path, path) == []
    formulas = [
        cell.value
        for sheet in openpyxl.load_workbook(path)
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f"
    ]
    assert {name for each in formulas for name in re.findall(r"([A-Z.]+)\(", each)} <= EXCEL_2016
    assert max(map(len, formulas)) < 400


@pytest.mark.parametrize(
    ("review", "file", "old", "new"),
    [
        ("bop", "experience.csv", "16419729", "20000000"),
        ("bop", "lessors-occupants-triangle.csv", "326144270", "296144270"),
        ("bop", "aop-excess.csv", "4329259,4329259", "5329259,4329259"),
        ("bop", None, "65000000", "1000000"),
        ("cpp", "implicit-pmfs.csv", "0.736", "0.800"),
        ("cpp", "implicit-pmfs.csv", "1.346", "1.100"),
        ("cpp", None, "100000000", "60000000"),
    ],
)
def test_a_changed_input_recalculates_to_what_isofile_gives(review, file, old, new):
    filing = Copy(review)
    path = written(filing.config)
    filing.edit(file, old, new) if file else filing.set(old, new)
    cell = (
        ("C3-4 aop excess history", "C33")
        if "," in old
        else only_cell_holding(path, float(old), "02 revised" * ("." in old))
    )
    expected = written(filing.config, "changed")
    assert mismatches(recalculated(path, [(*cell, new.split(",")[0])]), path, expected) == []
    assert mismatches(recalculated(path), path, expected)  # so the comparison can fail, and the change mattered


def test_changed_year_weights_recalculate(bop):
    path = written(bop.config)
    first, last = (only_cell_holding(path, value, "Year weights") for value in (0.1, 0.3))
    bop.set("[0.10, 0.15, 0.20, 0.25, 0.30]", "[0.30, 0.15, 0.20, 0.25, 0.10]")
    assert mismatches(recalculated(path, [(*first, 0.3), (*last, 0.1)]), path, written(bop.config, "changed")) == []


def test_a_broken_formula_is_noticed():
    path = written("bop/oregon-2018")
    broken = mismatches(recalculated(path, [("A3 present and revised", "D5", "=C5*1.1")]), path, path)
    assert ("Manual base loss costs", "B5") in [each[:2] for each in broken]


@pytest.mark.parametrize(
    ("filing", "value", "label", "typed"),
    [
        ("cpp/oregon-2018", 1.227, "02 revised", 1.49),
        ("cpp/oregon-2018", 27.179, "", 20),
        ("bop/oregon-2018", 0.3, "Year weights", 0.4),
    ],
    ids=["another limit binds", "a fit is stale", "weights do not add up"],
)
def test_a_check_cell_says_when_to_run_again(filing, value, label, typed):
    path = written(filing)
    verdict = openpyxl.load_workbook(path)["Contents"]["B3"]
    assert recalculated(path)("Contents", verdict) == "OK"
    assert recalculated(path, [(*only_cell_holding(path, value, label), typed)])("Contents", verdict) == "RUN AGAIN"


def test_layout_and_text():
    book = openpyxl.load_workbook(written(Businessowners().config))
    assert book.sheetnames[:2] == ["Contents", "Assumptions"]
    assert {cell.value for cell in book["Contents"]["A"] if cell.hyperlink} == set(book.sheetnames[1:])
    page = book["Manual base loss costs"]
    assert [(cell.value, cell.data_type) for cell in (page["A5"], page["A9"])] == [("001", "s"), ("=West", "s")]
    assert (page.freeze_panes, page["B5"].number_format) == ("B5", "#,##0.000")
    present, revised = book["A3 present and revised"]["C5"], book["A3 present and revised"]["D5"]
    assert present.font.color.rgb == "FF0000FF" != revised.font.color.rgb
    assert not Path("out/A1_summary.csv").exists()
