"""Writes that the system refuses. A limit on the size of a file stands in for a full disk."""

import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, cli, contents, refusal

from isofile.adopt.impact import impact_run
from isofile.errors import IsofileError
from isofile.writing.outputs import write_outputs

resource = pytest.importorskip("resource")


@pytest.fixture(autouse=True)
def no_bytecode(monkeypatch):
    """Python would cache a module that it imports under the limit, cut short."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)


def limited(action):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, before[1]))
    try:
        return action()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_the_output_folder_is_named_and_stays_whole():
    cli("cpp", "run", "--out", "o")
    before = contents("o")
    message = limited(lambda: refusal("cpp", "run", "--out", "o", "--format", "xlsx"))
    assert "Error: o: cannot be written" in message
    assert contents("o") == before


def test_the_file_of_policies_is_not_named_as_it_is_staged():
    run = impact_run("bop/oregon-2018", ROOT / "inputs/adopt/example/synthetic-book.csv")
    with pytest.raises(IsofileError, match=r"^o: cannot be written \(File too large\)"):
        limited(lambda: write_outputs(run, Path("o"), ["csv"]))
    assert not Path("o").exists()


@pytest.mark.parametrize(
    ("words", "place"),
    [
        ([], "The temporary folder"),
        (["--copy", "oregon-2018"], "inputs/bop/new"),
        (["--workbook"], "The temporary folder"),
    ],
)
def test_a_new_filing_names_the_place_and_leaves_nothing(words, place):
    assert limited(lambda: refusal("bop", "init", "new", *words)).startswith(f"Error: {place}")
    assert not list(Path().iterdir())


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="There is no /dev/full.")
@pytest.mark.parametrize("words", [[], ["list"]])
def test_a_full_standard_output_is_one_error(words):
    command = [sys.executable, "-m", "isofile", *words]
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
        assert subprocess.run(command, stdout=full, stderr=full).returncode == done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert line.startswith("Error: Standard output: cannot be written")
