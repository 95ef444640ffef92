"""Restated experience, against the rule worked out here and against full runs from synthetic records."""

import json
import os
from pathlib import Path

import pytest
from made_up import Businessowners
from support import ROOT, cli, contents, half_up, read_csv, refusal, write, write_rows

from isofile.audit.sensitivity import Study
from isofile.bop.effects import EFFECTS
from isofile.engine.effects import limitation_of
from isofile.engine.notices import mark_cells
from isofile.engine.sensitivity_steps import SensitivityStep
from isofile.engine.what_if import Trials
from isofile.reviews import find_filing

OREGON = ROOT / "configs/bop/oregon-2018.yaml"
FILED = {(row["group"], row["year_ending"]): row for row in read_csv(ROOT / "inputs/bop/oregon-2018/experience.csv")}
FILED_CHANGES = {
    f"{row['coverage']}/{row['territory']}": float(row["change_pct"]) / 100
    for row in read_csv(ROOT / "inputs/bop/oregon-2018/published/A2-2_liability-changes.csv")
}
MONTHS = {f"{year}-09-30": 35 + 12 * (2017 - year) for year in range(2013, 2018)}  # mid-year to 2020-03-01
GROUPS = {
    "property": "1_property",
    "lessors_occupants": "2_lessors-occupants",
    "sales": "3_sales",
    "payroll": "4_payroll",
}
SEVERITIES = {"fire": (6, 6), "ec": (6.5, 3), "aop": (4, 4.5)}
TWO_POINTS = {"trend.burglary.severity_pct": 6} | {
    f"trend.{kind}_{coverage}.severity_pct": severity + 2
    for kind, pair in SEVERITIES.items()
    for coverage, severity in zip(("buildings", "contents"), pair, strict=True)
}


def run(settings, restate=True, config=OREGON):
    pairs = [(key, str(value)) for key, value in settings.items()]
    return Trials(*find_filing(config)).start(pairs, restate).complete()


def years(done, group, column):
    return {key[0]: row[column].value for key, row in done.exhibits[f"B1-{GROUPS[group]}-experience"].rows.items()}


def scaled(group, column, ratio):
    return pytest.approx({year: float(FILED[group, year][column]) * ratio(year) for year in MONTHS})


def test_with_nothing_changed_nothing_moves_and_the_filings_outputs_are_left_alone():
    cli("bop", "run")
    filed = contents("outputs/bop/oregon-2018")
    cli("bop", "run", "--restate")
    assert contents("outputs/bop/oregon-2018") == filed
    again = contents("outputs/bop/oregon-2018-what-if")
    assert [name for name in filed if again[name] != filed[name]] == ["manifest.json"]
    manifest = json.loads(again["manifest.json"])
    assert manifest["config"]["restate"] == "true"
    assert "estimate" not in [notice["kind"] for notice in manifest["notices"]]


def test_liability_takes_trend_tail_expense_and_exposure_trend():
    changes = {"development.tail": 1.05, "expense_factors.liability": 1.1, "exposure_trend_pct.payroll": 4}
    done = run({"trend.payroll.severity_pct": 6, "trend.payroll.frequency_pct": 0, **changes})
    assert years(done, "payroll", "loss_costs") == scaled(
        "payroll",
        "loss_costs",
        lambda year: half_up(1.04 ** ((MONTHS[year] - 6) / 12)) / half_up(1.028 ** ((MONTHS[year] - 6) / 12)),
    )
    links = read_csv(ROOT / "inputs/bop/oregon-2018/published/C8-4_payroll-links.csv")[-1]

    def to_ultimate(year, factor):
        for link in reversed(list(links.values())[1 + (MONTHS[year] - 35) // 12 :]):
            factor = half_up(factor * float(link))
        return factor

    assert years(done, "payroll", "losses") == scaled(
        "payroll",
        "losses",
        lambda year: (
            (1.06 / (1.08 * 0.98)) ** (MONTHS[year] / 12) * 1.1 / 1.085 * to_ultimate(year, 1.05) / to_ultimate(year, 1)
        ),
    )


def test_a_later_date_trends_both_losses_and_loss_costs():
    done = run({"dates.effective": "2019-09-01"})
    assert years(done, "sales", "losses") == scaled("sales", "losses", lambda year: (1.085 * 0.975) ** 0.5)
    assert years(done, "sales", "loss_costs")["2017-09-30"] == pytest.approx(100771852 * 1.050 / 1.042)


def test_property_is_split_by_partial_ratio_and_by_coverage_and_is_an_estimate():
    changes = {"trend.fire_buildings.frequency_pct": 0, "excess.regional_component": 0.5, "expense_factors.aop": 1.2}
    done = run(changes)

    def ratio(year):
        share = {kind: float(FILED["property", year][f"{kind}_ratio"]) for kind in ("fire", "ec", "aop", "burglary")}
        fire = (22703481 * (1.022 / 0.981) ** (MONTHS[year] / 12) + 11198641) / (22703481 + 11198641)
        moved = share["fire"] * fire + share["ec"] * 1.5 / 1.295 + share["aop"] * 1.2 / 1.125 + share["burglary"]
        return moved / sum(share.values())

    expected = {year: float(FILED["property", year]["losses"]) * ratio(year) for year in MONTHS}
    assert years(done, "property", "losses") == pytest.approx(expected, rel=1e-4)  # the multipliers are rounded
    (estimate,) = [notice for notice in done.notices if notice.kind == "estimate"]
    assert done.exhibits["Q3-1_restated-experience"].rows["property", "2017-09-30"]["losses"] in estimate.about
    assert not done.warnings
    mark_cells(done)
    page = done.exhibits["manual_base-loss-costs"].rows["701",].cells
    marked = [name for name, cell in page.items() if any(notice.kind == "estimate" for notice in cell.notices)]
    assert marked == ["buildings", "contents"]


def test_two_points_on_every_property_trend_reach_the_manual_only_when_restated():
    assert run(TWO_POINTS, False).headlines()[-1].cell.plain == "2.0"
    assert run(TWO_POINTS).exhibits["manual_base-loss-costs"].rows["701",]["buildings"].value > 0.181 * 1.04


def test_the_note_points_to_the_flag_until_it_is_given():
    words = ("bop", "show", "A1", "--set", "trend.burglary.severity_pct=6")
    assert "Add --restate" in cli(*words).stderr
    assert "Add --restate" not in cli(*words, "--restate").stderr


def test_the_note_is_for_the_groups_that_a_table_reaches():
    config = Trials(*find_filing(OREGON)).start([("coverages", "[lessors]")]).config
    tables = ("exposure_increases", "state_triangle", "sales_triangle", "indices")
    limited = [table for table in tables if limitation_of(EFFECTS, config, f"tables.{table}")]
    assert limited == ["exposure_increases", "state_triangle"]


def test_without_partial_ratios_or_yearly_increases_it_still_restates(bop):
    write_rows(
        bop.inputs / "experience.csv",
        "group,year_ending,loss_costs,losses",
        [[*row.values()][:4] for row in FILED.values()],
    )
    bop.set("  exposure_increases: exposure-increases.csv\n", "")
    done = run({"expense_factors.burglary": 2.42, "exposure_trend_pct.buildings": 3}, config=bop.config)
    assert years(done, "property", "losses") == scaled("property", "losses", lambda year: 1 + 2752862 / 74392225)
    growth = (10109829 * (1.03 / 1.02) ** (29 / 12) + 4474452) / 14584281
    assert years(done, "property", "loss_costs") == scaled("property", "loss_costs", lambda year: growth)


def test_a_factor_that_the_filing_lacks_cannot_be_restated(bop):
    bop.set(", liability: 1.085}", "}")
    bop.set("  experience_factors:", "  # experience_factors:")
    message = refusal("bop", "run", bop.config, "--restate", "--set", "expense_factors.liability=1.1")
    assert "copy.yaml gives no LAE factor (liability)" in message


def test_the_package_policy_says_that_it_restates_nothing():
    assert "--restate changes nothing here" in cli("cpp", "pmf", "--restate").stderr


def test_rolling_forward_brings_the_older_years_to_the_new_level_and_dates():
    cli("bop", "init", "next", "--from", "oregon-2018", "--restate")
    rows = {(row["group"], row["year_ending"]): row for row in read_csv("inputs/bop/next/experience.csv")}
    assert list(rows) == [key for key in FILED if key[1] > "2014"]
    sales = rows["sales", "2017-09-30"]
    assert int(sales["losses"]) == round(100658225 * 1.085 * 0.975)
    assert int(sales["loss_costs"]) == round(100771852 * 1.024 * 1.059 / 1.042)
    *_, volume, losses, fire, ec, burglary, aop = rows["property", "2016-09-30"].values()
    assert sum(map(float, (fire, ec, burglary, aop))) == pytest.approx(int(losses) / int(volume), abs=0.002)
    margins = {(row["group"], row["level"]): row for row in read_csv("inputs/bop/next/margins.csv")}
    lessors, occupants = (margins["lessors_occupants", coverage] for coverage in ("lessors", "occupants"))
    made = (1 + FILED_CHANGES["lessors/total"]) / (1 + FILED_CHANGES["occupants/total"])
    assert float(lessors["minimum_bias"]) / float(occupants["minimum_bias"]) == pytest.approx(
        1.646 / 0.715 / made, rel=0.005
    )
    assert int(lessors["loss_costs"]) == pytest.approx(6713781 * (1 + FILED_CHANGES["lessors/total"]), rel=0.005)


def test_rolled_cells_stand_at_the_revised_loss_costs_and_the_new_year_alone_makes_it_run():
    filing = Businessowners()
    revised = run({}, False, filing.config).exhibits["A3_present-and-revised"].rows
    cli("bop", "init", "next", "--from", filing.config, "--restate")
    for name, row in (("experience", "property,2024-06-30,6000000,6500000,,,,"), ("exposure_increases", "2024,4,2")):
        path = Path(f"inputs/bop/next/{name}.csv")
        write(path, f"{path.read_text()}{row}\n")
    rolled = run({}, False, "bop/next")
    assert {cell.key: cell["loss_costs"].value for cell in rolled.table("tables.cells")} == pytest.approx(
        {key: cell[0] * revised[key]["revised"].value / filing.present[key] for key, cell in filing.cells.items()},
        abs=1,
    )
    assert any("no row later than the last review's: cells.csv" in warning for warning in rolled.warnings)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """A synthetic book's config, the same with its summary tables in place of its records, and the first one's run."""
    folder, before = tmp_path_factory.mktemp("book"), Path.cwd()
    os.chdir(folder)
    cli("bop", "init", "book", "--records")
    os.chdir(before)
    config, inputs = folder / "configs/bop/book.yaml", folder / "inputs/bop/book"
    done = run({}, False, config)
    rows = {name: exhibit.rows for name, exhibit in done.exhibits.items()}
    columns = ["loss_costs", "losses", "fire_ratio", "ec_ratio", "burglary_ratio", "aop_ratio"]
    tables = {
        "experience": (
            f"group,year_ending,{','.join(columns)}",
            [
                (group, *key, *(row.cells[column].plain if column in row.cells else "" for column in columns))
                for group, name in GROUPS.items()
                for key, row in rows[f"B1-{name}-experience"].items()
            ],
        ),
        "latest_loss_costs": (
            "coverage,territory,loss_costs",
            [
                (*key[:2], row["loss_costs"].value)
                for key, row in rows["R1_loss-costs-from-records"].items()
                if key[2] == "2017-09-30"
            ],
        ),
        "losses_by_type": (
            "coverage,loss_type,losses",
            [
                (name.removesuffix("_losses"), *key, cell.plain)
                for key, row in rows["B3_property-loss-trend"].items()
                for name, cell in row.cells.items()
                if name.endswith("_losses") and not row.is_total
            ],
        ),
        "credibility": (
            "group,severity_factor,risks_per_occurrence,earned_risks",
            [
                (
                    group,
                    *(
                        rows["C10_credibility"][line,][group].value
                        for line in ("severity_factor", "risks_per_occurrence", "earned_risks")
                    ),
                )
                for group in GROUPS
            ],
        ),
        "margins": (
            "group,variable,level,loss_costs,losses,earned_risks,minimum_bias",
            [
                (
                    group,
                    *key,
                    *(row[name].value for name in ("loss_costs", "losses", "earned_risks", "minimum_bias")),
                )
                for group, name in (("property", "B2-1_property"), ("lessors_occupants", "B2-2_liability"))
                for key, row in rows[f"{name}-relative-changes"].items()
                if not row.is_total
            ],
        ),
    }
    for name, table in tables.items():
        write_rows(inputs / f"{name}.csv", *table)
    text = config.read_text().replace(
        "\ntables:\n", "\ntables:\n" + "".join(f"  {name}: {name}.csv\n" for name in tables)
    )
    summary = write(config.with_name("summary.yaml"), text.replace("\nrecords:\n", "\nrecords:\n  groups: []\n"))
    return config, summary, done


def test_restating_a_books_summaries_gives_what_its_records_give(book):
    changes = TWO_POINTS | {
        "trend.lessors_occupants.severity_pct": 9.5,
        "trend.sales.frequency_pct": 0,
        "development.average": "volume",
        "expense_factors.liability": 1.1,
        "expense_factors.fire": 1.15,
        "exposure_trend_pct.buildings": 3,
        "exposure_trend_pct.contents": 1,
        "dates.effective": "2019-09-01",
    }
    full, restated = run(changes, False, book[0]), run(changes, True, book[1])
    for group in GROUPS:
        for column in ("loss_costs", "losses"):
            near = {"rel": 0.03} if group == "property" else {"abs": 1}
            assert years(restated, group, column) == pytest.approx(years(full, group, column), **near)
        ours, theirs = (
            {key[0]: row["value"].value for key, row in done.exhibits[f"B1-{GROUPS[group]}-indication"].rows.items()}
            for done in (restated, full)
        )
        if group != "property":
            assert all(
                ours[line] == theirs[line] for line in ("weighted_experience_ratio", "expected_experience_ratio")
            )
        # From records, a trend also moves the severity factor, and so the credibility.
        within = 0.005 if group == "property" else 0.0011
        assert ours["indicated_factor"] == pytest.approx(theirs["indicated_factor"], abs=within)


def test_a_trial_on_records_is_the_run_itself(book):
    key = "trend.sales.severity_pct"
    trial = Study(book[2], find_filing(book[0])[1], [], None).outcome(SensitivityStep("", "", [(key, "12")]))
    assert not trial.restate
    assert trial.overall == pytest.approx(run({key: 12}, False, book[0]).headlines()[-1].cell.figure.value)
