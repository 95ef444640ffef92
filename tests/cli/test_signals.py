"""Real processes that are hung up on."""

import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGHUP.")

WAITING = """
import os, signal
from isofile.cli import main
from isofile.scratch import scratch_folder

@main.command()
def wait():
    with scratch_folder():
        try:
            print("ready", flush=True)
            input()
        finally:
            os.kill(os.getpid(), signal.SIGHUP)
            open("cleaned", "w").close()

main(["wait"])
"""


@pytest.mark.parametrize("is_terminal_gone", [False, True])
def test_a_hang_up_cleans_up_though_it_comes_twice(tmp_path, is_terminal_gone):
    screen, terminal = os.openpty()
    with waiting(tmp_path, terminal, signal.SIG_DFL) as process:
        assert process.stdout.readline() == b"ready\n"
        os.close(screen if is_terminal_gone else terminal)
        process.send_signal(signal.SIGHUP)
        assert process.wait(30) == 130
    assert is_terminal_gone or os.read(screen, 100).strip() == b"Interrupted."
    os.close(terminal if is_terminal_gone else screen)
    assert [path.name for path in tmp_path.iterdir()] == ["cleaned"]


def test_a_hang_up_stays_ignored_under_nohup(tmp_path):
    with waiting(tmp_path, None, signal.SIG_IGN) as process:
        assert process.stdout.readline() == b"ready\n"
        process.send_signal(signal.SIGHUP)
        process.communicate(b"\n", timeout=30)
    assert process.returncode == 0


def waiting(temporary, stderr, on_hang_up):
    return subprocess.Popen(
        [sys.executable, "-c", f"import signal; signal.signal(signal.SIGHUP, signal.{on_hang_up.name})" + WAITING],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env=os.environ | {"TMPDIR": str(temporary)},
    )
