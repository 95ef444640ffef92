"""The table that `isofile cpp pmf` shows, drawn from Tables 1 and 2."""

from isofile.cpp.config import SIDES, CppConfig
from isofile.cpp.stages.pmfs import CAPPED, CURRENT, INDICATED
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.formats import CHANGE, FACTOR, TWO_PLACES
from isofile.figures.layout import Column


def pmf_table(run: Run[CppConfig], with_cap: bool) -> Exhibit:
    summary, revised = run.exhibits["01_summary"], run.exhibits["02_revised-pmfs"]
    sources = {"current": (CURRENT, TWO_PLACES), "indicated": (INDICATED, FACTOR)}
    sources |= {"capped": (CAPPED, TWO_PLACES)} if with_cap else {}
    sides = [side for side in SIDES if f"{side}_current" in summary.columns]
    columns = []
    for side in sides:
        columns += [
            Column(f"{side}_{name}", f"{side.capitalize()} {name}", format) for name, (_, format) in sources.items()
        ]
        if with_cap:
            columns.append(Column(f"{side}_change_pct", f"{side.capitalize()} change", CHANGE))
    title, notes = "Package modification factors", []
    if with_cap:
        columns.append(Column("total_change_pct", "Total change", CHANGE))
        title, notes = f"{title}, capped at {TWO_PLACES.shown(run.config.caps.pmf.value)}", summary.notes
    table = Exhibit("pmf", title, summary.keys, {each.name: each for each in columns}, notes)
    for (top,), source in summary.rows.items():
        if with_cap or top != "statewide_as_filed":
            row = table.row(top, label=source.labels[0], total=source.is_total)
            row.put_all(
                {name: cell.figure for name, cell in source.cells.items() if name.endswith("_pct") and with_cap}
            )
            for side in (side for side in sides if (top, side, "total") in revised.rows):
                for name, (column, _) in sources.items():
                    cell = revised.rows[top, side, "total"].cells[column]
                    row.put(f"{side}_{name}", cell.figure, cell.format)
                    row.cells[f"{side}_{name}"].notices = cell.notices
    return table
