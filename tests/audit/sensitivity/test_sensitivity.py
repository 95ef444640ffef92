import re
import shlex
from pathlib import Path

import pytest
from made_up import PackagePolicy
from support import ROOT, cli, complete, half_up, parse_csv, read_csv, refusal, write

from isofile.cpp.what_if.sensitivity_steps import PLAN
from isofile.engine.what_if import Trials
from isofile.reviews import find_filing

SALES = "trend.sales.severity_pct"
OREGON = {review: Trials(*find_filing(ROOT / "configs" / review / "oregon-2018.yaml")) for review in ("bop", "cpp")}


def lines(review, *words):
    return parse_csv(cli(review, "sensitivity", *words, "--csv").stdout)


def rerun(review, line):
    """The headlines of a whole run, which takes no stage from another."""
    settings = [setting.partition("=")[::2] for setting in shlex.split(line["set"])]
    run = OREGON[review].start(settings, bool(line["restate"])).complete()
    unrounded = run.exhibits["Q2_rounding-effects"].rows["total",].cells["unrounded_pct"] if review == "bop" else None
    found = {f"{label}_pct": cell.plain for label, cell in run.headlines()}
    return found | {"unrounded_pct": unrounded.plain} if unrounded else found


def largest_of_each_kind(ranked):
    """Trials of one kind of key share the same stages of the base run."""
    kinds = r"trend.(sales|fire)|tables.\w+|coverages.(mc|scl)|[a-z_]+"
    return {re.search(kinds, line["set"])[0]: line for line in reversed(ranked)}.values()


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_each_line_is_a_real_run_and_the_largest_come_first(review):
    base, *ranked = lines(review)
    assert base["overall_pct"] == {"bop": "2.0", "cpp": "-0.1"}[review]
    moves = [abs(float(line["unrounded_move_pts"])) for line in ranked]
    assert moves == sorted(moves, reverse=True)
    for line in largest_of_each_kind(ranked):
        assert rerun(review, line).items() <= line.items()
    if review == "bop":
        assert sorted(line["step"] for line in ranked if line["subject"] == "Leaving out a year") == [
            str(year) for year in range(2013, 2018)
        ]
        fits = read_csv(ROOT / "inputs/bop/oregon-2018/published/C6_burglary-fits.csv")[:-1]
        tried = {line["set"] for line in ranked}
        assert {
            f"trend.burglary.{name}={fit[name]}" for fit in fits for name in ("severity_pct", "frequency_pct")
        } <= tried


def test_the_console_has_bars_and_settings_and_the_report_a_tornado():
    shown = cli("bop", "sensitivity", "--set", "coverages=[sales]", "--format", "html,csv")
    assert "trials" in shown.stderr
    assert "█" in shown.stdout
    assert f'--set "coverages=[sales]" --set {SALES}=9.5 --restate' in shown.stdout
    folder = Path("outputs/bop/oregon-2018-what-if")
    assert "widest ranges of the overall change" in (folder / "bop-oregon-2018.html").read_text(encoding="utf-8")
    assert read_csv(folder / "Q4-2_sensitivity.csv")[0]["overall_pct"] == "2.4"


def test_yearly_cells_are_left_out_a_year_at_a_time():
    config = PackagePolicy().config
    trials = Trials(*find_filing(config))
    steps = [step for step in PLAN.steps(trials.start([]).complete()) if "leaving out" in step.subject]
    assert [step.change for step in steps] == ["2019", "2020", "2021", "2022"]
    tried = trials.start(steps[0].settings).complete().headlines()[-1].cell.figure.value
    path = Path("made-up/bg1.csv")
    write(path, "".join(line for line in path.read_text().splitlines(True) if ",2019," not in line))
    assert tried == pytest.approx(complete(config).headlines()[-1].cell.figure.value)


def test_two_settings_vary_together():
    weights = "year_weights=[0,0,0,0,1],[0,0,0,1,0],[1,1]"
    _, *found = lines("bop", "--set", "coverages=[sales]", "--vary", f"{SALES}=8.5,12", "--vary", weights)
    ratios = {35: 100658225 / 100771852, 47: 85407871 / 86849794}
    expected = [
        half_up(ratio * (trend / 1.085) ** (months / 12)) - 1
        for trend in (1.085, 1.12)
        for months, ratio in ratios.items()
    ]
    assert [float(line["unrounded_pct"]) / 100 for line in found if line["overall_pct"]] == pytest.approx(expected)
    assert found[2]["mark"] == "see note"


def test_a_selected_change_is_said_to_hold_its_group_still():
    shown = cli("bop", "sensitivity", "--set", "selected_change_pct={sales: 3, payroll: }", "--vary", f"{SALES}=12")
    assert "Sales has a selected change" in shown.stdout
    assert "Payroll has" not in shown.stdout


@pytest.mark.parametrize(
    ("review", "key", "target", "column", "expected"),
    [
        ("bop", SALES, "liability=-3", "liability_pct", "-3.0"),
        ("bop", "selected_change_pct.sales", "+2.5%", "overall_pct", "2.5"),
        ("bop", "tables.experience.sales/*.losses", "1.5", "overall_pct", "1.5"),
        ("bop", "dates.effective", "3", "overall_pct", "3.0"),
        ("cpp", "coverages.mc.analysis.variables.top.k", "0.2", "overall_pct", "0.2"),
    ],
)
def test_a_target_is_met_by_the_value_found(review, key, target, column, expected):
    _, line = lines(review, "--vary", key, "--target", target)
    assert rerun(review, line)[column] == expected


def test_a_target_that_rounding_steps_over_gets_the_value_on_each_side():
    _, nearer, other = lines("bop", "--vary", "selected_change_pct.lessors_occupants", "--target", "liability=-3.5")
    assert (float(nearer["liability_pct"]) + 3.5) * (float(other["liability_pct"]) + 3.5) < 0
    assert abs(float(nearer["set"].split("=")[1]) - float(other["set"].split("=")[1])) == pytest.approx(0.01)
    assert nearer["mark"] == "see note"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--target 0", "name the one setting"),
        ("--vary a=1 --vary b=1 --vary c=1", "once, or twice"),
        ("--vary a=1,,2", "no value left empty"),
        ("--vary a=16,000,000,18,000,000", "without thousands separators"),
        ("--vary a --target lots", "should be a change in percent"),
        (f"--vary {SALES} --target total=1", "no headline 'total'"),
        ("--vary development.average --target 1", "is not a number or a date"),
        ("--vary trend.sales.severty_pct --target 1", "Did you mean 'severity_pct'?"),
    ],
)
def test_bad_options(words, message):
    assert message in refusal("bop", "sensitivity", *words.split())


@pytest.mark.parametrize(
    ("words", "message"),
    [("--vary trnd.x=1,2", "Did you mean 'trend'?"), ("--vary wind_hail.step_pct --target 5", "it stays at +2.0%")],
)
def test_trials_that_lead_nowhere(words, message):
    assert message in cli("bop", "sensitivity", *words.split(), status=2).stderr
