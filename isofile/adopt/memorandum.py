"""An adoption in words: its summary, and the draft actuarial memorandum.

Every sentence is made from the run's figures or is the user's own. The topics follow ASOP 41, 23 and 25.
"""

from collections.abc import Iterator

from isofile.adopt.config import NAIC, AdoptConfig
from isofile.adopt.experience_checks import is_modification_supported
from isofile.adopt.stages.book import book
from isofile.adopt.stages.caps import caps, phase_in_sentence
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.experience import LOSSES, PREMIUM, experience
from isofile.adopt.stages.forms import forms
from isofile.adopt.stages.indication import AT_ISO_LEVEL, indication
from isofile.adopt.stages.mix import mix
from isofile.adopt.stages.multiplier import multiplier, search_target
from isofile.adopt.stages.summary import summary, uncapped_change
from isofile.engine.documents import Passage, in_series, long_date, or_unsupplied
from isofile.engine.notices import notices_of
from isofile.engine.run import Run
from isofile.errors import counted, sentence
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, FACTOR, PERCENT, amount_shown

_Adoption = Run[AdoptConfig]


def in_brief(run: _Adoption) -> list[str]:
    """The paragraphs that open the report."""
    return [" ".join([_proposal(run), _selection(run), *_charges(run)]), *_indication(run), *_results(run)]


def memorandum(run: _Adoption) -> list[Passage]:
    given = run.config.memorandum
    users = given.intended_users or f"the insurance regulator of {run.config.state}"
    actuary = given.actuary and sentence(f"The responsible actuary is {given.actuary}")
    day = given.information_date
    purpose = [
        f"{_proposal(run)} This memorandum supports that filing. It sets out how the company's rates follow from the "
        f"reference filing, and their impact on its policyholders. {sentence(f'It is intended for {users}')}",
        or_unsupplied(actuary, "the responsible actuary's name and qualifications"),
        or_unsupplied(
            f"It reflects information available through {long_date(day)}." if day else None, "the information date"
        ),
    ]
    return [
        Passage("Purpose and scope", purpose),
        Passage("Data", [*_data(run), or_unsupplied(given.data_review, "the source of the data, and its review")]),
        Passage("Methods", [*_experience_methods(run), *_methods(run)]),
        Passage("Assumptions", list(_assumptions(run))),
        Passage("Credibility", list(_credibility(run))),
        Passage("Results", [*_indication(run), *_results(run)]),
        Passage("Reliances and limitations", list(_reliances_and_limitations(run))),
        Passage("Subsequent events", [or_unsupplied(given.later_events, "any later events, or that there are none")]),
    ]


def _shown_by_line(exhibit: Exhibit, column: str = "value") -> dict[str, str]:
    """One column of an exhibit as it is printed, by the key of each line."""
    return {key[0]: row.cells[column].shown for key, row in exhibit.rows.items() if column in row.cells}


def _dollars(amount: Figure) -> str:
    """An amount without its sign, and with any cents, so that it agrees with the exhibits."""
    return f"${amount_shown(abs(amount.value))}"


def _percent(figure: Figure) -> str:
    return PERCENT._replace(decimals=0).widened_for(figure.value).shown(figure.value)


def _policies(count: str) -> str:
    return {"0": "no policy", "1": "1 policy"}.get(count, f"{count} policies")


def _from_to(before: str, after: str) -> str:
    return f"remains {after}" if before == after else f"changes from {before} to {after}"


# The proposal and its results


def _proposal(run: _Adoption) -> str:
    config, adopted = run.config, run.result(circular)
    when = f", effective {long_date(config.takes_effect)}" if config.takes_effect else ""
    if config.takes_effect and config.renewals_take_effect:
        when += f" for new business and {long_date(config.renewals_take_effect)} for renewals"
    return (
        f"{config.company or 'The company'} proposes to adopt the {adopted.program.product} in ISO's "
        f"{adopted.run.filing.review.title} reference filing {adopted.run.config.filing} for {config.state}{when}."
    )


def _selection(run: _Adoption) -> str:
    settings, form = run.config.multiplier, _shown_by_line(run.result(multiplier).form)
    current, selected = form["current_multiplier"], form["selected_multiplier"]
    if settings.current:
        move = _from_to(current, selected)
    else:
        move = "does not change" if current == selected else f"changes by {form['multiplier_change_pct']}"
    text = f"The loss cost multiplier (LCM){', before deviations,' if run.result(book).deviations else ''} {move}"
    if target := search_target(settings):
        text += f", which comes nearest to {target}"
        text += " at the first renewal" if run.result(multiplier).rating.has_caps else ""
    formula = form.get("formula_variable_multiplier", form.get("formula_multiplier"))
    name = "formula variable LCM" if "formula_variable_multiplier" in form else "formula LCM"
    if formula == selected:
        return f"{text}, which is the {name}."
    return f"{text}. The {name} is {formula}." if formula else f"{text}."


def _charges(run: _Adoption) -> Iterator[str]:
    rating = run.result(multiplier).rating
    for name, current, proposed in (
        ("expense constant", rating.current.expense_constant, rating.proposed.expense_constant),
        ("minimum premium", rating.current.minimum, rating.proposed.minimum),
    ):
        before, after = (_dollars(charge) if charge and charge.value else None for charge in (current, proposed))
        if before and after:
            yield f"The {name} {_from_to(before, after)}."
        elif before or after:
            yield f"The {name} of {before or after} is {'withdrawn' if before else 'new'}."


def _indication(run: _Adoption) -> Iterator[str]:
    if found := run.result(indication):
        lines = _shown_by_line(found.summary)
        selected = lines["selected_modification"]
        subject, credibility = "The company's", "Credibility is"
        if len(found.rows) > 1:
            subject = "Averaged over its coverages, the company's"
            credibility = "Credibility is applied by coverage, and averages"
        yield (
            f"{subject} projected loss and LAE ratio is {lines['loss_ratio']}, against a permissible (expected) loss "
            f"ratio of {FACTOR.shown(found.permissible_loss_ratio.value)}, which indicates "
            f"{lines['experience_change_pct']}. {credibility} {lines['credibility']}, with a complement of "
            f"{lines['complement_pct']}. The credibility-weighted change is {lines['indicated_change_pct']}, so the "
            f"indicated loss cost modification is {lines['indicated_modification']}. The company selects "
            f"{'that' if selected == lines['indicated_modification'] else selected}."
        )


def _results(run: _Adoption) -> list[str]:
    return [_overall(run), _components(run), _policyholders(run), *_capping(run)]


def _overall(run: _Adoption) -> str:
    exhibit = run.result(summary)
    lines, change = _shown_by_line(exhibit), exhibit.rows["premium_change",]["value"]
    amount = "no change"
    if change.value:
        amount = f"{'an increase' if change.value > 0 else 'a decrease'} of {_dollars(change)}"
    text = f"The overall rate impact is {lines['rate_impact_pct']}: {amount} on written premium of "
    text += f"{_dollars(exhibit.rows['written_premium',]['value'])}."
    if run.result(multiplier).rating.has_caps:
        text += f" Without caps it is {CHANGE.shown(uncapped_change(run).value)}."
    if run.config.experience:
        text += f" The indicated change is {lines['indicated_change_pct']}."
    elif "indicated_change_pct" in lines:
        text += f" The impact at the formula LCM, before caps, is {lines['indicated_change_pct']}."
    if run.filed_result:
        text += f" This is a what-if. The filed result is: {run.filed_result}."
    if companies := run.exhibits.get("impact_companies"):
        rows = [row for row in companies.rows.values() if not row.is_total and "rate_impact_pct" in row.cells]
        impacts = [f"{row.cells['rate_impact_pct'].shown} for {row.labels[0]}" for row in rows]
        text += f" By company, the rate impact is {in_series(impacts)}." if impacts[1:] else ""
    return text


def _components(run: _Adoption) -> str:
    changes = _shown_by_line(run.result(mix), "change_pct")
    text = (
        f"ISO's statewide change is {changes['statewide']}. On the company's own book, the revised "
        f"{run.result(circular).program.product} alone make a change of {changes['unrevised']}."
    )
    components = []
    for row in run.exhibits["impact_components"].rows.values():
        change = row["premium_change"]
        if change.value and not row.is_total:
            components.append(f"{'+' if change.value > 0 else '-'}{_dollars(change)} from the {row.label.lower()}")
    if len(components) > 1:
        text += f" The premium change is made up of {in_series(components)}."
    return text


def _policyholders(run: _Adoption) -> str:
    lines, notice = _shown_by_line(run.result(summary)), run.config.thresholds.notice_pct
    text = f"The premium changes for {_policies(lines['policies_affected'])}, out of {lines['policies']}."
    if "max_change_pct" in lines:
        minimum, maximum = lines["min_change_pct"], lines["max_change_pct"]
        text += f" The maximum change for any one policy is {maximum}, and the minimum is {minimum}."
    if notice:
        above = _policies(lines["policies_to_notify"])
        text += f" The increase is above the notice threshold of {_percent(notice)} for {above}."
    return text


def _capping(run: _Adoption) -> Iterator[str]:
    exhibit, limits = run.result(caps), run.config.caps
    if exhibit is None:
        return
    first, parts = exhibit.rows["1",], []
    for move, cap, verb, column in (
        ("increase", limits.max_increase_pct, "reduces", "premium_given_up"),
        ("decrease", limits.max_decrease_pct, "increases", "premium_kept"),
    ):
        if cap:
            text = f"A policy's {move} is capped at {_percent(cap)}"
            if first[column].value:
                capped = _policies(first.cells[f"{move}s_capped"].shown)
                text += (
                    f", which applies to {capped} and {verb} premium by {_dollars(first[column])} at the first renewal"
                )
            parts.append(f"{text}.")
    yield " ".join([*parts, phase_in_sentence(exhibit)])


# The other topics of the memorandum


def _data(run: _Adoption) -> Iterator[str]:
    adopted, lines, company_book = run.result(circular), _shown_by_line(run.result(summary)), run.result(book)
    program, settings = adopted.program, run.config.book
    in_force = f" in force on {long_date(settings.as_of)}" if settings.as_of else ""
    text = (
        f"The rate impact is measured on {_policies(lines['policies'])}{in_force}, with "
        f"{_dollars(company_book.total['premium'])} of {'annualized ' if settings.annualize else ''}premium before "
        "any expense constant or minimum premium. That premium is assumed to be at current rates."
    )
    exclusions = []
    for row in company_book.reconciliation.rows.values():
        if "rows" in row.cells and row["rows"].value < 0:
            exclusions.append(f"{row.label}: {counted(-int(row['rows'].value), 'row')}, {_dollars(row['premium'])}")
    yield f"{text} These records were excluded. {'. '.join(exclusions)}." if exclusions else text
    kinds = {"policies_without_premium": "no premium", "policies_negative": "a negative premium"}
    unusual = [f"{_policies(lines[line])} with {kind}" for line, kind in kinds.items() if lines[line] != "0"]
    if unusual:
        yield (
            f"The book includes {in_series(unusual)}. Such policies count in the totals, but take no expense constant, "
            "minimum premium or cap, and are left out of the percent changes by policy."
        )
    present = "the company's own" if adopted.has_own_present else "those that it shows as current"
    yield (
        f"The revised {program.product} are calculated from the data and selections of reference filing "
        f"{adopted.run.config.filing}. The present ones are {present}."
    )
    unstated = [] if settings.as_of else ["the date or the period of the book"]
    if run.config.experience:
        unstated.append("the year basis and the limits of the losses, and whether they include allocated LAE")
    if unstated and not run.config.memorandum.data_review:
        yield or_unsupplied(None, "; ".join(unstated))


def _experience_methods(run: _Adoption) -> Iterator[str]:
    if groups := run.result(experience):
        years = sorted({ending for projected in groups for ending in projected.years})
        yield (
            f"The indication is by the loss ratio method, on the company's {counted(len(years), 'year')} ending "
            f"{long_date(years[-1])}. Earned premium is brought to the current rate level and trended. Losses are "
            "assumed to be by accident year. They are developed to ultimate, trended and loaded for LAE. The factors "
            "are from these sources."
        )
        yield from (*run.exhibits[PREMIUM.name].notes, *run.exhibits[LOSSES.name].notes)


def _methods(run: _Adoption) -> Iterator[str]:
    program, selected, company_book = run.result(circular).program, run.result(multiplier), run.result(book)
    deviation = ", including any deviation" if company_book.deviations else ""
    fees = " Fees do not change." if selected.rating.has_fees else ""
    yield (
        f"Each coverage's premium is multiplied by the ratio of revised to present {program.product}, and by the "
        f"ratio of the selected to the current LCM{deviation}. Premium that the reference filing does not revise takes "
        f"only the second.{fees} A policy's premium is the sum of its coverages, plus any expense constant, subject to "
        "any minimum premium. Any caps then limit its change."
    )
    if selected.formula is None:
        return
    form = _shown_by_line(selected.form)
    modification = f"the loss cost modification of {form['modification']}"
    if selected.formula.expense_constant:
        yield (
            f"Fixed expenses are charged by an expense constant, for which the formula gives "
            f"{_dollars(selected.formula.expense_constant)}. The formula variable LCM of "
            f"{form['formula_variable_multiplier']} is {modification} divided by the variable expected loss ratio of "
            f"{form['variable_expected_loss_ratio']}."
        )
    elif run.config.multiplier.form == NAIC:
        yield (
            f"The formula LCM of {form['formula_multiplier']} is {modification} divided by the permissible loss ratio "
            f"of {form['expected_loss_ratio']}, times a loading of {form['loss_loading']} relative to loss, and "
            f"divided by {form['expense_constant_factor']} for expense constants and minimum premiums."
        )
    else:
        yield (
            f"The formula LCM of {form['formula_multiplier']} is {modification} divided by the expected loss ratio of "
            f"{form['expected_loss_ratio']}."
        )


def _assumptions(run: _Adoption) -> Iterator[str]:
    config, settings = run.config, run.config.multiplier
    if config.expenses:
        *rows, total_row = run.exhibits["multiplier_expenses"].rows.values()
        parts = [f"{row.label.partition(' ')[2].lower()}, {row.cells['overall_pct'].shown}" for row in rows]
        yield f"The expense provisions total {total_row.cells['overall_pct'].shown} of premium: {'; '.join(parts)}."
        if config.expenses.other_pct.value or settings.other_expenses_reason:
            yield or_unsupplied(settings.other_expenses_reason, "what the provision for other expenses is for")
        yield or_unsupplied(settings.investment_income, "how investment income is taken into account")
        is_modified = run.result(multiplier).form.rows["modification",]["value"].value != 1
        if settings.modification_reason or (is_modified and not is_modification_supported(run)):
            yield or_unsupplied(settings.modification_reason, "the support for the loss cost modification")
        elif found := run.result(indication):
            lines = _shown_by_line(found.summary)
            if lines["selected_modification"] != lines["indicated_modification"]:
                yield or_unsupplied(None, "why the selected modification is not the indicated one")
    yield " ".join([_selection(run), *_charges(run)])
    if settings.reason or run.result(multiplier).departs_from_formula:
        yield or_unsupplied(settings.reason, "why the selected LCM differs from the formula LCM")
    for row in run.result(forms):
        if row["current"].value != row["proposed"].value:
            change = _from_to(row.cells["current"].shown, row.cells["proposed"].shown)
            yield f"The deviation for {row.label} {change}."
            yield or_unsupplied(row.texts.get("reason"), "the support for that deviation")
    yield "Every policy is assumed to renew with the same exposures and rating factors."
    if config.memorandum.assumptions:
        yield config.memorandum.assumptions


def _credibility(run: _Adoption) -> Iterator[str]:
    found, settings = run.result(indication), run.config.experience
    if found and settings:
        standards = [
            f"{row.cells['full_credibility_claims'].shown} claims for {row.labels[0].lower()}"
            for row in found.rows.values()
        ]
        source = "the company's selection" if settings.full_credibility_claims else "from ISO's Table C10"
        complement = "the company's selection" if settings.complement_pct else AT_ISO_LEVEL
        yield (
            f"Credibility is by the square root rule. The full credibility standard, {source}, is "
            f"{in_series(standards)}. The complement of credibility is {complement}. No rule prescribes that "
            "complement, and it is a matter of judgment."
        )
        return
    yield (
        "The company's own loss experience is not used, so it is given no credibility. The "
        f"{run.result(circular).program.product} reflect the credibility procedures of the reference filing."
    )


def _reliances_and_limitations(run: _Adoption) -> Iterator[str]:
    config, notices = run.config, notices_of(run, for_readers=True)
    yield (
        f"This filing relies on {config.advisory_organization} for the data, methods and selections of reference "
        f"filing {run.result(circular).run.config.filing}. Its arithmetic was reproduced, but its data was not audited."
    )
    yield from (notice.text for notice in notices if notice.kind == "reliance")
    if config.memorandum.reliance:
        yield config.memorandum.reliance
    yield (
        "Policies are rerated by ratios and not from their exposures, so the impact does not reflect the rounding of "
        "each rate, or changes in exposure and retention. Future losses may differ materially from those expected."
    )
    yield or_unsupplied(config.memorandum.limitations, "the actuary's view of the uncertainty and the limitations")
    yield from (f"{notice.title}: {notice.text}" for notice in notices if notice.kind not in ("reliance", "note"))
