"""Table C10: the standard for full credibility, and each group's credibility."""

from typing import NamedTuple

from isofile.bop import supplied
from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.formats import ONE_PLACE, WHOLE
from isofile.figures.functions import r3, rounded
from isofile.figures.layout import LINE, Column, ExhibitLine, Layout
from isofile.methods.credibility import full_standard, square_root_rule
from isofile.reading.tables.table import Record

CREDIBILITY = Layout(
    "C10_credibility",
    "Statewide credibility",
    LINE,
    notes=["(1) is the Poisson standard for the chosen probability and tolerance. (8) is at most 1."],
    lines={
        "frequency_standard": ExhibitLine("(1) Full credibility standard for frequency, in occurrences", WHOLE),
        "severity_factor": "(2) Severity modification factor",
        "adjusted_standard": ExhibitLine("(3) Adjusted for severity, (1) × (2)", WHOLE),
        "selected_standard": ExhibitLine("(4) Selected full credibility standard, in occurrences", WHOLE),
        "risks_per_occurrence": ExhibitLine("(5) Earned risks per occurrence", ONE_PLACE),
        "risk_standard": ExhibitLine("(6) Full credibility standard in earned risks, (4) × (5)", WHOLE),
        "earned_risks": ExhibitLine("(7) Earned risks", WHOLE),
        "credibility": ExhibitLine("(8) Credibility, square root of (7) / (6)", is_credibility=True),
    },
)


class Credibility(NamedTuple):
    """One group's lines 6 to 8."""

    risk_standard: Figure
    earned_risks: Figure
    z: Figure


@stage("credibility", "Credibility (C10)")
def credibility(run: Run[BopConfig]) -> dict[str, Credibility]:
    records = supplied.credibility(run)
    exhibit = run.open(CREDIBILITY, [Column(group, WORDING[group]) for group in run.config.groups])
    return {record.key[0]: _credibility(run.config, exhibit, record) for record in records}


def _credibility(config: BopConfig, exhibit: Exhibit, record: Record) -> Credibility:
    (group,), settings = record.key, config.credibility
    put = exhibit.lines(group)
    count = put("frequency_standard", rounded(full_standard(settings.probability, settings.tolerance), 0))
    severity = put("severity_factor", record["severity_factor"])
    adjusted = put("adjusted_standard", rounded(count * severity, 0))
    selected = put("selected_standard", settings.selected_standards.get(group) or rounded(adjusted, -2))
    risks_per_occurrence = put("risks_per_occurrence", record["risks_per_occurrence"])
    standard = put("risk_standard", rounded(selected * risks_per_occurrence, 0))
    risks = put("earned_risks", record["earned_risks"])
    return Credibility(standard, risks, put("credibility", r3(square_root_rule(risks, standard))))
