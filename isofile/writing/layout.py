"""What every output agrees on when it lays out an exhibit: its columns, row labels, marks and footnotes."""

import re
from typing import NamedTuple

from isofile.figures.exhibit import Cell, Exhibit
from isofile.figures.layout import Column

CARRIED_MARK, OVERRIDE_MARK = "c", "*"
NOTICE_MARKS = {"warning": "!", "sample": "s", "stale": "o", "what-if": "w", "estimate": "e", "inferred": "i"}
_CARRIED_TEXT = "As published. The underlying data is not published."
_ISO_DATE = re.compile(r"(?<![\w-])((?:19|20)\d\d)-([01]\d)-([0-3]\d)(?![\w-])")
_SHORT_TEXTS = {
    "sample": "rests on figures that were copied as a sample, and are not your own.",
    "stale": "rests on the older review's figures, which have not been brought up to date.",
}
"""These notices list files and settings, which is too much to repeat under every table."""


class Footnote(NamedTuple):
    """A note under a table, with the mark that it explains, if any."""

    text: str
    mark: str = ""

    def __str__(self) -> str:
        return f"{self.mark} {self.text}" if self.mark else self.text


def mark(cell: Cell) -> str:
    """The letters that stand beside a figure. `footnotes` says what each means."""
    letters = "".join(dict.fromkeys(NOTICE_MARKS.get(notice.kind, "") for notice in cell.notices))
    if cell.override:
        return OVERRIDE_MARK + letters
    return CARRIED_MARK + letters if cell.figure.kind == "carried" else letters


def filled_columns(exhibit: Exhibit) -> dict[str, Column]:
    """The exhibit's columns, without those that the CSV layout has but this exhibit leaves empty."""
    rows = exhibit.rows.values()
    return {
        name: column
        for name, column in exhibit.columns.items()
        if any(name in row.cells or row.texts.get(name) for row in rows)
    }


def row_labels(exhibit: Exhibit) -> list[list[str]]:
    """Each row's labels, with those that only repeat the row above left blank, as the filings print them."""
    all_labels = []
    key_above: tuple[str, ...] = ()
    for row in exhibit.rows.values():
        labels = list(row.labels)
        for index, (part, part_above) in enumerate(zip(row.key[:-1], key_above, strict=False)):
            if part != part_above:
                break
            labels[index] = ""
        all_labels.append(labels)
        key_above = row.key
    return all_labels


def in_print(text: str) -> str:
    """A row's label or a cell's text, with any date in the American order."""
    return _ISO_DATE.sub(lambda found: f"{int(found[2])}/{int(found[3])}/{found[1]}", text)


def footnotes(exhibit: Exhibit) -> list[Footnote]:
    """The exhibit's notes, and then what its marks mean."""
    cells = list(exhibit.cells())
    notes = [Footnote(text) for text in exhibit.notes]
    if any(CARRIED_MARK in mark(cell) for cell in cells):
        notes.append(Footnote(_CARRIED_TEXT, CARRIED_MARK))
    for cell in cells:
        if override := cell.override:
            text = f"Overridden ({cell.label}): {override.note.rstrip('.')}."
            if cell.figure.kind == "override":
                text += f" The formula gives {cell.format.shown(cell.figure.operands[0].value)}."
            notes.append(Footnote(text, OVERRIDE_MARK))
    for notice in dict.fromkeys(notice for cell in cells for notice in cell.notices):
        if notice.kind in NOTICE_MARKS:
            text = _SHORT_TEXTS.get(notice.kind, notice.text)
            notes.append(Footnote(f"{notice.title}: {text}", NOTICE_MARKS[notice.kind]))
    return list(dict.fromkeys(notes))
