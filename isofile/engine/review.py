"""What a review declares: its config, its tables, its stages and its headline figures."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from isofile.engine.charts import Chart
from isofile.engine.config import FilingConfig
from isofile.figures.exhibit import Cell
from isofile.reading.settings import TableFile
from isofile.reading.table import TableSpec

if TYPE_CHECKING:
    from isofile.engine.run import Run

C = TypeVar("C", bound=FilingConfig)
R = TypeVar("R")


@dataclass(frozen=True, eq=False)
class Stage(Generic[C, R]):
    """One step of a review. It asks its run for the results of other stages, which then run if they have not."""

    name: str
    title: str
    function: Callable[[Run[C]], R]


def stage(name: str, title: str) -> Callable[[Callable[[Run[C]], R]], Stage[C, R]]:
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
class Review(Generic[C]):
    name: str
    title: str
    schema: type[C]
    stages: Sequence[Stage[C, Any]]
    tables: Callable[[C], Iterable[Supplied]]
    wording: Callable[[C], Mapping[str, str]]
    headlines: Callable[[Run[C]], list[Headline]]
    """The changes to quote, with the overall one last."""
    charts: Callable[[Run[C]], Iterable[Chart]]
    summary: Sequence[str]
    """The exhibits that a run shows when it ends."""
    product: str
    """What the manual pages hold, for messages."""
    reach: Callable[[C, str], str | None]
    """Why a config key does less than a user may expect."""
    walk: Mapping[str, Sequence[str]]
    """The lines of the walk between two filings, in order, each with patterns for its config keys."""
