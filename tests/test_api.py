from pathlib import Path

import pytest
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
