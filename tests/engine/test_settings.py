"""Relative changes, groups, excluded years, and what a what-if says of the filed result."""

import pytest
from support import cli, parse_csv, refusal

import isofile
from isofile.engine.settings import apply_settings, parse_setting
from isofile.reading.configs.editing import ConfigText
from isofile.reviews import find_filing

LIABILITY = ("lessors_occupants", "sales", "payroll")


def expanded(*texts, filing="bop/oregon-2018"):
    changes = apply_settings(*find_filing(filing), [parse_setting(text) for text in texts])
    return dict(changes.passed_on or changes.plain)


@pytest.mark.parametrize(
    ("texts", "plain"),
    [
        (["trend.sales.severity_pct-=2"], {"trend.sales.severity_pct": "6.5"}),
        (["trend.sales.severity_pct=-2"], {"trend.sales.severity_pct": "-2"}),
        (["trend.sales.severity_pct -= 8.25%"], {"trend.sales.severity_pct": "0.25%"}),
        (["development.tail+=0.1", "development.tail+=0.2"], {"development.tail": "1.3"}),
        (["development.k.15+=5,000,000"], {"development.k.15": "10000000"}),
        (["year_weights.0-=0.1", "year_weights.4+=0.1"], {"year_weights.0": "0", "year_weights.4": "0.4"}),
        (["trend.ec_contents.frequency_pct-=1"], {"trend.ec_contents.frequency_pct": "-1"}),
        (["trend.liability.frequency_pct=0"], {f"trend.{group}.frequency_pct": "0" for group in LIABILITY}),
        (["swing_caps.liability.max_increase_pct=9"], {f"swing_caps.{g}.max_increase_pct": "9" for g in LIABILITY}),
        (
            ["swing_caps.sales.max_increase_pct=9", "swing_caps.*.max_increase_pct+=1"],
            {"swing_caps.sales.max_increase_pct": "10"},
        ),
        (["development.k.*=9"], {"development.k.15": "9", "development.k.27": "9"}),
    ],
)
def test_a_change_becomes_plain_settings(texts, plain):
    assert expanded(*texts) == plain


def test_the_groups_of_trends():
    assert len(expanded("trend.property.severity_pct+=2")) == 7
    assert len(expanded("trend.*.severity_pct+=2")) == 10


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["coverages=[buildings]", "trend.liability.severity_pct-=2"], "stands for no setting"),
        (["selected_change_pct.sales+=2"], "has no value"),
        (["trend.liability.severty_pct-=2"], "Did you mean 'severity_pct'"),
        (["development.tail+=2%"], "is not a percent"),
        (["dates.effective+=3"], "needs numbers"),
        (["year_weights+=1"], "several values"),
        (["excluded_years=2011"], "no accident year ends in 2011"),
        (["excluded_years=[2013,2014,2015,2016,2017]"], "leaves no year"),
    ],
)
def test_a_change_that_is_refused(texts, message):
    assert message in refusal("bop", "run", *(word for text in texts for word in ("--set", text)))


def test_an_adoption_passes_on_what_it_lacks():
    texts = ("caps.max_increase_pct=9", "trend.sales.severity_pct-=2", "adopts.overrides=[]")
    assert expanded(*texts, filing="adopt/example") == {"trend.sales.severity_pct": "6.5", "overrides": "[]"}
    assert expanded("adopts=cpp/oregon-2018", "caps.pmf-=0.05", filing="adopt/example") == {"caps.pmf": "0.95"}
    assert "Did you mean 'multiplier'" in refusal("adopt", "run", "--set", "multipler.selected=1")


def test_a_cell_moves_by_an_amount():
    result = isofile.run("bop/oregon-2018", {"tables.experience.sales/2017.losses-=": 225})
    assert list(result["B1-3_sales-experience"]["losses"])[-1] == 100658000


def test_an_excluded_year_is_the_other_weights_scaled_up():
    by_hand = isofile.run("bop/oregon-2018", {"year_weights": ["1/7", "3/14", "2/7", "5/14", 0]}, restate=True)
    excluded = isofile.run("bop/oregon-2018", {"excluded_years": 2017}, restate=True)
    assert all(excluded[name].equals(by_hand[name]) for name in ("A1", "A3_present-and-revised", "Q1"))
    assert list(excluded["C5_cost-factor-weights"]["weight"])[:5] == [0.143, 0.214, 0.286, 0.357, 0]
    assert "year_weights.0 = 0.143;" in str(by_hand.notices)


def test_a_target_moves_a_group_together_and_trusts_its_own_answer():
    words = ("bop", "sensitivity", "--csv", "--vary")
    _, found = parse_csv(cli(*words, "trend.liability.severity_pct", "--target", "liability=0").stdout)
    shift = float(found["trend.liability.severity_pct"])
    settings = {f"trend.{group}.severity_pct": now + shift for group, now in zip(LIABILITY, (7.5, 8.5, 8), strict=True)}
    assert isofile.run("bop/oregon-2018", settings, restate=True).headlines["liability"] == 0
    assert "Warning" not in cli(*words, "selected_change_pct.sales", "--target", "liability=-4.3").stderr


def test_a_what_if_shows_the_filed_result_and_says_what_it_replaces():
    first = cli("bop", "run", "--set", "selected_change_pct.property=9")
    assert "without this what-if: property +4.5%, liability -4.0%, overall +2.0%" in first.stdout
    assert ["Indicated", "What-if"] in [line.split()[-2:] for line in first.stdout.splitlines()]
    assert "replaced" not in first.stderr + cli("bop", "run", "--set", "selected_change_pct.property=9").stderr
    assert "selected_change_pct.property = 9" in cli("bop", "run", "--set", "selected_change_pct.property=8").stderr


def test_a_limit_names_the_redistribution_that_took_a_pmf_there():
    (warning,) = isofile.run("cpp/oregon-2018", {"coverages.bg1.analysis.variables.top.k": 50_000_000}).warnings
    assert "indicated at 1.490" in warning
    assert "the same type of policy's other PMF" in warning


def test_a_value_that_changes_loses_its_citation():
    config = ConfigText(
        "a: 1  # page 1, line 2\nb: 2  # b.docx, sheet B1, row 3\nc: 3  # page 4, line 5\nd: 4  # mine\n"
    )
    for key, value in {"a": "9", "b": "9", "c": "3", "d": "9"}.items():
        config.set(key, value)
    assert config.text == "a: 9\nb: 9\nc: 3  # page 4, line 5\nd: 9  # mine\n"
