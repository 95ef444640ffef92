"""Writes the record of the factors at which a filing's supplied experience stands."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from isofile.engine.filing import Filing, load_filing
from isofile.engine.locate import SHIPPED, project
from isofile.engine.new_filing import NewFiling, write_files
from isofile.engine.review import AnyReview
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.csv_text import csv_bytes
from isofile.reading.configs.document import read_text
from isofile.reading.configs.editing import ConfigText
from isofile.scratch import scratch_folder

FACTORS_TABLE = "tables.experience_factors"
_FILE = "experience-factors.csv"


def add_record(filing: NewFiling, run: Run[Any]) -> None:
    """Gives a new filing the record for a run's experience, in place of any that it has."""
    filing.config.remove(FACTORS_TABLE)
    if rows := run.filing.review.factor_rows(run, ()):
        name = _FILE
        while name in filing.files:
            name = f"new-{name}"
        filing.files[name] = csv_bytes(rows)
        filing.config.set(FACTORS_TABLE, name)


def add_own_record(filing: NewFiling, review: AnyReview) -> None:
    """Records a new filing's own factors. One whose config is not yet valid goes without."""
    document = filing.document()
    with scratch_folder() as folder, suppress(IsofileError):
        write_files(folder, filing.files)
        add_record(filing, Run(load_filing(review, replace(document, data=document.data | {"inputs": str(folder)}))))


def rewrite_record(filing: Filing[Any], years: Collection[str]) -> Path:
    """Records that the experience of these years, or of all, is at the filing's own factors. Returns the file."""
    config_path, table = filing.document.path, filing.config.tables.get("experience_factors")
    if filing.inputs_folder.resolve().is_relative_to(SHIPPED / "inputs") and project().resolve() != SHIPPED:
        raise IsofileError(f"{filing.name}: its inputs folder ships with isofile. Make your own with `init --copy`.")
    rows = filing.review.factor_rows(Run(filing).complete("indications"), years or ["*"])
    if not rows:
        raise IsofileError(
            f"{filing.document.file}: all its experience comes from records, so there is none to record."
        )
    path = filing.path_of(table.file if table else _FILE)
    if table and path.suffix.lower() == ".csv" and path.is_relative_to(filing.inputs_folder):
        path.write_bytes(csv_bytes(rows))
        return path
    path = filing.path_of(_FILE)
    while path.exists():
        path = path.with_name(f"new-{path.name}")
    config = ConfigText(read_text(config_path))
    config.set(FACTORS_TABLE, path.name)
    path.write_bytes(csv_bytes(rows))
    config_path.write_text(config.text, encoding="utf-8")
    return path
