"""`isofile calc`: one method on any table."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from isofile.cli import options
from isofile.cli.process import complain, emit, warn_of
from isofile.errors import IsofileError

if TYPE_CHECKING:
    from isofile.calc.answer import Answer
    from isofile.calc.develop import Exclusion
    from isofile.calc.grouped import ValueColumns
    from isofile.methods.development import Average
    from isofile.methods.relativities import Method
    from isofile.reading.grid import Location

_MOST_PROBLEMS = 10


@click.group()
def calc() -> None:
    """Use one method on any table, with no config.

    FILE is CSV, TSV or Excel. Columns are named by their headings.

    \b
    Example:
      isofile calc develop triangle.csv
    """


def _conditions(context: click.Context, parameter: click.Parameter, given: Sequence[str]) -> list[tuple[str, str]]:
    parts = [text.partition("=") for text in given]
    if not all(column.strip() and equals for column, equals, _ in parts):
        raise click.BadParameter("give a column and a value, such as lob=GL.")
    return [(column.strip(), value.removeprefix("=").strip().strip("'\"")) for column, _, value in parts]


def _as_one(problems: Sequence[str]) -> IsofileError:
    """A table on its own has no `check` to list its problems."""
    rest = len(problems) - _MOST_PROBLEMS
    return IsofileError(" ".join(problems[:_MOST_PROBLEMS]) + (f" And {rest} more." if rest > 0 else ""))


def _on_a_table(function: Callable[..., Answer]) -> Callable[..., None]:
    """Gives a calculation its file, and shows its answer."""

    @click.argument("file", type=click.Path(path_type=Path))
    @click.option("--sheet", metavar="NAME", help="The workbook's sheet.")
    @click.option(
        "--where",
        multiple=True,
        metavar="COL=VALUE",
        callback=_conditions,
        help="Use only the rows with this value. Give it again for another column, or for another value.",
    )
    @click.option(
        "--real-code", multiple=True, metavar="LABEL", help="A label such as NA or Total that is a real code."
    )
    @click.option("--decimal-mark", type=click.Choice([".", ","]), help="Where the file leaves it in doubt.")
    @click.option("--dates", type=click.Choice(["mdy", "dmy", "ymd"]), help="The order of dates, where it is in doubt.")
    @click.option("--decimals", type=click.IntRange(0, 10), metavar="N", help="Round to N places.")
    @options.csv_option
    @wraps(function)
    def command(file: Path, decimals: int | None, as_csv: bool, **rest: Any) -> None:
        from isofile.cli.views.receipt import show_briefly
        from isofile.engine.memory import without_collection
        from isofile.figures.csv_text import csv_text
        from isofile.reading.grid import Location
        from isofile.writing.console import Screen

        given = [rest.pop(name) for name in ("sheet", "decimal_mark", "dates", "real_code", "where")]
        try:
            with without_collection():
                answer = function(Location(file, *given), decimals=decimals, **rest)
        except IsofileError as error:
            raise _as_one(error.problems) from error
        if as_csv:
            emit(csv_text(answer.csv_rows(decimals)))
            for remark in answer.remarks:
                complain("Note", remark)
        else:
            show_briefly(Screen(), [answer.receipt])
            for exhibit in (*answer.before, answer.exhibit, *answer.after):
                Screen().exhibit(exhibit)
        warn_of(list(answer.warnings))

    return command


def _points(context: click.Context, parameter: click.Parameter, given: str | None) -> list[int]:
    parts = [part.strip() for part in given.split(",")] if given is not None else []
    if not all(part.isdecimal() and int(part) > 1 for part in parts):
        raise click.BadParameter("give whole numbers of 2 or more, such as 10,8,6.")
    return [int(part) for part in parts]


def _exclusions(context: click.Context, parameter: click.Parameter, given: Sequence[str]) -> list[Exclusion]:
    from isofile.calc.develop import Exclusion

    matches = [re.fullmatch(r"(.+?) *[:=,/] *([0-9]+)(?:-([0-9]+))?", text.strip()) for text in given]
    if not all(matches):
        raise click.BadParameter("give an origin and the age that its link starts from, such as 2020:12.")
    return [Exclusion(match[1], int(match[2]), int(match[3]) if match[3] else None) for match in matches if match]


def _measure(value: str, per: str | None, weight: str | None) -> ValueColumns:
    from isofile.calc.grouped import ValueColumns

    if not (weight := weight or per):
        raise click.UsageError("Give --weight, or --per to weight by the column that divides.")
    return ValueColumns(value, per, weight)


_value = click.option("--value", required=True, metavar="COL", help="The column of values.")
_weight = click.option("--weight", metavar="COL", help="The column of weights. Default: that of --per.")
_per = click.option("--per", metavar="COL", help="Use the value divided by this column.")


@calc.command()
@_on_a_table
@_value
@_per
@click.option(
    "--period",
    multiple=True,
    metavar="COL",
    help="The column of periods, or twice for year and part. Default: as found.",
)
@click.option(
    "--per-year", type=click.IntRange(1, 366), metavar="N", help="Points in a year. Default: as the periods show."
)
@click.option(
    "--points",
    metavar="10,8,6",
    callback=_points,
    help="How many latest points each fit takes. Default: all, 10, 8, 6.",
)
def trend(
    location: Location,
    value: str,
    per: str | None,
    period: Sequence[str],
    per_year: int | None,
    points: list[int],
    decimals: int | None,
) -> Answer:
    """Fit exponential trends to the latest points.

    \b
    Example:
      isofile calc trend history.csv --value losses --per claims --points 10,8,6
    """
    from isofile.calc.trend import trend

    return trend(location, value, per, period, per_year, points, decimals)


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
@click.option("--incremental", is_flag=True, help="The amounts are each period's own, and are added up first.")
@click.option("--all-actual", is_flag=True, help="Every figure is an actual valuation: none is repeated or projected.")
@click.option(
    "--exclude",
    multiple=True,
    metavar="ORIGIN:AGE",
    callback=_exclusions,
    help="Leave one link ratio out of its average, such as 2020:12. Give it again for another.",
)
@click.option("--ultimates", is_flag=True, help="With --csv, print each origin's ultimate in place of the factors.")
@click.option("--origin", metavar="COL", help="A long triangle's column of origins.")
@click.option("--age", metavar="COL", help="Its column of ages or valuation dates.")
@click.option("--value", metavar="COL", help="Its column of amounts.")
def develop(
    location: Location,
    average: Average,
    latest: int | None,
    tail: float | None,
    incremental: bool,
    all_actual: bool,
    exclude: list[Exclusion],
    ultimates: bool,
    decimals: int | None,
    **long: str | None,
) -> Answer:
    """Develop a triangle, laid out wide (origin, then the ages) or long.

    Here --decimals rounds at every step, as the filings do.

    \b
    Example:
      isofile calc develop triangle.csv --average volume --tail 1.05
      isofile calc develop payments.csv --incremental --where lob=GL --exclude 2020:12
    """
    from isofile.calc.develop import Judgment, develop

    if tail != tail:
        raise click.UsageError("--tail must be a number.")
    names = [long[part] for part in ("origin", "age", "value")]
    judgment = Judgment(average, latest, tail, exclude)
    return develop(location, names, incremental, all_actual, judgment, ultimates, decimals)


@calc.command("minimum-bias")
@_on_a_table
@click.option("--by", required=True, multiple=True, metavar="COL", help="A rating variable. Give one for each.")
@_value
@_per
@_weight
@click.option("--method", type=click.Choice(["bailey", "least-squares"]), default="bailey", help="Default: bailey.")
def minimum_bias(
    location: Location,
    by: Sequence[str],
    value: str,
    per: str | None,
    weight: str | None,
    method: Method,
    decimals: int | None,
) -> Answer:
    """Fit multiplicative relativities to cells.

    \b
    Example:
      isofile calc minimum-bias cells.csv --by class --by territory --value ratio --weight premium
    """
    from isofile.calc.minimum_bias import minimum_bias

    return minimum_bias(location, by, _measure(value, per, weight), method, decimals)


@calc.command()
@_on_a_table
@click.option("--group", required=True, metavar="COL", help="The column of groups. Each has a row for each period.")
@_value
@_per
@_weight
def credibility(
    location: Location, group: str, value: str, per: str | None, weight: str | None, decimals: int | None
) -> Answer:
    """Estimate Bühlmann-Straub credibility by group.

    \b
    Example:
      isofile calc credibility cells.csv --group territory --value ratio --weight premium
    """
    from isofile.calc.credibility import credibility

    return credibility(location, group, _measure(value, per, weight), decimals)


def _years(context: click.Context, parameter: click.Parameter, given: str) -> list[int]:
    years: list[int] = []
    for part in given.split(","):
        span = re.fullmatch(r" *((?:19|20)[0-9]{2}) *(?:[-–:] *((?:19|20)[0-9]{2}) *)?", part)
        if not span or (span[2] or span[1]) < span[1]:
            raise click.BadParameter("give a year or a range of years, such as 2011-2015.")
        years += range(int(span[1]), int(span[2] or span[1]) + 1)
    return list(dict.fromkeys(years))


def _last_month(context: click.Context, parameter: click.Parameter, given: str) -> int:
    from calendar import monthrange

    from isofile.reading.dates import month_named

    month, _, day = re.sub("[-/ ]+", " ", given.strip()).partition(" ")
    number = int(month) if month.isdecimal() else month_named(month.lower()) or 0
    if not 1 <= number <= 12 or day not in ("", *(str(monthrange(year, number)[1]) for year in (2000, 2001))):
        raise click.BadParameter("give a month, or its last day, such as 9 or 09-30.")
    return number


@calc.command("on-level")
@_on_a_table
@click.option("--years", required=True, metavar="2011-2015", callback=_years, help="The years of premium.")
@click.option("--policy-months", type=click.IntRange(1, 60), default=12, metavar="N", help="The term. Default: 12.")
@click.option(
    "--basis",
    type=click.Choice(["calendar", "policy"]),
    default="calendar",
    help="Whether a year has the premium earned in it, or that of the policies written in it. Default: calendar.",
)
@click.option(
    "--year-end",
    default="12-31",
    metavar="MM-DD",
    callback=_last_month,
    help="A fiscal year's last day. Default: 12-31.",
)
@click.option("--in-force", is_flag=True, help="Every change applies to the policies in force, not only at renewal.")
def on_level(
    location: Location,
    years: list[int],
    policy_months: int,
    basis: str,
    year_end: int,
    in_force: bool,
    decimals: int | None,
) -> Answer:
    """Find on-level factors by the parallelogram method.

    FILE has the columns effective and change_pct. A column applies_to may say renewals or in_force for each change.
    Here --decimals rounds each rate level, as textbooks do.

    \b
    Example:
      isofile calc on-level rate-changes.csv --years 2011-2015 --policy-months 6
    """
    from isofile.calc.on_level import on_level

    return on_level(location, years, year_end, policy_months, basis == "policy", in_force, decimals)
