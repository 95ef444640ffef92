from datetime import date

import pytest

from isofile.reading.periods import parse_month, parse_year, periods_of


@pytest.mark.parametrize(
    "text", ["Oct-92", "199210", "1992-10", "1992M10", "10/1992", "OCT1992", "October 1992", "92-Oct", "10/31/1992"]
)
def test_a_month(text):
    assert parse_month(text) == date(1992, 10, 1)


@pytest.mark.parametrize("text", ["1992", "199213", "1992Q1", "Oct", "Total Oct-92"])
def test_what_is_no_month(text):
    with pytest.raises(ValueError, match="is not a month"):
        parse_month(text)


@pytest.mark.parametrize("text", ["2017", "AY 2017", "FY17", "2,017", "2017.0", "9/30/2017", "Policy year 2017"])
def test_a_year(text):
    assert parse_year(text) == 2017


@pytest.mark.parametrize(
    "text", ["17", "2017 & prior", "Pre-2017", "2013-2017", "2017Q1", "Total 2017", "20l7", "2017.5"]
)
def test_what_is_no_year(text):
    with pytest.raises(ValueError, match="is not a year"):
        parse_year(text)


@pytest.mark.parametrize(
    ("labels", "months"),
    [
        (["2010-11", "2011-12", "2012-13"], 12),
        (["2011-11", "2011-12", "2012-01"], 1),
        (["2011-1", "2011-2", "2012-1"], 6),
        (["2011.3", "2011.4", "2012.1"], 3),
        (["2011.09", "2011.1", "2011.11"], 1),
        (["2011.5", "2011.75", "2012"], 3),
        (["1/3/2011", "1/4/2011", "1/5/2011"], 1),
        (["99", "0", "1"], 12),
    ],
)
def test_the_labels_together_settle_what_one_leaves_in_doubt(labels, months):
    first, second, third = periods_of(labels).places
    assert second - first == third - second == months
