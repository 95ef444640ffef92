"""`calc credibility`: Bühlmann-Straub credibility for each group."""

from isofile.calc.answer import Answer, new_exhibit
from isofile.calc.minimum_bias import read_grouped
from isofile.figures.figure import constant
from isofile.figures.formats import FOUR_PLACES
from isofile.figures.formula import full_value
from isofile.figures.layout import Column
from isofile.methods.credibility import Observation, blend, buhlmann_rule, buhlmann_straub, complement_of
from isofile.reading.tables.grid import Location
from isofile.reading.tables.spec import Field

_COLUMNS = [
    Column(name, heading, FOUR_PLACES)
    for name, heading in (("credibility", "Credibility"), ("estimate", "Estimate"), ("k", "K"))
]


def credibility(location: Location, group: str, value: str, weight: str, decimals: int | None) -> Answer:
    table = read_grouped(location, [group], Field(value, "number", sign="any", blank=True), weight)
    history: dict[str, list[Observation]] = {name: [] for name in table.levels(group)}
    for record in table:
        if record[weight].value:
            history[record.key[0]].append(Observation(record[value], record[weight]))
    groups, k = buhlmann_straub(history, table.file)
    credibilities = {name: buhlmann_rule(each.weight, k) if k else constant(0) for name, each in groups.items()}
    means, weights = zip(*groups.values(), strict=True)
    complement = complement_of(means, list(credibilities.values()), weights)
    remarks = [
        "The groups differ no more than chance would make them, so K is infinite and no group has credibility."
    ] * (k is None)
    exhibit = new_exhibit(
        f"Bühlmann-Straub credibility of {value}",
        ["group"],
        _COLUMNS,
        decimals,
        f"Z is weight / (weight + K). The rest goes to the credibility-weighted mean, {full_value(complement)}.",
        *remarks,
    )
    for name in history:
        z = credibilities.get(name, constant(0))
        estimate = blend(groups[name].mean, complement, z) if name in groups else complement
        exhibit.row(name).put_all({"credibility": z, "estimate": estimate} | ({"k": k} if k else {}))
    return Answer(exhibit, remarks)
