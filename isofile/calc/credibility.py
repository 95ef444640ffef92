"""`calc credibility`: Bühlmann-Straub credibility for each group."""

from isofile.calc.answer import Answer, answer_from, new_exhibit
from isofile.calc.grouped import ValueColumns, read_grouped
from isofile.figures.figure import constant
from isofile.figures.formats import FOUR_PLACES
from isofile.figures.formula import full_value
from isofile.figures.layout import Column
from isofile.methods.credibility import Observation, blend, buhlmann_rule, buhlmann_straub, complement_of
from isofile.reading.grid import Location

_NO_CREDIBILITY = (
    "The groups differ no more than chance would make them, so K is infinite and no group has credibility."
)
_COLUMNS = [
    Column(name, heading, FOUR_PLACES)
    for name, heading in (("credibility", "Credibility"), ("estimate", "Estimate"), ("k", "K"))
]


def credibility(location: Location, group: str, measure: ValueColumns, decimals: int | None) -> Answer:
    table, observations = read_grouped(location, [group], measure, "any")
    history: dict[str, list[Observation]] = {name: [] for name in table.levels(group)}
    for record, (value, weight) in zip(table, observations, strict=True):
        if weight.value:
            history[record.key[0]].append(Observation(value, weight))
    groups, k = buhlmann_straub(history, table.file)
    credibilities = {name: buhlmann_rule(risk.weight, k) if k else constant(0) for name, risk in groups.items()}
    means, weights = zip(*groups.values(), strict=True)
    complement = complement_of(means, list(credibilities.values()), weights)
    exhibit = new_exhibit(
        f"Bühlmann-Straub credibility of {measure.title}",
        ["group"],
        _COLUMNS,
        decimals,
        "Z is weight / (weight + K). The complement of credibility is the credibility-weighted mean, "
        f"{full_value(complement)}.",
    )
    for name in history:
        z = credibilities.get(name, constant(0))
        estimate = blend(groups[name].mean, complement, z) if name in groups else complement
        exhibit.row(name).put_all({"credibility": z, "estimate": estimate} | ({"k": k} if k else {}))
    return answer_from(table, exhibit, [] if k else [_NO_CREDIBILITY])
