"""`impact`: the worked example, seeded books against plain pandas, and books that are wrong or awkward."""

from fractions import Fraction
from pathlib import Path

import duckdb
import pytest
from adopt import plain_rating as plain
from support import cli, contents, read_csv, refusal, write

import isofile
from isofile.adopt.impact import impact_run
from isofile.adopt.memorandum import memorandum

HEADER = "policy,territory,coverage,premium\n"
WORKED = HEADER + (
    "A,701,buildings,1000\nA,701,contents,400\nA,701,lessors,150\n"
    "B,702,buildings,2000\nB,702,occupants,600\nC,702,payroll,3000\nC,702,other,250\n"
)
RAISED = ("multiplier.current=1.400", "multiplier.selected=1.450")
EXPENSES = "expenses={production_pct: 15, general_pct: 8, taxes_pct: 3, profit_pct: 5, other_pct: -1}"


def words(book, *settings, review="bop"):
    if isinstance(book, Path):
        path = book
    else:
        path = write("book.csv", book if isinstance(book, str) else book.to_csv(index=False))
    return [review, "impact", "oregon-2018", path, *(f"--set={setting}" for setting in settings)]


def impact(book, *settings, review="bop"):
    return cli(*words(book, *settings, review=review), "--out", "out", "-q")


def column(table, name="value"):
    return {next(iter(row.values())): row[name] for row in read_csv(f"out/{table}.csv")}


@pytest.mark.parametrize(
    ("settings", "policies", "change", "percent"),
    [
        ((), ["1700.00", "2558.68", "3114.95"], "-26.37", "-0.4"),
        (RAISED, ["1760.72", "2650.06", "3226.20"], "236.98", "3.2"),
        ((*RAISED, "caps.max_increase_pct=10"), ["1705.00", "2650.06", "3226.20"], "181.26", "2.4"),
    ],
)
def test_the_worked_example(settings, policies, change, percent):
    impact(WORKED, *settings)
    assert column("impact_policies", "proposed_premium") == dict(zip("ABC", policies, strict=True))
    items = column("impact_summary")
    assert (items["written_premium"], items["premium_change"], items["rate_impact_pct"]) == ("7400.00", change, percent)
    assert "indicated_change_pct" not in items


def test_the_first_answer_is_shown_and_nothing_is_written():
    shown = cli(*words(WORKED, "multiplier.current=1.400", "multiplier.selected=revenue-neutral")).stdout
    for text in ("1.405", "Policyholders by size of change", "by territory", "by coverage", "largest increases"):
        assert text in shown
    assert [path.name for path in Path().iterdir()] == ["book.csv"]
    cli(*words(WORKED), "--format", "csv")
    assert Path("outputs/adopt/bop-oregon-2018-impact/impact_policies.csv").is_file()


def test_the_form_with_an_expense_constant():
    fixed = ("fixed_expenses.general_pct=6", "expense_constant.average_loss_cost=400")
    impact(WORKED, EXPENSES, *fixed, "multiplier={current: 1.4, selected: formula, modification: 0.95}")
    assert (
        column("multiplier_form").items()
        >= {
            "expected_loss_ratio": "0.700",
            "formula_multiplier": "1.357",
            "variable_expected_loss_ratio": "0.760",
            "formula_expense_constant": "45.00",
            "formula_variable_multiplier": "1.250",
            "selected_multiplier": "1.250",
            "selected_expense_constant": "45.00",
        }.items()
    )
    assert column("impact_policies", "proposed_premium")["A"] == plain.text(Fraction("1700.0039") * 125 / 140 + 45)
    assert column("impact_summary")["indicated_change_pct"] == column("impact_summary")["rate_impact_pct"]


def test_the_average_loss_cost_is_the_books_and_a_departure_needs_a_reason():
    run = adoption_of(WORKED + "D,701,sales,0\n", EXPENSES, "fixed_expenses.general_pct=6", *RAISED)
    average = run.exhibits["multiplier_form"].rows["average_loss_cost",].cells["value"]
    assert average.plain == plain.text(Fraction("7373.63") / Fraction("1.4") / 3)
    assert "The selected LCM, 1.450, is not the formula LCM, 1.316" in run.warnings[0]


def adoption_of(book, *settings):
    return impact_run("bop/oregon-2018", write("book.csv", book), [setting.split("=", 1) for setting in settings])


def words_of(run):
    return " ".join(text for _, paragraphs in memorandum(run) for text in paragraphs)


def test_the_form_and_the_words_show_each_figure_as_it_is_used():
    run = adoption_of(
        WORKED + "D,701,sales,0\n",
        "expenses.general_pct=30.25",
        "multiplier={current: 1.4, selected: 1.4341}",
        "expense_constant.current=145.50",
        "minimum_premium={current: 100, selected: 0}",
        "caps.max_decrease_pct=50",
    )
    for text in (
        "1.434 is the loss cost modification of 1.000 divided by the expected loss ratio of 0.6975.",
        "changes from 1.400 to 1.4341. The formula LCM is 1.434.",
        "The expense constant remains $145.50. The minimum premium of $100 is withdrawn.",
        "on written premium of $7,836.50.",
        "The book includes 1 policy with no premium. Such",
        "decrease is capped at 50%. No policy reaches a cap.",
    ):
        assert text in words_of(run)
    assert "1.4341, is not the formula LCM, 1.434." in run.warnings[0]
    assert "none without fixed_expenses" in run.warnings[1]


def test_a_percent_written_as_a_factor_or_the_reverse_is_a_warning():
    run = adoption_of(WORKED, "multiplier={current: 1.4, selected: 5}", "caps.max_increase_pct=0.1")
    cap, multiplier = run.warnings
    assert "5.000, is far from the current 1.400" in multiplier
    assert "caps.max_increase_pct" in cap


def test_a_book_that_is_not_a_path_is_refused():
    for book in ([], plain.seeded_book(1, 1)):
        with pytest.raises(isofile.IsofileError, match="must be a path"):
            isofile.impact("bop/oregon-2018", book)


TERMS = {
    "multipliers": ("1.4", "1.47"),
    "constants": ("25", "40.50"),
    "minimums": (250, 300),
    "up": "0.075",
    "down": "0.03",
}
SETTINGS = (
    "multiplier={current: 1.4, selected: 1.47}",
    "expense_constant={current: 25, selected: 40.50}",
    "minimum_premium={current: 250, selected: 300}",
    "caps.max_increase_pct=7.5",
    "caps.max_decrease_pct=3",
)


@pytest.mark.parametrize(("review", "count"), [("bop", 1), ("cpp", 1), ("bop", 2), ("cpp", 5), ("bop", 5)])
def test_a_seeded_book_agrees_with_pandas_to_the_cent(review, count):
    book = plain.seeded_book(count, 300, review)
    expected = plain.rerated(plain.by_policy(book), **dict(list(TERMS.items())[:count]))
    by = ["by=agent"] if count > 1 else []
    impact(book, *SETTINGS[:count], *by, "thresholds.notice_pct=5", review=review)
    assert read_csv("out/impact_policies.csv") == plain.policy_lines(expected)
    assert column("impact_summary").items() >= plain.summary(expected).items()
    threshold = Fraction("0.05")
    above = expected[[change is not None and change > threshold for change in expected.change]]
    assert read_csv("out/impact_notices.csv") == plain.policy_lines(above)
    for table in Path("out").glob("impact_by-*.csv"):
        *rows, total = read_csv(table)
        for name in ("current", "proposed"):
            added = sum(Fraction(row[f"{name}_premium"]) for row in rows)
            assert added == Fraction(total[f"{name}_premium"]) == expected[name].sum()
    if by:
        agents = expected.proposed.groupby(book.groupby("policy").agent.first()).sum().map(plain.text)
        assert column("impact_by-agent", "proposed_premium").items() >= dict(agents).items()


def test_the_causes_the_histogram_and_the_caps_agree_with_pandas():
    book = plain.seeded_book(7, 200)
    policies = plain.by_policy(book)
    impact(book, *SETTINGS)
    terms, premiums = {"multipliers": (1, 1), "constants": (25, 25), "minimums": (250, 250)}, []
    for step in ((), ["multipliers"], ["constants"], ["minimums"], ["up", "down"]):
        terms |= {name: TERMS[name] for name in step}
        expected = plain.rerated(policies, **terms)
        premiums.append(plain.text(expected.proposed.sum()))
    *causes, total = read_csv("out/impact_components.csv")
    assert [row["premium_after"] for row in causes] == premiums
    for name in ("premium_change", "points_pct"):
        assert sum(Fraction(row[name]) for row in causes) == Fraction(total[name])
    assert total["points_pct"] == column("impact_summary")["rate_impact_pct"]

    rated = expected[expected.current > 0]
    for name, premium in (("policies", rated.proposed), ("policies_before_caps", rated.uncapped)):
        points, counts = 100 * (premium / rated.current - 1), column("impact_histogram", name)
        assert int(counts["up_0_to_5"]) == ((points > 0) & (points <= 5)).sum()
        assert int(counts["down_5_to_10"]) == ((points < -5) & (points >= -10)).sum()
        assert int(counts["total"]) == len(rated)

    charged = rated.proposed
    for row in read_csv("out/impact_caps.csv"):
        assert Fraction(row["net_given_up"]) == (rated.uncapped - charged).sum()
        assert int(row["increases_capped"]) == (rated.uncapped > charged).sum()
        was_capped = (charged != rated.uncapped).any()
        charged = charged.combine(rated.uncapped, lambda now, full: plain.within(full, now, TERMS["up"], TERMS["down"]))
    assert not was_capped


def test_a_target_is_the_nearest_multiplier_after_caps():
    book = plain.seeded_book(3, 150)
    run = adoption_of(book.to_csv(index=False), "multiplier={current: 1.4, target_change_pct: 6}", *SETTINGS[1:])
    found = Fraction(run.exhibits["impact_summary"].rows["selected_multiplier",].cells["value"].plain)
    policies = plain.by_policy(book)

    def miss(step):
        rerated = plain.rerated(policies, **TERMS | {"multipliers": ("1.4", found + Fraction(step, 1000))})
        return abs(rerated.proposed.sum() / rerated.current.sum() - Fraction("1.06"))

    assert miss(0) <= min(miss(-1), miss(1))
    assert "nearest to an overall change of +6.0%" in run.exhibits["multiplier_form"].notes[-1]
    assert "the nearest is +10.0%" in refusal(
        *words(WORKED, "multiplier.target_change_pct=12", "caps.max_increase_pct=10")
    )


def test_ties_go_away_from_zero_and_a_cap_is_never_passed():
    ties = [f"T{cents},701,other,{cents / 100}" for cents in range(-990, 3000, 20)]
    offsets = ["X,701,other,90000.30", "X,702,other,-90000.20"]
    impact(HEADER + "\n".join(ties + offsets), "multiplier={current: 1.4, selected: 1.47}")
    for row in read_csv("out/impact_policies.csv"):
        assert row["proposed_premium"] == plain.text(Fraction(row["current_premium"]) * Fraction("1.05"))
    impact(
        HEADER + "A,701,lessors,100.05\nB,701,lessors,0.70\nC,702,occupants,100.05\n",
        "caps={max_increase_pct: 10, max_decrease_pct: 10}",
    )
    assert column("impact_policies", "proposed_premium") == {"A": "110.05", "B": "0.77", "C": "90.05"}


def test_the_policies_of_a_book_large_enough_for_several_threads_are_in_order():
    rows = "SELECT 'P' || hash(i) AS policy, '701' AS territory, 'other' AS coverage, 1 AS premium"
    duckdb.execute(f"COPY ({rows} FROM range(400000) rows(i)) TO 'book.parquet'")
    impact(Path("book.parquet"))
    numbers = [line.partition(",")[0] for line in Path("out/impact_policies.csv").read_text().splitlines()[1:]]
    assert len(numbers) == 400_000
    assert numbers == sorted(numbers)


def test_the_outputs_do_not_depend_on_the_order_or_the_form_of_the_book():
    book = plain.seeded_book(5, 150)
    impact(book, *SETTINGS)
    first = contents("out")
    write("other.csv", book[::-1].to_csv(index=False))
    duckdb.sql("COPY (FROM read_csv('other.csv', types = {policy: VARCHAR})) TO 'other.parquet'")
    impact(Path("other.parquet"), *SETTINGS)
    assert {name for name, content in contents("out").items() if content != first[name]} == {"manifest.json"}


def test_unknown_codes_are_errors_with_their_count_and_premium():
    first, second = refusal(*words(WORKED + "D,799,buildings,1000.50\nE,799,other,200\nF,701,bldg,7\n")).splitlines()
    assert "column territory" in first and "'799', on 2 rows with 1,200.50 of premium" in first
    assert "'bldg', on 1 row with 7.00 of premium" in second
    assert "'39', on 1 row" in refusal(*words("policy,top,side,premium\nA,39,property,5\n", review="cpp"))


@pytest.mark.parametrize(
    ("book", "settings", "message"),
    [
        (WORKED + ",701,sales,5\n", (), "line 9, column policy: is blank"),
        (WORKED + "D,,sales,5\n", (), "line 9, column territory: is blank"),
        (WORKED + "D,701,sales,\n", (), "line 9, column premium: is blank"),
        (HEADER + "A,701,sales,0\n", (), "adds up to 0.00"),
        (WORKED, ["multiplier.selected=1.45"], "needs multiplier.current"),
        (WORKED, ["multiplier={current: 1.4, selected: 5%}"], "'5%' is not known"),
        (WORKED, ["multiplier={current: 1.4, selected: formula}"], "needs expenses"),
        (WORKED, [*RAISED, "expenses={general_pct: 60, profit_pct: 40}"], "100% or more"),
        (WORKED, [*RAISED, EXPENSES, "fixed_expenses.taxes_pct=4"], "must be a part of expenses.taxes_pct"),
        (WORKED, ["caps.max_decrease_pct=-10"], "out of range"),
        (WORKED, ["by=agent"], "agent"),
        (WORKED, ["by=Written Premium"], "cannot group the policies"),
    ],
)
def test_what_is_wrong_is_named(book, settings, message):
    assert message in refusal(*words(book, *settings))


def test_policy_numbers_stay_text_and_codes_are_mapped():
    book = 'No;Terr;Cov;Prem\n007;701;BLDG;"1.680,00"\n7;0701;Other;10,5\n=1+1;701.0;other;1,0\nÅ1;702;other;2,0\n'
    columns = "book.columns={policy: No, territory: Terr, coverage: Cov, premium: Prem}"
    impact(book, columns, "book.codes.coverage.BLDG=buildings", "book.decimal=','")
    assert column("impact_policies", "proposed_premium") == {
        "007": "1810.00",
        "7": "10.50",
        "'=1+1": "1.00",
        "Å1": "2.00",
    }
    assert Path("out/impact_policies.csv").read_bytes().startswith("\ufeffpolicy,".encode())


def test_the_difference_from_the_state_is_traced_to_the_mix():
    result = impact(HEADER + "A,701,lessors,750\nA,701,other,250\n", *RAISED, "thresholds.review_pct=15")
    steps = column("impact_against-statewide", "change_pct")
    del steps["rounding"]
    assert steps == {
        "statewide": "2.0",
        "coverage_mix": "16.6",
        "segment_mix": "20.0",
        "unrevised": "15.0",
        "company_terms": "19.1",
    }
    assert "+19.11% passes the review threshold of 15.0%" in result.stderr


def test_a_company_that_skipped_a_circular_gives_its_own_pmfs():
    rows = [f"{top},0.80,0.5" for top in range(31, 39)]
    write("own.csv", "\n".join(["top,property,liability", *rows]))
    book = "policy,top,side,premium\nA,37,property,800\nB,monoline,property,100\nC,10,liability,50\n"
    impact(book, "tables.current_pmfs=own.csv", review="cpp")
    assert column("impact_policies", "proposed_premium") == {"A": "840.00", "B": "100.00", "C": "50.00"}
    assert column("impact_against-statewide", "change_pct")["own_present"] == "5.0"
    write("own.csv", "\n".join(["top,property,liability", *rows[1:]]))
    assert "has no figure for 31/property" in refusal(*words(book, "tables.current_pmfs=own.csv", review="cpp"))


def test_only_the_largest_changes_enter_the_exhibits():
    book = plain.seeded_book(1, 200)
    run = adoption_of(book.to_csv(index=False))
    changes = plain.rerated(plain.by_policy(book)).change.dropna()
    rows = run.exhibits["impact_largest-increases"].rows
    assert [row.cells["change_pct"].plain for row in rows.values()] == [
        plain.text(100 * change, 1) for change in sorted(changes, reverse=True)[:10]
    ]
    for (policy,), row in rows.items():
        assert row.texts["territory"] == ", ".join(sorted(set(book[book.policy == policy].territory)))
    assert sum(key[0] in changes.index for exhibit in run.exhibits.values() for key in exhibit.rows) == 20
