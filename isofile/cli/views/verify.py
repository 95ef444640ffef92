"""A verification on the console."""

from collections import Counter

from isofile.audit.verdicts import STANDINGS, Status
from isofile.audit.verify import ListedErratum, Verification, accounted_for, formula_value, totals_of, unprinted_inputs
from isofile.engine.citations import Citations
from isofile.errors import counted, listing
from isofile.writing.console import Screen, Strip

_MOST_SHOWN = 20
_AGREEING = ["exact", "within_rounding"]
_LEGEND = (
    "Only the computed figures test the method. A repeated one restates one other figure, and one from an inferred "
    "setting agrees by construction. --json lists each figure that is within rounding."
)


def show_verification(found: Verification) -> None:
    screen, totals = Screen(), totals_of(found)
    screen.paragraph(f"{found.run.filing.heading}, against the printed figures", "bold")
    tables: dict[str, Counter[tuple[str, Status]]] = {}
    for name, counts in found.counts.items():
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


def _erratum_title(listed: ListedErratum) -> str:
    erratum, cell, comparison = listed
    if cell is None:
        return erratum.table
    printed = f"printed {comparison.printed:f}" if comparison else "not in published/"
    origin = "the formula gives" if cell.figure.kind in ("computed", "override") else "the input is"
    unused = " (this entry does not cover it)" if comparison and comparison.status == "different" else ""
    return f"{cell.address}: {printed}; {origin} {formula_value(cell)}{unused}"


def _show_suspects(screen: Screen, found: Verification) -> None:
    if found.suspects:
        screen.line("What would account for the differences", "bold red")
    citations, before = Citations(found.run.filing), None
    for each in found.suspects[:_MOST_SHOWN]:
        source, lead = each.figure.source, "  or " if before and each.explains == before.explains else "  "
        assert source
        name = each.figure.home.address if each.figure.home else f"{source.field} {source.row}".strip()
        value = each.value if each.is_slip else f"about {each.value}"
        count = counted(accounted_for(found, each), "difference")
        screen.line(f"{lead}{name} is {each.given}; {value} would account for {count}")
        screen.line(f"    given at {source}")
        if cited := citations.of(each.figure):
            screen.line(f"    printed in {cited}")
        for other, result in each.leaves[:3]:
            screen.line(f"    {other.cell.address} would then be {result}, where {other.printed:f} is printed")
        before = each
    if found.suspects:
        screen.line()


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
            if unprinted := unprinted_inputs(each):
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
