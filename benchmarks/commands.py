"""Start-up, what-ifs, and a batch of 100 filings."""

import filecmp
import json
import shutil
from collections.abc import Iterator
from pathlib import Path

from timing import ISOFILE, PLAIN_PYTHON, against, interleaved, line, once, require

ROOT = Path(__file__).resolve().parent.parent
_VARIED = {"bop": ("experience.csv", "100658225"), "cpp": ("mc-cells.csv", "1958048")}
"""A figure to change in each copy, so that no two filings of the batch are alike."""
_SCENARIOS = (
    "trend.liability.severity_pct-=2",
    "trend.property.severity_pct+=2",
    "trend.*.frequency_pct=0",
    "year_weights=[0.2,0.2,0.2,0.2,0.2]",
    "excluded_years=2017",
    "development.tail=1.05",
    "expense_factors.*+=0.02",
    "dates.effective=2019-09-01",
    "swing_caps.*.max_increase_pct=10",
    "tables.experience.property/2017.losses=+10%",
)


def _same_exhibits(first: Path, second: Path) -> bool:
    names = [path.name for path in first.glob("*.csv")]
    return bool(names) and filecmp.cmpfiles(first, second, names, shallow=False)[0] == names


def _import_pandas(turn: int) -> list[str]:
    return [PLAIN_PYTHON, "-c", "import pandas"]


def startup(scratch: Path) -> Iterator[str]:
    pandas, bop, cpp, usage, three, four = interleaved(
        [
            _import_pandas,
            lambda turn: [ISOFILE, "bop", "run", "oregon-2018", "--out", f"bop-{turn}"],
            lambda turn: [ISOFILE, "cpp", "run", "oregon-2018", "--out", f"cpp-{turn}"],
            lambda turn: [ISOFILE, "--help"],
            lambda turn: [ISOFILE, "bop", "run", "oregon-2018", "--out", f"3-{turn}", "--format", "csv,xlsx,html"],
            lambda turn: [ISOFILE, "bop", "run", "oregon-2018", "--out", f"4-{turn}", "--format", "csv,xlsx,html,pdf"],
        ],
        scratch,
        rounds=11,
    )
    for review, cost in (("bop", bop), ("cpp", cpp)):
        require(_same_exhibits(ROOT / "outputs" / review / "oregon-2018", scratch / f"{review}-1"), f"{review} run")
        yield against(f"`{review} run`, against `import pandas`", cost, pandas, 0.9)
    yield against("`isofile --help`, against the same", usage, pandas, 0.4)
    yield against("`bop run` with csv, xlsx and html, against the same", three, pandas, 4)
    yield against("with pdf too", four, pandas, 6)


def sensitivity(scratch: Path) -> Iterator[str]:
    for review in ("bop", "cpp"):
        (cost,) = interleaved([lambda turn, review=review: [ISOFILE, review, "sensitivity", "oregon-2018"]], scratch, 3)
        yield line(f"`{review} sensitivity`", f"{cost.seconds:.2f} s", cost.seconds / 5, "under 5 s", cost.seconds < 5)


def scenarios(scratch: Path) -> Iterator[str]:
    (scratch / "ten.yaml").write_text(json.dumps({setting: [setting] for setting in _SCENARIOS}))
    (cost,) = interleaved([lambda turn: [ISOFILE, "bop", "scenarios", "oregon-2018", "ten.yaml"]], scratch, 5)
    measured = f"{cost.seconds:.2f} s, {cost.cpu_seconds:.2f} s of CPU"
    yield line("`bop scenarios`, with ten", measured, cost.seconds / 2, "under 2 s", cost.seconds < 2)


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
        pandas, one, many = interleaved(
            [
                _import_pandas,
                lambda turn, review=review: [ISOFILE, review, "run", "f0", "--out", f"one-{turn}"],
                lambda turn: [ISOFILE, "batch", "--out", f"many-{turn}"],
            ],
            folder,
            rounds=5,
        )
        once([ISOFILE, review, "run", "f99", "--out", "last"], folder)
        require(_same_exhibits(folder / "last", folder / "many-1" / review / "f99"), "a batch and a single run")
        yield against(f"`batch` of 100 {review} filings, against `import pandas`", many, pandas, 10)
        yield against("the same, against one run", many, one, 12)
