"""Edits to ISO's Oregon circulars, from the folder that ISOFILE_CIRCULARS names."""

import os
import re
from pathlib import Path

import pytest
from circulars.outcomes import reports
from circulars.trials import edited, imported, transcribed
from support import cli, read_csv

FOLDER = Path(os.environ.get("ISOFILE_CIRCULARS", "")).absolute()
pytestmark = pytest.mark.skipif(not os.environ.get("ISOFILE_CIRCULARS"), reason="ISOFILE_CIRCULARS is not set")


def oregon(review):
    return (FOLDER / f"{review}-oregon-2018.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_oregon_has_few_notes_to_confirm_and_a_credit_legend(review):
    found = transcribed(oregon(review))
    assert 0 < len(found.to_confirm) <= 12
    assert re.fullmatch(r"Includes .* permission\.", found.settings.text("manual_pages.credit_legend"))


@pytest.mark.parametrize(
    ("note", "caps"),
    [
        ("Increases are capped at 25% and decreases at 20%.", ["25", "20"]),
        ("A +25%/-20% cap was applied", ["25", "20"]),
        ("There is a maximum of +25% and a minimum of -20%", ["25", "20"]),
        ("No capping was needed, since no change exceeded +25%.", ["", ""]),
    ],
)
def test_a_note_under_table_a2_is_read_and_listed(note, caps):
    found = transcribed(edited(oregon("bop"), "Due to rounding of", f"{note}\n\nDue to rounding of"))
    assert [found.settings.text(f"swing_caps.property.max_{name}crease_pct") for name in ("in", "de")] == caps
    assert any(note in entry for entry in found.to_confirm)
    assert not found.gaps


def test_limits_that_differ_from_inland_marine_s_are_a_gap():
    text = re.sub(r"subject to a minimum value of 0\.50 .*?1\.50", "limited to the range 0.60 to 1.60", oregon("cpp"))
    assert re.search(r"minimum implicit PMF is 0.60 .* but 0.500", " ".join(transcribed(text).gaps))


def test_reversed_weights_and_an_earlier_date_change_nothing():
    text = re.sub(r"\.10, \.15.* recent", ".30, .25, .20, .15 and .10 from most recent to earliest", oregon("bop"))
    found = transcribed(
        edited(text, "In circular", "One was for policies written on or after March 1, 2018. In circular")
    )
    assert found.settings.texts("year_weights") == ["0.10", "0.15", "0.20", "0.25", "0.30"]
    assert (found.settings.text("takes_effect"), found.gaps) == ("2019-04-01", [])


def test_a_territory_without_sales_and_no_wind_and_hail_credits():
    text = edited(oregon("bop"), "702\t1.126\t9.774\t702\t1.153", "702\tN/A\t9.774\t702\tN/A")
    text = re.sub(r"(?i).*(windstorm|hail|Building BPP|363,779|Buildings \(1\)|Property \(2\)).*\n", "", text)
    found = imported(edited(text, "0.056\t1.153", "0.056\tN/A"))
    assert (reports(found), found.verification.unexplained) == ([], 5)  # those of Table B3's misprint
    cli("bop", "run", found.config, "--out", "out", "--quiet", "--format", "csv,xlsx,html,pdf")
    assert [row["sales"] for row in read_csv(Path("out/manual_base-loss-costs.csv"))] == ["0.824", ""]
