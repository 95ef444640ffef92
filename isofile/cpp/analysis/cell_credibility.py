"""Empirical Bayes credibility for each cell, within its group of types of policy, before the fit."""

from collections.abc import Sequence

from isofile.cpp.analysis.cells import RATIO, VOLUME, WEIGHTED, ExperienceCell
from isofile.cpp.analysis.coverage import CoverageAnalysis, key_columns
from isofile.cpp.config import CellCredibility
from isofile.errors import listing
from isofile.figures.exhibit import Exhibit, Key, Row, key_text
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import WHOLE
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.credibility import blend, buhlmann_rule, buhlmann_straub, complement_of, corrected_for_bias

_GROUPS = Layout(
    "cell-credibility",
    "cell credibility by group",
    [],
    numbered(Column("cells", "Cells, C", WHOLE), Column("k", "K", WHOLE), Column("complement", "Complement")),
    [
        "A cell's credibility is (C - 3) / C × P / (P + K) + 3 / C, and is 1 in a group of three cells or fewer. K is "
        "Bühlmann-Straub's unbiased estimate unless it is selected. (3) is the credibility-weighted mean ratio."
    ],
)
_ONLY_CHANCE = "The cells of {} differ no more than chance would make them, so each gets 3 / C."


def weigh_cells(
    analysis: CoverageAnalysis, rule: CellCredibility, cells: Sequence[ExperienceCell], detail: Exhibit
) -> None:
    """Gives each cell its credibility-weighted ratio, and shows the working in `detail`."""
    group_of = {top: group for group, tops in rule.groups.items() for top in tops}
    ungrouped = dict.fromkeys(cell.key[0] for cell in cells if cell.key[0] not in group_of)
    if ungrouped:
        raise analysis.error(
            "cell_credibility.groups", f"no group has type of policy {listing(ungrouped)}. Add it to one."
        )
    groups: dict[Key, list[ExperienceCell]] = {}
    for cell in cells:
        top, _class, *territory = cell.key
        groups.setdefault((group_of[top], *territory), []).append(cell)
    known = [*rule.groups, *map(key_text, groups)]
    for name in rule.k:
        if name not in known:
            raise analysis.error(
                f"cell_credibility.k.{name}", f"is not a group. Choose from: {listing(dict.fromkeys(known))}."
            )
    exhibit = analysis.open("experience", _GROUPS._replace(keys=key_columns("group", *analysis.settings.in_cells[2:])))
    for key, members in groups.items():
        _weigh_group(analysis, rule, exhibit.row(*key), members, detail)


def _weigh_group(
    analysis: CoverageAnalysis, rule: CellCredibility, row: Row, cells: list[ExperienceCell], detail: Exhibit
) -> None:
    with_volume = [cell for cell in cells if cell.figures[VOLUME].value]
    count = row.put("cells", constant(len(with_volume)))
    k = rule.k.get(key_text(row.key)) or rule.k.get(row.key[0])
    if k is None and count.value > 3:
        k = _estimated_k(analysis, row, with_volume)
    k = row.put("k", k) if k else None
    credibilities = []
    for cell in with_volume:
        z = corrected_for_bias(buhlmann_rule(cell.figures[VOLUME], k) if k else constant(0), count)
        credibilities.append(detail.rows[cell.key].put("credibility", z))
    ratios = [cell.figures[RATIO] for cell in with_volume]
    volumes = [cell.figures[VOLUME] for cell in with_volume]
    complement = row.put("complement", complement_of(ratios, credibilities, volumes) if with_volume else constant(0))
    for cell in cells:
        cell_row = detail.rows[cell.key]
        weighted = complement
        if "credibility" in cell_row.cells:
            weighted = blend(cell_row[RATIO], complement, cell_row["credibility"])
        cell.figures[WEIGHTED] = cell_row.put(WEIGHTED, weighted)


def _estimated_k(analysis: CoverageAnalysis, row: Row, cells: list[ExperienceCell]) -> Figure | None:
    """Bühlmann-Straub's estimate, or None if the cells differ no more than chance would make them."""
    name = key_text(row.key)
    if analysis.settings.source != "yearly_cells":
        raise analysis.error(f"cell_credibility.k.{row.key[0]}", "is missing. Give it, or give yearly_cells.")
    if all(len(cell.years) < 2 for cell in cells):
        raise analysis.error(
            f"cell_credibility.k.{row.key[0]}", "is missing, and one year of cells cannot estimate it."
        )
    history = {key_text(cell.key): cell.years for cell in cells}
    k = buhlmann_straub(history, f"{analysis.table('yearly_cells').file}, group {name}").k
    if k is None:
        row.exhibit.notes.append(_ONLY_CHANCE.format(name))
    return k
