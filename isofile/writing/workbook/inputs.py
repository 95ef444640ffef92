"""`init --workbook`: a new filing's tables as one workbook, with a sheet for each."""

import io
from dataclasses import replace
from datetime import date
from typing import Any

from isofile.engine.filing import Filing
from isofile.engine.inputs import read_inputs
from isofile.engine.run import Run
from isofile.engine.starter import Draft
from isofile.errors import IsofileError, listing, sentence
from isofile.figures.csv_text import DATA
from isofile.figures.figure import Figure
from isofile.reading.configs.document import dotted, parse_document
from isofile.reading.configs.schema import TableFile, leaves
from isofile.reading.configs.validation import validate
from isofile.reading.fields import NUMERIC, Field, TableSpec
from isofile.reading.tables.table import Table
from isofile.scratch import scratch_folder
from isofile.writing.workbook.origin import laid_out, name_of, written
from isofile.writing.workbook.sheet import DATE, Styles, count_lines, new_workbook, sheet_name

INPUTS_FILE = "inputs.xlsx"
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_OF_TYPES = {
    "code": "A code. The column is text, so leading zeros stay.",
    "text": "Text.",
    "date": "A date.",
    "year": "A year, such as 2017.",
    "amount": "An amount.",
    "factor": "A factor.",
    "percent": "In percent points: 4.4 means 4.4%.",
    "number": "A number.",
}


def is_one_workbook(run: Run[Any]) -> bool:
    """Whether a filing keeps its tables as sheets of one workbook. A few in files of their own do not change that."""
    supplied = run.filing.review.tables(run.config)
    paths = [run.filing.location(each.file).path for each in supplied if not each.beside_config]
    return any(paths.count(path) > len(paths) / 2 and path.suffix.lower() in _WORKBOOKS for path in set(paths))


def gather_in_workbook(draft: Draft) -> None:
    """Puts the finished draft's tables in one workbook, in place of their files. Records stay as they are."""
    tables, of_records = _tables(draft)
    if not tables:
        draft.notes.append("There is no table to put in a workbook. A book or raw records may be an Excel file too.")
        return
    buffer, taken = io.BytesIO(), {"history"}  # Excel keeps that name for itself
    sheets = {key: sheet_name(_words(key), taken, "_") for key in tables}
    with new_workbook(buffer, title=f"Inputs of {draft.review}/{draft.name}") as styles:
        for key, (_, spec, table) in tables.items():
            _write_table(styles, sheets[key], spec, table)
    by_file = {file: key for key, (file, _, _) in tables.items()}
    draft.files = {name: each for name, each in draft.files.items() if name not in by_file or name in of_records}
    workbook = f"new-{INPUTS_FILE}" if INPUTS_FILE in draft.files else INPUTS_FILE
    draft.files[workbook] = buffer.getvalue()
    for key, file in draft.needs_data.items():
        if sheet := sheets.get(key) or sheets.get(by_file.get(file, "")):
            draft.needs_data[key] = f"{workbook} [{sheet}]"
    for key, sheet in sheets.items():
        draft.config.set(key, {"file": workbook, "sheet": sheet})
    columns = [(column, sheets[key]) for key, (_, _, table) in tables.items() for column in table.unused]
    if unused := [f"{column} in {sheet}" for column, sheet in columns if column != DATA]:
        draft.notes.append(f"The workbook leaves out the columns that isofile does not read: {listing(unused, 60)}.")


def _words(key: str) -> list[str]:
    return ["revision", "history"] if name_of(key) == "history" else name_of(key).split("_")


def _tables(draft: Draft) -> tuple[dict[str, tuple[str, TableSpec, Table]], set[str]]:
    """Each table of the draft as a run would read it, with its file's name; and the other files that it names."""
    review = draft.source.filing.review
    document = parse_document(draft.config.text, draft.config_path, "the new config")
    with scratch_folder() as scratch:
        document = review.completed(replace(document, data=document.data | {"inputs": str(scratch)}))
        filing = Filing(review, document, validate(review.schema, document)[0])  # some settings may await the user
        supplied = [each for each in review.tables(filing.config) if each.file.file in draft.files]
        for name in {each.file.file for each in supplied}:
            (scratch / name).write_bytes(draft.files[name])
        inputs = read_inputs(filing)
    if problems := [filing.portable(problem) for each in supplied for problem in inputs.problems.get(each.key, ())]:
        raise IsofileError(*problems)
    tables = {each.key: (each.file.file, each.spec, inputs.tables[each.key]) for each in supplied}
    others = (each for key, each in leaves(filing.config) if isinstance(each, TableFile) and dotted(key) not in tables)
    return tables, {name for each in others for _, name in leaves(each.file)}


def _write_table(styles: Styles, name: str, spec: TableSpec, table: Table) -> None:
    """Whole columns are formatted, so that the rows which a user adds are too."""
    sheet, plain = styles.book.add_worksheet(name), laid_out(table, spec)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    for column, field in enumerate(plain.columns):
        cells = [row[column] for row in plain.rows]
        texts = [written(each, field) if isinstance(each, Figure) else each for each in cells]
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
    places = max((len(each.partition(".")[2]) for each in texts), default=0)
    return f"#,##0.{'0' * min(places, 9)}" if places else "#,##0" if field.type == "amount" else "General"


def _note(field: Field) -> str:
    parts = [sentence(field.about[0].upper() + field.about[1:])] if field.about else []
    parts.append(_OF_TYPES[field.type])
    if field.choices:
        parts.append(f"One of: {listing(field.choices, 40)}.")
    if field.kind == "carried":
        parts.append("Carried: supplied, because the data behind it is not.")
    if field.optional or field.blank:
        parts.append("It may be blank.")
    return "\n".join(parts)
