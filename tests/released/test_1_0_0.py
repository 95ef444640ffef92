"""What release 1.0.0 (38fa7cb, format 1) stored still opens, and its commands still work."""

import json
import shutil

import pytest
from released.stored import assert_commands_remain, assert_stored_figures, unpacked
from support import cli


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return unpacked("1.0.0", tmp_path_factory.mktemp("released"))


@pytest.fixture
def project(stored):
    shutil.copytree(stored, ".", dirs_exist_ok=True)


def test_every_command_and_flag_is_still_there(stored):
    assert_commands_remain(stored)


@pytest.mark.parametrize("filing", ["bop/oregon-2018", "cpp/oregon-2018", "bop/sample", "bop/records"])
def test_a_stored_filing_gives_its_stored_figures(project, filing):
    assert_stored_figures(filing)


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
    assert "hold sample figures" in said


def test_a_stored_roll_forward_asks_only_for_its_new_year(project):
    problems = [line for line in cli("bop", "check", "next", status=2).stderr.splitlines() if line.startswith("Error")]
    assert problems
    assert all("2018" in line for line in problems)
    cli("cpp", "init", "after", "--from", "next")
    assert "no problems" in cli("cpp", "check", "after").stdout
