"""Whatever rows, labels and headers a table has, each figure is used or named, or the table is refused."""

import csv
import io
import random
import re

import pytest
from support import write

from isofile import IsofileError
from isofile.bop.tables import TABLES
from isofile.reading.fields import Field, TableSpec
from isofile.reading.grid import Location
from isofile.reading.receipt import notices_in
from isofile.reading.tables.reader import read_table
from isofile.reading.tables.triangles import read_triangle

CELLS = TableSpec("", [Field("class", "code")], [Field("losses", "amount"), Field("claims", "amount", blank=True)])
LABELS = [
    *("", "Total", "Grand Total", "A total", "Permanent total", "All", "Sum", "Average", "Prior", "NA", "NULL", "---"),
    *(
        "Note brokers",
        "Note: see below",
        "Source: ISO",
        "* All other classes",
        "# not wanted",
        "(a) Mills",
        "(4) Ratio",
    ),
    *("Selected", "Link ratios", "Territory", "Buildings", "All Property", "A row with many words in it.", "AY 2009"),
]
HEADINGS = ["", "Total", "notes", "Year 9", "12-24", "Revised loss costs", "Change", "prior"]
SHAPES = {
    "cells": (CELLS, ["class", "losses", "claims"], ["A", "B", "C", "D"]),
    "triangle": (TABLES["state_triangle"], ["year", "12", "24", "36"], ["2015", "2016", "AY 2017", "2018"]),
    "long triangle": (TABLES["state_triangle"], ["year", "age", "losses"], ["2015,12", "2015,24", "2016,12"]),
    "printed": (TABLES["latest_loss_costs"], ["Territory", "Buildings", "Bus. Pers. Prop."], ["701", "702", "703"]),
}


def untidy_table(chance, header, keys):
    """Rows of cells, in which no two figures are alike."""
    figures = iter(chance.sample(range(1_000_000, 9_000_000), 200))
    width = len(header) - len(keys[0].split(","))

    def row(label):
        labels = [*label, *["12"] * (len(header) - width - len(label))]
        return [*labels, *(str(next(figures)) if chance.random() < 0.95 else "" for _ in range(width))]

    rows = [list(header), *(row(key.split(",")) for key in keys)]
    if chance.random() < 0.3:
        sums = [str(sum(int(each[at] or 0) for each in rows[1:])) for at in range(-width, 0)]
        rows.append([*row([chance.choice(LABELS[:7])])[:-width], *sums])
    for _ in range(chance.randrange(3)):
        extra = row([chance.choice(LABELS)])
        rows.insert(chance.choice([0, len(rows), chance.randrange(len(rows))]), extra[: chance.choice([1, 2, 9, 9])])
    if chance.random() < 0.4:
        at, heading = chance.choice([0, len(header), len(header)]), chance.choice(HEADINGS)
        for each in rows:
            each.insert(at, heading if each == header else str(next(figures)) if chance.random() < 0.7 else "")
    return rows


def named_lines(messages):
    spans = [span for text in messages for span in re.findall(r"^t\.csv, lines? ([0-9, -]+):", text)]
    ends = [[int(end) for end in part.split("-")] for span in spans for part in span.split(",")]
    return {line for each in ends for line in range(each[0], each[-1] + 1)}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_figure_is_used_or_named(shape):
    spec, header, keys = SHAPES[shape]
    chance, accepted = random.Random(shape), 0
    for _ in range(200):
        rows = untidy_table(chance, header, keys)
        text = io.StringIO()
        csv.writer(text, delimiter=chance.choice(",\t")).writerows(rows)
        try:
            table = (read_triangle if spec.is_triangle else read_table)(Location(write("t.csv", text.getvalue())), spec)
        except IsofileError:
            continue
        accepted += 1
        used = {str(int(each.value)) for record in table for each in record.figures.values()}
        used |= {label for record in table for label in record.key}
        said = [notice.text for notice in notices_in([table.receipt])]
        left_out = named_lines(text for text in said if re.search("set aside|left out|not yet known", text))
        of_columns = " ".join(text for text in said if text.startswith("t.csv: the figures"))
        headings = next(each for each in rows if set(header) <= set(each))
        for line, cells in enumerate(rows, 1):
            for at, cell in enumerate(cells):
                if cell.isdigit() and len(cell) > 6 and cell not in used and line not in left_out:
                    assert (f"'{headings[at]}'" if headings[at] else f" {at + 1}") in of_columns, (cell, rows)
    assert accepted > 50
