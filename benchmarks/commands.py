"""Start-up, and a batch of 100 filings."""

import filecmp
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from timing import ISOFILE, against, interleaved, once, require

ROOT = Path(__file__).resolve().parent.parent
_VARIED = {"bop": ("experience.csv", "100658225"), "cpp": ("mc-cells.csv", "1958048")}
"""A figure to change in each copy, so that no two filings of the batch are alike."""


def _same_exhibits(first: Path, second: Path) -> bool:
    names = [path.name for path in first.glob("*.csv")]
    return bool(names) and filecmp.cmpfiles(first, second, names, shallow=False)[0] == names


def startup(scratch: Path) -> Iterator[str]:
    pandas, bop, cpp, usage = interleaved(
        [
            lambda turn: [sys.executable, "-c", "import pandas"],
            lambda turn: [ISOFILE, "bop", "run", "oregon-2018", "--out", f"bop-{turn}"],
            lambda turn: [ISOFILE, "cpp", "run", "oregon-2018", "--out", f"cpp-{turn}"],
            lambda turn: [ISOFILE, "--help"],
        ],
        scratch,
        rounds=11,
    )
    for review, cost in (("bop", bop), ("cpp", cpp)):
        require(_same_exhibits(ROOT / "outputs" / review / "oregon-2018", scratch / f"{review}-1"), f"{review} run")
        yield against(f"`{review} run`, against `import pandas`", cost, pandas, 2)
    yield against("`isofile --help`, against the same", usage, pandas, 0.4)


def batch(scratch: Path) -> Iterator[str]:
    for review, (file, figure) in _VARIED.items():
        folder = scratch / f"batch-{review}"
        (folder / "configs" / review).mkdir(parents=True)
        config = (ROOT / "configs" / review / "oregon-2018.yaml").read_text()
        for number in range(100):
            inputs = folder / "inputs" / review / f"f{number}"
            shutil.copytree(
                ROOT / "inputs" / review / "oregon-2018", inputs, ignore=shutil.ignore_patterns("published")
            )
            (inputs / file).write_text((inputs / file).read_text().replace(figure, str(int(figure) + 10_000 * number)))
            (folder / "configs" / review / f"f{number}.yaml").write_text(config.replace("oregon-2018", f"f{number}"))
        one, many = interleaved(
            [
                lambda turn, review=review: [ISOFILE, review, "run", "f0", "--out", f"one-{turn}"],
                lambda turn: [ISOFILE, "batch", "--out", f"many-{turn}"],
            ],
            folder,
            rounds=5,
        )
        once([ISOFILE, review, "run", "f99", "--out", "last"], folder)
        require(_same_exhibits(folder / "last", folder / "many-1" / review / "f99"), "a batch and a single run")
        yield against(f"`batch` of 100 {review} filings, against one run", many, one, 12)
