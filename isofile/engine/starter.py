"""Starts a new filing from an existing one: the part of `init` that every review shares."""

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from isofile.engine.filing import Filing, load_filing
from isofile.engine.history import HISTORY
from isofile.engine.inputs import read_inputs
from isofile.engine.locate import SHIPPED
from isofile.engine.new_filing import new_filing, paths_of, require_free
from isofile.engine.notices import is_key_of, mark_cells
from isofile.engine.review import AnyReview
from isofile.engine.run import Run
from isofile.engine.sample_data import BY_ROW, COPIED_ROWS, Kind, copied_rows, copied_settings, fingerprint
from isofile.figures.csv_text import as_text, csv_bytes
from isofile.figures.exhibit import Cell, Key, key_text
from isofile.figures.formats import PERCENT
from isofile.figures.rounding import shortest
from isofile.reading.configs.document import read_document, read_text
from isofile.reading.configs.editing import ConfigText
from isofile.reading.configs.schema import UnusableSettingError, day_of
from isofile.reading.configs.validation import validate
from isofile.reading.tables.table import Table


def shipped_run(review: AnyReview, name: str) -> Run[Any]:
    return Run(load_filing(review, read_document(SHIPPED / "configs" / review.name / f"{name}.yaml")))


class Draft:
    """A new filing before it is written. It starts as a copy of `source`, without its overrides."""

    def __init__(self, source: Run[Any], name: str) -> None:
        self.source, self.name, self.review = source, name, source.filing.review.name
        self.config_path, self.inputs_folder = paths_of(self.review, name)
        self.config = ConfigText(read_text(source.filing.document.path))
        self.files: dict[str, bytes] = {}
        self.needs_data: dict[str, str] = {}
        """File names, by config key."""
        self.copied: dict[str, Kind] = {}
        """By config key, what a table's rows are until the user replaces them. One in `needs_data` is `self.kind`."""
        self.kind: Kind = "stale"
        self.notes: list[str] = []
        self._rows = {
            key: {key_text(record.key): kind for record, kind in rows if kind != "short"}
            for key, rows in copied_rows(source.filing, source.inputs.tables).items()
        }
        """Rows that were not the user's own in the source either."""
        self._written: dict[str, str] = {}
        self.config.set("inputs", f"../../inputs/{self.review}/{name}")
        self.config.set("overrides", [])
        for key in ("copied_tables", "copied_settings", "circular", "takes_effect", "manual_pages.edition"):
            self.config.remove(key)

    def note_state(self) -> None:
        """For a filing that goes on from its source, and so should be for the same state."""
        self.config.set("copied_from", self.source.config.copied_from or self.source.config.state)

    def _add(self, name: str, content: bytes) -> str:
        while self.files.get(name, content) != content:
            name = f"new-{name}"
        self.files[name] = content
        return name

    def write_table(self, key: str, rows: Iterable[Sequence[str]], prefix: str = "") -> None:
        name = prefix + re.sub(r"\.analysis\.|_", "-", key.removeprefix("coverages.").removeprefix("tables."))
        self._written[key] = self._add(f"{name}.csv", csv_bytes(rows))
        self.config.set(key, self._written[key])

    def copy_tables(self, is_stale: Callable[[str], bool]) -> None:
        """Copies every table that the config still names. Those for which `is_stale(key)` holds need new data."""
        filing = self.source.filing
        for key, table, _, beside_config in filing.review.tables(filing.config):
            stated = self.config.get(key)
            if stated and not beside_config and key not in self._written:
                path = filing.location(table).path
                name = self._written[key] = self._add(path.name, path.read_bytes())
                self.config.set(key if isinstance(stated, str) else f"{key}.file", name)
            if stated and is_stale(key):
                sheet = re.search(r" \[[^]]*]$", self.source.table(key).file)
                self.needs_data[key] = self._written[key] + (sheet[0] if sheet else "")

    def derive(self, key: str, cells: Mapping[Key, Sequence[Cell]]) -> None:
        """A table's rows come from these cells of the source. They are no more the user's own than those are."""
        mark_cells(self.source)
        rows = self._rows.setdefault(key, {})
        for row, own in cells.items():
            kinds = {each.kind for cell in own for each in cell.notices}
            rows.pop(key_text(row), None)
            if kinds & {"sample", "stale"}:
                rows[key_text(row)] = "sample" if "sample" in kinds else "stale"

    def drop_inferred(self) -> None:
        """Takes out what the config says of settings that are gone."""
        for pattern in self.source.config.inferred:
            if not any(is_key_of(key, pattern) and self.config.get(key) for key in self.source.filing.settings()):
                self.config.remove(("inferred", pattern))
        if not self.config.get("inferred"):
            self.config.remove("inferred")

    def as_sample(self) -> None:
        self.kind = "sample"
        self.config.remove("manual_pages.state_code")
        self.config.set("state", "My State")
        self.config.set("filing", self.name)
        self.config.remove("tables.history")

    def add_history(self, indicated: Cell, filed: Cell) -> None:
        """Moves the filing number on a year, and makes the source the latest prior revision."""
        number, day = self.source.config.filing, self.source.config.takes_effect
        effective = day_of(day).isoformat() if day else ""
        later = re.sub(r"(?<!\d)(19|20)\d\d(?!\d)", lambda year: str(int(year[0]) + 1), number, count=1)
        self.config.set("filing", self.name if later == number else later)
        rows = [
            [field.name for field in (*HISTORY.keys, *HISTORY.fields)],
            [as_text(number), effective, indicated.plain, filed.plain, ""],
        ]
        for record in self.source.optional_table("tables.history") or ():
            changes = [record.figures.get(field.name) for field in HISTORY.fields[1:]]
            texts = [PERCENT.widened_for(each.value).plain(each.value) if each else "" for each in changes]
            if record.key[0] != number:
                rows.append([as_text(record.key[0]), record.texts.get("effective", ""), *texts])
        self.write_table("tables.history", rows)
        self.derive("tables.history", {(number,): [indicated, filed]})
        self.notes.append("Set takes_effect, once you know when this revision will.")
        if not day:
            self.notes.append(f"{number} does not say when it took effect, so type that date into the history.")
        if self.source.overrides:
            self.notes.append("The overrides were not carried over.")

    def noted_rows(self, tables: Mapping[str, Table]) -> dict[str, dict[str, str]]:
        """What `copied-rows.json` holds for the new filing's tables."""
        noted: dict[str, dict[str, str]] = {}
        for key, table in tables.items():
            usual = self.copied.get(key, self.kind if key in self.needs_data else None)
            for record in (each for each in table if each.figures):
                if kind := self._rows.get(key, {}).get(key_text(record.key), usual):
                    noted.setdefault(key, {})[key_text(record.key)] = f"{kind} {fingerprint(record)}"
        return noted


_COPIED = """\
# Every output says so while one of these holds a row or a figure that init copied. Delete a line to accept it.
"""


def create(draft: Draft) -> Path:
    """Writes the filing, and then notes which of its rows and carried figures are not yet the user's own."""
    require_free(draft.review, draft.name)
    draft.drop_inferred()
    with new_filing(draft.review, draft.name, draft.config.text, draft.files) as path:
        review = draft.source.filing.review
        document = review.completed(read_document(path))
        filing = Filing(review, document, validate(review.schema, document)[0])
        try:
            tables = read_inputs(filing).tables
        except UnusableSettingError:  # a draft may leave settings for the user to fill in
            tables = {}
        rows, inherited = draft.noted_rows(tables), copied_settings(draft.source.filing)
        listed = {
            "copied_tables": dict.fromkeys(rows, BY_ROW),
            "copied_settings": {
                key: f"{inherited[key][1] if key in inherited else draft.kind} {shortest(figure.value)}"
                for key, figure in filing.figures.items()
                if figure.kind == "carried"
            },
        }
        if blocks := [_block(name, lines) for name, lines in listed.items() if lines]:
            draft.config.append(_COPIED + "".join(blocks))
            path.write_text(draft.config.text, encoding="utf-8", newline="\n")
        if rows:
            (draft.inputs_folder / COPIED_ROWS).write_bytes(json.dumps(rows, indent=1).encode() + b"\n")
    return path


def _block(name: str, lines: Mapping[str, str]) -> str:
    return f"{name}:\n" + "".join(f'  {key}: "{text}"\n' for key, text in lines.items())
