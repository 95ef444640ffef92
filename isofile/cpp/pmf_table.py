"""The table that `isofile cpp pmf` shows, drawn from Tables 1 and 2."""

from collections.abc import Iterator
from itertools import product

from isofile.cpp.config import SIDES, CppConfig
from isofile.cpp.stages.pmfs import CAPPED, CURRENT, INDICATED
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.formats import CHANGE, FACTOR, TWO_PLACES
from isofile.figures.layout import Column

_SOURCES = {"current": (CURRENT, TWO_PLACES), "indicated": (INDICATED, FACTOR), "capped": (CAPPED, TWO_PLACES)}
"""Each kind of PMF, with its column in Table 2 and its format."""


def pmf_table(run: Run[CppConfig], with_cap: bool) -> Exhibit:
    """The current and indicated PMFs. `with_cap` adds the capped ones, and the changes that they make."""
    summary, revised = run.exhibits["01_summary"], run.exhibits["02_revised-pmfs"]
    kinds = list(_SOURCES) if with_cap else ["current", "indicated"]
    sides = [side for side in SIDES if f"{side}_current" in summary.columns]
    title, notes = "Package modification factors", []
    if with_cap:
        title, notes = f"{title}, capped at {TWO_PLACES.shown(run.config.caps.pmf.value)}", summary.notes
    table = Exhibit("pmf", title, summary.keys, {column.name: column for column in _columns(sides, kinds)}, notes)
    for (top,), source in summary.rows.items():
        if top == "statewide_as_filed" and not with_cap:
            continue
        row = table.row(top, label=source.labels[0], total=source.is_total)
        if with_cap:
            row.put_all({name: cell.figure for name, cell in source.cells.items() if name.endswith("_pct")})
        for side, kind in product(sides, kinds):
            if (top, side, "total") in revised.rows:
                column, _ = _SOURCES[kind]
                cell = revised.rows[top, side, "total"].cells[column]
                row.put(f"{side}_{kind}", cell.figure, cell.format)
                row.cells[f"{side}_{kind}"].notices = cell.notices
    return table


def _columns(sides: list[str], kinds: list[str]) -> Iterator[Column]:
    for side in sides:
        for kind in kinds:
            _, format = _SOURCES[kind]
            yield Column(f"{side}_{kind}", f"{side.capitalize()} {kind}", format)
        if "capped" in kinds:
            yield Column(f"{side}_change_pct", f"{side.capitalize()} change", CHANGE)
    if "capped" in kinds:
        yield Column("total_change_pct", "Total change", CHANGE)
