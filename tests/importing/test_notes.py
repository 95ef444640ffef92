"""A setting from a note comes in right, or is put before the user."""

import re

import pytest
from circulars.businessowners import Businessowners
from circulars.trials import edited, imported, transcribed

from isofile.importing.circular import lines_unplaced

CAPS = "# Changes are capped at +12% and -8%."
CAP_KEYS = ["swing_caps.property.max_increase_pct", "swing_caps.property.max_decrease_pct"]
LIMIT_KEYS = [f"wind_hail.limits.{name}.{end}_pct" for name in ("buildings", "contents") for end in ("min", "max")]


def listed(transcript, words):
    return [entry for entry in transcript.to_confirm if words in entry]


def with_wind_note(made, note):
    return transcribed(re.sub(r"(?s)There is a minimum of 20%.*?for BPP\.", note, made["bop"].text()))


@pytest.fixture(scope="module")
def uncapped(tmp_path_factory):
    made = Businessowners(tmp_path_factory.mktemp("uncapped"), edit=lambda config, tables: config.pop("swing_caps"))
    return made.text()


@pytest.mark.parametrize(
    "note",
    [
        "Increases are capped at 12% and decreases at 8%.",
        "Decreases are limited to 8 percent, and increases to 12 percent.",
        "A +12%/-8% cap was applied",
        "Changes have a maximum of +12% and a minimum of -8%",
        "Changes are capped at 8% for decreases and 12% for increases.",
        "The maximum increase and decrease are 12% and 8%, respectively.",
        "No loss cost was allowed to fall by more than 8% or to rise by more than 12%.",
        "CHANGES ARE HELD BETWEEN -8% AND +12%.",
        "Increases are capped at 8% and decreases at 12%.",  # the tables choose
    ],
)
def test_caps_are_read_and_the_one_that_binds_is_confirmed(made, note):
    found = transcribed(edited(made["bop"].text(), CAPS, note))
    assert [found.settings.text(key) for key in CAP_KEYS] == ["12", "8"]
    assert (listed(found, CAP_KEYS[0]), found.gaps, lines_unplaced(found)) == ([], [], [])


def test_caps_that_nothing_reaches_are_listed_with_their_sentence(uncapped):
    note = "Increases are capped at 95% and decreases at 80%."
    found = transcribed(edited(uncapped, CAPS, note))
    (entry,) = listed(found, note)
    assert f"the maximum % increase for property is 95 ({CAP_KEYS[0]})" in entry
    assert re.search(r"is 80 \(.*page 4, line \d+", entry)
    assert found.settings.values[CAP_KEYS[0]].comment.endswith("to be confirmed")


@pytest.mark.parametrize(
    "note",
    [
        "No capping was needed, since no change exceeded +95%.",
        "We tempered it by 40%.",
        "No loss cost was permitted to increase by more than one third.",
        "No loss cost was allowed to more than double.",
        "The +/-15% swing limits used in the prior review have been removed.",
    ],
)
def test_a_note_whose_figure_gave_no_setting_is_listed(uncapped, note):
    found = transcribed(edited(uncapped, CAPS, note))
    assert not any(key in found.settings for key in CAP_KEYS)
    assert listed(found, note)


def test_a_cap_away_from_its_table_is_listed_though_another_limit_has_its_figure(made):
    note = "Each liability change was limited to 40%."
    assert listed(transcribed(edited(made["bop"].text(), "Years are averaged", f"{note} Years are averaged")), note)


def test_a_cap_that_the_table_contradicts_is_a_gap(made):
    (gap,) = transcribed(edited(made["bop"].text(), CAPS, "Changes are capped at +10% and -8%.")).gaps
    assert re.match(r"Table A3's revised loss cost, page \d+, line \d+: .* increase for property is 10 ", gap)


@pytest.mark.parametrize(
    "note",
    [
        "A maximum of 45% and a minimum of 10% for buildings, and a maximum of 40% and a minimum of 20% for BPP.",
        "For BPP, credits are limited to between 20% and 40%. For buildings, they range from 10% to 45%.",
        "The minimum is 10% for buildings and 20% for contents. The maximums are 45% and 40% for buildings and BPP, "
        "respectively.",
    ],
)
def test_wind_and_hail_limits_are_read_in_any_order(made, note):
    assert [with_wind_note(made, note).settings.text(key) for key in LIMIT_KEYS] == ["10", "45", "20", "40"]


def test_a_limit_that_was_not_understood_is_not_said_to_be_absent(made):
    found = with_wind_note(made, "None goes past two-fifths.")
    assert found.settings.values[LIMIT_KEYS[3]].comment == "no limit was understood; to be confirmed"
    assert listed(found, LIMIT_KEYS[3])


def test_notes_that_disagree_on_the_implicit_limits_are_a_gap(made):
    note = "The IPMF is limited to the range 0.60 to 1.60.\n"
    gaps = transcribed(edited(made["cpp"].text(), "For Basic Group I,", f"{note * 2}For Basic Group I,")).gaps
    assert re.match(r"The minimum implicit PMF is 0.60 at .* but 0.55 at", gaps[0])
    assert re.match(r"The maximum implicit PMF is 1.60 at .* but 1.45 at", gaps[1])


def test_an_implicit_pmf_may_be_capped_at_its_minimum(made):
    note = "THE IPMF FOR TOP 41 WAS CAPPED AT 0.550.\n"
    assert not transcribed(edited(made["cpp"].text(), "For Basic Group I,", f"{note}For Basic Group I,")).gaps


def test_a_k_that_the_credibilities_contradict_is_inferred_and_its_note_listed(made):
    found, key = (
        transcribed(edited(made["cpp"].text(), "P/17,000", "P/71,000")),
        "coverages.mc.analysis.variables.top.k",
    )
    assert (found.settings.text(key), key in found.settings.inferred) == ("17000", True)
    assert listed(found, "P/71,000")


@pytest.mark.parametrize("weights", [".40, .30, .20 and .10, from most recent to earliest", "40%, 30%, 20% and 10%"])
def test_table_b1_chooses_the_order_of_the_year_weights(made, weights):
    found = imported(edited(made["bop"].text(), ".10, .20, .30 and .40, oldest first", weights))
    assert found.is_explained
    assert "year_weights: [0.10, 0.20, 0.30, 0.40]" in found.config.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "table"),
    [
        (".10, .20, .30 and .40", ".25, .25, .25 and .25", "B1"),
        ("approval, 7/1/2030", "approval, 7/1/2029", "B3"),
        ("11 months after", "18 months after", "C4"),
        ("8 points", "3 points", ""),  # the indices lie near one line, and so cannot tell
        ("60% / 40% weighted mean", "mean of three parts to two", "C4"),
        ("75% weight", "50% weight", "C5"),
        ("$ 3,000,000", "$ 9,000,000", "C8-1"),
        ("to be 1.004", "to be 1.040", "C8-2"),
        ("5 months beyond", "9 months beyond", "C9"),
        ("(90%, 4%)", "(95%, 4%)", "C10"),
    ],
)
def test_a_wrong_note_is_never_taken_quietly(made, old, new, table):
    found = transcribed(edited(made["bop"].text(), old, new))
    assert found.gaps[0].startswith(f"Table {table}") if table else listed(found, new)


def test_a_sound_circular_lists_only_what_no_table_confirms(made):
    keys = re.findall(r"\(([a-z_]+)[\w.]*\)", " ".join(transcribed(made["bop"].text()).to_confirm))
    assert {"takes_effect"} <= set(keys) <= {"takes_effect", "swing_caps", "wind_hail", "cost_factors"}


def test_the_effective_date_is_the_one_under_its_heading(made):
    earlier = "The last revision was for policies written on or after July 1, 2030."
    found = transcribed(edited(made["bop"].text(), "For synthetic", f"BACKGROUND\n{earlier}\nEFFECTIVE DATE\nFor"))
    assert (found.settings.text("takes_effect"), found.gaps) == ("2032-02-01", [])
    assert listed(found, "the date on the manual pages is 2032-02-01")


@pytest.mark.parametrize("after", [" New Avalon B-87", " NEW AVALON BP-2031-RLA2 Page 3 of 9", ""])
def test_the_legends_are_kept_without_the_state_and_the_page(made, after):
    legend, credit = "© New Avalon Bureau, Inc., 2031", "Contains material of the Bureau, Inc. by its leave."
    text = edited(made["bop"].text(), "RULE 31.", f"{legend}{after}\nRULE 31.")
    text = edited(text, "For synthetic", f"In part, this credit legend must appear:\n{credit}\nFor synthetic")
    settings = transcribed(text).settings
    assert (settings.text("manual_pages.legend"), settings.text("manual_pages.credit_legend")) == (legend, credit)
