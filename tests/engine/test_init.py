import json
import re
from pathlib import Path

import pytest
import yaml
from made_up import Businessowners, PackagePolicy
from support import ROOT, cli, contents, read_csv, refusal, write

import isofile


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_a_new_filing_runs_at_once_and_warns_until_its_tables_change(review):
    cli(review, "init", "mine")
    config = Path(f"configs/{review}/mine.yaml")
    assert config.read_text().count("# ") > 20
    assert not Path(f"inputs/{review}/mine/published").exists()
    table = Path("inputs", review, "mine", "wind-hail.csv" if review == "bop" else "products-differentials.csv")
    assert f"{table.name}," in cli(review, "run", "mine").stderr
    header, first, *others = table.read_text().splitlines()
    write(table, "\n".join([header, f"{first}1", *others]))
    assert f"{table.name} ({len(others)} of {len(others) + 1} rows)" in cli(review, "run", "mine").stderr
    write(table, "\n".join([header, *(f"{line}1" for line in (first, *others))]))
    assert table.name not in cli(review, "check", "mine").stderr


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_init_never_overwrites(review):
    cli(review, "init", "mine")
    before = contents(f"inputs/{review}/mine")
    assert "never overwrites" in refusal(review, "init", "mine")
    Path(f"configs/{review}/mine.yaml").unlink()
    assert "never overwrites" in refusal(review, "init", "mine", "--from", "oregon-2018")
    assert contents(f"inputs/{review}/mine") == before
    assert "cannot name a filing" in refusal(review, "init", "../up")


def test_businessowners_roll_forward():
    assert "experience.csv" in cli("bop", "init", "next", "--from", "oregon-2018").stdout
    inputs, printed = Path("inputs/bop/next"), ROOT / "inputs/bop/oregon-2018/published"
    assert [row["loss_cost"] for row in read_csv(inputs / "present-loss-costs.csv")] == [
        row["revised"] for row in read_csv(printed / "A3_present-and-revised.csv")
    ]
    assert [row["prior"] for row in read_csv(inputs / "prior-factors.csv")] == [
        row["current"] for row in read_csv(printed / "supplement_factors.csv")
    ]
    history = read_csv(inputs / "history.csv")
    assert list(history[0].values()) == ["BP-2018-RLA1", "2019-04-01", "2.0", "2.0", ""]
    assert history[1:] == read_csv(printed / "history_prior-revisions.csv")
    config = yaml.safe_load(Path("configs/bop/next.yaml").read_text())
    assert [str(config["dates"][key]) for key in ("experience_ending", "last_approval", "effective")] == [
        "2018-09-30",
        "2019-04-01",
        "2020-03-01",
    ]
    assert (config["filing"], config["overrides"]) == ("BP-2019-RLA1", [])
    assert "indices.csv: ends at 2018-06-30" in cli("bop", "check", "next", status=2).stderr
    for name in ("experience", "indices", "index-averages", "exposure-increases"):
        path = inputs / f"{name}.csv"
        write(path, re.sub(r"\b(201\d)\b", lambda year: str(int(year[0]) + 1), path.read_text()))
    report = json.loads(cli("diff", "bop/oregon-2018", "bop/next", "--json", status=1).stdout)
    rolled = [
        (each["status"], each["row"])
        for each in report["differences"]
        if each["table"] == "B1-3_sales-experience" and not each["column"]
    ]
    assert rolled == [("removed", "2013-09-30"), ("added", "2018-09-30")]
    assert {"Dates", "Loss trend"} <= {each["step"] for each in report["walk"]}
    assert report["walk"][-1]["overall"] == isofile.run("bop/next").headlines["overall"]


def test_package_policy_roll_forward():
    cli("cpp", "init", "next", "--from", "oregon-2018")
    printed = read_csv(ROOT / "inputs/cpp/oregon-2018/published/02_revised-pmfs.csv")
    expected = [row["capped_pmf"] for row in printed if row["top"] != "statewide" and row["side"] != "both"]
    table = isofile.run("cpp/next")["02_revised-pmfs"]
    assert list(table[(table.top != "statewide") & (table.side != "both")].current_ipmf) == list(map(float, expected))
    latest = read_csv("inputs/cpp/next/history.csv")[0]
    assert (latest["effective"], latest["filed_pct"]) == ("2019-05-01", "-0.1")


def test_a_config_in_any_style_rolls_forward():
    cli("bop", "init", "next", "--from", Businessowners().config)
    assert "effective: 2026-07-01" in Path("configs/bop/next.yaml").read_text()
    assert "year_ending 2024-06-30" in cli("bop", "check", "next", status=2).stderr
    cli("cpp", "init", "next", "--from", PackagePolicy().config)
    assert list(isofile.run("cpp/next")["history_prior-revisions"].filing) == ["MU-2024"]


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_a_copy_is_exact(review):
    cli(review, "init", "mine", "--copy", "oregon-2018")
    assert contents(f"inputs/{review}/mine/published") == contents(ROOT / "inputs" / review / "oregon-2018/published")
    assert not cli(review, "run", "mine").stderr
    assert {name: each for name, each in contents(f"outputs/{review}/mine").items() if name.endswith(".csv")} == {
        name: each
        for name, each in contents(ROOT / "outputs" / review / "oregon-2018").items()
        if name.endswith(".csv")
    }


def test_a_copy_takes_in_a_table_from_outside_its_folder(bop):
    Path(bop.inputs / "wind-hail.csv").rename("elsewhere.csv")
    bop.set("wind-hail.csv", "../../../elsewhere.csv")
    cli("bop", "init", "mine", "--copy", "copy")
    Path("elsewhere.csv").unlink()
    assert isofile.run("bop/mine").headlines["overall"] == 2.0


def test_code_tables_of_the_same_name_stay_apart_when_rolled_forward():
    cli("bop", "init", "mine", "--records")
    config = Path("configs/bop/mine.yaml")
    for kind in ("premiums", "losses"):
        write(f"inputs/bop/mine/{kind}/codes.csv", f"code,territory\n001,001\n002,002\n003,003\n{kind},001\n")
        mapped = f"  {kind}:\n    file: synthetic-{kind}.csv\n    code_tables: {{territory: {kind}/codes.csv}}"
        write(config, config.read_text().replace(f"  {kind}: synthetic-{kind}.csv", mapped))
    cli("bop", "init", "next", "--from", "mine")
    records = yaml.safe_load(Path("configs/bop/next.yaml").read_text())["records"]
    for kind in ("premiums", "losses"):
        assert kind in Path("inputs/bop/next", records[kind]["code_tables"]["territory"]).read_text()
