"""What the report and the PDF say and draw for an adoption. Every sentence is made from the run's own figures."""

from collections.abc import Iterator

from isofile.adopt.config import AdoptConfig
from isofile.adopt.programs import OTHER
from isofile.adopt.stages.book import book
from isofile.adopt.stages.caps import caps, phase_in_sentence
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.effects import effects
from isofile.adopt.stages.mix import mix
from isofile.adopt.stages.multiplier import multiplier, search_target
from isofile.adopt.stages.rates import in_rate_terms
from isofile.adopt.stages.summary import summary
from isofile.engine.config import Manual, ManualTable
from isofile.engine.documents import Chart, Documents, Panel, Passage, column_series, in_series, long_date
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import PERCENT, TWO_PLACES

_Adoption = Run[AdoptConfig]


def _detail_rows(exhibit: Exhibit) -> list[Row]:
    return [row for row in exhibit.rows.values() if not row.is_total]


def _change_panel(exhibit: Exhibit) -> Panel:
    rows = _detail_rows(exhibit)
    series = [column_series("Change in premium", "bars", rows, "change_pct")]
    title = f"By {exhibit.keys[0].heading.lower()}"
    return Panel(title, [row.labels[0] for row in rows], series, 0.0, is_percent=True, is_signed=True)


def _opening(run: _Adoption) -> Chart:
    panels = [_change_panel(exhibit) for exhibit in run.result(effects)]
    return Chart("", "The change in the company's premium.", panels)


def histogram_rows(exhibit: Exhibit) -> list[Row]:
    """The histogram's rows, from the first band with a policy (before or after caps) to the last."""
    rows = _detail_rows(exhibit)
    filled = [index for index, row in enumerate(rows) if any(cell.figure.value for cell in row.cells.values())]
    return rows[filled[0] : filled[-1] + 1] if filled else rows


def _charts(run: _Adoption) -> Iterator[Chart]:
    if histogram := run.exhibits.get("impact_histogram"):
        rows = histogram_rows(histogram)
        names = {"policies": "Policies"}
        if "policies_before_caps" in rows[0].cells:
            names = {"policies_before_caps": "Before caps", "policies": "After caps"}
        series = [column_series(name, "bars", rows, column) for column, name in names.items()]
        panel = Panel("Policies", [row.label for row in rows], series, 0.0, is_horizontal=True)
        yield Chart(histogram.name, "How many policies have each size of change.", [panel])
    if size := run.exhibits.get("impact_by-size"):
        yield Chart(size.name, "The change in premium, by size of policy.", [_change_panel(size)])
    if shares := run.exhibits.get("impact_mix"):
        rows = _detail_rows(shares)
        series = [column_series(name, "bars", rows, f"{name.lower()}_share_pct") for name in ("Statewide", "Company")]
        panel = Panel("Share", [row.labels[0] for row in rows], series, 0.0, is_percent=True)
        yield Chart(shares.name, "The company's mix beside the state's.", [panel])


def _shown_by_line(exhibit: Exhibit, column: str = "value") -> dict[str, str]:
    """One column of an exhibit as it is printed, by the key of each line."""
    return {key[0]: row.cells[column].shown for key, row in exhibit.rows.items() if column in row.cells}


def _dollars(amount: Figure) -> str:
    """An amount without its sign, and with any cents, so that it agrees with the exhibits."""
    return f"${TWO_PLACES.shown(abs(amount.value)).removesuffix('.00')}"


def _percent(figure: Figure) -> str:
    return PERCENT._replace(decimals=0).widened_for(figure.value).shown(figure.value)


def _policies(count: str) -> str:
    return {"0": "no policy", "1": "1 policy"}.get(count, f"{count} policies")


def _from_to(before: str, after: str) -> str:
    return f"stays at {after}" if before == after else f"moves from {before} to {after}"


def _proposal(run: _Adoption) -> str:
    config, adopted = run.config, run.result(circular)
    when = f", effective {long_date(config.takes_effect)}" if config.takes_effect else ""
    return (
        f"{config.company or 'The company'} proposes to adopt the {adopted.program.product} of "
        f"{adopted.run.filing.review.title} filing {adopted.run.config.filing} in {config.state}{when}."
    )


def _overall(run: _Adoption) -> str:
    exhibit = run.result(summary)
    lines, change = _shown_by_line(exhibit), exhibit.rows["premium_change",]["value"]
    amount = "no change"
    if change.value:
        amount = f"{'an increase' if change.value > 0 else 'a decrease'} of {_dollars(change)}"
    text = f"The overall rate impact is {lines['rate_impact_pct']}: {amount} on written premium of "
    text += f"{_dollars(exhibit.rows['written_premium',]['value'])}."
    if "indicated_change_pct" in lines:
        text += f" The indicated change, at the formula and without caps, is {lines['indicated_change_pct']}."
    return text


def _selection(run: _Adoption) -> str:
    settings, form = run.config.multiplier, _shown_by_line(run.result(multiplier).form)
    current, selected = form["current_multiplier"], form["selected_multiplier"]
    if settings.current:
        move = _from_to(current, selected)
    else:
        move = "does not change" if current == selected else f"changes by {form['multiplier_change_pct']}"
    text = f"The loss cost multiplier {move}"
    if target := search_target(settings):
        text += f", which comes nearest to {target}"
    formula = form.get("formula_variable_multiplier", form.get("formula_multiplier"))
    if formula == selected:
        return f"{text}, as the formula gives."
    return f"{text}. The formula gives {formula}." if formula else f"{text}."


def _causes(run: _Adoption) -> str:
    changes = _shown_by_line(run.result(mix), "change_pct")
    text = (
        f"The circular's statewide change is {changes['statewide']}. On the company's own book, the revised "
        f"{run.result(circular).program.product} alone make a change of {changes['unrevised']}."
    )
    causes = []
    for row in _detail_rows(run.exhibits["impact_components"]):
        change = row["premium_change"]
        if change.value:
            causes.append(f"{'+' if change.value > 0 else '-'}{_dollars(change)} from the {row.label.lower()}")
    if len(causes) > 1:
        text += f" The change in premium is made up of {in_series(causes)}."
    return text


def _policyholders(run: _Adoption) -> str:
    lines, notice = _shown_by_line(run.result(summary)), run.config.thresholds.notice_pct
    text = f"The premium changes for {_policies(lines['policies_affected'])}, out of {lines['policies']}."
    if "max_change_pct" in lines:
        least, greatest = lines["min_change_pct"], lines["max_change_pct"]
        text += f" The least change for any one policy is {least}, and the greatest is {greatest}."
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
        ("increase", limits.max_increase_pct, "gives up", "premium_given_up"),
        ("decrease", limits.max_decrease_pct, "keeps", "premium_kept"),
    ):
        if cap:
            text = f"A policy's {move} is capped at {_percent(cap)}"
            if first[column].value:
                capped = _policies(first.cells[f"{move}s_capped"].shown)
                text += f", which holds back {capped} and {verb} {_dollars(first[column])} at the first renewal"
            parts.append(f"{text}.")
    yield " ".join([*parts, phase_in_sentence(exhibit)])


def in_brief(run: _Adoption) -> list[str]:
    """The paragraphs that open the report."""
    return [
        f"{_proposal(run)} {_selection(run)}",
        _overall(run),
        _causes(run),
        _policyholders(run),
        *_capping(run),
    ]


def _data(run: _Adoption) -> Iterator[str]:
    adopted, lines = run.result(circular), _shown_by_line(run.result(summary))
    program, premium = adopted.program, run.result(book).total["premium"]
    yield (
        f"The book holds {_policies(lines['policies'])}. Its rows have {_dollars(premium)} of premium, "
        "before any expense constant or minimum premium, by "
        f"{program.segment.about.lower()} and {program.coverage.about.lower()}. It is taken to "
        "be at current rates, and has been checked only for its codes and for figures that cannot be read."
    )
    kinds = {"policies_without_premium": "no premium", "policies_negative": "a negative premium"}
    unusual = [f"{_policies(lines[line])} with {kind}" for line, kind in kinds.items() if lines[line] != "0"]
    if unusual:
        yield (
            f"It includes {in_series(unusual)}. Such policies count in the totals, but take no expense constant, "
            "minimum premium or cap, and are left out of the percent changes by policy."
        )
    present = "the company's own" if adopted.has_own_present else "those that the filing shows as in force"
    yield (
        f"The revised {program.product} are calculated from the data and selections of filing "
        f"{adopted.run.config.filing}. The present ones are {present}."
    )


def _method(run: _Adoption) -> Iterator[str]:
    program, selected = run.result(circular).program, run.result(multiplier)
    yield (
        f"Each row's premium is multiplied by the ratio of revised to present {program.product}, and by the ratio "
        f"of the selected to the current multiplier. Premium coded '{OTHER}', and any that the filing does not "
        "revise, takes only the second. A policy's premium is the sum of its rows, plus any expense constant, and at "
        "least any minimum premium, to the cent. Any caps then limit its change."
    )
    form = _shown_by_line(selected.form)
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


def _assumptions(run: _Adoption) -> Iterator[str]:
    rating, reason = run.result(multiplier).rating, run.config.multiplier.reason
    if expenses := run.exhibits.get("multiplier_expenses"):
        *rows, total_row = expenses.rows.values()
        parts = "; ".join(f"{row.label.lower()}, {row.cells['overall_pct'].shown}" for row in rows)
        yield f"The expense provisions come to {total_row.cells['overall_pct'].shown} of premium: {parts}."
    yield _selection(run) + (f" The company's reason: {reason.rstrip('.')}." if reason else "")
    for name, current, proposed in (
        ("expense constant", rating.current.expense_constant, rating.proposed.expense_constant),
        ("minimum premium", rating.current.minimum, rating.proposed.minimum),
    ):
        before, after = (_dollars(charge) if charge and charge.value else None for charge in (current, proposed))
        if before and after:
            yield f"The {name} {_from_to(before, after)}."
        elif before or after:
            yield f"The {name} of {before or after} is {'withdrawn' if before else 'new'}."
    yield "Every policy is taken to renew with the same exposures, under the same rating factors."


def memorandum(run: _Adoption) -> list[Passage]:
    """The draft actuarial memorandum."""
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


def _cover(run: _Adoption) -> list[str]:
    adopted = run.result(circular).run
    adopting = f"Adopting {adopted.filing.review.title} filing {adopted.config.filing}"
    return [run.config.company, adopting] if run.config.company else [adopting]


def _manual(run: _Adoption) -> Manual:
    """The adopted filing's division and rules, under the company's name."""
    adopted = run.result(circular).run
    bureau = adopted.filing.review.documents.manual(adopted)
    tables = {
        in_rate_terms(name): ManualTable(
            rule=in_rate_terms(table.rule),
            table=in_rate_terms(table.table),
            title=in_rate_terms(table.title),
            headings={in_rate_terms(column): in_rate_terms(words) for column, words in table.headings.items()},
        )
        for name, table in bureau.tables.items()
    }
    title = run.config.company or "Company Manual"
    return Manual(title, bureau.division, in_rate_terms(bureau.part), in_rate_terms(bureau.prefix), tables)


DOCUMENTS = Documents(
    _charts,
    in_brief,
    memorandum,
    sections={
        "The effect on the book": ("impact_summary", "impact_components", "impact_by-*"),
        "The effect on policyholders": ("impact_histogram", "impact_largest-*", "impact_caps"),
        "The company and the state": ("impact_mix", "impact_against-statewide"),
        "The multiplier and the rates": ("multiplier_*", "rates_*"),
        "The circular and the book": ("circular_*", "book_*"),
    },
    opening=_opening,
    cover=_cover,
    manual=_manual,
)
