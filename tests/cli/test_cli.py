import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from click.shell_completion import ShellComplete
from made_up import Businessowners, PackagePolicy
from support import cli, contents, read_csv, refusal

import isofile
from isofile.cli import main

OUT = Path("outputs/bop/oregon-2018")


def test_a_run_shows_its_stages_summary_and_files():
    shown = cli("bop", "run").stdout
    places = [shown.index(text) for text in ("Loss development (C8)", "14,584,281", "9.430", str(OUT))]
    assert places == sorted(places)
    assert "\x1b" not in shown
    assert cli("bop", "run", "--quiet").output == ""


def test_the_module_runs_and_help_imports_no_calculation():
    def python(*words):
        return subprocess.run([sys.executable, *words], capture_output=True, text=True, check=True)

    assert python("-m", "isofile", "--version").stdout == f"isofile {isofile.__version__}\n"
    imported = python("-X", "importtime", "-m", "isofile", "--help").stderr
    assert not re.search(r"\b(pandas|numpy|pydantic|rich|yaml)\b", imported)
    assert not re.search(
        r"\b(pandas|duckdb|matplotlib)\b", python("-X", "importtime", "-m", "isofile", "cpp", "run").stderr
    )


def test_a_narrow_code_page_does_not_stop_the_output():
    done = subprocess.run(
        [sys.executable, "-m", "isofile", "bop", "explain", "A3", "buildings/701", "revised"],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        check=True,
    )
    assert b"0.181305 rounds to 0.181" in done.stdout


def test_filings_are_found_by_name_or_path(bop):
    assert "copy, oregon-2018" in refusal("bop", "run")
    assert "Did you mean 'oregon-2018'?" in refusal("bop", "run", "oregon2018")
    assert all(filing in cli("list").stdout for filing in ("bop/copy", "bop/oregon-2018", "cpp/oregon-2018"))
    bop.set("state: Oregon", "state: Local")
    bop.config.rename(bop.config.with_name("oregon-2018.yaml"))
    assert "Local Businessowners" in cli("bop", "run").stdout
    assert "Local Businessowners" in cli("bop", "run", "configs/bop/oregon-2018.yaml").stdout


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_at_80_columns_no_digit_is_cut(review):
    shown = cli(review, "run", "--all", "--out", "o").stdout
    assert max(map(len, shown.splitlines())) <= 80
    numbers = set(re.findall(r"-?\d+\.?\d*", shown.replace(",", "")))
    for path in Path("o").glob("*.csv"):
        for row in read_csv(path):
            assert {text for text in list(row.values())[1:] if re.fullmatch(r"-?\d+\.?\d*", text)} <= numbers, path


def test_a_table_looks_like_the_filings():
    shown = cli("bop", "show", "B1-1").stdout
    assert all(text in shown for text in ("Table B1-1", "(3a)", "15,147,951", "0.401c", "+4.4%", "c As published"))
    assert "The tables are: A1_summary" in refusal("bop", "show", "Z1")


def test_one_stage_runs_with_what_it_needs():
    shown = cli("bop", "run", "--stage", "expected-ratios").stdout
    assert "Table B3" in shown
    assert "Loss trend adjustments (C5)" in shown
    assert "C8" not in shown
    assert not Path("outputs").exists()
    assert "The stages are: trend-fits" in refusal("bop", "run", "--stage", "nope")


def test_outputs_are_the_same_bytes_anywhere_and_name_no_folder(bop, monkeypatch):
    cli("bop", "run", "copy", "--out", "a", "--set", f"inputs={bop.inputs.absolute()}", "--format", "csv,xlsx")
    config, inputs, first = bop.config.absolute(), bop.inputs.absolute(), contents("a")
    monkeypatch.chdir("configs")
    cli("bop", "run", config, "--out", "b", "--set", f"inputs={inputs}", "--format", "csv,xlsx")
    assert contents("b") == first
    manifest = json.loads(first["manifest.json"])
    assert str(config.parents[2]) not in first["manifest.json"].decode()
    assert (manifest["format"], manifest["config"]["development.k.15"]) == (1, "5000000")
    assert len(manifest["inputs"]["tables.experience"]["sha256"]) == 64


def test_users_names_stay_text():
    cli("bop", "run", Businessowners().config, "--out", "o")
    assert [row["territory"] for row in read_csv("o/manual_base-loss-costs.csv")] == [
        "001",
        "002",
        "010",
        "North",
        "'=West",
    ]
    shown = cli(
        "cpp", "run", PackagePolicy().config, "--out", "p", "--set", 'state="Made Up"', "--set", 'filing="\\e[31m"'
    ).stdout
    assert "<b>[bold]$x$" in shown
    assert "\x1b" not in shown
    assert "'=1+1" in Path("p/manual_package-modification-factors.csv").read_text()


@pytest.mark.parametrize("words", [["bop", "run", "--all"], ["cpp", "verify", "--json"]])
def test_a_closed_pipe_changes_neither_the_files_nor_the_status(words):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([sys.executable, "-m", "isofile", *words], stdout=writing, stderr=writing)
    os.close(writing)
    assert done.returncode == 0
    assert (OUT / "manifest.json").exists() == ("run" in words)


@pytest.mark.parametrize("words", [["Table B1-1"], ["table", "b1-1"], ["OREGON-2018", "Table", "B1-1"]])
def test_tables_and_commands_go_in_any_case(words):
    assert "Table B1-1a. Property: experience" in cli("BOP", "Show", *words).stdout


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["run", "oregon-2018"], "'isofile bop run oregon-2018' or 'isofile cpp run oregon-2018'"),
        (["bop", "diff", "a", "b"], "Did you mean 'isofile diff a b'?"),
        (["bop", "pmf"], "Did you mean 'isofile cpp pmf'?"),
        (["bop", "show", "oregon-2018"], "TABLE is missing"),
        (["bop", "explain", "oregon-2018", "A3", "sales/701"], "COLUMN is missing"),
    ],
)
def test_a_slip_on_the_command_line_gets_the_right_command(words, advice):
    assert advice in refusal(*words)


@pytest.mark.parametrize(
    ("words", "typed", "offered"),
    [
        (["bop", "run"], "", ["copy", "oregon-2018"]),
        (["bop", "run", "--stage"], "dev", ["development"]),
        (["bop", "show", "copy"], "b1-1", ["B1-1_property-experience", "B1-1_property-indication"]),
        (["cpp", "explain"], "07", ["07_bg2-relativities"]),
        (["bop", "init", "next", "--from"], "or", ["oregon-2018"]),
        (["diff"], "c", ["cpp/oregon-2018"]),
        (["bop", "show", "nothing"], "", []),
    ],
)
def test_the_shell_completes_filings_stages_and_tables(bop, words, typed, offered):
    shell = ShellComplete(main, {}, "isofile", "_ISOFILE_COMPLETE")
    assert [choice.value for choice in shell.get_completions(words, typed)] == offered
