"""Times whole processes, and words a result."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

_PLAIN = Path(sys.prefix, "plain", "bin")
"""isofile and its dependencies alone, as `make bench` installs them."""
ISOFILE, PLAIN_PYTHON = str(_PLAIN / "isofile"), str(_PLAIN / "python")
Command = Sequence[str | Path]

# A process that is started from a large one inherits its peak memory, so a small one stands in between.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, usage.ru_maxrss, usage.ru_utime + usage.ru_stime)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    cpu_seconds: float = 0


def once(command: Command, folder: Path) -> Cost:
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    done = subprocess.run([sys.executable, "-c", _LAUNCHER, *command], cwd=folder, env=environment, capture_output=True)
    if done.returncode:
        raise SystemExit(done.stderr.decode())
    seconds, peak, cpu_seconds = map(float, done.stdout.split())
    return Cost(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), cpu_seconds)


def interleaved(commands: Sequence[Callable[[int], Command]], folder: Path, rounds: int) -> list[Cost]:
    """Each command's median time and greatest memory. They take turns, after one round to warm the caches."""
    costs = [[once(command(turn), folder) for command in commands] for turn in range(rounds + 1)][1:]
    return [
        Cost(
            statistics.median(each.seconds for each in own),
            max(each.megabytes for each in own),
            statistics.median(cost.cpu_seconds for cost in own),
        )
        for own in zip(*costs, strict=True)
    ]


def median_seconds(work: Callable[[], object], rounds: int) -> float:
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def line(work: str, measured: str, ratio: float, target: str, is_met: bool) -> str:
    return f"| {work} | {measured} | {ratio:.2f}× | {target} | {'met' if is_met else 'missed'} |"


def against(work: str, own: Cost, base: Cost, most: float, megabytes: float = 0) -> str:
    ratio, memory = own.seconds / base.seconds, f", {own.megabytes:,.0f} MB" if megabytes else ""
    target = f"at most {most:g}×" + (f", under {megabytes / 1000:g} GB" if megabytes else "")
    is_met = ratio <= most and (not megabytes or own.megabytes < megabytes)
    return line(work, f"{own.seconds:.2f} s against {base.seconds:.2f} s{memory}", ratio, target, is_met)


def require(agrees: bool, what: str) -> None:
    if not agrees:
        raise SystemExit(f"The answers disagree: {what}")
