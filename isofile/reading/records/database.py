"""A DuckDB database with its own temporary folder, whose work can be watched and stopped."""

import csv
import errno
import os
import re
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from isofile.errors import IsofileError
from isofile.reading.records.sql import literal, name, path_to_read
from isofile.scratch import Scratch, sweep

MEMORY_LIMIT = "1GB"
"""Beyond this, DuckDB works through the temporary folder."""
_UNWANTED_OPTIMIZERS = (
    "statistics_propagation",  # 2.0.1 casts a sum to a byte, after a left join to rows that it knows are none
    "partial_aggregate_pushdown",  # it takes most of the time to plan the tally of losses, and gains nothing
)
_THREADS = min(os.cpu_count() or 1, 4)
"""Each wants 125 MB, so a machine with many cores would otherwise pass the limit."""
_BATCH = 100_000
_DISK_FULL = re.compile("no space left|not enough space|disk quota|disk is full|max_temp_directory_size", re.IGNORECASE)

Progress = Callable[[float | None], None]
Row = tuple[Any, ...]


class Database:
    """It lasts until it is closed or collected, or the process ends."""

    def __init__(self, subject: str, progress: Progress) -> None:
        self.subject, self.progress = subject, progress
        with self.worded():
            self.connection = duckdb.connect(
                config={"memory_limit": MEMORY_LIMIT, "threads": _THREADS, "autoinstall_known_extensions": False}
            )
            sweep()
            scratch = Scratch()
            self.scratch = scratch.path
            self.close = weakref.finalize(self, _remove, self.connection, scratch)
            known = self.connection.execute("SELECT name FROM duckdb_optimizers()").fetchall()
            unwanted = ",".join(optimizer for (optimizer,) in known if optimizer in _UNWANTED_OPTIMIZERS)
            self.connection.execute(f"SET disabled_optimizers = {literal(unwanted)}")
            self.connection.execute(f"SET temp_directory = {literal(self.scratch / 'spill')}")
            self.connection.execute("SET enable_progress_bar = true; SET enable_progress_bar_print = false")

    @contextmanager
    def about(self, file: str) -> Iterator[None]:
        """Names one file of several in any error."""
        subject, self.subject = self.subject, file
        try:
            with self.worded():
                yield
        finally:
            self.subject = subject

    @contextmanager
    def worded(self) -> Iterator[None]:
        """Turns what DuckDB and the disk raise into what the user can act on."""
        try:
            yield
        except (OSError, duckdb.Error) as error:
            if _is_disk_full(error):
                raise IsofileError(
                    f"{self.subject}: the disk of the temporary folder {tempfile.gettempdir()} is full. Make room "
                    "there, or set the environment variable TMPDIR to a folder on a larger disk."
                ) from None
            cause = getattr(error, "strerror", None) or str(error).splitlines()[0][:200]
            raise IsofileError(f"{self.subject}: cannot be read as records ({cause}).") from None
        except RuntimeError as error:
            if isinstance(error.__cause__, KeyboardInterrupt) or "interrupted" in str(error):
                raise KeyboardInterrupt from None  # DuckDB's report of Ctrl-C
            raise

    def query(self, sql: str) -> list[Row]:
        with self.worded():
            return self._watched(sql)

    def _watched(self, sql: str) -> list[Row]:
        """Runs in a thread, so that progress can show and Ctrl-C can stop it."""
        with ThreadPoolExecutor(1) as thread:
            work, is_shown = thread.submit(lambda: self.connection.execute(sql).fetchall()), False
            try:
                while True:
                    try:
                        return work.result(timeout=0.2)
                    except TimeoutError:
                        self.progress(max(self.connection.query_progress(), 0) / 100)
                        is_shown = True
            finally:
                while not work.done():  # a query that has not yet begun would miss a single interrupt
                    self.connection.interrupt()
                    wait([work], timeout=0.05)
                if is_shown:
                    self.progress(None)

    def attempt(self, insert: str, is_long: bool = True) -> int | None:
        """The count of rows that an INSERT adds, or None if DuckDB cannot parse the file that it reads."""
        with self.worded():
            try:
                return int((self._watched(insert) if is_long else self.connection.execute(insert).fetchall())[0][0])
            except duckdb.InvalidInputException:
                return None

    def rows(self, sql: str) -> Iterator[Row]:
        """The rows of a query that may have too many to hold."""
        ((count,),) = self.query(f"CREATE OR REPLACE TEMP TABLE fetched AS {sql}")
        for start in range(0, count, _BATCH):
            yield from self.query(f"FROM fetched LIMIT {_BATCH} OFFSET {start}")

    def load(self, table: str, columns: dict[str, str], rows: Iterable[Sequence[object]]) -> None:
        """Makes a table, with columns of the given types."""
        path = self.scratch / "loading.csv"
        with self.worded(), path.open("w", encoding="utf-8", newline="") as file:
            written = (["\x01" if cell is None else cell for cell in row] for row in rows)
            csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(written)
        self.query(f"CREATE OR REPLACE TEMP TABLE {name(table)} AS FROM {csv_source(path, columns, is_parallel=False)}")

    def copy(self, select: str, path: Path) -> None:
        """Writes a query's rows as a CSV file with a header. Raises OSError, for the caller to name the file."""
        options = "FORMAT csv, HEADER, COMPRESSION none, USE_TMP_FILE false"
        refusal = None
        with self.worded():
            try:
                self._watched(f"COPY ({select}) TO {literal(path.absolute())} ({options})")
            except duckdb.IOException as error:
                if self.scratch.name in str(error):
                    raise
                refusal = (
                    "the disk is full" if _is_disk_full(error) else re.split('["}]', str(error).rpartition(": ")[2])[0]
                )
        if refusal:
            raise OSError(None, refusal)


def csv_source(
    path: Path,
    columns: dict[str, str],
    delimiter: str = ",",
    skipped: int = 0,
    line_end: str = "\n",
    is_parallel: bool = True,
) -> str:
    """An empty cell is empty text, and a cell that a row lacks is NULL. In parallel, no cell may have a line end."""
    layout = ", ".join(f"{literal(column)}: '{kind}'" for column, kind in columns.items())
    return (
        f"read_csv({path_to_read(path)}, auto_detect = false, header = false, skip = {skipped}, quote = '\"', "
        f"escape = '\"', delim = {literal(delimiter)}, new_line = {line_end!r}, nullstr = chr(1), null_padding = true, "
        f"parallel = {is_parallel}, compression = 'none', hive_partitioning = false, columns = {{{layout}}})"
    )


def _is_disk_full(error: Exception) -> bool:
    return getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or bool(_DISK_FULL.search(str(error)))


def _remove(connection: duckdb.DuckDBPyConnection, scratch: Scratch) -> None:
    connection.close()
    scratch.remove()
