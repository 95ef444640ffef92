"""Opens a filing's raw records. It imports DuckDB, so stages import it only when they need it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from isofile.engine.run import Run
from isofile.reading.records.reader import Records, Rule, open_records
from isofile.reading.records.settings import RecordFile
from isofile.reading.tables.spec import Field


@contextmanager
def records_of(
    run: Run[Any], key: str, file: RecordFile, fields: Sequence[Field], rules: Sequence[Rule] = ()
) -> Iterator[Records]:
    """The records that the config names at `key`, with progress shown and their checksum kept for the manifest."""
    location = run.filing.location(file)

    def progress(fraction: float | None) -> None:
        if run.observer:
            run.observer.working(f"Reading {location.path.name}", fraction)

    with open_records(location, fields, rules, progress) as records:
        yield records
        run.inputs.checksums[key] = records.checksum.result()
