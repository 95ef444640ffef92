"""All that an adoption must know of the review that it adopts, and how a company's codes match that review's."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from isofile.engine.run import Run
from isofile.figures.figure import Figure
from isofile.reading.fields import Field
from isofile.reading.tables.table import Table
from isofile.reading.values import bare, parse_code

OTHER = "other"
"""The coverage code for premium that the circular does not revise."""
FEE = "fee"
"""The coverage code for a flat charge, which takes no factor and no multiplier."""
NO_SEGMENT = "none"
"""In place of a territory, for premium that needs none."""
RatingCell = tuple[str, str]
"""A territory and a coverage, or a type of policy and "property" or "liability"."""


class Statewide(NamedTuple):
    """One coverage's aggregate loss costs and change, as the circular gives them."""

    loss_costs: Figure
    change: Figure


class Program(NamedTuple):
    """A review that can be adopted. Its main manual page has segments down and coverages across."""

    segment: Field
    """The book's column for the territory, or the type of policy. Its `about` is its heading."""
    coverage: Field
    """Likewise for the coverage, or for property or liability."""
    page: str
    """The name of the main manual page."""
    product: str
    """What that page holds, in words."""
    takes_multiplier: bool
    """Whether its pages hold loss costs, and not factors."""
    own_table: str
    """The config key of the table of the company's own present figures."""
    read_present: Callable[[Table], dict[RatingCell, Figure]]
    own_rows: Callable[[Mapping[RatingCell, str]], list[list[str]]]
    """These two read that table, and lay out its rows for writing."""
    statewide: Callable[[Run[Any], str], Statewide | None]
    """From the adopted run and a coverage."""
    unrevised: Callable[[Any], Mapping[str, str]]
    """From the filing's config: each name of a segment that the circular leaves alone, with its code."""

    @property
    def keys(self) -> list[tuple[str, str]]:
        """The name and heading of the two columns, as an exhibit's layout takes them."""
        return [(field.name, field.about) for field in (self.segment, self.coverage)]


class Codes:
    """The codes that a filing knows, for matching with those that a company writes."""

    def __init__(self, known: Iterable[str]) -> None:
        self.known = dict.fromkeys(known)
        self._by_bare: dict[str, list[str]] = {}
        for code in self.known:
            self._by_bare.setdefault(bare(code), []).append(code)

    def candidates(self, written: str) -> list[str]:
        """Every known code that this could be. It is a match only if there is exactly one."""
        code = parse_code(written.strip())
        return [code] if code in self.known else self._by_bare.get(bare(code), [])


def _businessowners_statewide(run: Run[Any], coverage: str) -> Statewide:
    tables = [exhibit for name, exhibit in run.exhibits.items() if name.startswith("A2-")]
    row = next(table.rows[coverage, "total"] for table in tables if (coverage, "total") in table.rows)
    return Statewide(row["loss_costs"], row["change_pct"])


def _package_statewide(run: Run[Any], coverage: str) -> Statewide | None:
    row = run.exhibits["02_revised-pmfs"].rows.get(("statewide", coverage, "total"))
    changes = run.exhibits["01_summary"].rows["statewide_as_filed",]
    return Statewide(row["loss_costs"], changes[f"{coverage}_change_pct"]) if row else None


def _read_loss_costs(table: Table) -> dict[RatingCell, Figure]:
    loss_costs = {}
    for record in table:
        coverage, territory = record.key
        loss_costs[territory, coverage] = record["loss_cost"]
    return loss_costs


def _read_pmfs(table: Table) -> dict[RatingCell, Figure]:
    return {(record.key[0], coverage): pmf for record in table for coverage, pmf in record.figures.items()}


def _loss_cost_rows(loss_costs: Mapping[RatingCell, str]) -> list[list[str]]:
    rows = [[coverage, territory, text] for (territory, coverage), text in loss_costs.items()]
    return [["coverage", "territory", "loss_cost"], *rows]


def _pmf_rows(pmfs: Mapping[RatingCell, str]) -> list[list[str]]:
    coverages = dict.fromkeys(coverage for _, coverage in pmfs)
    rows = [["top", *coverages]]
    for top in dict.fromkeys(top for top, _ in pmfs):
        rows.append([top, *(pmfs.get((top, coverage), "") for coverage in coverages)])
    return rows


PROGRAMS = {
    "bop": Program(
        segment=Field("territory", "code", "Territory"),
        coverage=Field("coverage", "code", "Coverage"),
        page="manual_base-loss-costs",
        product="loss costs",
        takes_multiplier=True,
        own_table="tables.present_loss_costs",
        read_present=_read_loss_costs,
        own_rows=_loss_cost_rows,
        statewide=_businessowners_statewide,
        unrevised=lambda config: {},
    ),
    "cpp": Program(
        segment=Field("top", "code", "Type of policy", aliases=("type_of_policy",)),
        coverage=Field("side", "code", "Property or liability"),
        page="manual_package-modification-factors",
        product="package modification factors",
        takes_multiplier=False,
        own_table="tables.current_pmfs",
        read_present=_read_pmfs,
        own_rows=_pmf_rows,
        statewide=_package_statewide,
        unrevised=lambda config: dict.fromkeys((config.monoline, "monoline"), config.monoline),
    ),
}
