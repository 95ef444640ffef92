"""Starts a new filing from an existing one: the part of `init` that every review shares."""

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from isofile.engine.filing import Filing, load_filing
from isofile.engine.history import HISTORY
from isofile.engine.inputs import Inputs, read_inputs, table_name
from isofile.engine.locate import SHIPPED
from isofile.engine.new_filing import NewFiling, write_files
from isofile.engine.notices import is_key_of, mark_cells
from isofile.engine.review import AnyReview
from isofile.engine.run import Run
from isofile.engine.sample_data import BY_ROW, COPIED_ROWS, CopyKind, copied_rows, copied_settings, fingerprint
from isofile.figures.csv_text import as_text, csv_bytes
from isofile.figures.exhibit import Cell, Key, key_text
from isofile.figures.formats import PERCENT
from isofile.figures.rounding import shortest
from isofile.reading.configs.document import read_document, read_text
from isofile.reading.configs.editing import as_yaml
from isofile.reading.configs.schema import UnusableSettingError, day_of
from isofile.reading.configs.validation import validate
from isofile.reading.tables.table import Table
from isofile.scratch import scratch_folder

if TYPE_CHECKING:
    from isofile.reading.records.mapping import RecordFile

_NOT_INHERITED = (
    *("copied_tables", "copied_settings", "circular", "published_by"),
    *("takes_effect", "manual_pages.edition", "footnotes"),
)
_COPIED_COMMENT = (
    "# Every output says so while one of these holds a row or a figure that init copied. Delete a line to accept it.\n"
)


def shipped_run(review: AnyReview, name: str) -> Run[Any]:
    return Run(load_filing(review, read_document(SHIPPED / "configs" / review.name / f"{name}.yaml")))


def mapping_tables(filing: Filing[Any], key: str, records: "RecordFile") -> dict[str, Path]:
    """By config key, the tables that map the codes and the columns of the record files at `key`."""
    tables = {f"{key}.code_tables.{column}": table for column, table in records.code_tables.items()}
    if records.column_table:
        tables[f"{key}.column_table"] = records.column_table
    return {table_key: filing.location(table).path for table_key, table in tables.items()}


class Draft(NewFiling):
    """A new filing that starts as a copy of `source`, without its overrides.

    It keeps track of which figures are not yet the user's own, so that every run can say so.
    """

    def __init__(self, source: Run[Any], name: str) -> None:
        super().__init__(source.filing.review.name, name, read_text(source.filing.document.path))
        self.source = source
        self.notes: list[str] = []
        """What `init` tells the user."""
        self.needs_data: dict[str, str] = {}
        """The files that the user must fill in, by config key."""
        self.default_kind: CopyKind = "stale"
        """What the rows of those files are until then."""
        self.table_kinds: dict[str, CopyKind] = {}
        """By config key, the tables whose rows are of another kind."""
        self._row_kinds = {
            key: {key_text(record.key): kind for record, kind in rows if kind != "short"}
            for key, rows in copied_rows(source.filing, source.inputs.tables).items()
        }
        """Rows that were not the user's own in the source either."""
        self._table_files: dict[str, str] = {}
        self.config.set("overrides", [])
        for key in _NOT_INHERITED:
            self.config.remove(key)

    def note_state(self) -> None:
        """For a filing that goes on from its source, and so should be for the same state."""
        self.config.set("copied_from", self.source.config.copied_from or self.source.config.state)

    def make_sample(self) -> None:
        """For a filing that uses its source only as an example."""
        self.default_kind = "sample"
        self.config.remove("manual_pages.state_code")
        self.config.set("state", "My State")
        self.config.set("filing", self.name)
        self.config.remove("tables.history")

    def add_file(self, name: str, content: bytes) -> str:
        """Returns the file's name, which has a prefix if a different file had that name already."""
        while self.files.get(name, content) != content:
            name = f"new-{name}"
        self.files[name] = content
        return name

    def write_table(self, key: str, rows: Iterable[Sequence[str]], prefix: str = "") -> str:
        """Gives a config key a CSV file of these rows, and returns the file's name."""
        stem = table_name(key).replace("_", "-")
        name = self._table_files[key] = self.add_file(f"{prefix}{stem}.csv", csv_bytes(rows))
        self.config.set(key, name)
        return name

    def copy_tables(self, needs_data: Callable[[str], bool]) -> None:
        """Copies every table that the config still names. `needs_data` is asked of each one's key."""
        filing = self.source.filing
        for table in filing.review.tables(filing.config):
            key = table.key
            if not self.config.get(key):
                continue
            if not table.beside_config and key not in self._table_files:
                path = filing.location(table.file).path
                self._table_files[key] = self.add_file(path.name, path.read_bytes())
                self.set_files(key, [self._table_files[key]])
            if needs_data(key):
                sheet = re.search(r" \[[^]]*]$", self.source.table(key).file)
                self.needs_data[key] = self._table_files[key] + (sheet[0] if sheet else "")

    def derive(self, key: str, cells_by_row: Mapping[Key, Sequence[Cell]]) -> None:
        """Notes the source's cells that a table's rows come from. They are no more the user's own than those."""
        mark_cells(self.source)
        row_kinds = self._row_kinds.setdefault(key, {})
        for row, cells in cells_by_row.items():
            kinds = {notice.kind for cell in cells for notice in cell.notices}
            row_kinds.pop(key_text(row), None)
            if kinds & {"sample", "stale"}:
                row_kinds[key_text(row)] = "sample" if "sample" in kinds else "stale"

    def add_history(self, indicated: Cell, filed: Cell) -> None:
        """Moves the filing number on a year, and makes the source the latest prior revision."""
        number, day = self.source.config.filing, self.source.config.takes_effect
        effective = day_of(day).isoformat() if day else ""
        next_number = re.sub(r"(?<!\d)(19|20)\d\d(?!\d)", lambda year: str(int(year[0]) + 1), number, count=1)
        self.config.set("filing", self.name if next_number == number else next_number)
        rows = [
            [field.name for field in (*HISTORY.keys, *HISTORY.fields)],
            [as_text(number), effective, indicated.plain, filed.plain, ""],
        ]
        for record in self.source.optional_table("tables.history") or ():
            if record.key[0] != number:
                changes = [record.figures.get(field.name) for field in HISTORY.fields[1:]]
                texts = [PERCENT.widened_for(change.value).plain(change.value) if change else "" for change in changes]
                rows.append([as_text(record.key[0]), record.texts.get("effective", ""), *texts])
        self.write_table("tables.history", rows)
        self.derive("tables.history", {(number,): [indicated, filed]})
        self.notes.append("Set takes_effect, once you know when this revision will.")
        if not day:
            self.notes.append(f"{number} does not say when it took effect, so type that date into the history.")
        if self.source.overrides:
            self.notes.append("The overrides were not carried over.")
        if self.source.config.footnotes:
            self.notes.append("The footnotes were not carried over.")

    def read_back(self) -> tuple[Filing[Any], Inputs]:
        """The draft as a run would read it. Settings that still await the user are left unset."""
        review, document = self.source.filing.review, self.document()
        with scratch_folder() as folder:
            document = review.completed(replace(document, data=document.data | {"inputs": str(folder)}))
            config, _ = validate(review.schema, document)
            filing = Filing(review, document, config)
            try:
                names = {table.file.file for table in review.tables(config)}
                write_files(folder, {name: self.files[name] for name in names & self.files.keys()})
                return filing, read_inputs(filing)
            except UnusableSettingError:
                return filing, Inputs()

    def finish(self) -> None:
        """Records which rows and carried figures are not yet the user's own. Call it last."""
        self._drop_inferred()
        filing, inputs = self.read_back()
        rows = self._copied_rows(inputs.tables)
        blocks = _block("copied_tables", dict.fromkeys(rows, BY_ROW))
        blocks += _block("copied_settings", self._copied_settings(filing))
        if blocks:
            self.config.append(_COPIED_COMMENT + blocks)
        if rows:
            self.files[COPIED_ROWS] = json.dumps(rows, indent=1).encode() + b"\n"

    def _drop_inferred(self) -> None:
        """Takes out what the config says of settings that are gone."""
        for pattern in self.source.config.inferred:
            if not any(is_key_of(key, pattern) and self.config.get(key) for key in self.source.filing.settings()):
                self.config.remove(("inferred", pattern))
        if not self.config.get("inferred"):
            self.config.remove("inferred")

    def _copied_rows(self, tables: Mapping[str, Table]) -> dict[str, dict[str, str]]:
        """The content of `COPIED_ROWS`."""
        copied: dict[str, dict[str, str]] = {}
        for key, table in tables.items():
            table_kind = self.table_kinds.get(key, self.default_kind if key in self.needs_data else None)
            for record in table:
                row = key_text(record.key)
                kind = self._row_kinds.get(key, {}).get(row, table_kind)
                if kind and record.figures:
                    copied.setdefault(key, {})[row] = f"{kind} {fingerprint(record)}"
        return copied

    def _copied_settings(self, filing: Filing[Any]) -> dict[str, str]:
        inherited = {key: kind for key, (_, kind) in copied_settings(self.source.filing).items()}
        return {
            key: f"{inherited.get(key, self.default_kind)} {shortest(figure.value)}"
            for key, figure in filing.figures.items()
            if figure.kind == "carried"
        }


def _block(name: str, entries: Mapping[str, str]) -> str:
    """A top-level key with these entries under it, or nothing if there are none."""
    lines = [f"  {key}: {as_yaml(text, quote=True)}\n" for key, text in entries.items()]
    return f"{name}:\n{''.join(lines)}" if lines else ""
