"""A verification as plain data, for `verify --json` and for Python."""

from collections import Counter
from typing import Any

from isofile.audit.judge import STANDINGS, STATUSES, Comparison, Status
from isofile.audit.suspects import Suspect
from isofile.audit.verify import Verification
from isofile.figures.exhibit import Cell, key_text


def totals_of(found: Verification) -> Counter[tuple[str, Status]]:
    return sum(found.counts.values(), Counter())


def formula_value(cell: Cell) -> str:
    figure = cell.figure.operands[0] if cell.figure.kind == "override" else cell.figure
    return cell.format._replace(blank_zero=False).plain(figure.value)


def accounted_for(found: Verification, suspect: Suspect) -> int:
    """Its own differences, and those that follow from them."""
    own = set(suspect.explains)
    return sum(each in own or not own.isdisjoint(each.causes) for each in found.differences)


def unprinted_inputs(comparison: Comparison) -> list[str]:
    """Config keys by name, and tables by file."""
    sources = [each.source for each in comparison.unprinted if each.source]
    return list(dict.fromkeys(each.file if each.row else each.field for each in sources))


def _place(cell: Cell) -> dict[str, Any]:
    return {"table": cell.exhibit.name, "row": key_text(cell.row.key), "column": cell.column.name}


def _compared(each: Comparison) -> dict[str, Any]:
    return _place(each.cell) | {"kind": each.kind, "printed": f"{each.printed:f}", "computed": each.computed}


def report_of(found: Verification) -> dict[str, Any]:
    def by_kind(counts: Counter[tuple[str, Status]]) -> dict[str, dict[str, int]]:
        return {kind: {status: counts[kind, status] for status in STATUSES} for kind in STANDINGS}

    return {
        "review": found.run.filing.review.name,
        "filing": found.run.filing.name,
        "synthetic": found.run.config.synthetic,
        "ok": not found.unexplained,
        "unexplained": found.unexplained,
        "totals": by_kind(totals_of(found)),
        "tables": {name: by_kind(counts) for name, counts in found.counts.items()},
        "suspects": [
            {
                "source": str(each.figure.source),
                "cell": each.figure.home.address if each.figure.home else None,
                "given": each.given,
                "would_be": each.value,
                "is_slip": each.is_slip,
                "explains": [_place(other.cell) for other in each.explains],
                "accounts_for": accounted_for(found, each),
            }
            for each in found.suspects
        ],
        "first_differences": [
            _compared(each)
            | {"followers": found.followers(each), "unprinted_inputs": unprinted_inputs(each), "printed_at": each.place}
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
            _place(cell) | {"value": cell.plain, "formula": formula_value(cell), "reason": each.source.note}
            for cell, each in found.run.overridden()
        ],
        "errata": [
            {"table": erratum.table}
            | (_place(cell) | {"formula": formula_value(cell)} if cell else {})
            | ({"printed": f"{comparison.printed:f}", "status": comparison.status} if comparison else {})
            | {"reason": erratum.reason}
            for erratum, cell, comparison in found.errata
        ],
    }
