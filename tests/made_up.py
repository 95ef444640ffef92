"""Two synthetic filings, which exercise what Oregon's tables do not."""

import random
from itertools import product

from support import write, write_rows

TERRITORIES = ["001", "002", "010", "North", "=West"]
WEIGHTS = [0.2, 0.3, 0.5]


class Businessowners:
    """Five territories, three years, cell data and swing caps."""

    def __init__(self, ending="06-30", caps="{property: {max_increase_pct: 25, max_decrease_pct: 2}}"):
        draw = random.Random(7).uniform
        keys = list(product(["buildings", "contents"], TERRITORIES))
        self.present = {key: round(draw(0.4, 2), 3) for key in keys}
        self.latest = {key: round(draw(2e5, 9e5)) for key in keys}
        self.cells = {
            key: (
                3 * self.latest[key] + round(draw(0, 2e5)),
                round(self.latest[key] * draw(2, 5)),
                round(draw(5e3, 4e4)),
            )
            for key in keys
        }
        loss_costs, losses, self.risks = map(sum, zip(*self.cells.values(), strict=True))
        last = sum(self.latest.values())
        self.years = [
            ((loss_costs - last) / 2, losses * 0.3),
            ((loss_costs - last) / 2, losses * 0.34),
            (last, losses * 0.36),
        ]
        quarters = [f"{year}-{end}" for year in range(2019, 2025) for end in ("03-31", "06-30", "09-30", "12-31")]
        self.index = {quarter: round(100 * 1.01**at, 1) for at, quarter in enumerate(quarters)}
        tables = {
            "present_loss_costs": (
                "coverage,territory,loss_cost",
                [(*key, each) for key, each in self.present.items()],
            ),
            "latest_loss_costs": ("coverage,territory,loss_costs", [(*key, each) for key, each in self.latest.items()]),
            "cells": (
                "coverage,territory,loss_costs,losses,earned_risks",
                [(*key, *each) for key, each in self.cells.items()],
            ),
            "experience": (
                "group,year_ending,loss_costs,losses",
                [("property", f"{2021 + at}-{ending}", round(a), round(b)) for at, (a, b) in enumerate(self.years)],
            ),
            "losses_by_type": (
                "coverage,loss_type,losses",
                [(*key, 1000) for key in product(["buildings", "contents"], ["fire", "ec", "aop", "burglary"])],
            ),
            "credibility": (
                "group,severity_factor,risks_per_occurrence,earned_risks",
                [("property", 5, 40, self.risks)],
            ),
            "indices": (
                "quarter_ending,buildings,contents",
                [(quarter, each, each) for quarter, each in self.index.items()],
            ),
            "exposure_increases": ("year,buildings_pct,contents_pct", [(year, 4, 2) for year in range(2021, 2024)]),
            "wind_hail": ("coverage,wind_hail_losses", [("buildings", 2_000_000), ("contents", 100)]),
        }
        for name, (header, rows) in tables.items():
            write_rows(f"made-up/{name}.csv", header, rows)
        series = [f"{kind}_{each}" for kind in ("fire", "ec", "aop") for each in ("buildings", "contents")]
        self.config = write(
            "made-up/bop.yaml",
            f"""
review: bop
state: Made Up
filing: MU-2024
synthetic: true
inputs: .
coverages: [buildings, contents]
dates: {{experience_ending: 2023-{ending}, last_approval: 2024-01-01, effective: 2025-07-01}}
year_weights: {WEIGHTS}
trend: {{{", ".join(f"{each}: {{severity_pct: 5}}" for each in [*series, "burglary"])}}}
exposure_trend_pct: {{buildings: 3, contents: 3}}
wind_hail: {{limits: {{contents: {{min_pct: 5, max_pct: 50}}}}}}
swing_caps: {caps}
tables: {{{", ".join(f"{name}: {name}.csv" for name in tables)}}}
""",
        )


TOPS, CLASSES, PLACES = ["10", "31", "32", "36"], ["01", "02", "03", "04"], ["East", "West"]
STATES = ["Elsewhere", "Made Up", "Yonder"]


class PackagePolicy:
    """Every analysis is fitted from its cells, and one type of policy passes the upper limit for OL&T."""

    def __init__(self):
        draw = random.Random(11).uniform
        level = {"10": 1.0, "31": 0.9, "32": 1.1, "36": 0.95, "multiline": 1.1}

        def cells(*variables):
            return {
                key: (
                    round(draw(1e5, 9e5)),
                    round(draw(2e6, 4e6)),
                    round(level[key[0]] * draw(0.7, 1.3), 3),
                    round(draw(50, 400)),
                )
                for key in product(*variables)
            }

        self.yearly = {}
        for key in product(TOPS, CLASSES, PLACES):
            mean = level[key[0]] * draw(0.5, 1.5)
            for year in range(2019, 2024):
                volume = round(draw(1e5, 5e5))
                self.yearly[*key, year] = (volume, round(volume * mean * draw(0.6, 1.4)))
        self.olt, self.local = cells(TOPS, CLASSES, PLACES), cells(TOPS, CLASSES, STATES)
        self.marine = cells(["10", "multiline"], CLASSES)
        self.bg2 = {top: (round(draw(1e5, 9e5)), round(draw(0.6, 1.5), 3), round(draw(3e6, 9e6))) for top in TOPS}
        self.current = dict.fromkeys(product(TOPS[1:], ["bg1", "bg2", "marine", "olt", "local"]), 0.85) | {
            ("32", "olt"): 1.45
        }
        columns = "latest_loss_costs,five_year_loss_costs,experience_ratio,occurrences"
        for name, header, table in (
            ("bg1", "top,rating_group,territory,year,loss_costs,losses", self.yearly),
            ("olt", f"top,class_group,territory,{columns}", self.olt),
            ("local", f"top,class_group,state,{columns}", self.local),
            ("marine", f"top,rating_group,{columns}", self.marine),
        ):
            write_rows(f"made-up/{name}.csv", header, [(*key, *each) for key, each in table.items()])
        write_rows(
            "made-up/bg2.csv",
            "top,latest_loss_costs,experience_ratio,ten_year_loss_costs",
            [(top, *each) for top, each in self.bg2.items()],
        )
        implicit = [(*key, "" if key[1].startswith("bg") else 500_000, each) for key, each in self.current.items()]
        write_rows("made-up/implicit.csv", "top,coverage,loss_costs,current_ipmf", implicit)
        write_rows(
            "made-up/current.csv",
            "top,property,liability",
            [(top, 0.85, 1.0 if top == "32" else 0.9) for top in TOPS[1:]],
        )
        self.config = write("made-up/cpp.yaml", _PACKAGE_CONFIG)


_PACKAGE_CONFIG = """
review: cpp
state: Made Up
filing: MU-2024
synthetic: true
inputs: .
types_of_policy: {31: {name: "=1+1"}, 32: {name: "<b>[bold]$x$"}, 36: {name: Services}}
tables: {implicit_pmfs: implicit.csv, current_pmfs: current.csv}
coverages:
  bg1:
    name: Basic Group I
    side: property
    loss_costs_from_cells: true
    analysis:
      fit: least-squares
      scaled: true
      credibility: loss-costs
      variables: {top: {k: 10000000}, rating_group: {k: 4000000}, territory: {k: 5500000}}
      yearly_cells: bg1.csv
      cell_credibility: {groups: {monoline: [10], premises: [31, 32], operations: [36]}}
  bg2:
    name: Basic Group II
    side: property
    loss_costs_from_cells: true
    analysis: {fit: one-way, credibility: loss-costs, variables: {top: {k: 45000000}}, cells: bg2.csv}
  marine:
    name: Inland marine
    side: property
    multistate: true
    analysis:
      fit: least-squares
      scaled: true
      credibility: none
      pooled: true
      variables: {top: , rating_group: }
      cells: marine.csv
  olt:
    name: OL&T
    side: liability
    analysis:
      fit: bailey
      credibility: occurrences
      variables: {top: {k: 3000}, class_group: {k: 3000}, territory: {k: 3000}}
      cells: olt.csv
  local:
    name: Local products
    side: liability
    analysis:
      fit: bailey
      credibility: occurrences
      variables: {top: {k: 15000}, class_group: {k: 15000}, state: {k: 5500}}
      cells: local.csv
"""
