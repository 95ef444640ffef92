import hashlib
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import cli, contents, refusal, write

import isofile

OUT = Path("outputs/bop/oregon-2018")


def test_stale_exhibits_go_and_other_files_stay():
    cli("bop", "run", "--out", "o", "--format", "csv,xlsx")
    write("o/notes.csv", "mine")
    write("o/C8-4_payroll-links.csv", "edited")
    result = cli("bop", "run", "--out", "o", "--set", "coverages=[sales]")
    names = set(contents("o"))
    assert {"notes.csv", "C8-4_payroll-links.csv", "C8-3_sales-links.csv"} <= names
    assert not [name for name in names if "property" in name or name.endswith(".xlsx")]
    assert "has been edited" in result.stderr


def test_another_format_of_the_same_run_keeps_the_csv_files():
    cli("bop", "run")
    cli("bop", "run", "--format", "xlsx")
    assert {"A1_summary.csv", "bop-oregon-2018.xlsx"} <= set(contents(OUT))


def test_a_file_that_isofile_did_not_write_is_never_overwritten(bop):
    before = contents(bop.published)
    assert "isofile did not write it" in refusal("bop", "run", "copy", "--out", bop.published)
    assert contents(bop.published) == before


def test_a_manifest_cannot_have_other_files_removed():
    cli("bop", "run", "--out", "o")
    manifest = json.loads(Path("o/manifest.json").read_text())
    manifest["files"]["../mine.txt"] = ""
    write("o/manifest.json", json.dumps(manifest))
    assert "outside its folder" in refusal("bop", "run", "--out", "o")


@pytest.mark.parametrize(
    ("failure", "status", "message"),
    [
        (KeyboardInterrupt(), 130, "Interrupted"),
        (PermissionError(13, "Denied", "a", None, "o/book.xlsx"), 2, "open in Excel, close it"),
    ],
)
def test_a_failure_half_way_leaves_the_earlier_outputs_whole(monkeypatch, failure, status, message):
    cli("bop", "run", "--out", "o")
    before, calls, replace = contents("o"), [], Path.replace

    def failing(self, target):
        calls.append(target)
        if len(calls) == 4:
            raise failure
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", failing)
    assert message in cli("bop", "run", "--out", "o", "--set", "selected_change_pct.property=9", status=status).stderr
    assert contents("o") == before


def test_an_edited_output_is_kept_when_it_is_replaced():
    for edit in ("first", "second"):
        cli("cpp", "run", "--out", "o", "--format", "xlsx")
        write("o/cpp-oregon-2018.xlsx", edit)
    assert "had been edited" in cli("cpp", "run", "--out", "o", "--format", "xlsx").stderr
    assert [contents("o")[f"cpp-oregon-2018.edited-{number}.xlsx"] for number in (1, 2)] == [b"first", b"second"]


KILLED_IN_THE_SWAP = """
import os, pathlib, sys
from isofile.cli import main
calls, replace = [], pathlib.Path.replace
def dying(self, target):
    calls.append(target)
    return os._exit(9) if len(calls) == 7 else replace(self, target)
pathlib.Path.replace = dying
main()
"""
TRIAL = ("bop", "run", "--out", "o", "--quiet", "--set", "selected_change_pct.property=9")


def test_the_next_run_mends_a_swap_that_was_killed():
    cli("bop", "run", "--out", "o")
    before = contents("o")
    assert subprocess.run([sys.executable, "-c", KILLED_IN_THE_SWAP, *TRIAL]).returncode == 9
    assert "manifest" in cli("diff", "o", "bop/oregon-2018", status=1).output
    assert not cli("bop", "run", "--out", "o").stderr
    assert contents("o") == before


def test_runs_into_one_folder_never_mix():
    def write_one(change):
        trials[change].write("o")

    trials = {change: isofile.run("bop/oregon-2018", {"selected_change_pct.property": change}) for change in (3, 6, 9)}
    with ThreadPoolExecutor(3) as threads:
        list(threads.map(write_one, [*trials, *trials]))
    files = contents("o")
    listed = json.loads(files.pop("manifest.json"))["files"]
    assert {name: hashlib.sha256(content).hexdigest() for name, content in files.items()} == listed


def test_a_conflicted_manifest_is_mended_by_a_run():
    cli("bop", "run", "--out", "a")
    cli(*TRIAL)
    versions = [Path(folder, "manifest.json").read_text() for folder in "ao"]
    write("o/manifest.json", "<<<<<<< ours\n{}=======\n{}>>>>>>> theirs\n".format(*versions))
    assert "Run the filing into that folder" in refusal("diff", "a", "o")
    assert "was damaged" in cli("bop", "run", "--out", "o").stderr
    assert contents("o") == contents("a")


def test_an_empty_manifest_loses_no_file():
    cli(*TRIAL)
    summary = contents("o")["A1_summary.csv"]
    write("o/manifest.json", "")
    cli("bop", "run", "--out", "o")
    assert contents("o")["A1_summary.csv.edited-1.bak"] == summary != contents("o")["A1_summary.csv"]


def test_line_ends_that_git_changed_are_no_edit():
    cli(*TRIAL)
    for name, content in contents("o").items():
        write(f"o/{name}", content.replace(b"\n", b"\r\n"))
    assert not cli("bop", "run", "--out", "o").stderr
