"""What a synthetic circular loses or garbles is harmless, or is reported."""

import random
import re

import pytest
from circulars.outcomes import folder_of, reports, tables_of
from circulars.trials import edited, imported, transcribed
from support import cli, read_csv, refusal, write

from isofile.importing.circular import lines_unplaced, rows_lacking


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_one_damaged_line_is_harmless_or_reported(made, sound, review):
    lines, draw = made[review].text().split("\n"), random.Random(12)
    reported = 0
    for trial, at in enumerate(draw.sample([at for at, line in enumerate(lines) if "\t" in line], 9)):
        spot = draw.choice([found.start() for found in re.finditer(r"\w", lines[at])])
        damaged = [[], [lines[at]] * 2, [f"{lines[at][:spot]}?{lines[at][spot + 1 :]}"]][trial % 3]
        found = imported("\n".join([*lines[:at], *damaged, *lines[at + 1 :]]), f"damaged-{trial}")
        reported += not found.is_explained
        if found.is_explained:
            manual = [
                {name: rows for name, rows in each.items() if "manual" in name}
                for each in (tables_of(found), sound[review].tables)
            ]
            assert manual[0] == manual[1], damaged
            assert len(found.verification.comparisons) == sound[review].figures, lines[at]
    assert reported > 5


def test_a_line_that_is_not_placed_is_listed_with_its_page_and_line(made):
    text = edited(made["bop"].text(), "Selected change\t=\t", "Extra\t1,234\t5.678\nSelected change\t=\t")
    before = text[: text.index("Extra\t")]
    place = f"page {before.count(chr(12)) + 1}, line {before.count(chr(10)) + 1}"
    shown = cli("import", write("circular.txt", text), status=1).stdout
    assert f"Table C1-2 (fire, buildings trend), {place}: 'Extra 1,234 5.678' fits none" in shown


def test_a_lost_row_of_computed_figures_is_a_gap(made):
    text = re.sub(r"\n2025\t1\.\d+\t.*", "", made["bop"].text(), count=1)
    assert imported(text).gaps == [
        "Table C8-2 (lessors/occupants development): figures were not found in row '2025', under "
        "'18 to 30', '30 to 42', '42 to 54', '54 to 66'."
    ]


def test_a_misprint_is_copied_and_verify_finds_it(made):
    bop = made["bop"]
    right = bop.row("B1-2_*-indication", line="credibility")["value"]
    found = imported(edited(bop.text(), f"(5) Credibility\t=\t{right}", "(5) Credibility\t=\t0.123"))
    assert {"line": "credibility", "value": "0.123"} in read_csv(
        folder_of(found) / "published/B1-2_lessors-occupants-indication.csv"
    )
    assert [each.cell.exhibit.name[:4] for each in found.verification.differences] == ["B1-2"]
    assert not reports(found)


def test_labels_that_slipped_a_row_are_put_back(made):
    bop = made["bop"]
    lines = bop.pages["C10"].splitlines()
    labels, cells = zip(*(line.split("\t", 1) for line in lines[-8:]), strict=True)
    for name, slipped in (
        ("down", zip(("", *labels), (*cells, ""), strict=True)),
        ("up", zip((*labels, ""), ("", *cells), strict=True)),
    ):
        found = imported(edited(bop.text(), "\n".join(lines[-8:]), "\n".join(map("\t".join, slipped))), name)
        assert found.is_explained
        assert "labels had slipped a row" in found.remarks[0]


def test_a_date_that_is_stated_two_ways_is_a_gap(made):
    found = imported(edited(made["bop"].text(), "date of 1/1/2032", "date of 7/1/2032"))
    (gap,) = found.gaps
    assert re.match(r"The assumed effective date is 2032-01-01 at page .* but 2032-07-01 at page", gap)


def test_a_credit_at_its_limit_gives_the_limit_where_the_notes_are_lost(made):
    found = imported(re.sub(r"a minimum of 20%", "", made["bop"].text()))
    assert found.is_explained
    assert found.inferred["wind_hail.limits.contents.min_pct"].startswith("20. ")


def test_a_type_of_policy_that_the_manual_page_lacks_is_a_gap(made):
    assert imported(re.sub(r"Marinas\t.*", "", made["cpp"].text())).gaps == [
        "Manual page: no row was found for Marina."
    ]


@pytest.mark.parametrize(
    ("old", "new", "gap"),
    [
        ("after February 1, 2032", "after February 1, 2O32", "The effective date was not found"),
        ("RULE 31. ENDORSEMENTS", "RULE 23. YARDS", "Manual pages: the rule of Table 31.A.2.(LC)"),
        (r", \w+(\t0.310)", r"\1", "Manual pages: no permanent yards' loss cost was found for"),
        (r"(Selected change\t=\t\S+)\t\S+", r"\1", "Table C1-2 (fire, buildings trend), page"),
        ("(?i)best 3 of 5", "Best 3 of 6", "The best 3 of 6"),
    ],
)
def test_damage_that_no_arithmetic_would_show_is_a_gap(made, old, new, gap):
    assert transcribed(re.sub(old, new, made["bop"].text())).gaps[0].startswith(gap)


def test_the_best_four_of_six_is_an_average_of_six(made):
    text = re.sub("(?i)best (3|three) of (5|five)", "Best 4 of 6", made["bop"].text())
    assert transcribed(text).settings.text("development.latest") == "6"


def test_a_default_that_stands_in_for_a_lost_note_is_told(made):
    found = transcribed(edited(made["bop"].text(), "rounded to the nearest 10%", "rounded"))
    assert any("is 5 (wind_hail.step_pct). No note on this was understood" in entry for entry in found.to_confirm)


def test_a_garbled_circular_number_is_told(made):
    text, note = made["bop"].text(), "The circular's own number was not found"
    assert note not in " ".join(transcribed(text).remarks)
    assert note in " ".join(transcribed(text.replace("LI-BP-2031", "LI-BP-2O31")).remarks)


def test_a_k_that_names_no_variable_is_not_taken_for_type_of_policy_untested(made):
    settings = transcribed(made["cpp"].text(without=["6"])).settings
    assert settings.text("coverages.scl.analysis.variables.category.k") == "9000000"
    assert "coverages.scl.analysis.variables.top.k" in settings.lacking


def test_a_repeated_row_without_a_label_is_no_slipped_label(made):
    page = made["cpp"].pages["16C"]
    first = next(line for line in page.splitlines() if re.search(r"\d\.\d{3}", line))
    (unplaced,) = lines_unplaced(
        transcribed(edited(made["cpp"].text(), page, edited(page, first, f"{first}\n{first}")))
    )
    assert unplaced.endswith("repeats the line before it.")


def test_figures_one_to_a_line_are_refused_with_what_to_do(made):
    assert "pdftotext -layout" in refusal("import", write("circular.txt", made["cpp"].text().replace("\t", "\n")))


def test_manual_pages_that_differ_from_the_print_leave_a_caution_for_later_runs(made, sound):
    bop = made["bop"]
    right = bop.rows("A3_present*", coverage="sales")[0]["present"]
    imported(edited(bop.text(), bop.pages["A3"], edited(bop.pages["A3"], f"\t{right}\t", "\t9.999\t")))
    shown = " ".join(cli("bop", "run", "trial").output.split())
    assert "At import, 1 figure of the manual pages differed from the circular (first: manual_base-loss-costs" in shown
    assert not [key for key in sound["bop"].settings if key.startswith("cautions.")]


def test_a_lost_row_of_loss_shares_is_a_gap(made):
    (gap,) = rows_lacking(transcribed(re.sub(r"Property Damage\t.*", "", made["bop"].text(), count=1)))
    assert gap == "Supplement: no row was found for 'buildings, property damage'."


def test_territories_whose_credibilities_leave_experience_over_are_noted(made):
    cpp, note = made["cpp"], "A row may be lost, or coverages.bg1"
    whole = float(cpp.row("05_*-experience", top="all", rating_group="total")["five_year_loss_costs"])
    k = whole / (0.105 / 0.895 + 0.405 / 0.595)
    text = edited(cpp.text(), "$45,000,000 for territory", f"${k:,.0f} for territory")
    assert note not in " ".join(transcribed(text).remarks)
    assert note in " ".join(transcribed(re.sub("Port City.*", "", text)).remarks)
