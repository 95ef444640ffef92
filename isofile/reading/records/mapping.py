"""How a config names its record files, and maps the user's own columns and codes to isofile's."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import model_validator

from isofile.errors import IsofileError, listing, quoted
from isofile.reading.configs.schema import Reads, TableFile, Text, setting
from isofile.reading.grid import Location, read_grid
from isofile.reading.values import bare, is_excel_error, is_missing, parse_code, squashed


class FileNames(Reads):
    def __str__(self) -> str:
        return "a file's name, a pattern such as claims-*.csv, or a list of them"

    def _validate(self, value: Any) -> Any:
        names = value if isinstance(value, list) else [value]
        if not names or not all(name and isinstance(name, str) for name in names):
            raise ValueError(f"must be {self}")
        return value


class RecordFile(TableFile):
    """Where records are. The file's name, a pattern or a list of them will do alone."""

    file: Annotated[str | list[str], FileNames()] = setting("From the inputs folder.")  # type: ignore[assignment]
    sheet: Text | None = setting("The sheet of a workbook, or a pattern such as '20*' for several.", None)
    columns: dict[str, Text] = setting("The file's own heading for each of isofile's columns.", {})
    column_table: TableFile | None = setting("The same as a table, with the columns `column` and `heading`.", None)
    ignore: list[Text] = setting("Headings of columns that are not to be read, nor reported as unread.", [])
    constants: dict[str, Text] = setting("The value in every row, for each column that the file lacks.", {})
    codes: dict[str, dict[str, Text]] = setting("By column: the code that each of the file's own codes means.", {})
    code_tables: dict[str, TableFile] = setting(
        "The same as a table for each column, with the file's codes in one column and isofile's in another.", {}
    )

    @model_validator(mode="before")
    @classmethod
    def _names_alone(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, list) else data

    @property
    def names(self) -> list[str]:
        return [self.file] if isinstance(self.file, str) else self.file


def read_pairs(location: Location, own: Sequence[str], meant: Sequence[str]) -> dict[str, str]:
    """Two columns of a table. Each is known by one of its headings, or as the other of two."""
    own_names, meant_names = [squashed(name) for name in own], [squashed(name) for name in meant]

    def likeness(cells: list[str]) -> float:
        headings = {squashed(cell) for cell in cells}
        return sum(not headings.isdisjoint(names) for names in (own_names, meant_names)) / 2

    grid = read_grid(location, likeness)
    left, right = _two_columns(grid.header, own_names, meant_names)
    if left is None or right is None:
        raise IsofileError(
            f"{grid.file}, line {grid.header_line}: needs the columns {quoted(own[0])} and {quoted(meant[0])}. "
            f"The header has: {listing(quoted(cell, 30) for cell in grid.header if cell)}."
        )
    pairs: dict[str, str] = {}
    for line, cells in grid.lines:
        key, value = (parse_code(cells[at]) if at < len(cells) else "" for at in (left, right))
        if value.startswith("#") and (is_missing(value) or is_excel_error(value)):
            raise IsofileError(f"{grid.file}, line {line}: {quoted(value)} is a spreadsheet's error, not a code.")
        if value and cells != grid.header and bare(pairs.setdefault(key, value)) != bare(value):
            both = f"{quoted(pairs[key])} and {quoted(value)}"
            raise IsofileError(f"{grid.file}, line {line}: {quoted(key)} is given two meanings, {both}.")
    return pairs


def _two_columns(header: list[str], own_names: list[str], meant_names: list[str]) -> tuple[int | None, int | None]:
    positions = {squashed(cell): at for at, cell in reversed(list(enumerate(header))) if cell}
    right = next((positions[name] for name in meant_names if name in positions), None)
    left = next((positions[name] for name in own_names if positions.get(name, right) != right), None)
    others = [at for at in positions.values() if at not in (left, right)]
    if len(others) != 1 or (left is None) == (right is None):
        return left, right
    return (others[0], right) if left is None else (left, others[0])
