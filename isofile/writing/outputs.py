"""A run's output files, in the formats asked for."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from isofile.engine.annotations import annotate
from isofile.engine.locate import project
from isofile.engine.memory import without_collection
from isofile.engine.run import Run
from isofile.errors import IsofileError, suggestion
from isofile.figures.csv_text import csv_bytes, exhibit_rows
from isofile.writing.folder import write_folder
from isofile.writing.manifest import manifest_of
from isofile.writing.manual import unknown_pages

FORMATS = ("csv", "xlsx", "html", "pdf")


def checked_formats(formats: Sequence[str]) -> list[str]:
    """The formats' names in lower case. An unknown name is refused, and so is an empty list."""
    names = [name.strip().lower() for name in formats]
    for name in names or [""]:
        if name not in FORMATS:
            raise IsofileError(f"There is no format '{name}'. {suggestion(name, FORMATS)}")
    return names


def default_folder(run: Run[Any], root: Path | None = None) -> Path:
    """A run with changed settings gets a folder of its own, so that it cannot pass for the filing."""
    filing = run.filing
    name = f"{filing.name}-what-if" if filing.document.changed else filing.name
    return (root or project() / "outputs") / filing.review.name / name


@without_collection()
def write_outputs(run: Run[Any], folder: Path, formats: Sequence[str]) -> list[str]:
    """Writes the files and returns their names. Warnings are added to the run's."""
    files: dict[str, bytes] = {}
    formats = checked_formats(formats)
    stem = f"{run.filing.review.name}-{run.filing.name}"
    if "csv" in formats:
        for name, exhibit in run.exhibits.items():
            files[f"{name}.csv"] = csv_bytes(exhibit_rows(exhibit, run.config.synthetic, bool(run.overrides)))
    if "xlsx" in formats:
        from isofile.writing.workbook.book import workbook_bytes

        annotate(run)
        files[f"{stem}.xlsx"] = workbook_bytes(run)
    if "html" in formats or "pdf" in formats:
        files |= _documents(run, stem, formats)
    streams = run.streams if "csv" in formats else {}
    run.warnings += unknown_pages(run)
    run.warnings += write_folder(folder, files, streams, manifest_of(run, files))
    return [*files, *streams]


def _documents(run: Run[Any], stem: str, formats: Sequence[str]) -> dict[str, bytes]:
    """The report and the PDF files, by name. Their libraries are imported only when they are needed."""
    from isofile.writing.outline import outline_of

    files = {}
    if "html" in formats:
        from isofile.writing.report.page import report_bytes

        files[f"{stem}.html"] = report_bytes(run, outline_of(run))
    if "pdf" in formats:
        from isofile.writing.pdf.filing import pdf_files

        files |= pdf_files(run, outline_of(run, is_public=True), stem)
    return files
