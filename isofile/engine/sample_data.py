"""Keeps track, row by row, of the figures that `init` copied, until the user's own replace them."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath
from typing import Any, Literal, NamedTuple

from isofile.engine.filing import Filing
from isofile.errors import IsofileError
from isofile.figures.exhibit import key_text
from isofile.figures.figure import Figure
from isofile.figures.notice import Notice
from isofile.figures.rounding import shortest
from isofile.reading.files import MEGABYTE, read_bytes, shown_path
from isofile.reading.tables.table import Record, Table

COPIED_ROWS = "copied-rows.json"
"""In the inputs folder: {table's config key: {row's key: "kind fingerprint"}}."""
BY_ROW = "by row"
"""What `copied_tables` says of a table. Without its rows' fingerprints, every row counts as copied. Release 1.0 gave
the checksum of the whole table instead."""

CopyKind = Literal["sample", "stale", "short"]
"""Another filing's; last year's, to be replaced; or last year's and still good, in a table that needs new rows."""
_DISTINCTIVE_DIGITS = 6
"""Figures with this many digits among them do not turn up in another row by chance."""
_MESSAGES: dict[CopyKind, str] = {
    "sample": "These still hold sample figures, which are not your own: {}. Put in your own data",
    "stale": "These still hold the last review's figures, at its loss cost level and its trend date, which misstates "
    "the indication: {}. Bring them to this review's level and dates",
    "short": "These tables have no row later than the last review's: {}. Add the new period",
}


class _OriginalRow(NamedTuple):
    """A row as `init` copied it."""

    kind: CopyKind
    fingerprint: str


def fingerprint(record: Record) -> str:
    """A short checksum of a row's figures, without its key."""
    figures = sorted(f"{name}={shortest(figure.value)}" for name, figure in record.figures.items())
    return hashlib.sha256(" ".join(figures).encode()).hexdigest()[:10]


def copied_rows(filing: Filing[Any], tables: Mapping[str, Table]) -> dict[str, list[tuple[Record, CopyKind]]]:
    """The rows that are still as copied, by table. One not under `copied_tables` has been accepted."""
    listed = {key: tables[key] for key in filing.config.copied_tables if key in tables}
    originals = _read_originals(filing) if listed else {}
    copied = {}
    for key, table in listed.items():
        records, stated = [record for record in table if record.figures], filing.config.copied_tables[key]
        if key in originals:
            copied[key] = list(_unchanged(records, originals[key]))
        elif stated == BY_ROW or table.digest().startswith(stated):
            copied[key] = [(record, "sample") for record in records]
    return {key: rows for key, rows in copied.items() if rows}


def copied_settings(filing: Filing[Any]) -> dict[str, tuple[Figure, CopyKind]]:
    """The carried settings that still have the value that was copied, by key."""
    copied: dict[str, tuple[Figure, CopyKind]] = {}
    for key, text in filing.config.copied_settings.items():
        kind, _, value = text.partition(" ")
        figure = filing.figures.get(key)
        if figure and value == shortest(figure.value):
            copied[key] = figure, "stale" if kind == "stale" else "sample"
    return copied


def copied_notices(filing: Filing[Any], tables: Mapping[str, Table]) -> Iterator[Notice]:
    """What every run says while copied figures remain."""
    rows, settings = copied_rows(filing, tables), copied_settings(filing)
    config, file = filing.config, filing.document.file
    if config.copied_from and config.copied_from.casefold() != config.state.casefold():
        yield Notice(
            "sample",
            f"The tables were copied from a filing for {config.copied_from}, but the state is {config.state}. Once "
            f"they are all this state's, delete copied_from in {file}.",
            tuple(figure for table in tables.values() for figure in _figures_of(table)),
        )
    for kind, message in _MESSAGES.items():
        names, figures = [], []
        for key, table_rows in rows.items():
            records = [record for record, row_kind in table_rows if row_kind == kind]
            if records:
                names.append(_table_name(tables[key], len(records), kind))
                figures += _figures_of(records)
        for key, (figure, setting_kind) in settings.items():
            if setting_kind == kind:
                names.append(f"the setting {key}")
                figures.append(figure)
        if names:
            accept = f"or accept one by deleting its line under copied_tables or copied_settings in {file}"
            text = f"{message.format(', '.join(names))}, {accept}."
            yield Notice("warning", text) if kind == "short" else Notice(kind, text, tuple(figures))


def _figures_of(records: Iterable[Record]) -> list[Figure]:
    return [figure for record in records for figure in record.figures.values()]


def _table_name(table: Table, copied: int, kind: CopyKind) -> str:
    """The file's name, with a count of the copied rows if they are not all."""
    name, total = PurePath(table.file).name, sum(bool(record.figures) for record in table)
    return f"{name} ({copied} of {total} rows)" if copied < total and kind != "short" else name


def _read_originals(filing: Filing[Any]) -> dict[str, dict[str, _OriginalRow]]:
    path = filing.inputs_folder / COPIED_ROWS
    if not path.exists():
        return {}
    kinds = {str(kind): kind for kind in _MESSAGES}
    originals: dict[str, dict[str, _OriginalRow]] = {}
    try:
        for key, rows in json.loads(read_bytes(path, 100 * MEGABYTE)).items():
            originals[key] = {}
            for row, text in rows.items():
                kind, checksum, *_ = text.split()
                originals[key][row] = _OriginalRow(kinds[kind], checksum)
    except (ValueError, LookupError, AttributeError):
        raise IsofileError(
            f"{shown_path(path)}: is damaged. Restore it, or delete it: every row then counts as copied."
        ) from None
    return originals


def _unchanged(records: list[Record], originals: Mapping[str, _OriginalRow]) -> Iterator[tuple[Record, CopyKind]]:
    """The copied rows among these. One that has only been given another code or date still counts."""
    keys = {key_text(record.key) for record in records}
    kinds = {original.fingerprint: original.kind for original in originals.values()}
    renamed = {original.fingerprint for row, original in originals.items() if row not in keys}
    has_grown = not keys <= originals.keys()
    for record in records:
        checksum, original = fingerprint(record), originals.get(key_text(record.key))
        if original and original.fingerprint == checksum:
            kind = original.kind
        elif checksum in kinds and (_is_distinctive(record) or (not original and checksum in renamed)):
            kind = kinds[checksum]
        else:
            continue
        if not (kind == "short" and has_grown):
            yield record, kind


def _is_distinctive(record: Record) -> bool:
    digits = (shortest(figure.value).replace(".", "").strip("-0") for figure in record.figures.values())
    return sum(map(len, digits)) >= _DISTINCTIVE_DIGITS
