"""What other states' circulars print, and Oregon's do not."""

import re
from pathlib import Path

import pytest
from circulars.businessowners import Businessowners
from circulars.outcomes import reports, settings_of
from circulars.trials import edited, imported, transcribed
from support import cli, half_up, read_csv, refusal, write

from isofile.engine.circular_cover import HISTORY
from isofile.reading.circulars.matcher import TableReading

ABSENT = {("buildings", "001"), ("lessors", "010"), ("sales", "020")}


def manual_page(found, name, formats="csv"):
    assert found.is_explained, reports(found)
    cli(found.review, "run", found.config, "--out", "out", "--quiet", "--format", formats)
    assert {path.suffix for path in Path("out").iterdir()} >= {f".{name}" for name in formats.split(",")}
    return read_csv(Path(f"out/manual_{name}.csv"))


def adoption(found, book):
    """The folder of the filing of a company that adopts it at an LCM of 1.5."""
    write("book.csv", book)
    settings = "multiplier: {current: 1.5}\nmanual_pages: {legend: Ours}"
    write(
        "mine.yaml",
        f"review: adopt\ncompany: Ours\nfiling: X\nadopts: {found.config}\nbook: book.csv\ninputs: .\n{settings}",
    )
    cli("adopt", "run", "mine.yaml", "--out", "ours", "--quiet", "--format", "csv,xlsx,html,pdf")
    return Path("ours")


def without_coverages(config, tables):
    config["territories_without"] = {coverage: [territory] for coverage, territory in ABSENT}
    for name in ("present_loss_costs", "latest_loss_costs"):
        header, rows = tables[name]
        tables[name] = header, [row for row in rows if row[:2] not in ABSENT]


@pytest.fixture(scope="module")
def lacking(tmp_path_factory):
    return Businessowners(tmp_path_factory.mktemp("lacking"), edit=without_coverages)


@pytest.mark.parametrize("row", ["", "001\tN/A\tN/A\n", "001\t$0\tN/A\n"])
def test_a_coverage_that_a_territory_lacks_is_absent_from_the_manual_page(lacking, row):
    found = imported(edited(lacking.text(), "Changes\n002", f"Changes\n{row}002"))
    if row:
        assert found.is_explained, (reports(found), found.verification.unmatched)
        return
    page = manual_page(found, "base-loss-costs", "csv,xlsx,html,pdf")
    assert {(name, line["territory"]) for line in page for name in line if not line[name]} == ABSENT
    assert [line["territory"] for line in page] == lacking.territories
    book = "policy,territory,coverage,premium\n1,001,contents,900\n2,002,buildings,700\n"
    rates = read_csv(adoption(found, book) / "manual_base-rates.csv")
    assert {(name, line["territory"]) for line in rates for name in line if not line[name]} == ABSENT
    assert float(rates[0]["contents"]) == half_up(1.5 * float(page[0]["contents"]))
    write("book.csv", f"{book}3,001,buildings,500\n")
    assert "has nothing for 001/buildings, on 1 row" in refusal("adopt", "run", "mine.yaml")


def test_a_total_averages_the_territories_that_have_the_coverage(lacking):
    *rows, total = lacking.rows("A2-2_*", coverage="lessors")
    assert "010" not in [row["territory"] for row in rows]
    change = sum(float(row["loss_costs"]) * float(row["change_pct"]) for row in rows) / float(total["loss_costs"])
    assert float(total["change_pct"]) == pytest.approx(change, abs=0.05)


def test_a_territory_cannot_both_lack_a_coverage_and_have_its_loss_cost(made):
    config = made["bop"].folder / "filing.yaml"
    assert "territories_without.sales" in refusal("bop", "show", config, "A1", "--set", "territories_without.sales=[1]")


@pytest.mark.parametrize("words", ["N.C.", "NC", "No change"])
def test_no_change_is_zero_percent(made, words):
    text = re.sub(r"(\(9\) Selected Change Pct\t=\t)\+1.5%", rf"\1{words}", made["bop"].text())
    found = transcribed(edited(text, "Implemented\t3.9%", f"Implemented\t{words}"))
    assert found.settings.text("selected_change_pct.sales") == "0.0"
    assert [cell.text for cell in found.column(HISTORY, "implemented_pct")] == ["0.0", "-2.5"]


def test_a_selection_of_no_change_leaves_the_loss_costs_as_they_are(tmp_path):
    made = Businessowners(tmp_path / "level", edit=lambda config, _: config.update(selected_change_pct={"sales": 0}))
    page = manual_page(imported(re.sub(r"\t0\.0%(?=\n)", "\tN.C.", made.text())), "base-loss-costs")
    assert [row["sales"] for row in page] == [row["present"] for row in made.rows("A3_present*", coverage="sales")]


@pytest.mark.parametrize("classes", [["01-08", "8B-10"], ["1-9", "10"]])
def test_protection_classes_are_as_printed(made, classes):
    found = imported(edited(made["bop"].text(), "01-05\t06-10", "\t".join(classes)))
    assert [row["protection_class"] for row in manual_page(found, "permanent-yards")[:2]] == classes


def test_a_division_two_factor_may_differ_by_type_of_policy(made):
    found = imported(edited(made["cpp"].text(), "Garage\t.85", "Garage\t.75"))
    page = manual_page(found, "package-modification-factors", "csv,xlsx,html,pdf")
    assert {row["top"]: row["division_two"] for row in page} == {"41": "0.85", "42": "0.75", "45": "0.85"}
    ours = adoption(found, "policy,top,side,premium\n1,42,property,900\n")
    assert read_csv(ours / "manual_package-modification-factors.csv") == page


def test_a_circular_without_wind_and_hail_credits_is_whole_unless_it_speaks_of_them(made):
    text = made["bop"].text(without=["wind and hail"])
    assert transcribed(text).gaps[0].startswith("The wind and hail shares were not found")
    found = imported(re.sub(r".*(Buildings \(1\)|Property \(2\)|Or Hail).*\n", "", text))
    assert manual_page(found, "base-loss-costs")
    assert not Path("out/manual_wind-hail-credits.csv").exists()
    ours = adoption(found, "policy,territory,coverage,premium\n1,001,contents,900\n")
    assert not list(ours.glob("*wind*")) and read_csv(ours / "manual_base-rates.csv")


SERFF = """SERFF Tracking #: WSRB-130000001\tState Tracking #: 290001\tCompany Tracking #: ML-2029-77
State: Washington\tFiling Company: A Rating Bureau
TOI/Sub-TOI: 05.0 CMP Liability and Non-Liability/05.0003 Commercial Package
It replaces the filing for policies effective on or after January 1, 2030.
Company\t0.000%\t-1.200%\t$1,250,000\t12\t25.000%\t-20.000%
PDF Pipeline for SERFF Tracking Number WSRB-130000001 Generated 03/01/2032 09:10 AM"""


def test_a_bureau_s_reprint_in_serff_pages_gives_the_same_filing(made, sound):
    text = edited(made["cpp"].text(), "LI-ML-2031-012", "CIRCULAR ML-2031-09")
    found = imported("\f".join([SERFF, edited(text, "written on", "effective on"), SERFF]))
    assert manual_page(found, "package-modification-factors")
    assert settings_of(found) == sound["cpp"].settings | {
        "circular": "ML-2031-09",
        "published_by": "an advisory organization",
    }


@pytest.mark.parametrize(
    "lines",
    [
        ["In year {} the ratio was 1.025, which is 3.5% more than it was before"],
        ["The ratio rose in every one of the years", "and came at last to {}.5%"],
        ["A Label", "That Wraps", "Item\t{}.25\t7%", "Beneath"],
    ],
)
def test_a_line_that_fits_no_row_is_tried_in_few_ways(made, monkeypatch, lines):
    """The tries are counted, since a clock would depend on the machine's load."""
    tries, fit = [], TableReading._fit
    monkeypatch.setattr(TableReading, "_fit", lambda *given: tries.append(1) or fit(*given))
    transcribed(made["bop"].text())
    usual = len(tries)
    extra = [line.format(number) for number in range(300 // len(lines)) for line in lines]
    transcribed(edited(made["bop"].text(), "PREMIUM TREND", "\n".join([*extra, "PREMIUM TREND"])))
    assert len(tries) - 2 * usual < 300 * 25
