"""What the console, the workbook and the documents agree on when they lay out an exhibit."""

from isofile.figures.exhibit import Cell, Exhibit
from isofile.figures.layout import Column

CARRIED_MARK, OVERRIDE_MARK = "c", "*"
NOTICE_MARKS = {"warning": "!", "sample": "s", "stale": "o", "what-if": "w", "estimate": "e", "inferred": "i"}
_IN_SHORT = {
    "sample": "rests on figures that were copied as a sample, and are not your own.",
    "stale": "rests on the older review's figures, which have not been brought up to date.",
}


def mark(cell: Cell) -> str:
    """The letters that stand beside a figure. `footnotes` says what each means."""
    own = OVERRIDE_MARK if cell.override else CARRIED_MARK if cell.figure.kind == "carried" else ""
    return own + "".join(dict.fromkeys(NOTICE_MARKS.get(each.kind, "") for each in cell.notices))


def filled_columns(exhibit: Exhibit) -> dict[str, Column]:
    """Without the columns that the CSV layout has, but this exhibit leaves empty."""
    rows = exhibit.rows.values()
    return {
        name: each
        for name, each in exhibit.columns.items()
        if any(name in row.cells or row.texts.get(name) for row in rows)
    }


def row_labels(exhibit: Exhibit) -> list[list[str]]:
    """Each row's labels, with those that only repeat the row above left blank, as the filings print them."""
    labels = []
    above: tuple[str, ...] = ()
    for row in exhibit.rows.values():
        last = len(row.key) - 1
        labels.append(
            ["" if at < last and row.key[: at + 1] == above[: at + 1] else each for at, each in enumerate(row.labels)]
        )
        above = row.key
    return labels


def footnotes(exhibit: Exhibit, with_carried: bool = True) -> list[str]:
    """The exhibit's notes, and what its marks mean."""
    cells, notes = list(exhibit.cells()), list(exhibit.notes)
    if with_carried and any(mark(cell) == CARRIED_MARK for cell in cells):
        notes.append(f"{CARRIED_MARK} Carried: supplied as an input, because the data behind it is not.")
    for cell in cells:
        if source := cell.override:
            own = cell.figure.kind == "override"
            formula = f" The formula gives {cell.format.shown(cell.figure.operands[0].value)}." if own else ""
            notes.append(f"{OVERRIDE_MARK} Overridden ({cell.label}): {source.note.rstrip('.')}.{formula}")
    for notice in (each for cell in cells for each in cell.notices if each.kind in NOTICE_MARKS):
        notes.append(f"{NOTICE_MARKS[notice.kind]} {notice.title}: {_IN_SHORT.get(notice.kind, notice.text)}")
    return list(dict.fromkeys(notes))
