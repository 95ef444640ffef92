"""`calc minimum-bias`: multiplicative relativities for any number of variables."""

from collections.abc import Sequence
from math import prod

from isofile.calc.answer import Answer, new_exhibit, require_distinct
from isofile.errors import IsofileError, listing
from isofile.figures.figure import constant
from isofile.figures.formats import FOUR_PLACES
from isofile.figures.functions import weighted_average
from isofile.figures.layout import Column
from isofile.methods.relativities import Method, fit_relativities
from isofile.reading.tables.codes import harmonise
from isofile.reading.tables.grid import Location
from isofile.reading.tables.reader import read_table
from isofile.reading.tables.spec import Field, TableSpec
from isofile.reading.tables.table import Table

_NOTES = {
    "bailey": "Bailey's balance principle, from all ones and in the order given.",
    "least-squares": "Least squares with the weights squared, as in the filing. Each variable is scaled to average 1.",
}


def read_grouped(location: Location, groups: Sequence[str], value: Field, weight: str) -> Table:
    """A table of values and weights under codes. A code that is spelt two ways counts as one."""
    keys = [Field(name, "code", domain=str(at)) for at, name in enumerate(groups)]
    spec = TableSpec("", keys, [value, Field(weight, "number")])
    require_distinct([*spec.keys, *spec.fields])
    table = read_table(location, spec)
    if problems := [problem for _, problem in harmonise([(table, spec)])]:
        raise IsofileError(*problems)
    return table


def minimum_bias(
    location: Location, by: Sequence[str], value: str, weight: str, method: Method, decimals: int | None
) -> Answer:
    table = read_grouped(location, by, Field(value, "number", blank=True), weight)
    weights = [record[weight] for record in table]
    values = [record[value] if record[weight].value else constant(0) for record in table]
    mean = weighted_average(values, weights)
    if not mean.value:
        raise IsofileError(
            f"{table.file}, column {value}: is zero wherever there is weight, so there is nothing to fit."
        )
    levels = {name: [record.key[at] for record in table] for at, name in enumerate(by)}
    scale = weights if method == "least-squares" else None
    fitted = fit_relativities(levels, [each / mean for each in values], weights, method, table.file, scale)
    base, remarks = mean.value, []
    if method == "least-squares":  # scaling each variable has moved the base
        fits = [prod(fitted[name][level].value for name, level in zip(by, record.key, strict=True)) for record in table]
        terms = [(each.value**2 * fit, own.value, fit) for each, own, fit in zip(weights, values, fits, strict=True)]
        base = sum(each * own for each, own, _ in terms) / sum(each * fit for each, _, fit in terms)
    for at, name in enumerate(by):
        weighted = {record.key[at] for record in table if record[weight].value}
        if empty := [level for level in fitted[name] if level not in weighted]:
            remarks.append(f"{name} {listing(empty)}: no weight, so the relativity is 1.")
    exhibit = new_exhibit(
        f"Relativities of {value}",
        ["variable", "level"],
        [Column("relativity", "Relativity", FOUR_PLACES)],
        decimals,
        f"A cell's fitted value is {base:.9g} times its relativities.",
        _NOTES[method],
        *remarks,
    )
    for name, relativities in fitted.items():
        for level, relativity in relativities.items():
            exhibit.row(name, level).put("relativity", relativity)
    return Answer(exhibit, remarks)
