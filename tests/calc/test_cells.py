"""Tables of cells, whose classes may have any name."""

from pathlib import Path

import pytest
from support import cli, parse_csv, refusal, write

CASES = Path(__file__).parent / "cases"
WORDS = ["--by", "class", "--by", "territory", "--value", "ratio", "--weight", "premium"]
CELLS = "class,territory,ratio,premium\nA,north,.6,100\nA,south,.9,150\nB,north,.8,120\nB,south,1.2,100\n"


def fit(file, *words):
    result = cli("calc", "minimum-bias", file, *(words or WORDS), "--csv")
    return {row["level"]: float(row["relativity"]) for row in parse_csv(result.stdout)}, result.stderr


def test_the_last_class_is_not_a_footnote():
    assert set(fit(CASES / "last-rows-dropped.csv")[0]) == {"A", "Note brokers", "north", "south"}


@pytest.mark.parametrize(
    "name",
    ["* All other", "Sources of water", "(a) Mills", "# of units", "Permanent total", "Average", "All", "Total care"],
)
def test_a_class_is_data_whatever_its_name(name):
    found, _ = fit(write("t.csv", CELLS.replace("B,", f"{name},")))
    assert found[name] / found["A"] == pytest.approx(4 / 3)


@pytest.mark.parametrize(
    "labels", ["Total,", "All,All", "NULL,NULL", ",", "Grand Total,", "All classes,", "Overall,NA"]
)
def test_a_row_that_adds_up_the_others_is_named_and_not_fitted(labels):
    found, said = fit(write("t.csv", f"{CELLS}{labels},.865,470\n"))
    assert set(found) == {"A", "B", "north", "south"}
    assert "line 6: set aside as a total that adds up" in said


def test_a_weight_within_the_range_of_the_others_is_no_total():
    file = write("t.csv", f"{CELLS}Total,north,.7,110\n")
    assert "the total is 110 but its rows add up to 220" in refusal("calc", "minimum-bias", file, *WORDS)
    assert "Total" in fit(file, *WORDS, "--real-code", "Total")[0]


@pytest.mark.parametrize("code", ["NA", "NULL", "N/A", "#N/A", "nan", "<NA>", "(blank)", ".", "#REF!"])
def test_a_missing_value_is_no_code(code):
    assert f"line 2, column territory: '{code}' is" in refusal(
        "calc", "minimum-bias", write("t.csv", CELLS.replace("north", code)), *WORDS
    )


def test_na_is_a_code_where_the_user_says_so():
    found, _ = fit(write("t.csv", CELLS.replace("north", "NA")), *WORDS, "--real-code", "NA")
    assert found["south"] / found["NA"] == pytest.approx(1.5)


def test_a_blank_label_is_filled_only_in_an_outline():
    found, said = fit(write("t.csv", CELLS.replace("A,south", ",south").replace("B,south", ",south")))
    assert found["B"] / found["A"] == pytest.approx(4 / 3)
    assert "lines 3, 5: a blank label" in said
    assert "is blank" in refusal("calc", "minimum-bias", write("t.csv", CELLS.replace("B,south", ",south")), *WORDS)


def test_per_divides_and_weights():
    losses = "class,territory,losses,premium\nA,north,60,100\nA,south,135,150\nB,north,96,120\nB,south,120,100\n"
    write("losses.csv", losses + "C,south,50,0\n")
    found, said = fit("losses.csv", *WORDS[:4], "--value", "losses", "--per", "premium")
    assert found == pytest.approx(fit(write("t.csv", CELLS))[0] | {"C": 1})
    assert "Warning: losses.csv, line 6: has losses but no premium" in said
    both = [
        cli("calc", "credibility", file, "--group", "territory", *words, "--csv", "--decimals", 6).stdout
        for file, words in (("t.csv", WORDS[4:]), ("losses.csv", ["--value", "losses", "--per", "premium"]))
    ]
    assert both[0] == both[1]


def test_a_formula_that_was_never_calculated_is_not_a_zero():
    said = refusal("calc", "minimum-bias", CASES / "formula-cached-zero.xlsx", *WORDS)
    assert "line 3 (A/south), column ratio" in said
    assert "save it again" in said


@pytest.mark.parametrize("words", [["--sheet", "S"], []])
def test_another_sheet_does_not_count_against_the_limits(words):
    found, _ = fit(CASES / "other-sheet-big.xlsx", *WORDS, *words)
    assert set(found) == {"A", "B", "C", "north", "south"}
