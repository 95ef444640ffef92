"""Table R1: premium records, earned by the day, re-rated at the present loss costs and trended.

Earning adds up each amount times its days in force. Among records that start in one period and end in one other, the
days in any period are a difference of two dates. So three sums of whole numbers serve for every period, and come out
the same in any order.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import accumulate, pairwise
from math import fsum
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import EXPOSURE_BASE, GROUP_OF
from isofile.bop.present_loss_costs import present_loss_costs
from isofile.bop.records import checks
from isofile.bop.records.codes import USED, RecordCodes, plain
from isofile.bop.records.config import RecordSettings
from isofile.bop.records.files import OpenedFile, RecordPass, opened, record_file
from isofile.bop.records.layout import IMAGE_ORDER, LAYOUTS
from isofile.bop.records.period import year_sql
from isofile.bop.records.policies import EXPOSURE_UNITS, RISK_UNITS, Policies, read_policies
from isofile.bop.stages.exposure_trend import exposure_trend
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import ONE_PLACE, WHOLE
from isofile.figures.layout import Column, Layout, numbered
from isofile.reading.fields import Field
from isofile.reading.records.sql import name
from isofile.reading.tables.table import Record
from isofile.reading.values import squashed

_COLUMNS = numbered(
    Column("rated_exposures", "Earned exposures times rating factors", WHOLE),
    Column("present", "Present loss cost"),
    Column("exposure_trend", "Exposure trend"),
    Column("loss_costs", "Aggregate loss costs at current level", WHOLE),
    Column("earned_risks", "Earned risks", ONE_PLACE),
)
_KEYS = [("coverage", "Coverage"), ("territory", "Territory"), ("year_ending", "Year ending")]
LOSS_COSTS = Layout(
    "R1_loss-costs-from-records",
    "Aggregate loss costs at current level, from the premium records",
    _KEYS,
    _COLUMNS,
    [
        "Exposures are in hundreds of dollars (thousands for sales and payroll), earned by the day. "
        "(4) = (1) × (2) × (3)."
    ],
)
OTHER_LOSS_COSTS = Layout(
    "R6_other-states-loss-costs",
    "Other states' sales and payroll: loss costs at current level",
    [("state", "State"), *_KEYS],
    _COLUMNS,
    ["As in Table R1, at each state's own loss costs and this state's rating factors."],
)
_ROUNDING = 0.01
"""Pro rata cancellations can leave a month this share of a territory's largest month below zero."""

_RatingFactors = dict[str, dict[str, dict[str, Figure]]]
"""By variable, coverage and level."""


class RatingCell(NamedTuple):
    """What one loss cost applies to."""

    state: str
    """In its plain form."""
    coverage: str
    territory: str


class Earned(NamedTuple):
    """One premium file, earned."""

    reading: RecordPass
    policies: Policies
    rated: dict[RatingCell, list[list[float]]]
    """Exposures times their rating factors: lists to add up, each with a figure for each year."""
    risks: dict[RatingCell, list[float]]
    history: dict[str, list[float]]
    """Each coverage's exposures by year, with the older years first."""
    months: dict[tuple[str, str], list[float]]
    """The average exposure in force in each month, by coverage and territory. Multistate records have none."""
    states: set[str]

    @property
    def file(self) -> OpenedFile:
        return self.reading.file


class Premiums(NamedTuple):
    """Table R1, the earned records behind it, and Table R6 for other states."""

    exhibit: Exhibit
    state: Earned
    multistate: Earned | None
    other_states: Exhibit | None


class _Term(NamedTuple):
    """A row from SQL: the records with the same codes and rating levels that start in one year and end in one other."""

    state: str | None
    coverage: str
    territory: str
    start_year: int
    end_year: int
    amount: int
    to_start: int
    to_end: int
    risks: int
    risks_to_start: int
    risks_to_end: int
    records: int
    """Zero where the row only holds risks that were counted from policies. Those have no rating levels."""


class _DaysInForce:
    """Amounts times their days in force, in the periods between some days."""

    def __init__(self, edges: Sequence[int]) -> None:
        self._edges = edges
        self._steps = [0] * len(edges)
        """The change in the amount that is in force as each period begins."""
        self._parts = [0] * len(edges)
        """Amount times days, for what starts or ends within each period."""

    def add(self, start: int, end: int, amount: int, to_start: int, to_end: int) -> None:
        """Records that start in one period and end in one other, with their sums of amount times each date."""
        for period, change, to_date in ((start, amount, to_start), (end, -amount, -to_end)):
            if period < 0:
                self._steps[0] += change
            elif period < len(self._edges) - 1:
                self._parts[period] += change * self._edges[period + 1] - to_date
                self._steps[period + 1] += change

    def averages(self, units: int) -> list[float]:
        """The average amount in force in each period. Over a year, that is the amount earned."""
        periods = zip(pairwise(self._edges), accumulate(self._steps), self._parts, strict=False)
        return [(level * (end - start) + part) / (units * (end - start)) for (start, end), level, part in periods]


@stage("premium-records", "Premium records (R1)")
def premium_records(run: Run[BopConfig]) -> Premiums | None:
    config, settings = run.config, run.config.records
    if settings is None or not config.record_groups:
        return None
    factors = _rating_factors(run)
    state = _read(run, settings, "premiums", factors)
    exhibit = run.open(LOSS_COSTS)
    for coverage in coverages_of(config):
        rerating = _Rerating(run, state, coverage, factors)
        for territory, present in present_loss_costs(run, coverage).items():
            rows = [exhibit.row(coverage, territory, year) for year in config.years]
            rerating.fill(rows, RatingCell(plain(state.reading.codes.state), coverage, territory), present)
    if not record_file(config, "multistate_premiums"):
        return Premiums(exhibit, state, None, None)
    multistate = _read(run, settings, "multistate_premiums", factors)
    return Premiums(exhibit, state, multistate, _other_states(run, multistate, factors))


def coverages_of(config: BopConfig) -> list[str]:
    """The coverages whose experience comes from the records."""
    return [coverage for group in config.record_groups for coverage in config.covered(group)]


def exposure_unit(coverage: str) -> int:
    """The dollars of exposure that a loss cost is for."""
    return 1000 if coverage in ("sales", "payroll") else 100


def other_loss_costs(run: Run[BopConfig]) -> dict[tuple[str, str], dict[str, Record]]:
    """The loss costs of the other states that make sales and payroll multistate, as they are in the filing.

    They are by the state's plain code and the coverage, and then by territory.
    """
    config = run.config
    this_state = plain((config.records and config.records.state_code) or config.state)
    loss_costs: dict[tuple[str, str], dict[str, Record]] = {}
    for record in run.optional_table("tables.multistate_loss_costs") or ():
        state, coverage, territory = record.key
        if plain(state) != this_state and GROUP_OF[coverage] in config.record_groups:
            loss_costs.setdefault((plain(state), coverage), {})[territory] = record
    return loss_costs


def state_name(loss_costs: Mapping[str, Record]) -> str:
    """The state that some loss costs are for, as their table spells it."""
    state, _, _ = next(iter(loss_costs.values())).key
    return state


def _rating_factors(run: Run[BopConfig]) -> _RatingFactors:
    factors: _RatingFactors = {}
    taken = {squashed(field.name) for field in LAYOUTS["premiums"].fields if field.name != "location"}
    taken |= {"faulty", "record"}
    spellings = {"location": "location"}
    for record in run.optional_table("tables.rating_factors") or ():
        coverage, variable, level = record.key
        if squashed(variable) in taken:
            raise record.error("variable", "is the name of a column that the premium records use otherwise.")
        variable = spellings.setdefault(squashed(variable), variable)
        factors.setdefault(variable, {}).setdefault(coverage, {})[level] = record["factor"]
    return factors


def _read(run: Run[BopConfig], settings: RecordSettings, key: str, factors: _RatingFactors) -> Earned:
    unread = () if settings.premium_rows == "images" else IMAGE_ORDER
    fields = [field for field in LAYOUTS["premiums"].fields if field not in unread and field.name not in factors]
    fields += [Field(variable, "code", blank=True) for variable in factors]
    with opened(run, settings, key, fields, checks.PREMIUM_RULES) as reading:
        other_states = other_loss_costs(run)
        policies = read_policies(reading, [name(variable) for variable in factors])
        return _earn(reading, policies, factors, other_states)


def _earn(
    reading: RecordPass,
    policies: Policies,
    factors: _RatingFactors,
    other_states: Mapping[tuple[str, str], Mapping[str, Record]],
) -> Earned:
    """Earns the table `earning` by accident year, and applies the rating factors."""
    file, codes, period = reading.file, reading.codes, reading.file.period
    older = period.older_years
    history_edges = [(period.year_start(year) - period.start).days for year in range(-older, period.years + 1)]
    edges = history_edges[older:]
    history: dict[str, _DaysInForce] = defaultdict(lambda: _DaysInForce(history_edges))
    exposures: dict[tuple[RatingCell, float], _DaysInForce] = defaultdict(lambda: _DaysInForce(edges))
    risks: dict[RatingCell, _DaysInForce] = defaultdict(lambda: _DaysInForce(edges))
    states = set()
    for term, levels in _terms(file, [name(variable) for variable in factors]):
        outcome, coverage = codes.classify(term.state, term.coverage)
        if outcome != USED:
            continue
        start, end = term.start_year, term.end_year
        history[coverage].add(start + older, end + older, term.amount, term.to_start, term.to_end)
        if start >= period.years or end < 0:
            continue
        state = codes.state_of(term.state)
        states.add(state)
        if file.is_multistate:
            territory = _other_territory(codes, other_states.get((state, coverage), {}), coverage, term.territory)
        else:
            territory = codes.territory(term.territory)
        if territory:
            cell = RatingCell(state, coverage, territory)
            factor = _rating_factor(codes, factors, coverage, levels) if term.records else 1
            exposures[cell, factor].add(start, end, term.amount, term.to_start, term.to_end)
            risks[cell].add(start, end, term.risks, term.risks_to_start, term.risks_to_end)
    reading.refuse_if_unusable()

    rated = defaultdict(list)
    for (cell, factor), days in exposures.items():
        rated[cell].append([factor * exposure for exposure in days.averages(EXPOSURE_UNITS)])
    return Earned(
        reading,
        policies,
        rated,
        risks={cell: days.averages(RISK_UNITS) for cell, days in risks.items()},
        history={coverage: days.averages(EXPOSURE_UNITS) for coverage, days in history.items()},
        months={} if file.is_multistate else _in_force_by_month(file, codes, policies.is_wanted),
        states=states,
    )


def _terms(file: OpenedFile, variables: Sequence[str]) -> Iterator[tuple[_Term, Sequence[str | None]]]:
    """The table `earning` added up by year. Each row comes with its level of each rating variable."""
    groups = ["state", "coverage", "territory", year_sql("start_month"), year_sql("end_month")]
    sums = "sum(amount), sum(to_start), sum(to_end), sum(risks), sum(risks_to_start), sum(risks_to_end), sum(records)"
    columns, order = ", ".join([*groups, sums, *variables]), ", ".join([*groups, *variables])
    width = len(_Term._fields)
    for row in file.query(f"SELECT {columns} FROM earning GROUP BY ALL ORDER BY {order}"):
        yield _Term._make(row[:width]), row[width:]


def _other_territory(codes: RecordCodes, loss_costs: Mapping[str, Record], coverage: str, code: str) -> str | None:
    """A code's territory among another state's loss costs. A `statewide` row serves every territory that has none."""
    if not loss_costs:
        return None
    by_plain = {plain(territory): territory for territory in loss_costs}
    if plain(code) in by_plain:
        return by_plain[plain(code)]
    if "statewide" in by_plain:
        return by_plain["statewide"]
    return codes.match("territory", code, loss_costs, f" among {state_name(loss_costs)}'s {coverage} loss costs")


def _rating_factor(codes: RecordCodes, factors: _RatingFactors, coverage: str, levels: Sequence[str | None]) -> float:
    """The product of a record's factors. A variable that has no rows for the coverage takes 1."""
    product = 1.0
    for (variable, by_coverage), code in zip(factors.items(), levels, strict=True):
        if coverage in by_coverage:
            level = codes.match(variable, code, by_coverage[coverage], f" among the factors for {coverage}")
            if level:
                product *= by_coverage[coverage][level].value
    return product


def _in_force_by_month(file: OpenedFile, codes: RecordCodes, is_wanted: str) -> dict[tuple[str, str], list[float]]:
    """The average exposure in each month, by coverage and territory. Refuses one that is below zero."""
    period = file.period
    edges = [(period.month_start(month) - period.start).days for month in range(period.months + 1)]
    exposures: dict[tuple[str, str], _DaysInForce] = defaultdict(lambda: _DaysInForce(edges))
    rows = file.query(f"""
        SELECT coverage, territory, list((start_month, end_month, amount, to_start, to_end)) FROM (
            SELECT coverage, territory, start_month, end_month,
                sum(amount) AS amount, sum(to_start) AS to_start, sum(to_end) AS to_end
            FROM earning WHERE {is_wanted} AND start_month < {period.months} AND end_month >= 0 GROUP BY ALL
        ) GROUP BY ALL ORDER BY coverage, territory""")
    for coverage_code, territory_code, terms in rows:
        _, coverage = codes.classify(codes.state, coverage_code)
        days = exposures[coverage, codes.territory(territory_code) or ""]
        for start_month, end_month, amount, to_start, to_end in terms:
            days.add(start_month, end_month, amount, to_start, to_end)
    in_force = {key: days.averages(EXPOSURE_UNITS) for key, days in exposures.items()}
    for (coverage, territory), amounts in in_force.items():
        floor = -_ROUNDING * max(amounts)
        below_zero = [month for month, amount in enumerate(amounts) if amount < floor]
        if below_zero:
            raise _exposure_below_zero(file, coverage, territory, below_zero)
    return in_force


def _exposure_below_zero(file: OpenedFile, coverage: str, territory: str, months: list[int]) -> IsofileError:
    """The error names the first cancellation that is in force in the first of the months."""
    period = file.period
    first_day, last_day = period.month_start(months[0]), period.month_start(months[0] + 1) - timedelta(days=1)
    rows = file.query(
        "SELECT coverage, territory, min(record) FROM wanted WHERE exposure < 0 "
        f"AND effective <= '{last_day}' AND expiration >= '{first_day}' GROUP BY ALL"
    )
    cancellations = [
        record
        for coverage_code, territory_code, record in rows
        if plain(coverage_code) == plain(coverage) and plain(territory_code) == plain(territory)
    ]
    place = file.records.place(min(cancellations)) if cancellations else file.name
    return IsofileError(
        f"{place}, column exposure: earned {coverage} exposure in territory {territory} is below zero in "
        f"{', '.join(period.spans(months))}. Is a cancellation there twice, or its policy missing?"
    )


class _Rerating:
    """Turns one coverage's earned exposures into loss costs at current level."""

    def __init__(self, run: Run[BopConfig], earned: Earned, coverage: str, factors: _RatingFactors) -> None:
        trends = run.result(exposure_trend)
        if EXPOSURE_BASE[coverage] not in trends:
            run.table("tables.exposure_increases")  # raises, since the table is missing
        self._earned, self._trends = earned, trends[EXPOSURE_BASE[coverage]].values()
        used = [factor for by_coverage in factors.values() for factor in by_coverage.get(coverage, {}).values()]
        self._factors = earned.file.result(len(used), "the manual's factors", *used)
        self._factors.named(f"Rating factors for {coverage}")

    def fill(self, rows: Sequence[Row], cell: RatingCell, present: Figure) -> None:
        """Fills a cell's rows, one for each year."""
        earned, file = self._earned, self._earned.file
        risks = earned.risks.get(cell, [0.0] * len(rows))
        for year, (row, trend) in enumerate(zip(rows, self._trends, strict=True)):
            exposure = fsum(by_year[year] for by_year in earned.rated.get(cell, ()))
            units = max(exposure, 0) / exposure_unit(cell.coverage)
            rated = row.put("rated_exposures", file.result(units, "premium records, earned and rated", self._factors))
            row.put("loss_costs", rated * row.put("present", present) * row.put("exposure_trend", trend))
            row.put("earned_risks", file.result(risks[year], "premium records, earned"))


def _other_states(run: Run[BopConfig], earned: Earned, factors: _RatingFactors) -> Exhibit | None:
    loss_costs = other_loss_costs(run)
    if not loss_costs:
        return None
    exhibit = run.open(OTHER_LOSS_COSTS)
    for (state, coverage), by_territory in loss_costs.items():
        rerating = _Rerating(run, earned, coverage, factors)
        for territory, record in by_territory.items():
            rows = [exhibit.row(*record.key, year) for year in run.config.years]
            rerating.fill(rows, RatingCell(state, coverage, territory), record["loss_cost"])
    return exhibit
