"""The tables of a company's own experience and rate history, and the groups of coverages that they may be by."""

from isofile.adopt.config import AdoptConfig
from isofile.bop.coverages import GROUPS, LIABILITY_GROUPS
from isofile.engine.reported import EXCESS_LOSSES, PROJECTION_FIELDS, RATE_CHANGES, YEAR
from isofile.engine.run import Run
from isofile.reading.fields import Field, TableSpec
from isofile.reading.tables.table import Record, Table

ALL = "all"
EXPERIENCE_KEY, RATE_CHANGES_KEY = "experience.file", "experience.rate_changes"
COVERAGES_OF = GROUPS | {
    "property": (*GROUPS["property"], "property"),
    "liability": (*(coverage for group in LIABILITY_GROUPS for coverage in GROUPS[group]), "liability"),
}
"""The coverages of the book that are in each group. A package policy's book has property and liability."""

_LOSSES = ("incurred_losses", "reported_losses", "incurred", "incurred_loss", "incurred_loss_alae", "loss_alae")
_GROUP = Field(
    "group", "code", choices=[*COVERAGES_OF, ALL], optional=True, blank=True, aliases=("coverage_group", "coverage")
)
EXPERIENCE = TableSpec(
    "The company's premium and losses. A factor that is left out, or blank, takes its default.",
    [YEAR, _GROUP],
    [
        Field("earned_premium", "amount", "as it was earned", sign="positive", aliases=("premium", "ep")),
        Field("losses", "amount", "incurred, at the evaluation", aliases=_LOSSES),
        Field("claims", "amount", "their number", aliases=("claim_count", "claim_counts", "occurrences")),
        EXCESS_LOSSES,
        *PROJECTION_FIELDS,
    ],
)
GROUPED_RATE_CHANGES = RATE_CHANGES._replace(keys=[*RATE_CHANGES.keys, _GROUP])


def group_of(table: Table, record: Record) -> str:
    return dict(zip(table.key_names, record.key, strict=True)).get(_GROUP.name) or ALL


def covers(group: str, other: str) -> bool:
    """Whether all the coverages of the other group are in the first."""
    return group == ALL or (other != ALL and set(COVERAGES_OF[other]) <= set(COVERAGES_OF[group]))


def rate_changes_of(run: Run[AdoptConfig], group: str) -> list[Record]:
    """The rows of the rate history that apply to a group's premium."""
    table = run.optional_table(RATE_CHANGES_KEY)
    if table is None:
        return []
    for record in table:
        changed = group_of(table, record)
        if covers(group, changed) and not covers(changed, group):
            raise record.error(
                "group", f"is only a part of the experience's group, {group}. Give the change in all of it."
            )
    return [record for record in table if covers(group_of(table, record), group)]
