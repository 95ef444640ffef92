"""What release 1.1.0 (3d80acb, format 1) stored still opens, and its commands and functions still work."""

import json
import shutil
from functools import reduce
from pathlib import Path

import openpyxl
import pytest
from released.store import parameters_of
from released.stored import assert_commands_remain, assert_stored_figures, unpacked
from support import cli, complete, parse_csv, read_csv, write

import isofile
from isofile.audit.explain import find_cell


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return unpacked("1.1.0", tmp_path_factory.mktemp("released"))


@pytest.fixture
def project(stored):
    shutil.copytree(stored, ".", dirs_exist_ok=True)


def test_every_command_and_flag_is_still_there(stored):
    assert_commands_remain(stored)


def test_every_public_function_takes_what_it_took(stored):
    for name, was in json.loads((stored / "functions.json").read_text()).items():
        now = parameters_of(reduce(getattr, name.split("."), isofile))
        assert now[: len(was)] == was, name
        assert not any(is_required for _, _, is_required in now[len(was) :]), name


def test_scripts_get_what_they_got(project):
    for step, (status, printed) in json.loads(Path("printed.json").read_text()).items():
        assert parse_csv(cli(*step.split(), status=status).stdout) == parse_csv(printed), step


@pytest.mark.parametrize(
    "filing",
    [
        *(f"{review}/{name}" for review in ("bop", "cpp") for name in ("oregon-2018", "sheets", "imported")),
        *("bop/records", "cpp/next", "adopt/example", "adopt/company"),
    ],
)
def test_a_stored_filing_gives_its_stored_figures(project, filing):
    assert_stored_figures(filing)


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_an_imported_filing_still_verifies(project, review):
    assert isofile.verify(f"{review}/imported").ok


def test_a_circular_is_imported_as_it_was(project):
    imported = isofile.import_circular("cpp-circular.txt", "again")
    assert imported.is_explained
    assert imported.found
    assert not (imported.missing or imported.unplaced or imported.gaps or imported.problems)
    assert len(imported.inferred) == 3
    (page, *_) = isofile.run(imported.config).write("again")
    assert read_csv(page) == read_csv(Path("outputs/cpp/imported", page.name))


@pytest.mark.parametrize("filing", ["bop/oregon-2018", "cpp/oregon-2018", "adopt/example"])
def test_a_stored_workbook_comes_back_as_its_filing(project, filing):
    (workbook,) = Path("workbooks", filing.partition("/")[0]).glob("*.xlsx")
    imported = isofile.import_workbook(workbook, "back")
    assert imported.is_complete
    assert isofile.run(imported.config).headlines == isofile.run(filing).headlines


def test_an_edit_to_a_stored_workbook_comes_back(project):
    book = openpyxl.load_workbook(next(Path("workbooks/bop").glob("*.xlsx")))
    cells = [cell for row in book["Assumptions"].iter_rows() for cell in row]
    (key,) = [cell for cell in cells if cell.value == "trend.sales.severity_pct"]
    (figure,) = [cell for cell in cells if cell.row == key.row and isinstance(cell.value, float)]
    figure.value = 0.055
    book.save("edited.xlsx")
    imported = isofile.import_workbook("edited.xlsx", "back")
    by_setting = isofile.run("bop/oregon-2018", {"trend.sales.severity_pct": 5.5})
    assert isofile.run(imported.config)["B3_expected-ratios"].equals(by_setting["B3_expected-ratios"])
    assert not by_setting["B3_expected-ratios"].equals(isofile.run("bop/oregon-2018")["B3_expected-ratios"])


def test_stored_filings_roll_forward(project):
    for review, name in (("cpp", "imported"), ("cpp", "sheets"), ("adopt", "company")):
        cli(review, "init", f"{name}-next", "--from", name)
        assert Path("configs", review, f"{name}-next.yaml").is_file()


@pytest.mark.parametrize("filing", ["bop/oregon-2018", "cpp/oregon-2018", "adopt/example"])
def test_a_figure_is_found_by_the_words_that_were_printed(filing):
    run, count = complete(filing), 0
    for key, former in json.loads(Path(__file__).with_name("labels.json").read_text(encoding="utf-8")).items():
        review, name = key.split("/")
        if filing.startswith(review):
            for cell in run.exhibits[name].cells():
                row = "/".join(cell.row.key).strip("/")
                words = former["rows"][row][0] if row in former["rows"] and len(cell.row.key) == 1 else row
                assert find_cell(run, name, words, former["headings"].get(cell.column.name, cell.column.name)) is cell
                count += 1
    assert count > 50


def test_published_figures_under_the_headings_that_were_printed_still_verify(bop):
    for path in (bop.inputs / "published").glob("*.csv"):
        path.unlink()
    text = "Year ending,Loss costs at current level,Losses and expenses\n2013-09-30,15147951,12713859\n"
    write(bop.inputs / "published/Table B1-1. Property experience.csv", text)
    (bop.inputs / "published/errata.yaml").unlink()
    assert "2 of 2 printed figures are exact" in cli("bop", "verify", bop.config).stdout
