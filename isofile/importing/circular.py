"""From a circular to a filing that has been run and verified, with an account of what was and was not found."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any

from isofile.audit.saved_exhibits import matching_key
from isofile.audit.verify import Verification, verify
from isofile.engine.check import check
from isofile.engine.circular_cover import CIRCULAR_NUMBER, FILING_NUMBER, read_cover
from isofile.engine.citations import CITATIONS, CONFIG
from isofile.engine.config import FORMAT, SYNTHETIC_PREFIX
from isofile.engine.experience_factors import add_own_record
from isofile.engine.locate import filings_of
from isofile.engine.new_filing import NewFiling
from isofile.engine.run import Run
from isofile.engine.what_if import run_with
from isofile.errors import IsofileError, counted, listing, quoted
from isofile.figures.csv_text import as_text, csv_bytes
from isofile.figures.dates import to_serial
from isofile.figures.exhibit import Cell, Exhibit, Row, key_text
from isofile.importing.one_filing import require_one_filing
from isofile.reading.circulars.comparing import in_order, whole_of
from isofile.reading.circulars.lines import CircularLine, PrintedValue, are_scattered, is_amount, label_length
from isofile.reading.circulars.matcher import Rows
from isofile.reading.circulars.printed import PrintedTable, Slot, TargetTable, context_of
from isofile.reading.circulars.source import Sources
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
_OTHER_SUBJECT = re.compile(r"FORMS\b")
_COVER_HEAD_LINES = 5
"""How near the top a cover says what kind of filing it announces."""
_COMMENT_COLUMN = 44
_MOST_ROWS_NAMED = 6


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
    to_confirm: list[str] = field(default_factory=list)
    """Notes whose reading no table's arithmetic confirms, each with its place and its sentence."""
    files: list[str] = field(default_factory=list)
    """The names of those that were read."""
    passed_over: list[str] = field(default_factory=list)
    """The other files of a folder or an archive, each with why it was not read."""

    @property
    def is_explained(self) -> bool:
        """Whether everything was found and placed, and the run gives every printed figure."""
        is_whole = not (self.missing or self.unplaced or self.gaps)
        return is_whole and self.verification is not None and not self.verification.unexplained


def import_circular(
    path: str | PathLike[str] | Sequence[str | PathLike[str]],
    name: str | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> ImportedCircular:
    """Writes a circular's config, input tables and printed figures into the project, and verifies them.

    `path` is a file, a folder or a zip archive, or several. `name` is the state and year unless given. Nothing is
    overwritten, and an IsofileError leaves nothing behind. `progress` hears what fraction of a PDF has been read.
    """
    paths = [Path(path)] if isinstance(path, str | PathLike) else list(map(Path, path))
    if not paths:
        raise IsofileError("Name the circular's files, or their folder or zip archive.")
    sources = Sources(paths, progress)
    try:
        review, transcript = recognize(sources.lines, sources.given)
    except IsofileError as error:
        raise IsofileError("\n".join([*error.problems, *sources.passed_over, *sources.remarks])) from None
    transcribe(review, transcript)
    transcript.remarks += sources.remarks
    name = _default_name(transcript, Path(sources.names[0])) if name is None else name
    if name in filings_of(review):
        transcript.remarks.append(f"In this project, {name} now means this filing, and not the one that ships.")
    circular = listing(sources.names)
    filing = NewFiling(review, name, _config_text(transcript, circular))
    filing.files |= _files(transcript, circular)
    add_own_record(filing, review_named(review))
    imported = _account(filing, transcript)
    imported.files, imported.passed_over = sources.names, sources.passed_over
    with filing.writing():
        document = filing.document()
        try:
            imported.verification = verify(run_with(review_named(review), document))
        except IsofileError as error:
            problems = check(review_named(review), document).problems or error.problems
            imported.problems = [_with_printed_table(problem, transcript) for problem in problems]
            imported.gaps += rows_lacking(transcript)
        else:
            imported.gaps += rows_lacking(transcript, imported.verification.run)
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
    files = [list(own) for _, own in groupby(lines, lambda line: line.file)]
    parts = {name: [Transcript(circular, own) for own in files] for name, circular in (named or formats).items()}
    review = max(parts, key=lambda name: sum(map(_row_count, parts[name])))
    transcript = whole_of(in_order(parts[review]))
    if len(files) > 1:
        require_one_filing(parts[review])
    if _row_count(transcript) < _LEAST_ROWS:
        cover = next((number for _, number in numbers if re.fullmatch(CIRCULAR_NUMBER, number)), "")
        if named and cover and not any(_OTHER_SUBJECT.match(line.text) for line in lines[:_COVER_HEAD_LINES]):
            raise IsofileError(
                f"{file}: is only the cover of circular {cover}, without the tables of the review. Add the attachment "
                "that has the filing: import the files together, or their folder or zip archive."
            )
        start = next((line.text for line in lines if not line.is_header_or_footer), "")[:60]
        what = next((number for _, number in numbers), f"it starts '{start}'")
        raise IsofileError(
            f"{file}: is another kind of filing or document ({what}), with none of the tables of a review of {titles}."
        )
    return review, transcript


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
    if circular.startswith(f"{SYNTHETIC_PREFIX}-"):
        settings.give("synthetic", "true", "as the file's name says")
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
    wrong = verification.on_manual_pages("different")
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


def _citations(rows: Rows) -> dict[str, dict[str, list[float | str]]]:
    """Each figure's value, page, line and any file, by row and column."""
    cited: dict[str, dict[str, list[float | str]]] = {}
    for key, cells in rows.items():
        row = cited[key_text(key)] = {}
        for column, entry in cells.items():
            value = _cited_value(entry)
            if value is not None:
                row[column] = [value, entry.line.page, entry.line.number, *filter(None, [entry.line.file])]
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
        gaps=[*to_type, *transcript.gaps],
        to_confirm=list(dict.fromkeys(transcript.to_confirm)),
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
            advice.append(f"Type its figures into {shown_path(folder / table.file)}, under {columns}.")
    return " ".join(dict.fromkeys(advice))


def _with_printed_table(problem: str, transcript: Transcript) -> str:
    """A problem with an input file, and where in the circular to look for what it lacks."""
    for table in transcript.inputs:
        if re.search(rf"[/\\]{re.escape(table.file)}[:,]", problem):
            lines = {figure.line for cells in table.rows.values() for figure in cells.values()}
            captions = [printed.caption for printed, read in transcript.readings.items() if lines & set(read.placed)]
            return f"{problem} In the circular, see {listing(captions, 4)}." if captions else problem
    return problem


def lines_unplaced(transcript: Transcript) -> list[str]:
    """Lines of figures within a table that were read neither as a row nor as a note."""
    return [
        f"{table.caption}, {line.place}: {quoted(line.printed, 100)} {cause}.{_cell_at_fault(line)}"
        for table, reading in transcript.readings.items()
        for line, cause in reading.unplaced
        if line not in transcript.quoted
    ]


def _cell_at_fault(line: CircularLine) -> str:
    """Points to a word that looks like a figure and is none, such as 1.O54."""
    for word in line.text.split()[1:]:
        if re.fullmatch(r"[^()]*\d[^()]*", word) and re.search(r"[.,]\w|%$", word) and label_length([word]):
            return f" {quoted(word)} is not a figure." if any(map(is_amount, line.text.split())) else ""
    return ""


def rows_lacking(transcript: Transcript, run: Run[Any] | None = None) -> Iterator[str]:
    """Kinds of row that a table always has, and this one has not."""
    exhibits = run.exhibits if run else {}
    for table, reading in transcript.readings.items():
        if reading.placed and reading.lacking:
            names = dict.fromkeys(_slot_name(row.slots[0], exhibits) for row in reading.lacking)
            yield f"{table.caption}: no row was found for {listing(names)}."


def _slot_name(slot: Slot, exhibits: Mapping[str, Exhibit]) -> str:
    """A row in the run's words if it has them, or else by the parts of its key or column that have no braces."""
    if slot.sheet.name in exhibits and (row := exhibits[slot.sheet.name].rows.get(slot.key)):
        return _row_name(row)
    fixed = [part for part in slot.key if "{" not in part]
    if not fixed and "{" not in slot.column:
        fixed = [slot.column]
    words = ", ".join(part.removesuffix("_pct").replace("_", " ") for part in fixed if part)
    return quoted(words) if words else f"any {slot.sheet.keys.split()[-1].replace('_', ' ')}"


def _row_name(row: Row) -> str:
    return quoted(", ".join(filter(None, row.labels)), 100)


def _figures_lacking(transcript: Transcript, run: Run[Any]) -> Iterator[str]:
    """Figures that the run has, and that the circular would print, but that were not found in it."""
    for table, reading in transcript.readings.items():
        slots = [slot for row in table.rows if not row.is_extra for slot in row.slots if not slot.may_be_blank]
        headings: dict[str, list[str]] = {}
        for slot in slots:
            if reading.placed and slot.sheet.name in run.exhibits:
                for cell in _unprinted_cells(transcript, run, table, slot):
                    headings.setdefault(_row_name(cell.row), []).append(quoted(cell.column.heading))
        places = [f"row {row}, under {listing(dict.fromkeys(columns), 4)}" for row, columns in headings.items()]
        if places:
            more = f"; and {len(places) - _MOST_ROWS_NAMED} more" if len(places) > _MOST_ROWS_NAMED else ""
            yield f"{table.caption}: figures were not found in {'; '.join(places[:_MOST_ROWS_NAMED])}{more}."


def _unprinted_cells(transcript: Transcript, run: Run[Any], table: PrintedTable, slot: Slot) -> Iterator[Cell]:
    """The run's figures for this slot, where the circular gave none."""
    printed = {matching_key(key): cells for key, cells in transcript.rows(slot.sheet).items()}
    keys = re.compile("/".join(_key_pattern(table, part) for part in slot.key))
    columns = re.compile(re.sub(r"\{\w+}", ".+", slot.column))
    for key, row in run.exhibits[slot.sheet.name].rows.items():
        if keys.fullmatch("/".join(key)):
            found = printed.get(matching_key(key), {})
            yield from (cell for name, cell in row.cells.items() if name not in found and columns.fullmatch(name))


def _key_pattern(table: PrintedTable, part: str) -> str:
    """A part of a key that the circular fills is a code, or one of the words that the table's declaration gives it."""
    if not part.startswith("{"):
        return re.escape(part)
    declarations = (table.context, *(heading.sets for heading in table.headings), *(row.sets for row in table.rows))
    words = [context_of(declaration).get(part.strip("{}")) for declaration in declarations]
    choices = sorted({word for word in words if word})
    return f"(?:{'|'.join(['[^a-z].*?', *choices])})"
