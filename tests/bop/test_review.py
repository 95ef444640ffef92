import math
import shutil
from decimal import Decimal

import pytest
from made_up import TERRITORIES, WEIGHTS, Businessowners
from references import averaging_one, poisson_fit
from support import ROOT, cli, contents, differences_from_print, figure, half_up, read_csv, refusal, replace

import isofile
from isofile.bop.coverages import COVERAGES


def test_oregon_equals_the_print(bop):
    shutil.move(bop.published, "printed")
    assert "property +4.5%, liability -4.0%, overall +2.0%" in cli("bop", "run", "copy").stdout
    _, different = differences_from_print(bop.inputs.parents[2] / "printed", bop.outputs)
    assert len(different) <= 0.02 * 2663
    assert {table.partition("_")[0] for table, *_ in different} == {"C2-4", "C7-1", "C7-2", "C7-3"}
    for _, column, printed, ours in different:
        units = abs(Decimal(printed) - Decimal(ours)).scaleb(-Decimal(printed).as_tuple().exponent)
        # Half an occurrence in 2,000 moves a severity by a part in 4,000.
        assert units <= (Decimal(printed) / 4000 + 1 if column.endswith("_severity") else 1)


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_the_committed_outputs_are_current(review):
    cli(review, "run", "oregon-2018", "--out", "fresh")
    committed = {
        name: content
        for name, content in contents(ROOT / "outputs" / review / "oregon-2018").items()
        if name.endswith(".csv")
    }
    assert {name: content for name, content in contents("fresh").items() if name.endswith(".csv")} == committed
    assert cli("diff", ROOT / "outputs" / review / "oregon-2018", "fresh").stdout.endswith("Same.\n")


def test_changed_losses_reach_the_loss_costs(bop):
    bop.edit("experience.csv", "16419729", "20000000")
    weighted = half_up(0.1 * 0.839 + 0.15 * 1.154 + 0.2 * 0.814 + 0.25 * 1.169 + 0.3 * half_up(20000000 / 14584280))
    factor = half_up(weighted * 0.873 + 1.005 * 0.127)
    result = isofile.run(bop.config)
    revised = half_up(0.244 * factor * 1.041 * 1.018)
    assert figure(result, "manual_base-loss-costs", "701", "contents") == revised == 0.287
    assert figure(result, "manual_wind-hail-credits", "701", "contents", "credit") == half_up(0.05 * revised)
    assert any("partial ratios add up to 1.126, not 1.371" in warning for warning in result.warnings)
    assert any("74,392,225" in warning and "77,972,496" in warning for warning in result.warnings)


def test_a_selected_trend_reaches_the_loss_costs_through_the_expected_ratio():
    result = isofile.run(
        "bop/oregon-2018", {"trend.lessors_occupants.severity_pct": 20, "dates.effective": "2019-09-01"}
    )
    expected = half_up(half_up(half_up(1.2 * 0.955) / 1.017) ** 1.5)
    factor = half_up(0.899 * 0.53 + expected * 0.47)
    assert figure(result, "manual_base-loss-costs", "702", "occupants") == half_up(0.066 * factor * 0.982 * 0.902)
    assert figure(result, "C4_loss-projection", "loss_projection_factor", "buildings") == half_up(1.0266 ** (27.5 / 12))


def test_a_triangle_cell_moves_the_factors(bop):
    bop.edit("state-triangle.csv", "1951668", "1700000")
    state = half_up((1.199 + 1.025 + half_up(1700000 / 1516691)) / 3)
    link = half_up(state * 0.462 + 1.504 * 0.538)
    assert figure(isofile.run(bop.config), "C8-1_state-factors", "15", "to_ultimate") == half_up(link * 1.378)


def test_a_blank_in_a_triangle_is_not_a_high_or_a_low(bop):
    bop.edit("state-triangle.csv", "1397273,3019691", "1397273,")
    result = isofile.run(bop.config)
    assert figure(result, "C8-1_state-links", "state_average", "15-27") == half_up((1.199 + 1.025) / 2)
    assert "year 2013 is blank at age 27" in result.warnings[0]
    assert "only 4 ratios exist" in cli("bop", "show", "copy", "C8-1_state-links").stdout


@pytest.mark.parametrize(
    "coverages",
    [["sales"], ["lessors", "occupants"], ["buildings", "contents", "payroll"], ["buildings"], ["occupants"]],
)
def test_any_subset_of_the_coverages(coverages):
    result = isofile.run("bop/oregon-2018", {"coverages": coverages})
    page = result["manual_base-loss-costs"]
    assert set(page.columns) == {"territory", *coverages}
    printed = read_csv(ROOT / "inputs/bop/oregon-2018/published/manual_base-loss-costs.csv")
    if coverages in (["buildings"], ["occupants"]):
        assert any("add up to" in warning for warning in result.warnings)  # the experience is still both coverages'
    else:
        assert all(list(page[name]) == [float(row[name]) for row in printed] for name in COVERAGES if name in coverages)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (
            "experience.csv",
            "sales,2015-09-30,73407216,76648396,,,,\n",
            "",
            "no row for group sales, year_ending 2015-09-30",
        ),
        (
            "experience.csv",
            "14584280",
            "0",
            "line 6 (property/2017-09-30), column loss_costs: is 0, and must be above zero",
        ),
        ("latest-loss-costs.csv", "contents,702", "contents,703", "territory 703 is not in"),
        ("present-loss-costs.csv", "sales,702,1.126\n", "", "no row for coverage sales, territory 702"),
        ("margins.csv", "16558557", "0", "margins.csv, line 2 (property/territory/701), column loss_costs: is zero"),
        ("trend-history.csv", "burglary,2012", "burglary,2007", "accident year 2012 is missing"),
        ("ec-excess.csv", ",0.719", ",", "column state_excess_ratio: is blank"),
    ],
)
def test_tables_that_do_not_fit_together(bop, file, old, new, message):
    bop.edit(file, old, new)
    assert message in refusal("bop", "run", "copy")


def test_an_override_flows_on_and_is_marked_wherever_it_shows(bop):
    bop.override("C10", "credibility", "property", 0.5)
    cli("bop", "run", "copy")
    assert (
        read_csv(bop.outputs / "manual_base-loss-costs.csv")[0]["buildings"] == f"{0.168 * 1.028 * 1.041 * 0.993:.3f}"
    )
    for table in ("C10_credibility", "B1-1_property-indication"):
        marks = {row["line"]: row["overridden"] for row in read_csv(bop.outputs / f"{table}.csv")}
        assert "Judgement" in marks.pop("credibility")
        assert not any(marks.values())
        shown = " ".join(cli("bop", "show", "copy", table).stdout.split())
        assert "0.500*" in shown
        assert "Judgement. The formula gives 0.873." in shown


def test_an_override_is_marked_where_it_is_restated_as_a_change(bop):
    bop.override("C5", "buildings/fire", "final_lta", 0.95)
    assert "-5.0%*" in cli("bop", "show", "copy", "C1-1").stdout


@pytest.mark.parametrize(
    ("place", "message"),
    [
        (("A3", "buildings/701", "present"), "is an input. Change it at"),
        (("B1-1", "credibility", "value"), "restates C10_credibility credibility property"),
        (("A3", "building/701", "revised"), "Did you mean 'buildings/701'?"),
        (("Z9", "a", "b"), "there is no table 'Z9'"),
        (("B3", "payroll", "loss_trend"), "already overridden"),
    ],
)
def test_an_override_that_cannot_apply_is_refused(bop, place, message):
    bop.override(*place, 1)
    assert message in refusal("bop", "run", "copy")


@pytest.mark.parametrize(
    ("override", "message"),
    [(("C10", "credibility", "sales", 50), "from 0 to 1"), (("A3", "sales/701", "revised", -0.2), "below zero")],
)
def test_an_impossible_override_is_refused(bop, override, message):
    bop.override(*override)
    assert message in refusal("bop", "run", "copy")


def test_the_supplement_can_take_its_prior_column_from_an_earlier_run(bop):
    cli("bop", "run", "oregon-2018", "--out", "earlier")
    result = isofile.run(
        bop.config, {"prior_run": "../../earlier", "tables.prior_factors": None, "expense_factors.fire": 1.2}
    )
    assert [figure(result, "supplement_factors", "lae_pct", "fire", column) for column in ("current", "prior")] == [
        20,
        10,
    ]
    assert figure(result, "supplement_factors", "to_ultimate", "15", "prior") == 1.860


def uncapped_loss_costs(filing, result):
    """The made-up filing's loss costs by hand, from the expected ratio on."""
    standard = 7700 * 40
    ratios = [half_up(round(losses) / round(volume)) for volume, losses in filing.years]
    weighted, z = (
        half_up(sum(map(math.prod, zip(ratios, WEIGHTS, strict=True)))),
        half_up(min(math.sqrt(filing.risks / standard), 1)),
    )
    statewide = half_up(
        weighted * z + figure(result, "B3_expected-ratios", "property", "expected_experience_ratio") * (1 - z)
    )
    keys = list(filing.cells)
    fitted = poisson_fit(keys, [cell[1] / cell[0] for cell in filing.cells.values()], list(filing.latest.values()))
    volumes, changes = {key: cell[0] for key, cell in filing.cells.items()}, {}
    for at in (0, 1):
        by_level = {}
        for level, relativity in averaging_one(fitted, volumes, at).items():
            risks = sum(cell[2] for key, cell in filing.cells.items() if key[at] == level)
            by_level[level] = half_up(half_up(relativity) ** half_up(math.sqrt(risks / standard)))
        for places in (9, 3):
            mean = half_up(sum(by_level[key[at]] * volumes[key] for key in keys) / sum(volumes.values()), places)
            by_level = {level: half_up(change / mean) for level, change in by_level.items()}
        changes |= by_level
    return statewide, {
        key: present * statewide * changes[key[0]] * changes[key[1]] for key, present in filing.present.items()
    }


@pytest.mark.parametrize(
    ("ending", "weight", "months"), [("03-31", 0.25, 39), ("06-30", 0.5, 36), ("09-30", 0.75, 33), ("12-31", 1, 30)]
)
def test_a_made_up_filing_with_each_fiscal_year_end(ending, weight, months):
    filing = Businessowners(ending, caps="{}")
    result = isofile.run(filing.config)
    assert not result.warnings
    fiscal = half_up(weight * 1.04 + (1 - weight) * half_up(1.04**2))
    assert figure(result, "C9", "buildings", "2022", "exposure_trend_factor") == half_up(
        fiscal * half_up(1.03 ** (months / 12))
    )
    quarters = [index for quarter, index in filing.index.items() if f"2022-{ending}" < quarter <= f"2023-{ending}"]
    assert figure(result, "C4_current-cost-factors", f"2023-{ending}", "buildings_ccf") == half_up(
        filing.index["2024-12-31"] / half_up(sum(quarters) / 4, 1)
    )
    assert figure(result, "C5_external-trend", "trend_months", "buildings") == pytest.approx(
        months + 6 + 12 * (0.2 * 2 + 0.3)
    )
    net = figure(result, "B3_expected-ratios", "property", "net_trend")
    assert figure(result, "B3_expected-ratios", "property", "expected_experience_ratio") == half_up(net**1.5)
    for (coverage, territory), expected in uncapped_loss_costs(filing, result)[1].items():
        assert figure(result, "manual_base-loss-costs", territory, coverage) == half_up(expected)


def test_binding_caps_are_built_back_to_the_statewide_change():
    filing = Businessowners()
    result = isofile.run(filing.config)
    statewide, indicated = uncapped_loss_costs(filing, result)
    limits = {
        key: (math.ceil(present * 980 - 1e-9) / 1000, math.floor(present * 1250 + 1e-9) / 1000)
        for key, present in filing.present.items()
    }
    factor = 1.0
    for _ in range(500):  # cap, rebalance, and repeat
        capped = {
            key: min(max(loss_cost * factor, limits[key][0]), limits[key][1]) for key, loss_cost in indicated.items()
        }
        factor *= statewide / (
            sum(capped[key] / filing.present[key] * volume for key, volume in filing.latest.items())
            / sum(filing.latest.values())
        )
    assert sum(capped[key] in limits[key] for key in capped) >= 2
    for (coverage, territory), expected in capped.items():
        assert figure(result, "manual_base-loss-costs", territory, coverage) == half_up(expected)
    assert result.headlines["overall"] == pytest.approx(100 * statewide - 100, abs=0.1001)
    assert list(result["manual_base-loss-costs"].territory) == TERRITORIES


def test_caps_that_cannot_reach_the_change_give_the_range():
    caps = "swing_caps.sales={max_increase_pct: 1, max_decrease_pct: 1}"
    least, most = (0.797 / 0.805 + 1.115 / 1.126) / 2 - 1, (0.813 / 0.805 + 1.137 / 1.126) / 2 - 1
    assert f"{least:+.2%} to {most:+.2%}, not the selected +2.40%" in refusal("bop", "run", "--set", caps)


def test_caps_that_do_not_bind_change_nothing():
    loose = isofile.run(
        "bop/oregon-2018", {"swing_caps.lessors_occupants": {"max_increase_pct": 25, "max_decrease_pct": 25}}
    )
    assert list(loose["manual_base-loss-costs"].lessors) == [0.018, 0.015]


def test_a_territory_with_no_losses_takes_a_relativity_of_one():
    filing = Businessowners(caps="{}")
    for coverage in ("buildings", "contents"):
        replace("made-up/cells.csv", f",{filing.cells[coverage, '010'][1]},", ",0,")
    result = isofile.run(filing.config)
    assert any("Territory 010 has no losses" in warning for warning in result.warnings)
    assert figure(result, "B2-1", "territory", "010", "weighted_change") == 1
    assert 0.8 < figure(result, "A3", "buildings", "010", "revised") / filing.present["buildings", "010"] < 1.2
    assert "1.000!" in cli("bop", "show", filing.config, "B2-1").stdout


def test_sales_and_payroll_are_labelled_multistate():
    assert "Sales: multistate experience" in cli("bop", "show", "B1-3").stdout
    assert "multistate" not in cli("bop", "show", "B1-2").stdout


def test_an_implausible_trend_is_warned_of():
    (warning,) = isofile.run("bop/oregon-2018", {"trend.sales.severity_pct": 85}, stage="trend-fits").warnings
    assert "trend.sales.severity_pct: +85.0% a year" in warning


def test_a_swing_cap_that_no_loss_cost_reaches_changes_nothing():
    """Oregon's largest change is +20.0% as printed, and +21% before rounding."""
    capped = cli("bop", "show", "oregon-2018", "A3a", "--csv", "--set", "swing_caps.liability.max_increase_pct=25")
    assert capped.stdout == cli("bop", "show", "oregon-2018", "A3", "--csv").stdout
