"""A policy system's export: states, terms, filters, companies, fees and deviations, against plain pandas."""

import random
from datetime import date
from fractions import Fraction
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from adopt import plain_rating as plain
from adopt.test_impact import EXPENSES, HEADER, WORKED, adoption_of, column, impact, words, words_of
from support import ROOT, cli, read_csv, refusal, write

BOOKS = ROOT / "tests/reading/cases/books"
BY_COMPANY = "company,current,proposed\nPreferred,0.900,0.850\nStandard,1.100,1.100\n"
WIDE = "book.premium_columns={Building Premium: buildings, BPP Premium: contents, Liability Premium: lessors}"


def deviations(text):
    return f"tables.deviations={write('deviations.csv', text)}"


@pytest.mark.parametrize(
    ("book", "settings", "premium", "policies", "warning"),
    [
        ("states", (), "1000.00", "1", ""),
        ("two-terms", ["book.as_of=2018-12-31"], "1300.00", "2", ""),
        ("two-terms", ["book.as_of=2018-07-01"], "1300.00", "2", ""),
        ("two-terms", ["book.as_of=2018-06-30"], "300.00", "1", ""),
        ("status", (), "6000.00", "2", "column 'status'"),
        ("status", ["book.where={Status: [active]}"], "1000.00", "1", ""),
        ("six-month", (), "1500.00", "2", "column 'term_months'"),
        ("six-month", ["book.annualize=true"], "2000.00", "2", ""),
        ("six-month", ["book.annualize=false"], "1500.00", "2", ""),
        ("companies", (), "2000.00", "2", ""),
        ("two-premiums", ["book.columns.premium=Annual Premium", "book.ignore=[Written Premium]"], "1000.00", "1", ""),
        ("repeated", (), "4000.00", "2", "2 rows with 2,000.00 of premium"),
        ("at-minimum", ["minimum_premium.current=500"], "4000.00", "5", "4 policies are at exactly"),
        ("wide", [WIDE], "4150.00", "2", ""),
        ("fee", (), "1050.00", "1", ""),
    ],
)
def test_books_as_exported(book, settings, premium, policies, warning):
    said = [line for line in impact(BOOKS / f"{book}.csv", *settings).stderr.splitlines() if line.startswith("Warning")]
    items = column("impact_summary")
    assert (items["written_premium"], items["policies"]) == (premium, policies)
    assert [warning in line for line in said] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("book", "settings", "message"),
    [
        (BOOKS / "two-terms.csv", (), "line 3: this policy has more than one term. Set book.as_of"),
        (BOOKS / "two-terms.csv", ["book.as_of=2025-01-01"], "no row is left to rate"),
        (BOOKS / "two-premiums.csv", (), "either 'Written Premium' or 'Annual Premium'"),
        (BOOKS / "wide.csv", (), "book.premium_columns"),
        (BOOKS / "status.csv", ["book.where={status: [Activ]}"], "Did you mean 'Active'?"),
        (WORKED, ["book.where={status: [Active]}"], "there is no column 'status'"),
        (WORKED, ["book.as_of=2018-12-31"], "no effective or expiration date"),
        (WORKED, ["book.annualize=true"], "needs the book's term_months"),
        ("policy,state,territory,coverage,premium\nA,WA,701,sales,5\n", (), "no row to rate in Oregon"),
        ("policy,state,territory,coverage,premium\nA,36,701,sales,5\nB,46,701,sales,5\n", (), "book.codes.state"),
        ("policy,state,territory,coverage,premium\nA,OR,701,sales,5\nB,WA,1,x,5\nC,,701,sales,5\n", (), "line 4"),
        ("policy,term_months,territory,coverage,premium\nA,long,701,sales,5\n", (), "no number of months"),
    ],
)
def test_an_export_that_cannot_be_rated_says_what_to_set(book, settings, message):
    assert message in refusal(*words(book, *settings))


def test_rates_given_as_loss_costs_are_a_warning():
    said = impact(WORKED, f"tables.present_loss_costs={BOOKS / 'rates-as-loss-costs.csv'}").stderr
    assert "every figure is about 1.4 times the circular's" in said


def test_rows_that_differ_in_an_unread_cell_are_no_repeats():
    assert "repeats" not in impact("location," + HEADER + "1,A,701,buildings,100\n2,A,701,buildings,100\n").stderr


def test_an_expiration_that_is_the_last_day_of_coverage():
    rows = (
        "A,701,sales,100,1/1/2018,12/31/2018\nA,701,sales,110,1/1/2019,12/31/2019\nB,701,sales,7,7/1/2018,12/31/2018\n"
    )
    impact(f"{HEADER.strip()},Eff Date,Exp Date\n{rows}", "book.as_of=2018-12-31", "book.annualize=true")
    assert column("impact_policies", "current_premium") == {"A": "100.00", "B": "14.00"}


def test_a_column_of_premium_may_take_its_coverage_from_the_row():
    book = "policy,territory,Basis,Bldg,Liab,Policy Fee\nA,701,lessors,168,150,25\nB,702,occupants,,66,25\n"
    mapped = "book.premium_columns={Bldg: buildings, Liab: coverage, Policy Fee: fee}"
    impact(book, mapped, "book.columns.coverage=Basis", "multiplier={current: 1, selected: 2}")
    assert column("impact_policies", "proposed_premium") == {"A": "747.00", "B": "137.00"}


def test_redrawn_territories_take_the_present_loss_cost_of_the_previous_one():
    book = f"{HEADER.strip()},previous_territory\nA,701,buildings,121,702\nB,701,buildings,168,\n"
    impact(book)
    assert column("impact_policies", "proposed_premium") == {"A": "181.00", "B": "181.00"}
    steps = column("impact_against-statewide", "change_pct")
    assert (steps["segment_mix"], steps["redrawn"]) == ("7.7", plain.text(100 * (Fraction(362, 289) - 1), 1))

    own = write("own.csv", "coverage,territory,loss_cost\nbuildings,601,0.100\nbuildings,702,0.121\n")
    impact(book.replace("168,\n", "100,601\n"), f"tables.present_loss_costs={own}")
    assert column("impact_policies", "proposed_premium") == {"A": "181.00", "B": "181.00"}
    assert "701/buildings has no present figure" in refusal(*words(book, f"tables.present_loss_costs={own}"))


def test_the_two_companies_of_the_worked_example():
    impact(BOOKS / "companies.csv", deviations(BY_COMPANY), "multiplier.current=1.400", EXPENSES)
    lines = [(row["policy"], row["company"], row["proposed_premium"]) for row in read_csv("out/impact_policies.csv")]
    assert lines == [("1001", "Preferred", "1017.53"), ("1001", "Standard", "848.48")]
    assert column("impact_companies", "rate_impact_pct") == {"Preferred": "1.8", "Standard": "-15.2", "total": "-6.7"}
    form = column("multiplier_form-preferred")
    assert (form["current_multiplier"], form["selected_multiplier"], form["rate_level_change_pct"]) == (
        "1.260",
        "1.190",
        "1.8",
    )
    assert column("manual_base-rates-preferred", "buildings")["701"] == plain.text(Fraction("0.181") * 119 / 100, 3)
    assert column("manual_base-rates-standard", "buildings")["701"] == plain.text(Fraction("0.181") * 154 / 100, 3)
    assert column("manual_rating-rule")["deviation_preferred"] == "0.850"


def test_a_territory_deviation_is_neither_isos_change_nor_mix():
    impact(WORKED)
    before = column("impact_against-statewide", "change_pct")
    impact(WORKED, deviations("territory,coverage,current,proposed\n701,Buildings,1,0.9\n,,1,1\n"))
    steps = column("impact_against-statewide", "change_pct")
    assert [steps[step] for step in ("segment_mix", "unrevised")] == [before["segment_mix"], before["unrevised"]]
    assert column("impact_components", "premium_change")["deviations"] == "-107.73"
    assert column("manual_base-rates", "buildings") == {"701": "0.163", "702": "0.124"}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("territory,current,proposed\n701,1,1\n", "no row fits the book's territory 702, on 4 rows"),
        ("territory,current,proposed\n703,1,1\n,1,1\n", "line 2 (703), column territory: '703' is not known"),
        ("tier,current,proposed\nA,1,1\n", "there is no column 'tier'"),
        ("territory,coverage,current,proposed\n701,,1,0.9\n,buildings,1,1.1\n,,1,1\n", "lines 2 and 3 both fit"),
    ],
)
def test_deviations_that_do_not_fit_the_book(table, message):
    assert message in refusal(*words(WORKED, deviations(table)))


def test_a_misspelled_key_is_not_left_to_the_blank_one_quietly():
    said = impact(BOOKS / "companies.csv", deviations("company,current,proposed\nPreffered,1,0.9\n,1,1\n")).stderr
    assert "line 2: no rated row of the book has company 'Preffered'" in said


def test_a_policy_is_explained_by_its_company_and_number():
    write("deviations.csv", BY_COMPANY)
    config = f"review: adopt\nadopts: bop/oregon-2018\nbook: {BOOKS / 'companies.csv'}\n"
    write("group.yaml", config + "tables: {deviations: deviations.csv}\n")
    explain = ("adopt", "explain", "group.yaml", "impact_policies")
    assert "= 1,017.53" in cli(*explain, "Preferred/1001", "proposed_premium").stdout
    assert "Write Preferred/1001" in refusal(*explain, "1001", "proposed_premium")
    cli("adopt", "init", "next", "--from", "group.yaml")
    assert [(row["current"], row["proposed"]) for row in read_csv("inputs/adopt/next/deviations.csv")] == [
        ("0.850", "0.850"),
        ("1.100", "1.100"),
    ]


DEVIATIONS = {("East", "1"): ("0.8", "0.85"), ("East", ""): ("1", "0.95"), ("", ""): ("1.25", "1.3")}


def seeded_export(seed):
    """Two companies that share policy numbers, with tiers, fees, other states, cancellations and several terms."""
    dice, rows = random.Random(seed), []
    coverages = [*sorted({coverage for _, coverage in plain.LOSS_COSTS}), "other"]
    for number in range(200):
        months, state = dice.choice([6, 12, 12]), dice.choice(["OR", "Oregon", "or", "WA"])
        policy = [dice.choice(["East", "West"]), f"{number // 2}", dice.choice("123"), state]
        start = pd.Timestamp(2017, dice.randint(1, 12), dice.randint(1, 28))
        if any(row[:2] == policy[:2] for row in rows):
            continue
        for _ in range(dice.randint(1, 4)):
            end = start + pd.DateOffset(months=months)
            term = [dice.choice(["Active", "Active", "Canceled"]), f"{start:%m/%d/%Y}", f"{end:%m/%d/%Y}", months]
            territory = dice.choice(["701", "702"]) if state != "WA" else "004"
            for coverage in dice.sample(coverages, dice.randint(1, 3)):
                rows.append([*policy, *term, territory, coverage, f"{dice.uniform(20, 900):.2f}"])
            rows.append([*policy, *term, "", "fee", "25"])
            start = end
    dice.shuffle(rows)
    names = "company policy tier state status effective expiration months territory coverage premium"
    return pd.DataFrame(rows, columns=names.split())


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_seeded_export_agrees_with_pandas_to_the_cent(seed):
    export, day = seeded_export(seed), pd.Timestamp(date(2018, 6, 15))
    table = "company,tier,current,proposed\n" + "".join(
        ",".join([*key, *pair]) + "\n" for key, pair in DEVIATIONS.items()
    )
    impact(
        export.drop(columns="months"),
        deviations(table),
        "book.as_of=2018-06-15",
        "book.annualize=true",
        "book.where={status: Active}",
        "multiplier={current: 1.4, selected: 1.47}",
        "expense_constant={current: 25, selected: 40}",
        "minimum_premium={current: 250, selected: 300}",
        "caps={max_increase_pct: 12, max_decrease_pct: 8}",
    )

    export["written"] = export.premium.map(Fraction)
    active = export[export.status == "Active"]
    oregon = active[active.state != "WA"]
    rated = oregon[(pd.to_datetime(oregon.effective) <= day) & (day < pd.to_datetime(oregon.expiration))].copy()
    rated["present"] = [row.written * 12 / row.months for row in rated.itertuples()]

    def factor(row):
        if row.coverage == "fee":
            return 1
        present, revised = plain.LOSS_COSTS.get((row.territory, row.coverage), (1, 1))
        pair = DEVIATIONS.get((row.company, row.tier)) or DEVIATIONS.get((row.company, "")) or DEVIATIONS["", ""]
        return Fraction(revised) / present * Fraction(pair[1]) / Fraction(pair[0]) * Fraction(147, 140)

    rated["revised"] = [row.present * factor(row) for row in rated.itertuples()]
    policies = rated.groupby(["policy", "company"])[["present", "revised"]].sum()
    expected = plain.rerated(policies, constants=(25, 40), minimums=(250, 300), up="0.12", down="0.08")
    found = {(row["policy"], row["company"]): row["proposed_premium"] for row in read_csv("out/impact_policies.csv")}
    assert found == dict(expected.proposed.map(plain.text))
    assert column("impact_summary").items() >= plain.summary(expected).items()
    for row in read_csv("out/impact_companies.csv")[:-1]:
        own = plain.summary(expected.xs(row["company"], level="company"))
        assert {key: own[key] for key in row.keys() & own.keys()}.items() <= row.items()
    for path in Path("out").glob("impact_by-*.csv"):
        assert sum(Fraction(row["proposed_premium"]) for row in read_csv(path)[:-1]) == expected.proposed.sum()

    steps = {"file": export, "where_status": active, "other_states": oregon, "not_in_force": rated}
    counts, amounts, before = (
        column("book_reconciliation", "rows"),
        column("book_reconciliation", "premium"),
        export[:0],
    )
    for line, left in steps.items():
        assert int(counts[line]) == len(left) - len(before)
        assert amounts[line] == plain.text(left.written.sum() - Fraction(before.written.sum()))
        before = left
    assert (amounts["rated"], amounts["written"]) == (
        plain.text(rated.present.sum()),
        plain.text(expected.current.sum()),
    )


def test_the_naic_form_of_the_worked_example():
    impact(
        HEADER + "A,702,buildings,1000\n",
        "expenses={production_pct: 15, other_acquisition_pct: 4, general_pct: 7, taxes_pct: 3, profit_pct: 4}",
        "multiplier={form: naic, current: 1.35, selected: formula, modification: 0.95, expense_constant_factor: 1.01}",
    )
    assert column("multiplier_expenses", "overall_pct")["total"] == "33.0"
    assert list(column("multiplier_form").values()) == [
        *("0.950", "0.670", "1.4925", "1.000", "1.010", "1.404", "1.350", "1.404"),
        *("4.0", "2.5", "0.0", "6.6"),
    ]


def test_the_form_gives_the_whole_change_where_an_expense_constant_is_part_of_it():
    run = adoption_of(WORKED, EXPENSES, "fixed_expenses.general_pct=6", "multiplier={current: 1.4, selected: formula}")
    form = {key: row.cells["value"].plain for (key,), row in run.exhibits["multiplier_form"].rows.items()}
    proposed = Fraction("7373.63") * Fraction("1.316") / Fraction("1.4") + 3 * Fraction(
        form["selected_expense_constant"]
    )
    assert (form["rate_level_change_pct"], form["total_change_pct"]) == ("-6.3", plain.text(proposed / 74 - 100, 1))
    assert "The expense constant of $198 is new." in words_of(run)
    assert form["formula_multiplier"] not in words_of(run)


def test_a_revenue_neutral_multiplier_under_caps_states_the_uncapped_change():
    run = adoption_of(WORKED, "multiplier={current: 1.4, selected: revenue-neutral}", "caps.max_increase_pct=2")
    selected = Fraction(run.exhibits["impact_summary"].rows["selected_multiplier",].cells["value"].plain)
    uncapped = f"+{plain.text(Fraction('7373.63') * selected / Fraction('1.4') / 74 - 100, 1)}%"
    assert f"Without caps it is {uncapped}." in run.exhibits["impact_summary"].notes[-1]
    assert f"Without caps it is {uncapped}." in words_of(run)


@pytest.mark.parametrize(
    ("book", "setting", "warning"),
    [
        (f"{HEADER.strip()},Cancel Date\nA,701,buildings,100,3/1/2018\nB,701,buildings,100,\n", "by=[]", "a status"),
        (f"{HEADER.strip()},Cxl\nA,701,buildings,100,Y\nB,701,buildings,100,\n", "by=[]", "a status"),
        (
            "policy,territory,Bldg,BPP,All Prem\nA,701,100,50,150\nB,702,70,20,90\n",
            "book.premium_columns={Bldg: buildings, BPP: contents, All Prem: other}",
            "'All Prem' adds up to the other columns",
        ),
        (
            f"{HEADER.strip()},effective\n" + "".join(f"P{n},701,buildings,100,2018-{n:02}-01\n" for n in range(1, 13)),
            "book.as_of=2019-10-15",
            "only 2 rows are in force on the date chosen, against 12",
        ),
    ],
)
def test_premium_that_may_not_be_the_books_is_warned_of(book, setting, warning):
    assert warning in impact(write("book.csv", book), setting).stderr


def test_a_blank_cancellation_date_keeps_a_row():
    book = f"{HEADER.strip()},Cancel Date\nA,701,buildings,100,3/1/2018\nB,701,buildings,70,\n"
    impact(write("book.csv", book), "book.where={Cancel Date: ['']}")
    assert column("impact_summary")["written_premium"] == "70.00"


def test_empty_text_and_null_are_the_same_blank_code_in_parquet():
    rows = "('A1', '701', 'buildings', 168.0), ('A2', '', 'other', 50.0), ('A3', NULL, 'other', 70.0)"
    duckdb.sql(f"COPY (FROM (VALUES {rows}) book(policy, territory, coverage, premium)) TO 'book.parquet'")
    cli("bop", "impact", "oregon-2018", "book.parquet", "--out", "out")
    proposed = [row["proposed_premium"] for row in read_csv(Path("out/impact_policies.csv"))]
    assert proposed == ["181.00", "50.00", "70.00"]  # Table A3 takes buildings in 701 from 0.168 to 0.181
