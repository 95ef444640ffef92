"""What a review gives the report and the PDF beside its exhibits: charts, sentences and sections."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Generic, Literal, NamedTuple, TypeVar

from isofile.engine.config import Manual
from isofile.figures.exhibit import Cell, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import PERCENT
from isofile.figures.rounding import round_half_up
from isofile.reading.configs.schema import day_of
from isofile.reading.dates import MONTHS

Style = Literal["points", "hollow", "dropped", "line", "dashed", "tick", "bars", "rule"]
RunOf = TypeVar("RunOf")


class ChartSeries(NamedTuple):
    """One set of points, line or bars in a panel."""

    name: str
    style: Style
    points: Sequence[tuple[float, float]]
    """Each value, with the index of its category."""


class Panel(NamedTuple):
    """One pair of axes in a chart."""

    title: str
    categories: Sequence[str]
    series: Sequence[ChartSeries]
    baseline: float | None = None
    """A reference level, from which bars also start."""
    is_horizontal: bool = False
    """The categories run down the side, the first on top, so their names may be long."""
    is_percent: bool = False
    """The values are fractions, which the axis shows as percentages."""
    is_overlaid: bool = False
    """Each category's bars share one place, as the low and the high ones of a tornado do."""
    axis: str = ""
    """What the values measure, where the title does not say."""
    is_signed: bool = False
    """The percentages are changes. They have their signs anyway where one is below zero."""


class Chart(NamedTuple):
    """One or more panels under a caption."""

    exhibit: str
    """The exhibit that it follows."""
    caption: str
    panels: Sequence[Panel]


class Unsupplied(str):
    """Stands where the actuary has yet to write something, and is printed so that it cannot be missed."""


def or_unsupplied(text: str | None, what: str) -> str:
    return text or Unsupplied(f"[To be supplied: {what}.]")


class Passage(NamedTuple):
    """A section of prose."""

    heading: str
    paragraphs: Sequence[str]


@dataclass(frozen=True)
class Documents(Generic[RunOf]):
    """A review's part in the documents. A run of one stage asks only `charts`, `basis`, `cover` and `manual`."""

    charts: Callable[[RunOf], Iterable[Chart]]
    in_brief: Callable[[RunOf], Sequence[str]] = lambda run: ()
    """The result in plain sentences, made from the figures. Each item is a paragraph."""
    memorandum: Callable[[RunOf], Sequence[Passage]] = lambda run: ()
    """A draft actuarial memorandum. The documents add the place to sign."""
    sections: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Each section's title, with patterns for the names of its exhibits. The first section that fits one has it."""
    explanatory_notes: Callable[[RunOf], Mapping[str, Iterable[str]]] = lambda run: {}
    """By a section's title: the paragraphs that open it, with its method and the run's selections."""
    basis: Callable[[RunOf, str], str] = lambda run, name: ""
    """From an exhibit's name: the scope, basis, limits and valuation date of its data."""
    headline_words: Mapping[str, str] = field(default_factory=dict)
    """What a document calls a headline, where that is not its label."""
    opening: Callable[[RunOf], Chart | None] = lambda run: None
    """What changed, by territory and coverage or the like. It stands beside the result, and follows no exhibit."""
    cover: Callable[[RunOf], Sequence[str]] = lambda run: ()
    """Lines for the PDF's cover, such as the company's name, above the filing's number and date."""
    manual: Callable[[RunOf], Manual] = lambda run: Manual()
    """How the manual pages are headed and numbered, where the config does not say."""
    first_sheet: str = ""
    """The exhibit on which the workbook opens. Left out, it opens on its contents."""


def column_series(name: str, style: Style, rows: Sequence[Row], column: str) -> ChartSeries:
    """A column of an exhibit, with one category for each row."""
    return ChartSeries(name, style, [(at, row[column].value) for at, row in enumerate(rows) if column in row.cells])


def level_series(name: str, style: Style, value: float, count: int) -> ChartSeries:
    """The same value in every category."""
    return ChartSeries(name, style, [(at, value) for at in range(count)])


def credibility_chart(rows: Sequence[Row], before: str, after: str) -> Chart:
    """A panel for each variable of an exhibit that is keyed by variable and level."""
    variables: dict[str, list[Row]] = {}
    for row in rows:
        if before in row.cells:
            variables.setdefault(row.labels[0], []).append(row)
    panels = []
    for name, levels in variables.items():
        categories = [row.key[1] if row.key[1].isdigit() else row.labels[1] for row in levels]
        series = [
            column_series("Before credibility", "bars", levels, before),
            column_series("After credibility, balanced", "bars", levels, after),
        ]
        panels.append(Panel(name, categories, series, baseline=1.0))
    return Chart(rows[0].exhibit.name, "Relativities before and after credibility.", panels)


def long_date(when: Figure | date) -> str:
    """April 1, 2019, whatever the machine's language."""
    day = when if isinstance(when, date) else day_of(when)
    return f"{MONTHS[day.month - 1].title()} {day.day}, {day.year}"


def valuation(evaluated: Figure | None, ending: Figure | None) -> str:
    """A sentence for an exhibit's basis. A date before the experience ends is left from another review."""
    if evaluated and not (ending and evaluated.value < ending.value):
        return f"Evaluated as of {long_date(evaluated)}."
    return "The valuation date is not stated."


def movement(change: Cell) -> str:
    """A change in words: increase by 4.5%, decrease by 0.1%, or do not change."""
    value = round_half_up(change.figure.value, PERCENT.places)
    return f"{'increase' if value > 0 else 'decrease'} by {PERCENT.shown(abs(value))}" if value else "do not change"


def spread(what: str, changes: Sequence[tuple[float, str]]) -> str:
    """How many figures move each way, and which move most. Each change comes with words for it."""
    increases = sum(change > 0 for change, _ in changes)
    decreases = sum(change < 0 for change, _ in changes)
    up, down, same = (count or "none" for count in (increases, decreases, len(changes) - increases - decreases))
    sentences = [f"Of the {what}, the revision increases {up}, decreases {down} and leaves {same} unchanged."]
    if increases:
        sentences.append(f"The largest increase is {max(changes)[1]}.")
    if decreases:
        sentences.append(f"The largest decrease is {min(changes)[1]}.")
    return " ".join(sentences)


def headlines_in_words(headlines: Iterable[tuple[str, Cell]]) -> str:
    """As in "property +4.5%, liability -4.0%, overall +2.0%"."""
    return ", ".join(f"{label} {cell.shown}" for label, cell in headlines)


def in_series(phrases: Sequence[str]) -> str:
    """Joins phrases as in "a, b and c"."""
    return " and ".join([", ".join(phrases[:-1]), phrases[-1]] if len(phrases) > 2 else phrases)
