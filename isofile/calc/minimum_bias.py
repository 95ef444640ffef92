"""`calc minimum-bias`: multiplicative relativities for any number of variables."""

from collections.abc import Sequence
from math import prod

from isofile.calc.answer import Answer, answer_from, new_exhibit
from isofile.calc.grouped import ValueColumns, read_grouped
from isofile.errors import IsofileError, listing
from isofile.figures.formats import FOUR_PLACES
from isofile.figures.functions import weighted_average
from isofile.figures.layout import Column
from isofile.methods.relativities import Method, fit_relativities
from isofile.reading.grid import Location

_NOTES = {
    "bailey": "Bailey's balance principle, from all ones and in the order given.",
    "least-squares": "Least squares with the weights squared, as in the filing. Each variable is scaled to average 1.",
}


def minimum_bias(
    location: Location, by: Sequence[str], measure: ValueColumns, method: Method, decimals: int | None
) -> Answer:
    table, observations = read_grouped(location, by, measure, "not negative")
    values, weights = zip(*observations, strict=True)
    mean = weighted_average(values, weights)
    if not mean.value:
        raise IsofileError(
            f"{table.file}, column {measure.value}: is zero wherever there is weight, so there is nothing to fit."
        )
    levels = {name: [record.key[at] for record in table] for at, name in enumerate(by)}
    scale = weights if method == "least-squares" else None
    fitted = fit_relativities(levels, [value / mean for value in values], weights, method, table.file, scale)
    base, remarks = mean.value, []
    if method == "least-squares":  # scaling each variable has moved the base
        fits = [prod(fitted[name][level].value for name, level in zip(by, record.key, strict=True)) for record in table]
        terms = [
            (weight.value**2 * fit, actual.value, fit)
            for weight, actual, fit in zip(weights, values, fits, strict=True)
        ]
        base = sum(weight * actual for weight, actual, _ in terms) / sum(weight * fit for weight, _, fit in terms)
    for name in by:
        weighted = {level for level, weight in zip(levels[name], weights, strict=True) if weight.value}
        if empty := [level for level in fitted[name] if level not in weighted]:
            remarks.append(f"{name} {listing(empty)}: no weight, so the relativity is 1.")
    exhibit = new_exhibit(
        f"Relativities of {measure.title}",
        ["variable", "level"],
        [Column("relativity", "Relativity", FOUR_PLACES)],
        decimals,
        f"A cell's fitted value is {base:.9g} times its relativities.",
        _NOTES[method],
    )
    for name, relativities in fitted.items():
        for level, relativity in relativities.items():
            exhibit.row(name, level).put("relativity", relativity)
    return answer_from(table, exhibit, remarks)
