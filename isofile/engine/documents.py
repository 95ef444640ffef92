"""What a review gives the report and the PDF, beside its exhibits."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from isofile.engine.charts import Chart

RunOf = TypeVar("RunOf")


class Passage(NamedTuple):
    heading: str
    paragraphs: Sequence[str]


@dataclass(frozen=True)
class Documents(Generic[RunOf]):
    charts: Callable[[RunOf], Iterable[Chart]]
    in_brief: Callable[[RunOf], Sequence[str]] = lambda run: ()
    """The result in plain sentences, made from the figures. Each item is a paragraph."""
    memorandum: Callable[[RunOf], Sequence[Passage]] = lambda run: ()
    """A draft actuarial memorandum. The documents add the warnings and the place to sign."""
    sections: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Each section's title, with patterns for the names of its exhibits."""
