"""Where in its circular each imported figure is printed. `import` writes this beside the input tables."""

import json
import math
from pathlib import PurePath
from typing import Any

from isofile.engine.filing import Filing
from isofile.errors import IsofileError
from isofile.figures.figure import Figure
from isofile.reading.files import MEGABYTE, decode, read_bytes, shown_path

CITATIONS, CONFIG = "citations.json", "config"
"""The file holds {"circular": name, "figures": {file: {row: {column: [value, page, line]}}}}. A file is named from the
inputs folder, and a row by its key. Settings are under CONFIG, with an empty row and their keys as columns. A value is
as the file has it, and a date is a spreadsheet's day number. A workbook has the name of a sheet for a page."""


class Citations:
    def __init__(self, filing: Filing[Any]) -> None:
        path, self.config_file = filing.inputs_folder / CITATIONS, filing.document.file
        self.circular, self.figures = "", {}
        if path.is_file():
            try:
                data = json.loads(decode(read_bytes(path, 100 * MEGABYTE), shown_path(path)))
                self.circular, self.figures = str(data["circular"]), dict(data["figures"])
            except (ValueError, LookupError, TypeError):
                raise IsofileError(f"{shown_path(path)}: is damaged. Remove it, or import again.") from None

    def at(self, file: str, row: str, column: str, value: float) -> str:
        """Nothing for a figure that was not imported, or has been changed since."""
        try:
            printed, page, line = self.figures[file][row][column]
            is_same = math.isclose(printed, value, rel_tol=1e-9)
        except (ValueError, LookupError, TypeError):
            return ""
        place = f"sheet {page}, row {line}" if isinstance(page, str) else f"page {page}, line {line}"
        return f"{self.circular}, {place}" if is_same else ""

    def of(self, figure: Figure) -> str:
        """For an input of the run."""
        source = figure.source
        if source is None or not self.figures:
            return ""
        file = CONFIG if source.file == self.config_file else PurePath(source.file).name
        return self.at(file, source.row, source.field, figure.value * (100 if source.unit == "percent" else 1))
