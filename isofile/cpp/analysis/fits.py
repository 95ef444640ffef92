"""Formula relativities from an analysis's cells: by minimum bias, or one variable at a time."""

from collections.abc import Mapping, Sequence

from isofile.cpp.analysis.cells import LATEST, VOLUME
from isofile.cpp.analysis.experience import fitted_ratio, relativity_column
from isofile.cpp.analysis.subject import Subject
from isofile.figures.exhibit import Key, Row
from isofile.figures.figure import Figure, constant
from isofile.figures.functions import r3, weighted_average
from isofile.methods.relativities import fit_relativities

Relativities = dict[str, dict[str, Figure]]
"""By variable and level."""


def fitted(subject: Subject, cells: Mapping[Key, Row]) -> Relativities:
    settings = subject.settings
    if settings.fit == "marginal":
        return _marginal(subject, cells)
    weights = [row[LATEST] for row in cells.values()]
    found = fit_relativities(
        {variable: [key[at] for key in cells] for at, variable in enumerate(settings.variables)},
        [row[relativity_column(row.exhibit)] for row in cells.values()],
        weights,
        "bailey" if settings.fit == "bailey" else "least-squares",
        subject.table(settings.source).file,
        balance_on=weights if settings.scaled else None,
    )
    return {variable: {level: r3(each) for level, each in by_level.items()} for variable, by_level in found.items()}


def _marginal(subject: Subject, cells: Mapping[Key, Row]) -> Relativities:
    """Table 8: a one-way analysis of each variable. The relativities are carried forward unrounded."""
    base = subject.settings.base_ratio or _ratio(list(cells.values())).named("Ratio on all five-year loss costs")
    found: Relativities = {}
    for at, variable in enumerate(subject.settings.variables):
        members: dict[str, list[Row]] = {}
        for key, row in cells.items():
            members.setdefault(key[at], []).append(row)
        found[variable] = {
            level: _ratio(rows) / base if any(row[VOLUME].value for row in rows) else constant(1)
            for level, rows in members.items()
        }
    return found


def _ratio(rows: Sequence[Row]) -> Figure:
    return weighted_average(map(fitted_ratio, rows), [row[VOLUME] for row in rows])
