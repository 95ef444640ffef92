"""The one-way review of type of policy alone (Table 7)."""

from collections.abc import Sequence

from isofile.cpp.analysis.cells import LATEST, RATIO
from isofile.cpp.analysis.subject import Subject
from isofile.cpp.config import MULTILINE, TOP
from isofile.errors import IsofileError
from isofile.figures.exhibit import Row
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, FOUR_PLACES, WHOLE
from isofile.figures.functions import r3, rounded, total, weighted_average
from isofile.figures.layout import Column, numbered
from isofile.methods.credibility import blend, buhlmann_rule

_FORMULA, _WEIGHTED, _BALANCED, _NORMALIZED = (
    f"{each}_relativity" for each in ("formula", "weighted", "balanced", "normalized")
)
_TEN_YEAR = "ten_year_loss_costs"
_COLUMNS = numbered(
    Column(LATEST, "Latest-year loss costs", WHOLE),
    Column(RATIO, "Experience ratio"),
    Column(_FORMULA, "Formula relativity"),
    Column("credibility", "Credibility"),
    Column(_WEIGHTED, "Weighted relativity"),
    Column(_BALANCED, "Balanced relativity"),
    Column(_NORMALIZED, "Normalized relativity", FOUR_PLACES),
    Column("indicated_change_pct", "Indicated change", CHANGE),
)


def _average(rows: Sequence[Row], column: str, places: int = 3) -> Figure:
    return rounded(weighted_average([row[column] for row in rows], [row[LATEST] for row in rows]), places)


def one_way(subject: Subject) -> tuple[dict[str, Figure], dict[str, Figure]]:
    """Each type of policy's change, and its latest-year loss costs."""
    table = subject.table("cells")
    tops = [top for top in subject.run.config.types_of_policy if table.get(top)]
    if not tops:
        raise IsofileError(f"{table.file}: has no row for any package type of policy.")
    exhibit = subject.exhibit(
        "relativities",
        "relativities",
        "relativities",
        [TOP],
        _COLUMNS,
        "Totals are averages on (1). (3) = (2) over the coverage's ratio. (5) gives (3) the weight (4), and the rest "
        "to the coverage's relativity. (6) scales the packages to the multiline relativity in (5). (7) = (6) over "
        "its average. (8) is (7) over the monoline figure.",
    )
    monoline, multiline = exhibit.row(subject.monoline), exhibit.row(MULTILINE)
    coverage = exhibit.row("coverage", label="All policies", total=True)
    packages = {top: exhibit.row(top) for top in tops}
    rows, halves = list(packages.values()), [monoline, multiline]
    footing = exhibit.row("multiline_total", label="All packages", total=True)
    for row in (monoline, *rows):
        (top,), record = row.key, table.row(*row.key)
        row.put_all({LATEST: subject.loss_costs(top, record[LATEST]), RATIO: subject.ratio(top, record[RATIO])})
    for whole, parts in ((multiline, rows), (coverage, halves)):
        whole.put_all({LATEST: total(row[LATEST] for row in parts), RATIO: _average(parts, RATIO)})
    for row in (*halves, *rows):
        row.put(_FORMULA, r3(row[RATIO] / coverage[RATIO]))
    complement = coverage.put(_FORMULA, _average(halves, _FORMULA))
    for row in (*halves, *rows):
        z = row.put("credibility", _credibility(subject, row.key[0], tops))
        row.put(_WEIGHTED, r3(blend(row[_FORMULA], complement, z)))
    footing.put_all({column: multiline[column] for column in (LATEST, RATIO, _FORMULA)})
    footing.put(_WEIGHTED, _average(rows, _WEIGHTED))
    monoline.put(_BALANCED, r3(monoline[_WEIGHTED]))
    for top, row in packages.items():
        scaled = row[_WEIGHTED] * multiline[_WEIGHTED] / footing[_WEIGHTED]
        row.put(_BALANCED, r3(subject.capped[top] * monoline[_BALANCED] if top in subject.capped else scaled))
    multiline.put(_BALANCED, footing.put(_BALANCED, _average(rows, _BALANCED)))
    mean = coverage.put(_BALANCED, _average(halves, _BALANCED, 4), FOUR_PLACES)
    for row in (monoline, *rows):
        row.put(_NORMALIZED, rounded(row[_BALANCED] / mean, 4))
    multiline.put(_NORMALIZED, footing.put(_NORMALIZED, _average(rows, _NORMALIZED, 4)))
    coverage.put(_NORMALIZED, _average(halves, _NORMALIZED, 4))
    changes = {}
    for top, row in packages.items():
        change = subject.capped.get(top) or r3(row[_NORMALIZED] / monoline[_NORMALIZED])
        changes[top] = row.put("indicated_change_pct", change - 1)
    return changes, {top: row[LATEST] for top, row in packages.items()}


def _credibility(subject: Subject, top: str, packages: Sequence[str]) -> Figure:
    table, k = subject.table("cells"), subject.settings.variable(TOP).k
    if not any(_TEN_YEAR in record.figures for record in table):
        carried = table.get(top)
        if carried is None or "credibility" not in carried.figures:
            raise IsofileError(f"{table.file}: needs a column {_TEN_YEAR}, or else a credibility in a row for {top}.")
        return carried["credibility"]
    if k is None:
        raise subject.error("variables.top.k", "is missing. Credibility from ten-year loss costs needs it.")
    volumes = [
        subject.loss_costs(each, table.row(each)[_TEN_YEAR]) for each in (packages if top == MULTILINE else [top])
    ]
    volume = total(volumes).named("Multiline ten-year loss costs") if top == MULTILINE else volumes[0]
    return r3(buhlmann_rule(volume, k))
