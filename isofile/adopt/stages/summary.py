"""The company rate information that a state asks for, and the change split into its causes."""

from collections.abc import Callable, Sequence

from isofile.adopt.config import AdoptConfig
from isofile.adopt.stages.caps import caps, is_phased_in
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.indication import indication
from isofile.adopt.stages.multiplier import multiplier
from isofile.adopt.stages.rerating import PolicyGroup, Rerated, rerating
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import CHANGE, TWO_PLACES, WHOLE
from isofile.figures.functions import r3
from isofile.figures.layout import VALUE, Column, ExhibitLine, Layout

SUMMARY = Layout(
    "impact_summary",
    "Company rate information",
    [("item", "")],
    VALUE,
    ["The maximum and minimum changes are for any one policy that has a premium, after any caps."],
    {
        "written_premium": ExhibitLine("Written premium at current rates", TWO_PLACES),
        "proposed_premium": ExhibitLine("Written premium at proposed rates", TWO_PLACES),
        "premium_change": ExhibitLine("Written premium change", TWO_PLACES),
        "rate_impact_pct": ExhibitLine("Overall rate impact", CHANGE),
        "indicated_change_pct": ExhibitLine("{indicated}", CHANGE),
        "current_multiplier": "Current LCM",
        "selected_multiplier": "Selected LCM",
        "policies": ExhibitLine("Policies", WHOLE),
        "policies_affected": ExhibitLine("Policyholders affected", WHOLE),
        "policies_without_premium": ExhibitLine("Policies with no premium", WHOLE),
        "policies_negative": ExhibitLine("Policies with a negative premium", WHOLE),
        "policies_to_notify": ExhibitLine("Policies above the notice threshold", WHOLE),
        "max_change_pct": ExhibitLine("Maximum % change", CHANGE),
        "min_change_pct": ExhibitLine("Minimum % change", CHANGE),
        "policies_capped": ExhibitLine("Policies capped", WHOLE),
        "net_given_up": ExhibitLine("Net premium forgone by capping", TWO_PLACES),
        "renewals_to_work_off": ExhibitLine("Renewals to phase in the change", WHOLE),
    },
)
_BY_COMPANY = (
    "indicated_change_pct",
    "rate_impact_pct",
    "premium_change",
    "policies",
    "policies_affected",
    "written_premium",
    "max_change_pct",
    "min_change_pct",
)
"""The lines that are given for each company too, in SERFF's order."""
COMPANIES = Layout("impact_companies", "Company rate information, by company", [("company", "Company")])
COMPONENTS = Layout(
    "impact_components",
    "Components of the premium change",
    [("cause", "Component")],
    [
        Column("premium_after", "Cumulative premium", TWO_PLACES),
        Column("premium_change", "Change", TWO_PLACES),
        Column("points_pct", "Step in the rate impact", CHANGE),
    ],
    [
        "Each line rerates every policy with one more of the proposed changes. Its step is the difference between "
        "two rounded rate impacts, so that the steps add up. It can be a tenth of a point from the line's own change."
    ],
    {
        "loss_costs": "{Product}",
        "deviations": "Deviations",
        "multiplier": "Loss cost multiplier",
        "expense_constant": "Expense constant",
        "minimum_premium": "Minimum premium",
        "caps": "Caps",
    },
)


@stage("summary", "Company rate information")
def summary(run: Run[AdoptConfig]) -> Exhibit:
    rerated = run.result(rerating)
    indicated = "Overall indicated change" if run.config.experience else "Impact at the formula LCM, before caps"
    exhibit = run.open(SUMMARY, indicated=indicated)
    put = exhibit.lines()
    _put_rate_information(run, put, rerated.groups)
    written, proposed = exhibit.rows["written_premium",]["value"], exhibit.rows["proposed_premium",]["value"]
    _components(run, rerated, written, proposed)
    _finish_reconciliation(rerated.book.reconciliation, written)
    if rerated.book.has_companies:
        _by_company(run, exhibit, rerated)
    if renewals := run.result(caps):
        first = renewals.rows["1",]
        put("policies_capped", first["increases_capped"] + first["decreases_capped"])
        put("net_given_up", first["net_given_up"])
        if is_phased_in(renewals):
            put("renewals_to_work_off", rerated.figure(len(renewals.rows)))
        if first["net_given_up"].value:
            uncapped = CHANGE.shown(uncapped_change(run).value)
            exhibit.notes.append(f"The rate impact is that of the first renewal. Without caps it is {uncapped}.")
    return exhibit


def uncapped_change(run: Run[AdoptConfig]) -> Figure:
    """The overall change once every cap has phased out."""
    rerated = run.result(rerating)
    uncapped = rerated.dollars(group.uncapped for group in rerated.groups).named("Uncapped premium")
    return uncapped / rerated.dollars(group.current for group in rerated.groups).named("Current premium") - 1


def _put_rate_information(
    run: Run[AdoptConfig], put: Callable[[str, Figure], Figure], groups: Sequence[PolicyGroup]
) -> None:
    """The lines that a filing gives for a company, from these policies."""
    rerated = run.result(rerating)
    written = put("written_premium", rerated.dollars(group.current for group in groups))
    proposed = put("proposed_premium", rerated.dollars(group.proposed for group in groups))
    change = put("premium_change", proposed - written)
    if written.value:
        put("rate_impact_pct", change / written)
    if found := run.result(indication):
        put("indicated_change_pct", found.summary.rows["indicated_change_pct",]["value"])
    elif written.value and run.result(multiplier).formula:
        at_formula = rerated.dollars(group.at_formula for group in groups)
        put("indicated_change_pct", at_formula.named("Premium at the formula LCM, before caps") / written - 1)
    put("current_multiplier", rerated.rating.current.multiplier)
    put("selected_multiplier", rerated.rating.proposed.multiplier)
    put("policies", rerated.policy_count(groups))
    put("policies_affected", rerated.figure(sum(group.affected for group in groups)))
    put("policies_without_premium", rerated.policy_count(group for group in groups if group.size_band == 0))
    put("policies_negative", rerated.policy_count(group for group in groups if group.size_band < 0))
    if run.config.thresholds.notice_pct:
        put("policies_to_notify", rerated.figure(sum(group.to_notify for group in groups)))
    maximums = [group.max_change for group in groups if group.max_change is not None]
    minimums = [group.min_change for group in groups if group.min_change is not None]
    if maximums:
        put("max_change_pct", rerated.figure(max(maximums)))
        put("min_change_pct", rerated.figure(min(minimums)))


def _by_company(run: Run[AdoptConfig], overall: Exhibit, rerated: Rerated) -> None:
    lines = {key: overall.line_labels[key] for key in _BY_COMPANY}
    columns = [Column(key, line.label, line.format) for key, line in lines.items()]
    exhibit = run.open(COMPANIES, [Column("naic", "NAIC number", None), *columns])
    for company in sorted({group.company for group in rerated.groups}):
        insurer = run.config.insurer(company)
        row = exhibit.row(company or "(blank)", label=insurer.name or "")
        row.texts["naic"] = insurer.naic or ""

        def put(key: str, figure: Figure, row: Row = row) -> Figure:
            return row.put(key, figure) if key in lines else figure

        _put_rate_information(run, put, [group for group in rerated.groups if group.company == company])
    if run.config.experience:
        exhibit.notes.append("The indicated change is that of the companies' combined experience.")
    total_row = exhibit.row("total", label="All companies", total=True)
    total_row.put_all({key: overall.rows[key,]["value"] for key in lines if (key,) in overall.rows})


def _finish_reconciliation(exhibit: Exhibit, written: Figure) -> None:
    charges = exhibit.row("policy_charges", label="Current expense constant, minimum premium and rounding")
    charges.put("premium", written - exhibit.rows["rated",]["premium"])
    exhibit.row("written", label="Written premium at current rates", total=True).put("premium", written)


def _components(run: Run[AdoptConfig], rerated: Rerated, written: Figure, proposed: Figure) -> None:
    """The exhibit that goes from written to proposed premium, one cause at a time."""
    exhibit = run.open(COMPONENTS, Product=run.result(circular).program.product.capitalize())
    groups = rerated.groups
    premium_after = {
        "loss_costs": rerated.dollars(group.after_loss_costs for group in groups),
        "deviations": rerated.dollars(group.after_deviations for group in groups),
        "multiplier": rerated.dollars(group.after_multiplier for group in groups),
        "expense_constant": rerated.dollars(group.after_expense_constant for group in groups),
        "minimum_premium": rerated.dollars(group.uncapped for group in groups),
        "caps": proposed,
    }
    if not rerated.book.deviations:
        del premium_after["deviations"]
    before, change_so_far = written, constant(0)
    for cause, premium in premium_after.items():
        after = exhibit.lines("premium_after")(cause, premium)
        change = r3((after - written) / written)
        exhibit.row(cause).put_all({"premium_change": after - before, "points_pct": change - change_so_far})
        before, change_so_far = after, change
    total_row = exhibit.row("total", label="Total", total=True)
    total_row.put_all({"premium_change": proposed - written, "points_pct": change_so_far})
