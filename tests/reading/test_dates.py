"""Dates, with and without times, as systems write them."""

from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from isofile.reading.dates import parse_date, parse_end

SPELLINGS = [
    *("2017-09-30", "2017/9/30", "20170930", "9/30/2017", "09-30-17", "30.09.2017", "43008", "43008.99"),
    *("30-Sep-17", "30SEP2017", "Sept. 30, 2017", "2017-Sep-30", "Saturday, September 30th, 2017"),
    *("2017-09-30 23:59", "2017-09-30T23:59:59.999999999", "2017-09-30T23:30:00-07:00", "2017-09-30T00:30:00+0900"),
    *("2017-09-30T23:30:00Z", "2017-09-30 23:30:00 UTC", "2017-09-30 23:30:00.000 -07", "2017-09-30-07:00"),
    *("2017-09-30T23:30-07:00[America/Los_Angeles]", "2017-09-30 23:30:00 America/New_York", "2017-09-30 24:00"),
    *("9/30/2017 2:30:00 PM", "9/30/17 12:01 a.m.", "9/30/2017, 2:30\u202fPM", "9/30/2017 2 PM", "9/30/2017  0:00"),
    *("30SEP2017:14:30:00", "30-SEP-17 02.30.00.000000 PM", "2017-09-30-14.30.00.000000", "Sep 30 2017  2:30PM"),
    *("20170930143000", "20170930T143000Z", "20170930 14:30:00", "Sat Sep 30 23:30:00 PDT 2017"),
    *("Sat, 30 Sep 2017 23:30:00 GMT", "September 30, 2017 at 2:30 PM", "30.09.2017 14:30"),
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_the_day_is_the_one_written(text):
    assert parse_date(text) == date(2017, 9, 30)


@pytest.mark.parametrize("text", ["14:30", "2017-09", "Sep 2017", "2/30/2017", "2017-09-30 soon", "9999-12-31", "1.5"])
def test_what_is_no_day_is_refused(text):
    with pytest.raises(ValueError, match="is not a date"):
        parse_date(text)


@pytest.mark.parametrize(
    "text", ["9999-12-31", "12/31/9999 11:59:59 PM", "31DEC9999", "2999-01-01", "99999999", "0000-00-00", "Open"]
)
def test_a_term_may_have_no_end(text):
    assert parse_end(text) == date.max


def test_the_t_of_october_starts_no_time():
    assert parse_date("01OCT1999") == parse_date("19991001T1430") == date(1999, 10, 1)


@given(
    st.datetimes(datetime(1950, 1, 1), datetime(2049, 12, 31)),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%y", "%d-%m-%y", "%d%b%Y", "%A %d %B %Y", "%b %d, %Y", "%Y%m%d"]),
    st.sampled_from(["", " %H:%M", "T%H:%M:%S.%f+11:00", " %I:%M:%S %p", ":%H:%M:%S", " %H.%M.%S"]),
)
def test_any_moment_gives_its_own_day(moment, day, time):
    assert parse_date(moment.strftime(day + time), "dmy") == moment.date()
