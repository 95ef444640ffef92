"""The company rate information that a state asks for, and the change split into its causes."""

from isofile.adopt.config import AdoptConfig
from isofile.adopt.stages.caps import caps, is_phased_in
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.multiplier import multiplier
from isofile.adopt.stages.rerating import Rerated, rerating
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import CHANGE, TWO_PLACES, WHOLE
from isofile.figures.functions import r3
from isofile.figures.layout import VALUE, Column, ExhibitLine, Layout

SUMMARY = Layout(
    "impact_summary",
    "Company rate information",
    [("item", "")],
    VALUE,
    ["The greatest and least changes are for any one policy that has a premium, after any caps."],
    {
        "written_premium": ExhibitLine("Written premium, at current rates", TWO_PLACES),
        "proposed_premium": ExhibitLine("At proposed rates", TWO_PLACES),
        "premium_change": ExhibitLine("Written premium change", TWO_PLACES),
        "rate_impact_pct": ExhibitLine("Overall rate impact", CHANGE),
        "indicated_change_pct": ExhibitLine("Indicated change: at the formula, without caps", CHANGE),
        "current_multiplier": "Current multiplier",
        "selected_multiplier": "Selected multiplier",
        "policies": ExhibitLine("Policies", WHOLE),
        "policies_affected": ExhibitLine("Policies affected", WHOLE),
        "policies_without_premium": ExhibitLine("Policies with no premium", WHOLE),
        "policies_negative": ExhibitLine("Policies with a negative premium", WHOLE),
        "policies_to_notify": ExhibitLine("Policies above the notice threshold", WHOLE),
        "max_change_pct": ExhibitLine("Greatest change", CHANGE),
        "min_change_pct": ExhibitLine("Least change", CHANGE),
        "policies_capped": ExhibitLine("Policies that a cap holds back", WHOLE),
        "net_given_up": ExhibitLine("Net premium that the caps give up", TWO_PLACES),
        "renewals_to_work_off": ExhibitLine("Renewals until no policy is capped", WHOLE),
    },
)
COMPONENTS = Layout(
    "impact_components",
    "The change in premium, by cause",
    [("cause", "Cause")],
    [
        Column("premium_after", "Premium after it", TWO_PLACES),
        Column("premium_change", "Change", TWO_PLACES),
        Column("points_pct", "Of current premium", CHANGE),
    ],
    [
        "Each line rerates every policy with one more of the proposed terms. Its percent is the step in the overall "
        "change as printed, so that both columns add up exactly."
    ],
    {
        "loss_costs": "{Product}",
        "multiplier": "Multiplier",
        "expense_constant": "Expense constant",
        "minimum_premium": "Minimum premium",
        "caps": "Caps",
    },
)


@stage("summary", "Company rate information")
def summary(run: Run[AdoptConfig]) -> Exhibit:
    rerated = run.result(rerating)
    exhibit = run.open(SUMMARY)
    put, groups = exhibit.lines(), rerated.groups
    written = put("written_premium", rerated.dollars(group.current for group in groups))
    proposed = put("proposed_premium", rerated.dollars(group.proposed for group in groups))
    change = put("premium_change", proposed - written)
    put("rate_impact_pct", change / written)
    if run.result(multiplier).formula:
        at_formula = rerated.dollars(group.at_formula for group in groups)
        put("indicated_change_pct", at_formula.named("Premium at the formula, without caps") / written - 1)
    put("current_multiplier", rerated.rating.current.multiplier)
    put("selected_multiplier", rerated.rating.proposed.multiplier)
    _put_policyholders(run, exhibit, rerated)
    _components(run, rerated, written, proposed)
    if renewals := run.result(caps):
        first = renewals.rows["1",]
        put("policies_capped", first["increases_capped"] + first["decreases_capped"])
        put("net_given_up", first["net_given_up"])
        if is_phased_in(renewals):
            put("renewals_to_work_off", rerated.figure(len(renewals.rows)))
    return exhibit


def _put_policyholders(run: Run[AdoptConfig], exhibit: Exhibit, rerated: Rerated) -> None:
    """The counts of policies, and the maximum and minimum change for any one."""
    put, groups = exhibit.lines(), rerated.groups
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


def _components(run: Run[AdoptConfig], rerated: Rerated, written: Figure, proposed: Figure) -> None:
    """The exhibit that goes from written to proposed premium, one cause at a time."""
    exhibit = run.open(COMPONENTS, Product=run.result(circular).program.product.capitalize())
    groups = rerated.groups
    premium_after = {
        "loss_costs": rerated.dollars(group.after_loss_costs for group in groups),
        "multiplier": rerated.dollars(group.after_multiplier for group in groups),
        "expense_constant": rerated.dollars(group.after_expense_constant for group in groups),
        "minimum_premium": rerated.dollars(group.uncapped for group in groups),
        "caps": proposed,
    }
    before, change_so_far = written, constant(0)
    for cause, premium in premium_after.items():
        after = exhibit.lines("premium_after")(cause, premium)
        change = r3((after - written) / written)
        exhibit.row(cause).put_all({"premium_change": after - before, "points_pct": change - change_so_far})
        before, change_so_far = after, change
    total_row = exhibit.row("total", label="Total", total=True)
    total_row.put_all({"premium_change": proposed - written, "points_pct": change_so_far})
