"""What SQL reads for speed, it must read as the one parser in Python does."""

import random
from datetime import datetime, timedelta

import duckdb
import pytest

from isofile.reading.dates import parse_date
from isofile.reading.records import cells
from isofile.reading.records.sql import values_of
from isofile.reading.values import MISSING, clean, is_missing, number_or_none, parse_text


def in_sql(texts, *expressions):
    rows = values_of([[text] for text in set(texts)], "cells(cell)")
    return duckdb.execute(f"SELECT cell, {', '.join(expressions)} FROM {rows}").fetchall()


def jumbles(parts, count=3000):
    chance = random.Random(1)
    return ["".join(chance.choices(parts, k=chance.randint(1, 6))) for _ in range(count)]


@pytest.mark.parametrize("mark", [".", ",", None])
def test_a_number_that_sql_reads_is_the_same_in_python(mark):
    texts = jumbles(["1", "0", "25", "345", ",678", ".901", ",", ".", "$", "-", "(", ")", " ", "\u00a0", "%", "+"])
    read = {text: value for text, value in in_sql(texts, cells.number("cell", mark, cells.DRESS)) if value is not None}
    assert len(read) > 50
    assert read == {text: number_or_none(clean(text), mark or ".") for text in read}


@pytest.mark.parametrize(("mark", "text"), [(".", " $ (1,234,567.50) "), (",", "-1.234.567,5"), (",", "-1 234 567,5")])
def test_sql_reads_the_usual_amounts_itself(mark, text):
    assert in_sql([text], cells.number("cell", mark, cells.DRESS)) == [(text, -1234567.5)]


def test_a_date_keeps_its_day_when_sql_takes_its_time_off():
    chance, days = random.Random(1), {}
    for _ in range(1000):
        moment = datetime(1990, 1, 1) + timedelta(seconds=chance.randrange(10**9))
        day = chance.choice(
            ["%Y-%m-%d", "%m/%d/%Y", "%m/%d/%y", "%d%b%Y", "%d %b %Y", "%b %d, %Y", "%Y%m%d", "%d.%m.%Y"]
        )
        time = chance.choice(["", " %H:%M", "T%H:%M:%S.%f-11:00", " %I:%M:%S %p", ":%H:%M:%S", " %H:%M:%S+14"])
        days[moment.strftime(day + time)] = moment.date()
    read = in_sql(days, cells.iso_date("cell"), cells.day_text("cell"))
    assert {text: day or parse_date(left) for text, day, left in read} == days
    assert not any(":" in left for _, day, left in read if day is None)


def test_an_identifier_is_the_same_in_python():
    texts = [*MISSING, *map(str.lower, MISSING), '="007"', *jumbles(["007", "P", "n/a", "-", "'", " ", "\t", "é"])]
    texts = [text for text in texts if text.isascii() or " ".join(text.split()) == text.strip()]
    expected = {
        text: None if is_missing(clean(text)) else parse_text(clean(text)) for text in texts if "'\t" not in text
    }
    assert dict(in_sql(expected, cells.identifier("cell", ()))) == expected
