"""What the tests share. Nothing here calculates with isofile's own code."""

import csv
import io
import shutil
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

from click.testing import CliRunner

from isofile.cli import main
from isofile.engine.filing import load_filing
from isofile.engine.run import Run
from isofile.figures.figure import Figure, Source
from isofile.reading.circulars.source import Sources
from isofile.reviews import find_filing

ROOT = Path(__file__).resolve().parent.parent


def cli(*words, status=0):
    result = CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def refusal(*words):
    """The message of a command that must fail: a line or two on stderr, with status 2."""
    message = cli(*words, status=2).stderr
    assert 1 <= len(message.splitlines()) <= 2, message
    return message


def complete(reference):
    return Run(load_filing(*find_filing(reference))).complete()


def data(*values):
    return [Figure(float(value), source=Source("data", "test.csv", line, "x")) for line, value in enumerate(values, 2)]


def half_up(value, places=3):
    return float(Decimal(f"{value:.12f}").quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP))


def write(path, text):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def write_rows(path, header, rows):
    return write(path, "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")


def replace(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    write(path, text.replace(old, new, 1))


def parse_csv(text):
    return list(csv.DictReader(io.StringIO(text)))


def read_csv(path):
    return parse_csv(Path(path).read_text(encoding="utf-8-sig"))


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def figure(result, table, *key_and_column, rounded=True):
    """One figure of an `isofile.run` result."""
    *key, column = key_and_column
    frame = result.table(table, rounded=rounded)
    (value,) = frame[(frame.iloc[:, : len(key)] == key).all(axis=1)][column]
    return value


def differences_from_print(published, outputs):
    """How many figures are printed, and those that differ. Each printed row and column must be there, in order."""
    count, different = 0, []
    for path in sorted(published.glob("*.csv")):
        printed, ours = read_csv(path), read_csv(outputs / path.name)
        assert list(ours[0])[: len(printed[0])] == list(printed[0]), path.name
        for theirs, own in zip(printed, ours[: len(printed)], strict=True):
            different += [
                (path.stem, name, text, own[name]) for name, text in theirs.items() if text and text != own[name]
            ]
            count += sum(map(bool, theirs.values()))
    return count, different


class Copy:
    """An Oregon filing, copied into the current folder to be changed."""

    def __init__(self, review, name="copy"):
        self.review, self.name = review, name
        self.inputs = Path("inputs", review, name)
        self.published = self.inputs / "published"
        self.outputs = Path("outputs", review, name)
        shutil.copytree(ROOT / "inputs" / review / "oregon-2018", self.inputs)
        text = (ROOT / "configs" / review / "oregon-2018.yaml").read_text(encoding="utf-8")
        self.config = write(f"configs/{review}/{name}.yaml", text.replace("/oregon-2018", f"/{name}"))

    def edit(self, file, old, new):
        replace(self.inputs / file, old, new)

    def set(self, old, new):
        replace(self.config, old, new)

    def line_of(self, text):
        return next(at for at, line in enumerate(self.config.read_text().splitlines(), 1) if text in line)

    def override(self, table, row, column, value):
        entry = f"  - {{table: {table}, row: {row}, column: {column}, value: {value}, reason: Judgement}}\n"
        self.set(
            *(
                ("overrides:\n", f"overrides:\n{entry}")
                if self.review == "bop"
                else ("overrides: []\n", f"overrides:\n{entry}")
            )
        )


def read_lines(path, progress):
    return Sources([path], progress).lines
