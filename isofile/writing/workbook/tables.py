"""An input table, as it was read, laid out again in the plainest form that reads back to the same figures."""

import math
from typing import NamedTuple

from isofile.figures.csv_text import as_text
from isofile.figures.figure import Figure
from isofile.figures.rounding import shortest
from isofile.reading.fields import Field, TableSpec
from isofile.reading.tables.table import Table


class Plain(NamedTuple):
    columns: list[Field]
    rows: list[list[Figure | str]]

    def texts(self) -> list[list[str]]:
        """For a CSV file, with its header."""
        rows = [
            [
                as_text(cell) if isinstance(cell, str) else written(cell, column)
                for cell, column in zip(row, self.columns, strict=True)
            ]
            for row in self.rows
        ]
        return [[column.name for column in self.columns], *rows]


def laid_out(table: Table, spec: TableSpec) -> Plain:
    keys = [field for name in table.key_names for field in spec.keys if field.name == name]
    if spec.is_triangle and not _is_long(table, spec.fields[0].name):
        return _wide(table, keys[0], spec.fields[0])
    fields = [
        field
        for field in spec.fields
        if not field.optional or any(field.name in each.figures or field.name in each.texts for each in table)
    ]
    rows: list[list[Figure | str]] = [
        [*record.key, *[record.figures.get(each.name) or record.texts.get(each.name, "") for each in fields]]
        for record in table
    ]
    return Plain([*keys, *fields], rows)


def _is_long(triangle: Table, value: str) -> bool:
    """A triangle keeps its shape, since citations name a figure by its row and its column."""
    return any(each.source and each.source.field == value for record in triangle for each in record.figures.values())


def _wide(triangle: Table, origin: Field, value: Field) -> Plain:
    ages = sorted(triangle.levels(triangle.key_names[1]), key=float)
    figures = {record.key: record.figures.get(value.name) for record in triangle}
    rows: list[list[Figure | str]] = [
        [year, *[figures.get((year, age)) or "" for age in ages]] for year in triangle.levels(origin.name)
    ]
    return Plain([origin, *(value._replace(name=age, about=f"{value.about}, at age {age}") for age in ages)], rows)


def written(figure: Figure, column: Field) -> str:
    """With its trailing zeros, which tell how far it was rounded."""
    source = figure.source
    assert source
    is_percent = source.unit == "percent"
    text = shortest(figure.value * 100 if is_percent else figure.value)
    if not is_percent and float(text) != figure.value:
        return repr(figure.value)
    places = round(-math.log10(2 * source.slack)) if source.slack else 3 if column.type == "factor" else 0
    whole, _, fraction = text.partition(".")
    text = f"{whole}.{fraction.ljust(places - 2 if is_percent else places, '0')}".removesuffix(".")
    return f"{text}%" if is_percent and column.type != "percent" else text


def name_of(key: str) -> str:
    """A table's name from its config key: experience, or bg1_cells."""
    return key.removeprefix("coverages.").removeprefix("tables.").replace(".analysis.", "_").replace(".", "_")
