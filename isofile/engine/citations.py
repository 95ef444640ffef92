"""Where in its circular each imported figure is printed. `import` writes this beside the input tables."""

import json
import math
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from isofile.engine.filing import Filing
from isofile.engine.locate import CONFIG_SUFFIXES
from isofile.errors import IsofileError
from isofile.figures.figure import INPUT_KINDS, Figure
from isofile.reading.files import MEGABYTE, decode, read_bytes, shown_path

CITATIONS, CONFIG = "citations.json", "config"
"""The file holds {"circular": name, "figures": {file: {row: {column: [value, page, line]}}}}. A file is named from the
inputs folder, and a row by its key. Settings are under CONFIG, with an empty row and their keys as columns. A value is
as the file has it, and a date is a spreadsheet's day number. A workbook has the name of a sheet for a page.
Where the circular came as several files, the name of the one that prints a figure follows its line."""


class CitedCircular(NamedTuple):
    """The contents of a citations file."""

    name: str
    figures: dict[str, Any]

    def at(self, file: str, row: str, column: str, value: float) -> str:
        """Where a figure is printed. Empty if it was not imported, or has been changed since."""
        try:
            printed, page, line, *source = self.figures[file][row][column]
            is_same = math.isclose(printed, value, rel_tol=1e-9)
        except (ValueError, LookupError, TypeError):
            return ""
        place = f"sheet {page}, row {line}" if isinstance(page, str) else f"page {page}, line {line}"
        return f"{source[0] if source else self.name}, {place}" if is_same else ""


def circular_of(folder: Path) -> CitedCircular:
    """Reads an inputs folder's citations. There are none where the filing was not imported."""
    path = folder / CITATIONS
    if not path.is_file():
        return CitedCircular("", {})
    try:
        data = json.loads(decode(read_bytes(path, 100 * MEGABYTE), shown_path(path)))
        return CitedCircular(str(data["circular"]), dict(data["figures"]))
    except (ValueError, LookupError, TypeError):
        raise IsofileError(f"{shown_path(path)}: is damaged. Remove it, or import again.") from None


class Citations:
    """Cites a run's inputs, and those of any filing on which it rests."""

    def __init__(self, filing: Filing[Any]) -> None:
        self.filing = filing
        self._circular = cache(circular_of)
        self._place_of = cache(self._place)

    def _place(self, file: str) -> tuple[Path, str]:
        """The inputs folder that has a file's citations, and the file's name in them."""
        path = Path(file)
        if file == self.filing.document.file:
            return self.filing.inputs_folder, CONFIG
        if path.suffix in CONFIG_SUFFIXES:  # `import` always puts a config's inputs here
            return path.parent / ".." / ".." / "inputs" / path.parent.name / path.stem, CONFIG
        return path.parent, path.name

    def of(self, figure: Figure) -> str:
        source = figure.source
        if source is None or figure.kind not in INPUT_KINDS:
            return ""
        folder, file = self._place_of(source.file)
        value = figure.value * (100 if source.unit == "percent" else 1)
        return self._circular(folder).at(file, source.row, source.field, value)
