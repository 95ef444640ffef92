"""One run of a filing: its stages, each run once and when first needed, and the exhibits that they fill."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Generic, Protocol, cast

from isofile.engine.config import REASON_NEEDED
from isofile.engine.documents import Chart
from isofile.engine.filing import Filing
from isofile.engine.inputs import Inputs, read_inputs
from isofile.engine.memory import without_collection
from isofile.engine.review import C, Headline, R, Stage
from isofile.engine.sample_data import copied_notices
from isofile.errors import IsofileError, listing, suggestion
from isofile.figures.exhibit import Cell, Exhibit, Override, is_named, key_text
from isofile.figures.figure import Figure, Source
from isofile.figures.layout import Column, Layout
from isofile.figures.notice import WARNING_KINDS, Notice, NoticeKind
from isofile.reading.configs.validation import doubtful_percents
from isofile.reading.tables.table import Record, Table


class Observer(Protocol):
    """Hears of a run's progress."""

    def started(self, heading: str) -> None: ...

    def stage_done(self, stage: Stage[Any, Any], exhibits: Sequence[Exhibit]) -> None: ...

    def working(self, task: str, fraction: float | None) -> None:
        """Long work is under way. A fraction of None says that it has ended."""


def filing_order(name: str) -> tuple[bool, list[str | int]]:
    """The sort key of an exhibit: numbered tables first, with C2 before C10.

    The manual pages, the supplement and the history come last.
    """
    prefix = name.partition("_")[0]
    if prefix.islower():
        last = ("manual", "supplement", "history")
        return True, [last.index(prefix) + 1 if prefix in last else 0]
    return False, [int(part) if part.isdigit() else part for part in re.split("([0-9]+)", prefix)]


class Run(Generic[C]):
    """What a stage works with: the config, the tables, other stages' results, the exhibits and the notices."""

    def __init__(
        self,
        filing: Filing[C],
        observer: Observer | None = None,
        filed: Run[C] | None = None,
        inputs: Inputs | None = None,
    ) -> None:
        self.filing = filing
        self.filed = filed
        """The run of the filing as it stands, where this run restates its experience."""
        self.as_it_stands: Callable[[], Run[C]] = lambda: self
        """Gives the run of the filing without this run's settings."""
        self.changes: Sequence[tuple[str, str]] = ()
        """The plain settings of this run only."""
        self.passed_on: Sequence[tuple[str, str]] = ()
        """Those for the adopted filing."""
        self.adopted: Run[Any] | None = None
        self.filed_result = ""
        """In a what-if, the headlines of the filing as it stands, in words."""
        self.unrestated = ""
        """The factors that differ from those in the supplied experience, in words, where it is not restated."""
        self.config = filing.config
        self.observer = observer
        self.inputs = inputs or read_inputs(filing)
        self.exhibits: dict[str, Exhibit] = {}
        self.made_by: dict[str, list[Exhibit]] = {}
        """The exhibits, by the name of the stage that opened them."""
        self.warnings: list[str] = []
        """For the terminal: the texts of the notices that warn, and any trouble in writing the outputs."""
        self.notices: list[Notice] = []
        self.charts: list[Chart] = []
        """Charts that come with an exhibit, beside those that the review's documents draw."""
        self.streams: dict[str, Callable[[Path], None]] = {}
        """CSV files too large to be exhibits, by name, each with a function that writes it to a path."""
        self.overrides = list(self._overrides())
        self.only_stage: str | None = None
        self.wording = filing.review.wording(filing.config)
        self._results: dict[Stage[Run[C], Any], Any] = {}
        self._failures: dict[Stage[Run[C], Any], Exception] = {}
        self._running: list[str] = []
        self._told: set[tuple[str, str]] = set()
        for warning in self.config.cautions:
            self.warn(warning)
        copied = copied_notices(filing, self.inputs.tables)
        for notice in (*self.inputs.notices, *copied, *doubtful_percents(self.config, filing.document)):
            self.give(notice)

    def _overrides(self) -> Iterator[Override]:
        for index, setting in enumerate(self.config.overrides):
            file, line = self.filing.document.origin(("overrides", index))
            source = Source("override", file, line, f"overrides.{index}", note=setting.reason)
            number = setting.value
            yield Override(setting.table, setting.row, setting.column, number.value, source, number.has_percent_sign)

    @without_collection()
    def complete(self, only_stage: str | None = None) -> Run[C]:
        """Runs every stage, or one stage with what it needs."""
        stages = {stage.name: stage for stage in self.filing.review.stages}
        only_stage = only_stage and only_stage.lower()
        if only_stage is not None and only_stage not in stages:
            raise IsofileError(f"There is no stage '{only_stage}'. The stages are: {', '.join(stages)}.")
        self.only_stage = only_stage
        if self.observer:
            self.observer.started(self.filing.heading)
        if only_stage:
            self.result(stages[only_stage])
        else:
            self._run_all(stages.values())
        self.warn_of_missing_reasons()
        self.sort_exhibits()
        return self

    def _run_all(self, stages: Iterable[Stage[Run[C], Any]]) -> None:
        """A whole run also refuses a faulty table that no stage needs, and an override that meets no cell."""
        if self.inputs.problems:
            raise IsofileError(*self.inputs.all_problems())
        for stage in stages:
            self.result(stage)
        if problems := self.unused_overrides():
            raise IsofileError(*problems)
        unmet = [table for table in self.config.footnotes if not any(is_named(name, table) for name in self.exhibits)]
        if unmet:
            self.tell("note", f"These footnotes are not printed, since the run has no such exhibit: {listing(unmet)}.")

    def sort_exhibits(self) -> None:
        self.exhibits = {name: self.exhibits[name] for name in sorted(self.exhibits, key=filing_order)}

    def result(self, stage: Stage[Run[C], R]) -> R:
        """Runs a stage and its plausibility check, the first time. After that, gives the same result or error."""
        if stage in self._failures:
            raise self._failures[stage]
        if stage not in self._results:
            self._running.append(stage.name)
            try:
                self._results[stage] = stage.function(self)
                if check := self.filing.review.plausibility_checks.get(stage):
                    check(self, self._results[stage])
            except Exception as error:
                self._failures[stage] = error
                raise
            finally:
                self._running.pop()
            if self.observer:
                self.observer.stage_done(stage, self.made_by.get(stage.name, []))
        return cast(R, self._results[stage])

    def discard(self) -> None:
        """Frees a finished run's memory at once. Its parts refer to one another, so Python would have to search."""
        for exhibit in self.exhibits.values():
            exhibit.withdraw()
        vars(self).clear()

    def reuse_results(self, other: Run[C], stages: Iterable[Stage[Run[C], Any]]) -> None:
        """Uses another run's results, without their exhibits, for stages that a trial cannot move."""
        self._results |= {stage: other.result(stage) for stage in stages}

    def optional_table(self, key: str) -> Table | None:
        """The table that a config key points to, if the config has that key."""
        if key in self.inputs.problems:
            raise IsofileError(*self.inputs.problems[key])
        return self.inputs.tables.get(key)

    def table(self, key: str) -> Table:
        table = self.optional_table(key)
        if table is None:
            raise self.error(key, "is missing. Add it, with the name of the table's file.")
        return table

    def open(self, layout: Layout, columns: Sequence[Column] | None = None, /, **words: object) -> Exhibit:
        """A new exhibit. `columns` stand in for the layout's, where the config or the data decide them."""
        name, title, *notes = (text.format_map(words) for text in (layout.name, layout.title, *layout.notes))
        if name in self.exhibits:
            raise IsofileError(f"{self.filing.document.file}: two exhibits would both be named {name}.")
        notes += [text for table, text in self.config.footnotes.items() if is_named(name, table)]
        columns = layout.columns if columns is None else columns
        if self.filing.document.changed:
            columns = [column._replace(heading=column.what_if_heading or column.heading) for column in columns]
        exhibit = self.exhibits[name] = Exhibit(
            name,
            title,
            [Column(key, heading, None) for key, heading in layout.keys],
            {column.name: column for column in columns},
            notes,
            self.wording,
            [override for override in self.overrides if is_named(name, override.table)],
            line_labels=layout.labels(words),
            is_workpaper=layout.is_workpaper,
        )
        self.made_by.setdefault(self._running[-1], []).append(exhibit)
        return exhibit

    def pass_through(self, layout: Layout, records: Iterable[Record]) -> None:
        """Shows rows as they were supplied. With none, there is no exhibit."""
        if rows := list(records):
            exhibit = self.open(layout)
            for record in rows:
                exhibit.row(*record.key).put_all(record.figures).texts.update(record.texts)

    def withdraw(self, exhibits: Sequence[Exhibit]) -> None:
        """Takes back exhibits of the running stage, which is going to work them again."""
        for exhibit in exhibits:
            self.exhibits.pop(exhibit.name).withdraw()
            self.made_by[self._running[-1]].remove(exhibit)

    def error(self, key: str, cause: str) -> IsofileError:
        """An error that points to a config key's line."""
        return IsofileError(f"{self.filing.place(key)}: {cause}")

    def warn(self, message: str, *about: Figure) -> None:
        """Every output shows the warning, and marks it beside the figures that it is about."""
        self.tell("warning", message, *about)

    def tell(self, kind: NoticeKind, text: str, *about: Figure) -> None:
        """Gives a notice of any kind."""
        self.give(Notice(kind, text, about))

    def give(self, notice: Notice) -> None:
        """Adds a notice to the run, unless it has been given already."""
        if (notice.kind, notice.text) not in self._told:
            self._told.add((notice.kind, notice.text))
            self.notices.append(notice)
            if notice.kind in WARNING_KINDS:
                self.warnings.append(notice.text)

    def cells(self) -> Iterator[Cell]:
        for exhibit in self.exhibits.values():
            yield from exhibit.cells()

    def headlines(self) -> list[Headline]:
        """The changes to quote, with the overall one last. A single stage has none."""
        return [] if self.only_stage else self.filing.review.headlines(self)

    def overridden(self) -> list[tuple[Cell, Override]]:
        """The overrides that met a cell."""
        return [(override.cell, override) for override in self.overrides if override.cell]

    def warn_of_missing_reasons(self) -> None:
        for cell, override in self.overridden():
            if override.source.note.startswith(REASON_NEEDED):
                self.warn(f"{override.source}: the override of {cell.title} has no reason yet. Give one.", cell.figure)

    def unused_overrides(self) -> list[str]:
        """A problem for each override that met no cell, unless its coverage is just not under review."""
        problems = []
        for override in self.overrides:
            if override.cell:
                continue
            if self.config.left_out().isdisjoint([*override.row.split("/"), override.column]):
                problems.append(f"{override.source}: {self._why_unused(override)}")
            else:
                self.warn(f"{override.source}: is not used, because its coverage is not under review.")
        return problems

    def _why_unused(self, override: Override) -> str:
        exhibits = [exhibit for name, exhibit in self.exhibits.items() if is_named(name, override.table)]
        if not exhibits:
            return f"there is no table '{override.table}'. {suggestion(override.table, self.exhibits)}"
        rows = [row for exhibit in exhibits for row in exhibit.rows.values()]
        columns = [column for row in rows if row.has_key(override.row) for column in row.cells]
        if not columns:
            keys = dict.fromkeys(key_text(row.key) for row in rows)
            return f"{override.table} has no row '{override.row}'. {suggestion(override.row, keys)}"
        return f"that row has no figure in a column '{override.column}'. {suggestion(override.column, columns)}"
