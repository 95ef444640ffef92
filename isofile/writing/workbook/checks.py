"""The cells that say when the workbook's formulas have stopped being what isofile would calculate."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from isofile.figures.exhibit import Condition, Exhibit, home_of
from isofile.figures.figure import Figure, constant, precedents
from isofile.figures.functions import absolute, total


class Check(NamedTuple):
    exhibit: Exhibit
    condition: Condition


def checks_of(exhibits: Sequence[Exhibit]) -> list[Check]:
    found = [Check(exhibit, each) for exhibit in exhibits for each in exhibit.conditions]
    seen: set[tuple[Figure, ...]] = set()
    for exhibit in exhibits:
        for figure in _results_made_in(exhibit):
            given = tuple(each for each in figure.operands if each.kind != "result" or each.home)
            if given and given not in seen:
                seen.add(given)
                found += [Check(exhibit, each) for each in _unchanged(figure, given)]
    return found


def _results_made_in(exhibit: Exhibit) -> Iterator[Figure]:
    def is_elsewhere(figure: Figure) -> bool:
        return (home := home_of(figure)) is not None and home.exhibit is not exhibit

    made = precedents((cell.figure for cell in exhibit.cells() if cell.figure.operands), is_elsewhere)
    return (each for each in made if each.source and each.source.kind == "result" and not is_elsewhere(each))


def _unchanged(result: Figure, given: Sequence[Figure]) -> Iterator[Condition]:
    """Amounts and factors are added up apart, or a change in a factor would be lost among the millions."""
    note = result.source.note if result.source else ""
    for what, is_large in (("amounts", True), ("factors", False)):
        if figures := [each for each in dict.fromkeys(given) if (abs(each.value) >= 1000) == is_large]:
            added = total(figures).named(f"Sum of the {what} that went into {result.name.lower() or note}")
            text = f"The {what} behind its results ({note}) are unchanged"
            yield Condition(text, absolute(added - constant(added.value)), constant(1e-12 * abs(added.value)), False)
