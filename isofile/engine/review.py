"""What a review declares: its config, its tables, its stages and its headline figures."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from isofile.engine.config import FilingConfig
from isofile.engine.documents import Documents, RunOf
from isofile.figures.exhibit import Cell
from isofile.reading.configs.document import Document
from isofile.reading.configs.schema import TableFile
from isofile.reading.fields import TableSpec
from isofile.reading.tables.table import Table

C = TypeVar("C", bound=FilingConfig)
R = TypeVar("R")


@dataclass(frozen=True, eq=False)
class Stage(Generic[RunOf, R]):
    """One step of a review. It asks its run for the results of other stages, which then run if they have not."""

    name: str
    title: str
    function: Callable[[RunOf], R]


def stage(name: str, title: str) -> Callable[[Callable[[RunOf], R]], Stage[RunOf, R]]:
    return lambda function: Stage(name, title, function)


class Supplied(NamedTuple):
    """A table that a config points to."""

    key: str
    """The config key that names the file. Stages ask for the table by it."""
    file: TableFile
    spec: TableSpec
    beside_config: bool = False
    """The path starts from the config's folder, not the inputs folder."""


class Headline(NamedTuple):
    label: str
    cell: Cell


@dataclass(frozen=True)
class Review(Generic[C, RunOf]):
    name: str
    title: str
    schema: type[C]
    stages: Sequence[Stage[RunOf, Any]]
    tables: Callable[[C], Iterable[Supplied]]
    wording: Callable[[C], Mapping[str, str]]
    headlines: Callable[[RunOf], list[Headline]]
    """The changes to quote, with the overall one last."""
    documents: Documents[RunOf]
    summary: Sequence[str]
    """The exhibits that a run shows when it ends."""
    product: str
    """What the manual pages hold, for messages."""
    reach: Callable[[C, str], str | None] | None
    """Why a config key does less than a user may expect. With None, no run is repeated to find that out."""
    walk: Mapping[str, Sequence[str]]
    """The lines of the walk between two filings, in order, each with patterns for its config keys."""
    judges: Mapping[Stage[RunOf, Any], Callable[[RunOf, Any], None]] = field(default_factory=dict)
    """By stage: a function that takes the stage's result, and warns of what is implausible in it."""
    checks: Callable[[RunOf], Iterable[Callable[[], object]]] = lambda run: ()
    """What `check` tries besides the stages: readings of the tables that an earlier stage's fault would hide."""
    completed: Callable[[Document], Document] = lambda document: document
    """Fills in keys that follow from others, before the config is checked."""
    bridge: Callable[[RunOf, RunOf], Sequence[tuple[str, Table]]] = lambda first, second: ()
    """The first steps of a walk between two years, each with the experience that stands in for the first run's."""
    change: str = "Statewide change"
    """What the headlines are called."""
    look_up: Callable[[RunOf, str, str], None] = lambda run, table, row: None
    """Opens an exhibit that is made only when `explain` asks for its table and row, such as one policy's."""


AnyReview = Review[Any, Any]
