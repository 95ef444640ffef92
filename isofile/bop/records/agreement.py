"""Tables R5-5 and R5-6, and other checks of the records against what else the filing is given."""

from collections.abc import Iterator, Sequence
from math import fsum

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING
from isofile.bop.records.claims import Claims, Pass
from isofile.bop.records.findings import Finding, dollars
from isofile.bop.records.layout import type_of_loss
from isofile.bop.records.other_states import other_loss_costs
from isofile.bop.records.premiums import Premiums
from isofile.bop.records.sorting import Sorter, plain
from isofile.bop.stages.excess import excess_multipliers
from isofile.engine.run import Run
from isofile.errors import listing
from isofile.figures.formats import WHOLE
from isofile.figures.layout import Column, Layout, numbered

HISTORY = Layout(
    "R5-5_records-against-history",
    "Data quality: the loss records against the long-term history",
    [("loss_type", "Type of loss"), ("year_ending", "Year ending")],
    numbered(
        Column("records", "In the loss records", WHOLE),
        Column("history", "In the history", WHOLE),
        Column("difference", "Difference", WHOLE),
    ),
    ["The history, in Tables C2-4 and C3-4, sets the share of the records' losses that is normal. (3) = (1) - (2)."],
)
CONTROL_TOTALS = Layout(
    "R5-6_control-totals",
    "Data quality: control totals",
    [("file", "Records"), ("measure", "Total")],
    numbered(
        Column("in_files", "In the files", WHOLE),
        Column("control", "Control total", WHOLE),
        Column("difference", "Difference", WHOLE),
    ),
    ["(1) is of all states, coverages and dates. Losses are as valued at the evaluation date. (3) = (1) - (2)."],
)
_TOLERANCE = 0.1
"""The history may be of another valuation, or have minor coverages in it."""


def against_history(run: Run[BopConfig], read: Pass) -> Iterator[Finding]:
    """A storm that only the records have goes unsmoothed. One that only the history has is taken out of the rest."""
    smoothings = run.result(excess_multipliers) if "property" in run.config.record_groups else {}
    if not smoothings:
        return
    exhibit = run.open(HISTORY)
    for kind, (_, history) in smoothings.items():
        apart = {}
        for year in run.config.years:
            own = [each for key, each in read.summary.amounts.items() if (type_of_loss(key[1]), key[3]) == (kind, year)]
            row, record = exhibit.row(kind, year), history.row(year)
            found = row.put(
                "records", read.sorter.result(fsum(each.indemnity for each in own), "loss records, added up")
            )
            stated = row.put("history", record["incurred_losses"])
            difference = row.put("difference", found - stated).value
            is_smoothed = found.value > 0 and record["normal_losses"].value < stated.value
            if abs(difference) > _TOLERANCE * stated.value and (difference > 0 or is_smoothed):
                apart[f"{dollars(found.value)} against {dollars(stated.value)} in the year ending {year}"] = difference
        if apart:
            text = f"its {WORDING[kind].lower()} losses differ from those in {history.file}, which decide how much of "
            yield Finding("monthly", f"{text}them is smoothed: {'; '.join(apart)}.", amount=fsum(apart.values()))


def against_control_totals(run: Run[BopConfig], files: Sequence[Sorter]) -> Iterator[tuple[Sorter, Finding]]:
    controls = files[0].settings.control_totals
    if not controls:
        yield files[0], Finding("control_totals", "has none in records.control_totals.", is_warning=False)
        return
    exhibit = run.open(CONTROL_TOTALS)
    exhibit.wording = {"premiums": "Premiums", "losses": "Losses", "records": "Number", "amount": "Exposure or loss"}
    for sorter in (each for each in files if each.key in controls):
        totals = {"records": sum(sorter.counts.values()), "amount": fsum(sorter.amounts.values()) - sorter.not_valued}
        for measure, value in totals.items():
            if control := getattr(controls[sorter.key], measure):
                row = exhibit.row(sorter.key, measure)
                found = row.put("in_files", sorter.result(value, "records, added up"))
                difference = row.put("difference", found - row.put("control", control)).value
                if abs(difference) >= 1:
                    what = "records number" if measure == "records" else "amounts add up to"
                    text = f"its {what} {dollars(value)}, against a control total of {dollars(control.value)}: "
                    text += f"{dollars(abs(difference))} {'more' if difference > 0 else 'less'}."
                    yield sorter, Finding("control_totals", text, amount=difference)


def other_states_findings(run: Run[BopConfig], premiums: Premiums, read: Claims) -> Iterator[tuple[Sorter, Finding]]:
    """Multistate experience needs each state's premiums and its losses."""
    earned, losses, own = premiums.multistate, read.multistate, premiums.state.sorter
    listed, groups = other_loss_costs(run), [each for each in run.config.record_groups if each in ("sales", "payroll")]
    if not (listed and earned and losses):
        if groups and (own.other_states or earned):
            text = f"has {' and '.join(groups)} experience for this state alone. "
            text += "To add other states, give tables.multistate_loss_costs."
            yield own, Finding("left_out", text, is_warning=False)
        return
    reported = {
        key: fsum(each.reported for cell, each in losses.summary.amounts.items() if (cell[2], cell[0]) == key)
        for key in listed
    }
    for (state, coverage), by_territory in listed.items():
        name = next(iter(by_territory.values())).key[0]
        has_exposure = any(place[:2] == (state, coverage) for place in earned.rated)
        if not has_exposure:
            text = f"has no {coverage} exposure in {name}, against losses of {dollars(reported[state, coverage])}."
            yield earned.sorter, Finding("no_exposure", text, amount=reported[state, coverage])
        elif not reported[state, coverage]:
            yield (
                losses.sorter,
                Finding("thin_months", f"has no {coverage} losses in {name}, whose exposure is counted."),
            )
    states = {state for state, _ in listed}
    if unlisted := sorted(each for each in earned.sorter.other_states if plain(each) not in states):
        text = f"has {listing(unlisted, 60)} too, left out of sales and payroll for want of multistate_loss_costs."
        yield earned.sorter, Finding("left_out", text)
