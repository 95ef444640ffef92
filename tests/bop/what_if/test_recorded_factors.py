"""The record of the factors at which supplied experience stands."""

import json
import random
from pathlib import Path

import pytest
from circulars.businessowners import Businessowners as Circular
from circulars.trials import imported
from support import ROOT, Copy, cli, parse_csv, read_csv, refusal, replace, write

import isofile
from isofile.bop.effects import EFFECTS
from isofile.engine.effects import effects_of
from isofile.engine.what_if import Trials
from isofile.reading.configs.editing import ConfigText
from isofile.reviews import find_filing

OREGON = ROOT / "configs/bop/oregon-2018.yaml"
RESTATED = {"property": 4.5, "liability": 8.2, "overall": 5.6}
OTHER_VALUES = {
    "dates.effective": "2019-11-15",
    "development.average": "volume",
    "development.latest": "4",
    "development.credibility_years": "2",
    "cost_factors.quarters": "8",
    "cost_factors.latest_point_weights.contents": ["0.5", "0.5"],
    "trend_adjustments.carried.experience_ending": "2017-06-30",
    "trend_adjustments.carried.index_ending": "2018-03-31",
    "trend_adjustments.carried.effective": "2018-12-01",
    "trend.ec_contents.frequency_pct": "1.5",
}


def edit(filing):
    filing.set("tail: 1.000", "tail: 1.100")
    filing.set("liability: 1.085", "liability: 1.200")


def figures(trials, settings=()):
    run = trials.start(settings, restate=True)
    run.result(run.filing.review.stages[-2])
    return {cell.address: cell.plain for cell in run.cells() if cell.exhibit.name[0] in "ABQ"}


def is_restatable(key):
    return all(effect.is_restated for effect in effects_of(EFFECTS, key)) and not key.startswith("tables")


def test_an_edit_to_the_config_gives_what_set_gives_for_every_restatable_setting(bop):
    """The --set runs are on a copy without a record, so they restate from the config itself."""
    draw, bare, text = random.Random(25), Copy("bop", "bare"), bop.config.read_text()
    bare.set("  experience_factors:", "  # experience_factors:")
    trials = Trials(*find_filing(bare.config))
    values = dict(OTHER_VALUES)
    for key, now in trials.filed.filing.settings().items():
        if is_restatable(key) and not key.startswith(tuple(values)):
            values[key] = f"{float(now) * draw.uniform(1.05, 1.3):.4f}"
    assert len(values) > 40
    keys = list(values)
    draw.shuffle(keys)
    for start in range(0, len(keys), 3):
        config = ConfigText(text)
        for key in keys[start : start + 3]:
            config.set(key, values[key])
        write(bop.config, config.text)
        settings = [(key, json.dumps(values[key])) for key in keys[start : start + 3]]
        assert figures(Trials(*find_filing(bop.config))) == figures(trials, settings), settings


def test_an_edit_to_a_triangle_gives_what_set_gives(bop):
    year, *ages = read_csv(bop.inputs / "sales-triangle.csv")[-3].values()
    setting = [(f"tables.sales_triangle.{year}.27", "99000000")]
    bop.edit("sales-triangle.csv", ages[1], "99000000")
    edited = figures(Trials(*find_filing(bop.config)))
    assert edited == figures(Trials(*find_filing(OREGON)), setting) != figures(Trials(*find_filing(OREGON)))


def test_without_the_flag_an_edit_warns_and_gives_the_restated_result(bop):
    assert not isofile.run(bop.config).warnings
    edit(bop)
    plain = isofile.run(bop.config)
    assert plain.headlines == {"property": 4.5, "liability": -4.0, "overall": 2.0}
    (warning,) = plain.warnings
    assert "(1.100 in place of 1.000)" in warning
    assert "liability +8.2%, overall +5.6%" in warning
    restated = isofile.run(bop.config, restate=True)
    assert (restated.headlines, restated.warnings) == (RESTATED, [])
    cli("bop", "record-factors", "copy")
    assert not isofile.run(bop.config).warnings
    assert isofile.run(bop.config, restate=True).headlines == plain.headlines


def test_a_filing_without_a_record_says_nothing_and_its_copy_gains_one(bop):
    bop.set("  experience_factors:", "  # experience_factors:")
    cli("bop", "init", "second", "--copy", "copy")
    assert "Same." in cli("diff", "bop/copy", "bop/second").stdout
    edit(bop)
    assert not isofile.run(bop.config).warnings
    assert isofile.run(bop.config, restate=True).headlines["liability"] == -4.0
    replace("configs/bop/second.yaml", "tail: 1.000", "tail: 1.100")
    assert "tail factor" in isofile.run("bop/second").warnings[0]
    cli("bop", "record-factors", "copy")
    assert read_csv(bop.inputs / "new-experience-factors.csv")[-1]["tail_factor"] == "1.1"
    assert "ships with isofile" in refusal("bop", "record-factors", "oregon-2018")


def test_leaving_out_an_optional_table_changes_no_factor(bop):
    for name in ("sales_triangle", "exposure_increases", "aop_excess"):
        bop.set(f"  {name}:", f"  # {name}:")
    assert not isofile.run(bop.config).warnings
    bop.set("tail: 1.000", "tail: 1.100")
    ratios = isofile.run(bop.config, restate=True)["Q3-2"].set_index("group")
    assert set(ratios.loc["sales", "development_ratio"]) == {1.1}


def test_sensitivity_diff_and_an_adoption_follow_an_edited_filing(bop):
    edit(bop)
    base, varied = parse_csv(cli("bop", "sensitivity", "copy", "--vary", "wind_hail.step_pct=1", "--csv").stdout)
    assert base["liability_pct"] == varied["liability_pct"] == "8.2"
    assert "not restated" in cli("diff", "bop/oregon-2018", "bop/copy", status=1).output
    assert any("liability +8.2%" in text for text in isofile.run("adopt/example", {"adopts": "bop/copy"}).warnings)
    settings = {"development.tail": 1.1, "expense_factors.liability": 1.2}
    adopted = isofile.run("adopt/example", {"adopts": "bop/copy"}, restate=True)
    assert adopted.headlines == isofile.run("adopt/example", settings).headlines


@pytest.mark.parametrize("flags", [[], ["--workbook"]])
def test_a_sample_starts_at_its_own_factors(flags):
    cli("bop", "init", "mine", *flags)
    assert not any("factors" in text.split(":")[0] for text in isofile.run("bop/mine").warnings)
    assert any("tail factor" in text for text in isofile.run("bop/mine", {"development.tail": 1.1}).warnings)


def test_an_imported_circular_has_a_record_and_rolls_forward_without_stale_citations():
    found = imported(Circular(Path("made")).text())
    filing = f"bop/{found.name}"
    assert not any("not restated" in text for text in isofile.run(filing).warnings)
    assert any("not restated" in text for text in isofile.run(filing, {"development.tail+=": 0.1}).warnings)
    cli("bop", "init", "next", "--from", found.name)
    before, after = (Path(f"configs/bop/{name}.yaml").read_text().splitlines() for name in (found.name, "next"))
    cited = [line for line in after if "# page" in line]
    assert cited
    assert set(cited) <= set(before)


def test_an_imported_workbook_has_a_record(bop):
    bop.set("  experience_factors:", "  # experience_factors:")
    isofile.run(bop.config).write("out", ["xlsx"])
    isofile.import_workbook("out/bop-copy.xlsx", "back")
    assert read_csv("inputs/bop/back/experience-factors.csv") == read_csv(bop.inputs / "experience-factors.csv")


def roll_oregon(*flags):
    """Next year's filing, with the new year's rows."""
    cli("bop", "init", "next", "--from", "oregon-2018", *flags)
    groups = ("property", "lessors_occupants", "sales", "payroll")
    rows = {
        "experience": "".join(f"{group},2018-09-30,1000000,1000000,,,,\n" for group in groups),
        "exposure-increases": "2018,2.0,1.7\n",
        "indices": "2018-09-30,115,117\n",
    }
    for name, text in rows.items():
        path = Path(f"inputs/bop/next/{name}.csv")
        write(path, path.read_text() + text)


@pytest.mark.parametrize(("flags", "trend"), [(["--restate"], 1), ([], 1.085 * 0.975)])
def test_rolled_rows_keep_their_factors_and_their_maturity(flags, trend):
    roll_oregon(*flags)
    assert any("record-factors next --year 2018" in text for text in isofile.run("bop/next").warnings)
    cli("bop", "record-factors", "next", "--year", "2018")
    replace("configs/bop/next.yaml", "liability: 1.085", "liability: 1.302")
    restated = isofile.run("bop/next", restate=True)
    assert not any("record-factors" in text for text in restated.warnings)
    ratios = restated.table("Q3-2", rounded=False).set_index("group").loc["sales"]
    assert list(ratios["loss_factor_ratio"]) == pytest.approx([1.2 * trend] * 4 + [1.2])
    assert "No accident year ends in 2013" in refusal("bop", "record-factors", "next", "--year", "2013")
