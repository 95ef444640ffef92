"""Makes one transcript of a circular's files. Each file's tables are read apart, and any that two give are compared."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from isofile.reading.circulars.lines import PrintedValue
from isofile.reading.circulars.matcher import Key, Rows, TableReading
from isofile.reading.circulars.printed import PrintedRow, PrintedTable
from isofile.reading.circulars.transcript import Transcript
from isofile.reading.values import PLAIN


class _JoinedReading(TableReading):
    """A table as all the files give it. `disagreements` has a sentence for each figure on which they differ."""

    def __init__(self, table: PrintedTable, copies: Sequence[TableReading]) -> None:
        super().__init__(table, ())
        self._copies = copies
        self.disagreements: list[str] = []
        for copy in copies:
            self.placed += copy.placed
            self.in_rows |= copy.in_rows
            self.blank += copy.blank
            seen = {line.text for line, _ in self.unplaced}
            self.unplaced += [unplaced for unplaced in copy.unplaced if unplaced.line.text not in seen]
            for sheet, rows in copy.sheets.items():
                self.disagreements += _add_rows(self.sheets.setdefault(sheet, {}), rows)
            used = {
                figure.line for rows in self.sheets.values() for cells in rows.values() for figure in cells.values()
            }
            # A second copy of the manual pages would put their first table under the first copy's last rule.
            if table.number or not copy.placed or not used.isdisjoint(copy.lines):
                self.lines = [*self.lines, *copy.lines]

    @property
    def lacking(self) -> list[PrintedRow]:
        return [row for row in self.table.rows if all(row in copy.lacking for copy in self._copies)]


def in_order(parts: Sequence[Transcript]) -> list[Transcript]:
    """The files as ISO would bind them, with workbooks last. Their names and the order given count for nothing."""

    def position(part: Transcript) -> tuple[bool, tuple[int, int], int, list[str]]:
        rows = [
            (at, row_at)
            for at, table in enumerate(part.circular.tables)
            for row_at, row in enumerate(table.rows)
            if table in part.readings and any(slot.sheet in part.readings[table].sheets for slot in row.slots)
        ]
        is_workbook = isinstance(part.lines[0].page, str)
        return is_workbook, min(rows, default=(-1, -1)), -len(rows), [line.text for line in part.lines]

    return sorted(parts, key=position)


def whole_of(parts: Sequence[Transcript]) -> Transcript:
    """Where files disagree, the first stands, and the difference is a gap."""
    if len(parts) == 1:
        return parts[0]
    whole = Transcript(parts[0].circular, [line for part in parts for line in part.lines], finds_tables=False)
    whole.remarks += [remark for part in parts for remark in part.remarks]
    for table in dict.fromkeys(table for part in parts for table in part.readings):
        reading = _JoinedReading(table, [part.readings[table] for part in parts if table in part.readings])
        whole.readings[table] = reading
        whole.gaps += [f"{table.caption}: {sentence}" for sentence in dict.fromkeys(reading.disagreements)]
        for sheet, rows in reading.sheets.items():
            whole.sheets.setdefault(sheet, {}).update(rows)
    return whole


def _without_zeros(key: Key) -> Key:
    """A workbook may show the code 01 as 1."""
    return tuple(part.lstrip("0").casefold() for part in key)


def _add_rows(known: Rows, rows: Rows) -> Iterator[str]:
    """Rows of which most are known already are a second copy of the table. Otherwise they continue it."""
    spellings = {_without_zeros(key): key for key in known}
    rows = {spellings.get(_without_zeros(key), key): cells for key, cells in rows.items()}
    shared = [known[key][column] for key, cells in rows.items() for column in cells if column in known.get(key, {})]
    is_copy = 2 * len(shared) > sum(map(len, rows.values()))
    for key, cells in rows.items():
        for column, figure in cells.items():
            first = known.setdefault(key, {}).setdefault(column, figure)
            if first is figure and is_copy:
                yield f"{figure.line.place} has figures that {shared[0].line.file} lacks. They were taken."
            elif first.says(figure.text) or column in ("name", "state"):  # a name may have wrapped otherwise
                continue
            elif not (_rounds_to(first, figure) or _rounds_to(figure, first)):
                yield f"{first.text} at {first.line.place} was taken, but {figure.line.place} has {figure.text}."
            elif _rounds_to(figure, first) and isinstance(figure.line.page, str) == isinstance(first.line.page, str):
                known[key][column] = figure  # a workbook's further decimals never replace what a document prints


def _rounds_to(finer: PrintedValue, coarser: PrintedValue) -> bool:
    """Whether one figure is the other with fewer decimals. A single digit, as 1 for 1.4, is too little to go by."""
    if not (PLAIN.fullmatch(finer.text) and PLAIN.fullmatch(coarser.text)):
        return False
    places = len(coarser.text.partition(".")[2])
    is_coarser = places < len(finer.text.partition(".")[2])
    is_near = abs(Decimal(finer.text) - Decimal(coarser.text)) <= Decimal("0.5").scaleb(-places)
    return is_coarser and is_near and (places > 1 or len(Decimal(coarser.text).as_tuple().digits) > 1)
