import math
import shutil
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from made_up import CLASSES, PLACES, TOPS, PackagePolicy
from references import averaging_one, buhlmann_straub_k, least_squares_fit, poisson_fit
from support import ROOT, cli, differences_from_print, figure, half_up, parse_csv, read_csv, refusal, replace

import isofile


def test_oregon_equals_the_print(cpp):
    shutil.move(cpp.published, "printed")
    assert "property -3.2%, liability +1.4%, overall -0.1%" in cli("cpp", "run", "copy").stdout
    _, different = differences_from_print(Path("printed"), cpp.outputs)
    assert len(different) <= 0.05 * 3519
    assert [each for each in different if each[0].startswith(("01", "02", "04", "07", "manual"))] == [
        ("02_revised-pmfs", "indicated_pmf", "1.507", "1.508")
    ]
    beyond_a_unit = [each for each in different if abs(Decimal(each[2]) - Decimal(each[3])) > Decimal("0.003")]
    assert [each[2] for each in beyond_a_unit] == ["343.665", "537.374"]
    as_filed = read_csv(cpp.outputs / "01_summary.csv")[-1]
    assert [as_filed[f"{each}_change_pct"] for each in ("property", "liability", "total")] == ["-3.2", "1.3", "-0.2"]


@pytest.mark.parametrize(
    ("file", "old", "new", "top", "side", "printed"),
    [
        ("scl-cells.csv", "0.334", "1.334", "37", "property", 0.84),
        ("mc-cells.csv", "1.133", "2.133", "38", "liability", 0.90),
        ("products-cells.csv", "1.114", "1.914", "37", "liability", 0.88),
    ],
)
def test_worse_experience_raises_the_pmf(cpp, file, old, new, top, side, printed):
    cpp.edit(file, old, new)
    assert figure(isofile.run(cpp.config), "manual_package-modification-factors", top, side) > printed


def test_pmf_in_an_empty_folder():
    printed = {row["top"]: row for row in read_csv(ROOT / "inputs/cpp/oregon-2018/published/01_summary.csv")}
    plain, capped = parse_csv(cli("cpp", "pmf", "--csv").stdout), parse_csv(cli("cpp", "pmf", "--cap", "--csv").stdout)
    assert plain[1] == {
        "top": "32",
        "property_current": "1.00",
        "property_indicated": "0.969",
        "liability_current": "1.00",
        "liability_indicated": "1.107",
    }
    assert all(row[name] == text for row in capped[:9] for name, text in printed[row["top"]].items() if text)
    assert "capped" not in cli("cpp", "pmf").stdout
    assert "Redistribution of the off-balance" in cli("cpp", "pmf", "--cap").stdout
    assert not list(Path().iterdir())


def test_a_cap_below_every_pmf_reports_the_revenue_that_is_lost():
    result = cli("cpp", "pmf", "--cap", "--csv", "--set", "caps.pmf=0.80")
    assert {row[f"{side}_capped"] for row in parse_csv(result.stdout)[:8] for side in ("property", "liability")} == {
        "0.80"
    }
    assert result.stderr.count("could not be redistributed") == 2


def test_an_overridden_pmf_reaches_the_manual_and_the_statewide_change(cpp):
    cpp.override("02_revised-pmfs", "38/liability/total", "capped_pmf", 0.95)
    result = isofile.run(cpp.config)
    assert figure(result, "manual_package-modification-factors", "38", "liability") == 0.95
    assert result.headlines["liability"] > 3


def changes_by_hand(fitted, latest, credibilities):
    relativities = averaging_one(fitted, latest, 0)
    weighted = {top: half_up(relativities[top]) ** credibilities[top] for top in relativities}
    mean = np.average([weighted[key[0]] for key in latest], weights=list(latest.values()))
    return {
        top: 100 * (half_up(half_up(each / mean) / half_up(weighted["10"] / mean)) - 1)
        for top, each in weighted.items()
    }


def test_cell_credibility_and_three_way_least_squares():
    filing = PackagePolicy()
    result, weighted = isofile.run(filing.config), {}
    for group, tops in {"monoline": ["10"], "premises": ["31", "32"], "operations": ["36"]}.items():
        for place in PLACES:
            keys = [(top, each, place) for top in tops for each in CLASSES]
            volumes, losses = np.array(
                [[filing.yearly[*key, year] for year in range(2019, 2024)] for key in keys]
            ).transpose(2, 0, 1)
            k, count, volume = buhlmann_straub_k(losses / volumes, volumes), len(keys), volumes.sum(axis=1)
            z = (count - 3) / count * (volume / (volume + k) if k > 0 else 0 * volume) + 3 / count
            ratios = losses.sum(axis=1) / volume
            weighted |= dict(zip(keys, z * ratios + (1 - z) * np.average(ratios, weights=z), strict=True))
            if k > 0:
                assert figure(result, "B_bg1-cell-credibility", group, place, "k") == round(k)
    for key, expected in weighted.items():
        assert figure(result, "B_bg1-cells", *key, "weighted_experience_ratio", rounded=False) == pytest.approx(
            expected
        )
    latest = {key: filing.yearly[*key, 2023][0] for key in weighted}
    fitted = least_squares_fit(list(weighted), list(weighted.values()), list(latest.values()))
    for at, variable in enumerate(["top", "rating_group", "territory"]):
        for level, expected in averaging_one(fitted, latest, at).items():
            assert figure(result, "B_bg1-relativities", variable, level, "formula_relativity") == half_up(expected)
    volumes = {top: sum(each[0] for key, each in filing.yearly.items() if key[0] == top) for top in TOPS}
    changes = changes_by_hand(fitted, latest, {top: half_up(each / (each + 1e7)) for top, each in volumes.items()})
    for top in TOPS[1:]:
        assert figure(result, "02_revised-pmfs", top, "property", "bg1", "net_indication_pct") == pytest.approx(
            changes[top]
        )


def test_a_given_k_replaces_the_estimate():
    filing = PackagePolicy()
    result = isofile.run(filing.config, {"coverages.bg1.analysis.cell_credibility.k.premises": 2_000_000})
    volume = sum(filing.yearly["31", "01", "East", year][0] for year in range(2019, 2024))
    assert figure(result, "B_bg1-cells", "31", "01", "East", "credibility") == half_up(
        5 / 8 * volume / (volume + 2e6) + 3 / 8
    )


def test_three_way_bailey_with_states():
    filing = PackagePolicy()
    result, cells = isofile.run(filing.config), filing.local
    fitted = poisson_fit(list(cells), [each[2] for each in cells.values()], [each[0] for each in cells.values()])
    tops = [figure(result, "B_local-relativities", "top", top, "formula_relativity") for top in TOPS]
    assert np.divide(tops, tops[0]) == pytest.approx(
        [fitted[top, "01", "Yonder"] / fitted["10", "01", "Yonder"] for top in TOPS], abs=0.0012
    )
    states = result["B_local-states"].set_index("state")
    assert states.balanced_relativity.is_monotonic_decreasing
    ratio = states.formula_relativity["Made Up"] / states.formula_relativity["Yonder"]
    assert ratio == pytest.approx(fitted["10", "01", "Made Up"] / fitted["10", "01", "Yonder"], abs=0.0012)
    occurrences = sum(each[3] for key, each in cells.items() if key[2] == "Made Up")
    assert states.credibility["Made Up"] == math.floor(1000 * math.sqrt(occurrences / 5500)) / 1000
    assert figure(result, "B_local-state-experience", "all", "total", "occurrences") == occurrences


def test_the_two_way_inland_marine_analysis():
    filing = PackagePolicy()
    latest = {key: each[0] for key, each in filing.marine.items()}
    fitted = least_squares_fit(list(latest), [each[2] for each in filing.marine.values()], list(latest.values()))
    relativities = averaging_one(fitted, latest, 0)
    change = half_up(half_up(relativities["multiline"]) / half_up(relativities["10"]))
    result = isofile.run(filing.config)
    assert figure(result, "B_marine-relativities", "top", "10", "selected_ipmf") == half_up(0.85 * change)
    assert figure(result, "02_revised-pmfs", "36", "property", "marine", "capped_pmf") == half_up(0.85 * change)


def test_one_way_credibility_from_ten_year_loss_costs():
    filing = PackagePolicy()
    result, volumes = isofile.run(filing.config), {top: each[2] for top, each in filing.bg2.items()}
    for top, volume in (volumes | {"multiline": sum(volumes.values()) - volumes["10"]}).items():
        assert figure(result, "B_bg2-relativities", top, "credibility") == half_up(volume / (volume + 45e6))


def test_an_implicit_pmf_past_its_limit_is_capped_and_the_analysis_run_again():
    filing = PackagePolicy()
    result, level = isofile.run(filing.config), 1.5 / 1.45
    assert figure(result, "02_revised-pmfs", "32", "liability", "olt", "indicated_pmf") == 1.5
    scale = {key: level if key[0] == "32" else 1 for key in filing.olt}
    fitted = poisson_fit(
        list(scale),
        [each[2] / scale[key] for key, each in filing.olt.items()],
        [each[0] * scale[key] for key, each in filing.olt.items()],
    )
    ratio = figure(result, "B_olt-relativities", "top", "32", "formula_relativity") / figure(
        result, "B_olt-relativities", "top", "10", "formula_relativity"
    )
    assert ratio == pytest.approx(fitted["32", "01", "East"] / fitted["10", "01", "East"], abs=0.0012)
    assert figure(result, "B_olt-cells", "32", "01", "East", "latest_loss_costs") == round(
        filing.olt["32", "01", "East"][0] * level
    )
    assert "It is capped at 1.500" in " ".join(cli("cpp", "show", filing.config, "B_olt-relativities").stdout.split())


def test_the_lower_limit_in_a_one_way_analysis(cpp):
    cpp.edit("bg2-cells.csv", "37,199774,0.892,0.040", "37,199774,0.100,0.400")
    result = isofile.run(cpp.config)
    assert figure(result, "02_revised-pmfs", "37", "property", "bg2", "indicated_pmf") == 0.5
    assert figure(result, "02_revised-pmfs", "37", "property", "bg2", "loss_costs") == 199774
    assert figure(result, "7", "37", "latest_loss_costs") == 199774
    assert all(math.isnan(figure(result, "7", "37", each)) for each in ("experience_ratio", "formula_relativity"))
    assert any("type of policy 37 would be" in each and "set to its limit" in each for each in result.warnings)
    assert figure(result, "7", "37", "balanced_relativity") == half_up(
        0.5 * figure(result, "7", "10", "balanced_relativity") / 0.529
    )


def test_a_type_of_policy_may_lack_a_side():
    filing = PackagePolicy()
    for key in ("olt", "local"):
        replace("made-up/implicit.csv", f"36,{key},500000,0.85\n", "")
    assert "no row for top 36, coverage olt" in refusal("cpp", "run", filing.config)
    result = isofile.run(filing.config, {"coverages.olt.multistate": True, "coverages.local.multistate": True})
    assert math.isnan(figure(result, "01_summary", "36", "liability_capped"))
    assert figure(result, "manual_package-modification-factors", "36", "liability") == 0.9


def test_cells_that_cannot_identify_a_level_are_refused_by_name(cpp):
    cpp.edit("mc-cells.csv", "35,31,", "35,98,")
    cpp.edit("mc-cells.csv", "35,32,", "35,99,")
    assert (
        "mc-cells.csv: the data cannot separate the relativities of top 35, class_group 98, class_group 99"
        in refusal("cpp", "run", "copy")
    )


def test_cells_pasted_from_the_filing_with_their_totals_and_without_their_zeros(cpp):
    text = (cpp.published / "06_scl-experience.csv").read_text()
    (cpp.inputs / "scl-cells.csv").write_text(text.replace(",01,", ",1,").replace(",02,", ",2,"))
    assert "Same." in cli("diff", "cpp/oregon-2018", cpp.config).stdout


@pytest.mark.parametrize(
    ("file", "old", "new", "warning"),
    [
        ("current-pmfs.csv", "34,0.99", "34,0.59", "is 0.59, though the current implicit PMFs average 0.9"),
        ("implicit-pmfs.csv", "0.877", "8.77", "8.77 lies outside the limits"),
        ("bg1-cells.csv", "351044", "0", "bg1 has no loss costs for type of policy 31"),
        ("scl-cells.csv", "8985,46752", "46752,8985", "is more than five_year_loss_costs"),
    ],
)
def test_an_implausible_input_is_warned_of(cpp, file, old, new, warning):
    cpp.edit(file, old, new)
    assert any(warning in each for each in isofile.run(cpp.config).warnings)


def test_inland_marine_without_carried_relativities_fits_table_8():
    result = isofile.run("cpp/oregon-2018", {"coverages.inland_marine.analysis.carried": None})
    printed = read_csv(ROOT / "inputs/cpp/oregon-2018/published/08_inland-marine-relativities.csv")[2:]
    misses = [
        round(
            1000
            * (
                figure(result, "8", "rating_group", row["level"], "balanced_relativity")
                - float(row["balanced_relativity"])
            )
        )
        for row in printed
    ]
    assert (len(misses), misses.count(0), max(map(abs, misses))) == (26, 20, 1)
    assert result.headlines["property"] < 0
    assert ["Rating group 327 has no losses" in each for each in result.warnings] == [True]


def test_a_fit_without_credibility_is_warned_of():
    key = "coverages.inland_marine.analysis"
    changes = {"carried": None, "base_ratio": None, "fit": "least-squares", "scaled": True, "credibility": "none"}
    result = isofile.run("cpp/oregon-2018", {f"{key}.{name}": value for name, value in changes.items()})
    assert any("Rating group 343 has an implausible relativity of 37.6" in each for each in result.warnings)
    assert figure(result, "8", "rating_group", "327", "balanced_relativity") > 0.5


def test_the_notes_give_the_factor_that_the_stated_rule_would():
    shown = " ".join(cli("cpp", "show", "10").stdout.split())
    assert all(f"loss costs gives {each}." in shown for each in ("1.0076", "0.9976"))
