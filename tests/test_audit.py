import json
import math
import random
import re
import shutil
from decimal import Decimal
from pathlib import Path

import pytest
from made_up import Businessowners, PackagePolicy
from support import Copy, cli, complete, parse_csv, read_csv, refusal, replace, write, write_rows

from isofile.audit.explain import explain, find_cell
from isofile.audit.verify import verify
from isofile.figures.exhibit import key_text
from isofile.figures.figure import INPUT_KINDS


def verified(filing, status):
    return json.loads(cli(filing.review, "verify", filing.name, "--json", status=status).stdout)


def firsts(report):
    return [(each["table"], each["row"], each["column"]) for each in report["first_differences"]]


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
    for comparison in draw.sample(verify(run).comparisons, 40):
        cell = comparison.cell
        path = filing.published / f"{cell.exhibit.name}.csv"
        before = corrupted(path, list(cell.exhibit.rows).index(cell.row.key), cell.column.name, draw)
        assert [each.cell.address for each in verify(run).differences] == [cell.address]
        write(path, before)


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_each_corrupted_input_is_caught_and_named_first(review):
    filing, draw = Copy(review), random.Random(2)
    inputs = [each.cell.figure.source for each in verify(complete(filing.config)).comparisons]
    inputs = [
        each
        for each in inputs
        if each and each.file.endswith(".csv") and not each.field.endswith("_pct") and "excess" not in each.file
    ]
    for source in draw.sample(inputs, 30):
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
    assert "67089" in [each["printed"] for each in report["within_rounding"]]  # half an occurrence is worth 10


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


def test_explain_shows_formulas_roundings_and_sources():
    shown = cli("bop", "explain", "A3", "buildings/701", "revised").stdout
    assert all(
        each in shown
        for each in (
            "round(0.168 × (1 + 0.044) × 1.041 × 0.993, 3)",
            "0.181305 rounds to 0.181",
            "present-loss-costs.csv, line 2",
        )
    )
    assert len(shown.splitlines()) < 120
    assert "year_weights.4" in cli("bop", "explain", "manual_base", "701", "Buildings", "--all").stdout
    shown = " ".join(cli("cpp", "explain", "1", "Apartment", "property_capped").stdout.replace("│", "").split())
    assert "Its indicated PMF is 0.969" in shown
    assert "from the other side" in shown


def test_explain_lists_what_would_match():
    assert "The rows are: buildings/701, buildings/702" in refusal("bop", "explain", "A3", "703", "revised")
    assert "Its columns are: present, revised" in refusal("bop", "explain", "A3", "sales/701", "new")
    assert "A3_present-and-revised sales/701 revised" in refusal("bop", "explain", "A3", "701", "revised")


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_every_figure_can_be_explained_down_to_its_sources(review):
    run, sources = complete(f"{review}/oregon-2018"), set()
    for cell in run.cells():
        if cell.figure.home is cell:
            assert find_cell(run, cell.exhibit.name, key_text(cell.row.key), cell.column.name) is cell
            assert explain(cell, 1).lines
    stack, seen = [cell.figure for cell in run.cells()], set()
    while stack:
        figure = stack.pop()
        stack += [each for each in figure.operands if each not in seen]
        seen.update(figure.operands)
        if figure.operation:
            assert figure.operation.evaluate(*(each.value for each in figure.operands)) == figure.value
        elif not figure.operands and figure.kind != "constant":
            assert figure.kind in INPUT_KINDS
            sources.add(figure.source)
    for source in sources:
        assert "published" not in source.file
        if source.note != "the default":
            line = Path(source.file).read_text().splitlines()[source.line - 1]
            assert any(part in line for part in (source.row or source.field).replace(".", "/").split("/"))
    steps = [explain(run.filing.review.headlines(run)[-1].cell, math.inf)]
    for step in steps:
        steps += step.children
        assert not step.is_cut
    assert len(steps) > 100


def test_a_copy_saved_differently_is_the_same(bop):
    cli("bop", "run", "oregon-2018", "--out", "o")
    path = bop.inputs / "experience.csv"
    write(path, path.read_text().replace("\n", "\r\n").encode("utf-16"))
    for other in ("bop/oregon-2018", "o"):
        assert "Same." in cli("diff", other, bop.config).stdout


def test_diff_goes_from_headlines_to_cells_with_a_walk_that_adds_up(bop):
    bop.edit("experience.csv", "16419729", "20000000")
    bop.set("[0.10, 0.15, 0.20, 0.25, 0.30]", "[0.2, 0.2, 0.2, 0.2, 0.2]")
    bop.set("selected_change_pct: {}", "selected_change_pct: {sales: 20}")
    shown = cli("diff", "bop/oregon-2018", bop.config, status=1).stdout
    places = [
        shown.index(each)
        for each in ("Headline", "Walk", "year_weights.0: 0.1 -> 0.2", "tables.experience", "manual_base", "A1_summary")
    ]
    assert places == sorted(places)
    report = json.loads(cli("diff", "bop/oregon-2018", bop.config, "--json", status=1).stdout, parse_float=Decimal)
    assert [each["step"] for each in report["walk"]] == [
        "Experience",
        "Year weights",
        "Selected changes and swing caps",
    ]
    overall = next(each for each in report["differences"] if each["table"] == "overall")
    assert sum(each["effect"] for each in report["walk"]) == Decimal(overall["b"]) - Decimal("2.0")
    assert report["walk"][2]["effect"] == pytest.approx(
        Decimal("0.8"), abs=Decimal("0.1")
    )  # 16 points on 5% of the book


def test_a_walk_for_the_package_policy(cpp):
    cpp.edit("mc-cells.csv", "1.133", "2.133")
    cpp.set("pmf: 1.00", "pmf: 0.90")
    walk = json.loads(cli("diff", "cpp/oregon-2018", cpp.config, "--json", status=1).stdout)["walk"]
    assert [(each["step"], each["effect"] > 0) for each in walk] == [
        ("Experience and carried relativities", True),
        ("Cap and limits", False),
    ]


def test_rows_are_matched_by_key(bop):
    for name in ("present-loss-costs", "latest-loss-costs", "margins", "permanent-yards"):
        path = bop.inputs / f"{name}.csv"
        write(path, re.sub(r"\b702,", "703,", path.read_text()))
    rows = parse_csv(cli("diff", "bop/oregon-2018", bop.config, "--csv", "--table", "manual_base", status=1).stdout)
    assert [(row["status"], row["row"]) for row in rows] == [("removed", "702"), ("added", "703")]


def test_table_and_tolerance_narrow_the_verdict():
    for folder in "ab":
        cli("bop", "run", "--out", folder)
    replace("b/A3_present-and-revised.csv", "0.168,0.181", "0.168,0.183")
    assert "+0.002" in cli("diff", "a", "b", status=1).stdout
    for narrower in (["--tolerance", "0.002"], ["--table", "B1"]):
        assert "Same." in cli("diff", "a", "b", *narrower).stdout
    assert "Different" in cli("diff", "a", "b", "--tolerance", "0.0019", status=1).stdout
    assert "share no tables" in refusal("diff", "a", "cpp/oregon-2018")
    assert "not a run's output folder" in refusal("diff", "a", ".")


def test_a_batch_goes_on_past_a_bad_filing(bop, cpp):
    Copy("bop", "broken").edit("experience.csv", "16419729", "x")
    Copy("bop", "moved").edit("experience.csv", "100658225", "90658225")
    result = cli("batch", "configs", Businessowners().config, PackagePolicy().config, "--verify", status=2)
    rows = {(row["review"], row["filing"]): row for row in read_csv("outputs/batch-summary.csv")}
    assert {key: row["status"] for key, row in rows.items()} == {
        ("bop", "broken"): "failed",
        ("bop", "copy"): "ok",
        ("bop", "moved"): "different",
        ("cpp", "copy"): "ok",
        ("bop", "bop"): "ok",
        ("cpp", "cpp"): "ok",
    }
    assert (rows["bop", "copy"]["overall_pct"], rows["cpp", "copy"]["overall_pct"]) == ("2.0", "-0.1")
    assert "'x' is not a number" in result.stderr
    assert "Same." in cli("diff", cpp.outputs, "cpp/oregon-2018").stdout
    assert "1 of 2 ok" in cli("batch", "bop/copy", "bop/moved", "--verify", status=1).stdout


def test_two_filings_of_one_name_do_not_overwrite_each_other(bop):
    shutil.copytree("configs/bop", "configs/other")
    assert "would overwrite" in cli("batch", status=2).stderr


def test_a_wrong_constant_is_named_as_a_suspect(cpp):
    cpp.set("top: {k: 100000000}", "top: {k: 10000000}")
    suspects = {key for each in verified(cpp, 1)["first_differences"] for key in each["unprinted_inputs"]}
    assert suspects == {"coverages.bg1.analysis.variables.top.k"}
