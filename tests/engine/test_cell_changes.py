import json

import pytest
from support import cli, contents, figure, refusal

import isofile

LOSSES = "tables.experience.property/2017.losses"


def test_a_changed_cell_gives_what_an_edited_file_gives_and_every_output_says_so(bop):
    cli("bop", "run", "oregon-2018", "--set", f"{LOSSES}=+10%")
    bop.edit("experience.csv", "16419729", "18061701.9")
    cli("bop", "run", "copy")
    changed, edited = contents("outputs/bop/oregon-2018-what-if"), contents(bop.outputs)
    assert [name for name in edited if edited[name] != changed[name] and not name.startswith("B1-1")] == [
        "manifest.json"
    ]
    notices = json.loads(changed["manifest.json"])["notices"]
    assert any(f"{LOSSES} = +10%" in notice["text"] for notice in notices)
    assert "warning" not in [notice["kind"] for notice in notices]
    assert (
        f"{LOSSES}: (none) -> +10%"
        in cli("diff", "bop/oregon-2018", "outputs/bop/oregon-2018-what-if", status=1).stdout
    )
    explained = cli("bop", "explain", "oregon-2018", "B1-1", "2017-09-30", "losses", "--set", f"{LOSSES}=+10%").stdout
    assert "+10% by --set, in place of 16419729" in " ".join(explained.replace("│", "").split())


@pytest.mark.parametrize(
    ("key", "value", "cell", "expected"),
    [
        (LOSSES, 15_000_000, ("B1-1_property-experience", "2017-09-30", "losses"), 15_000_000),
        ("tables.experience.Sales.2013.losses", "x2", ("B1-3_sales-experience", "2013-09-30", "losses"), 84080550),
        ("tables.experience.*/2014.losses", "-50%", ("B1-4_payroll-experience", "2014-09-30", "losses"), 29265894),
        (
            "tables.exposure_increases.2017.buildings_pct",
            -1.5,
            ("C9", "buildings", "2017", "annual_increase_pct"),
            -1.5,
        ),
        ("tables.sales_triangle.2016/15.losses", 1000, ("C8-3_sales-triangle", "2016", "15"), 1000),
        ("tables.sales_triangle.2003.27", "x2", ("C8-3_sales-triangle", "2003", "27"), 21270914),
    ],
)
def test_ways_to_name_a_cell_and_its_change(key, value, cell, expected):
    stage = {"B1": "indications", "C8": "development", "C9": "exposure-trend"}[cell[0][:2]]
    assert figure(isofile.run("bop/oregon-2018", {key: value}, stage=stage), *cell) == expected


def test_a_package_policy_cell():
    change = {"coverages.products.analysis.differentials.34.differential": "x2"}
    result = isofile.run("cpp/oregon-2018", change, stage="liability")
    assert figure(result, "14_products-differentials", "34", "differential") == 1.954


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("tables.experience.property/2019.losses=1", "has no row 'property/2019'. Its rows are: property/2013-09-30"),
        ("tables.experience.property/2017.loses=1", "Did you mean 'losses'?"),
        ("tables.experience.property.losses=1", "write property/* for all"),
        ("tables.experience.property/2017=1", "names no cell"),
        ("tables.cells.buildings/701.losses=1", "the config has no tables.cells"),
        ("tables.experience.sales/2017.fire_ratio=+5%", "nothing to scale"),
        ("tables.exposure_increases.2017.buildings_pct=+5%", "in a column of percents"),
        (f"{LOSSES}=10%", "is unclear"),
        (f"{LOSSES}=+1000", "is unclear"),
        (f"{LOSSES}=-150%", "must be zero or more"),
        (f"{LOSSES}=lots", "is not a number"),
        (f"{LOSSES}=", "is not a number"),
        (f"{LOSSES}=x1e308", "is not a number"),
    ],
)
def test_a_bad_change(setting, message):
    assert message in refusal("bop", "run", "--set", setting)
