import json
import re
from decimal import Decimal

import pytest
from support import cli, parse_csv, refusal, replace, write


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
        shown.index(text)
        for text in ("Headline", "Walk", "manual_base", "year_weights.0: 0.1 -> 0.2", "tables.experience", "A1_summary")
    ]
    assert places == sorted(places)
    whole = cli("diff", "bop/oregon-2018", bop.config, "--all", status=1).stdout
    assert "--all lists them" in shown and "indicated_factor" not in shown and "indicated_factor" in whole
    report = json.loads(cli("diff", "bop/oregon-2018", bop.config, "--json", status=1).stdout, parse_float=Decimal)
    assert [line["step"] for line in report["walk"]] == [
        "Experience",
        "Year weights",
        "Selected changes and swing caps",
    ]
    overall = next(difference for difference in report["differences"] if difference["table"] == "overall")
    assert sum(line["effect"] for line in report["walk"]) == Decimal(overall["b"]) - Decimal("2.0")
    assert report["walk"][2]["effect"] == pytest.approx(
        Decimal("0.8"), abs=Decimal("0.1")
    )  # 16 points on 5% of the book


def test_a_walk_for_the_package_policy(cpp):
    cpp.edit("mc-cells.csv", "1.133", "2.133")
    cpp.set("pmf: 1.00", "pmf: 0.90")
    walk = json.loads(cli("diff", "cpp/oregon-2018", cpp.config, "--json", status=1).stdout)["walk"]
    assert [(line["step"], line["effect"] > 0) for line in walk] == [
        ("Experience and published relativities", True),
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
