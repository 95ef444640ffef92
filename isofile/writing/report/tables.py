"""An exhibit as an HTML table, in which each figure names its step of the explanations."""

from collections.abc import Mapping
from html import escape

from isofile.figures.exhibit import Cell, Exhibit
from isofile.figures.layout import Column
from isofile.writing.layout import filled_columns, mark, row_labels
from isofile.writing.manual import is_new, struck
from isofile.writing.report.explanations import Explanations

_LONG_TEXT, _MANY_COLUMNS = 26, 8


def table(exhibit: Exhibit, explanations: Explanations, headings: Mapping[str, str]) -> str:
    """`headings` are a manual page's."""
    columns = filled_columns(exhibit)
    every = [*exhibit.keys, *columns.values()]
    head = "".join(_heading(each, headings.get(each.name, each.heading)) for each in every)
    rows = []
    for row, labels in zip(exhibit.rows.values(), row_labels(exhibit), strict=True):
        keys = [_text(each, 'th scope="row"') for each in (row.labels if headings else labels)]
        entries = [
            _figure(cell, explanations) if (cell := row.cells.get(name)) else _text(row.texts.get(name, ""), "td")
            for name in columns
        ]
        start = '<tr class="total">' if row.is_total else "<tr>"
        rows.append("".join([start, *keys, *entries, "</tr>\n"]))
    start = '<table class="dense">' if len(every) > _MANY_COLUMNS else "<table>"
    return f"{start}<thead><tr>{head}</tr></thead><tbody>\n{''.join(rows)}</tbody></table>"


def _heading(column: Column, words: str) -> str:
    number = f"<span>({escape(column.number)})</span>" if column.number else ""
    start = "<th>" if column.format else '<th class="text">'
    return f"{start}{number}{escape(words)}</th>"


def _text(text: str, tag: str) -> str:
    return f'<{tag} class="{"text long" if len(text) > _LONG_TEXT else "text"}">{escape(text)}</{tag[:2]}>'


def _figure(cell: Cell, explanations: Explanations) -> str:
    marks, step = f"<sup>{own}</sup>" if (own := mark(cell)) else "", explanations.place_of(cell)
    if not (cell.exhibit.is_manual_page and is_new(cell)):
        return f'<td data-step="{step}">{cell.shown}{marks}</td>'
    new = f'<ins data-step="{step}">{cell.shown}</ins>{marks}'
    if old := struck(cell):
        present = explanations.place_of(cell.exhibit.present[cell.row.key, cell.column.name])
        return f'<td><del data-step="{present}">{old}</del> {new}</td>'
    return f"<td>{new}</td>"
