"""What the console, the workbook and the report agree on when they lay out an exhibit."""

from isofile.figures.exhibit import Cell, Column, Exhibit

CARRIED_MARK, OVERRIDE_MARK = "c", "*"


def mark(cell: Cell) -> str:
    return OVERRIDE_MARK if cell.override else CARRIED_MARK if cell.figure.kind == "carried" else ""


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
    return notes
