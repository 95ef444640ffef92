"""Opens a filing's raw records. It imports DuckDB, so stages import it only when they need it."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import Any

from isofile.engine.run import Run
from isofile.errors import listing, quoted, suggestion
from isofile.reading.configs.schema import TableFile
from isofile.reading.files import LocationError
from isofile.reading.records.cells import is_parsed
from isofile.reading.records.mapping import Translation, read_pairs
from isofile.reading.records.reader import Records, Rule
from isofile.reading.records.settings import RecordFile
from isofile.reading.records.sources import Checksums, checksums_of, combined, matching
from isofile.reading.tables.grid import Location
from isofile.reading.tables.spec import Field
from isofile.reading.values import squashed


@contextmanager
def records_of(
    run: Run[Any],
    key: str,
    file: RecordFile,
    fields: Sequence[Field],
    rules: Sequence[Rule] = (),
    keep: bool = False,
    lenient: Sequence[str] = (),
) -> Iterator[Records]:
    """The records that the config names at `key`, with progress shown and their checksums kept for the manifest.

    With `keep`, they can still be queried after the block, for as long as they are held.
    """
    paths, translation = _paths(run, key, file), _translation(run, key, file, fields)
    translation.lenient = lenient

    def progress(fraction: float | None) -> None:
        if run.observer:
            run.observer.working(f"Reading {paths[0].name if len(paths) == 1 else f'{len(paths)} files'}", fraction)

    locations = [Location(path, file.sheet, file.decimal, file.dates) for path in paths]
    records, stop = None, Event()
    with ThreadPoolExecutor(1) as thread:
        checksums = thread.submit(checksums_of, paths, stop)
        try:
            records = Records(locations, fields, rules, translation, progress)
            _tell(run, records)
            yield records
            _keep_checksums(run, key, paths, checksums.result())
        finally:
            stop.set()
            if records and not (keep and key in run.inputs.checksums):
                records.close()


def _paths(run: Run[Any], key: str, file: RecordFile) -> list[Path]:
    try:
        paths = matching(run.filing.inputs_folder, file.names)
    except LocationError as error:
        raise run.error(key, str(error)) from None
    for path in paths:
        run.filing.path_of(path.name, path.parent)  # so that the outputs can name the file without its folder
    return paths


def _keep_checksums(run: Run[Any], key: str, paths: Sequence[Path], checksums: Sequence[Checksums]) -> None:
    run.inputs.checksums[key], run.inputs.digests[key] = combined(checksums)
    firsts: dict[str, Path] = {}
    for path, (_, plain) in zip(paths, checksums, strict=True):
        if (first := firsts.setdefault(plain, path)) != path:
            run.warn(f"{path.name}: is a copy of {first.name}, so any records in it count twice.")


def _tell(run: Run[Any], records: Records) -> None:
    for doubt in records.doubts:
        run.warn(run.filing.portable(doubt))
    for workbook, sheets in records.other_sheets.items():
        run.tell("note", f"{workbook}: these sheets are not read as records here: {listing(sheets)}.")
    for file, reason, rows, line, text in records.set_aside:
        place = f"line {line} and {rows - 1:,} more" if rows > 1 else f"line {line}"
        run.tell("note", run.filing.portable(f"{file}, {place}: set aside as {reason} ({quoted(text)})."))


def _translation(run: Run[Any], key: str, file: RecordFile, fields: Sequence[Field]) -> Translation:
    def by_field(setting: str, values: dict[str, Any], among: Sequence[Field]) -> dict[str, Any]:
        names = {squashed(name): field.name for field in among for name in (*field.aliases, field.name)}
        for name in values:
            if squashed(name) not in names:
                cause = f"{quoted(name)} is not a column that this can be set for."
                raise run.error(f"{key}.{setting}", f"{cause} {suggestion(name, (field.name for field in among))}")
        return {names[squashed(name)]: value for name, value in values.items()}

    columns = by_field("columns", file.columns, fields)
    if file.column_table:
        listed = _pairs(run, f"{key}.column_table", file.column_table, ["column", "field"], ["heading"])
        columns = by_field("column_table", listed, fields) | columns
    coded = [field for field in fields if not is_parsed(field)]
    codes = by_field("codes", file.codes, coded)
    for written, table in file.code_tables.items():
        (name,) = by_field("code_tables", {written: table}, coded)
        own = [columns.get(name, "code"), "code", "from"]
        codes[name] = _pairs(run, f"{key}.code_tables.{written}", table, own, [name, "to"]) | codes.get(name, {})
    return Translation(key, columns, by_field("constants", file.constants, fields), codes, file.ignore, file.real_codes)


def _pairs(run: Run[Any], key: str, table: TableFile, own: Sequence[str], meant: Sequence[str]) -> dict[str, str]:
    location = run.filing.location(table)
    try:
        pairs = read_pairs(location, own, meant)
    except LocationError as error:
        raise run.error(key, str(error)) from None
    _keep_checksums(run, key, [location.path], checksums_of([location.path], Event()))
    return pairs
