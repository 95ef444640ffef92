"""The walk between two years, for one fully credible group, where each step is a weighted average."""

import json

import numpy as np
import pytest
from support import cli, read_csv, replace, write

WEIGHTS = [0.10, 0.15, 0.20, 0.25, 0.30]


def test_the_rate_change_the_dropped_year_and_the_new_year_are_separate_steps(bop):
    bop.set("[buildings, contents, lessors, occupants, sales, payroll]", "[sales]")
    cli("bop", "init", "next", "--from", "copy", "--restate")
    path = bop.inputs.with_name("next") / "experience.csv"
    write(path, path.read_text() + "sales,2018-09-30,110000000,132000000,,,,\n")
    replace("configs/bop/next.yaml", "severity_pct: 8.5", "severity_pct: 8.6")
    old, new = (
        [int(row["losses"]) / int(row["loss_costs"]) for row in read_csv(file) if row["group"] == "sales"]
        for file in (bop.inputs / "experience.csv", path)
    )
    expected = {
        "Last year's rate change": np.average(old, weights=WEIGHTS) / 1.024,
        "Older years, trended and developed": np.average([old[0] / 1.024, *new[:4]], weights=WEIGHTS),
        "Dropped year": np.average(new[:4], weights=WEIGHTS[1:]),
        "New year": np.average(new, weights=WEIGHTS),
    }
    report = json.loads(cli("diff", bop.config, "bop/next", "--json", status=1).stdout)
    reached = {line["step"]: 1 + line["overall"] / 100 for line in report["walk"][:4]}
    assert reached == pytest.approx(expected, abs=0.0011)
    assert [line["effect"] for line in report["walk"] if line["step"] == "Other experience"] == [0]
    (overall,) = [line for line in report["differences"] if line["table"] == "overall"]
    assert sum(line["effect"] for line in report["walk"]) == pytest.approx(overall["change"])
