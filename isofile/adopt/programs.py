"""All that an adoption must know of the review that it adopts, and how a company's codes match that review's."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from isofile.engine.run import Run
from isofile.figures.figure import Figure
from isofile.reading.fields import Field
from isofile.reading.tables.table import Table
from isofile.reading.values import bare, parse_code

OTHER = "other"
"""The coverage or side of premium that the circular does not revise."""
Rated = tuple[str, str]
"""A territory and a coverage, or a type of policy and a side."""


class Statewide(NamedTuple):
    loss_costs: Figure
    change: Figure


class Program(NamedTuple):
    """Its main manual page has a row for each `segment` and a column for each `coverage`."""

    segment: Field
    coverage: Field
    """The two columns of a book that find a row's factor. Each one's `about` is its heading."""
    page: str
    product: str
    takes_multiplier: bool
    """Whether its pages hold loss costs, and not factors."""
    own_table: str
    """The key of the company's own present figures."""
    own_figures: Callable[[Table], dict[Rated, Figure]]
    own_rows: Callable[[Mapping[Rated, str]], list[list[str]]]
    """These two read that table, and lay it out."""
    statewide: Callable[[Run[Any], str], Statewide | None]
    """One coverage's weight and change in the circular."""
    unrevised: Callable[[Any], Mapping[str, str]]
    """From the filing's config: each name of a segment that the circular leaves alone, with its code."""

    @property
    def keys(self) -> list[tuple[str, str]]:
        return [(each.name, each.about) for each in (self.segment, self.coverage)]


def _businessowners_statewide(run: Run[Any], coverage: str) -> Statewide:
    tables = (each for name, each in run.exhibits.items() if name.startswith("A2-"))
    row = next(each.rows[coverage, "total"] for each in tables if (coverage, "total") in each.rows)
    return Statewide(row["loss_costs"], row["change_pct"])


def _package_statewide(run: Run[Any], side: str) -> Statewide | None:
    row = run.exhibits["02_revised-pmfs"].rows.get(("statewide", side, "total"))
    as_filed = run.exhibits["01_summary"].rows["statewide_as_filed",]
    return Statewide(row["loss_costs"], as_filed[f"{side}_change_pct"]) if row else None


def _loss_cost_rows(figures: Mapping[Rated, str]) -> list[list[str]]:
    rows = ([coverage, territory, figure] for (territory, coverage), figure in figures.items())
    return [["coverage", "territory", "loss_cost"], *rows]


def _pmf_rows(figures: Mapping[Rated, str]) -> list[list[str]]:
    tops, sides = (dict.fromkeys(each) for each in zip(*figures, strict=True))
    return [["top", *sides], *([top, *(figures.get((top, side), "") for side in sides)] for top in tops)]


PROGRAMS = {
    "bop": Program(
        segment=Field("territory", "code", "Territory"),
        coverage=Field("coverage", "code", "Coverage"),
        page="manual_base-loss-costs",
        product="loss costs",
        takes_multiplier=True,
        own_table="tables.present_loss_costs",
        own_figures=lambda table: {(record.key[1], record.key[0]): record["loss_cost"] for record in table},
        own_rows=_loss_cost_rows,
        statewide=_businessowners_statewide,
        unrevised=lambda config: {},
    ),
    "cpp": Program(
        segment=Field("top", "code", "Type of policy", aliases=("type_of_policy",)),
        coverage=Field("side", "code", "Side"),
        page="manual_package-modification-factors",
        product="package modification factors",
        takes_multiplier=False,
        own_table="tables.current_pmfs",
        own_figures=lambda table: {
            (record.key[0], side): figure for record in table for side, figure in record.figures.items()
        },
        own_rows=_pmf_rows,
        statewide=_package_statewide,
        unrevised=lambda config: dict.fromkeys((config.monoline, "monoline"), config.monoline),
    ),
}


class Codes:
    def __init__(self, known: Iterable[str]) -> None:
        self.known = dict.fromkeys(known)
        self._by_bare: dict[str, list[str]] = {}
        for code in self.known:
            self._by_bare.setdefault(bare(code), []).append(code)

    def fitting(self, written: str) -> list[str]:
        """Every code that this could be. Only a single one is a match."""
        code = parse_code(written.strip())
        return [code] if code in self.known else self._by_bare.get(bare(code), [])
