"""A table of values and weights under codes, for minimum bias and credibility."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from isofile.calc.answer import require_distinct
from isofile.errors import IsofileError, map_collecting_errors
from isofile.figures.figure import Figure, constant
from isofile.reading.fields import Field, TableSpec
from isofile.reading.grid import Location
from isofile.reading.tables.codes import harmonize
from isofile.reading.tables.reader import read_table
from isofile.reading.tables.table import Record, Table
from isofile.reading.values import squashed


class ValueColumns(NamedTuple):
    """The names of the columns."""

    value: str
    per: str | None
    weight: str

    @property
    def title(self) -> str:
        return f"{self.value} per {self.per}" if self.per else self.value


def read_grouped(
    location: Location, groups: Sequence[str], measure: ValueColumns, sign: Literal["not negative", "any"]
) -> tuple[Table, list[tuple[Figure, Figure]]]:
    """The table, and each row's value and weight. A code that is spelt two ways counts as one."""
    keys = [Field(name, "code", domain=str(at)) for at, name in enumerate(groups)]
    fields = [Field(measure.value, "number", sign=sign, blank=True), Field(measure.weight, "number", is_weight=True)]
    if measure.per and squashed(measure.per) == squashed(measure.weight):
        measure = measure._replace(per=measure.weight)
    elif measure.per:
        fields.append(Field(measure.per, "number", blank=True))
    require_distinct([*keys, *fields])
    spec = TableSpec("", keys, fields)
    table = read_table(location, spec)
    if problems := [problem for _, problem in harmonize([(table, spec)])]:
        raise IsofileError(*problems)
    values = map_collecting_errors(lambda at: _value(table.records[at], measure), range(len(table.records)))
    lost = (record.line for record in table if not record[measure.weight].value and _has(record, measure.value))
    if measure.per:
        table.receipt.warn(lost, f"has {measure.value} but no {measure.weight}, so it counts for nothing.")
    else:
        table.receipt.note(lost, f"has no {measure.weight}, so its {measure.value} counts for nothing.")
    return table, [(value, record[measure.weight]) for value, record in zip(values.values(), table, strict=True)]


def _has(record: Record, column: str) -> bool:
    return column in record.figures and record[column].value != 0


def _value(record: Record, measure: ValueColumns) -> Figure:
    if not record[measure.weight].value:
        return constant(0)
    return record[measure.value] / record[measure.per] if measure.per else record[measure.value]
