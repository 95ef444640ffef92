"""A verification, on the console and as JSON."""

import json
from collections import Counter
from typing import Any

from isofile.audit.judge import STANDINGS, STATUSES, Comparison, Status
from isofile.audit.suspects import Suspect
from isofile.audit.verify import Listed, Verification
from isofile.engine.citations import Citations
from isofile.errors import counted, listing
from isofile.figures.exhibit import Cell, key_text
from isofile.writing.console import Screen, Strip

_MOST_SHOWN = 20
_AGREEING = ["exact", "within_rounding"]
_LEGEND = (
    "Only the computed figures test the method. A repeated one restates one other figure, and one from an inferred "
    "setting agrees by construction. --json lists each figure that is within rounding."
)


def _totals(found: Verification) -> Counter[tuple[str, Status]]:
    return sum(found.counts().values(), Counter())


def show_verification(found: Verification) -> None:
    screen, totals = Screen(), _totals(found)
    screen.paragraph(f"{found.run.filing.heading}, against the printed figures", "bold")
    tables: dict[str, Counter[tuple[str, Status]]] = {}
    for name, counts in found.counts().items():
        tables.setdefault(found.run.exhibits[name].number or name.partition("_")[0], Counter()).update(counts)
    tables["Total"] = totals
    groups = {
        "Computed: exact": (["computed"], ["exact"]),
        "Computed: within rounding": (["computed"], ["within_rounding"]),
        "Repeated": (["repeated"], _AGREEING),
        "From inferred": (["inferred"], _AGREEING),
        "Inputs": (["input", "overridden"], _AGREEING),
        "Carried": (["carried"], _AGREEING),
        "In errata": (STANDINGS, ["acknowledged"]),
        "Different": (STANDINGS, ["different"]),
    }
    columns = [Strip("Table", list(tables))]
    for heading, (kinds, statuses) in groups.items():
        sums = [
            sum(count for (kind, status), count in each.items() if kind in kinds and status in statuses)
            for each in tables.values()
        ]
        if any(sums):
            columns.append(Strip(heading, [f"{each:,}" if each else "-" for each in sums], True))
    screen.table(columns, 1, [name == "Total" for name in tables])
    screen.paragraph(_LEGEND, "dim")
    screen.line()
    _show_known(screen, found)
    _show_suspects(screen, found)
    _show_differences(screen, found)
    exact = sum(count for (_, status), count in totals.items() if status == "exact")
    verdict = f"{found.unexplained:,} unexplained." if found.unexplained else "Nothing is unexplained."
    screen.line(f"{exact:,} of {totals.total() + len(found.unmatched):,} printed figures are exact. {verdict}", "bold")


def _show_known(screen: Screen, found: Verification) -> None:
    overrides = found.run.overridden()
    if overrides:
        screen.line("Overrides", "bold")
    for cell, each in overrides:
        screen.line(f"  {cell.address}: {cell.shown}; the formula gives {each.formula_value}")
        screen.paragraph(each.source.note, indent="    ")
    if found.errata:
        screen.line("Errata", "bold")
    for listed in found.errata:
        screen.line(f"  {_erratum_title(listed)}")
        screen.paragraph(listed.erratum.reason, indent="    ")
    screen.line()


def _formula_value(cell: Cell) -> str:
    figure = cell.figure.operands[0] if cell.figure.kind == "override" else cell.figure
    return cell.format._replace(blank_zero=False).plain(figure.value)


def _erratum_title(listed: Listed) -> str:
    erratum, cell, comparison = listed
    if cell is None:
        return erratum.table
    printed = f"printed {comparison.printed:f}" if comparison else "not in published/"
    origin = "the formula gives" if cell.figure.kind in ("computed", "override") else "the input is"
    unused = " (this entry does not cover it)" if comparison and comparison.status == "different" else ""
    return f"{cell.address}: {printed}; {origin} {_formula_value(cell)}{unused}"


def _show_suspects(screen: Screen, found: Verification) -> None:
    if found.suspects:
        screen.line("What would account for the differences", "bold red")
    citations, before = Citations(found.run.filing), None
    for each in found.suspects[:_MOST_SHOWN]:
        source, lead = each.figure.source, "  or " if before and each.explains == before.explains else "  "
        assert source
        name = each.figure.home.address if each.figure.home else f"{source.field} {source.row}".strip()
        value = each.value if each.is_slip else f"about {each.value}"
        screen.line(
            f"{lead}{name} is {each.given}; {value} would account for {counted(_accounted(found, each), 'difference')}"
        )
        screen.line(f"    given at {source}")
        if cited := citations.of(each.figure):
            screen.line(f"    printed in {cited}")
        for other, result in each.leaves[:3]:
            screen.line(f"    {other.cell.address} would then be {result}, where {other.printed:f} is printed")
        before = each
    if found.suspects:
        screen.line()


def _accounted(found: Verification, suspect: Suspect) -> int:
    """Its own differences, and those that follow from them."""
    own = set(suspect.explains)
    return sum(each in own or not own.isdisjoint(each.causes) for each in found.differences)


def _show_differences(screen: Screen, found: Verification) -> None:
    firsts = found.first_differences
    if firsts:
        screen.line("Where the differences start", "bold red")
    for each in firsts[:_MOST_SHOWN]:
        source = each.cell.figure.source
        verb = "computed" if each.kind == "computed" else "given"
        screen.line(f"  {each.cell.address}: printed {each.printed:f}, {verb} {each.computed}")
        screen.line(f"    printed at {each.place}")
        if each.kind == "computed":
            if unprinted := _unprinted(each):
                screen.paragraph(
                    f"It also rests on inputs that are not printed: {listing(unprinted, 6)}.", indent="    "
                )
            screen.line("    Its operands do not give it, however they were rounded. See them with:")
            filing = found.run.filing
            screen.line(f"    isofile {filing.review.name} explain {filing.document.file} {each.cell.address}")
        else:
            screen.line(f"    given at {source}")
            if cited := Citations(found.run.filing).of(each.cell.figure):
                screen.line(f"    imported from {cited}")
            for use in found.first_uses(each)[:4]:
                screen.line(f"    used first in {use.address} ({use.plain})")
        if count := found.followers(each):
            screen.line(f"    {count} later difference{'s follow' if count > 1 else ' follows'} from it.")
    if found.unmatched:
        screen.line("Printed, but not in the run", "bold red")
    for message in found.unmatched[:_MOST_SHOWN]:
        screen.line(f"  {message}")
    if max(len(firsts), len(found.unmatched)) > _MOST_SHOWN:
        screen.line("  ... --json lists them all.")
    if found.unexplained:
        screen.line()


def _unprinted(comparison: Comparison) -> list[str]:
    """Config keys by name, and tables by file."""
    sources = [each.source for each in comparison.unprinted if each.source]
    return list(dict.fromkeys(each.file if each.row else each.field for each in sources))


def _place(cell: Cell) -> dict[str, Any]:
    return {"table": cell.exhibit.name, "row": key_text(cell.row.key), "column": cell.column.name}


def _compared(each: Comparison) -> dict[str, Any]:
    return _place(each.cell) | {"kind": each.kind, "printed": f"{each.printed:f}", "computed": each.computed}


def verification_json(found: Verification) -> str:
    def by_kind(counts: Counter[tuple[str, Status]]) -> dict[str, dict[str, int]]:
        return {kind: {status: counts[kind, status] for status in STATUSES} for kind in STANDINGS}

    report = {
        "review": found.run.filing.review.name,
        "filing": found.run.filing.name,
        "synthetic": found.run.config.synthetic,
        "ok": not found.unexplained,
        "unexplained": found.unexplained,
        "totals": by_kind(_totals(found)),
        "tables": {name: by_kind(counts) for name, counts in found.counts().items()},
        "suspects": [
            {
                "source": str(each.figure.source),
                "cell": each.figure.home.address if each.figure.home else None,
                "given": each.given,
                "would_be": each.value,
                "is_slip": each.is_slip,
                "explains": [_place(other.cell) for other in each.explains],
                "accounts_for": _accounted(found, each),
            }
            for each in found.suspects
        ],
        "first_differences": [
            _compared(each)
            | {"followers": found.followers(each), "unprinted_inputs": _unprinted(each), "printed_at": each.place}
            | (
                {"source": str(each.cell.figure.source), "used_in": [*map(_place, found.first_uses(each))]}
                if each.kind != "computed"
                else {}
            )
            for each in found.first_differences
        ],
        "following_differences": [_compared(each) for each in found.differences if each.causes],
        "within_rounding": [_compared(each) for each in found.comparisons if each.status == "within_rounding"],
        "unmatched": found.unmatched,
        "overrides": [
            _place(cell) | {"value": cell.plain, "formula": _formula_value(cell), "reason": each.source.note}
            for cell, each in found.run.overridden()
        ],
        "errata": [
            {"table": erratum.table}
            | (_place(cell) | {"formula": _formula_value(cell)} if cell else {})
            | ({"printed": f"{comparison.printed:f}", "status": comparison.status} if comparison else {})
            | {"reason": erratum.reason}
            for erratum, cell, comparison in found.errata
        ],
    }
    return json.dumps(report, indent=1) + "\n"
