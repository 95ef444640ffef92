"""A filing's tables together: one workbook for all, a code in several, and every fault in one pass."""

import csv
import re

import pytest
import xlsxwriter
from support import ROOT, complete, read_csv, replace, write, write_rows

from isofile.engine.filing import load_filing
from isofile.engine.inputs import read_inputs
from isofile.reading.workbooks import xlsx
from isofile.reviews import find_filing


def inputs_of(config):
    return read_inputs(load_filing(*find_filing(str(config))))


def problems_of(config):
    return [problem for each in inputs_of(config).problems.values() for problem in each]


def figures(inputs):
    return {
        key: {each.key: [figure.value for figure in each.figures.values()] for each in table}
        for key, table in inputs.tables.items()
    }


def into_one_workbook(copy, renamed=None):
    with xlsxwriter.Workbook(copy.inputs / "all.xlsx", {"strings_to_numbers": True}) as book:
        for path in sorted(copy.inputs.glob("*.csv"), reverse=True):
            if name := (renamed or {}).get(path.stem, path.stem):
                sheet = book.add_worksheet(name)
                for at, row in enumerate(csv.reader(path.read_text().splitlines())):
                    sheet.write_row(at, 0, row)
    write(copy.config, re.sub(r"[a-z0-9-]+\.csv", "all.xlsx", copy.config.read_text()))


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_oregon_leaves_nothing_unread(review):
    inputs = inputs_of(ROOT / "configs" / review / "oregon-2018.yaml")
    assert (inputs.problems, inputs.notices) == ({}, [])


def test_a_sheet_named_for_a_table_is_that_tables_and_the_book_is_opened_once(bop, monkeypatch):
    expected, opened = figures(inputs_of(bop.config)), []
    into_one_workbook(bop, {"aop-excess": "AOP Excess", "payroll-triangle": "Sheet9"})
    reader = xlsx.Xlsx
    monkeypatch.setattr(xlsx, "Xlsx", lambda *words: opened.append(1) or reader(*words))
    inputs = inputs_of(bop.config)
    assert (figures(inputs), inputs.notices, opened) == (expected, [], [1])


def test_an_analysis_has_its_sheets_under_its_coverage(cpp):
    into_one_workbook(cpp)
    inputs = inputs_of(cpp.config)
    assert inputs.problems == {}
    assert inputs.tables["coverages.mc.analysis.cells"].file.endswith("[mc-cells]")


def test_another_tables_sheet_is_never_taken_nor_suggested(bop):
    into_one_workbook(bop, {"aop-excess": "", "sales-triangle": "A", "payroll-triangle": "B"})
    bop.set("  ec_excess: all.xlsx\n", "")
    problems = inputs_of(bop.config).problems
    assert set(problems) == {"tables.aop_excess", "tables.sales_triangle", "tables.payroll_triangle"}
    assert "call it sales_triangle, or write {file: all.xlsx, sheet: NAME}" in problems["tables.sales_triangle"][0]


def test_one_sheet_for_two_tables_is_a_warning(bop):
    into_one_workbook(bop, {"sales-triangle": "", "payroll-triangle": "Losses"})
    assert "[Losses]: is read for both tables.sales_triangle and" in inputs_of(bop.config).notices[0].text


def test_a_starred_last_row_is_a_class(cpp):
    rows = read_csv(cpp.inputs / "mc-cells.csv")
    rows[-1]["name"] = "* ALL OTHER CLASSES"
    names = ["name", *(name for name in rows[0] if name != "name")]
    write_rows(cpp.inputs / "mc-cells.csv", ",".join(names), [[row[name] for name in names] for row in rows])
    changes = {each.label: each.cell.shown for each in complete(str(cpp.config)).headlines()}
    assert changes["liability"] == "+1.4%"


@pytest.mark.parametrize("code", ["#N/A", "NA", "NULL"])
def test_a_missing_value_is_no_class_group(cpp, code):
    cpp.edit("mc-cells.csv", "10,34,", f"10,{code},")
    (problem,) = problems_of(cpp.config)
    assert re.search(f"line 6.*, column class_group: '{code}' is a missing value", problem)


def test_na_is_a_code_where_the_config_says_so(cpp):
    cpp.edit("mc-cells.csv", "10,34,", "10,NA,")
    cpp.set("mc-cells.csv", "{file: mc-cells.csv, real_codes: [NA]}")
    assert inputs_of(cpp.config).tables["coverages.mc.analysis.cells"].get("10", "NA")


def test_na_is_a_territory_where_the_tables_agree(bop):
    for path in bop.inputs.glob("*.csv"):
        write(path, re.sub(r"(?m)(^|[a-z],)702,", r"\1NA,", path.read_text()))
    assert problems_of(bop.config) == []
    assert inputs_of(bop.config).tables["tables.present_loss_costs"].row("buildings", "NA")["loss_cost"].value == 0.121


def test_one_pass_finds_each_kind_of_fault_in_a_table(bop):
    path = bop.inputs / "burglary-expenses.csv"
    replace(path, "2008,30606,7807", "2007,30606,78O7")
    write(path, path.read_text() + "Total,5,\n")
    bop.edit("ec-excess.csv", "normal_losses", "normal_loses")
    bop.edit("ec-excess.csv", "1989-09-30", "1989-09-31")
    said = "\n".join(problems_of(bop.config))
    for fault in (
        "'78O7' is not a",
        "2007 is repeated",
        "the total is 5",
        "Should 'normal_loses'",
        "'1989-09-31' is not",
    ):
        assert fault in said


def test_an_unread_column_is_a_warning_where_it_could_be_an_optional_one(bop):
    bop.edit("trend-history.csv", "exposures", "units")
    write(bop.inputs / "wind-hail.csv", "coverage,wind_hail_losses,claims\nbuildings,5,1\ncontents,4,1\nTotal,9,2\n")
    inputs = inputs_of(bop.config)
    assert [(notice.kind, notice.text.partition(".csv")[2]) for notice in inputs.notices] == [
        ("warning", ": the figures in column 'units' are not read. Is one of these meant: exposures?"),
        ("note", ", line 4: set aside as a total that adds up."),
        ("note", ": the figures in column 'claims' are not read."),
    ]
