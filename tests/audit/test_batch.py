import gc
import multiprocessing
import os
import shutil
import signal
from pathlib import Path

import pytest
from made_up import Businessowners, PackagePolicy
from support import Copy, cli, contents, read_csv, write

from isofile.audit.batch import _run_in_turn
from isofile.figures.figure import Figure


def test_a_batch_goes_on_past_a_bad_filing(bop, cpp):
    Copy("bop", "broken").edit("experience.csv", "16419729", "x")
    Copy("bop", "moved").edit("experience.csv", "100658225", "90658225")
    result = cli("batch", "configs", Businessowners().config, PackagePolicy().config, "--verify", status=2)
    rows = {(row["review"], row["filing"]): row for row in read_csv("outputs/batch-summary.csv")}
    assert {key: row["status"] for key, row in rows.items()} == {
        ("bop", "broken"): "failed",
        ("bop", "copy"): "ok",
        ("bop", "moved"): "different",
        ("cpp", "copy"): "ok",
        ("bop", "bop"): "ok",
        ("cpp", "cpp"): "ok",
    }
    assert (rows["bop", "copy"]["overall_pct"], rows["cpp", "copy"]["overall_pct"]) == ("2.0", "-0.1")
    assert "'x' is not a number" in result.stderr
    assert "Same." in cli("diff", cpp.outputs, "cpp/oregon-2018").stdout
    assert "1 of 2 ok" in cli("batch", "bop/copy", "bop/moved", "--verify", status=1).stdout


def test_two_filings_of_one_name_do_not_overwrite_each_other(bop):
    shutil.copytree("configs/bop", "configs/other")
    assert "would overwrite" in cli("batch", status=2).stderr


def test_several_processes_give_what_one_does(bop, cpp, monkeypatch):
    write("configs/bop/broken.yaml", "review: bop\n")
    write("configs/bop/other.yaml", bop.config.read_text())
    cli("batch", "--out", "one", status=2)
    monkeypatch.setattr("isofile.audit.batch._WORTH_A_PROCESS", 1)
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    cli("batch", "--out", "several", status=2)
    assert read_csv("several/batch-summary.csv") == read_csv("one/batch-summary.csv")
    assert all(contents(f"several/{filing}") == contents(f"one/{filing}") for filing in ("bop/other", "cpp/copy"))


def killed_at_the_doomed(references, **options):
    if "doomed" in references[0]:
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    return _run_in_turn(references, **options)


def test_a_killed_worker_fails_only_its_own_filing(cpp, monkeypatch):
    for name in ("a-doomed", "b-doomed", "other"):
        write(f"configs/cpp/{name}.yaml", cpp.config.read_text())
    monkeypatch.setattr("isofile.audit.batch._run_in_turn", killed_at_the_doomed)
    monkeypatch.setattr("isofile.audit.batch._WORTH_A_PROCESS", 1)
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    assert "a-doomed.yaml: its process was killed" in cli("batch", status=2).stderr
    statuses = {row["filing"]: row["status"] for row in read_csv("outputs/batch-summary.csv")}
    assert statuses == {"a-doomed": "failed", "b-doomed": "failed", "copy": "ok", "other": "ok"}
    assert not multiprocessing.active_children()


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_a_finished_filing_leaves_no_figures_for_the_cycle_collector(review):
    """Searching for them would take a tenth of a batch's time."""
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        (outcome,) = _run_in_turn([f"{review}/oregon-2018"], Path("out"), ["csv"], with_verify=False)
        gc.collect()
        figures = sum(isinstance(garbage, Figure) for garbage in gc.garbage)
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert (outcome.status, figures) == ("ok", 0)
