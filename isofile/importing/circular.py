"""From a circular to a filing that has been run and verified, with an account of what was and was not found."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from isofile.audit.saved_exhibits import matching_key
from isofile.audit.verify import Verification, verify
from isofile.engine.check import check
from isofile.engine.circular_cover import CIRCULAR_NUMBER, FILING_NUMBER, read_cover
from isofile.engine.citations import CITATIONS, CONFIG
from isofile.engine.config import FORMAT
from isofile.engine.experience_factors import add_own_record
from isofile.engine.locate import filings_of
from isofile.engine.new_filing import NewFiling
from isofile.engine.run import Run
from isofile.engine.what_if import run_with
from isofile.errors import IsofileError, counted, listing, quoted
from isofile.figures.csv_text import as_text, csv_bytes
from isofile.figures.dates import to_serial
from isofile.figures.exhibit import key_text
from isofile.reading.circulars.lines import CircularLine, PrintedValue, are_scattered
from isofile.reading.circulars.matcher import Rows
from isofile.reading.circulars.printed import PrintedTable, Slot, TargetTable, context_of
from isofile.reading.circulars.source import read_lines
from isofile.reading.circulars.transcript import CircularFormat, CitedSetting, InputTable, Transcript
from isofile.reading.configs.editing import as_yaml
from isofile.reading.files import shown_path
from isofile.reading.values import PLAIN, number_or_none
from isofile.reviews import REVIEWS, review_module, review_named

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
_PRINTED_REVIEWS = ("bop", "cpp")
"""The reviews that ISO prints. Each has a module named circular."""
_LEAST_ROWS = 3
_COMMENT_COLUMN = 44


@dataclass
class ImportedCircular:
    """The filing that a circular gave, and what was and was not found in it."""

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
    review, transcript = recognize(read_lines(source, progress), shown_path(source))
    transcribe(review, transcript)
    name = _default_name(transcript, source) if name is None else name
    if name in filings_of(review):
        transcript.remarks.append(f"In this project, {name} now means this filing, and not the one that ships.")
    circular = source.name.encode(errors="replace").decode()
    filing = NewFiling(review, name, _config_text(transcript, circular))
    filing.files |= _files(transcript, circular)
    add_own_record(filing, review_named(review))
    imported = _account(filing, transcript)
    with filing.writing():
        document = filing.document()
        try:
            imported.verification = verify(run_with(review_named(review), document))
        except IsofileError as error:
            imported.problems = check(review_named(review), document).problems or error.problems
        else:
            imported.gaps += _figures_lacking(transcript, imported.verification.run)
            _add_caution(filing, imported.verification)
    return imported


def recognize(lines: Sequence[CircularLine], file: str) -> tuple[str, Transcript]:
    """The review whose numbered tables have the most rows here, and those tables."""
    formats: dict[str, CircularFormat] = {name: review_module(name, "circular").CIRCULAR for name in _PRINTED_REVIEWS}
    titles = " or of ".join(REVIEWS[name].title for name in _PRINTED_REVIEWS)
    numbers = _numbers_in(lines)
    counts = Counter(code for code, _ in numbers)
    named = {name: circular for name, circular in formats.items() if circular.code in counts}
    code = max(counts, key=counts.__getitem__, default="")
    if code in _LINES_OF_BUSINESS and sum(counts[circular.code] for circular in named.values()) < counts[code]:
        number = next(number for its_code, number in numbers if its_code == code)
        raise IsofileError(
            f"{file}: is a {_LINES_OF_BUSINESS[code]} filing, {number}. Import reads reviews of {titles}."
        )
    if named and are_scattered(lines):
        raise IsofileError(
            f"{file}: has its figures one to a line, so the tables' rows are lost. "
            "Import the PDF itself, or text that keeps its layout, as from pdftotext -layout."
        )
    transcripts = {name: Transcript(circular, lines) for name, circular in (named or formats).items()}
    review = max(transcripts, key=lambda name: _row_count(transcripts[name]))
    if _row_count(transcripts[review]) < _LEAST_ROWS:
        start = next((line.text for line in lines if not line.is_header_or_footer), "")[:60]
        what = next((number for _, number in numbers), f"it starts '{start}'")
        raise IsofileError(
            f"{file}: is another kind of filing or document ({what}), with none of the tables of a review of {titles}."
        )
    return review, transcripts[review]


def transcribe(review: str, transcript: Transcript) -> None:
    """Draws up the settings and the input tables from what is printed."""
    transcript.settings.give("format", str(FORMAT))
    transcript.settings.give("review", review)
    read_cover(transcript)
    transcript.circular.transcribe(transcript)


def _numbers_in(lines: Sequence[CircularLine]) -> list[tuple[str, str]]:
    """Each circular or filing number that is printed, after the code of its line of business."""
    pattern = f"{CIRCULAR_NUMBER}|{FILING_NUMBER}"
    return [(match[1] or match[2], match[0]) for line in lines for match in re.finditer(pattern, line.text)]


def _row_count(transcript: Transcript) -> int:
    return sum(len(reading.placed) for table, reading in transcript.readings.items() if table.number)


def _default_name(transcript: Transcript, source: Path) -> str:
    """The state and the year, or the file's name if the state was not found."""
    words = source.stem
    if "state" not in transcript.settings.lacking:
        words = transcript.settings.text("state")
        for key in ("filing", "circular", "takes_effect", "dates.effective"):
            if year := re.search(r"(?:^|-)(?:20)?(\d\d)-", transcript.settings.text(key)):
                words += f" 20{year[1]}"
                break
    letters = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall("[a-z0-9]+", letters))[:80].rstrip("-") or "imported"


# The config


def _config_text(transcript: Transcript, circular: str) -> str:
    settings = transcript.settings
    settings.give("inputs", ".")  # this holds its line, and NewFiling sets it
    for table in _input_tables(transcript):
        settings.give(table.setting, table.file)
    tree = _nested(settings.values)
    if settings.inferred:
        tree["inferred"] = {key: CitedSetting(how) for key, how in settings.inferred.items()}
    lines = [
        _comment(f"Imported from {circular}. Beside each setting is where it is printed, or that it is not."),
        _comment("Keys that end in _pct are percents: 6.0 means 6%."),
    ]
    for name, entry in tree.items():
        if isinstance(entry, dict) or isinstance(entry.value, list):
            lines += ["", f"# {transcript.circular.schema.model_fields[name].description}"]
        elif lines[-1].startswith(" "):
            lines.append("")
        lines += _config_lines(name, entry, "")
    return "\n".join(lines) + "\n"


def _nested(settings: Mapping[str, CitedSetting]) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for key, setting in settings.items():
        *parents, name = key.split(".")
        branch = tree
        for parent in parents:
            branch = branch.setdefault(parent, {})
        branch[name] = setting
    return tree


def _config_lines(name: str, entry: CitedSetting | dict[str, Any], indent: str) -> Iterator[str]:
    if isinstance(entry, dict):
        yield f"{indent}{as_yaml(name)}:"
        for key, inner in entry.items():
            yield from _config_lines(key, inner, indent + "  ")
        return
    value = "" if entry.value == "" else as_yaml(entry.value)  # a blank is for the user to fill in
    line = f"{indent}{as_yaml(name)}: {value}"
    yield f"{line:<{_COMMENT_COLUMN}} {_comment(entry.comment)}" if entry.comment else line


def _comment(text: str) -> str:
    return f"# {' '.join(text.split())}"


def _add_caution(filing: NewFiling, verification: Verification) -> None:
    """A misprinted input would otherwise give wrong manual pages, with no warning, in every later run."""
    wrong = [found for found in verification.differences if found.cell.exhibit.name.startswith("manual_")]
    if wrong:
        first = wrong[0]
        caution = (
            f"At import, {counted(len(wrong), 'figure')} of the manual pages differed from the circular (first: "
            f"{first.cell.address} is {first.computed}, printed {first.printed:f}). "
            "Run verify, mend the input, and delete this caution from the config."
        )
        comment = "# Every output carries these, until you delete them."
        filing.config.append(f"{comment}\ncautions:\n  - {as_yaml(caution)}\n")


# The files


def _input_tables(transcript: Transcript) -> list[InputTable]:
    return [table for table in transcript.inputs if table.rows or table.is_required]


def _files(transcript: Transcript, circular: str) -> dict[str, bytes]:
    """The input tables, the printed tables and the citations, by name within the inputs folder."""
    tables = {table.file: _input_layout(table) for table in _input_tables(transcript)}
    for sheet, rows in transcript.sheets.items():
        if sheet.is_published:
            tables[f"published/{sheet.name}.csv"] = sheet.keys.split(), _published_columns(sheet, rows), rows
    files, cited = {}, {CONFIG: _citations({(): transcript.settings.cited})}
    for name, (keys, columns, rows) in tables.items():
        files[name] = csv_bytes(_csv_rows(keys, columns, rows))
        cited[name] = _citations(rows)
    files[CITATIONS] = json.dumps({"circular": circular, "figures": cited}).encode()
    return files


def _input_layout(table: InputTable) -> tuple[list[str], list[str], Rows]:
    """Its key columns, its other columns and its rows.

    A triangle is laid out as it is printed. An optional column is left out where it has no figure.
    """
    keys = [key.name for key in table.spec.keys]
    if table.spec.is_triangle:
        by_year: Rows = {}
        for (year, age), cells in table.rows.items():
            by_year.setdefault((year,), {})[age] = cells["losses"]
        return keys[:1], sorted({age for _, age in table.rows}, key=int), by_year
    filled = {name for cells in table.rows.values() for name in cells}
    columns = [column.name for column in table.spec.fields if column.name in filled or not (column.optional and filled)]
    return keys, columns, table.rows


def _published_columns(sheet: TargetTable, rows: Rows) -> list[str]:
    filled = dict.fromkeys(name for cells in rows.values() for name in cells)
    return [name for name, is_optional in sheet.names if name in filled or not is_optional] or list(filled)


def _csv_rows(keys: Sequence[str], columns: Sequence[str], rows: Rows) -> Iterator[list[str]]:
    yield [*keys, *columns]
    for key, cells in rows.items():
        texts = (*key, *(cells[name].text if name in cells else "" for name in columns))
        yield [text if PLAIN.fullmatch(text) else as_text(text) for text in texts]


def _citations(rows: Rows) -> dict[str, dict[str, tuple[float, int | str, int]]]:
    """Each figure's value, page and line, by row and column."""
    cited: dict[str, dict[str, tuple[float, int | str, int]]] = {}
    for key, cells in rows.items():
        row = cited[key_text(key)] = {}
        for column, entry in cells.items():
            value = _cited_value(entry)
            if value is not None:
                row[column] = value, entry.line.page, entry.line.number
    return cited


def _cited_value(entry: PrintedValue) -> float | None:
    """A printed number, fraction or date as a run holds it, or None for words."""
    top, slash, bottom = entry.text.partition("/")
    if slash and top.isdigit() and bottom.isdigit() and int(bottom):
        return int(top) / int(bottom)
    with suppress(ValueError):
        if len(entry.text) == len("2017-09-30") and "-" in entry.text:
            return to_serial(date.fromisoformat(entry.text))
    return number_or_none(entry.text, ".")


# What was and was not found


def _account(filing: NewFiling, transcript: Transcript) -> ImportedCircular:
    settings, config = transcript.settings, shown_path(filing.config_path)
    to_type = [f"{key} was not found. Type {what}, in {config}." for key, what in settings.lacking.items()]
    defaults = [
        f"{key} was not found, so it is the method's default, {settings.text(key)}." for key in settings.defaulted
    ]
    found = _tables_found(transcript)
    missing = [table for table in transcript.circular.tables if table.caption not in found and not table.is_optional]
    return ImportedCircular(
        review=filing.review,
        name=filing.name,
        config=filing.config_path,
        found=found,
        missing={table.caption: _what_to_type(table, transcript, filing.inputs_folder) for table in missing},
        unplaced=lines_unplaced(transcript),
        inferred={key: f"{settings.text(key)}. {how}." for key, how in settings.inferred.items()},
        gaps=[*to_type, *transcript.gaps, *rows_lacking(transcript)],
        remarks=[*transcript.remarks, *defaults],
    )


def _tables_found(transcript: Transcript) -> dict[str, str]:
    """Each one's caption, with where it starts and how many rows it has."""
    found = {}
    for table in transcript.circular.tables:
        reading = transcript.readings.get(table)
        if reading and reading.placed:
            found[reading.table.caption] = f"{reading.placed[0].place}, {counted(len(reading.placed), 'row')}"
    return found


def _what_to_type(missing: PrintedTable, transcript: Transcript, folder: Path) -> str:
    """Advice for a table that was not found. It is empty if the run does not need the table."""
    advice = []
    for table in transcript.inputs:
        if missing in table.wanting:
            columns = listing(column.name for column in table.spec.fields)
            advice.append(f"Type its figures into {shown_path(folder)}/{table.file}, under {columns}.")
    return " ".join(dict.fromkeys(advice))


def lines_unplaced(transcript: Transcript) -> list[str]:
    """Lines of figures within a table that were read neither as a row nor as a note."""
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
    """The exhibit with the fixed parts of the row's key, or else of the column. Braces mark the rest."""
    fixed = [part for part in slot.key if "{" not in part]
    if not fixed and "{" not in slot.column:
        fixed = [slot.column]
    return f"{slot.sheet.name} {key_text(fixed)}".strip()


def _figures_lacking(transcript: Transcript, run: Run[Any]) -> Iterator[str]:
    """Figures that the run has, and that the circular would print, but that were not found in it."""
    for table, reading in transcript.readings.items():
        slots = [slot for row in table.rows if not row.is_extra for slot in row.slots if not slot.may_be_blank]
        names: list[str] = []
        for slot in slots:
            if reading.placed and slot.sheet.name in run.exhibits:
                names += _unprinted_rows(transcript, run, table, slot)
        if names:
            yield f"{table.caption}: figures were not found for {listing(dict.fromkeys(names))}."


def _unprinted_rows(transcript: Transcript, run: Run[Any], table: PrintedTable, slot: Slot) -> Iterator[str]:
    """The run's rows that have a figure for this slot, where the circular gave none."""
    printed = {matching_key(key): cells for key, cells in transcript.rows(slot.sheet).items()}
    keys = re.compile("/".join(_key_pattern(table, part) for part in slot.key))
    columns = re.compile(re.sub(r"\{\w+}", ".+", slot.column))
    for key, row in run.exhibits[slot.sheet.name].rows.items():
        missing = row.cells.keys() - printed.get(matching_key(key), {}).keys()
        if missing and keys.fullmatch("/".join(key)) and any(map(columns.fullmatch, missing)):
            yield f"{slot.sheet.name} {key_text(key)}"


def _key_pattern(table: PrintedTable, part: str) -> str:
    """A part of a key that the circular fills is a code, or one of the words that the table's declaration gives it."""
    if not part.startswith("{"):
        return re.escape(part)
    declarations = (table.context, *(heading.sets for heading in table.headings), *(row.sets for row in table.rows))
    words = [context_of(declaration).get(part.strip("{}")) for declaration in declarations]
    choices = sorted({word for word in words if word})
    return f"(?:{'|'.join(['[^a-z].*?', *choices])})"
