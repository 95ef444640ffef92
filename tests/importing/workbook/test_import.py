"""A workbook, edited and imported, runs to the figures that ironcalc recalculates it to."""

import json
import random
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
from made_up import Businessowners
from support import ROOT, cli, figure, half_up, refusal, write
from workbooks import Spreadsheet, oregon_workbooks, stored, written

import isofile
from isofile.errors import IsofileError
from isofile.importing.workbook.changes import Alignment, is_same_formula
from isofile.importing.workbook.filing import import_workbook, is_own_workbook

A3, B1 = "A3 present and revised", "B1-1 property experience"
AFTER_OVERRIDES = ("Workings", "Checks", "Inputs", "isofile", "Assumptions")
"""An override adds a line to the Assumptions."""


@pytest.fixture(scope="module")
def oregon(tmp_path_factory):
    return oregon_workbooks(tmp_path_factory.getbasetemp())


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """A workbook whose filing is gone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("small"))
        path = written(Businessowners(caps="{}").config, tmp_path_factory.mktemp("sent"))
    shutil.rmtree(folder)
    return path


def by_openpyxl(path, edit):
    book = openpyxl.load_workbook(path)
    edit(book)
    book.save("saved.xlsx")
    return Path("saved.xlsx")


def present(config):
    return list(isofile.run(config).table("A3")["present"])


def test_inputs_settings_and_formulas_typed_over_all_come_back(oregon):
    book = Spreadsheet(oregon["bop"])
    book.type(*book.holding(16419729), 20000000).type(*book.holding(326144270), 296144270)
    book.type(*book.holding(0.1, "Year weights"), 0.3).type(*book.holding(0.3, "Year weights"), 0.1)
    book.type(*book.beside("Assumptions", "trend.sales.severity_pct"), 0.055)
    book.type(*book.beside("Assumptions", "dates.effective"), 43617)
    book.type(A3, "D6", 0.25).type(*book.holding(1.054, "B3"), 1.07)
    shown = cli("import", book.save(), "--name", "back", status=1).stdout
    assert "experience (property/2017-09-30), column losses: 16419729 is now 20000000" in shown
    assert "dates.effective: 2019-03-01 is now 2019-06-01" in shown
    assert "Statewide change, overall: " in shown
    assert "Not carried" not in shown
    assert book.mismatches(oregon["bop"])
    assert book.mismatches(written("bop/back"), AFTER_OVERRIDES) == []
    assert "# Table C4: the external cost indices." in Path("configs/bop/back.yaml").read_text(encoding="utf-8")


def test_any_amounts_may_be_changed(oregon):
    book, draw = Spreadsheet(oregon["bop"]), random.Random(3)
    styled = openpyxl.load_workbook(oregon["bop"], read_only=True)
    sheets = [sheet for sheet in styled if sheet.title[0] in "ABCD"]
    cells = [(sheet.title, cell) for sheet in sheets for row in sheet.iter_rows() for cell in row]
    inputs = [each for each in cells if type(each[1].value) is int and each[1].value > 1e4 and each[0] != "Assumptions"]
    for sheet, cell in draw.sample(inputs, 12):
        book.type(sheet, cell.coordinate, cell.value + draw.randrange(1, 99))
    found = import_workbook(book.save(), "back")
    assert (len(found.carried), found.not_carried, found.notes) == (12, [], [])
    assert book.mismatches(written(found.config)) == []


def test_an_override_asks_for_its_reason_until_it_has_one(small):
    found = import_workbook(Spreadsheet(small).type(A3, "D5", 1.2345).save())
    assert found.name.endswith("-edited")
    assert (len(found.need_reasons), found.not_carried) == (1, [])
    result = isofile.run(found.config)
    assert figure(result, "A3", "buildings", "001", "revised") == 1.2345
    assert any("no reason yet" in each for each in result.warnings)
    again = written(found.config)
    said = {place[0] for place, each in stored(again).items() if "REASON NEEDED" in str(each)}
    assert said >= {"Contents", A3, "Manual base loss costs"}
    assert import_workbook(again, "again").need_reasons == found.need_reasons
    write(found.config, found.config.read_text(encoding="utf-8").replace("REASON NEEDED", "Judgement"))
    assert not any("reason" in each for each in isofile.run(found.config).warnings)


def test_a_number_typed_over_a_repeat_is_carried_to_its_figure(oregon):
    book, page = Spreadsheet(oregon["bop"]), "Manual base loss costs"
    book.type(page, "B5", 0.19).type(page, "C5", 0.3).type(A3, "D7", 0.3).type("Contents", "B4", 0.025)
    book.type("Supplement factors", "D5", 0.09).type("Manual permanent yards", "C5", 0.25)
    found = import_workbook(book.save(), "back")
    assert (len(found.carried), len(found.need_reasons), found.not_carried) == (6, 3, [])
    moved, unmarked = found.notes
    assert f"'{page}'!B5" in moved
    assert "move with it" in moved
    assert "will not mark what you typed at 'Manual permanent yards'!C5." in unmarked
    result = isofile.run(found.config)
    assert [figure(result, "A3", each, "701", "revised") for each in ("buildings", "contents")] == [0.19, 0.3]
    assert figure(result, "manual_base-loss-costs", "701", "buildings") == 0.19
    assert figure(result, "A2-1", "buildings", "701", "change_pct") == half_up((0.19 / 0.168 - 1) * 100, 1)
    assert figure(result, "A1", "property", "filed_pct") == 2.5
    assert "lae_pct,liability,9\n" in Path("inputs/bop/back/prior-factors.csv").read_text(encoding="utf-8")


def test_an_override_that_would_miss_the_typed_cell_is_not_made():
    book = Spreadsheet(written("adopt/example"))
    found = import_workbook(book.type("Rates present and proposed", "C21", 0.2).save(), "back")
    assert found.carried == []
    assert "C21: an override would not reach this cell" in found.not_carried[0]


def test_what_cannot_be_carried_is_named_and_the_rest_is_carried(small):
    def edit(book):
        book[A3]["C5"] = 1.5
        book[A3]["C6"], book[A3]["C7"], book[A3]["C8"], book[A3]["C9"] = -1, None, "n/a", "=C5*2"
        book[A3]["D10"], book[A3]["H5"] = "=C10*1.1", 7
        book["Manual base loss costs"]["B7"], book[A3]["D7"] = 2, 3
        book[B1]["A1"] = "Another title"
        book.create_sheet("Mine")["A1"] = "A note"
        del book["C10 credibility"]

    found = import_workbook(by_openpyxl(small, edit), "back")
    said = "\n".join(found.not_carried)
    for words in ("C6: the filing would not run", "C7: emptied", "C8: holds the text", "C9: a formula was put"):
        assert words in said
    for words in (
        "D10: the formula was rewritten",
        "H5: filled in",
        "B7: the same figure as 'A3 present and revised'!D7",
        "row 1: another label",
    ):
        assert words in said
    assert "'Mine': the sheet was added" in said
    assert "'C10 credibility': the sheet was deleted" in said
    assert len(found.not_carried) == 10
    assert present(found.config) == [1.5, *(stored(small)[A3, row, 3] for row in range(6, 15))]


@pytest.mark.parametrize(
    ("move", "at", "edited", "named"),
    [
        ("insert_rows", 7, "C9", "row 7: a new row"),
        ("insert_columns", 1, "D8", "column A: a new column"),
    ],
)
def test_an_edit_is_found_beyond_an_inserted_row_or_column(move, at, edited, named, oregon):
    book = Spreadsheet(oregon["bop"])
    getattr(book.model, move)(book.index[A3], at, 1)
    book.type(A3, edited, 1.5).model.rename_sheet(book.index[A3], "Bob's A3")
    found = import_workbook(book.save(), "back")
    assert len(found.not_carried) == 1
    assert named in found.not_carried[0]
    assert present(found.config) == [1.5 if row == 8 else book.cells[A3, row, 3] for row in range(5, 17)]


@pytest.mark.parametrize("seed", range(3))
def test_moving_rows_about_never_puts_a_figure_under_another_key(seed, small):
    draw = random.Random(seed)

    def edit(book):
        sheet, (first, second) = book[A3], draw.sample(range(5, 15), 2)
        rows = [[cell.value for cell in sheet[row]] for row in (first, second)]
        if seed % 3 == 0:
            sheet.delete_rows(first)
        elif seed % 3 == 1:
            sheet.insert_rows(second)
        for row, values in ((second, rows[0]), (first, rows[1]))[: seed % 3]:
            for column, value in enumerate(values, 1):
                sheet.cell(row, column).value = value

    found = import_workbook(by_openpyxl(small, edit), "back")
    assert found.not_carried
    assert found.carried == []


def test_a_fit_is_redone_and_a_repeated_setting_is_changed_unless_two_numbers_were_typed_for_it(oregon):
    book, page = Spreadsheet(oregon["cpp"]), "Manual package factors"
    book.type(page, "C6", 0.85).type(page, "F6", 0.99).type(page, "F7", 0.98)
    found = import_workbook(book.type("13 mc experience", "F5", 0.5).save(), "back")
    assert (len(found.carried), found.need_reasons) == (2, [])
    assert f"manual.division_two: 0.9 is now 0.85 ('{page}'!C6)" in found.carried
    assert [each.split()[3] for each in found.not_carried] == ["F6:", "F7:"]
    assert "cannot redo a fit" in found.notes[-1]


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_may_save_it(small):
    edited = by_openpyxl(small, lambda book: book[A3].__setitem__("C5", 1.5))
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "again", edited]
    subprocess.run(command, check=True, capture_output=True)
    found = import_workbook(Path("again", edited.name), "back")
    assert (len(found.carried), found.not_carried) == (1, [])


@pytest.mark.parametrize(
    ("found", "is_same"),
    [
        ("= round( $a$1 + 'Other'!b2 * 1E-006 - C3 , 3 )", True),
        ("=ROUND(Own!A1+((Other!B2*0.000001)-C3),3)", True),
        ("=ROUND(A1-(Other!B2*0.000001-C3),3)", False),
        ("=ROUND((A1+Other!B2)*0.000001-C3,3)", False),
        ("=ROUND(A1+B2*0.000001-C3,3)", False),
        ("=ROUND(A1+Other!B2*0.000001-C3,2)", False),
        ("=ROUND(A1+#REF!*0.000001-C3,3)", False),
    ],
)
def test_a_formulas_spelling_is_no_change(found, is_same):
    written = "=ROUND(A1+(Other!B2*0.000001-C3),3)"
    assert is_same_formula(written, found, "Own", {"Own": Alignment("Own", {}, {})}) is is_same


def test_a_what_if_becomes_the_filings_own_settings():
    changed = {"trend.sales.severity_pct": 5, "year_weights": [0, 0, 0, 0.5, 0.5]}
    found = import_workbook(written("bop/oregon-2018", settings=changed, stage="credibility"), "back")
    assert found.is_complete
    assert "year_weights" in found.notes[0]
    assert isofile.run(found.config).headlines == isofile.run("bop/oregon-2018", changed).headlines


def test_sample_data_is_said_first_and_marked_beside_numbers_and_the_marks_survive():
    cli("bop", "init", "mine")
    page, first = "Manual base loss costs", isofile.run("bop/mine", stage="manual")
    (path,) = first.write("out", ["xlsx"])
    cells = stored(path)
    assert {place[0] for place, each in cells.items() if "Sample data" in str(each)} >= {"Contents", page}
    assert isinstance(cells[page, 5, 2], float)
    second = isofile.run(import_workbook(path, "back").config, stage="manual")

    def marked(path):
        book = openpyxl.load_workbook(path, read_only=True)
        rows = (row for name in (page, A3, B1) for row in book[name].iter_rows(min_row=5))
        return [cell.number_format for row in rows for cell in row]

    before = marked(path)
    assert '" s"' in before[1]
    assert marked(second.write("again", ["xlsx"])[0]) == before
    assert len(second.warnings) == len(first.warnings) > 0


def test_citations_survive(bop):
    cited = {"present-loss-costs.csv": {"buildings/701": {"loss_cost": [0.168, 12, 7]}}}
    write(bop.inputs / "citations.json", json.dumps({"circular": "circular.pdf", "figures": cited}))
    import_workbook(written(bop.config, stage="credibility"), "back")
    assert "circular.pdf, page 12, line 7" in cli("bop", "explain", "back", "A3", "buildings/701", "present").stdout


def test_a_book_is_read_where_it_is_or_asked_for(tmp_path_factory, monkeypatch):
    book = write("book.csv", "policy,territory,coverage,premium\nA,701,buildings,1000\nB,702,payroll,3000\n").absolute()
    settings = ["--set", "multiplier.current=1.4", "--set", "multiplier.selected=1.45"]
    cli("bop", "impact", "oregon-2018", "book.csv", *settings, "--format", "xlsx", "--out", "out")
    (path,) = Path("out").absolute().glob("*.xlsx")
    assert import_workbook(path, "here").is_complete
    monkeypatch.chdir(tmp_path_factory.mktemp("elsewhere"))
    sheet = Spreadsheet(path)
    edited = sheet.type(*sheet.beside("Assumptions", "multiplier.selected"), 1.5).save()
    with pytest.raises(IsofileError, match=r"book\.csv.*beside the workbook"):
        import_workbook(edited, "back")
    write("book.csv", book.read_text().replace("1000", "1200"))
    assert "Even without your edits" in import_workbook(edited, "other").not_carried[0]
    shutil.copy(book, "book.csv")
    found = import_workbook(edited, "back")
    assert found.is_complete
    live = ("Manual", "Rates", "Multiplier")  # the policies are rated by isofile alone
    assert sheet.mismatches(written(found.config), [each for each in sheet.index if not each.startswith(live)]) == []
    assert figure(isofile.run(found.config), "manual_base-rates", "701", "buildings") == half_up(0.181 * 1.5)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda book: book.remove(book["isofile"]), "an earlier release wrote this workbook"),
        (lambda book: book["isofile"].delete_rows(3), "has been changed"),
        (lambda book: book["isofile"].__setitem__("A2", "layout 99"), "Upgrade isofile"),
    ],
)
def test_a_workbook_without_its_hidden_sheet_is_refused(edit, cause, small):
    assert cause in refusal("import", by_openpyxl(small, edit), "--name", "back")
    assert not Path("configs").exists()


def test_a_copy_without_formulas_is_refused(small):
    openpyxl.load_workbook(small, data_only=True).save("values.xlsx")
    assert "saved as values" in refusal("import", "values.xlsx", "--name", "back")


def test_other_files_are_not_taken_for_its_own(small):
    openpyxl.Workbook().save("other.xlsx")
    others = [Path("other.xlsx"), write("cut.xlsx", small.read_bytes()[:999]), ROOT / "README.md", Path("none"), Path()]
    assert is_own_workbook(small)
    assert not any(map(is_own_workbook, others))
