"""`verify --accept` excuses today's differences, and no others."""

import json
from pathlib import Path

import pytest
from support import cli, read_csv, refusal, write

PUBLISHED = Path("inputs/bop/own/published")
ERRATA = PUBLISHED / "errata.yaml"


@pytest.fixture
def _own():
    cli("bop", "init", "own", "--copy", "oregon-2018")


def misprint(name, column, value):
    """Changes the first row's figure."""
    (path,) = PUBLISHED.glob(f"{name}*.csv")
    rows = read_csv(path)
    rows[0][column] = value
    write(path, "\n".join(",".join(row) for row in [rows[0], *(row.values() for row in rows)]))


@pytest.mark.usefixtures("_own")
def test_an_accepted_difference_passes_until_it_changes():
    before = ERRATA.read_text(encoding="utf-8")
    misprint("A3", "revised", "0.999")
    assert "--accept" in cli("batch", "--verify", status=1).output
    cli("bop", "verify", "own", "--accept", "--reason", 'ISO: "a slip" #2')
    after = ERRATA.read_text(encoding="utf-8")
    assert after.startswith(before)
    assert json.loads(cli("bop", "verify", "own", "--json").stdout)["errata"][-1]["reason"] == 'ISO: "a slip" #2'
    cli("batch", "--verify")
    misprint("A3", "revised", "0.998")
    cli("bop", "verify", "own", status=1)


@pytest.mark.usefixtures("_own")
def test_every_way_of_writing_the_list_is_added_to():
    misprint("A3", "revised", "0.999")
    remark = "{table: A1, reason: Mine.}"
    for text in ("", "errata:", "errata: []", f"errata: [{remark}]", f"- {remark}", f"errata:\r\n- {remark}"):
        write(ERRATA, f"# Kept\n{text}")
        assert "without being examined" in cli("bop", "verify", "own", "--accept").stdout
        assert ERRATA.read_text().startswith("# Kept")
        assert ("Mine." in ERRATA.read_text()) == ("Mine." in text)


@pytest.mark.usefixtures("_own")
def test_an_excused_manual_page_is_warned_of_every_time():
    misprint("manual_wind", "credit", "0.999")
    for command in (("bop", "verify", "own", "--accept"), ("bop", "verify", "own"), ("batch", "--verify")):
        assert "The errata excuse 1 figure of the manual pages" in " ".join(cli(*command).stderr.split())


def test_a_shipped_filing_is_never_changed():
    assert "init NAME --copy oregon-2018" in refusal("bop", "verify", "oregon-2018", "--accept")
    assert "goes with --accept" in refusal("bop", "verify", "oregon-2018", "--reason", "none")
