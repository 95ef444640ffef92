"""What the tests of workbooks share: writing one, editing it, and recalculating it with ironcalc."""

from functools import cache
from pathlib import Path

import ironcalc
import pytest
from openpyxl.utils.cell import coordinate_to_tuple
from python_calamine import CalamineWorkbook

import isofile

SUPPORT = ("Workings", "Checks", "Inputs", "isofile")


def written(config, folder="out", **options):
    return isofile.run(config, **options).write(folder, ["xlsx"])[0].absolute()


@cache
def oregon_workbooks(folder):
    """Written once for all the tests that only read them."""
    return {review: written(f"{review}/oregon-2018", folder / f"oregon-{review}-xlsx") for review in ("bop", "cpp")}


def stored(path):
    """The value that the file holds for each cell, by sheet, and row and column from 1."""
    book = CalamineWorkbook.from_path(path)
    return {
        (sheet, row, column): value
        for sheet in book.sheet_names
        for row, values in enumerate(book.get_sheet_by_name(sheet).to_python(skip_empty_area=False), 1)
        for column, value in enumerate(values, 1)
        if value != ""
    }


class Spreadsheet:
    """A workbook, open in ironcalc."""

    def __init__(self, path):
        self.path, self.model = path, ironcalc.load_from_xlsx(str(path), "en", "UTC")
        self.index = {each["name"]: at for at, each in enumerate(self.model.get_worksheets_properties())}
        self.cells = stored(path)

    def type(self, sheet, cell, typed):
        row, column = coordinate_to_tuple(cell) if isinstance(cell, str) else cell
        self.model.set_user_input(self.index[sheet], row, column, str(typed))
        return self

    def formula(self, sheet, row, column):
        return self.model.get_cell_formula(self.index[sheet], row, column)

    def formulas(self):
        return {place: formula for place in self.cells if (formula := self.formula(*place))}

    def values(self):
        self.model.evaluate()
        return {place: self.model.get_cell_value(self.index[place[0]], *place[1:]) for place in self.cells}

    def holding(self, value, label=""):
        """The one cell that holds a number, on a sheet or in a row that has the label."""
        ((sheet, *cell),) = [
            place
            for place, each in self.cells.items()
            if each == value and label in f"{place[0]} {self.cells.get((*place[:2], 1))}" and not self.formula(*place)
        ]
        return sheet, cell

    def beside(self, sheet, label):
        """The cell in column B of the row that has this text."""
        (row,) = {place[1] for place, each in self.cells.items() if place[0] == sheet and each == label}
        return sheet, (row, 2)

    def save(self, name="edited.xlsx"):
        self.model.evaluate()
        self.model.save_to_xlsx(name)
        return Path(name).absolute()

    def mismatches(self, expected_path, skipped=SUPPORT):
        """The formulas that do not recalculate to what isofile stored in the same cell of another workbook."""
        values, expected = self.values(), stored(expected_path)
        formulas = self.formulas()
        repeated = {place for place, each in formulas.items() if skipped and each.startswith('="Checks')}  # they move
        places = [place for place in formulas if place[0] not in skipped and place not in repeated]
        assert places
        return [place for place in places if not agree(values[place], expected[place], place[0])]


def agree(recalculated, expected, sheet):
    """Revenue is a difference of millions, so its binary noise is larger."""
    if isinstance(expected, str):
        return recalculated == expected
    is_money = sheet in ("Workings", "02 capped revenue")
    return recalculated == pytest.approx(expected, rel=1e-9, abs=1e-6 if is_money else 1e-12)
