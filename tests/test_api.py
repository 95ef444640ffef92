import re
from pathlib import Path

import openpyxl
import pytest
from circulars.package_policy import PackagePolicy
from support import ROOT, read_csv, replace, write

import isofile


def test_the_python_call_gives_dataframes():
    result = isofile.run("bop/oregon-2018")
    printed = read_csv(ROOT / "inputs/bop/oregon-2018/published/A1_summary.csv")
    assert list(result["A1_summary"].filed_pct) == [float(row["filed_pct"]) for row in printed]
    assert "nothing" not in result
    assert not list(Path().iterdir())
    with pytest.raises(isofile.IsofileError, match="unknown key"):
        isofile.run("bop/oregon-2018", {"nothing": 1})


def test_verify_gives_each_figure_its_verdict(bop):
    assert isofile.verify("bop/copy").ok
    replace(bop.published / "A3_present-and-revised.csv", "0.168,0.181", "0.168,0.182")
    found = isofile.verify(bop.config)
    wrong = found.figures.query("status == 'different'")
    assert (found.ok, found.report["unexplained"], len(found.figures)) == (False, 1, 2663)
    assert wrong[["row", "printed", "computed"]].to_numpy().tolist() == [["buildings/701", 0.182, 0.181]]


def test_impact_gives_the_policies():
    write("book.csv", "policy,territory,coverage,premium\n007,701,buildings,1680\n=NA,702,payroll,100\n")
    policies = isofile.impact("bop/oregon-2018", "book.csv").policies().set_index("policy")
    assert set(policies.index) == {"007", "=NA"}
    assert policies.proposed_premium["007"] == 1810  # 0.168 becomes 0.181
    with pytest.raises(isofile.IsofileError, match="Only an adoption"):
        isofile.run("bop/oregon-2018").policies()


def test_a_what_if_is_among_the_notices():
    result = isofile.run("bop/oregon-2018", {"trend.fire_buildings.severity_pct": 9}, restate=True)
    assert result.headlines["property"] > 4.5
    assert {"what-if", "override"} <= {kind for kind, _ in result.notices}


def test_an_imported_circular_says_what_it_lacks(tmp_path_factory):
    text = PackagePolicy(tmp_path_factory.mktemp("printed")).text()
    imported = isofile.import_circular(write("half.txt", text[: len(text) // 2]), "half")
    assert imported.config == Path("configs/cpp/half.yaml")
    assert imported.config.is_file()
    assert not imported.is_explained
    assert imported.missing
    assert not imported.missing.keys() & imported.found.keys()
    assert any("was not found" in gap for gap in imported.gaps)
    assert imported.problems


def test_an_imported_circular_quotes_a_line_that_it_cannot_place(tmp_path_factory):
    lines = PackagePolicy(tmp_path_factory.mktemp("printed")).text().splitlines()
    sound = isofile.import_circular(write("sound.txt", "\n".join(lines)), "sound")
    first_row = int(re.search(r"line (\d+)", next(iter(sound.found.values())))[1])
    lines.insert(first_row, "Stray\t1.111\t2.222\t3.333\t4.444\t5.555\t6.666\t7.777\t8.888\t9.999")
    (unplaced,) = isofile.import_circular(write("stray.txt", "\n".join(lines)), "stray").unplaced
    assert "Stray" in unplaced


def test_an_imported_workbook_is_incomplete_if_an_edit_was_not_carried():
    (path,) = [path for path in isofile.run("cpp/oregon-2018").write("out", ["xlsx"]) if path.suffix == ".xlsx"]
    book = openpyxl.load_workbook(path)
    book.create_sheet("Mine")["A1"] = "A note"
    book.save(path)
    imported = isofile.import_workbook(path)
    assert imported.config == Path("configs/cpp/oregon-2018-edited.yaml")
    assert not imported.is_complete
