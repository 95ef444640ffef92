"""A filing with ten times the territories and classes. Start-up is left out, since it would hide any growth."""

import random
import tracemalloc
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from timing import line, median_seconds, require

import isofile

TOPS = ["10", *map(str, range(31, 39))]
_CPP = f"""
review: cpp
state: Synthetic
filing: S
inputs: .
types_of_policy: {{{", ".join(f"{top}: {{name: P{top}}}" for top in TOPS[1:])}}}
tables: {{implicit_pmfs: implicit.csv, current_pmfs: current.csv}}
coverages:
  olt:
    name: OL&T
    side: liability
    analysis:
      fit: bailey
      credibility: occurrences
      variables: {{top: {{k: 18000}}, class_group: {{k: 18000}}, territory: {{k: 18000}}}}
      cells: cells.csv
"""
_BOP = """
review: bop
state: Synthetic
filing: S
inputs: .
coverages: [lessors, occupants]
dates: {experience_ending: 2017-09-30, last_approval: 2018-03-01, effective: 2019-03-01}
year_weights: [1]
trend: {lessors_occupants: {severity_pct: 2}}
exposure_trend_pct: {contents: 2}
swing_caps: {lessors_occupants: {max_increase_pct: 5, max_decrease_pct: 5}}
tables:
  present_loss_costs: cells.csv
  latest_loss_costs: cells.csv
  cells: cells.csv
  experience: all.csv
  credibility: all.csv
"""


def _write(folder: Path, files: dict[str, list[str]]) -> Path:
    folder.mkdir()
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines))
    return folder / "filing.yaml"


def _cpp(folder: Path, scale: int) -> Path:
    """Every cell has the same ratio but for its type of policy, so the fit must find those factors."""
    cells = [
        f"{top},{group},{territory},{1000 + 7 * group},9000,{1 + TOPS.index(top) / 100},3"
        for top, group, territory in product(TOPS, range(12 * scale), range(3 * scale))
    ]
    files = {
        "filing.yaml": [_CPP],
        "cells.csv": [
            "top,class_group,territory,latest_loss_costs,five_year_loss_costs,experience_ratio,occurrences",
            *cells,
        ],
        "implicit.csv": ["top,coverage,loss_costs,current_ipmf", *(f"{top},olt,1000000,0.9" for top in TOPS[1:])],
        "current.csv": ["top,liability", *(f"{top},0.9" for top in TOPS[1:])],
    }
    return _write(folder, files)


def _bop(folder: Path, scale: int) -> Path:
    draw = random.Random(scale).uniform
    cells = [
        f"{coverage},T{territory},1.000,100000,{draw(5e4, 15e4):.0f},20000"
        for coverage, territory in product(("lessors", "occupants"), range(20 * scale))
    ]
    amount = 100_000 * len(cells)
    files = {
        "filing.yaml": [_BOP],
        "cells.csv": ["coverage,territory,loss_cost,loss_costs,losses,earned_risks", *cells],
        "all.csv": [
            "group,year_ending,loss_costs,losses,severity_factor,risks_per_occurrence,earned_risks",
            f"lessors_occupants,2017-09-30,{amount},{amount},3,80,1000000",
        ],
    }
    return _write(folder, files)


def _cost(config: Path) -> tuple[float, float, int]:
    """Seconds, peak bytes and rows of cells."""
    seconds = median_seconds(lambda: isofile.run(config).write(config.parent / "out"), 5)
    tracemalloc.start()
    result = isofile.run(config)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    if "B_olt-relativities" in result:
        fitted = result["B_olt-relativities"].formula_relativity
        require(abs(fitted[8] / fitted[0] - 1.08) < 0.002, "the fitted relativities")
    else:
        require(result.headlines["overall"] == 0, "the statewide change after the build-back")
    return seconds, peak, (config.parent / "cells.csv").read_text().count("\n")


def ten_times(scratch: Path) -> Iterator[str]:
    cases = (
        ("bop, from 20 to 200 territories", _bop, 1),
        ("bop, from 200 to 2,000 territories", _bop, 10),
        ("cpp, ten times the territories and classes", _cpp, 1),
    )
    for case, (name, make, start) in enumerate(cases):
        small, large = (_cost(make(scratch / f"scaling-{case}-x{scale}", scale)) for scale in (start, 10 * start))
        time, memory, rows = (big / little for big, little in zip(large, small, strict=True))
        measured = f"{large[0]:.2f} s against {small[0]:.2f} s; memory {memory:.1f}×"
        yield line(name, measured, time, f"at most {rows:.0f}×, as its tables", max(time, memory) <= rows)
