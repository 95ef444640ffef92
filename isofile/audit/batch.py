"""Runs many filings, on several cores where there are enough. One that fails does not stop the rest.

The calculation is imported only where a filing is run, so that the process which hands out the work starts at once.
"""

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from isofile.engine.locate import CONFIG_SUFFIXES, ERRATA, filings_of, project
from isofile.engine.memory import collect_seldom, without_collection
from isofile.errors import IsofileError
from isofile.figures.csv_text import as_text, csv_bytes
from isofile.reading.files import shown_path
from isofile.reviews import REVIEWS, find_filing
from isofile.writing.swap import swapping

if TYPE_CHECKING:
    from isofile.engine.run import Run

_SUMMARY = "batch-summary.csv"
_WORTH_A_PROCESS = 12
"""The filings that it takes to justify a worker process. Starting one costs about six."""
_MOST_PROCESSES = 4
"""Each may need the memory that a file of raw records does."""
_USUAL_HEADLINES = ("property", "liability", "overall")
"""The summary always has a column for these. Any others follow its last column."""


@dataclass
class Outcome:
    """How one filing of a batch went. `reference` is the filing as the user named it."""

    reference: str
    config: Path | None = None
    review: str = ""
    name: str = ""
    state: str = ""
    status: Literal["ok", "different", "failed"] = "ok"
    """A filing is different when it does not verify."""
    plain_changes: dict[str, str] = field(default_factory=dict)
    """By headline, as CSV has them."""
    shown_changes: dict[str, str] = field(default_factory=dict)
    """By headline, as people read them."""
    verified: str = ""
    message: str = ""
    warnings: list[str] = field(default_factory=list)


_Work = Callable[[Sequence[str]], list[Outcome]]


def configs_of(references: Sequence[str]) -> list[str]:
    """Each config that the references name, once. With no references: the project's, or else the shipped filings."""
    project_configs = project() / "configs"
    if not references and not project_configs.is_dir():
        return [f"{review}/{name}" for review in REVIEWS for name in filings_of(review)]
    by_path: dict[Path, str] = {}
    for reference in references or [str(project_configs)]:
        inside = sorted(map(str, _configs_under(Path(reference)))) if Path(reference).is_dir() else []
        for config in inside or [reference]:
            by_path.setdefault(Path(config).resolve(), config)
    return list(by_path.values())


def _configs_under(folder: Path) -> Iterator[Path]:
    for path in folder.rglob("*"):
        is_hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if path.suffix.lower() in CONFIG_SUFFIXES and path.name != ERRATA and not is_hidden:
            yield path


def run_batch(references: Sequence[str], root: Path, formats: Sequence[str], with_verify: bool) -> Iterator[Outcome]:
    """Runs the filings and writes their outputs under `root`. The outcomes come in the order in which they finish.

    Filings of one name may claim the same folder, so they form a group that one process takes in turn.
    """
    by_name: dict[str, list[str]] = {}
    for reference in references:
        by_name.setdefault(Path(reference).stem.lower(), []).append(reference)
    groups = list(by_name.values())
    work = partial(_run_in_turn, root=root, formats=formats, with_verify=with_verify)
    processes = min(os.cpu_count() or 1, _MOST_PROCESSES, len(groups) // _WORTH_A_PROCESS)
    finished = map(work, groups) if processes < 2 else _in_workers(work, groups, processes)
    for outcomes in finished:
        yield from outcomes


def _in_workers(work: _Work, waiting: list[list[str]], processes: int) -> Iterator[list[Outcome]]:
    """A worker has its own pipe and one group at a time. If it is killed, only that group is lost."""
    from multiprocessing import connection, get_context

    spawning = get_context("spawn")
    workers = []
    idle: list[Any] = []
    busy: dict[Any, list[str]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < processes:
                if not idle:
                    our_end, worker_end = spawning.Pipe()
                    worker = spawning.Process(target=_serve, args=(work, worker_end))
                    worker.start()
                    worker_end.close()
                    workers.append(worker)
                    idle.append(our_end)
                pipe = idle.pop()
                busy[pipe] = waiting.pop(0)
                with suppress(OSError):  # a worker that has died is found when its pipe is read
                    pipe.send(busy[pipe])
            ready: list[Any] = connection.wait(list(busy))
            for pipe in ready:
                try:
                    outcomes = pipe.recv()
                    idle.append(pipe)
                except (EOFError, OSError):
                    outcomes = [_killed(reference) for reference in busy[pipe]]
                del busy[pipe]
                yield outcomes
    finally:
        for pipe in [*idle, *busy]:
            pipe.close()
        for worker in workers:
            worker.join()  # a filing that has started is finished, so no folder is left half done


def _serve(work: _Work, pipe: Any) -> None:
    """Runs each group that comes down the pipe, until the parent process closes it or dies."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):  # these are the parent's to handle
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    collect_seldom()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(work(pipe.recv()))


def _killed(reference: str) -> Outcome:
    message = f"{reference}: its process was killed, perhaps for lack of memory. Run it again by itself."
    return Outcome(reference, name=Path(reference).stem, status="failed", message=message)


def _run_in_turn(references: Sequence[str], root: Path, formats: Sequence[str], with_verify: bool) -> list[Outcome]:
    outcomes = [Outcome(reference, name=Path(reference).stem) for reference in references]
    written: dict[str, str] = {}
    for outcome in outcomes:
        try:
            _run_one(outcome, root, formats, with_verify, written)
        except Exception as error:  # whatever goes wrong with one filing, the others still run
            cause = error.problems[0] if isinstance(error, IsofileError) else f"{outcome.reference}: {error!r}"
            outcome.status, outcome.message = "failed", cause
    return outcomes


@without_collection()
def _run_one(outcome: Outcome, root: Path, formats: Sequence[str], with_verify: bool, written: dict[str, str]) -> None:
    """Fills in the outcome as far as the filing gets. `written` says which filing has claimed each folder."""
    from isofile.engine.filing import load_filing
    from isofile.engine.run import Run
    from isofile.writing.outputs import default_folder, write_outputs

    if Path(outcome.reference).is_dir():
        raise IsofileError(f"{outcome.reference}: has no configs in it.")
    review, document = find_filing(outcome.reference)
    outcome.config, outcome.review = document.path, review.name
    run = Run(load_filing(review, document)).complete()
    outcome.state = f"{run.config.state} (synthetic)" if run.config.synthetic else run.config.state
    folder = default_folder(run, root)
    earlier = written.setdefault(str(folder).lower(), outcome.reference)
    if earlier != outcome.reference:
        raise IsofileError(
            f"{outcome.reference}: would overwrite {earlier}'s outputs in {shown_path(folder)}. Rename one."
        )
    write_outputs(run, folder, formats)
    for label, cell in run.headlines():
        outcome.plain_changes[label] = cell.plain
        outcome.shown_changes[label] = cell.shown
    outcome.warnings = run.warnings
    if with_verify:
        _record_verification(outcome, run)
    run.discard()


def _record_verification(outcome: Outcome, run: "Run[Any]") -> None:
    from isofile.audit.verify import published_folder, verify

    if not published_folder(run).is_dir():
        outcome.verified = "nothing published"
        return
    verification = verify(run)
    outcome.warnings = [*outcome.warnings, *verification.warnings]
    if not verification.unexplained:
        outcome.verified = "yes"
        return
    firsts = verification.first_differences
    cause = f"the first difference is {firsts[0].cell.address}." if firsts else verification.unmatched[0]
    if firsts:
        cause += f" If the circular itself is at fault, record that with: {verification.accept_command}"
    outcome.verified = f"{verification.unexplained} unexplained"
    outcome.status, outcome.message = "different", f"{outcome.reference}: {cause}"


def headlines_of(outcomes: Sequence[Outcome]) -> list[str]:
    """The label of every headline that a filing has, with the overall one last."""
    labels = dict.fromkeys(_USUAL_HEADLINES)
    for outcome in outcomes:
        labels |= dict.fromkeys(outcome.plain_changes)
    return sorted(labels, key=lambda label: label == "overall")


def write_summary(outcomes: Sequence[Outcome], root: Path) -> Path:
    """Writes a CSV file with a line for each filing, and returns its path."""
    others = [label for label in headlines_of(outcomes) if label not in _USUAL_HEADLINES]
    header = ["review", "filing", "state", "status"]
    header += [f"{label}_pct" for label in _USUAL_HEADLINES]
    header += ["verified", "warnings", "message"]
    header += [f"{label.replace(' ', '_')}_pct" for label in others]
    rows = [header]
    for outcome in outcomes:
        row = [as_text(text) for text in (outcome.review, outcome.name, outcome.state, outcome.status)]
        row += [outcome.plain_changes.get(label, "") for label in _USUAL_HEADLINES]
        row += [outcome.verified, str(len(outcome.warnings)), as_text(outcome.message)]
        row += [outcome.plain_changes.get(label, "") for label in others]
        rows.append(row)
    with swapping(root) as swap:
        swap.stage(_SUMMARY, csv_bytes(rows))
    return root / _SUMMARY
