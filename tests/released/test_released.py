"""What release 1.0.0 (38fa7cb, format 1) stored still opens, and its commands still work."""

import json
import shutil
import tarfile
from pathlib import Path

import click
import pytest
from support import cli, contents, read_csv

from isofile.cli import main


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(Path(__file__).with_name("1.0.0.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture
def project(stored):
    shutil.copytree(stored, ".", dirs_exist_ok=True)


def test_every_command_and_flag_is_still_there(stored):
    for path, was in json.loads((stored / "commands.json").read_text()).items():
        command = main
        for name in path.split():
            command = command.commands[name]
        options = {flag: each for each in command.params if isinstance(each, click.Option) for flag in each.opts}
        assert sum(each.required for each in command.params) <= was["required"], path
        for flag, old in was["options"].items():
            assert options[flag].is_flag == old["is_flag"], (path, flag)
            assert options[flag].multiple >= old["multiple"], (path, flag)
            assert set(old["choices"]) <= set(getattr(options[flag].type, "choices", old["choices"])), (path, flag)


@pytest.mark.parametrize("filing", ["bop/oregon-2018", "cpp/oregon-2018", "bop/sample", "bop/records"])
def test_a_stored_filing_gives_its_stored_figures(project, filing):
    review, name = filing.split("/")
    stored = {path.name: read_csv(path) for path in Path("outputs", filing).glob("*.csv")}
    assert "Same." in cli("diff", f"outputs/{filing}", filing).stdout
    cli(review, "run", name)
    assert not [file for file in contents(f"outputs/{filing}") if "edited" in file]
    for file, rows in stored.items():
        now = read_csv(Path("outputs", filing, file))
        assert [list(row.items()) for row in rows] == [list(row.items())[: len(rows[0])] for row in now[: len(rows)]], (
            file
        )


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_a_stored_filing_still_verifies(project, review):
    assert "Nothing is unexplained" in cli(review, "verify", "oregon-2018").stdout


@pytest.mark.parametrize(
    ("name", "corrected", "warning"),
    [
        ("sample", "08_inland-marine-relativities", "has no losses"),  # such a level took a relativity of 0
        ("next", "07_bg2-relativities", "is set to its limit"),  # a capped row showed restated loss costs
    ],
)
def test_a_stored_filing_differs_only_where_its_result_was_wrong(project, name, corrected, warning):
    found = json.loads(cli("diff", f"outputs/cpp/{name}", f"cpp/{name}", "--json", status=1).stdout)["differences"]
    assert {each["table"] for each in found if each["status"] != "same"} == {corrected}
    said = cli("cpp", "run", name).stderr
    assert warning in said
    assert "figures that init copied" in said


def test_a_stored_roll_forward_asks_only_for_its_new_year(project):
    problems = [line for line in cli("bop", "check", "next", status=2).stderr.splitlines() if line.startswith("Error")]
    assert problems
    assert all("2018" in line for line in problems)
    cli("cpp", "init", "after", "--from", "next")
    assert "no problems" in cli("cpp", "check", "after").stdout
