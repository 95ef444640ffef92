"""What a regulator reads: each exhibit's number and basis, each section's method, and nothing meant for the user."""

import re
from collections import Counter
from pathlib import Path

import pypdfium2
import pytest
from support import cli, read_csv

import isofile

FOR_THE_USER = r"\b[a-z0-9]+_[a-z0-9_]+|\b[a-z]{3,}\.[a-z]{2,}|(?<!\S)--[a-z]|`|\bconfig\b|[a-z]\\[a-z]"
PARAPHRASES = r"(?i)\b(?:rises?|falls?|carried|revenue|sides?|margins|greatest|middle|holds back|trial|judgement)\b"


def filed(review, name, *words):
    """The PDF's text, and its bookmarks."""
    cli(review, "run", name, "--format", "csv,pdf", "--out", "out", "--quiet", *words)
    pdf = pypdfium2.PdfDocument(f"out/{review}-{name}.pdf")
    text = " ".join(" ".join(page.get_textpage().get_text_range() for page in pdf).split())
    return text, [bookmark.get_title() for bookmark in pdf.get_toc()]


def assert_fit_to_read(text, titles):
    for pattern in (FOR_THE_USER, PARAPHRASES):
        assert [text[max(found.start() - 40, 0) : found.end() + 20] for found in re.finditer(pattern, text)] == []
    numbers = Counter(title.partition(". ")[0] for title in titles if title.startswith(("Table", "Exhibit")))
    assert len(numbers) > 15 and set(numbers.values()) == {1}


def after(text, heading):
    """What follows a heading in the body, and not in the contents."""
    return text.rpartition(heading)[2][:330]


def test_businessowners_states_the_basis_that_its_circular_does():
    text, titles = filed("bop", "oregon-2018")
    assert_fit_to_read(text, titles)
    assert after(text, "Fire, buildings: loss experience").startswith(" Multistate. Incurred losses")
    assert "Multistate. Paid losses and allocated LAE, at $300,000 basic limits" in after(
        text, "Sales: loss experience"
    )
    assert re.search(r"Oregon.*\$500 deductible.*as of December 31, 2017", after(text, "Property: experience"))
    assert "weighted 0.100, 0.150, 0.200, 0.250 and 0.300" in text
    assert "Standard error" not in text
    assert "recalculates a filing by Insurance Services Office, Inc. (ISO)" in text
    assert re.search(r"21.5 months.{40,50}May 15, 2018.{20,40}March 1, 2020", text)  # the footnote to Table C4
    assert re.search(r"November 15, 2017.{40,70}April 1, 2015.{30,50}September 1, 2019", text)  # those to Table C5
    assert re.search(r"up to \$50,000.{40,60}\$250,000.{30,50}\$20,000.*1\.425 for fire.*up to 2 times", text)


def test_the_package_policy_states_the_basis_that_its_circular_does():
    text, titles = filed("cpp", "oregon-2018")
    assert_fit_to_read(text, titles)
    assert re.match(r" Oregon.*June 30, 2017.*basic limits", after(text, "M&C: relativities"))
    assert re.match(r" Multistate.*December 31, 2016", after(text, "Inland Marine: relativities"))
    assert "K is $100,000,000 for type of policy, $40,000,000 for rating group" in text
    assert "Incurred losses and all LAE at basic limits, trended and developed" in after(text, "M&C: relativities")
    assert "the filing prints 343.665" in text


def test_a_what_if_and_its_notes_are_in_the_runs_own_selections():
    settings = ["development.tail=1.05", "basis.liability_limit=500000", "tables.experience.property/2017.losses=+10%"]
    text, titles = filed("bop", "oregon-2018", *(word for setting in settings for word in ("--set", setting)))
    assert_fit_to_read(text, titles)
    assert "Tail factor: 1.050." in text and "The tail factor is 1.050." in text
    assert "$300,000" not in text and "$500,000 basic limits" in text


def test_a_footnote_is_printed_under_its_table_or_else_reported():
    shown = cli("bop", "show", "oregon-2018", "A3", "--set", "footnotes.A3=As amended on April 2.").stdout
    assert "As amended on April 2." in shown.partition("Revised")[2]
    cli("bop", "run", "oregon-2018", "--set", "footnotes.A9=As amended.", "--out", "out")
    assert "the run has no such exhibit: A9." in Path("out/manifest.json").read_text(encoding="utf-8")


def test_a_new_filing_is_its_users_own():
    cli("cpp", "init", "mine")
    text, _ = filed("cpp", "mine")
    assert "recalculates" not in text and "the filing prints 343.665" not in text


def test_an_indication_says_what_it_borrows_and_what_it_leaves_out():
    text, _ = filed("adopt", "example")
    assert "are +2.4% and +1.9% for property. They run to June 1, 2020" in text  # Table B3, and a year from June 1
    assert "57.1% for lessors/occupants, 17.4% for sales and 25.5% for payroll" in text  # of 263,594 in the book
    assert "[To be supplied: why the selected modification is not the indicated one.]" in text
    assert "no provision for catastrophes or large losses is added" in text


def test_a_valuation_date_from_before_the_experience_ends_is_not_stated():
    shown = cli("bop", "show", "oregon-2018", "B1-2a", "--set", "basis.evaluated=2016-12-31").stdout
    assert "The valuation date is not stated." in " ".join(shown.split())


def test_claim_numbers_stay_in_the_workpapers_unless_they_are_asked_for():
    cli("bop", "init", "book", "--records")
    text, titles = filed("bop", "book")
    claims = [row["occurrence"] for row in read_csv(Path("out/R5-4_largest-occurrences.csv"))]
    assert_fit_to_read(text, titles)
    assert claims and not any(claim in text for claim in claims)
    text, _ = filed("bop", "book", "--set", "workpapers_in_pdf=true")
    assert all(claim in text for claim in claims) and "Standard error" in text


@pytest.mark.parametrize("setting", ["multiplier.selected=1.9", "caps.max_increase_pct=5"])
def test_an_adoptions_warnings_reach_the_pdf_in_words_and_its_policy_numbers_do_not(setting):
    cli("adopt", "init", "mine")
    text, titles = filed("adopt", "mine", "--set", setting)
    assert_fit_to_read(text, titles)
    assert "These still hold sample figures" in text
    assert not any(row["policy"] in text for row in read_csv(Path("out/impact_largest-increases.csv")))


def test_an_explanation_fits_a_screen_and_names_no_installation_folder():
    shown = cli("bop", "explain", "oregon-2018", "A3", "buildings/701", "revised").stdout
    assert len(shown.splitlines()) < 40
    assert f"data: (shipped) {Path('bop/oregon-2018/present-loss-costs.csv')}, line 2" in shown


def test_samples_overwrites_nothing():
    Path("scenarios.yaml").write_text("mine", encoding="utf-8")
    assert "scenarios.yaml is already there" in cli("samples").stdout
    assert Path("scenarios.yaml").read_text(encoding="utf-8") == "mine"


def test_a_sensitivity_table_names_its_settings_in_words():
    cli(
        "bop", "sensitivity", "oregon-2018", "--vary", "trend.sales.severity_pct=6,8", "--format", "pdf", "--out", "out"
    )
    text = " ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument("out/bop-oregon-2018.pdf"))
    assert "Annual severity trend for sales" in " ".join(text.split()) and not re.search(FOR_THE_USER, text)


def test_a_published_file_may_be_named_for_its_lettered_heading_from_python_too(bop):
    published = bop.inputs / "published"
    (published / "B1-1_property-experience.csv").rename(published / "Table B1-1a. Property experience.csv")
    assert isofile.verify(bop.config).ok
