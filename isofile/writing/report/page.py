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
from isofile.engine.explanations import step_of, steps_of
from isofile.engine.filing import Filing
from isofile.engine.run import Run
from isofile.figures.exhibit import Cell, Exhibit
from isofile.figures.figure import Figure, Source
from isofile.figures.layout import Column
from isofile.writing.charts import WIDTH, Drawing
from isofile.writing.layout import filled_columns, footnotes, mark, row_labels
from isofile.writing.manual import is_new, key_to_marks, struck
from isofile.writing.outline import MEMORANDUM, SIGNATURE, Outline, is_grave, sign_of, split_mark
from isofile.writing.shapes import Box, Dot, Label, Shape


class Explanations:
    """A step is [title, address, lines, operands]. Each text is a list of places in one list of phrases, since most
    titles share a table and a heading. Operands are a place in one list of lists, since all the results of a fit share
    theirs. A cell that repeats another has no lines, and the place of the other's step for its operands."""

    def __init__(self, filing: Filing[Any]) -> None:
        self.filing, self.citations = filing, Citations(filing)
        self.subjects: list[Figure | Cell] = []
        self.places: dict[Figure | Cell, int] = {}
        self.phrases: dict[str, int] = {}
        self.lists: dict[tuple[int, ...], int] = {}
        self.names: dict[str, str] = {}
        self.shared: dict[tuple[Figure, ...], int] = {}

    def place_of(self, subject: Figure | Cell) -> int:
        """The step's number, by which the page asks for it."""
        if isinstance(subject, Cell) and subject.figure.home is subject:
            subject = subject.figure
        if subject not in self.places:
            self.places[subject] = len(self.subjects)
            self.subjects.append(subject)
        return self.places[subject]

    def as_json(self) -> str:
        """Safe inside a script element: no text can close it."""
        steps = [self._step(each) for each in self.subjects]  # the list grows as operands are met
        data = {"steps": steps, "phrases": list(self.phrases), "lists": list(self.lists)}
        return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")

    def _step(self, subject: Figure | Cell) -> list[Any]:
        if isinstance(subject, Cell):
            title = f"{subject.title} = {subject.shown or 0}"
            return [self._text(title, ", "), self._text(subject.address, " "), [], self.place_of(subject.figure)]
        step = step_of(subject, None, self.citations)
        lines = self._text(self._without_folders("\n".join(step.lines), subject.source), ", ")
        return [self._text(step.title, ", "), self._text(step.address, " "), lines, self._operands(subject)]

    def _without_folders(self, text: str, source: Source | None) -> str:
        """A file may be another filing's, as an adopted one's are."""
        if source and source.file:
            if source.file not in self.names:
                self.names[source.file] = PureWindowsPath(self.filing.portable(source.file)).name
            text = text.replace(source.file, self.names[source.file])
        return self.filing.portable(text) if source and os.sep in source.note else text

    def _text(self, text: str, separator: str) -> list[int]:
        phrases = self.phrases
        return [phrases.setdefault(each, len(phrases)) for each in text.split(separator)]

    def _operands(self, figure: Figure) -> int:
        if figure.kind == "result" and figure.operands in self.shared:
            return self.shared[figure.operands]
        operands = figure.operands if figure.kind == "override" else steps_of(figure) if figure.operands else ()
        place = self.lists.setdefault(tuple(map(self.place_of, operands)), len(self.lists))
        if figure.kind == "result":
            self.shared[figure.operands] = place
        return place


def svg(drawing: Drawing) -> str:
    frame = f'viewBox="0 0 {WIDTH} {drawing.height:.0f}" role="img" aria-label="{escape(drawing.title)}"'
    return f"<svg {frame}>{''.join(map(_element, drawing.shapes))}</svg>"


def _element(shape: Shape) -> str:
    if isinstance(shape, Label):
        return _text(shape)
    if isinstance(shape, Box):
        x, y, width, height, colour = shape
        return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.2f}" height="{height:.1f}" fill="{colour}"/>'
    if isinstance(shape, Dot):
        paint = f'fill="none" stroke="{shape.colour}"' if shape.is_hollow else f'fill="{shape.colour}"'
        return f'<circle cx="{shape.x:.1f}" cy="{shape.y:.1f}" r="{shape.radius:.1f}" {paint}/>'
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in shape.points)
    dashes = ' stroke-dasharray="4 2.5"' if shape.is_dashed else ""
    return f'<path d="M{path}" fill="none" stroke="{shape.colour}" stroke-width="{shape.width}"{dashes}/>'


def _text(label: Label) -> str:
    place = f"{label.x:.1f} {label.y:.1f}"
    anchor = "" if label.anchor == "start" else f' text-anchor="{label.anchor}"'
    weight = ' font-weight="bold"' if label.is_bold else ""
    turn = f' transform="rotate({-label.angle} {place})"' if label.angle else ""
    look = f'font-size="{label.size}" fill="{label.colour}"{anchor}{weight}{turn}'
    return f'<text x="{label.x:.1f}" y="{label.y:.1f}" {look}>{escape(label.text)}</text>'


_LONG_TEXT, _MANY_COLUMNS = 26, 8


def table(exhibit: Exhibit, explanations: Explanations, headings: Mapping[str, str]) -> str:
    """`headings` are a manual page's."""
    columns = filled_columns(exhibit)
    every = [*exhibit.keys, *columns.values()]
    head = "".join(_heading(each, headings.get(each.name, each.heading)) for each in every)
    rows = []
    for row, labels in zip(exhibit.rows.values(), row_labels(exhibit), strict=True):
        keys = [_text_cell(each, 'th scope="row"') for each in (row.labels if headings else labels)]
        entries = [
            _figure(cell, explanations) if (cell := row.cells.get(name)) else _text_cell(row.texts.get(name, ""), "td")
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


def _text_cell(text: str, tag: str) -> str:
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


_MOST_BANNERS = 4
"""Of the notices, those above the result. The rest follow it."""


def report_bytes(run: Run[Any], outline: Outline) -> bytes:
    explanations = Explanations(run.filing)
    banners = [each for each in outline.notices if is_grave(each)][:_MOST_BANNERS]
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return (
        environment.from_string(_asset("report.html.j2"))
        .render(
            outline._asdict(),
            style=Markup(_asset("report.css")),
            script=Markup(_asset("report.js")),
            banners=banners,
            later=outline.notices[len(banners) :],
            memorandum_title=MEMORANDUM,
            signature=SIGNATURE,
            table=lambda exhibit, headings={}: Markup(table(exhibit, explanations, headings)),
            svg=lambda drawing: Markup(svg(drawing)),
            step=explanations.place_of,
            steps=lambda: Markup(explanations.as_json()),
            footnotes=footnotes,
            is_grave=is_grave,
            key_to_marks=key_to_marks,
            mark=mark,
            sign_of=sign_of,
            split_mark=split_mark,
        )
        .encode()
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
