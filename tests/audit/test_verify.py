import json
import random
import re
import shutil
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

import pytest
from support import Copy, cli, complete, read_csv, refusal, replace, write, write_rows

from isofile.audit.suspects import _slips_near
from isofile.audit.verify import verify


def verified(filing, status):
    return json.loads(cli(filing.review, "verify", filing.name, "--json", status=status).stdout)


def firsts(report):
    return [(first["table"], first["row"], first["column"]) for first in report["first_differences"]]


@pytest.mark.parametrize(("review", "printed"), [("bop", 2663), ("cpp", 3519)])
def test_oregon_verifies(review, printed):
    report = verified(Copy(review), 0)
    assert sum(count for kind in report["totals"].values() for count in kind.values()) == printed
    assert report["tables"]["history_prior-revisions"]["computed"]["exact"] == 0
    assert ("the formula gives 1.058" if review == "bop" else "printed 343.665") in cli(review, "verify", "copy").stdout


def corrupted(path, line, column, random):
    """Changes one figure by far more than its rounding, and returns the file as it was."""
    before, rows = path.read_text(), read_csv(path)
    name = column if isinstance(column, str) else list(rows[0])[column]
    value = Decimal(rows[line][name])
    unit = Decimal(1).scaleb(value.as_tuple().exponent)
    rows[line][name] = str((value + max(abs(value) * Decimal(random.uniform(0.03, 0.1)), 9 * unit)).quantize(unit))
    write_rows(path, ",".join(rows[0]), [[f'"{text}"' for text in row.values()] for row in rows])
    return before


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_each_corrupted_printed_figure_is_caught_where_it_is(review):
    filing, draw = Copy(review), random.Random(1)
    run = complete(filing.config)
    for comparison in draw.sample(verify(run).comparisons, 20):
        cell = comparison.cell
        path = filing.published / f"{cell.exhibit.name}.csv"
        before = corrupted(path, list(cell.exhibit.rows).index(cell.row.key), cell.column.name, draw)
        assert [difference.cell.address for difference in verify(run).differences] == [cell.address]
        write(path, before)


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_each_corrupted_input_is_caught_and_named_first(review):
    filing, draw = Copy(review), random.Random(2)
    inputs = [comparison.cell.figure.source for comparison in verify(complete(filing.config)).comparisons]
    inputs = [
        source
        for source in inputs
        if source and source.file.endswith(".csv") and not source.field.endswith("_pct") and "excess" not in source.file
    ]
    for source in draw.sample(inputs, 15):
        before = corrupted(Path(source.file), source.line - 2, source.field, draw)
        found = verify(complete(filing.config)).first_differences
        assert found[0].cell.figure.source[:4] == source[:4]
        assert len(found) == 1
        write(source.file, before)


def test_swapped_digits_in_a_triangle_lead_to_its_link_ratio(bop):
    bop.edit("state-triangle.csv", "1951668", "1591668")
    shown = cli("bop", "verify", "copy", status=1).stdout
    assert "state-triangle.csv, line 15 (2016), column 27" in shown
    assert "used first in C8-1_state-links 2016 15-27" in shown
    replace(bop.published / "C8-1_state-triangle.csv", "1951668", "1591668")
    report = verified(bop, 1)
    assert firsts(report) == [("C8-1_state-links", "2016", "15-27")]
    assert report["first_differences"][0]["followers"] == report["unexplained"] - 1 > 2


def test_there_is_no_blanket_tolerance(bop):
    replace(bop.published / "A3_present-and-revised.csv", "0.168,0.181", "0.168,0.182")
    replace(bop.published / "C1-2_fire-buildings-history.csv", "67086", "67089")
    report = verified(bop, 1)
    assert firsts(report) == [("A3_present-and-revised", "buildings/701", "revised")]
    assert "67089" in [entry["printed"] for entry in report["within_rounding"]]  # half an occurrence is worth 10


def test_a_partial_folder_as_excel_saves_it(bop):
    shutil.rmtree(bop.published)
    assert "has no printed figures" in refusal("bop", "verify", "copy")
    write(
        bop.published / "B1-1_property-experience.csv",
        "Year Ending,Experience Ratio\r\n9/30/2016,1.169\r\n9/30/2017,\r\n",
    )
    write(bop.published / "manual_base-loss-costs.csv", "territory,contents\n701,0.27\n")
    assert verified(bop, 0)["totals"]["computed"]["exact"] == 2
    write(bop.published / "manual_base-loss-costs.csv", "territory,contents\n701,0.3\n703,0.2\n")
    report = verified(bop, 1)
    assert (report["unexplained"], len(report["unmatched"])) == (2, 1)


def test_an_erratum_excuses_only_what_it_states(bop):
    replace(bop.published / "C10_credibility.csv", "8318", "8813")
    entry = "errata:\n  - {table: C10, row: adjusted_standard, column: property, printed: 8813, reason: Swapped.}\n"
    replace(bop.published / "errata.yaml", "errata:\n", entry)
    assert (
        verified(bop, 0)["errata"][0] | {"formula": "8318", "status": "acknowledged"} == verified(bop, 0)["errata"][0]
    )
    replace(bop.published / "C10_credibility.csv", "8813", "9999")
    assert verified(bop, 1)["unexplained"] == 1
    replace(bop.published / "errata.yaml", ", reason: Swapped.", "")
    assert "reason: is missing" in refusal("bop", "verify", "copy")


def test_without_its_override_the_filings_error_is_acknowledged_with_what_follows(bop):
    text = bop.config.read_text()
    write(bop.config, re.sub(r"overrides:\n(  .*\n)+", "", text))
    assert verified(bop, 0)["totals"]["computed"]["acknowledged"] == 5


def test_a_wrong_constant_is_named_as_a_suspect(cpp):
    cpp.set("top: {k: 100000000}", "top: {k: 10000000}")
    suspects = {key for first in verified(cpp, 1)["first_differences"] for key in first["unprinted_inputs"]}
    assert suspects == {"coverages.bg1.analysis.variables.top.k"}


def test_figures_that_prove_little_are_counted_apart():
    tables = json.loads(cli("bop", "verify", "--json").stdout)["tables"]
    assert (
        tables["C1-1_fire-trend-summary"]["repeated"]["exact"],
        tables["A3_present-and-revised"]["computed"]["exact"],
    ) == (14, 12)
    assert tables["manual_base-loss-costs"]["computed"]["exact"] == 0
    states = json.loads(cli("cpp", "verify", "--json").stdout)["tables"]["16C_local-products-states"]
    assert sum(states["inferred"].values()) == 52


def test_a_total_of_one_cell_has_no_slack(cpp):
    path = cpp.published / "12_olt-experience.csv"
    rows = read_csv(path)
    cell, total = next(pair for pair in pairwise(rows) if [row["top"] for row in rows].count(pair[0]["top"]) == 2)
    total["experience_ratio"] = str(Decimal(cell["experience_ratio"]) + Decimal("0.001"))
    write_rows(path, ",".join(total), [[f'"{text}"' for text in row.values()] for row in rows])
    assert firsts(verified(cpp, 1)) == [("12_olt-experience", f"{total['top']}/total", "experience_ratio")]


def test_a_wrong_k_comes_before_the_rerun_that_it_causes(cpp):
    cpp.set("top: {k: 40000000}", "top: {k: 400000}")
    report = verified(cpp, 1)
    assert {(table, column) for table, _, column in firsts(report)} == {("04_scl-relativities", "credibility")}
    (suspect,) = report["suspects"]
    assert suspect["source"].endswith("scl.analysis.variables.top.k")
    assert suspect["would_be"] == "40000000"


def test_one_misprinted_cell_is_named_with_its_value(cpp):
    cpp.edit("inland-marine-cells.csv", "1343.665", "343.665")
    (cpp.published / "errata.yaml").unlink()
    shown = cli("cpp", "verify", "copy", status=1).stdout
    assert "10/343 experience_ratio is 343.665; 1343.665 would account for" in shown
    assert "10/343 relativity would then be 1537.374, where 537.374 is printed" in shown


@pytest.mark.parametrize(
    ("file", "table", "right", "wrong"),
    [
        ("state-triangle.csv", "C8-1_state-triangle.csv", "1951668", "1591668"),
        ("experience.csv", "B1-1_property-experience.csv", "16419729", "16491729"),
        ("present-loss-costs.csv", "A3_present-and-revised.csv", "0.805", "0.305"),
    ],
)
def test_a_slip_in_both_the_input_and_the_print_is_found(bop, file, table, right, wrong):
    bop.edit(file, right, wrong)
    replace(bop.published / table, right, wrong)
    suspect = verified(bop, 1)["suspects"][0]
    assert (suspect["given"], suspect["would_be"]) == (wrong, right)


def test_the_printed_labels_are_valid_names(bop):
    shutil.rmtree(bop.published)
    write(
        bop.published / "Table A3.csv",
        "Coverage,Territory,(1) Present,Revised\nBuildings,701,0.168,0.181\n,702,,0.124\n",
    )
    write(bop.published / "B1-1_property-indication.csv", ",Value\n(5) Credibility,0.873\nSelected change,+4.4%\n")
    write(bop.published / "A1_summary.csv", "Coverage,Filed\nLessors/occupants,-4.9%\nAll coverages,9.9%\n")
    report = verified(bop, 1)
    assert not report["unmatched"]
    assert sum(count for kind in report["totals"].values() for count in kind.values()) == 7
    assert ("A1_summary", "total", "filed_pct") in firsts(report)


def test_a_label_that_is_only_a_spreadsheet_guard_is_blank(bop):
    shutil.rmtree(bop.published)
    write(bop.published / "A1_summary.csv", 'Coverage,Filed\nLessors/occupants,-4.9%\n"=""""",9.9%\n')
    (unmatched,) = verified(bop, 1)["unmatched"]
    assert "line 3 (), column filed_pct: 9.9 is printed" in unmatched


def test_slips_of_equal_value_come_in_a_fixed_order():
    for digit in range(1, 10):
        assert _slips_near(f"0.{digit}5", digit / 10, 0.0001) == [f"0.{digit}0", f"0.{digit}"]
