"""`init --workbook`."""

from pathlib import Path

import openpyxl
from support import cli, contents

CSV = "*.csv"


def exhibits(review, name):
    cli(review, "run", name, "--quiet", "--out", name)
    return {
        file: content for file, content in contents(name).items() if file.endswith(".csv") and "history" not in file
    }


def test_one_workbook_gives_what_the_files_give_and_stays_one_a_year_on():
    review = "bop"
    cli(review, "init", "files")
    cli(review, "init", "book", "--workbook")
    assert exhibits(review, "book") == exhibits(review, "files")
    cli(review, "init", "files2", "--from", "files")
    cli(review, "init", "book2", "--from", "book")
    noted = [Path("inputs", review, name, "copied-rows.json").read_bytes() for name in ("book2", "files2")]
    assert noted[0].replace(b'"book"', b'"files"') == noted[1]  # each row's fingerprint, and the history's row by name
    for name in ("", "2"):
        folder = Path("inputs", review, f"book{name}")
        assert not list(folder.glob(CSV))
        sheets = openpyxl.load_workbook(folder / "inputs.xlsx", read_only=True).sheetnames
        assert len(sheets) == len(list(Path("inputs", review, f"files{name}").glob(CSV)))
        config = Path("configs", review, f"book{name}.yaml").read_text(encoding="utf-8")
        assert all(f"sheet: {sheet}}}" in config for sheet in sheets)


def test_each_column_has_a_note_and_codes_are_text():
    assert "inputs.xlsx [scl_cells]" in cli("cpp", "init", "book", "--workbook").stdout
    book = openpyxl.load_workbook("inputs/cpp/book/inputs.xlsx")
    assert all(cell.comment.text for sheet in book for cell in sheet[1])
    sheet = book["scl_cells"]
    assert [(cell.value, cell.number_format) for cell in sheet["B"][:2]] == [("category", "@"), ("01", "@")]
    assert sheet.column_dimensions["A"].number_format == "@"  # for the rows that a user adds
    assert isinstance(sheet["D2"].value, int)
