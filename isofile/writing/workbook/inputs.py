"""`init --workbook`: a new filing's tables as one workbook, with a sheet for each."""

import io
from datetime import date
from typing import Any, NamedTuple

from isofile.engine.inputs import table_name
from isofile.engine.run import Run
from isofile.engine.starter import Draft
from isofile.errors import IsofileError, capitalized, listing, sentence
from isofile.figures.csv_text import DATA
from isofile.figures.figure import Figure
from isofile.reading.configs.document import dotted
from isofile.reading.configs.schema import TableFile, leaves
from isofile.reading.fields import NUMERIC, Field, TableSpec
from isofile.reading.tables.table import Table
from isofile.writing.workbook.origin import figure_text, laid_out
from isofile.writing.workbook.sheet import DATE, Styles, count_lines, new_workbook, sheet_name

_INPUTS_FILE = "inputs.xlsx"
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_TYPE_NOTES = {
    "code": "A code. The column is text, so leading zeros stay.",
    "text": "Text.",
    "date": "A date.",
    "year": "A year, such as 2017.",
    "period": "A year, or the date on which it ends.",
    "amount": "An amount.",
    "factor": "A factor.",
    "percent": "In percent points: 4.4 means 4.4%.",
    "number": "A number.",
}


class _DraftTable(NamedTuple):
    """One of a draft's tables, as a run would read it from its file."""

    file: str
    spec: TableSpec
    table: Table


def is_one_workbook(run: Run[Any]) -> bool:
    """Whether a filing keeps its tables as sheets of one workbook. A few in files of their own do not change that."""
    supplied = run.filing.review.tables(run.config)
    paths = [run.filing.location(table.file).path for table in supplied if not table.beside_config]
    return any(paths.count(path) > len(paths) / 2 and path.suffix.lower() in _WORKBOOKS for path in set(paths))


def gather_in_workbook(draft: Draft) -> None:
    """Puts the finished draft's tables in one workbook, in place of their files. Records stay as they are."""
    tables, other_files = _read_tables(draft)
    if not tables:
        draft.notes.append("There is no table to put in a workbook. A book or raw records may be an Excel file too.")
        return
    buffer, taken = io.BytesIO(), {"history"}  # Excel keeps that name for itself
    sheets = {key: sheet_name(_sheet_words(key), taken, "_") for key in tables}
    with new_workbook(buffer, title=f"Inputs of {draft.review}/{draft.name}") as styles:
        for key, drafted in tables.items():
            _write_table(styles, sheets[key], drafted.spec, drafted.table)
    sheet_of_file = {drafted.file: sheets[key] for key, drafted in tables.items()}
    for name in sheet_of_file.keys() - other_files:
        del draft.files[name]
    workbook = f"new-{_INPUTS_FILE}" if _INPUTS_FILE in draft.files else _INPUTS_FILE
    draft.files[workbook] = buffer.getvalue()
    for key, file in draft.needs_data.items():
        if sheet := sheets.get(key) or sheet_of_file.get(file):
            draft.needs_data[key] = f"{workbook} [{sheet}]"
    for key, sheet in sheets.items():
        draft.config.set(key, {"file": workbook, "sheet": sheet})
    unused = []
    for key, drafted in tables.items():
        unused += [f"{column} in {sheets[key]}" for column in drafted.table.unused if column != DATA]
    if unused:
        draft.notes.append(f"The workbook leaves out the columns that isofile does not read: {listing(unused, 60)}.")


def _sheet_words(key: str) -> list[str]:
    return ["revision", "history"] if table_name(key) == "history" else table_name(key).split("_")


def _read_tables(draft: Draft) -> tuple[dict[str, _DraftTable], set[str]]:
    """The tables that the draft holds, by config key; and the other files that it names."""
    filing, inputs = draft.read_back()
    held = [table for table in filing.review.tables(filing.config) if table.file.file in draft.files]
    problems = [filing.portable(problem) for table in held for problem in inputs.problems.get(table.key, ())]
    if problems:
        raise IsofileError(*problems)
    tables = {table.key: _DraftTable(table.file.file, table.spec, inputs.tables[table.key]) for table in held}
    other_files: set[str] = set()
    for path, value in leaves(filing.config):
        if isinstance(value, TableFile) and dotted(path) not in tables:
            other_files.update(name for _, name in leaves(value.file))
    return tables, other_files


def _write_table(styles: Styles, name: str, spec: TableSpec, table: Table) -> None:
    """Whole columns are formatted, so that the rows which a user adds are too."""
    sheet, plain = styles.book.add_worksheet(name), laid_out(table, spec)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    for column, field in enumerate(plain.columns):
        cells = [row[column] for row in plain.rows]
        texts = [figure_text(cell, field) if isinstance(cell, Figure) else cell for cell in cells]
        align = "right" if field.type in NUMERIC else "left"
        style = styles.get(num_format=_number_format(field, texts), align=align)
        sheet.set_column(column, column, min(max(len(field.name), 8, *map(len, texts)) + 5, 60), style)
        heading = styles.get(bold=True, bottom=1, bg_color="#E8ECF1", num_format="@", align=align)
        sheet.write_string(0, column, field.name, heading)
        note = _note(field) if column else f"{_note(field)}\n\nThis sheet: {spec.about}"
        sheet.write_comment(
            0, column, note, {"author": "isofile", "width": 300, "height": 16 * count_lines(note, 46) + 20}
        )
        for row, (cell, text) in enumerate(zip(cells, texts, strict=True), 1):
            if isinstance(cell, Figure):
                sheet.write_number(row, column, float(text) if field.type == "percent" else cell.value, style)
            elif text and field.type == "date":
                sheet.write_datetime(row, column, date.fromisoformat(text), style)
            elif text and field.type == "year":
                sheet.write_number(row, column, int(text), style)
            elif text:
                sheet.write_string(row, column, text, style)


def _number_format(field: Field, texts: list[str]) -> str:
    if field.type not in NUMERIC:
        return {"date": DATE, "year": "0"}.get(field.type, "@")
    places = max((len(text.partition(".")[2]) for text in texts), default=0)
    if places:
        return f"#,##0.{'0' * min(places, 9)}"
    return "#,##0" if field.type == "amount" else "General"


def _note(field: Field) -> str:
    """The comment on a column's heading."""
    parts = [sentence(capitalized(field.about))] if field.about else []
    parts.append(_TYPE_NOTES[field.type])
    if field.choices:
        parts.append(f"One of: {listing(field.choices, 40)}.")
    if field.kind == "carried":
        parts.append("As published: the underlying data is not published.")
    if field.optional or field.blank:
        parts.append("It may be blank.")
    return "\n".join(parts)
