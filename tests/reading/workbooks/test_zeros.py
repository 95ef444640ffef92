"""A program stores 0 both for a formula that comes to zero and for one whose result it was not given."""

from pathlib import Path

import pytest
import xlsxwriter

from isofile.reading.values import UNCALCULATED
from isofile.reading.workbooks.workbook import Workbook


def net_of_last_row(formula, above=("=B2-C2", 60), mode="auto"):
    """Row 2 has 100 and 40. Row 3 has 70, 70, the formula with no result, and another such in E3."""
    with xlsxwriter.Workbook("book.xlsx") as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        for at, row in enumerate([["class", "gross", "ceded", "net", "x"], ["A", 100, 40], ["B", 70, 70, formula]]):
            sheet.write_row(at, 0, row)
        sheet.write_formula("D2", above[0], None, above[1])
        sheet.write_formula("E3", "=B3*2")
    return dict(Workbook(Path("book.xlsx").read_bytes(), "book.xlsx").lines("Sheet1"))[3][3]


@pytest.mark.parametrize(
    "formula",
    [
        "=0",
        "=B3-C3",
        "=$B$3*0",
        "=0.1+0.2-0.3",
        "=SUM(B2:C3)-280",
        "=MAX(0,C2-B2)",
        "=ROUND(1/B2,1)",
        "=-F9",
        "=SUM(F1:F99)",
    ],
)
def test_a_true_zero_is_read(formula):
    assert net_of_last_row(formula, ("=60", 60)) == "0"


@pytest.mark.parametrize(
    "formula", ["=B3+C3", "=B2-C2", "=SUM(B:B)", "=E3", "=SUM(E2:E3)", "=D3", "=B3/F9", "=A3*0", "=Other!F9", "=B3^2"]
)
@pytest.mark.parametrize("mode", ["auto", "manual"])
def test_any_other_is_uncalculated_though_the_row_above_has_its_result(formula, mode):
    assert net_of_last_row(formula, mode=mode) == UNCALCULATED


def test_a_formula_beyond_arithmetic_is_trusted_where_its_like_has_a_result():
    assert net_of_last_row("=IF(B3>C3,B3-C3,0)", ("=IF(B2>C2,B2-C2,0)", 60)) == "0"
    assert net_of_last_row("=IF(B3>C3,B3-C3,0)", ("=IF(B2>C2,B2-C2,0)", 0)) == UNCALCULATED
