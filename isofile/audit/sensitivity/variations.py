"""Table Q5: the headline changes for each value of one setting, or each pair of values of two."""

import re
from collections.abc import Mapping, Sequence
from itertools import product

from isofile.audit.sensitivity.study import Outcome, Study
from isofile.engine.questions import Step
from isofile.errors import IsofileError
from isofile.figures.exhibit import Exhibit
from isofile.figures.layout import Column, Layout

VARIATIONS = Layout("Q5_variations", "Headline changes as settings vary", [("line", "Line")])


def values_of(text: str) -> list[str]:
    """Splits A,B,C at the commas that are outside any brackets or quotes."""
    values, depth = [""], 0
    for piece in re.findall(r"\"[^\"]*\"|'[^']*'|.", text):
        depth += (piece in ("[", "{")) - (piece in ("]", "}"))
        if piece == "," and not depth:
            values.append("")
        else:
            values[-1] += piece
    return [each.strip() for each in values]


def variations(study: Study, varied: Mapping[str, Sequence[str]]) -> tuple[Exhibit, list[Outcome]]:
    steps = [Step("", "", list(zip(varied, values, strict=True))) for values in product(*varied.values())]
    outcomes = study.attempts(steps)
    if not any(each.headlines for each in outcomes):
        raise IsofileError(outcomes[0].note.removeprefix("Does not run: "))
    layout = VARIATIONS._replace(columns=[Column(key, key, None) for key in varied])
    return study.tabulate(layout, (([value for _, value in each.step.settings], each) for each in outcomes)), outcomes
