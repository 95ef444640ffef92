"""Rerates a book with pandas and exact fractions, from the loss costs and PMFs that Oregon's filings print."""

import math
import random
from fractions import Fraction

import pandas as pd
from support import ROOT, read_csv

_BOP, _CPP = (ROOT / "inputs" / review / "oregon-2018" / "published" for review in ("bop", "cpp"))
LOSS_COSTS = {
    (row["territory"], row["coverage"]): (Fraction(row["present"]), Fraction(row["revised"]))
    for row in read_csv(_BOP / "A3_present-and-revised.csv")
}
PMFS = {
    (row["top"], side): (Fraction(row[f"{side}_current"]), Fraction(row[f"{side}_capped"]))
    for row in read_csv(_CPP / "01_summary.csv")
    for side in ("property", "liability")
    if row["top"].isdigit()
}


def half_up(value, places=2):
    top, bottom = value.as_integer_ratio()
    units = (2 * abs(top) * 10**places + bottom) // (2 * bottom)
    return Fraction(units if top >= 0 else -units, 10**places)


def text(value, places=2):
    return f"{float(half_up(value, places)):.{places}f}"


def seeded_book(seed, policies, review="bop"):
    """With small, zero and negative policies, rows that offset each other, and policies in two territories."""
    dice, rows = random.Random(seed), []
    segments = ["701", "702"] if review == "bop" else ["10", *sorted({top for top, _ in PMFS})]
    coverages = [*sorted({coverage for _, coverage in (LOSS_COSTS if review == "bop" else PMFS)}), "other"]
    for number in range(policies):
        segment, agent, scale = dice.choice(segments), dice.choice("ABC"), dice.choice([0, -300, 2, 80, 400, 3000, 9e4])
        for _ in range(dice.randint(1, 4)):
            premium = f"{dice.uniform(-0.2, 1) * scale + 0.0:.{dice.choice([0, 1, 2, 2, 3])}f}"
            row_segment = segment if dice.random() < 0.9 else dice.choice(segments)
            rows.append([f"{number:05}", row_segment, dice.choice(coverages), premium, agent])
    dice.shuffle(rows)
    names = ["territory", "coverage"] if review == "bop" else ["top", "side"]
    return pd.DataFrame(rows, columns=["policy", *names, "premium", "agent"])


def by_policy(book, printed=None):
    """Each policy's premium at the present and the revised figures."""
    printed = printed or (LOSS_COSTS if "territory" in book else PMFS)
    pairs = [printed.get(key, (1, 1)) for key in zip(book.iloc[:, 1], book.iloc[:, 2], strict=True)]
    rows = pd.DataFrame({"policy": book["policy"], "present": book["premium"].map(Fraction)})
    rows["revised"] = rows["present"] * [Fraction(revised) / present for present, revised in pairs]
    return rows.groupby("policy").sum()


def within(premium, before, up, down):
    if up is not None:
        premium = min(premium, Fraction(math.floor(100 * before * (1 + Fraction(up))), 100))
    if down is not None:
        premium = max(premium, Fraction(math.ceil(100 * before * (1 - Fraction(down))), 100))
    return premium


def rerated(policies, multipliers=(1, 1), constants=(0, 0), minimums=(0, 0), up=None, down=None):
    """Each pair is current and selected. The caps are fractions."""
    ratio = Fraction(multipliers[1]) / Fraction(multipliers[0])

    constants, up, down = [Fraction(amount) for amount in constants], up and Fraction(up), down and Fraction(down)

    def charged(rows, side):
        premium = half_up(rows + constants[side])
        return max(premium, Fraction(minimums[side])) if minimums[side] else premium

    def rerate(policy):
        if half_up(policy.present) <= 0:
            return half_up(policy.present), *[half_up(policy.revised * ratio)] * 2, None
        current = charged(policy.present, 0)
        uncapped = charged(policy.revised * ratio, 1)
        proposed = within(uncapped, current, up, down)
        return current, uncapped, proposed, proposed / current - 1

    columns = ["current", "uncapped", "proposed", "change"]
    return pd.DataFrame(map(rerate, policies.itertuples()), policies.index, columns)


def policy_lines(policies):
    return [
        {
            "policy": policy.Index,
            "current_premium": text(policy.current),
            "proposed_premium": text(policy.proposed),
            "change_pct": "" if policy.change is None else text(100 * policy.change, 1),
        }
        for policy in policies.itertuples()
    ]


def summary(policies):
    written, change = policies.current.sum(), policies.proposed.sum() - policies.current.sum()
    return {
        "written_premium": text(written),
        "premium_change": text(change),
        "rate_impact_pct": text(100 * change / written, 1),
        "policies": str(len(policies)),
        "policies_affected": str((policies.current != policies.proposed).sum()),
        "policies_without_premium": str((policies.current == 0).sum()),
        "policies_negative": str((policies.current < 0).sum()),
        "max_change_pct": text(100 * policies.change.dropna().max(), 1),
        "min_change_pct": text(100 * policies.change.dropna().min(), 1),
    }


_EXAMPLE = Fraction("1.320"), half_up(Fraction("0.950") / Fraction("0.700"), 3)


def example_policies(book):
    return rerated(by_policy(book), _EXAMPLE, minimums=(350, 400), up="0.12", down="0.10")


def example_figures(book):
    """The shipped example's published/ folder, by file."""
    (current, selected), policies = _EXAMPLE, example_policies(book)
    indicated, modification = example_indication(book)
    items = summary(policies) | {
        "indicated_change_pct": text(100 * indicated, 1),
        "policies_to_notify": str((policies.change.dropna() > Fraction("0.10")).sum()),
    }
    by_agent = policies.groupby(book.groupby("policy").agent.first())[["current", "proposed"]].sum()
    coverages = list(dict.fromkeys(coverage for _, coverage in LOSS_COSTS))
    return {
        "impact_summary.csv": [["item", "value"], *map(list, items.items())],
        "indication_summary.csv": [["item", "value"], ["indicated_modification", text(modification, 3)]],
        "impact_by-agent.csv": [
            ["agent", "current_premium", "proposed_premium"],
            *([agent.Index, text(agent.current), text(agent.proposed)] for agent in by_agent.itertuples()),
        ],
        "multiplier_form.csv": [
            ["line", "value"],
            ["expected_loss_ratio", "0.700"],
            *([line, text(selected, 3)] for line in ("formula_multiplier", "selected_multiplier")),
            ["multiplier_change_pct", text(100 * (selected / current - 1), 1)],
        ],
        "manual_base-rates.csv": [
            ["territory", *coverages],
            *(
                [territory, *(text(LOSS_COSTS[territory, name][1] * selected, 3) for name in coverages)]
                for territory in ("701", "702")
            ),
        ],
    }


def to_ultimate(group):
    """The circular's factors by age. Lessors and occupants take the state's."""
    name = {"lessors_occupants": "C8-1_state", "sales": "C8-3_sales", "payroll": "C8-4_payroll"}[group]
    return {int(row["age"]): float(row["to_ultimate"]) for row in read_csv(_BOP / f"{name}-factors.csv")}


def example_indication(book):
    """The example's indicated change and modification, from the factors that the circular prints."""
    groups = {"buildings": "property", "contents": "property", "lessors": "lessors_occupants"}
    groups |= {"occupants": "lessors_occupants", "sales": "sales", "payroll": "payroll"}
    book = book.assign(group=book.coverage.map(groups), premium=book.premium.astype(float)).dropna()
    book["revised"] = [
        row.premium * float(LOSS_COSTS[row.territory, row.coverage][1] / LOSS_COSTS[row.territory, row.coverage][0])
        for row in book.itertuples()
    ]
    trends = pd.read_csv(_BOP / "B3_expected-ratios.csv", index_col=0)
    by_type = (
        pd.read_csv(_BOP / "B3_property-loss-trend.csv", index_col=0).drop("total").filter(like="losses").sum(axis=1)
    )
    lae = pd.read_csv(_BOP / "supplement_factors.csv").query("factor == 'lae_pct'").set_index("item").current / 100 + 1
    changes = {2012 + 5 / 12: 1.03, 2014 + 5 / 12: 1.04, 2016 + 8 / 12: 0.975, 2018 + 5 / 12: 1.02}

    def on_level(year):
        moments = [year - 1 + (step + 0.5) / 1200 for step in range(2400)]
        levels = [math.prod(change for start, change in changes.items() if start < moment) for moment in moments]
        earned = [1 - abs(moment - year) for moment in moments]
        return math.prod(changes.values()) * sum(earned) / sum(map(math.prod, zip(levels, earned, strict=True)))

    lines = []
    for name, years in pd.read_csv(ROOT / "inputs/adopt/example/synthetic-experience.csv").groupby("group"):
        part = book[(book.group == "property") == (name == "property")]
        shares, premium, losses = part.groupby("group").premium.sum() / part.premium.sum(), 0, 0
        for row in years.itertuples():
            period, age = 2020 + 5 / 12 - (row.year + 0.5), 12 * (2018 - row.year) + 3
            premium += row.earned_premium * on_level(row.year) * (shares * trends.premium_trend**period).sum()
            if name == "property":
                loads = (by_type * lae).sum() / by_type.sum()
            else:
                loads = lae["liability"] * sum(share * to_ultimate(group)[age] for group, share in shares.items())
            losses += row.losses * loads * (shares * trends.loss_trend**period).sum()
        z, complement = math.sqrt(years.claims.sum() / 1082), part.revised.sum() / part.premium.sum() / 0.7 / 1.32
        lines.append((part.premium.sum(), z * losses / premium / 0.7 + (1 - z) * complement, complement))
    weights, indicated, complements = map(pd.Series, zip(*lines, strict=True))
    return (weights @ indicated) / weights.sum() - 1, (weights @ indicated) / (weights @ complements)
