"""`scenarios`, against each scenario's own run."""

import json
import re
from pathlib import Path

import openpyxl
import pypdfium2
import pytest
from support import cli, parse_csv, write

import isofile
from isofile.audit.scenarios import read_scenarios, respond
from isofile.engine.what_if import run_with
from isofile.reviews import find_filing

SCENARIOS = {
    "bop/oregon-2018": [
        ["trend.liability.severity_pct-=2"],
        ["trend.property.severity_pct+=2", "swing_caps.*.max_increase_pct=12"],
        ["year_weights=[0.2,0.2,0.2,0.2,0.2]"],
        ["excluded_years=2017", "overrides=[]"],
        ["development.tail+=0.05", "exposure_trend_pct.contents=3"],
        ["tables.experience.property/2017.losses=+10%", "credibility.selected_standards.*+=1000"],
        ["trend.sales.severity_pct=0.05"],
    ],
    "cpp/oregon-2018": [["caps.pmf-=0.05"], ["coverages.*.analysis.variables.top.k+=9000"]],
    "adopt/example": [["trend.liability.severity_pct-=2", "multiplier.selected=1.4"]],
}


def named(filing):
    return {f"No. {number}": settings for number, settings in enumerate(SCENARIOS[filing], 1)}


def assert_each_is_its_own_run(filing, given):
    scenarios = read_scenarios(given)
    response = respond(*find_filing(filing), scenarios, None)
    for scenario in scenarios:
        own, trial = run_with(*find_filing(filing), scenario.settings, restate=True), response.runs[scenario.name]
        cells = {cell.address: cell.plain for cell in trial.cells()}
        assert cells.items() <= {cell.address: cell.plain for cell in own.cells()}.items()
        assert all(cell.address in cells for cell in own.cells() if cell.exhibit.is_manual_page)
    return response


@pytest.mark.parametrize("filing", SCENARIOS)
def test_each_scenario_is_its_own_run(filing):
    assert_each_is_its_own_run(filing, named(filing))


def test_scenarios_on_an_edited_filing_restate_the_edit_too(bop):
    bop.set("fire: 1.100", "fire: 1.200")
    response = assert_each_is_its_own_run(bop.config, {"Tail": ["development.tail=1.1"], "As edited": []})
    assert response.exhibit.rows["Statewide change", "Property"].cells["scenario_1"].notices
    assert "not restated" in response.notices[0].text


def test_the_csv_and_the_api():
    write("q.yaml", '=Lower: ["trend.liability.severity_pct-=2"]\nAlone: development.tail=1\n')
    lower = {
        f"trend.{name}.severity_pct": now for name, now in (("lessors_occupants", 5.5), ("sales", 6.5), ("payroll", 6))
    }
    changes = isofile.run("bop/oregon-2018", lower, restate=True).headlines
    assert cli("bop", "scenarios", "oregon-2018", "q.yaml", "--csv").stdout.splitlines() == [
        "scenario,property,liability,overall",
        "Filed,4.5,-4.0,2.0",
        "'=Lower,{property},{liability},{overall}".format(**changes),
        "Alone,4.5,-4.0,2.0",
    ]
    assert not Path("outputs").exists()
    assert isofile.scenarios("bop/oregon-2018", "q.yaml").iloc[1].to_dict() == {"scenario": "=Lower", **changes}


def test_an_adoptions_csv_is_of_the_companys_book():
    write("q.yaml", "Same: []")
    filed, _ = parse_csv(cli("adopt", "scenarios", "q.yaml", "--csv").stdout)
    book = isofile.run("adopt/example")["impact_by-coverage"].set_index("coverage").loc[["buildings", "contents"]]
    assert float(filed["property"]) == round(100 * book["premium_change"].sum() / book["current_premium"].sum(), 1)


def test_the_response_states_each_change_without_a_config_key():
    write("q.yaml", json.dumps(named("bop/oregon-2018")))
    cli("bop", "scenarios", "q.yaml", "--format", "pdf,xlsx,html")
    stem = "outputs/bop/oregon-2018-scenarios/bop-oregon-2018-scenarios"
    pdf = " ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(f"{stem}.pdf"))
    rows = list(openpyxl.load_workbook(f"{stem}.xlsx").active.values)
    assert ("Liability", -0.04) in [row[1:3] for row in rows]
    for text in (pdf, str(rows)):
        assert "Annual severity trend for sales: 6.5% in place of 8.5%." in text
        assert text.count("as calculated in place of 1.054") == 1
        assert not re.search(r"[a-z][_.][a-z]|--set", text)
    assert "earlier response" in cli("bop", "scenarios", "q.yaml", "--format", "csv").stderr
    assert Path(f"{stem}.pdf").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "names no scenarios"),
        ("A: [development.tail=1]\nA: [development.tail=2]", "is repeated from line 1"),
        ("A: {development.tail: 1}", "line 1, A: needs a list of settings"),
        ("A: [tail]", "should read key=value"),
        ("Filed: [development.tail=1]", "needs a name of its own"),
        ("A: []\nB: [development.tale=1]", "q.yaml, line 2, B: --set development.tale: unknown key"),
        ("A: ['overrides.0.row=nowhere']", "has no row 'nowhere'"),
    ],
)
def test_a_faulty_file_is_refused(text, message):
    assert message in cli("bop", "scenarios", write("q.yaml", text), status=2).stderr
