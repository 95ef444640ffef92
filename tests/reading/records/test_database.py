"""A query that is stopped, or runs out of disk."""

import errno
import signal
import threading
from pathlib import Path

import pytest
from record_files import CLEAN, FIELDS, problem
from support import write

from isofile.reading.grid import Location
from isofile.reading.records.reader import Records


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    return folder


def test_ctrl_c_stops_a_query_and_leaves_nothing_behind(temporary):
    records = Records([Location(write("a.csv", CLEAN))], FIELDS, progress=lambda _: None)
    threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        records.query("SELECT sum(hash(i)) FROM range(1000000000000) rows(i)")
    records.close()
    assert not list(temporary.iterdir())


def test_a_full_temporary_disk_is_named(temporary, monkeypatch):
    def full(path, mode="r", **options):
        if "w" in mode:
            raise OSError(errno.ENOSPC, "No space left on device")
        return open(path, mode, **options)  # noqa: PTH123

    path = write("a.csv", CLEAN.encode("utf-16"))
    monkeypatch.setattr(Path, "open", full)
    assert f"the disk of the temporary folder {temporary} is full" in problem(path)
    assert not list(temporary.iterdir())
