"""What the report and the PDF draw for an adoption, and how its manual is headed."""

from collections.abc import Iterator

from isofile.adopt.config import AdoptConfig
from isofile.adopt.memorandum import in_brief, memorandum
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.effects import effects
from isofile.adopt.stages.experience import HISTORY, LOSSES, ON_LEVEL, PREMIUM, GroupExperience, experience
from isofile.adopt.stages.indication import indication
from isofile.adopt.stages.rates import CHARGES, RULE, in_rate_terms, rates
from isofile.engine.config import Manual, ManualTable
from isofile.engine.documents import (
    Chart,
    ChartSeries,
    Documents,
    Panel,
    column_series,
    level_series,
    long_date,
    valuation,
)
from isofile.engine.run import Run
from isofile.figures.exhibit import MANUAL_PREFIX, Exhibit, Row
from isofile.figures.formats import CHANGE
from isofile.methods.on_level import RateHistory, end_of, month_of

_Adoption = Run[AdoptConfig]


def _detail_rows(exhibit: Exhibit) -> list[Row]:
    return [row for row in exhibit.rows.values() if not row.is_total]


def _change_panel(exhibit: Exhibit) -> Panel:
    rows = _detail_rows(exhibit)
    series = [column_series("Rate impact", "bars", rows, "change_pct")]
    title = f"By {exhibit.keys[0].heading.lower()}"
    return Panel(title, [row.labels[0] for row in rows], series, 0.0, is_percent=True, is_signed=True)


def _opening(run: _Adoption) -> Chart:
    panels = [_change_panel(exhibit) for exhibit in run.result(effects).exhibits]
    return Chart("", "Rate impact on the company's book.", panels)


def histogram_rows(exhibit: Exhibit) -> list[Row]:
    """The histogram's rows, from the first band with a policy (before or after caps) to the last."""
    rows = _detail_rows(exhibit)
    filled = [index for index, row in enumerate(rows) if any(cell.figure.value for cell in row.cells.values())]
    return rows[filled[0] : filled[-1] + 1] if filled else rows


def _parallelogram(projected: GroupExperience, history: RateHistory) -> Panel:
    """A line for each change, which divides the exposure written before it from that written after."""
    start, end = int(end_of(min(projected.years))) - 12, int(end_of(max(projected.years)))
    months = [f"{month % 12 + 1}/{month // 12}" for month in range(start, end + 1)]
    series = [ChartSeries("", "rule", [(month, 0), (month, 1)]) for month in range(0, len(months), 12)]
    for change in history.changes:
        first = month_of(change.effective) - start
        term = 0 if change.applies_in_force else history.policy_months
        left, right = max(first, 0), min(first + term, end - start)
        if left < right or 0 <= first == right:
            points = (
                [(left, (left - first) / term), (right, (right - first) / term)] if term else [(first, 0), (first, 1)]
            )
            series.append(
                ChartSeries(f"{CHANGE.shown(change.change.value)} on {change.effective:%m/%d/%Y}", "line", points)
            )
    return Panel(projected.totals.labels[0], months, series, is_percent=True, axis="Share of the policy term elapsed")


def _experience_charts(run: _Adoption) -> Iterator[Chart]:
    found = run.result(indication) if indication.name in run.made_by else None
    if found is None:
        return
    groups, panels = run.result(experience), []
    histories = {tuple(projected.history.changes): projected for projected in groups if projected.history}
    drawn = [_parallelogram(projected, projected.history) for projected in histories.values() if projected.history]
    if drawn and len(histories) == 1 < len(groups):
        drawn = [drawn[0]._replace(title="All coverages")]
    yield Chart(ON_LEVEL.name, "The rate changes, across the years in which the premium was earned.", drawn)
    for projected in groups:
        rows = list(projected.years.values())
        series = [
            column_series("Projected loss ratio", "bars", rows, "loss_ratio"),
            level_series("Permissible loss ratio", "dashed", found.permissible_loss_ratio.value, len(rows)),
        ]
        panels.append(Panel(rows[0].labels[0], [row.labels[1] for row in rows], series, 0.0, is_percent=True))
    yield Chart(LOSSES.name, "Projected loss and LAE ratios, and the permissible loss ratio.", panels)


def _charts(run: _Adoption) -> Iterator[Chart]:
    yield from _experience_charts(run)
    if histogram := run.exhibits.get("impact_histogram"):
        rows = histogram_rows(histogram)
        names = {"policies": "Policies"}
        if "policies_before_caps" in rows[0].cells:
            names = {"policies_before_caps": "Before caps", "policies": "After caps"}
        series = [column_series(name, "bars", rows, column) for column, name in names.items()]
        panel = Panel("Policies", [row.label for row in rows], series, 0.0, is_horizontal=True)
        yield Chart(histogram.name, "The number of policies with each size of change.", [panel])
    if size := run.exhibits.get("impact_by-size"):
        yield Chart(size.name, "Rate impact by size of policy.", [_change_panel(size)])
    if shares := run.exhibits.get("impact_mix"):
        rows = _detail_rows(shares)
        series = [column_series(name, "bars", rows, f"{name.lower()}_share_pct") for name in ("Statewide", "Company")]
        panel = Panel("Share", [row.labels[0] for row in rows], series, 0.0, is_percent=True)
        yield Chart(shares.name, "The company's distribution and ISO's statewide distribution.", [panel])


def _basis(run: _Adoption, name: str) -> str:
    config = run.config
    if name in (HISTORY.name, ON_LEVEL.name, PREMIUM.name):
        return f"The company's {config.state} rate changes and earned premium."
    if name.startswith("indication_") and config.experience:
        text = f"The company's {config.state} earned premium and incurred losses."
        return f"{text} {valuation(config.experience.evaluated, None)}"
    if name.startswith(("impact_", "book_")):
        in_force = f", in force on {long_date(config.book.as_of)}" if config.book.as_of else ""
        premium = "Annualized" if config.book.annualize else "Written"
        return f"The company's {config.state} policies{in_force}. {premium} premium, with exposures unchanged."
    if name.startswith(("rates_", "circular_")):
        return f"{config.state}. From reference filing {run.result(circular).run.config.filing}."
    return ""


def _cover(run: _Adoption) -> list[str]:
    adopted = run.result(circular).run
    adopting = f"Adopting ISO's {adopted.filing.review.title} reference filing {adopted.config.filing}"
    return [run.config.company, adopting] if run.config.company else [adopting]


def credit_legend(run: _Adoption) -> str | None:
    """What a licensee must print on a page that uses ISO's material."""
    return run.config.manual_pages.credit_legend or run.result(circular).run.config.manual_pages.credit_legend


def _manual(run: _Adoption) -> Manual:
    """The adopted filing's division and rules, under the company's name."""
    config, adopted = run.config, run.result(circular).run
    bureau = adopted.filing.review.documents.manual(adopted)
    tables = {}
    order = [f"{MANUAL_PREFIX}{name}" for name in bureau.tables]
    pages = run.result(rates) if rates.name in run.made_by else []
    levels = list(dict.fromkeys(page.whose for page in pages))
    for page in sorted(pages, key=lambda page: (levels.index(page.whose), order.index(page.source))):
        table = bureau.tables[page.source.removeprefix(MANUAL_PREFIX)]
        tables[page.exhibit.name.removeprefix(MANUAL_PREFIX)] = ManualTable(
            rule=in_rate_terms(table.rule),
            table=in_rate_terms(table.table),
            title=in_rate_terms(table.title) + (f" ({page.whose})" if page.whose else ""),
            headings={in_rate_terms(column): in_rate_terms(words) for column, words in table.headings.items()},
        )
    for layout in (CHARGES, RULE):
        tables[layout.name.removeprefix(MANUAL_PREFIX)] = ManualTable(rule="Company rating rule")
    source = f"Source: {config.advisory_organization}, reference filing {adopted.config.filing}."
    return Manual(
        title=config.company or "Company Manual",
        division=bureau.division,
        part=in_rate_terms(bureau.part),
        prefix=in_rate_terms(bureau.prefix),
        tables=tables,
        credits=[source, credit_legend(run) or ""],
    )


DOCUMENTS = Documents(
    _charts,
    in_brief,
    memorandum,
    sections={
        "The forms": ("adoption_form", "multiplier_expenses", "multiplier_form", "multiplier_*"),
        "The indication": (
            "indication_summary",
            "indication_by-group",
            "indication_rate-*",
            "indication_on-*",
            "indication_*",
        ),
        "Rate impact": ("impact_summary", "impact_companies", "impact_components", "impact_by-*"),
        "Impact on policyholders": ("impact_histogram", "impact_caps", "impact_largest-*"),
        "Comparison with the statewide change": ("impact_mix", "impact_against-statewide"),
        "The rates, the reference filing and the book": ("rates_*", "circular_*", "book_*"),
    },
    opening=_opening,
    basis=_basis,
    headline_words={"from the circular alone": "from the reference filing alone"},
    cover=_cover,
    manual=_manual,
    first_sheet="impact_summary",
)
