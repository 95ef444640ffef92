"""Tables Q1 and Q2."""

import numpy as np
import pytest
from scipy import stats
from support import ROOT, cli, complete, figure, half_up, read_csv

import isofile
from isofile.bop.effects import shared_stages
from isofile.bop.what_if.uncertainty import ranges
from isofile.engine.run import Run
from isofile.engine.what_if import Trials
from isofile.reviews import find_filing

OREGON = ROOT / "configs/bop/oregon-2018.yaml"
WEIGHTS = np.array([0.10, 0.15, 0.20, 0.25, 0.30])
VOLUMES = {"property": 14584281, "lessors_occupants": 4671138, "sales": 1040692, "payroll": 491980}


@pytest.fixture(scope="module")
def oregon():
    return complete(OREGON)


def test_the_standard_error_follows_the_years_and_the_credibility(oregon):
    row = oregon.exhibits["Q1_indication-ranges"].rows["lessors_occupants",]
    error = 0.530 * np.std([1.040, 0.743, 0.885, 0.779, 1.039], ddof=1) * np.sqrt(WEIGHTS @ WEIGHTS)
    assert row["standard_error_pct"].value == pytest.approx(error)
    interval = stats.t.interval(0.90, 4, -0.049, error)
    assert (row["low_pct"].value, row["high_pct"].value) == pytest.approx(interval, abs=1e-4)


def test_nine_intervals_in_ten_cover_the_indication_that_endless_years_would_give():
    """Each run draws four groups' years around a true ratio of 1.1."""
    random, trials, hits = np.random.default_rng(15), Trials(*find_filing(OREGON)), []
    filed = trials.start([]).complete()
    for _ in range(120):
        run = Run(filed.filing, inputs=filed.inputs)
        run.reuse_results(filed, shared_stages(filed.config, "tables.experience"))
        for record in run.table("tables.experience"):
            record.figures["losses"].value = record["loss_costs"].value * random.gamma(50, 1.1 / 50)
        run.result(ranges)
        rows, truths = run.exhibits["Q1_indication-ranges"].rows, {}
        for group in VOLUMES:
            z, expected = rows[group,]["credibility"].value, filed.exhibits["B3_expected-ratios"].rows[group,]
            truths[group] = z * 1.1 + (1 - z) * expected["expected_experience_ratio"].value - 1
        by_group, volumes = list(truths.values()), list(VOLUMES.values())
        truths["liability"] = np.average(by_group[1:], weights=volumes[1:])
        truths["total"] = np.average(by_group, weights=volumes)
        hits.append([row["low_pct"].value <= truths[key] <= row["high_pct"].value for (key,), row in rows.items()])
    assert np.mean(np.array(hits)[:, :4]) == pytest.approx(0.90, abs=0.03)
    assert np.mean(np.array(hits)[:, 4:]) == pytest.approx(0.90, abs=0.05)


def test_the_overall_interval_follows_the_years_of_the_groups_together(oregon):
    credibility = {"property": 0.873, "lessors_occupants": 0.530, "sales": 1, "payroll": 1}
    by_year = np.zeros(5)
    for group, volume in VOLUMES.items():
        rows = [row for row in read_csv(ROOT / "inputs/bop/oregon-2018/experience.csv") if row["group"] == group]
        ratios = [round(int(row["losses"]) / int(row["loss_costs"]), 3) for row in rows]
        by_year += np.array(ratios) * credibility[group] * volume / sum(VOLUMES.values())
    row = oregon.exhibits["Q1_indication-ranges"].rows["total",]
    interval = stats.t.interval(0.90, 4, 0.020, np.std(by_year, ddof=1) * np.sqrt(WEIGHTS @ WEIGHTS))
    assert (row["low_pct"].value, row["high_pct"].value) == pytest.approx(interval, abs=1e-4)


def test_one_year_alone_has_no_range():
    assert "Q1_indication-ranges" not in list(isofile.run(OREGON, {"year_weights": [0, 0, 0, 0, 1]}))


def test_the_change_before_rounding(oregon):
    levels = oregon.exhibits["B2-2_liability-relative-changes"].rows
    weights = {
        ("lessors", "701"): 332670,
        ("lessors", "702"): 962528,
        ("occupants", "701"): 725675,
        ("occupants", "702"): 2650265,
    }
    changes = [
        0.951
        * levels["coverage", coverage]["final_change"].value
        * levels["territory", territory]["final_change"].value
        for coverage, territory in weights
    ]
    unrounded = np.average(changes, weights=list(weights.values())) - 1
    row = oregon.exhibits["Q2_rounding-effects"].rows["lessors_occupants",]
    assert row["unrounded_pct"].value == pytest.approx(unrounded)
    assert row["rounding_pct"].value == pytest.approx(-0.054 - unrounded)
    assert half_up(row["difference_pct"].value) == -0.005
    assert not oregon.warnings


def test_a_build_back_that_misses_is_warned_of():
    shown = cli("bop", "run", "--set", "swing_caps.lessors_occupants.max_decrease_pct=10")
    assert "the build-back gives -4.1% for a selected -4.9%" in shown.stderr


@pytest.mark.parametrize("cap", ["lessors_occupants.max_decrease_pct=50", "property.max_increase_pct=8"])
def test_a_cap_that_does_not_bind_or_builds_back_closely_is_not(cap):
    key, value = cap.split("=")
    result = isofile.run(OREGON, {f"swing_caps.{key}": value})
    assert abs(figure(result, "Q2", key.partition(".")[0], "difference_pct")) <= 0.5
    assert not result.warnings
