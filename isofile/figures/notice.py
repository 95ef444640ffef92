"""Something that a reader of the figures must be told."""

from typing import Literal, NamedTuple

from isofile.errors import quoted
from isofile.figures.figure import Figure

NoticeKind = Literal[
    "warning",
    "sample",
    "stale",
    "what-if",
    "estimate",
    "synthetic",
    "unfit",
    "override",
    "inferred",
    "note",
    "reliance",
]
WARNING_KINDS = ("warning", "sample", "stale")
"""These also go to the terminal as warnings."""
TITLES: dict[NoticeKind, str] = {
    "synthetic": "Synthetic data",
    "sample": "Sample data",
    "stale": "Prior review's data",
    "what-if": "What-if",
    "estimate": "Estimate",
    "unfit": "Not for filing",
    "warning": "Warning",
    "override": "Override",
    "inferred": "Inferred",
    "note": "Note",
    "reliance": "Reliance",
}
"""Each kind's title, in the order in which a document lists the kinds."""
NOTICES_TITLE = "Notes and disclosures"
SYNTHETIC_DATA = "These figures are synthetic, and describe no real book of business."


class Notice(NamedTuple):
    """A warning or a disclosure, with the figures that it concerns."""

    kind: NoticeKind
    text: str
    about: tuple[Figure, ...] = ()
    """It is marked beside these figures. Samples, stale data and estimates also mark all that rests on them."""
    quote: str = ""
    """The words of the user's own row that it is about. Only the console shows them, since files may be made public."""

    @property
    def title(self) -> str:
        return TITLES[self.kind]

    @property
    def for_console(self) -> str:
        return f"{self.text} It reads {quoted(self.quote)}." if self.quote else self.text
