"""A verification on the console."""

from collections import Counter
from collections.abc import Sequence
from itertools import product

from isofile.audit.verdicts import CATEGORIES, Comparison, Status
from isofile.audit.verify import (
    Counts,
    ListedErratum,
    Verification,
    formula_value,
    published_folder,
    unprinted_inputs,
)
from isofile.engine.citations import Citations
from isofile.engine.locate import ERRATA
from isofile.errors import counted, listing
from isofile.reading.files import shown_path
from isofile.writing.console import ConsoleColumn, Screen

_MOST_SHOWN = 20
_AGREEING: list[Status] = ["exact", "within_rounding"]
_COLUMNS: dict[str, tuple[Sequence[str], list[Status]]] = {
    "Computed: exact": (["computed"], ["exact"]),
    "Computed: within rounding": (["computed"], ["within_rounding"]),
    "Repeated": (["repeated"], _AGREEING),
    "From inferred": (["inferred"], _AGREEING),
    "Inputs": (["input", "overridden"], _AGREEING),
    "As published": (["carried"], _AGREEING),
    "In errata": (CATEGORIES, ["acknowledged"]),
    "Different": (CATEGORIES, ["different"]),
}
"""Each heading of the table of counts, with the categories and the statuses that it adds up."""
_LEGEND = (
    "Only the computed figures test the method. A repeated one restates one other figure, and one from an inferred "
    "setting agrees by construction. --json lists each figure that is within rounding."
)


def show_verification(verification: Verification, with_counts: bool = True) -> None:
    screen = Screen()
    screen.paragraph(f"{verification.run.filing.heading}, against the printed figures", "bold")
    if with_counts:
        _show_counts(screen, verification)
    _show_overrides_and_errata(screen, verification)
    _show_suspects(screen, verification)
    _show_differences(screen, verification)
    exact = sum(comparison.status == "exact" for comparison in verification.comparisons)
    printed = len(verification.comparisons) + len(verification.unmatched)
    verdict = f"{verification.unexplained:,} unexplained." if verification.unexplained else "Nothing is unexplained."
    screen.line(f"{exact:,} of {printed:,} printed figures are exact. {verdict}", "bold")


def show_acceptance(verification: Verification, added: int) -> None:
    screen, path = Screen(), shown_path(published_folder(verification.run) / ERRATA)
    if added:
        screen.line(f"Recorded {counted(added, 'difference')} in {path}, which also excuses what follows from them.")
    else:
        screen.line("There was no difference to record.")
    if verification.unmatched:
        screen.line("A figure that the run lacks cannot be accepted. Correct the inputs, or remove it from published/.")


def _show_counts(screen: Screen, verification: Verification) -> None:
    tables: dict[str, Counts] = {}
    for name, counts in verification.counts.items():
        number = verification.run.exhibits[name].number or name.partition("_")[0]
        tables.setdefault(number, Counter()).update(counts)
    tables["Total"] = verification.totals
    columns = [ConsoleColumn("Table", list(tables))]
    for heading, (categories, statuses) in _COLUMNS.items():
        sums = [sum(counts[pair] for pair in product(categories, statuses)) for counts in tables.values()]
        if any(sums):
            columns.append(ConsoleColumn(heading, [f"{count:,}" if count else "-" for count in sums], True))
    screen.table(columns, 1, [name == "Total" for name in tables])
    screen.paragraph(_LEGEND, "dim")
    screen.line()


def _show_overrides_and_errata(screen: Screen, verification: Verification) -> None:
    overrides = verification.run.overridden()
    if overrides:
        screen.line("Overrides", "bold")
    for cell, override in overrides:
        screen.line(f"  {cell.address}: {cell.shown}; the formula gives {override.formula_value}")
        screen.paragraph(override.source.note, indent="    ")
    if verification.errata:
        screen.line("Errata", "bold")
    for listed in verification.errata:
        screen.line(f"  {_erratum_title(listed)}")
        screen.paragraph(listed.erratum.reason, indent="    ")
    screen.line()


def _erratum_title(listed: ListedErratum) -> str:
    erratum, cell, comparison = listed
    if cell is None:
        return erratum.table
    printed = f"printed {comparison.printed:f}" if comparison else "not in published/"
    origin = "the formula gives" if cell.figure.kind in ("computed", "override") else "the input is"
    unused = " (this entry does not cover it)" if comparison and not listed.covers else ""
    return f"{cell.address}: {printed}; {origin} {formula_value(cell)}{unused}"


def _show_suspects(screen: Screen, verification: Verification) -> None:
    if not verification.suspects:
        return
    screen.line("What would account for the differences", "bold red")
    citations = Citations(verification.run.filing)
    explained_above = None
    for suspect in verification.suspects[:_MOST_SHOWN]:
        source, home = suspect.figure.source, suspect.figure.home
        assert source
        lead = "  or " if suspect.explains == explained_above else "  "
        name = home.address if home else f"{source.field} {source.row}".strip()
        value = suspect.value if suspect.is_slip else f"about {suspect.value}"
        count = counted(verification.accounted_for(suspect), "difference")
        screen.line(f"{lead}{name} is {suspect.given}; {value} would account for {count}")
        screen.line(f"    given at {source}")
        if cited := citations.of(suspect.figure):
            screen.line(f"    printed in {cited}")
        for other, result in suspect.leaves[:3]:
            screen.line(f"    {other.cell.address} would then be {result}, where {other.printed:f} is printed")
        explained_above = suspect.explains
    screen.line()


def _show_differences(screen: Screen, verification: Verification) -> None:
    firsts = verification.first_differences
    if firsts:
        screen.line("Where the differences start", "bold red")
    for first in firsts[:_MOST_SHOWN]:
        _show_first_difference(screen, verification, first)
    if verification.unmatched:
        screen.line("Printed, but not in the run", "bold red")
    for message in verification.unmatched[:_MOST_SHOWN]:
        screen.line(f"  {message}")
    if max(len(firsts), len(verification.unmatched)) > _MOST_SHOWN:
        screen.line("  ... --json lists them all.")
    if verification.unexplained:
        screen.line()


def _show_first_difference(screen: Screen, verification: Verification, first: Comparison) -> None:
    filing, cell = verification.run.filing, first.cell
    verb = "computed" if first.kind == "computed" else "given"
    screen.line(f"  {cell.address}: printed {first.printed:f}, {verb} {first.computed}")
    screen.line(f"    printed at {first.place}")
    if first.kind == "computed":
        if unprinted := unprinted_inputs(first):
            screen.paragraph(f"It also rests on inputs that are not printed: {listing(unprinted, 6)}.", indent="    ")
        screen.line("    Its operands do not give it, however they were rounded. See them with:")
        screen.line(f"    isofile {filing.review.name} explain {filing.document.file} {cell.address}")
    else:
        screen.line(f"    given at {cell.figure.source}")
        if cited := Citations(filing).of(cell.figure):
            screen.line(f"    imported from {cited}")
        for use in verification.first_uses(first)[:4]:
            screen.line(f"    used first in {use.address} ({use.plain})")
    if count := verification.followers(first):
        screen.line(f"    {count} later difference{'s follow' if count > 1 else ' follows'} from it.")
