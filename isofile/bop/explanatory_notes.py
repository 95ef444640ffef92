"""The account of the method, with the run's own selections, that opens each section of the Businessowners documents."""

from collections.abc import Iterable, Iterator, Mapping

from isofile.bop.config import BopConfig, LargeLosses
from isofile.bop.coverages import LIABILITY_GROUPS, WORDING
from isofile.bop.experience_tables import is_multistate
from isofile.engine.documents import in_series, long_date
from isofile.engine.plain_words import setting_shown
from isofile.engine.run import Run
from isofile.figures.dates import months_later
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, FACTOR, PERCENT, WHOLE
from isofile.reading.configs.schema import day_of

SCOPE = "Scope of the revision"
CHANGES = "Calculation of changes"
TREND = "Loss trend and excess losses"
DEVELOPMENT = "Loss development"
SUPPORT = "Other supporting material"
RECORDS = "Adjustment of the premium and loss records"
QUALITY = "Data quality"
SENSITIVITY = "Sensitivity and uncertainty"
SUPPLEMENT = "Supplement and prior revisions"


def explanatory_notes(run: Run[BopConfig]) -> dict[str, list[str]]:
    return {
        SCOPE: list(_scope(run.config)),
        CHANGES: list(_changes(run)),
        TREND: [*_trend(run.config), *_excess_losses(run.config)],
        DEVELOPMENT: [_development(run)],
        SUPPORT: list(_support(run)),
        RECORDS: [
            "Each premium record is earned by the day and rerated at the present loss costs, with its exposure "
            "trended. Each loss is trended to the average accident date. Its excess part is replaced by an expected "
            "amount, a liability loss is limited and developed, and LAE is added. Table R4 reconciles the results to "
            "the records as they were reported."
        ],
        QUALITY: ["These checks compare the records with each other and with any control totals. They move no figure."],
        SENSITIVITY: [
            "These exhibits show how far the result depends on chance and on the selections. Each one's notes give its "
            "method. They are not a range of reasonable estimates."
        ],
        SUPPLEMENT: ["These exhibits are for comparison with earlier reviews. No figure of this one depends on them."],
    }


def _by_name(settings: Mapping[str, Figure]) -> str:
    return in_series([f"{setting_shown(figure)} for {WORDING[name].lower()}" for name, figure in settings.items()])


def _scope(config: BopConfig) -> Iterator[str]:
    yield (
        "A prospective loss cost provides for losses and loss adjustment expense (LAE), and for no other expense or "
        "profit. Each "
        "revised loss cost is the present one, adjusted by its coverage's selected change in Table B1 and any relative "
        "changes in Table B2, rounded to three places. The filed changes are measured from the rounded loss costs, on "
        "the latest year's aggregate loss costs, so they can differ from the indicated changes."
    )
    if "contents" in config.coverages:
        yield "In the exhibits, contents means business personal property."
    caps = []
    for group in config.territory_groups:
        if cap := config.swing_caps.get(group):
            ends = {"an increase": cap.max_increase_pct, "a decrease": cap.max_decrease_pct}
            limits = [f"{change} of {setting_shown(figure)}" for change, figure in ends.items() if figure]
            caps += [f"{' or '.join(limits)} for {WORDING[group].lower()}"] if limits else []
    if caps:
        yield f"No loss cost may exceed {in_series(caps)}. A build-back factor restores the selected statewide change."
    else:
        yield "No change in a loss cost is capped."


def _changes(run: Run[BopConfig]) -> Iterator[str]:
    config = run.config
    weights = in_series([FACTOR.shown(weight.value) for weight in config.weights])
    multistate = [WORDING[group].lower() for group in config.groups if is_multistate(run, group)]
    selected = {group: change for group, change in config.selected_change_pct.items() if change}
    yield (
        "Table B1 tests the present loss costs. Each accident year's experience ratio is its adjusted losses and LAE "
        "over its aggregate loss costs at current level, which are rerated at the present loss costs, with exposures "
        f"trended. The years are weighted {weights}, oldest first. That average is given the credibility in Table "
        "C10. The complement of credibility is the expected experience ratio in Table B3, which is the net trend "
        f"from the last approval, {long_date(config.dates.last_approval)}, to the assumed effective date, "
        f"{long_date(config.dates.effective)}."
        + (f" The experience for {in_series(multistate)} is multistate." if multistate else "")
    )
    if selected:
        yield f"The selected change is {_by_name(selected)}. Any other coverage takes its indicated change."
    else:
        yield "Each selected change is the indicated change."
    if config.territory_groups:
        yield (
            "Table B2 distributes the statewide change by territory and coverage. Bailey's minimum bias procedure "
            "gives the two sets of relative changes together. Each is raised to the power of its credibility, and they "
            "are then rebalanced to an average of 1."
        )


def _trend(config: BopConfig) -> Iterator[str]:
    selections = []
    for series in config.series:
        severity, frequency = config.trend[series].severity_pct, config.trend[series].frequency_pct
        changes = CHANGE.shown(severity.value) + (f" and {CHANGE.shown(frequency.value)}" if frequency else "")
        selections.append(f"{WORDING[series].lower().replace(',', '')}, {changes}")
    yield (
        f"Losses are trended to the average accident date, {long_date(config.dates.average_accident)}, which is "
        f"{config.dates.months_to_average_accident.value:g} months after the assumed effective date. Exponential "
        "curves are fitted to the average occurrence cost and the frequency, and the annual changes are selected by "
        "judgment. The selected changes in severity, and in frequency where there is one, are: "
        f"{'; '.join(selections)}."
    )
    if "property" in config.groups:
        yield (
            "Fire, extended coverage and all other property losses are trended by external cost indices. Table C4's "
            "current cost factors bring each year to the latest index, and its loss projection factors go on from "
            "there. Table C5's loss trend adjustments then give the selected severity trend a weight of "
            f"{setting_shown(config.trend_adjustments.internal_weight)} against the indices, and add the frequency "
            "trend. Burglary and any liability losses take their selected trends directly."
        )


def _large_losses(config: BopConfig, groups: Iterable[str]) -> LargeLosses:
    """The limits that the records were split at, or else those that the config states of its tables."""
    records = config.records
    if records is None or set(groups).isdisjoint(records.groups):
        return config.basis.large_losses
    return LargeLosses.model_construct(
        fire_breakpoint=records.fire.normal_breakpoint,
        fire_maximum=records.fire.maximum_normal,
        burglary_cutoff=records.burglary.cutoff,
        liability_cutoff=records.liability.normal_limit,
        normal_loss_ratio=records.normal_loss_ratio,
    )


def _dollars(amount: Figure | None, otherwise: str) -> str:
    return f"${WHOLE.shown(amount.value)}" if amount else otherwise


def _excess_losses(config: BopConfig) -> Iterator[str]:
    if "property" in config.groups:
        limits = _large_losses(config, ["property"])
        factor = f", {setting_shown(limits.fire_excess_factor)} for fire" if limits.fire_excess_factor else ""
        yield (
            f"A fire occurrence is all normal up to {_dollars(limits.fire_breakpoint, 'a breakpoint')}, and the normal "
            f"part of a larger one approaches {_dollars(limits.fire_maximum, 'a maximum')}. A burglary occurrence is "
            f"normal up to {_dollars(limits.burglary_cutoff, 'a cutoff')}. These limits are at a base year's cost "
            "level, and are trended. The rest of each loss is excess. It is replaced by its expected amount, through "
            f"a multistate ratio of total to normal losses{factor}."
        )
        ratio = f"{limits.normal_loss_ratio.value:g} times" if limits.normal_loss_ratio else "a multiple of"
        yield (
            f"For extended coverage and all other property, each month's losses are normal up to {ratio} its earned "
            "premium. A multiplier from long-term experience then loads them for excess losses."
        )
    if config.groups != ["property"]:
        limits = _large_losses(config, LIABILITY_GROUPS)
        yield (
            "A liability occurrence's limited indemnity and allocated LAE are normal up to "
            f"{_dollars(limits.liability_cutoff, 'a cutoff')}. Each year's normal losses are loaded by its multistate "
            "ratio of total to normal losses."
        )


def _development(run: Run[BopConfig]) -> str:
    settings = run.config.development
    averages = {
        "best-3-of-5": f"the average of the latest {settings.latest}, without the highest and the lowest",
        "simple": f"the simple average of the latest {settings.latest}",
        "volume": f"the volume-weighted average of the latest {settings.latest}",
    }
    text = (
        "Liability losses are developed to ultimate, and property losses are not. The selected link ratio at each age "
        f"is {averages[settings.average]}. The tail factor is {setting_shown(settings.tail)}."
    )
    if "C8-1_state-links" in run.exhibits:
        constants = in_series([f"${setting_shown(k)} at {age} months" for age, k in settings.k.items()])
        text += (
            " For lessors/occupants, the state's early link ratios have a credibility of L / (L + K), and the "
            f"multistate ones are the complement. L is the losses, at the earlier age, of the latest "
            f"{settings.credibility_years} years that have the link ratio. K is {constants}."
        )
    return text


def _support(run: Run[BopConfig]) -> Iterator[str]:
    config = run.config
    written = months_later(day_of(config.dates.effective), config.dates.months_to_average_writing.value)
    probability, tolerance = (
        PERCENT.shown(figure.value) for figure in (config.credibility.probability, config.credibility.tolerance)
    )
    yield (
        f"Exposures are trended to the average date of writing, {long_date(written)}, which is "
        f"{config.dates.months_to_average_writing.value:g} months after the assumed effective date. The selected "
        f"annual changes are {_by_name(config.exposure_trend_pct)} (Table C9)."
    )
    yield (
        f"The full credibility standard gives a {probability} probability of being within {tolerance} of the expected "
        "number of occurrences. It is increased for the variation in severity, and converted to earned risks. Partial "
        "credibility is by the square root rule (Table C10)."
    )
    if config.expense_factors:
        yield f"The selected LAE factors are {_by_name(config.expense_factors)} (Table C11)."
    if "D_wind-hail-shares" in run.exhibits:
        ranges = [
            f"from {setting_shown(limits.min_pct)} to {setting_shown(limits.max_pct)} for {coverage}"
            for coverage, limits in config.wind_hail.limits.items()
        ]
        yield (
            "The windstorm or hail exclusion credit is the base loss cost times wind and hail's share of property "
            f"losses. The share is rounded to the nearest {setting_shown(config.wind_hail.step_pct)} (Table D)."
            + (f" It is limited to a range {in_series(ranges)}." if ranges else "")
        )
