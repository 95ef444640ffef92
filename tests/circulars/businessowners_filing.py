"""A synthetic Businessowners filing, with six territories and a March year end."""

from itertools import product

from circulars.printing import HISTORY_COLUMNS, STATE

TERRITORIES = ["001", "002", "003", "010", "011", "020"]
PROPERTY, LIABILITY = ("buildings", "contents"), ("lessors", "occupants")
GROUPS = {"property": PROPERTY, "lessors_occupants": LIABILITY, "sales": ("sales",), "payroll": ("payroll",)}
KINDS = {"fire": "Fire", "ec": "Extended Coverage", "aop": "All Other Property", "burglary": "Burglary"}
SERIES = dict(
    zip(
        ("C1-2", "C1-3", "C2-2", "C2-3", "C3-2", "C3-3", "C6", "C7-1", "C7-2", "C7-3"),
        (*map("_".join, product(list(KINDS)[:3], PROPERTY)), "burglary", *list(GROUPS)[1:]),
        strict=True,
    )
)
YEARS = range(2027, 2031)


def config_of(draw):
    trend = {series: {"severity_pct": f"{draw(2, 8):.1f}"} for series in SERIES.values()}
    for series in (each for each in trend if not each.startswith(("ec", "aop"))):
        trend[series] |= {"frequency_pct": f"{draw(-4, -1):.1f}", "frequency_per": 1000}
    return {
        "state": STATE,
        "filing": "BP-2031-RLA2",
        "circular": "LI-BP-2031-140",
        "takes_effect": "2032-02-01",
        "dates": {
            "experience_ending": "2030-03-31",
            "last_approval": "2030-07-01",
            "effective": "2032-01-01",
            "months_to_average_accident": 11,
            "months_to_average_writing": 5,
        },
        "year_weights": [0.1, 0.2, 0.3, 0.4],
        "trend": trend,
        "trend_fit_years": [7, 5],
        "cost_factors": {"quarters": 8, "latest_point_weights": {"contents": [0.4, 0.6]}},
        "trend_adjustments": {"internal_weight": 0.75},
        "excess": {"regional_component": 0.118},
        "development": {"k": {"18": 3_000_000, "30": 40_000_000}, "tail": 1.004, "credibility_years": 4},
        "exposure_trend_pct": {"buildings": 3.1, "contents": 2.4, "sales": 1.2, "payroll": 3.3},
        "credibility": {"probability": 0.9, "tolerance": 0.04, "selected_standards": dict.fromkeys(GROUPS, 6100)},
        "expense_factors": {"fire": 1.09, "ec": 1.14, "aop": 1.13, "burglary": 1.25, "liability": 1.07},
        "selected_change_pct": {"sales": 1.5},
        "swing_caps": {"property": {"max_increase_pct": 12, "max_decrease_pct": 8}},
        "wind_hail": {"step_pct": 10, "limits": {each: {"min_pct": 20, "max_pct": 40} for each in PROPERTY}},
    }


def tables_of(draw, territories):
    def whole(low, high):
        return round(draw(low, high))

    def ratio(low, high):
        return f"{draw(low, high):.3f}"

    def triangle(size, ages):
        rows = []
        for year in range(2023, 2031):
            cells = [whole(size, 1.3 * size)]
            while len(cells) < min(ages, 2031 - year):
                cells.append(round(cells[-1] * draw(1, 1 + 0.5 / len(cells))))
            rows.append([year, *cells, *[""] * (ages - len(cells))])
        return ",".join(["year", *map(str, range(18, 18 + 12 * ages, 12))]), rows

    coverages = [each for group in GROUPS.values() for each in group]
    keys = [*product(coverages[:4], territories), *product(coverages[4:], ["statewide"])]
    latest = {key: (whole(2e5, 7e5), draw(0.9, 1.2), whole(4e3, 9e3)) for key in keys}
    cells = {key: (4 * cost, round(4 * cost * level), risks) for key, (cost, level, risks) in latest.items()}

    def total(group, at, level=None):
        return sum(each[at] for key, each in cells.items() if key[0] in GROUPS[group] and level in (None, *key))

    def experience(group):
        losses = [round(total(group, 1) * draw(0.22, 0.28)) for _ in YEARS[1:]]
        for year, own in zip(YEARS, (*losses, total(group, 1) - sum(losses)), strict=True):
            yield group, f"{year}-03-31", total(group, 0) // 4, own

    def margins(group):
        for variable, levels in (("territory", territories), ("coverage", GROUPS[group])):
            for level in levels:
                yield group, variable, level, *(total(group, at, level) for at in range(3)), ratio(0.75, 1.3)

    def excess(*state_ratio):
        return [
            (
                f"{year}-03-31",
                900_000 + year,
                *((whole(8e5, 9e5), 5e5, *state_ratio) if year % 3 == 0 else (4e5, 4e5, *[""] * len(state_ratio))),
            )
            for year in range(2021, 2031)
        ]

    quarters = [f"{year}-{end}" for year in range(2028, 2032) for end in ("03-31", "06-30", "09-30", "12-31")][3:13]
    loss_types = [key for key in product(PROPERTY, KINDS) if key != ("buildings", "burglary")]
    return {
        "present_loss_costs": (
            "coverage,territory,loss_cost",
            [(*key, ratio(0.2, 3)) for key in product(coverages, territories)],
        ),
        "latest_loss_costs": ("coverage,territory,loss_costs", [(*key, each[0]) for key, each in latest.items()]),
        "experience": ("group,year_ending,loss_costs,losses", [row for group in GROUPS for row in experience(group)]),
        "margins": (
            "group,variable,level,loss_costs,losses,earned_risks,minimum_bias",
            [*margins("property"), *margins("lessors_occupants")],
        ),
        "losses_by_type": (
            "coverage,loss_type,losses",
            [(*key, total("property", 1, key[0]) // (3 if key[0] == "buildings" else 4)) for key in loss_types],
        ),
        "credibility": (
            "group,severity_factor,risks_per_occurrence,earned_risks",
            [(group, ratio(3, 5), f"{draw(20, 60):.1f}", total(group, 2)) for group in GROUPS],
        ),
        "indices": (
            "quarter_ending,buildings,contents",
            [(each, 140 + 1.5 * at, 120 + 0.5 * at) for at, each in enumerate(quarters)],
        ),
        "index_averages": (
            "year_ending,buildings,contents",
            [(f"{year}-03-31", year - 1898.5, year - 1910.5) for year in YEARS[:3]],
        ),
        "exposure_increases": (
            "year,buildings_pct,contents_pct",
            [(year, f"{draw(2, 4):.1f}", f"{draw(1, 3):.1f}") for year in (2026, *YEARS)],
        ),
        "trend_history": (
            "series,accident_year,exposures,total_losses,normal_losses,occurrences",
            [
                (
                    series,
                    year,
                    "" if series.startswith(("ec", "aop")) else whole(4e7, 5e7),
                    whole(8e7, 9e7),
                    whole(6e7, 7e7),
                    whole(3e3, 4e3),
                )
                for series, year in product(SERIES.values(), range(2024, 2031))
            ],
        ),
        "ec_excess": ("year_ending,earned_premium,incurred_losses,normal_losses,state_excess_ratio", excess(0.25)),
        "aop_excess": ("year_ending,earned_premium,incurred_losses,normal_losses", excess()),
        "state_triangle": triangle(1e6, 3),
        **{f"{group}_triangle": triangle(5e7, 5) for group in list(GROUPS)[1:]},
        "fire_allied_expenses": (
            "line,year,agency_losses,direct_losses,agency_lae,direct_lae",
            [
                (*key, whole(3e6, 4e6), whole(1e6, 2e6), whole(3e5, 4e5), whole(8e4, 9e4))
                for key in product(("fire", "allied"), YEARS)
            ],
        ),
        "burglary_expenses": ("year,losses,lae", [(year, whole(3e4, 5e4), whole(6e3, 9e3)) for year in YEARS]),
        "liability_expenses": (
            "year,losses,alae,ulae",
            [(year, whole(1e7, 2e7), whole(2e6, 3e6), whole(1e6, 2e6)) for year in YEARS],
        ),
        "wind_hail": ("coverage,wind_hail_losses", [("buildings", 650_000 * len(territories)), ("contents", 50_000)]),
        "permanent_yards": (
            "territory,protection_class,loss_cost",
            [(each, *pair) for each in territories for pair in (("01-05", "0.310"), ("06-10", "0.415"))],
        ),
        "employment_practices": (
            "employees,mercantile_restaurant,wholesale,all_other",
            [("1-30", 5.125, 7.125, 6.125), ("each additional", 3.375, 5.375, 4.375)],
        ),
        "loss_shares": (
            "coverage,cause,fire_pct,ec_pct,burglary_pct,aop_pct",
            [
                (each, cause, *[share] * 4)
                for each in PROPERTY
                for cause, share in (("property_damage", 91.5), ("business_interruption", 8.5))
            ],
        ),
        "history": (
            HISTORY_COLUMNS,
            [("BP-2029-RLA1", "2030-07-01", 4.1, 3.9, 3.9), ("BP-2027-RLA1", "2028-01-01", -2.5, -2.5, -2.5)],
        ),
    }
