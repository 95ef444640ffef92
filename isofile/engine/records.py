"""Opens a filing's raw records. It imports DuckDB, so stages import it only when they need it."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import Any

from isofile.engine.run import Run
from isofile.errors import quoted, suggestion
from isofile.reading.configs.schema import TableFile
from isofile.reading.fields import Field
from isofile.reading.files import LocationError
from isofile.reading.grid import Location
from isofile.reading.receipt import UnreadColumn
from isofile.reading.records.mapping import RecordFile, read_pairs
from isofile.reading.records.reader import Records, Rule
from isofile.reading.records.sources import Checksums, checksums_of, combined, matching
from isofile.reading.values import squashed


@contextmanager
def records_of(
    run: Run[Any],
    key: str,
    file: RecordFile,
    fields: Sequence[Field],
    rules: Sequence[Rule] = (),
    keep: bool = False,
    is_watched: Callable[[UnreadColumn], object] | None = None,
    hashes_unread: bool = False,
) -> Iterator[Records]:
    """The records that the config names at `key`, with progress shown and their checksums kept for the manifest.

    With `keep`, they can still be queried after the block, for as long as they are held.
    """
    paths = _paths(run, key, file)
    fields = _mapped(run, key, file, fields)

    def progress(fraction: float | None) -> None:
        if run.observer:
            run.observer.working(f"Reading {paths[0].name if len(paths) == 1 else f'{len(paths)} files'}", fraction)

    locations = [Location(path, file.sheet, file.decimal, file.dates, file.real_codes, key=key) for path in paths]
    records, stop = None, Event()
    with ThreadPoolExecutor(1) as thread:
        checksums = thread.submit(checksums_of, paths, stop)
        try:
            records = Records(locations, fields, rules, progress, file.ignore, is_watched, hashes_unread)
            yield records
            _keep_checksums(run, key, paths, checksums.result())
        finally:
            stop.set()
            if records:
                _keep_receipts(run, key, records)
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
    """Also warns of a file that is a copy of another."""
    run.inputs.checksums[key], run.inputs.digests[key] = combined(checksums)
    firsts: dict[str, Path] = {}
    for path, checksum in zip(paths, checksums, strict=True):
        first = firsts.setdefault(checksum.plain, path)
        if first != path:
            run.warn(f"{path.name}: is a copy of {first.name}, so any records in it count twice.")


def _keep_receipts(run: Run[Any], key: str, records: Records) -> None:
    run.inputs.receipts[key] = records.receipts
    for receipt in records.receipts:
        for notice in receipt.notices:
            run.give(notice._replace(text=run.filing.portable(notice.text)))


def _mapped(run: Run[Any], key: str, file: RecordFile, fields: Sequence[Field]) -> list[Field]:
    """The fields with the user's own headings, codes and constants."""
    columns = _by_field(run, f"{key}.columns", file.columns, fields)
    if file.column_table:
        listed = _pairs(run, f"{key}.column_table", file.column_table, ["column", "field"], ["heading"])
        columns = _by_field(run, f"{key}.column_table", listed, fields) | columns
    codes = _codes(run, key, file, [field for field in fields if field.is_label], columns)
    constants = _by_field(run, f"{key}.constants", file.constants, fields)
    taken = {squashed(heading) for heading in (*columns.values(), *file.ignore)}
    mapped = []
    for field in fields:
        usual = [heading for heading in (field.name, *field.aliases) if squashed(heading) not in taken]
        mapped.append(
            field._replace(
                headings=[columns[field.name], *usual] if field.name in columns else usual,
                is_mapped=field.name in columns,
                meanings=codes.get(field.name, {}),
                constant=constants.get(field.name),
            )
        )
    return mapped


def _codes(
    run: Run[Any], key: str, file: RecordFile, fields: Sequence[Field], columns: dict[str, str]
) -> dict[str, dict[str, str]]:
    """By field: what each of the file's codes means. The config's own entries win over those of a table."""
    codes = _by_field(run, f"{key}.codes", file.codes, fields)
    for written, table in file.code_tables.items():
        (name,) = _by_field(run, f"{key}.code_tables", {written: table}, fields)
        headings = [columns.get(name, "code"), "code", "from"]
        codes[name] = _pairs(run, f"{key}.code_tables.{written}", table, headings, [name, "to"]) | codes.get(name, {})
    return codes


def _by_field(run: Run[Any], key: str, values: dict[str, Any], fields: Sequence[Field]) -> dict[str, Any]:
    """A setting's values under their fields' names, however the user spelled them."""
    names = {squashed(name): field.name for field in fields for name in (*field.aliases, field.name)}
    for name in values:
        if squashed(name) not in names:
            cause = f"{quoted(name)} is not a column that this can be set for."
            raise run.error(key, f"{cause} {suggestion(name, (field.name for field in fields))}")
    return {names[squashed(name)]: value for name, value in values.items()}


def _pairs(
    run: Run[Any], key: str, table: TableFile, from_headings: Sequence[str], to_headings: Sequence[str]
) -> dict[str, str]:
    """A table of two columns, each of which is known by any of its headings."""
    location = run.filing.location(table, key=key)
    try:
        pairs = read_pairs(location, from_headings, to_headings)
    except LocationError as error:
        raise run.error(key, str(error)) from None
    _keep_checksums(run, key, [location.path], checksums_of([location.path], Event()))
    return pairs
