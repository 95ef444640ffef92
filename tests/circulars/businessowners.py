"""The circular of the synthetic Businessowners filing."""

import random

from circulars.businessowners_filing import (
    GROUPS,
    KINDS,
    LIABILITY,
    PROPERTY,
    SERIES,
    TERRITORIES,
    YEARS,
    config_of,
    tables_of,
)
from circulars.printing import Synthetic, dressed, figures, line

NAMES = KINDS | {
    "buildings": "Buildings",
    "contents": "Business Pers. Prop.",
    "property": "All Property",
    "lessors_occupants": "Lessors/Occupants",
    "total": "Total",
}


def name(key):
    return NAMES.get(key, key.title())


class Businessowners(Synthetic):
    review, title = "bop", "BUSINESSOWNERS"

    def __init__(self, folder, territories=TERRITORIES, seed=3, edit=lambda config, tables: None):
        draw = random.Random(seed).uniform
        config, tables = config_of(draw), tables_of(draw, territories)
        edit(config, tables)
        super().__init__(folder, config | {"tables": {name: f"{name}.csv" for name in tables}}, tables)
        self.territories = territories
        self.page(
            "cover",
            "LI-BP-2031-140",
            "FILING BP-2031-RLA2",
            "For synthetic policies written on or after February 1, 2032.",
        )
        self.prior_revisions()
        for section in (
            self._changes,
            self._indications,
            self._trends,
            self._cost_factors,
            self._development,
            self._supporting,
            self._manual,
            self._supplement,
        ):
            section()

    def _changes(self):
        labels = {"property": "Property Total", "liability": "Liability Total", "total": "GRAND TOTAL"}
        rows = [line(labels.get(row["coverage"]) or name(row["coverage"]), *figures(row)) for row in self.rows("A1_*")]
        self.page("A1", "LOSS COST LEVEL CHANGE SUMMARY", line("", "Loss Costs", "Indicated", "Filed"), *rows)
        for number in ("A2-1", "A2-2", "A2-3"):
            lines, coverage = [], None
            for row in self.rows(f"{number}_*"):
                if row["coverage"] != coverage:
                    lines += [name(coverage := row["coverage"]), line("Territory", "Loss Costs", "Changes")]
                lines.append(line(row["territory"].replace("total", "Statewide Total"), *figures(row, 2)))
            note = ["# Changes are capped at +12% and -8%."] if number == "A2-1" else []
            self.page(number, "LOSS COST LEVEL CHANGES", *lines, *note)
        lines, costs = [], {(row["coverage"], row["territory"]): row for row in self.rows("A3_present*")}
        for pair in (PROPERTY, LIABILITY, ("sales", "payroll")):
            lines.append(line(*["Territory", *map(name, pair)] * 2))
            for each in self.territories:
                rows = [costs.get((one, each), {}) for one in pair]
                sides = ([each, *(row.get(column, "N/A") for row in rows)] for column in ("present", "revised"))
                lines.append(line(*(cell for side in sides for cell in side)))
        self.page("A3", "PRESENT AND REVISED LOSS COSTS", *lines)

    def _indications(self):
        for at, group in enumerate(GROUPS, 1):
            years = [line(*figures(row, 0)) for row in self.rows(f"B1-{at}_*-experience")]
            lines = [
                line(f"({number}) {row['line'].replace('_', ' ').title()}", "=", dressed(row["value"], row["line"]))
                for number, row in enumerate(self.rows(f"B1-{at}_*-indication"), 4)
            ]
            title = f"CALCULATION OF STATEWIDE CHANGE - {name(group).upper()}"
            self.page(f"B1-{at}", title, *years, *lines, "Trend runs to an assumed effective date of 1/1/2032.")
        self.page(
            "notes to B1",
            "EXPLANATORY NOTES TO TABLE B1",
            "Years are averaged using weights of .10, .20, .30 and .40, oldest first.",
        )
        for at, side in enumerate(("PROPERTY", "LIABILITY"), 1):
            rows = [line(name(row["level"]), *figures(row, 2)) for row in self.rows(f"B2-{at}_*-changes")]
            self.page(f"B2-{at}", f"CALCULATION OF RELATIVE CHANGES - {side}", *rows)
        *kinds, total = self.rows("B3_property*")
        whole, *liability = self.rows("B3_expected*")
        self.page(
            "B3",
            "CALCULATION OF EXPECTED EXPERIENCE RATIOS",
            "LOSS TREND",
            *(line(name(row["loss_type"]), *figures(row)) for row in kinds),
            line("", *figures(total), whole["loss_trend"]),
            *(line(name(row["coverage"]), row["loss_trend"]) for row in liability),
            "PREMIUM TREND",
            line(
                "",
                dressed(total["buildings_losses"]),
                "1.031",
                dressed(total["contents_losses"]),
                "1.024",
                whole["premium_trend"],
            ),
            *(line(name(row["coverage"]), row["premium_trend"]) for row in liability),
            "ANNUAL NET TRENDS",
            *(line(name(row["coverage"]), *figures(row, 3)) for row in (whole, *liability)),
            "(a) Compounded since the last approval, 7/1/2030.",
        )

    def _trends(self):
        labels = {"loss_projection_factor": "Loss Projection Factor", "loss_trend_adjustment_pct": "Annual Adjustments"}
        for at, kind in enumerate(list(KINDS.values())[:3], 1):
            rows = [
                line(
                    labels.get(row["line"]) or dressed(row["line"]),
                    *(dressed(row[each], row["line"]) for each in PROPERTY),
                )
                for row in self.rows(f"C{at}-1_*")
            ]
            self.page(f"C{at}-1", f"SUMMARY OF {kind.upper()} LOSS TREND", *rows)
        for number, series in SERIES.items():
            lines = [line(*figures(row, 0)) for row in self.rows(f"{number}_*-history")]
            for basis in ("total", "normal"):
                lines.append(f"{basis.title()} Losses")
                for row in self.rows(f"{number}_*-fits", basis=basis):
                    lines.append(line(f"Observed change ({row['years']} years)", "=", *figures(row, 2)))
            lines.append(line("Selected change", "=", *figures(self.row(f"{number}_*-fits", basis="selected"), 2)))
            title = " ".join(KINDS.get(word, word) for word in series.split("_")).upper()
            self.page(number, title, "SEVERITY AND FREQUENCY TREND", *lines, "* in 1,000's")
        for number, kind in (("C2-4", "ec"), ("C3-4", "aop")):
            years = [line(*figures(row, 0)) for row in self.rows(f"{number}_*-history")]
            lines = [
                line(f"({at}) {row['line'].replace('_', ' ').upper()}", row["value"])
                for at, row in enumerate(self.rows(f"{number}_*-multiplier"), 7)
            ]
            self.page(number, f"{KINDS[kind].upper()} EXCESS MULTIPLIER", *years, *lines)

    def _cost_factors(self):
        latest, change, projection = self.rows("C4_loss*")
        self.page(
            "C4",
            "DEVELOPMENT OF CURRENT COST FACTORS",
            *(line(*figures(row, 0)) for row in self.rows("C4_quarterly*")),
            *(
                line(
                    *figures(row, 0)[:3],
                    *(f"{latest[each]}/{row[each + '_average']}= {row[each + '_ccf']}" for each in PROPERTY),
                )
                for row in self.rows("C4_current*")
            ),
            "* The index for contents is a 60% / 40% weighted mean. In the fit, 8 points are used.",
            line("Annual Rate of Change", *(dressed(change[each], "change_pct") for each in PROPERTY)),
            line("Loss Projection Factor", *figures(projection)),
            "** The average accident falls 11 months after the assumed date.",
        )
        lines = [line(*figures(row, 0)) for row in self.rows("C5_cost*")]
        for number, row in zip(("3", "4a", "4b", "4c", "5a", "5b", "5c"), self.rows("C5_external*"), strict=True):
            lines.append(line(f"({number})", row["line"].replace("_", " ").title(), *figures(row)))
        for coverage in PROPERTY:
            rows = self.rows("C5_loss*", coverage=coverage)
            lines += [coverage.upper(), *(line(name(row["loss_type"]), *figures(row, 2)) for row in rows)]
        self.page(
            "C5", "DEVELOPMENT OF LOSS TREND ADJUSTMENT", *lines, "(c) It gives 75% weight to the selected trend."
        )

    def _development(self):
        self.page(
            "notes to C8",
            "EXPLANATORY NOTES TO TABLE C8",
            "Here L is the 4-year total, and growth after 66 months is assumed to be 1.004. K is:",
            line("18 to 30 Months", "30 to 42 Months"),
            line("$ 3,000,000", "$ 40,000,000"),
        )
        links = {row["year"]: figures(row) for row in self.rows("C8-1_*-links")}
        slipped = {
            "state_average": "(A) Statewide",
            "multistate_average": "(B) Multistate",
            "credibility": "(1) Average Best 3 of 5",
            "weighted_average": "(2) Credibility",
        }
        self.page(
            "C8-1",
            "LOSS DEVELOPMENT - LESSORS/OCCUPANTS",
            line("YEAR", "18 MONTHS", "30 MONTHS", "42 MONTHS", "30:18", "42:30"),
            *(line(*figures(row, 0), *links.get(row["year"], ())) for row in self.rows("C8-1_*-triangle")),
            *(line(label, *links[key]) for key, label in slipped.items()),
            "(3) Credibility Weighted Average",
            *(line(f"{row['age']} to Ultimate", *figures(row)) for row in self.rows("C8-1_*-factors")),
        )
        for at, group in enumerate(list(GROUPS)[1:], 2):
            factors = self.rows(f"C8-{at}_*-factors")
            self.page(
                f"C8-{at}",
                f"MULTISTATE LOSS DEVELOPMENT - {name(group).upper()}",
                line("YEAR", *(f"{age} MONTHS" for age in range(18, 67, 12))),
                *(line(*figures(row, 0)) for row in self.rows(f"C8-{at}_*-triangle")),
                "LINK RATIOS",
                *(
                    line(row["year"].replace("average", "BEST 3 OF 5"), *figures(row))
                    for row in self.rows(f"C8-{at}_*-links")
                ),
                line("FACTORS", *(f"{row['age']} to Ult." for row in factors)),
                line("", *(row["to_ultimate"] for row in factors)),
            )

    def _supporting(self):
        lines = []
        for coverage in PROPERTY:
            lines += [coverage.title(), *(line(*figures(row)) for row in self.rows("C9_*", coverage=coverage))]
        for pair in zip(*(self.rows("C9_*", coverage=each) for each in ("sales", "payroll")), strict=True):
            lines.append(line(*filter(None, (cell for row in pair for cell in figures(row)))))
        note = "At annual changes of 3.1% for buildings and 2.4% for contents, to 5 months beyond an assumed date."
        self.page("C9", "EXPOSURE TREND FACTORS", *lines, note)
        rows = [
            line(f"({at}) {row['line'].replace('_', ' ').capitalize()}", *figures(row))
            for at, row in enumerate(self.rows("C10_*"), 1)
        ]
        self.page("C10", "CREDIBILITY CALCULATION", "(P, K) = (90%, 4%)", *rows)
        loads = self.config["expense_factors"]
        self.page(
            "expenses",
            "LOSS ADJUSTMENT EXPENSE FACTORS",
            *(line(name(kind), f"{load:.3f}") for kind, load in loads.items()),
        )
        years, lines = line("", "", *map(str, YEARS)), []

        def across(pattern, column, **where):
            return (dressed(row[column], column) for row in self.rows(pattern, **where))

        for at, kind in enumerate(("fire", "allied"), 1):
            lines.append(f"({at}) {kind.title()}")
            for label, item in (("(a) Losses", "losses"), ("(b) Expenses", "lae")):
                for first, writer, column in (
                    (label, "Agency", f"agency_{item}"),
                    ("", "Direct", f"direct_{item}"),
                    ("", "Combined", item),
                ):
                    lines.append(line(first, writer, *across("C11-1_*", column, line=kind)))
        lines += [
            line(f"({at}) {kind.title()}", "Combined", *across("C11-1_*", "lae_pct", line=kind))
            for at, kind in (("a", "fire"), ("b", "allied"))
        ]
        self.page("C11-1", "Fire and Allied Lines Expense Experience", years, *lines)
        for number, title, columns in (
            ("C11-2", "Burglary", "losses lae lae_pct"),
            ("C11-3", "Liability", "losses alae ulae ulae_pct"),
        ):
            lines = [
                line(f"({at})", each.upper(), *across(f"{number}_*", each))
                for at, each in enumerate(columns.split(), 1)
            ]
            percents = [line(row["year"], f"{row['ulae_pct']}%") for row in self.rows("C11-3_*") if number == "C11-3"]
            self.page(number, f"{title} Expense Experience", years, *lines, *percents)

    def _manual(self):
        self.page(
            "wind and hail",
            "WINDSTORM OR HAIL EXCLUSION CREDITS",
            "Shares are rounded to the nearest 10%. There is a minimum of 20% and a maximum of 40% for buildings,",
            "as there is a minimum of 20% and a maximum of 40% for BPP.",
            *(line(name(row["coverage"]), *figures(row)) for row in self.rows("D_*")),
        )
        codes = self.territories
        labels = {"buildings": "{territory}\tBuildings (1)", "contents": "\tBusiness Personal Property (2)"}
        if "territories_without" in self.config:
            labels["contents"] = "{territory}" + labels["contents"]
        self.page(
            "manual",
            "COMMERCIAL LINES MANUAL",
            "DIVISION TEN",
            *(line(*(cell or "N/A" for cell in figures(row, 0))) for row in self.rows("manual_base*")),
            "Table #7(LC) Base Loss Costs",
            line("Territory", "01-05", "06-10"),
            line(", ".join(codes) if len(codes) < 10 else f"{codes[0]}-{codes[-1]}", "0.310", "0.415"),
            "RULE 31. ENDORSEMENTS",
            *(line(labels[row["coverage"]].format(**row), row["credit"]) for row in self.rows("manual_wind*")),
            "Table 31.A.2.(LC) Windstorm Or Hail Exclusion Credits",
            line("Number Of Employees", "Mercantile", "Wholesale", "All Other"),
            *(line(row["employees"].title(), *figures(row)) for row in self.rows("manual_employment*")),
        )

    def _supplement(self):
        """The prior review's factors are the current ones again."""
        headings = {
            "external_trend_pct": "External Trend",
            "lta_pct": "Loss Trend Adjustments",
            "premium_trend_pct": "PREMIUM TREND",
            "net_trend_pct": "NET TREND",
        }
        lines, cells = [], {}
        for row in self.rows("supplement_factors"):
            item = row["item"].split("_")[0] if row["item"].endswith(("_buildings", "_contents")) else row["item"]
            cells.setdefault((row["factor"], item), []).append(dressed(row["current"], row["factor"]))
        for (factor, item), own in cells.items():
            lines += [headings.pop(factor)] if factor in headings else []
            lines.append(line(f"{item} to ultimate" if item.isdigit() else name(item), *own, *own))
        for coverage in PROPERTY:
            rows = self.rows("supplement_loss*", coverage=coverage)
            lines += [
                coverage.upper(),
                *(line(row["cause"].replace("_", " ").title(), *figures(row, 2)) for row in rows),
            ]
        self.page("supplement", "SUPPLEMENTARY INFORMATION", *lines)
