"""`isofile calc`: one method on any table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from isofile.cli import options
from isofile.cli.frame import complain, emit

if TYPE_CHECKING:
    from isofile.calc.answer import Answer
    from isofile.methods.development import Average
    from isofile.methods.relativities import Method
    from isofile.reading.tables.grid import Location


@click.group()
def calc() -> None:
    """Use one method on any table, with no config.

    FILE is CSV, TSV or Excel. Columns are named by their headings.

    \b
    Example:
      isofile calc develop triangle.csv
    """


def _on_a_table(function: Callable[..., Answer]) -> Callable[..., None]:
    """Gives a calculation its file, and shows its answer."""

    @click.argument("file", type=click.Path(path_type=Path))
    @click.option("--sheet", metavar="NAME", help="The workbook's sheet.")
    @click.option("--decimal-mark", type=click.Choice([".", ","]), help="Where the file leaves it in doubt.")
    @click.option("--decimals", type=click.IntRange(0, 10), metavar="N", help="Round to N places.")
    @options.csv_option
    @wraps(function)
    def command(
        file: Path, sheet: str | None, decimal_mark: Any, decimals: int | None, as_csv: bool, **rest: Any
    ) -> None:
        from isofile.engine.memory import without_collection
        from isofile.figures.csv_text import csv_text
        from isofile.reading.tables.grid import Location
        from isofile.writing.console import Screen

        with without_collection():
            answer = function(Location(file, sheet, decimal_mark), decimals=decimals, **rest)
        if as_csv:
            emit(csv_text(answer.csv_rows(decimals)))
            for remark in answer.remarks:
                complain("Note", remark)
        for exhibit in () if as_csv else (*answer.working, answer.exhibit):
            Screen().exhibit(exhibit)

    return command


def _points(context: click.Context, parameter: click.Parameter, given: str | None) -> list[int]:
    parts = [part.strip() for part in given.split(",")] if given is not None else []
    if not all(part.isdecimal() and int(part) > 1 for part in parts):
        raise click.BadParameter("give whole numbers of 2 or more, such as 10,8,6.")
    return [int(part) for part in parts]


_value = click.option("--value", required=True, metavar="COL", help="The column of values.")
_weight = click.option("--weight", required=True, metavar="COL", help="The column of weights.")


@calc.command()
@_on_a_table
@_value
@click.option("--per", metavar="COL", help="Fit the value divided by this column.")
@click.option(
    "--per-year", type=click.IntRange(1, 366), metavar="N", help="Points in a year. Default: as the periods show, or 1."
)
@click.option(
    "--points",
    metavar="10,8,6",
    callback=_points,
    help="How many latest points each fit takes. Default: all, 10, 8, 6.",
)
def trend(
    location: Location, value: str, per: str | None, per_year: int | None, points: list[int], decimals: int | None
) -> Answer:
    """Fit exponential trends to the latest points.

    \b
    Example:
      isofile calc trend history.csv --value losses --per claims --points 10,8,6
    """
    from isofile.calc.trend import trend

    return trend(location, value, per, per_year, points, decimals)


@calc.command()
@_on_a_table
@click.option(
    "--average",
    type=click.Choice(["best-3-of-5", "simple", "volume"]),
    default="best-3-of-5",
    help="Default: best-3-of-5.",
)
@click.option(
    "--latest",
    type=click.IntRange(1),
    metavar="N",
    help="Average the latest N origins. Default: 5 for best-3-of-5, else all.",
)
@click.option(
    "--tail", type=click.FloatRange(0, 1000, min_open=True), metavar="X", help="Development beyond the last age."
)
@click.option("--origin", metavar="COL", help="A long triangle's column of origins.")
@click.option("--age", metavar="COL", help="Its column of ages.")
@click.option("--value", metavar="COL", help="Its column of cumulative values.")
def develop(
    location: Location,
    average: Average,
    latest: int | None,
    tail: float | None,
    decimals: int | None,
    **long: str | None,
) -> Answer:
    """Develop a triangle, laid out wide (origin, then the ages) or long.

    Here --decimals rounds at every step, as the filings do.

    \b
    Example:
      isofile calc develop triangle.csv --average volume --tail 1.05
    """
    from isofile.calc.develop import develop

    names = [name for part in ("origin", "age", "value") if (name := long[part])]
    if len(names) not in (0, 3):
        raise click.UsageError("A long triangle needs all three of --origin, --age and --value.")
    if tail != tail:
        raise click.UsageError("--tail must be a number.")
    return develop(location, names, average, latest, tail, decimals)


@calc.command("minimum-bias")
@_on_a_table
@click.option("--by", required=True, multiple=True, metavar="COL", help="A rating variable. Give one for each.")
@_value
@_weight
@click.option("--method", type=click.Choice(["bailey", "least-squares"]), default="bailey", help="Default: bailey.")
def minimum_bias(
    location: Location, by: Sequence[str], value: str, weight: str, method: Method, decimals: int | None
) -> Answer:
    """Fit multiplicative relativities to cells.

    \b
    Example:
      isofile calc minimum-bias cells.csv --by class --by territory --value ratio --weight premium
    """
    from isofile.calc.minimum_bias import minimum_bias

    return minimum_bias(location, by, value, weight, method, decimals)


@calc.command()
@_on_a_table
@click.option("--group", required=True, metavar="COL", help="The column of groups. Each has a row for each period.")
@_value
@_weight
def credibility(location: Location, group: str, value: str, weight: str, decimals: int | None) -> Answer:
    """Estimate Bühlmann-Straub credibility by group.

    \b
    Example:
      isofile calc credibility cells.csv --group territory --value ratio --weight premium
    """
    from isofile.calc.credibility import credibility

    return credibility(location, group, value, weight, decimals)
