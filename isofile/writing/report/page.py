"""The HTML report: its tables, its drawings, and the steps behind every figure, filled into one template."""

import json
import os
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from pathlib import PureWindowsPath
from typing import Any

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from isofile.engine.citations import Citations
from isofile.engine.documents import Unsupplied
from isofile.engine.explanations import step_of, steps_of
from isofile.engine.filing import Filing
from isofile.engine.run import Run
from isofile.figures.exhibit import Cell, Exhibit
from isofile.figures.figure import Figure, Source
from isofile.figures.layout import Column
from isofile.figures.notice import NOTICES_TITLE
from isofile.writing.charts import WIDTH, Drawing
from isofile.writing.layout import filled_columns, footnotes, in_print, mark, row_labels
from isofile.writing.manual import is_new, key_to_marks, struck
from isofile.writing.outline import MEMORANDUM, SIGNATURE, Outline, is_serious, notice_mark
from isofile.writing.shapes import Box, Dot, Label, Shape

_MOST_BANNERS = 4
"""How many serious notices go above the result. The other notices follow it."""
_LONG_TEXT, _MANY_COLUMNS = 26, 8
"""A longer text may wrap, and a table with more columns is set in smaller type."""


class _Explanations:
    """The steps behind the report's figures, packed as the JSON that report.js reads.

    A step is [title, address, lines, operands]. Its three texts are lists of indexes into "phrases", since most titles
    share a table and a heading. Its operands are an index into "lists", since all the results of a fit share theirs.
    A cell that repeats another has no lines, and has the number of the other's step in place of operands.
    """

    def __init__(self, filing: Filing[Any]) -> None:
        self._filing, self._citations = filing, Citations(filing)
        self._subjects: list[Figure | Cell] = []
        self._step_numbers: dict[Figure | Cell, int] = {}
        self._phrases: dict[str, int] = {}
        self._operand_lists: dict[tuple[int, ...], int] = {}
        self._lists_of_results: dict[tuple[Figure, ...], int] = {}
        self._file_names: dict[str, str] = {}

    def step_number(self, subject: Figure | Cell) -> int:
        """The number by which the page asks for a step. A subject that is new gets the next one."""
        if isinstance(subject, Cell) and subject.figure.home is subject:
            subject = subject.figure
        if subject not in self._step_numbers:
            self._step_numbers[subject] = len(self._subjects)
            self._subjects.append(subject)
        return self._step_numbers[subject]

    def as_json(self) -> Markup:
        """Safe inside a script element: no text can close it."""
        steps = [self._step(subject) for subject in self._subjects]  # the list grows as operands are met
        data = {"steps": steps, "phrases": list(self._phrases), "lists": list(self._operand_lists)}
        return Markup(json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"))

    def _step(self, subject: Figure | Cell) -> list[Any]:
        if isinstance(subject, Cell):
            title = self._packed(f"{subject.title} = {subject.shown or 0}", ", ")
            return [title, self._packed(subject.address, " "), [], self.step_number(subject.figure)]
        step = step_of(subject, None, self._citations)
        lines = self._packed(self._without_folders("\n".join(step.lines), subject.source), ", ")
        return [self._packed(step.title, ", "), self._packed(step.address, " "), lines, self._operand_list(subject)]

    def _without_folders(self, text: str, source: Source | None) -> str:
        """Cuts the paths in a text down to file names. A file may be another filing's, as in an adoption."""
        if source and source.file:
            if source.file not in self._file_names:
                self._file_names[source.file] = PureWindowsPath(self._filing.portable(source.file)).name
            text = text.replace(source.file, self._file_names[source.file])
        return self._filing.portable(text) if source and os.sep in source.note else text

    def _packed(self, text: str, separator: str) -> list[int]:
        phrases = self._phrases
        return [phrases.setdefault(phrase, len(phrases)) for phrase in text.split(separator)]

    def _operand_list(self, figure: Figure) -> int:
        if figure.kind == "result" and figure.operands in self._lists_of_results:
            return self._lists_of_results[figure.operands]
        operands = steps_of(figure) if figure.operands and figure.kind != "override" else figure.operands
        numbers = tuple(map(self.step_number, operands))
        index = self._operand_lists.setdefault(numbers, len(self._operand_lists))
        if figure.kind == "result":
            self._lists_of_results[figure.operands] = index
        return index


def report_bytes(run: Run[Any], outline: Outline) -> bytes:
    banners = [notice for notice in outline.notices if is_serious(notice)][:_MOST_BANNERS]
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    html = environment.from_string(_asset("report.html.j2")).render(
        outline._asdict(),
        style=Markup(_asset("report.css")),
        script=Markup(_asset("report.js")),
        banners=banners,
        other_notices=outline.notices[len(banners) :],
        notices_title=NOTICES_TITLE,
        memorandum_title=MEMORANDUM,
        signature=SIGNATURE,
        explanations=_Explanations(run.filing),
        table=_table,
        svg=_svg,
        footnotes=footnotes,
        is_serious=is_serious,
        is_unsupplied=lambda text: isinstance(text, Unsupplied),
        key_to_marks=key_to_marks,
        mark=mark,
        notice_mark=notice_mark,
    )
    return html.encode()


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _table(exhibit: Exhibit, explanations: _Explanations, manual_headings: Mapping[str, str] = {}) -> Markup:
    """An exhibit as HTML. A manual page has its own headings, and repeats its row labels."""
    columns = filled_columns(exhibit)
    all_columns = [*exhibit.keys, *columns.values()]
    head = "".join(_heading_cell(column, manual_headings.get(column.name, column.heading)) for column in all_columns)
    body: list[str] = []
    for row, labels in zip(exhibit.rows.values(), row_labels(exhibit), strict=True):
        body.append('<tr class="total">' if row.is_total else "<tr>")
        for label in row.labels if manual_headings else labels:
            body.append(_text_cell(in_print(label), "th", ' scope="row"'))
        for name in columns:
            cell = row.cells.get(name)
            body.append(
                _figure_cell(cell, explanations) if cell else _text_cell(in_print(row.texts.get(name, "")), "td")
            )
        body.append("</tr>\n")
    start = '<table class="dense">' if len(all_columns) > _MANY_COLUMNS else "<table>"
    return Markup(f"{start}<thead><tr>{head}</tr></thead><tbody>\n{''.join(body)}</tbody></table>")


def _heading_cell(column: Column, heading: str) -> str:
    number = f"<span>({escape(column.number)})</span>" if column.number else ""
    start = "<th>" if column.format else '<th class="text">'
    return f"{start}{number}{escape(heading)}</th>"


def _text_cell(text: str, tag: str, attributes: str = "") -> str:
    classes = "text long" if len(text) > _LONG_TEXT else "text"
    return f'<{tag}{attributes} class="{classes}">{escape(text)}</{tag}>'


def _figure_cell(cell: Cell, explanations: _Explanations) -> str:
    step, letters = explanations.step_number(cell), mark(cell)
    superscript = f"<sup>{letters}</sup>" if letters else ""
    if not (cell.exhibit.is_manual_page and is_new(cell)):
        return f'<td data-step="{step}">{cell.shown}{superscript}</td>'
    revised = f'<ins data-step="{step}">{cell.shown}</ins>{superscript}'
    if current := struck(cell):
        current_step = explanations.step_number(cell.exhibit.present[cell.row.key, cell.column.name])
        return f'<td><del data-step="{current_step}">{current}</del> {revised}</td>'
    return f"<td>{revised}</td>"


def _svg(drawing: Drawing) -> Markup:
    frame = f'viewBox="0 0 {WIDTH} {drawing.height:.0f}" role="img" aria-label="{escape(drawing.title)}"'
    return Markup(f"<svg {frame}>{''.join(map(_svg_element, drawing.shapes))}</svg>")


def _svg_element(shape: Shape) -> str:
    if isinstance(shape, Label):
        return _svg_text(shape)
    if isinstance(shape, Box):
        x, y, width, height, color = shape
        return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.2f}" height="{height:.1f}" fill="{color}"/>'
    if isinstance(shape, Dot):
        paint = f'fill="none" stroke="{shape.color}"' if shape.is_hollow else f'fill="{shape.color}"'
        return f'<circle cx="{shape.x:.1f}" cy="{shape.y:.1f}" r="{shape.radius:.1f}" {paint}/>'
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in shape.points)
    dashes = ' stroke-dasharray="4 2.5"' if shape.is_dashed else ""
    return f'<path d="M{path}" fill="none" stroke="{shape.color}" stroke-width="{shape.width}"{dashes}/>'


def _svg_text(label: Label) -> str:
    anchor = "" if label.anchor == "start" else f' text-anchor="{label.anchor}"'
    weight = ' font-weight="bold"' if label.is_bold else ""
    rotation = f' transform="rotate({-label.angle} {label.x:.1f} {label.y:.1f})"' if label.angle else ""
    style = f'font-size="{label.size}" fill="{label.color}"{anchor}{weight}{rotation}'
    return f'<text x="{label.x:.1f}" y="{label.y:.1f}" {style}>{escape(label.text)}</text>'
