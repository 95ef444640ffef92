"""A synthetic package policy filing, with its own types of policy, classes and constants, and its circular."""

import random
from itertools import product

from circulars.printing import HISTORY_COLUMNS, STATE, Synthetic, figures, line

TOPS = {"41": "Farm", "42": "Garage", "45": "Marina"}
ASSIGNMENTS = {"41": "Farms & Ranches", "42": "Garage", "45": "Marinas"}
CLASSES = {"02": "BARNS AND SHEDS", "05": "DOCKS - LOW", "11": "MISC. YARDS"}
MONOLINE = "20"
LABELS = {
    "bg1": "BASIC GRP I",
    "bg2": "BASIC GRP II",
    "scl": "SP CAUSE/LOSS",
    "crime": "*CRIME",
    "inland_marine": "*INL. MAR.",
    "olt": "OL&T",
    "mc": "M&C",
    "local_products": "LOCAL PRODUCT",
    "products": "*MULTI PRODUCT",
    "total": "TOTAL",
}
ANALYSES = {
    "bg1": ("BASIC GROUP I", "03", "05", {"top": 70_000_000, "rating_group": 30_000_000, "territory": 45_000_000}),
    "scl": ("SPECIAL CAUSES OF LOSS", "04", "06", {"top": 25_000_000, "category": 9_000_000}),
    "inland_marine": ("COMMERCIAL INLAND MARINE", "08", "09", {"top": None, "rating_group": None}),
    "olt": ("OWNERS, LANDLORDS AND TENANTS", "10", "12", {"top": 16_000, "class_group": 16_000}),
    "mc": ("MANUFACTURERS AND CONTRACTORS", "11", "13", {"top": 17_000, "class_group": 17_000}),
    "local_products": (
        "LOCAL PRODUCTS/COMPLETED OPERATIONS",
        "16",
        "18",
        {"top": 12_000, "class_group": 12_000, "state": 4_500},
    ),
    "products": ("PRODUCTS", "14", "15", {"top": 21_000, "class_group": 21_000}),
}
NOTES = """EXPLANATORY NOTES
For Basic Group I, K is $45,000,000 for territory, $30,000,000 for rating group and $70,000,000 for type of policy.
For Special Causes of Loss, K is $9,000,000. Take $\\sqrt{P/16,000}$ for Owners, Landlords and Tenants,
$\\sqrt{P/17,000}$ for Manufacturers and $\\sqrt{P/21,000}$ for Products. Local ones take $\\sqrt{P/12,000}$ for type of
policy and class group, and $\\sqrt{P/4,500}$ for state. A factor has an upper cap of 0.98, and an implicit one has
a minimum value of 0.55 and a maximum value of 1.45."""


def _filing(draw):
    def ratio(low=0.8, high=1.2):
        return f"{draw(low, high):.3f}"

    def cells(key, variable, tops):
        columns = {"bg1": ["weighted_experience_ratio"], "scl": [], "inland_marine": []}.get(key, ["occurrences"])
        rows = [
            (
                top,
                code,
                name,
                round(draw(1e5, 9e5)),
                round(draw(2e6, 4e6)),
                ratio(),
                *(round(draw(50, 900)) if each == "occurrences" else ratio() for each in columns),
            )
            for top, (code, name) in product(tops, CLASSES.items())
        ]
        return ",".join(
            ["top", variable, "name,latest_loss_costs,five_year_loss_costs,experience_ratio", *columns]
        ), rows

    tops = [MONOLINE, *TOPS]
    coverages = {
        key: {
            "name": key,
            "side": "property" if at < 5 else "liability",
            "multistate": "*" in label,
            "loss_costs_from_cells": at < 3,
        }
        for at, (key, label) in enumerate(list(LABELS.items())[:-1])
    }
    tables = {
        "implicit": (
            "top,coverage,loss_costs,current_ipmf",
            [
                (
                    top,
                    key,
                    "" if each["loss_costs_from_cells"] else round(draw(1e5, 9e5)),
                    "0.880" if each["multistate"] else ratio(0.8, 1),
                )
                for top, (key, each) in product(TOPS, coverages.items())
            ],
        ),
        "current": ("top,property,liability,combined", [(top, 0.91, 0.87, 0.89) for top in TOPS]),
        "history": (HISTORY_COLUMNS, [("ML-28-RLA1", "2029-06-01", 1.2, 1.1, 1.1)]),
        "bg2": (
            "top,latest_loss_costs,experience_ratio,credibility",
            [*((top, round(draw(1e5, 9e5)), ratio(), ratio(0.05, 0.2)) for top in tops), ("multiline", "", "", 0.345)],
        ),
        "states": (
            "rank,state,formula_relativity,credibility",
            [(1, "", 1.254, 0.412), (2, STATE, 0.987, ""), (3, "", 0.801, 0.333)],
        ),
        "own": cells("local_products", "class_group", tops),
        "differentials": ("top,differential", [(top, ratio(0.95, 1.05)) for top in TOPS]),
    }
    coverages["bg2"]["analysis"] = {
        "fit": "one-way",
        "credibility": "loss-costs",
        "variables": {"top": {"k": 35_000_000}},
        "cells": "bg2.csv",
        "table_numbers": {"relativities": "07"},
    }
    for key, (_, relativities, experience, constants) in ANALYSES.items():
        variable, own = list(constants)[1], [MONOLINE, "multiline"] if key == "inland_marine" else tops
        is_property = coverages[key]["side"] == "property"
        tables[key] = cells(key, variable, own)
        analysis = coverages[key]["analysis"] = {
            "fit": "least-squares" if is_property else "bailey",
            "scaled": is_property,
            "credibility": "loss-costs" if is_property else "occurrences",
            "rounded_mean": key in ("scl", "inland_marine"),
            "variables": {name: {"k": k} for name, k in constants.items()},
            "cells": f"{key}.csv",
            "table_numbers": {"relativities": relativities, "experience": experience},
        }
        if key in ("bg1", "inland_marine", "local_products"):
            levels = [*product(["top"], own), *product([variable], CLASSES)]
            places = [("territory", "Port City", 1.125, 0.105), ("territory", "Rest of State", 0.975, 0.405)]
            tables[f"{key}-carried"] = (
                "variable,level,formula_relativity,credibility",
                [*((*each, ratio(0.9, 1.1), "") for each in levels), *(places if key == "bg1" else ())],
            )
            analysis["carried"] = f"{key}-carried.csv"
    coverages["bg1"]["analysis"]["variables"]["territory"]["balancing_factor"] = 1.0042
    coverages["inland_marine"]["analysis"] |= {"credibility": "none", "pooled": True}
    coverages["products"]["analysis"]["differentials"] = "differentials.csv"
    local = coverages["local_products"]["analysis"]
    local |= {"carried_states": "states.csv", "state_cells": "own.csv"}
    local["variables"]["state"]["balancing_factor"] = 0.9961
    local["table_numbers"] |= {"states": "16C", "state_experience": "17"}
    config = {
        "state": STATE,
        "filing": "ML-2031-RLA1",
        "takes_effect": "2032-06-01",
        "monoline": MONOLINE,
        "types_of_policy": {top: {"name": name, "assignment": ASSIGNMENTS[top]} for top, name in TOPS.items()},
        "caps": {"pmf": 0.98, "implicit_min": 0.55, "implicit_max": 1.45},
        "statewide_current_pmf": {"property": 0.912, "liability": 0.871},
        "manual": {"division_two": 0.85, "other_divisions": 0.95},
        "tables": {"implicit_pmfs": "implicit.csv", "current_pmfs": "current.csv", "history": "history.csv"},
        "coverages": coverages,
    }
    return config, tables


def package(top):
    return f"{TOPS[top].upper()} ({top})" if top in TOPS else top.upper()


class PackagePolicy(Synthetic):
    review, title = "cpp", "COMMERCIAL PACKAGE POLICY"

    def __init__(self, folder, seed=5):
        super().__init__(folder, *_filing(random.Random(seed).uniform))
        self.page("cover", "LI-ML-2031-012", "ML-2031-RLA1", "For synthetic policies written on or after June 1, 2032.")
        self.prior_revisions()
        self._pmfs()
        self._one_way()
        for key, (title, relativities, experience, _) in ANALYSES.items():
            self._relativities(key, title, relativities)
            self._experience(f"MULTISTATE {title}" if key == "local_products" else title, experience)
        states = [line(row["state"], *figures(row, 2)) for row in self.rows("16C_*")]
        self.page("16C", f"MULTISTATE {ANALYSES['local_products'][0]}", line("STATE", "BAILEY", "Z"), *states)
        self._experience(ANALYSES["local_products"][0], "17")
        self.page("notes", NOTES)
        rows = [
            line(row["assignment"], *(each.removeprefix("0") for each in figures(row, 2)))
            for row in self.rows("manual_*")
        ]
        self.page("manual", "COMMERCIAL LINES MANUAL", "DIVISION NINE – MULTIPLE LINE", f"{STATE.upper()} (77)", *rows)

    def _pmfs(self):
        rows = [line(package(row["top"]), *figures(row)) for row in self.rows("01_*") if "_" not in row["top"]]
        self.page("1", "SUMMARY OF THIS REVIEW", *rows)
        lines = []
        for top in (*TOPS, "statewide"):
            lines.append(line(f"{package(top)} *****", "(1)", "(2)", "(3)", "(4)", "(5)"))
            for row in self.rows("02_revised*", top=top):
                lines.append(
                    line("PROP. & LIAB. TOTAL" if row["side"] == "both" else LABELS[row["coverage"]], *figures(row, 3))
                )
        combined = [line(package(row["top"]), *figures(row)) for row in self.rows("02_combined*")]
        self.page("2", "CALCULATION OF REVISED FACTORS", *lines, "COMBINED PMFs", *combined)

    def _one_way(self):
        labels = {MONOLINE: "MONOLINE", "multiline_total": ""} | {
            top: f"{top} {name.upper()}" for top, name in TOPS.items()
        }
        rows = [line(labels.get(row["top"], row["top"].upper()), *figures(row)) for row in self.rows("07_*")]
        self.page("7", "BASIC GROUP II RELATIVITY ANALYSIS", *rows, "C - P/(P+K), ON LOSS COSTS AND K = 35,000,000")

    def _relativities(self, key, title, number):
        lines, variable = [], None
        for row in self.rows(f"{number}_*-relativities"):
            if row["variable"] != variable:
                variable = row["variable"]
                lines.append(variable.replace("_", " ").upper())
            cells = figures(row, 2)[:-1] if key == "inland_marine" else figures(row, 2)
            lines.append(line(row["level"].replace("multiline", "3X & 7X"), *cells))
        if key == "products":
            lines += [f"TOP {row['top']}: {row['differential']}" for row in self.rows("14_*-differentials")]
        self.page(number.lstrip("0"), title, "IPMF" if key == "inland_marine" else "FORMULA RELATIVITY", *lines)

    def _experience(self, title, number):
        labels = {MONOLINE: f"{MONOLINE} MONOLINE", "multiline": "MULTILINE", "all": "TOTAL ALL TOPS"}
        lines, top = [], None
        for row in self.rows(f"{number}_*-experience"):
            first = (
                "" if row["top"] == top else labels.get(row["top"]) or f"{row['top']} MULT {TOPS[row['top']].upper()}"
            )
            top, level = list(row.values())[:2]
            label = "TOTAL*" if level == "total" else level if number == "09" else f"{level} {row['name']}"
            lines.append(line(first, label, *figures(row, 2)))
        self.page(number.lstrip("0"), title, "SUMMARY OF EXPERIENCE", *lines)
