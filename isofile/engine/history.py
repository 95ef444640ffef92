"""The table of prior revisions, which every review passes through."""

from typing import Any

from isofile.engine.run import Run
from isofile.figures.formats import CHANGE
from isofile.figures.layout import Column, Layout
from isofile.reading.fields import Field, TableSpec

HISTORY = TableSpec(
    "Earlier revisions in the state, latest first.",
    [Field("filing", "text", "the filing number")],
    [
        Field("effective", "date", "when it took effect", blank=True, printed="implemented"),
        Field("indicated_pct", "percent", "the indicated change", sign="any", blank=True, printed="indicated"),
        Field("filed_pct", "percent", "the filed change", sign="any", blank=True, printed="filed"),
        Field(
            "implemented_pct", "percent", "the change put into effect", sign="any", blank=True, printed="implemented"
        ),
    ],
)
_REVISIONS = Layout(
    "history_prior-revisions",
    "Prior revisions",
    [("filing", "Filing")],
    [
        Column("effective", "Effective", None),
        *(Column(f"{name}_pct", name.capitalize(), CHANGE) for name in ("indicated", "filed", "implemented")),
    ],
    ["These are the statewide changes of earlier filings."],
)


def prior_revisions(run: Run[Any]) -> None:
    run.pass_through(_REVISIONS, run.optional_table("tables.history") or ())
