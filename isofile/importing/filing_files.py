"""The files of an imported filing: its input tables, published/, and where each figure is printed."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date

from isofile.engine.citations import CITATIONS, CONFIG
from isofile.figures.csv_text import as_text, csv_bytes
from isofile.figures.dates import to_serial
from isofile.figures.exhibit import key_text
from isofile.reading.circulars.lines import Entry
from isofile.reading.circulars.matcher import Rows
from isofile.reading.circulars.printed import Sheet
from isofile.reading.circulars.transcript import InputTable, Transcript
from isofile.reading.values import PLAIN, number_or_none

Cited = dict[str, dict[str, tuple[float, int | str, int]]]
"""By row and column."""


def written_inputs(transcript: Transcript) -> list[InputTable]:
    return [table for table in transcript.inputs if table.rows or table.is_required]


def filing_files(transcript: Transcript, circular: str) -> dict[str, bytes]:
    """By name, from the inputs folder."""
    files, cited = {}, {CONFIG: _cited({(): transcript.settings.cited})}
    for table in written_inputs(transcript):
        keys, columns, rows = _laid_out(table)
        files[table.file], cited[table.file] = csv_bytes(_rows(keys, columns, rows)), _cited(rows)
    for sheet, rows in transcript.sheets.items():
        if sheet.is_published:
            name = f"published/{sheet.name}.csv"
            files[name], cited[name] = csv_bytes(_rows(sheet.keys.split(), _columns(sheet, rows), rows)), _cited(rows)
    files[CITATIONS] = json.dumps({"circular": circular, "figures": cited}).encode()
    return files


def _laid_out(table: InputTable) -> tuple[list[str], list[str], Rows]:
    """A triangle is laid out as it is printed. An optional column is left out where it has no figure."""
    keys = [each.name for each in table.spec.keys]
    if table.spec.is_triangle:
        by_year: Rows = {}
        for (year, age), cells in table.rows.items():
            by_year.setdefault((year,), {})[age] = cells["losses"]
        return keys[:1], sorted({age for _, age in table.rows}, key=int), by_year
    filled = {name for cells in table.rows.values() for name in cells}
    columns = [each.name for each in table.spec.fields if each.name in filled or not (each.optional and filled)]
    return keys, columns, table.rows


def _columns(sheet: Sheet, rows: Rows) -> list[str]:
    filled = dict.fromkeys(name for cells in rows.values() for name in cells)
    return [name for name, is_optional in sheet.names if name in filled or not is_optional] or list(filled)


def _rows(keys: Sequence[str], columns: Sequence[str], rows: Rows) -> Iterator[list[str]]:
    yield [*keys, *columns]
    for key, cells in rows.items():
        texts = (*key, *(cells[name].text if name in cells else "" for name in columns))
        yield [text if PLAIN.fullmatch(text) else as_text(text) for text in texts]


def _cited(rows: Rows) -> Cited:
    return {
        key_text(key): {
            name: (value, entry.line.page, entry.line.number)
            for name, entry in cells.items()
            if (value := _value(entry)) is not None
        }
        for key, cells in rows.items()
    }


def _value(entry: Entry) -> float | None:
    top, slash, bottom = entry.text.partition("/")
    if slash and top.isdigit() and bottom.isdigit() and int(bottom):
        return int(top) / int(bottom)
    with suppress(ValueError):
        if len(entry.text) == len("2017-09-30") and "-" in entry.text:
            return to_serial(date.fromisoformat(entry.text))
    return number_or_none(entry.text, ".")
