"""What a review asks the report and the PDF to draw."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from isofile.figures.exhibit import Row

Style = Literal["points", "hollow", "dropped", "line", "dashed", "tick", "bars"]


class Series(NamedTuple):
    name: str
    style: Style
    points: Sequence[tuple[int, float]]
    """Each value, with the index of its category."""


class Panel(NamedTuple):
    title: str
    categories: Sequence[str]
    series: Sequence[Series]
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
    exhibit: str
    """The exhibit that it follows."""
    caption: str
    panels: Sequence[Panel]


def column_series(name: str, style: Style, rows: Sequence[Row], column: str) -> Series:
    return Series(name, style, [(at, row[column].value) for at, row in enumerate(rows) if column in row.cells])


def level_series(name: str, style: Style, value: float, count: int) -> Series:
    return Series(name, style, [(at, value) for at in range(count)])


def credibility_chart(rows: Sequence[Row], before: str, after: str) -> Chart:
    """For an exhibit keyed by variable and level."""
    variables: dict[str, list[Row]] = {}
    for row in (row for row in rows if before in row.cells):
        variables.setdefault(row.labels[0], []).append(row)
    panels = [
        Panel(
            name,
            [row.key[1] if row.key[1].isdigit() else row.labels[1] for row in own],
            [
                column_series("Before credibility", "bars", own, before),
                column_series("After, balanced", "bars", own, after),
            ],
            1.0,
        )
        for name, own in variables.items()
    ]
    return Chart(rows[0].exhibit.name, "Relativities before and after credibility.", panels)
