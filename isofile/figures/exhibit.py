"""A table of figures. Stages fill exhibits; every output and audit only reads them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, cast

from isofile.errors import IsofileError, listing
from isofile.figures.figure import INPUT_KINDS, Figure, Source, restated
from isofile.figures.formats import FACTOR, Format
from isofile.figures.layout import Column, ExhibitLine
from isofile.figures.notice import Notice

Key = tuple[str, ...]
MANUAL_PREFIX = "manual_"
"""Stands in place of a table number in the name of a manual page."""


def key_text(key: Sequence[str]) -> str:
    """A row's key as users type it: buildings/701."""
    return "/".join(filter(None, key))


def _plain_query(query: str) -> str:
    return re.sub(r"^(?:table|exhibit)[ _]+|\.csv$|\.$", "", query.strip().lower().replace("–", "-"))


@lru_cache(maxsize=4096)
def is_named(exhibit_name: str, query: str) -> bool:
    """Whether `query` is an exhibit's whole name or its table number: B3_expected-ratios, B3 or Table B3."""
    name, query = exhibit_name.lower(), _plain_query(query)
    return query == name or query.lstrip("0") == name.partition("_")[0].lstrip("0")


class Condition(NamedTuple):
    """An exhibit's formulas took one branch of the method, and hold only while `smaller` <= `larger`."""

    text: str
    smaller: Figure
    larger: Figure
    is_of_caps: bool = True
    """Whether the branch is a choice of which caps bind."""


@dataclass(eq=False)
class Override:
    """A value that the config puts in place of one cell's formula. `cell` is set once it has been applied."""

    table: str
    row: str
    column: str
    value: float
    """In the cell's printed unit: percent points in a percent cell."""
    source: Source
    has_percent_sign: bool = False
    cell: Cell | None = None

    @property
    def formula_value(self) -> str:
        """What the cell would show without the override."""
        assert self.cell
        return self.cell.format.shown(self.cell.figure.operands[0].value)


@dataclass(slots=True, eq=False)
class Cell:
    """A figure as one exhibit shows it, at a row and a column."""

    exhibit: Exhibit
    row: Row
    column: Column
    figure: Figure
    format: Format
    notices: tuple[Notice, ...] = ()
    """What must be said beside this figure."""

    @property
    def address(self) -> str:
        """The table, row and column, as `explain` takes them."""
        return f"{self.exhibit.name} {key_text(self.row.key)} {self.column.name}"

    @property
    def label(self) -> str:
        """The cell in the exhibit's own words."""
        heading = "" if self.column.name == "value" else self.column.heading
        return ", ".join(part for part in (heading, *self.row.labels) if part)

    @property
    def title(self) -> str:
        table = f"Table {self.exhibit.number}" if self.exhibit.number else self.exhibit.title
        return f"{table}: {self.label}"

    @property
    def override(self) -> Source | None:
        """The override that this cell shows, as it is or restated."""
        source = self.figure.source or restated(self.figure).source
        return source if source and source.kind == "override" else None

    @property
    def plain(self) -> str:
        return self.format.plain(self.figure.value)

    @property
    def shown(self) -> str:
        return self.format.shown(self.figure.value)


def home_of(figure: Figure) -> Cell | None:
    """The cell that first shows a figure, with its row and its exhibit."""
    return cast("Cell | None", figure.home)


class Row:
    """An exhibit's row: its figures in `cells` and its words in `texts`, both by column."""

    __slots__ = ("basis", "cells", "exhibit", "format", "is_total", "key", "label", "texts")

    def __init__(self, exhibit: Exhibit, key: Key, label: str, is_total: bool, format: Format | None) -> None:
        self.exhibit = exhibit
        self.key = key
        self.label = label
        self.is_total = is_total
        self.format = format
        self.cells: dict[str, Cell] = {}
        self.texts: dict[str, str] = {}
        self.basis: Figure | None = None
        """The figure that the row's arithmetic starts from, for a check that needs it where no cell shows it."""

    @property
    def labels(self) -> Key:
        """The key's parts, as print has them."""
        words, parts = self.exhibit.wording, zip(self.exhibit.keys, self.key, strict=True)
        labels = [words.get(f"{column.name}:{part}") or words.get(part, part) for column, part in parts]
        return (*labels[:-1], self.label or labels[-1])

    def has_key(self, written: str) -> bool:
        """Whether this is its key, as a config or a command writes one."""
        return written.lower() == key_text(self.key).lower()

    def __getitem__(self, column: str) -> Figure:
        return self.cells[column].figure

    def put(self, column: str, figure: Figure, format: Format | None = None) -> Figure:
        """Shows a figure, and returns what to carry forward: that figure, or the override that replaces it."""
        exhibit = self.exhibit
        heading = exhibit.columns[column]
        format = format or self.format or heading.format or FACTOR
        for override in exhibit.overrides:
            if override.column == column and self.has_key(override.row):
                figure = self._overridden(override, heading, figure, format)
        source = figure.source
        if source and not source.slack and source.kind in ("data", "selection", "override"):
            format = format.widened_for(figure.value)
        cell = self.cells[column] = Cell(exhibit, self, heading, figure, format)
        if figure.home is None:
            figure.home = cell
        return figure

    def put_all(self, figures: Mapping[str, Figure]) -> Row:
        for column, figure in figures.items():
            self.put(column, figure)
        return self

    def _overridden(self, override: Override, column: Column, figure: Figure, format: Format) -> Figure:
        """The figure that replaces `figure`, which it keeps as its one operand."""
        _require_overridable(override, column, figure)
        value = override.value / (100 if override.has_percent_sign else format.scale)
        line = self.exhibit.line_labels.get(self.key[-1])
        is_credibility = column.is_credibility or (line is not None and line.is_credibility)
        if is_credibility and not 0 <= value <= 1:
            raise IsofileError(f"{override.source}: a credibility must be from 0 to 1.")
        if override.value < 0 <= figure.value and not format.percent and format.decimals:
            raise IsofileError(f"{override.source}: that figure cannot be below zero.")
        replacement = Figure(value, None, (figure,), override.source)
        override.cell = Cell(self.exhibit, self, column, replacement, format.widened_for(value))
        return replacement


def _require_overridable(override: Override, column: Column, figure: Figure) -> None:
    """Only a computed figure can be overridden, only once, and only in the cell that first shows it."""
    if figure.kind in INPUT_KINDS:
        raise IsofileError(f"{override.source}: that figure is an input. Change it at {figure.source}.")
    if figure.kind == "override" and figure.home is None:
        raise IsofileError(f"{override.source}: that figure is already overridden at {figure.source}.")
    if figure.home is not None:
        raise IsofileError(f"{override.source}: that cell restates {figure.home.address}. Override it there.")
    if column.is_internal:
        raise IsofileError(f"{override.source}: that figure is a step inside a method. Override its result.")
    if override.cell is not None:
        raise IsofileError(f"{override.source}: '{override.table}' fits more than one table. Give its whole name.")


@dataclass(eq=False)
class Exhibit:
    """One table or manual page of a filing, with its rows in the order in which they were added."""

    name: str
    """The CSV file's name, which starts with the filing's table number."""
    title: str
    keys: Sequence[Column]
    columns: dict[str, Column]
    notes: list[str] = field(default_factory=list)
    wording: Mapping[str, str] = field(default_factory=dict)
    """What to call a key in print: ec is Extended coverage. An entry such as top:31 is for one column only."""
    overrides: Sequence[Override] = ()
    rows: dict[Key, Row] = field(default_factory=dict)
    conditions: list[Condition] = field(default_factory=list)
    remarks: dict[tuple[Key, str], str] = field(default_factory=dict)
    """What an explanation should say of a cell before its formula, by row and column."""
    present: dict[tuple[Key, str], Figure] = field(default_factory=dict)
    """On a manual page, the current figure, by row and column."""
    is_all_proposed: bool = False
    """On a manual page, a figure that has no current one is new, even if it is a selection."""
    branches: Sequence[Figure] = ()
    """Figures that exist only because the method took a branch, such as a rerun under a cap."""
    line_labels: Mapping[str, ExhibitLine] = field(default_factory=dict)
    is_workpaper: bool = False
    label: str = ""
    """What it is cited as, such as Table 2b, which no other exhibit of its run is."""
    basis: str = ""
    """The scope, basis, limits and valuation date of its data."""

    @property
    def number(self) -> str:
        """The filing's table number, or nothing for pages that have none."""
        prefix = self.name.partition("_")[0]
        return prefix.lstrip("0") if any(letter.isdigit() for letter in prefix) or len(prefix) == 1 else ""

    @property
    def heading(self) -> str:
        label = self.label or (self.number and f"Table {self.number}")
        return f"{label}. {self.title}" if label else self.title

    @property
    def is_manual_page(self) -> bool:
        return self.name.startswith(MANUAL_PREFIX)

    def row(self, *key: str, label: str = "", total: bool = False, format: Format | None = None) -> Row:
        """The row with this key, added at the end if it is new. `label` words the key's last part."""
        row = self.rows.get(key)
        if row is None:
            row = self.rows[key] = Row(self, key, label, total, format)
        return row

    def lines(self, column: str = "value") -> Callable[[str, Figure], Figure]:
        """For an exhibit of numbered lines: a function that puts one column's figure on a line of the layout."""

        def put(key: str, figure: Figure) -> Figure:
            line = self.line_labels[key]
            return self.row(key, label=line.label, format=line.format).put(column, figure)

        return put

    def withdraw(self) -> None:
        """Empties the exhibit, and frees its figures and overrides for use elsewhere."""
        for row in self.rows.values():
            for cell in row.cells.values():
                if cell.figure.home is cell:
                    cell.figure.home = None
            row.cells.clear()
        self.rows.clear()
        for override in self.overrides:
            if override.cell and override.cell.exhibit is self:
                override.cell = None

    def cells(self) -> Iterator[Cell]:
        for row in self.rows.values():
            yield from (row.cells[name] for name in self.columns if name in row.cells)


def find_exhibits(names: Sequence[str], query: str) -> list[str]:
    """The exhibits that a user means: by whole name, by table number, or by the start of the name."""
    start = _plain_query(query)
    for found in (
        [name for name in names if is_named(name, query)],
        [name for name in names if name.lower().startswith(start + "-")],
        [name for name in names if name.lower().startswith(start)],
    ):
        if found:
            return found
    raise IsofileError(f"There is no table '{query}'. The tables are: {listing(names, 200)}.")
