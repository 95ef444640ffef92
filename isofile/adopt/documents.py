"""What the report and the PDF say of an adoption. Every sentence is made from the run's own figures."""

from collections.abc import Iterator

from isofile.adopt.charts import charts, opening
from isofile.adopt.config import FORMULA, NEUTRAL, TARGET, AdoptConfig
from isofile.adopt.programs import OTHER
from isofile.adopt.stages.book import book
from isofile.adopt.stages.caps import caps, working_off
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.mix import mix
from isofile.adopt.stages.multiplier import multiplier
from isofile.adopt.stages.rates import in_rates
from isofile.adopt.stages.summary import summary
from isofile.engine.documents import Documents, Passage
from isofile.engine.manual import Manual, ManualTable
from isofile.engine.prose import in_series, long_date
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, PERCENT, TWO_PLACES, WHOLE

Adoption = Run[AdoptConfig]


def _shown(exhibit: Exhibit, column: str = "value") -> dict[str, str]:
    return {key[0]: row.cells[column].shown for key, row in exhibit.rows.items() if column in row.cells}


def _dollars(amount: Figure) -> str:
    format = TWO_PLACES if amount.value % 1 and abs(amount.value) < 100 else WHOLE
    return f"${format.shown(abs(amount.value))}"


def _percent(figure: Figure) -> str:
    return PERCENT._replace(decimals=0).widened_for(figure.value).shown(figure.value)


def _policies(count: str) -> str:
    return "1 policy" if count == "1" else f"{count} policies"


def _proposal(run: Adoption) -> str:
    config, adopted = run.config, run.result(circular)
    when = f", effective {long_date(config.takes_effect)}" if config.takes_effect else ""
    return (
        f"{config.company or 'The company'} proposes to adopt the {adopted.run.filing.review.title} "
        f"{adopted.program.product} of filing {adopted.run.config.filing} in {config.state}{when}."
    )


def _overall(run: Adoption) -> str:
    exhibit = run.result(summary)
    items, change = _shown(exhibit), exhibit.rows["premium_change",]["value"]
    amount = (
        f"{'an increase' if change.value > 0 else 'a decrease'} of {_dollars(change)}" if change.value else "no change"
    )
    text = f"The overall rate impact is {items['rate_impact_pct']}: {amount} on written premium of "
    text += f"{_dollars(exhibit.rows['written_premium',]['value'])}."
    if "indicated_change_pct" in items:
        text += f" The indicated change, at the formula and without caps, is {items['indicated_change_pct']}."
    return text


def _selection(run: Adoption) -> str:
    settings, form = run.config.multiplier, _shown(run.result(multiplier).form)
    now, selected = form["current_multiplier"], form["selected_multiplier"]
    if not settings.current:
        return f"No current multiplier is given. The change in the multiplier is {form['multiplier_change_pct']}."
    text = f"The loss cost multiplier {f'stays at {now}' if now == selected else f'moves from {now} to {selected}'}"
    if settings.choice == TARGET and settings.target_change_pct:
        return f"{text}, which comes nearest to an overall change of {CHANGE.shown(settings.target_change_pct.value)}."
    if settings.choice == NEUTRAL:
        return f"{text}, which comes nearest to leaving the book's premium unchanged."
    return f"{text}, as the formula gives." if settings.choice == FORMULA else f"{text}."


def _causes(run: Adoption) -> str:
    rows = [row for row in run.exhibits["impact_components"].rows.values() if not row.is_total]
    parts = [
        f"{'+' if change.value > 0 else '-'}{_dollars(change)} from the {row.label.lower()}"
        for row in rows
        if (change := row["premium_change"]).value
    ]
    steps = _shown(run.result(mix), "change_pct")
    return (
        f"The circular's statewide change is {steps['statewide']}. On the company's own mix of business, its "
        f"{run.result(circular).program.product} change by {steps['unrevised']}."
    ) + (f" The change in premium is made up of {in_series(parts)}." if parts[1:] else "")


def _policyholders(run: Adoption) -> str:
    items, notice = _shown(run.result(summary)), run.config.thresholds.notice_pct
    text = f"The premium changes for {items['policies_affected']} of {_policies(items['policies'])}."
    if "max_change_pct" in items:
        text += f" The change in any one policy is from {items['min_change_pct']} to {items['max_change_pct']}."
    if notice:
        text += f" The notice threshold of {_percent(notice)} is passed by {_policies(items['policies_to_notify'])}."
    return text


def _capping(run: Adoption) -> Iterator[str]:
    exhibit, limits = run.result(caps), run.config.caps
    if exhibit is None:
        return
    first, parts = exhibit.rows["1",], []
    for move, cap, verb, column in (
        ("increase", limits.max_increase_pct, "gives up", "premium_given_up"),
        ("decrease", limits.max_decrease_pct, "keeps", "premium_kept"),
    ):
        if cap:
            held = _policies(first.cells[f"{move}s_capped"].shown)
            parts.append(
                f"A policy's {move} is capped at {_percent(cap)}, which holds back {held} and {verb} "
                f"{_dollars(first[column])} at the first renewal."
            )
    yield " ".join([*parts, working_off(exhibit)])


def in_brief(run: Adoption) -> list[str]:
    return [
        f"{_proposal(run)} {_selection(run)}",
        _overall(run),
        _causes(run),
        _policyholders(run),
        *_capping(run),
    ]


def _data(run: Adoption) -> Iterator[str]:
    adopted, own, items = run.result(circular), run.result(book), _shown(run.result(summary))
    program = adopted.program
    yield (
        f"The book holds {_policies(items['policies'])}. Its rows have {_dollars(own.total['premium'])} of premium, "
        "before any expense constant or minimum premium, by "
        f"{program.segment.about.lower()} and {program.coverage.about.lower()}. It is taken to "
        "be at current rates, and has been checked only for its codes and for figures that cannot be read."
    )
    if items["policies_without_premium"] != "0" or items["policies_negative"] != "0":
        yield (
            f"It includes {_policies(items['policies_without_premium'])} with no premium and "
            f"{items['policies_negative']} with a negative one. These count in the totals, but take no expense "
            "constant, minimum premium or cap, and are left out of the percent changes by policy."
        )
    present = "the company's own" if adopted.has_own_present else "those that the filing shows as in force"
    yield (
        f"The revised {program.product} are calculated from the data and selections of filing "
        f"{adopted.run.config.filing}. The present ones are {present}."
    )


def _method(run: Adoption) -> Iterator[str]:
    program, selected = run.result(circular).program, run.result(multiplier)
    yield (
        f"Each row's premium is multiplied by the ratio of revised to present {program.product}, and by the ratio "
        f"of the selected to the current multiplier. Premium coded '{OTHER}', and any that the filing does not "
        "revise, takes only the second. A policy's premium is the sum of its rows, plus any expense constant, and at "
        "least any minimum premium, to the cent. Any caps then limit its change."
    )
    form = _shown(selected.form)
    if selected.formula:
        yield (
            f"The formula multiplier of {form['formula_multiplier']} is the loss cost modification of "
            f"{form['modification']} over the expected loss ratio of {form['expected_loss_ratio']}."
        )
    if selected.formula and selected.formula.expense_constant:
        yield (
            f"With fixed expenses charged apart, the variable expected loss ratio is "
            f"{form['variable_expected_loss_ratio']}. That gives a variable multiplier of "
            f"{form['formula_variable_multiplier']} and an expense constant of "
            f"{_dollars(selected.formula.expense_constant)}."
        )


def _assumptions(run: Adoption) -> Iterator[str]:
    rating, reason = run.result(multiplier).rating, run.config.multiplier.reason
    if expenses := run.exhibits.get("multiplier_expenses"):
        *rows, footing = expenses.rows.values()
        parts = "; ".join(f"{row.label.lower()}, {row.cells['overall_pct'].shown}" for row in rows)
        yield f"The expense provisions come to {footing.cells['overall_pct'].shown} of premium: {parts}."
    yield _selection(run) + (f" The company's reason: {reason.rstrip('.')}." if reason else "")
    for name, now, proposed in (
        ("expense constant", rating.current.expense_constant, rating.proposed.expense_constant),
        ("minimum premium", rating.current.minimum, rating.proposed.minimum),
    ):
        if proposed:
            yield f"The proposed {name} is {_dollars(proposed)}, in place of {_dollars(now) if now else 'none'}."
    yield "Every policy is taken to renew with the same exposures, under the same rating factors."


def memorandum(run: Adoption) -> list[Passage]:
    purpose = (
        f"{_proposal(run)} This draft sets out how the company's rates follow from them, and the effect on its "
        "policyholders."
    )
    return [
        Passage("Purpose", [purpose]),
        Passage("Data", list(_data(run))),
        Passage("Method", list(_method(run))),
        Passage("Assumptions", list(_assumptions(run))),
        Passage("Results", [_overall(run), _causes(run), _policyholders(run), *_capping(run)]),
    ]


def cover(run: Adoption) -> list[str]:
    adopted = run.result(circular).run
    adopting = f"Adopting {adopted.filing.review.title} filing {adopted.config.filing}"
    return [run.config.company, adopting] if run.config.company else [adopting]


def manual(run: Adoption) -> Manual:
    """The adopted filing's division and rules, under the company's name."""
    adopted = run.result(circular).run
    theirs = adopted.filing.review.documents.manual(adopted)
    tables = {
        in_rates(name): ManualTable(
            rule=in_rates(each.rule),
            table=in_rates(each.table),
            title=in_rates(each.title),
            headings={in_rates(column): in_rates(words) for column, words in each.headings.items()},
        )
        for name, each in theirs.tables.items()
    }
    title = run.config.company or "Company Manual"
    return Manual(title, theirs.division, in_rates(theirs.part), in_rates(theirs.prefix), tables)


DOCUMENTS = Documents(
    charts,
    in_brief,
    memorandum,
    sections={
        "The effect on the book": ("impact_summary", "impact_components", "impact_by-*"),
        "The effect on policyholders": ("impact_histogram", "impact_largest-*", "impact_caps"),
        "The company and the state": ("impact_mix", "impact_against-statewide"),
        "The multiplier and the rates": ("multiplier_*", "rates_*"),
        "The circular and the book": ("circular_*", "book_*"),
    },
    opening=opening,
    cover=cover,
    manual=manual,
)
