"""Accounts for a circular: the tables found and not found, the lines not placed, and the rows that seem lost."""

import re
from collections.abc import Iterator
from typing import Any

from isofile.audit.sheet import matching_key
from isofile.engine.run import Run
from isofile.errors import counted, listing, quoted
from isofile.figures.exhibit import key_text
from isofile.reading.circulars.printed import Printed, Slot, settings_in
from isofile.reading.circulars.transcript import Transcript


def tables_found(transcript: Transcript) -> dict[str, str]:
    """Each one's caption, with where it starts and how much it has."""
    readings = (transcript.readings.get(table) for table in transcript.circular.tables)
    return {
        reading.table.caption: f"{reading.placed[0].place}, {counted(len(reading.placed), 'row')}"
        for reading in readings
        if reading and reading.placed
    }


def tables_missing(transcript: Transcript, folder: str) -> dict[str, str]:
    """Each one's caption, with what to do about it."""
    found, missing = tables_found(transcript), {}
    for table in (table for table in transcript.circular.tables if table.caption not in found):
        advice = [
            f"Type its figures into {folder}/{each.file}, under {listing(field.name for field in each.spec.fields)}."
            for each in transcript.inputs
            if table in each.wanting
        ]
        missing[table.caption] = " ".join(dict.fromkeys(advice))
    return missing


def lines_unplaced(transcript: Transcript) -> list[str]:
    return [
        f"{table.caption}, {line.place}: {quoted(line.printed, 100)} {cause}."
        for table, reading in transcript.readings.items()
        for line, cause in reading.unplaced
        if line not in transcript.quoted
    ]


def rows_lacking(transcript: Transcript) -> Iterator[str]:
    """Kinds of row that a table always has, and this one has not."""
    for table, reading in transcript.readings.items():
        if reading.placed and reading.lacking:
            names = dict.fromkeys(_row_name(row.slots[0]) for row in reading.lacking)
            yield f"{table.caption}: no row was found for {listing(names)}."


def _row_name(slot: Slot) -> str:
    fixed = [part for part in slot.key if "{" not in part] or ([] if "{" in slot.column else [slot.column])
    return " ".join((slot.sheet.name, key_text(fixed))).strip()


def figures_lost(transcript: Transcript, run: Run[Any]) -> Iterator[str]:
    """Figures that the run has, and that the circular would print, but that were not found in it."""
    for table, reading in transcript.readings.items():
        lost: dict[str, None] = {}
        slots = [slot for row in table.rows for slot in row.slots if not slot.may_be_blank and not row.is_extra]
        for slot in (slot for slot in slots if slot.sheet.name in run.exhibits and reading.placed):
            printed = {matching_key(key): cells for key, cells in transcript.rows(slot.sheet).items()}
            keys = re.compile("/".join(_pattern(table, part) for part in slot.key))
            columns = re.compile(re.sub(r"\{\w+}", ".+", slot.column))
            for key, row in run.exhibits[slot.sheet.name].rows.items():
                missing = row.cells.keys() - printed.get(matching_key(key), {}).keys()
                if missing and keys.fullmatch("/".join(key)) and any(map(columns.fullmatch, missing)):
                    lost[f"{slot.sheet.name} {key_text(key)}"] = None
        if lost:
            yield f"{table.caption}: figures were not found for {listing(lost)}."


def _pattern(table: Printed, part: str) -> str:
    """A part of a key that the circular fills is a code, or one of the words that the table's declaration gives it."""
    if not part.startswith("{"):
        return re.escape(part)
    sets = (table.context, *(each.sets for each in table.headings), *(each.sets for each in table.rows))
    words = {word for each in sets if (word := settings_in(each).get(part.strip("{}")))}
    return f"(?:{'|'.join(['[^a-z].*?', *sorted(words)])})"
