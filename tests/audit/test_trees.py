"""Diffs of whole trees, of folders that are not as they were written, and of two releases' outputs."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest
from support import ROOT, cli, parse_csv, refusal, replace, write


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for name, words in (
        ("filed", []),
        ("changed", ["--set", "selected_change_pct.sales=10", "--set", "filing=<b>A|*B*"]),
    ):
        cli("bop", "run", ROOT / "configs/bop/oregon-2018.yaml", "--out", folder / name, *words)
    return folder


@pytest.fixture
def plant(runs):
    return lambda path, name="filed": shutil.copytree(runs / name, path)


def relist(folder, change):
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    write(folder / "manifest.json", json.dumps(manifest))


def add_file(folder, name, text):
    write(folder / name, text)
    relist(Path(folder), lambda manifest: manifest["files"].update({name: hashlib.sha256(text.encode()).hexdigest()}))


def test_trees_with_filings_changed_added_and_removed(plant):
    for path in ("a/bop/same", "b/bop/same", "a/bop/moved", "a/bop/old", "b/bop/new", "a/bop/old-what-if"):
        plant(path)
    plant("b/bop/moved", "changed")
    report = json.loads(cli("diff", "a", "b", "--json", status=1).stdout)
    statuses = {"bop/moved": "changed", "bop/new": "added", "bop/old": "removed", "bop/same": "same"}
    assert {filing["filing"]: filing["status"] for filing in report["filings"]} == statuses
    rows = parse_csv(cli("diff", "a", "b", "--csv", status=1).stdout)
    assert [row["filing"] for row in rows if row["section"] == "filing"] == list(statuses)[:3]
    assert "of 4 filings, 1 changed, 1 added, 1 removed, 1 same." in cli("diff", "a", "b", status=1).stdout
    assert "| bop/new | added |  | +2.0% |" in cli("diff", "a", "b", "--markdown", status=1).stdout
    assert "Same." in cli("diff", "a", "a").stdout
    assert "has a table 'Z9'" in refusal("diff", "a", "b", "--table", "Z9")


def test_one_damaged_filing_does_not_hide_the_others(plant):
    for path in ("a/one", "a/two", "b/one"):
        plant(path)
    plant("b/two", "changed")
    write("b/one/manifest.json", "{")
    assert "1 changed, 1 unreadable" in cli("diff", "a", "b", status=2).stdout


def test_markdown_folds_the_exhibits_and_keeps_text_as_text(runs):
    text = cli("diff", runs / "filed", runs / "changed", "--markdown", status=1).stdout
    order = [
        "| Overall | +2.0% |",
        "selected_change_pct.sales",
        "| 702 | sales | 1.153 | 1.239 |",
        "<details>",
        "A1_summary",
    ]
    assert [text.index(heading) for heading in order] == sorted(text.index(heading) for heading in order)
    assert r"\<b>A\|\*B\*" in text


def test_files_that_do_not_match_their_manifest(plant):
    for path in "ab":
        replace(Path(plant(path), "A1_summary.csv"), "4.4", "4.6")
    Path("b/C9_exposure-trend.csv").unlink()
    rows = parse_csv(cli("diff", "a", "b", "--csv", status=1).stdout)
    assert [(row["status"], row["table"], row["a"] or row["b"]) for row in rows if row["section"] == "file"] == [
        ("edited", "A1_summary.csv", "a"),
        ("edited", "A1_summary.csv", "b"),
        ("missing", "C9_exposure-trend.csv", "b"),
    ]


def test_changed_line_ends_and_a_report_kept_out_of_git_are_no_difference(runs, plant):
    plant("a")
    write("a/A1_summary.csv", Path("a/A1_summary.csv").read_bytes().replace(b"\n", b"\r\n"))
    relist(Path("a"), lambda manifest: manifest["files"].update({"report.html": "0" * 64}))
    assert "Same." in cli("diff", "a", runs / "filed").stdout


def test_a_streamed_file_is_compared_by_checksum(plant):
    for path, text in (("a", "P1,100\n"), ("b", "P1,101\n")):
        add_file(Path(plant(path)), "impact_policies.csv", text)
    (row,) = parse_csv(cli("diff", "a", "b", "--csv", status=1).stdout)
    assert (row["status"], row["table"]) == ("changed", "impact_policies")


def test_an_adoptions_streamed_file_is_the_same_as_its_configs():
    cli("adopt", "run", "example", "--out", "a")
    assert "Same." in cli("diff", "a", "adopt/example").stdout


def test_what_a_later_release_adds_is_no_difference(runs, plant):
    def as_earlier(manifest):
        manifest["isofile"] = "1.0.0"
        del manifest["notices"], manifest["keys"]["Q1_indication-ranges"], manifest["files"]["Q1_indication-ranges.csv"]
        del manifest["config"]["dates.months_to_average_writing"]

    relist(Path(plant("old")), as_earlier)
    assert "Q1_indication-ranges" in cli("diff", "old", runs / "filed").stdout
    relist(Path("old"), lambda manifest: manifest["config"].pop("dates.effective"))
    assert "dates.effective: (none) -> 2019-03-01" in cli("diff", "old", runs / "filed", status=1).stdout
