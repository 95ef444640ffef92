"""From a circular to a filing that has been run and verified, with an account of what was and was not found."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from isofile.audit.saved_exhibits import matching_key
from isofile.audit.verify import Verification, verify
from isofile.engine.check import check
from isofile.engine.citations import CITATIONS, CONFIG
from isofile.engine.config import FORMAT
from isofile.engine.locate import filings_of
from isofile.engine.new_filing import new_filing, paths_of
from isofile.engine.run import Run
from isofile.engine.what_if import run_with
from isofile.errors import IsofileError, counted, listing, quoted
from isofile.figures.csv_text import as_text, csv_bytes
from isofile.figures.dates import to_serial
from isofile.figures.exhibit import key_text
from isofile.reading.circulars.cover import CIRCULAR_NUMBER, FILING_NUMBER, read_cover
from isofile.reading.circulars.lines import CircularLine, PrintedValue, are_scattered
from isofile.reading.circulars.matcher import Rows
from isofile.reading.circulars.printed import PrintedTable, Slot, TargetTable, settings_in
from isofile.reading.circulars.source import read_lines
from isofile.reading.circulars.transcript import CircularFormat, InputTable, Transcript
from isofile.reading.files import shown_path
from isofile.reading.values import PLAIN, number_or_none
from isofile.reviews import REVIEWS, find_filing, review_module

_LINES_OF_BUSINESS = {
    "CA": "Commercial Auto",
    "CF": "Commercial Property",
    "CL": "Commercial Lines",
    "CM": "Commercial Inland Marine",
    "CR": "Crime and Fidelity",
    "CU": "Commercial Umbrella",
    "DP": "Dwelling",
    "FR": "Farm",
    "GL": "General Liability",
    "HO": "Homeowners",
    "PP": "Personal Auto",
    "PR": "Professional Liability",
    "WC": "Workers Compensation",
}
_PRINTED = ("bop", "cpp")
"""The reviews that ISO prints. Each has a module named circular."""
_LEAST_ROWS = 3


def recognise(lines: Sequence[CircularLine], file: str) -> tuple[str, Transcript]:
    """The review whose numbered tables have the most rows here."""
    circulars: dict[str, CircularFormat] = {name: review_module(name, "circular").CIRCULAR for name in _PRINTED}
    known = " or of ".join(REVIEWS[name].title for name in _PRINTED)
    numbers = [found for line in lines for found in re.finditer(f"{CIRCULAR_NUMBER}|{FILING_NUMBER}", line.text)]
    codes = Counter(found[1] or found[2] for found in numbers)
    named = {name: each for name, each in circulars.items() if each.code in codes}
    code = max(codes, key=codes.__getitem__, default="")
    if code in _LINES_OF_BUSINESS and sum(codes[each.code] for each in named.values()) < codes[code]:
        number = next(found[0] for found in numbers if code in found.groups())
        raise IsofileError(
            f"{file}: is a {_LINES_OF_BUSINESS[code]} filing, {number}. Import reads reviews of {known}."
        )
    if named and are_scattered(lines):
        raise IsofileError(
            f"{file}: has its figures one to a line, so the tables' rows are lost. "
            "Import the PDF itself, or text that keeps its layout, as from pdftotext -layout."
        )
    transcripts = {name: Transcript(each, lines) for name, each in (named or circulars).items()}
    review = max(transcripts, key=lambda name: _rows(transcripts[name]))
    if _rows(transcripts[review]) < _LEAST_ROWS:
        start = next((line.text for line in lines if not line.is_furniture), "")[:60]
        what = numbers[0][0] if numbers else f"it starts '{start}'"
        raise IsofileError(
            f"{file}: is another kind of filing or document ({what}), with none of the tables of a review of {known}."
        )
    return review, transcripts[review]


def _rows(transcript: Transcript) -> int:
    return sum(len(reading.placed) for table, reading in transcript.readings.items() if table.number)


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


def _pattern(table: PrintedTable, part: str) -> str:
    """A part of a key that the circular fills is a code, or one of the words that the table's declaration gives it."""
    if not part.startswith("{"):
        return re.escape(part)
    sets = (table.context, *(each.sets for each in table.headings), *(each.sets for each in table.rows))
    words = {word for each in sets if (word := settings_in(each).get(part.strip("{}")))}
    return f"(?:{'|'.join(['[^a-z].*?', *sorted(words)])})"


Cited = dict[str, dict[str, tuple[float, int | str, int]]]
"""By row and column."""


def written_inputs(transcript: Transcript) -> list[InputTable]:
    return [table for table in transcript.inputs if table.rows or table.is_required]


def filing_files(transcript: Transcript, circular: str) -> dict[str, bytes]:
    """By name, from the inputs folder."""
    files, cited = {}, {CONFIG: _cited({(): transcript.settings.cited})}
    for table in written_inputs(transcript):
        keys, columns, rows = _laid_out(table)
        files[table.file], cited[table.file] = csv_bytes(_csv_rows(keys, columns, rows)), _cited(rows)
    for sheet, rows in transcript.sheets.items():
        if sheet.is_published:
            name = f"published/{sheet.name}.csv"
            files[name], cited[name] = (
                csv_bytes(_csv_rows(sheet.keys.split(), _columns(sheet, rows), rows)),
                _cited(rows),
            )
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


def _columns(sheet: TargetTable, rows: Rows) -> list[str]:
    filled = dict.fromkeys(name for cells in rows.values() for name in cells)
    return [name for name, is_optional in sheet.names if name in filled or not is_optional] or list(filled)


def _csv_rows(keys: Sequence[str], columns: Sequence[str], rows: Rows) -> Iterator[list[str]]:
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


def _value(entry: PrintedValue) -> float | None:
    top, slash, bottom = entry.text.partition("/")
    if slash and top.isdigit() and bottom.isdigit() and int(bottom):
        return int(top) / int(bottom)
    with suppress(ValueError):
        if len(entry.text) == len("2017-09-30") and "-" in entry.text:
            return to_serial(date.fromisoformat(entry.text))
    return number_or_none(entry.text, ".")


@dataclass
class ImportedCircular:
    review: str
    name: str
    config: Path
    found: dict[str, str]
    """The tables that were read, each with where it starts."""
    missing: dict[str, str]
    """The tables that were expected and not found. One that the run needs has what to type, and where."""
    unplaced: list[str]
    """Lines of figures within a table that were not used."""
    inferred: dict[str, str]
    """Settings that the circular does not print, each with its value and how it was inferred."""
    gaps: list[str]
    """Settings and rows that were not found, and places where the circular says two things."""
    remarks: list[str]
    problems: list[str] = field(default_factory=list)
    """Why the filing cannot run yet."""
    verification: Verification | None = None

    @property
    def is_explained(self) -> bool:
        """Whether everything was found and placed, and the run gives every printed figure."""
        is_whole = not (self.missing or self.unplaced or self.gaps)
        return is_whole and self.verification is not None and not self.verification.unexplained


def import_circular(
    path: str | PathLike[str], name: str | None = None, progress: Callable[[float], None] = lambda fraction: None
) -> ImportedCircular:
    """Writes a circular's config, input tables and printed figures into the project, and verifies them.

    `name` is the state and year unless given. Nothing is overwritten, and an IsofileError leaves nothing behind.
    `progress` hears what fraction of a PDF has been read.
    """
    source = Path(path)
    review, transcript = recognise(read_lines(source, progress), shown_path(source))
    transcribe(review, transcript)
    name = _default_name(transcript, source) if name is None else name
    if name in filings_of(review):
        transcript.remarks.append(f"In this project, {name} now means this filing, and not the one that ships.")
    circular = source.name.encode(errors="replace").decode()
    config = _config_text(transcript, f"../../inputs/{review}/{name}", circular)
    with new_filing(review, name, config, filing_files(transcript, circular)) as config_path:
        imported = _account(review, name, transcript, config_path)
        found, document = find_filing(config_path, review)
        try:
            imported.verification = verify(run_with(found, document))
            imported.gaps += figures_lost(transcript, imported.verification.run)
        except IsofileError as error:
            imported.problems = check(found, document).problems or error.problems
        else:
            _add_caution(config_path, imported.verification)
    return imported


def _add_caution(config: Path, verification: Verification) -> None:
    """A misprinted input would otherwise give wrong manual pages, with no warning, in every later run."""
    if wrong := [each for each in verification.differences if each.cell.exhibit.name.startswith("manual_")]:
        first = wrong[0]
        caution = (
            f"At import, {counted(len(wrong), 'figure')} of the manual pages differed from the circular (first: "
            f"{first.cell.address} is {first.computed}, printed {first.printed:f}). "
            "Run verify, mend the input, and delete this caution from the config."
        )
        with config.open("a", encoding="utf-8", newline="\n") as file:
            file.write(
                f"\n# Every output carries these, until you delete them.\ncautions:\n  - {json.dumps(caution)}\n"
            )


def transcribe(review: str, transcript: Transcript) -> None:
    transcript.settings.give("format", str(FORMAT))
    transcript.settings.give("review", review)
    read_cover(transcript)
    transcript.circular.transcribe(transcript)


def _default_name(transcript: Transcript, source: Path) -> str:
    settings = transcript.settings
    dated = (settings.text(key) for key in ("filing", "circular", "takes_effect", "dates.effective"))
    years = (found[1] for text in dated if (found := re.search(r"(?:^|-)(?:20)?(\d\d)-", text)))
    words = (
        source.stem
        if "state" in settings.lacking
        else f"{settings.text('state')} {next(map('20{}'.format, years), '')}"
    )
    letters = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall("[a-z0-9]+", letters))[:80].rstrip("-") or "imported"


def _config_text(transcript: Transcript, inputs: str, circular: str) -> str:
    transcript.settings.give("inputs", inputs)
    for table in written_inputs(transcript):
        transcript.settings.give(table.setting, table.file)
    return transcript.settings.yaml(
        [
            f"Imported from {circular}. Beside each setting is where it is printed, or that it is not.",
            "Keys that end in _pct are percents: 6.0 means 6%.",
        ]
    )


def _account(review: str, name: str, transcript: Transcript, config: Path) -> ImportedCircular:
    settings = transcript.settings
    to_type = [f"{key} was not found. Type {what}, in {shown_path(config)}." for key, what in settings.lacking.items()]
    defaults = [
        f"{key} was not found, so it is the method's default, {settings.text(key)}." for key in settings.defaulted
    ]
    return ImportedCircular(
        review,
        name,
        config,
        tables_found(transcript),
        tables_missing(transcript, shown_path(paths_of(review, name)[1])),
        lines_unplaced(transcript),
        {key: f"{settings.text(key)}. {how}." for key, how in settings.inferred.items()},
        [*to_type, *transcript.gaps, *rows_lacking(transcript)],
        [*transcript.remarks, *defaults],
    )
