"""published/errata.yaml: a filing's known errors, each with a reason."""

from pathlib import Path
from typing import Annotated

from isofile.engine.config import AsPrinted
from isofile.reading.configs.document import Document, read_document
from isofile.reading.configs.schema import Section, Text, setting
from isofile.reading.configs.validation import validated
from isofile.reading.values import Parsed

ERRATA = "errata.yaml"


class Erratum(Section):
    table: Text = setting("The exhibit's name or table number.")
    row: Text | None = setting(
        "The row's key. Left out with the column, the entry is a remark and excuses nothing.", None
    )
    column: Text | None = setting("The column's name.", None)
    printed: Annotated[Parsed, AsPrinted()] | None = setting("If given, only this printed figure is excused.", None)
    correct: Annotated[Parsed, AsPrinted()] | None = setting("If given, only while the run gives this figure.", None)
    reason: Text = setting("What is wrong, and how that is known.")

    def problems(self) -> list[tuple[str, str]]:
        if (self.row is None) != (self.column is None):
            return [("column" if self.row else "row", "is missing. A row and a column go together.")]
        return []


class Errata(Section):
    errata: list[Erratum] = setting("The entries.", [])


def read_errata(folder: Path) -> tuple[list[Erratum], Document | None]:
    if not (folder / ERRATA).exists():
        return [], None
    document = read_document(folder / ERRATA)
    if document.data is None or isinstance(document.data, list):  # the entries alone will do
        document.data = {"errata": document.data}
        document.lines = {("errata", *path): line for path, line in document.lines.items()}
    return validated(Errata, document).errata, document
