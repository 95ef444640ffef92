"""What a review declares: its config, its tables, its stages, its headlines and what its settings affect."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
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


AnyStage = Stage[Any, Any]


def stage(name: str, title: str) -> Callable[[Callable[[RunOf], R]], Stage[RunOf, R]]:
    """Makes a stage of the function that it decorates."""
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
    """A change to quote, such as the overall one."""

    label: str
    cell: Cell


class SettingChange(NamedTuple):
    """A key that a user has changed, as a `Limitation` is asked about it."""

    config: Any
    key: str
    groups: Collection[str]
    """Those of the key's row."""


class Limitation(NamedTuple):
    """A reason why changing a setting may do less than a user expects."""

    text: str | Callable[[SettingChange], str]
    applies: Callable[[SettingChange], bool] = lambda change: True


class Effect(NamedTuple):
    """A row of a review's table of what its settings affect. Every config key falls under exactly one row."""

    keys: Sequence[str]
    """Patterns, each of which also covers the keys under it. * stands for any text within one part."""
    walk_line: str
    """Their line in the walk between two filings. The lines come in the order of their first rows."""
    groups: Collection[str] = ()
    """The groups of coverages whose experience they are for."""
    stages: Collection[AnyStage] | None = None
    """Of the stages that the review's trials can share, those that they move. None if they may move any."""
    limitation: Limitation | None = None
    is_restated: bool = False
    """--restate carries them into supplied experience, and so lifts the limitation."""


class ExperienceStep(NamedTuple):
    """A line of a walk that changes the experience alone, such as the dropping of the oldest year."""

    walk_line: str
    tables: Mapping[str, Table]
    """Added to the inputs of this step's run, and of the runs for the settings that follow."""


@dataclass(frozen=True)
class Review(Generic[C, RunOf]):
    """All that the commands need to know of one kind of filing."""

    name: str
    title: str
    schema: type[C]
    stages: Sequence[Stage[RunOf, Any]]
    tables: Callable[[C], Iterable[Supplied]]
    headlines: Callable[[RunOf], list[Headline]]
    """The changes to quote, with the overall one last."""
    documents: Documents[RunOf]
    summary: Sequence[str]
    """The exhibits that a run shows when it ends."""
    product: str
    """What the manual pages hold, for messages."""
    effects: Sequence[Effect]
    """What each setting affects. If no row has a limitation, no run is repeated to see what a --set did."""
    plausibility_checks: Mapping[Stage[RunOf, Any], Callable[[RunOf, Any], None]]
    """By stage: a function that takes the stage's result, and warns of what is implausible in it."""
    wording: Callable[[C], Mapping[str, str]] = lambda config: {}
    """What the exhibits call the keys of their rows."""
    setting_names: Mapping[str, str] = field(default_factory=dict)
    """What a document calls the settings, after "the", by pattern. {0} is the words for the first *."""
    change: str = "Statewide change"
    """What the headlines are called."""
    checks: Callable[[RunOf], Iterable[Callable[[], object]]] = lambda run: ()
    """What `check` tries besides the stages: readings of the tables that an earlier stage's fault would hide."""
    completed: Callable[[Document], Document] = lambda document: document
    """Fills in keys that follow from others, before the config is checked."""
    groups: Mapping[str, Callable[[C], Iterable[str]]] = field(default_factory=dict)
    """By a key that --set may use for several, such as trend.liability: the keys that it stands for."""
    zero_if_left_out: Sequence[str] = ()
    """Patterns for the keys that have no default, and from which a relative change starts at zero."""
    adopted: Callable[[Document], Any] | None = None
    """Loads the `Filing` that this one adopts, which takes the settings that this one lacks."""
    factor_rows: Callable[[RunOf, Collection[str]], list[list[str]]] = lambda run, new_years: []
    """The record of the factors at which a run's supplied experience stands."""
    experience_steps: Callable[[RunOf, RunOf], Sequence[ExperienceStep]] = lambda old, new: ()
    """The first lines of a walk between two years' filings."""
    look_up: Callable[[RunOf, str, str], None] = lambda run, table, row: None
    """Opens an exhibit that is made only when `explain` asks for its table and row, such as one policy's."""


AnyReview = Review[Any, Any]
