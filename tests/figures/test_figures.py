from datetime import date
from decimal import ROUND_HALF_UP, Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import data

from isofile import IsofileError
from isofile.figures.dates import a_year_on, months_between, to_serial
from isofile.figures.formats import CHANGE, Format
from isofile.figures.formula import Notation, formula
from isofile.figures.functions import months_between as months
from isofile.figures.rounding import round_down, round_half_up
from isofile.methods.trend import projected


@pytest.mark.parametrize(
    ("value", "places", "expected"),
    [
        ((115.5 + 116.2 + 117.5 + 118.6) / 4, 1, 117.0),
        (1.0605, 3, 1.061),
        (0.05 * 0.27, 3, 0.014),
        (0.05 * 0.19, 3, 0.010),
        (-2.5, 0, -3),
        (0.081 / 0.080 - 1, 3, 0.013),
        (1.0005 - 1, 3, 0.001),
        (8350, -2, 8400),
    ],
)
def test_ties_go_away_from_zero_on_the_decimal_value(value, places, expected):
    assert round_half_up(value, places) == expected


@given(st.integers(-(10**11), 10**11), st.integers(0, 5), st.integers(1, 3))
def test_rounding_and_printing_agree_with_decimal_arithmetic(digits, places, beyond):
    exact = Decimal(digits * 5).scaleb(-places - beyond)
    expected = exact.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP) + 0
    assert round_half_up(float(exact), places) == float(expected)
    assert Format(places).plain(float(exact)) == f"{expected:f}"


def test_truncation_ignores_binary_noise():
    assert round_down(0.1 * 2.9, 2) == 0.29
    assert round_down(0.1709, 3) == 0.170


def test_a_change_is_never_a_signed_zero():
    assert (CHANGE.shown(-0.0004), CHANGE.plain(-0.0004), Format(3).plain(-0.0004)) == ("0.0%", "0.0", "0.000")
    assert Format(2, True, True).shown(-0.05125) == Format(2, True, True).shown(0.94875 - 1) == "-5.13%"


@pytest.mark.parametrize(
    ("start", "end"),
    [
        (date(2015, 1, 1), date(2018, 1, 1)),
        (date(2014, 12, 31), date(2017, 12, 31)),
        (date(2016, 2, 29), date(2019, 2, 28)),
        (date(2014, 9, 30), date(2017, 10, 1)),
    ],
)
def test_twenty_percent_for_thirty_six_months(start, end):
    factor, first, last = data(1.2, to_serial(start), to_serial(end))
    assert projected(factor, months(first, last)).value == pytest.approx(1.728, abs=1e-12)


def test_periods_are_the_filings():
    assert months_between(date(2018, 5, 15), date(2020, 3, 1)) == 21.5
    assert a_year_on(date(2019, 2, 28)) == date(2020, 2, 29)


@given(st.lists(st.sampled_from("+-*/"), min_size=1, max_size=6), st.randoms(use_true_random=False))
def test_a_formulas_text_has_its_value(signs, random):
    terms = data(*(random.choice([-1, 1]) * round(random.uniform(1, 9), 6) for _ in range(len(signs) + 1)))
    for sign in signs:
        at = random.randrange(len(terms) - 1)
        left, right = terms[at : at + 2]
        if sign == "/" and not right.value:
            return
        terms[at : at + 2] = [
            {"+": left.__add__, "-": left.__sub__, "*": left.__mul__, "/": left.__truediv__}[sign](right)
        ]
    assert eval(formula(terms[0], Notation(True, lambda figure: None, lambda lists: []))) == terms[0].value


def test_a_zero_denominator_names_its_source():
    one, zero = data(1, 0)
    with pytest.raises(IsofileError, match=r"test.csv, line 3, x: is zero"):
        one / zero
