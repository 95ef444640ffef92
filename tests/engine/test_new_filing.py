"""A filing is written whole or not at all, even by a process that is killed."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from circulars.package_policy import PackagePolicy
from support import ROOT, cli, refusal, write

from isofile.engine.new_filing import NewFiling
from isofile.errors import IsofileError
from isofile.reading.configs.document import parse_document
from isofile.reading.configs.editing import as_yaml

CONFIG, INPUTS = Path("configs/cpp/mine.yaml"), Path("inputs/cpp/mine")
KILLED = """
import os, signal, sys
from isofile.cli import main

event, ending, passes = sys.argv.pop(1), sys.argv.pop(1), iter(range(int(sys.argv.pop(1))))

def kill(name, arguments):
    if name == event and any(str(argument).endswith(ending) for argument in arguments[:2]):
        if next(passes, None) is None:
            os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(kill)
main()
"""
MOMENTS = {
    "staging": ("open", "citations.json"),
    "before the first rename": ("os.rename", str(INPUTS)),
    "verifying": ("open", str(INPUTS / "implicit-pmfs.csv")),
    "before the second rename": ("os.rename", str(CONFIG)),
}
needs_sigkill = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGKILL")


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    folder = tmp_path_factory.mktemp("circular")
    return "import", write(folder / "circular.txt", PackagePolicy(folder).text()), "--name", "mine"


def kill_at(event, ending, command, passes=0):
    """Runs a command in a process that is killed just before it does something to a path, after `passes` times."""
    words = [sys.executable, "-c", KILLED, event, ending, str(passes), *command]
    done = subprocess.run(words, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, check=False)
    assert done.returncode == -signal.SIGKILL, done.stderr


def hidden():
    return list(Path().rglob(".isofile-*"))


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@needs_sigkill
@pytest.mark.parametrize("moment", MOMENTS)
def test_a_killed_import_can_be_run_again(command, moment):
    kill_at(*MOMENTS[moment], command)
    assert not CONFIG.exists()
    cli(*command)
    cli("cpp", "verify", "mine")
    assert not hidden()


@needs_sigkill
def test_a_retry_that_is_killed_as_it_clears_can_be_run_again(command):
    kill_at(*MOMENTS["verifying"], command)
    kill_at("os.remove", "inventory", command)
    cli("cpp", "init", "mine", "--copy", "oregon-2018")
    assert not hidden()


@needs_sigkill
@pytest.mark.parametrize(
    ("moment", "path"),
    [
        ("before the first rename", INPUTS / "notes.txt"),
        ("verifying", INPUTS / "published/notes.txt"),
        ("verifying", INPUTS / "implicit-pmfs.csv"),
        ("verifying", CONFIG),
    ],
)
def test_a_retry_leaves_what_the_user_has_written(command, moment, path):
    kill_at(*MOMENTS[moment], command)
    write(path, "mine")
    before = files()
    assert "never overwrites" in refusal(*command)
    assert files() == before


@needs_sigkill
def test_inputs_are_the_users_once_their_config_has_been_in_place(command):
    kill_at("os.remove", "inventory", command, passes=1)
    assert hidden()
    cli("cpp", "verify", "mine")
    CONFIG.unlink()
    before = files()
    assert "never overwrites" in refusal(*command)
    assert files() == before


def test_a_config_that_appears_meanwhile_is_not_overwritten():
    with pytest.raises(IsofileError, match="never overwrites"), NewFiling("cpp", "mine", "review: cpp").writing():
        write(CONFIG, "mine")
    assert files() == {CONFIG: b"mine"}


@pytest.mark.parametrize("text", ["-4.5", "-", "- a", "---", "/a/b.csv", "A & B", "& B", "null", "", "a: b", "010"])
def test_a_value_is_read_back_as_it_was_written(text):
    data = {"alone": text, "listed": [text, text], "keyed": {text: text}}
    written = "".join(f"{key}: {as_yaml(value)}\n" for key, value in data.items())
    assert parse_document(written, Path(), "the config").data == data
