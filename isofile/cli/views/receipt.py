"""What was read from each file, on the console."""

from collections.abc import Sequence

from isofile.errors import counted, listing
from isofile.figures.formats import amount_shown
from isofile.reading.receipt import Receipt
from isofile.writing.console import ConsoleColumn, Screen

_MOST_TOTALS = 2
_USUAL = ("codes", "text", "decimal point")


def show_receipts(screen: Screen, receipts: Sequence[Receipt]) -> None:
    """In full: each file's rows, and each of its columns with its convention and its total."""
    for receipt in receipts:
        screen.line()
        screen.paragraph(f"{receipt.file}: {_rows(receipt)}.", "bold")
        rows = [
            (
                column.heading if column.heading == column.name else f"{column.heading} (as {column.name})",
                column.convention,
                "" if column.total is None else amount_shown(column.total),
            )
            for column in receipt.columns
        ]
        headings, conventions, totals = map(list, zip(*rows, strict=True))
        screen.table(
            [
                ConsoleColumn("Column", headings),
                ConsoleColumn("Read as", conventions),
                ConsoleColumn("Total", totals, True),
            ],
            1,
        )
        if receipt.unread:
            screen.paragraph(f"Columns not read: {_unread(receipt)}.")


def show_briefly(screen: Screen, receipts: Sequence[Receipt]) -> None:
    """In a line or two for each file. Only an unusual convention is named."""
    for receipt in receipts:
        parts = [f"Read {receipt.file}: {_rows(receipt)}"]
        totals = [(column.heading, column.total) for column in receipt.columns if column.total is not None]
        if len(totals) > _MOST_TOTALS:  # the ages of a triangle
            totals = [(f"{len(totals)} columns", sum(total for _, total in totals))]
        parts += [f"total of {heading} {amount_shown(total)}" for heading, total in totals]
        parts += dict.fromkeys(column.convention for column in receipt.columns if column.convention not in _USUAL)
        if receipt.unread:
            parts.append(f"not read: {_unread(receipt)}")
        screen.paragraph("; ".join(parts) + ".")


def _rows(receipt: Receipt) -> str:
    aside = len({line for rows in receipt.rows_aside.values() for line in rows.lines})
    return f"{counted(receipt.rows_used, 'row')} used, {f'{aside:,}' if aside else 'none'} set aside"


def _unread(receipt: Receipt) -> str:
    return listing((column.heading or f"column {at + 1}" for at, column in receipt.unread.items()), 30)
