"""The public Python API."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from isofile.engine.annotations import exhibits_named
from isofile.engine.notices import notices_of
from isofile.engine.run import Run
from isofile.engine.what_if import run_with
from isofile.errors import IsofileError, listing
from isofile.figures.csv_text import OVERRIDDEN, override_marks
from isofile.figures.exhibit import Cell, key_text
from isofile.figures.rounding import round_half_up, shortest
from isofile.reading.values import parse_text
from isofile.reviews import find_filing
from isofile.scratch import scratch_folder
from isofile.writing.outputs import write_outputs

if TYPE_CHECKING:
    import pandas as pd

    from isofile.audit.verify import Verification
    from isofile.importing.circular import ImportedCircular
    from isofile.importing.workbook.filing import ImportedWorkbook

_POLICIES = "impact_policies.csv"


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

        names = exhibits_named(self._run, name)
        if len(names) > 1:
            raise IsofileError(f"'{name}' could be any of: {listing(names)}.")
        exhibit = self._run.exhibits[names[0]]
        rows = list(exhibit.rows.values())
        data: dict[str, Any] = {}
        for index, key in enumerate(exhibit.keys):
            data[key.name] = [row.key[index] for row in rows]
        for column_name, column in exhibit.columns.items():
            if column.format is None:
                data[column_name] = [row.texts.get(column_name, "") for row in rows]
            else:
                numbers = [_number(row.cells.get(column_name), rounded) for row in rows]
                data[column_name] = pd.array(numbers, dtype="float64")
        marks = [override_marks(row) for row in rows]
        if any(marks):
            data[OVERRIDDEN] = marks
        return pd.DataFrame(data)

    @property
    def headlines(self) -> dict[str, float]:
        """The filed changes in percent: property, liability and overall. Empty after a single stage."""
        return {label: float(cell.plain) for label, cell in self._run.headlines()}

    @property
    def warnings(self) -> list[str]:
        return list(self._run.warnings)

    @property
    def notices(self) -> list[tuple[str, str]]:
        """All that the first page of an output says, each with its kind: warnings, sample data, what-ifs and more."""
        return [(notice.kind, notice.text) for notice in notices_of(self._run)]

    def policies(self) -> pd.DataFrame:
        """Of an adoption: every policy's current and proposed premium, as in impact_policies.csv."""
        import pandas as pd

        if _POLICIES not in self._run.streams:
            raise IsofileError("Only an adoption has policies.")
        with scratch_folder() as scratch:
            path = scratch / _POLICIES
            self._run.streams[_POLICIES](path)
            return pd.read_csv(path, converters={"policy": parse_text, "company": parse_text}, encoding="utf-8-sig")

    def write(self, folder: str | Path, formats: Sequence[str] = ("csv",)) -> list[Path]:
        """Writes what `isofile ... run --out FOLDER` writes. The formats are csv, xlsx, html and pdf."""
        names = write_outputs(self._run, Path(folder), formats.split(",") if isinstance(formats, str) else formats)
        return [Path(folder) / name for name in names]


def _number(cell: Cell | None, rounded: bool) -> float:
    """A cell's figure in its printed unit, so 4.4 for 4.4%."""
    if cell is None:
        return float("nan")
    value = round_half_up(cell.figure.value, cell.format.places) if rounded else cell.figure.value
    return float(shortest(value * cell.format.scale))


class Verified:
    """A run against its filing's printed figures."""

    def __init__(self, found: Verification) -> None:
        from isofile.audit.verify import report_of

        self._found = found
        self.report: dict[str, Any] = report_of(found)
        """What `verify --json` prints."""
        self.unexplained: int = found.unexplained
        self.ok: bool = not found.unexplained
        self.result = Result(found.run)

    def __repr__(self) -> str:
        return f"<{self._found.run.filing.heading}: {self.unexplained} unexplained>"

    @property
    def figures(self) -> pd.DataFrame:
        """Every printed figure that the run has, with its verdict."""
        import pandas as pd

        rows = []
        for comparison in self._found.comparisons:
            cell = comparison.cell
            place = cell.exhibit.name, key_text(cell.row.key), cell.column.name
            verdict = self._found.reconciler.category(comparison), comparison.status
            rows.append((*place, *verdict, float(comparison.printed), float(comparison.computed)))
        return pd.DataFrame(rows, columns=["table", "row", "column", "kind", "status", "printed", "computed"])


def _as_text(settings: Mapping[str, object] | None) -> list[tuple[str, str]]:
    """The settings as `--set` would give them."""
    return [(key, json.dumps(value, default=str, ensure_ascii=False)) for key, value in (settings or {}).items()]


def run(
    filing: str | Path, settings: Mapping[str, object] | None = None, *, stage: str | None = None, restate: bool = False
) -> Result:
    """Runs a filing, and writes nothing.

    `filing` is review/name ("bop/oregon-2018") or the path of a config. `settings` and `restate` change this run, as
    `--set` and `--restate` do. A key may end in += or -=. Raises IsofileError for anything that is wrong with
    the config or the inputs.
    """
    return Result(run_with(*find_filing(filing), _as_text(settings), restate, stage))


def scenarios(filing: str | Path, scenarios: str | Path | Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """What `scenarios --csv` prints, with the filed result first. `scenarios` is a file, or the mapping that it holds.

    The frame's `attrs["warnings"]` has each run's warnings, by scenario.
    """
    import pandas as pd

    from isofile.audit.scenarios import read_scenarios, respond

    response = respond(*find_filing(filing), read_scenarios(scenarios), None)
    (_, *lines), *rows = response.changes
    frame = pd.DataFrame([[float(text or "nan") for text in row[1:]] for row in rows], columns=lines)
    frame.insert(0, "scenario", list(response.runs))
    frame.attrs["warnings"] = {name: list(run.warnings) for name, run in response.runs.items()}
    return frame


def verify(filing: str | Path) -> Verified:
    """Compares a filing's run with the printed figures in its published/ folder."""
    from isofile.audit.verify import verify

    return Verified(verify(run_with(*find_filing(filing))))


def impact(
    filing: str | Path, book: str | Path | Sequence[str | Path], settings: Mapping[str, object] | None = None
) -> Result:
    """A bop or cpp filing's effect on a book of policies, in one file or several. `settings` are an adoption's."""
    from isofile.adopt.impact import impact_run

    return Result(impact_run(filing, book, _as_text(settings)))


def import_circular(path: str | Path | Sequence[str | Path], name: str | None = None) -> ImportedCircular:
    """Writes a circular into the project as a filing, and says what was found. It never overwrites.

    `path` is a file, a folder or a zip archive, or a list of them.
    """
    from isofile.importing.circular import import_circular

    return import_circular(path, name)


def import_workbook(path: str | Path, name: str | None = None) -> ImportedWorkbook:
    """Writes a workbook of isofile's own into the project as a filing, with its edits. It never overwrites."""
    from isofile.importing.workbook.filing import import_workbook

    return import_workbook(Path(path), name)
