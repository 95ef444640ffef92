"""Which temporary folders a run removes, and which it must leave."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import write

from isofile.reading.records.database import Database
from isofile.scratch import Scratch, sweep

HOLDER = """
from isofile.scratch import Scratch
scratch = Scratch()
(scratch.path / "spill").mkdir()
(scratch.path / "spill" / "policies").write_text("private")
print(scratch.path, flush=True)
input()
"""
posix = pytest.mark.skipif(sys.platform == "win32", reason="It needs links and user ids.")


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder


def aged(folder, names, hours):
    folder.mkdir()
    then = time.time() - hours * 3600
    for path in [*(write(folder / name, "x") for name in names), folder]:
        os.utime(path, (then, then))
    return folder


def test_a_folder_stays_while_its_process_lives_and_goes_once_that_is_killed(temporary):
    with subprocess.Popen([sys.executable, "-c", HOLDER], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        folder = Path(holder.stdout.readline().decode().strip())
        sweep()
        assert (folder / "spill" / "policies").exists()
        holder.kill()
        holder.wait()
    Database("book", lambda _: None).close()
    assert not list(temporary.iterdir())


def test_another_folder_of_the_same_process_stays():
    scratch = Scratch()
    sweep()
    assert scratch.path.exists()
    scratch.remove()
    assert not scratch.path.exists()


@pytest.mark.parametrize(
    ("name", "files", "hours", "stays"),
    [
        ("isofile-a1b2c3_4", ["0.parquet", "1.csv", "loading.csv"], 25, False),
        ("isofile-a1b2c3_4", ["0.parquet"], 23, True),
        ("isofile-a1b2c3_4", ["0.parquet", "notes.txt"], 25, True),
        ("isofile-a1b2c3_4", [], 0, True),
        ("isofile-a1b2c3_4", [".isofile-lock"], 0, True),
        ("isofile-projects", ["2018.csv"], 25, True),
        ("isofile-work", ["0.parquet"], 25, True),
    ],
)
def test_an_unmarked_folder_goes_only_if_release_1_1_0_left_it_a_day_ago(temporary, name, files, hours, stays):
    folder = aged(temporary / name, files, hours)
    sweep()
    assert folder.exists() == stays


@posix
def test_no_link_is_followed(temporary):
    elsewhere = aged(Path("elsewhere").absolute(), [".isofile-scratch", "mine.csv"], 0)
    (temporary / "isofile-linklink").symlink_to(elsewhere)
    (temporary / "isofile-looploop").symlink_to("isofile-looploop")
    dead = aged(temporary / "isofile-deaddead", [".isofile-scratch"], 0)
    (dead / "spill").symlink_to(elsewhere)
    sweep()
    assert not dead.exists()
    assert sorted(path.name for path in elsewhere.iterdir()) == [".isofile-scratch", "mine.csv"]


@posix
def test_the_folder_of_another_user_stays(temporary, monkeypatch):
    folder = aged(temporary / "isofile-deaddead", [".isofile-scratch"], 0)
    monkeypatch.setattr("os.getuid", lambda: folder.stat().st_uid + 1)
    sweep()
    assert folder.exists()


def test_a_removal_that_fails_is_no_error_and_is_finished_later(temporary, monkeypatch):
    def refuse(_):
        raise PermissionError

    folder = aged(temporary / "isofile-deaddead", [".isofile-scratch"], 0)
    (folder / "spill").mkdir()
    with monkeypatch.context() as patch:
        patch.setattr("shutil.rmtree", refuse)
        sweep()
    assert folder.exists()
    sweep()
    assert not folder.exists()
