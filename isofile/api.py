"""The public Python API."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from isofile.engine.filing import load_filing, with_settings
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.csv_text import OVERRIDDEN, override_marks
from isofile.figures.exhibit import Cell, find_exhibits
from isofile.figures.rounding import round_half_up, shortest
from isofile.reviews import find_filing
from isofile.writing.outputs import write_outputs

if TYPE_CHECKING:
    import pandas as pd


class Result(Mapping[str, "pd.DataFrame"]):
    """A filing's exhibits by name, each a DataFrame with the columns and the figures of its CSV file."""

    def __init__(self, run: Run[Any]) -> None:
        self._run = run

    def __iter__(self) -> Iterator[str]:
        return iter(self._run.exhibits)

    def __len__(self) -> int:
        return len(self._run.exhibits)

    def __getitem__(self, name: str) -> pd.DataFrame:
        try:
            return self.table(name)
        except IsofileError as error:
            raise KeyError(str(error)) from None

    def __repr__(self) -> str:
        return f"<{self._run.filing.heading}: {len(self)} exhibits>"

    def table(self, name: str, *, rounded: bool = True) -> pd.DataFrame:
        """One exhibit, by its name or its table number. Unrounded, figures keep all that they carry forward."""
        import pandas as pd

        names = find_exhibits(list(self), name)
        if len(names) > 1:
            raise IsofileError(f"'{name}' could be any of: {listing(names)}.")
        exhibit = self._run.exhibits[names[0]]
        rows = list(exhibit.rows.values())
        data: dict[str, Any] = {key.name: [row.key[at] for row in rows] for at, key in enumerate(exhibit.keys)}
        for column, each in exhibit.columns.items():
            if each.format is None:
                data[column] = [row.texts.get(column, "") for row in rows]
            else:
                data[column] = pd.array([_number(row.cells.get(column), rounded) for row in rows], dtype="float64")
        marks = [override_marks(row) for row in rows]
        return pd.DataFrame(data | ({OVERRIDDEN: marks} if any(marks) else {}))

    @property
    def headlines(self) -> dict[str, float]:
        """The filed changes in percent: property, liability and overall. Empty after a single stage."""
        return {label: float(cell.plain) for label, cell in self._run.headlines()}

    @property
    def warnings(self) -> list[str]:
        return list(self._run.warnings)

    def write(self, folder: str | Path, formats: Sequence[str] = ("csv",)) -> list[Path]:
        """Writes what `isofile ... run --out FOLDER` writes. The formats are csv, xlsx and html."""
        names = write_outputs(self._run, Path(folder), formats.split(",") if isinstance(formats, str) else formats)
        return [Path(folder) / name for name in names]


def _number(cell: Cell | None, rounded: bool) -> float:
    if cell is None:
        return float("nan")
    value = round_half_up(cell.figure.value, cell.format.places) if rounded else cell.figure.value
    return float(shortest(value * cell.format.scale))


def run(filing: str | Path, settings: Mapping[str, object] | None = None, *, stage: str | None = None) -> Result:
    """Runs a filing, and writes nothing.

    `filing` is review/name ("bop/oregon-2018") or the path of a config. `settings` changes keys for this run, as
    `--set` does. Raises IsofileError for anything that is wrong with the config or the inputs.
    """
    review, document = find_filing(filing)
    changes = [(key, json.dumps(value, default=str, ensure_ascii=False)) for key, value in (settings or {}).items()]
    return Result(Run(load_filing(review, with_settings(document, changes))).complete(stage))
