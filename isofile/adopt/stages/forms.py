"""Completes the forms: the rate level changes, a form for each deviation, and what an adoption form asks."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from isofile.adopt.config import NAIC, AdoptConfig
from isofile.adopt.deviations import factors_of, file_slug
from isofile.adopt.export import COMPANY
from isofile.adopt.form_layouts import PARTIAL_CHANGE, form_layout
from isofile.adopt.stages.book import book
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.effects import effects
from isofile.adopt.stages.multiplier import multiplier, other_changes
from isofile.adopt.stages.rerating import rerating
from isofile.adopt.stages.summary import summary, uncapped_change
from isofile.engine.documents import long_date
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import listing
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, FACTOR, TWO_PLACES
from isofile.figures.functions import total
from isofile.figures.layout import Column, Layout
from isofile.reading.tables.table import Record

DEVIATIONS = Layout(
    "multiplier_deviations",
    "Deviations",
    [("deviation", "Applies to")],
    [
        Column("current", "Current deviation"),
        Column("proposed", "Proposed deviation"),
        Column("current_multiplier", "Current LCM"),
        Column("selected_multiplier", "Selected LCM"),
        Column("premium", "Premium rated", TWO_PLACES),
        Column("reason", "Reason", None),
    ],
    ["Each LCM is the filing's, times the deviation."],
)
ADOPTION = Layout(
    "adoption_form",
    "Adoption of the reference filing",
    [("item", "Item")],
    [Column("entry", "Entry", None), Column("change_pct", "Change", CHANGE)],
)
UNSUPPLIED = "[To be supplied]"
_TAKE_PROPOSED = ("modification", "formula_multiplier", "formula_variable_multiplier", "selected_multiplier")
"""The lines that a deviation's form multiplies by the proposed deviation."""


@stage("forms", "The forms")
def forms(run: Run[AdoptConfig]) -> list[Row]:
    """Returns the rows of the exhibit of deviations."""
    form, rating = run.result(multiplier).form, run.result(multiplier).rating
    impact = run.result(summary).rows["rate_impact_pct",]["value"]
    _put_rate_level_change(run, form, impact, is_whole=not other_changes(run.config, run.result(book)))
    if rating.has_caps:
        form.lines()("uncapped_change_pct", uncapped_change(run))
    _adoption_form(run, impact)
    return _deviations(run)


def _put_rate_level_change(run: Run[AdoptConfig], form: Exhibit, impact: Figure, is_whole: bool) -> None:
    """`is_whole` says that only the loss costs and the multiplier change the premium."""
    put = form.lines()
    compounded = (1 + form.rows["loss_cost_change_pct",]["value"]) * (1 + form.rows["multiplier_change_pct",]["value"])
    if run.config.multiplier.form == NAIC:
        put("other_change_pct", (1 + impact) / compounded - 1)
        put("rate_level_change_pct", impact)
        return
    put("rate_level_change_pct", compounded - 1)
    if not is_whole:
        form.rows["rate_level_change_pct",].label = PARTIAL_CHANGE
        put("other_change_pct", (1 + impact) / compounded - 1)
        put("total_change_pct", impact)


def deviation_label(run: Run[AdoptConfig], codes: Mapping[str, str]) -> str:
    """Whom a deviation or a set of rates is for, from the codes by field."""
    parts = []
    for field, code in codes.items():
        if code and field == COMPANY.name:
            parts.append(run.config.insurer(code).name or code)
        elif code:
            parts.append(f"{field.replace('_', ' ')} {code}")
    return ", ".join(parts) or ("all others" if codes else "all policies")


def _deviations(run: Run[AdoptConfig]) -> list[Row]:
    company_book, rating = run.result(book), run.result(multiplier).rating
    deviations = company_book.deviations
    if deviations is None:
        return []
    exhibit, slugs = run.open(DEVIATIONS), set[str]()
    alike: dict[tuple[float, float], list[tuple[Record, Row]]] = defaultdict(list)
    for record in deviations.table:
        label = deviation_label(run, dict(zip(deviations.fields, record.key, strict=True)))
        row = exhibit.row(file_slug(record.key, slugs), label=label).put_all(record.figures)
        row.texts |= record.texts
        for column, figure in (
            ("current_multiplier", rating.current.multiplier * record["current"]),
            ("selected_multiplier", rating.proposed.multiplier * record["proposed"]),
        ):
            row.put(column, figure, FACTOR.widened_for(figure.value))
        row.put("premium", total(part.premium for part in company_book.parts if part.deviation is record))
        alike[factors_of(record)].append((record, row))
    for same in alike.values():
        _deviation_form(run, [record.line for record, _ in same], [row for _, row in same])
    return list(exhibit.rows.values())


def _deviation_form(run: Run[AdoptConfig], lines: Sequence[int], rows: Sequence[Row]) -> None:
    """The form for one multiplier, which these lines of the table of deviations share."""
    base, rerated, layout = run.result(multiplier).form, run.result(rerating), form_layout(run.config)
    form = run.open(
        layout._replace(name=f"{layout.name}-{rows[0].key[0]}", title=f"{layout.title}: {{whose}}"),
        whose=listing((row.label for row in rows), 6),
        product=run.result(circular).program.product,
        others=other_changes(run.config, rerated.book, with_deviations=False) or "anything else",
    )
    form.notes.append("The modification factor and each LCM include the deviation.")
    for (key,), line in base.rows.items():
        if key == "multiplier_change_pct":
            break
        cell = line.cells["value"]
        figure, format = cell.figure, cell.format
        if key in (*_TAKE_PROPOSED, "current_multiplier"):
            figure *= rows[0]["proposed" if key in _TAKE_PROPOSED else "current"]
            format = FACTOR.widened_for(figure.value)
        form.row(key, label=line.label).put("value", figure, format)
    put = form.lines()
    put("multiplier_change_pct", rows[0]["selected_multiplier"] / rows[0]["current_multiplier"] - 1)
    parts = [part for part in rerated.book.parts if part.deviation and part.deviation.line in lines]
    premium = total(part.premium for part in parts)
    allocated = [cents for line, cents in run.result(effects).by_deviation.items() if line in lines]
    current = rerated.dollars(cents.current for cents in allocated)
    if premium.value > 0 and current.value > 0:
        put("loss_cost_change_pct", total(part.premium * part.factor for part in parts) / premium - 1)
        impact = rerated.dollars(cents.proposed for cents in allocated) / current - 1
        _put_rate_level_change(run, form, impact, is_whole=rerated.rating.is_proportional)


def _adoption_form(run: Run[AdoptConfig], impact: Figure) -> None:
    config, adopted, exhibit = run.config, run.result(circular).run, run.open(ADOPTION)

    def enter(key: str, label: str, entry: str | None) -> Row:
        row = exhibit.row(key, label=label)
        row.texts["entry"] = UNSUPPLIED if entry is None else entry
        return row

    enter("insurer", "Insurer", config.company)
    companies = run.exhibits.get("impact_companies")
    members = [row for row in companies.rows.values() if not row.is_total] if companies else []
    if config.naic or not members[1:]:
        enter("naic", "NAIC number", config.naic or (members[0].texts["naic"] if members else "") or None)
    for row in members if members[1:] else ():
        enter(f"naic_{row.key[0]}", f"NAIC number, {row.labels[0]}", row.texts["naic"] or None)
    enter("line", "Line of insurance", adopted.filing.review.title)
    enter("advisory_organization", "Advisory organization", config.advisory_organization)
    enter("reference_filing", "Reference filing number", adopted.config.filing)
    elections = {
        True: "This reference filing and its future revisions",
        False: "This reference filing only",
        None: None,
    }
    enter("applies_to", "The LCM applies to", elections[config.applies_to_future_revisions])
    enter("proposed_change", "Proposed rate level change", "").put("change_pct", impact)
    for key, label, day in (
        ("new_business", "Effective date, new business", config.takes_effect),
        ("renewal_business", "Effective date, renewal business", config.renewals_take_effect or config.takes_effect),
    ):
        enter(key, label, long_date(day) if day else None)
    prior = config.prior_change
    row = enter("prior_change", "Prior rate level change", f"Effective {long_date(prior.effective)}" if prior else None)
    if prior:
        row.put("change_pct", prior.change_pct)
