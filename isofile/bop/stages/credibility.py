"""Table C10: the standard for full credibility, and each group's credibility."""

from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING
from isofile.bop.experience import supplied
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.figure import Figure
from isofile.figures.formats import ONE_PLACE, WHOLE
from isofile.figures.functions import r3, rounded
from isofile.figures.layout import Column
from isofile.methods.credibility import full_standard, square_root_rule


class Credibility(NamedTuple):
    risk_standard: Figure
    earned_risks: Figure
    z: Figure


@stage("credibility", "Credibility (C10)")
def credibility(run: Run[BopConfig]) -> dict[str, Credibility]:
    config, settings = run.config, run.config.credibility
    records = supplied(run, "credibility").rows((group,) for group in config.groups)
    exhibit = run.exhibit(
        "C10_credibility",
        "Statewide credibility",
        [("line", "")],
        [Column(group, WORDING[group]) for group in config.groups],
        "(1) is the Poisson standard for the chosen probability and tolerance. (8) is at most 1.",
    )
    found = {}
    for group, record in zip(config.groups, records, strict=True):
        put = exhibit.liner(group)
        count = rounded(full_standard(settings.probability, settings.tolerance), 0)
        count = put("frequency_standard", "(1) Occurrences for full credibility of frequency", count, WHOLE)
        severity = put("severity_factor", "(2) Severity modification factor", record["severity_factor"])
        adjusted = put("adjusted_standard", "(3) Adjusted for severity, (1) × (2)", rounded(count * severity, 0), WHOLE)
        selected = settings.selected_standards.get(group) or rounded(adjusted, -2)
        selected = put("selected_standard", "(4) Selected standard", selected, WHOLE)
        ratio = put(
            "risks_per_occurrence", "(5) Earned risks per occurrence", record["risks_per_occurrence"], ONE_PLACE
        )
        standard = put(
            "risk_standard", "(6) Risks for full credibility, (4) × (5)", rounded(selected * ratio, 0), WHOLE
        )
        risks = put("earned_risks", "(7) Earned risks", record["earned_risks"], WHOLE)
        z = put("credibility", "(8) Credibility, square root of (7) / (6)", r3(square_root_rule(risks, standard)))
        found[group] = Credibility(standard, risks, z)
    return found
