"""Keeps track, row by row, of the figures that `init` copied, until the user's own replace them."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any, Literal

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

Kind = Literal["sample", "stale", "short"]
"""Another filing's; last year's, to be replaced; or last year's and still good, in a table that needs new rows."""
_TELLING_DIGITS = 6
"""Figures with this many digits among them do not turn up in another row by chance."""
_WORDS: dict[Kind, str] = {
    "sample": "These still hold sample figures that init copied, which are not your own: {}. Put in your own data",
    "stale": "These still hold the last review's figures, at its loss cost level and its trend date, which misstates "
    "the indication: {}. Bring them to this review's level and dates",
    "short": "These tables have no row later than the last review's: {}. Add the new period",
}


def fingerprint(record: Record) -> str:
    figures = sorted(f"{name}={shortest(each.value)}" for name, each in record.figures.items())
    return hashlib.sha256(" ".join(figures).encode()).hexdigest()[:10]


def copied_rows(filing: Filing[Any], tables: Mapping[str, Table]) -> dict[str, list[tuple[Record, Kind]]]:
    """By table. One that the config does not list under `copied_tables` has been accepted as it is."""
    listed = {key: tables[key] for key in filing.config.copied_tables if key in tables}
    noted, found = _noted(filing) if listed else {}, {}
    for key, table in listed.items():
        records = [record for record in table if record.figures]
        if key in noted:
            found[key] = list(_unchanged(records, noted[key]))
        elif (said := filing.config.copied_tables[key]) == BY_ROW or table.digest().startswith(said):
            found[key] = [(record, "sample") for record in records]
    return {key: rows for key, rows in found.items() if rows}


def _noted(filing: Filing[Any]) -> dict[str, dict[str, tuple[Kind, str]]]:
    path, kinds = filing.inputs_folder / COPIED_ROWS, {str(kind): kind for kind in _WORDS}
    if not path.exists():
        return {}
    try:
        return {
            key: {row: (kinds[text.split()[0]], text.split()[1]) for row, text in rows.items()}
            for key, rows in json.loads(read_bytes(path, 100 * MEGABYTE)).items()
        }
    except (ValueError, LookupError, AttributeError):
        raise IsofileError(
            f"{shown_path(path)}: is damaged. Restore it, or delete it: every row then counts as copied."
        ) from None


def _unchanged(records: list[Record], noted: Mapping[str, tuple[Kind, str]]) -> Iterator[tuple[Record, Kind]]:
    """A row that has only been given another code or date is still the copied one."""
    keys = {key_text(record.key) for record in records}
    anywhere = {figures: kind for kind, figures in noted.values()}
    renamed = {figures for row, (_, figures) in noted.items() if row not in keys}
    has_grown = not keys <= noted.keys()
    for record in records:
        figures, own = fingerprint(record), noted.get(key_text(record.key))
        if own and own[1] == figures:
            kind = own[0]
        elif figures in anywhere and (_is_telling(record) or (not own and figures in renamed)):
            kind = anywhere[figures]
        else:
            continue
        if not (kind == "short" and has_grown):
            yield record, kind


def _is_telling(record: Record) -> bool:
    return (
        sum(len(shortest(each.value).replace(".", "").strip("-0")) for each in record.figures.values())
        >= _TELLING_DIGITS
    )


def copied_settings(filing: Filing[Any]) -> dict[str, tuple[Figure, Kind]]:
    found: dict[str, tuple[Figure, Kind]] = {}
    for key, text in filing.config.copied_settings.items():
        kind, _, value = text.partition(" ")
        if (figure := filing.figures.get(key)) and value == shortest(figure.value):
            found[key] = figure, "stale" if kind == "stale" else "sample"
    return found


def copied_notices(filing: Filing[Any], tables: Mapping[str, Table]) -> Iterator[Notice]:
    rows, settings, config = copied_rows(filing, tables), copied_settings(filing), filing.config
    if config.copied_from and config.copied_from.casefold() != config.state.casefold():
        yield Notice(
            "sample",
            f"The tables were copied from a filing for {config.copied_from}, but the state is {config.state}. Once "
            f"they are all this state's, delete copied_from in {filing.document.file}.",
            tuple(figure for table in tables.values() for record in table for figure in record.figures.values()),
        )
    for kind, words in _WORDS.items():
        names, figures = [], []
        for key, marked in rows.items():
            if own := [record for record, each in marked if each == kind]:
                count = sum(bool(record.figures) for record in tables[key])
                part = f" ({len(own)} of {count} rows)" if len(own) < count and kind != "short" else ""
                names.append(PurePath(tables[key].file).name + part)
                figures += [figure for record in own for figure in record.figures.values()]
        for key, (figure, _) in (each for each in settings.items() if each[1][1] == kind):
            names.append(f"the setting {key}")
            figures.append(figure)
        if names:
            accept = (
                f"or accept one by deleting its line under copied_tables or copied_settings in {filing.document.file}"
            )
            text = f"{words.format(', '.join(names))}, {accept}."
            yield Notice("warning", text) if kind == "short" else Notice(kind, text, tuple(figures))
