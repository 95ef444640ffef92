"""What a review gives the report and the PDF, beside its exhibits."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from isofile.engine.charts import Chart
from isofile.engine.manual import Manual

RunOf = TypeVar("RunOf")


class Passage(NamedTuple):
    heading: str
    paragraphs: Sequence[str]


@dataclass(frozen=True)
class Documents(Generic[RunOf]):
    """Of these, only `charts`, `cover` and `manual` are asked about a run of one stage."""

    charts: Callable[[RunOf], Iterable[Chart]]
    in_brief: Callable[[RunOf], Sequence[str]] = lambda run: ()
    """The result in plain sentences, made from the figures. Each item is a paragraph."""
    memorandum: Callable[[RunOf], Sequence[Passage]] = lambda run: ()
    """A draft actuarial memorandum. The documents add the warnings and the place to sign."""
    sections: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Each section's title, with patterns for the names of its exhibits. The first section that fits one has it."""
    opening: Callable[[RunOf], Chart | None] = lambda run: None
    """What changed, by territory and coverage or the like. It stands beside the result, and follows no exhibit."""
    cover: Callable[[RunOf], Sequence[str]] = lambda run: ()
    """Lines for the PDF's cover, such as the company's name, above the filing's number and date."""
    manual: Callable[[RunOf], Manual] = lambda run: Manual()
    """How the manual pages are headed and numbered, where the config does not say."""
