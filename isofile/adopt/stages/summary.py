"""The company rate information that a state asks for, and the change split into its causes."""

from collections.abc import Iterable

from isofile.adopt.config import AdoptConfig
from isofile.adopt.stages.caps import caps, is_worked_off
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
_PREMIUM_AFTER = {
    "loss_costs": "after_loss_costs",
    "multiplier": "after_multiplier",
    "expense_constant": "after_expense_constant",
    "minimum_premium": "uncapped",
}


@stage("summary", "Company rate information")
def summary(run: Run[AdoptConfig]) -> Exhibit:
    rerated, exhibit = run.result(rerating), run.open(SUMMARY)
    put, groups, rating = exhibit.lines(), rerated.groups, rerated.rating
    written = put("written_premium", rerated.dollars("current"))
    proposed = put("proposed_premium", rerated.dollars("proposed"))
    put("rate_impact_pct", put("premium_change", proposed - written) / written)
    if run.result(multiplier).formula:
        indicated = rerated.dollars("indicated").named("Premium at the formula, without caps")
        put("indicated_change_pct", indicated / written - 1)
    put("current_multiplier", rating.current.multiplier)
    put("selected_multiplier", rating.proposed.multiplier)
    put("policies", rerated.policies(groups))
    put("policies_affected", rerated.figure(sum(each.affected for each in groups)))
    put("policies_without_premium", rerated.policies(each for each in groups if each.size == 0))
    put("policies_negative", rerated.policies(each for each in groups if each.size < 0))
    if run.config.thresholds.notice_pct:
        put("policies_to_notify", rerated.figure(sum(each.to_notify for each in groups)))
    if changes := _known(change for each in groups for change in (each.greatest, each.least)):
        put("max_change_pct", rerated.figure(max(changes)))
        put("min_change_pct", rerated.figure(min(changes)))
    _components(run, rerated, written, proposed)
    if renewals := run.result(caps):
        first = renewals.rows["1",]
        put("policies_capped", first["increases_capped"] + first["decreases_capped"])
        put("net_given_up", first["net_given_up"])
        if is_worked_off(renewals):
            put("renewals_to_work_off", rerated.figure(len(renewals.rows)))
    return exhibit


def _known(changes: Iterable[float | None]) -> list[float]:
    return [each for each in changes if each is not None]


def _components(run: Run[AdoptConfig], rerated: Rerated, written: Figure, proposed: Figure) -> None:
    exhibit = run.open(COMPONENTS, Product=run.result(circular).program.product.capitalize())
    premiums = {cause: rerated.dollars(name) for cause, name in _PREMIUM_AFTER.items()} | {"caps": proposed}
    before, reached = written, constant(0)
    for cause, premium in premiums.items():
        after = exhibit.lines("premium_after")(cause, premium)
        overall = r3((after - written) / written)
        exhibit.row(cause).put_all({"premium_change": after - before, "points_pct": overall - reached})
        before, reached = after, overall
    footing = exhibit.row("total", label="Total", total=True)
    footing.put_all({"premium_change": proposed - written, "points_pct": reached})
