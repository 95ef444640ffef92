import shutil
from pathlib import Path

import pytest
from support import cli, contents, read_csv, refusal

OUT = Path("outputs/bop/oregon-2018")


def test_set_leaves_the_filings_outputs_alone():
    cli("bop", "run")
    before = contents(OUT)
    cli("bop", "run", "--set", "selected_change_pct.sales=10", "--set", "year_weights=[0.2,0.2,0.2,0.2,0.2]")
    assert contents(OUT) == before
    assert read_csv(f"{OUT}-what-if/manual_base-loss-costs.csv")[1]["sales"] == "1.239"
    cli("bop", "run", "--set", "selected_change_pct.sales=10", "--out", OUT)
    assert contents(OUT) != before


@pytest.mark.parametrize(
    ("setting", "note"),
    [
        ("trend.lessors_occupants.severity_pct=12", "supplied already trended, so a new trend moves only the expected"),
        ("development.k.15=1000", "does not change the loss costs. Oregon's losses are supplied already developed"),
        ("credibility.selected_standards.sales=7700", "rounding, full credibility or a limit takes up the difference"),
        ("tables.experience.property/2013.Losses=+0.001%", "It feeds them, but rounding"),
        ("filing=X", "No exhibit changes"),
    ],
)
def test_a_setting_that_cannot_reach_the_loss_costs_says_why(setting, note):
    assert note in " ".join(cli("bop", "run", "--set", setting).stdout.split())


def test_another_file_for_a_table_is_known_to_feed_the_loss_costs(bop):
    def note(setting):
        return " ".join(cli("bop", "run", "copy", "--set", setting).stdout.split())

    shutil.copytree(bop.inputs, bop.inputs.with_name("same"))
    assert "hold the same figures" in note("inputs=../../inputs/bop/same")
    assert "hold the same figures" in note("tables.experience=../same/experience.csv")
    assert "No formula leads" in note("tables.history=../same/history.csv")
    bop.edit("experience.csv", "100658225", "100658226")
    assert "It feeds them, but rounding" in note("tables.experience=../same/experience.csv")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("dates.efective=2019-01-01", "--set dates.efective: unknown key. Did you mean 'effective'?"),
        ("year_weights.0=0.5", "add up to 1.4"),
        ("year_weights.9=0.5", "has items 0 to 4"),
        ("state.x=1", "is a single value"),
        ("nonsense", "should read key=value"),
    ],
)
def test_a_bad_setting(setting, message):
    assert message in refusal("bop", "run", "--set", setting)
