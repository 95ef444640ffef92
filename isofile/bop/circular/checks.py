"""The arithmetic of the Businessowners tables that confirms, or contradicts, each setting from a note."""

import math
from collections.abc import Iterator, Sequence
from statistics import NormalDist, linear_regression, mean

from isofile.bop.circular.printed import changes, manual, supporting, trends
from isofile.bop.coverages import BY_TERRITORY, GROUPS, LIABILITY_GROUPS
from isofile.figures.rounding import round_half_up
from isofile.reading.circulars.confirmation import number_of
from isofile.reading.circulars.lines import PrintedValue
from isofile.reading.circulars.matcher import Rows
from isofile.reading.circulars.transcript import Check, Transcript


def checks(transcript: Transcript) -> Iterator[Check]:
    yield _year_weights(transcript)
    yield _expected_ratios(transcript)
    yield _internal_weight(transcript)
    yield _full_standard(transcript)
    for coverage in GROUPS["property"]:
        yield from _cost_factors(transcript, coverage)
        yield _exposure_trend(transcript, coverage)
        yield from _wind_hail(transcript, coverage)
    for group in LIABILITY_GROUPS:
        yield from _development(transcript, group)
    for link in transcript.rows(supporting.LINKS["state"]).get(("credibility",), {}):
        yield _state_credibility(transcript, link)
    for group in BY_TERRITORY:
        yield _swing_caps(transcript, group)


def _present(*cells: PrintedValue | None) -> list[PrintedValue]:
    return [cell for cell in cells if cell]


def _having(rows: Rows, *columns: str) -> list[dict[str, PrintedValue]]:
    return [row for row in rows.values() if all(column in row for column in columns)]


def _weighted(values: Sequence[float], weights: Sequence[float]) -> float:
    """The average of the latest values, of which there are as many as weights."""
    return sum(value * weight for value, weight in zip(values[-len(weights) :], weights, strict=True))


def _year_weights(transcript: Transcript) -> Check:
    cells, ratios = [], []
    for group in GROUPS:
        years = _having(dict(sorted(transcript.rows(changes.EXPERIENCE[group]).items())), "experience_ratio")
        if years and (weighted := transcript.cell(changes.INDICATION[group], "weighted_experience_ratio", "value")):
            cells.append(weighted)
            ratios.append([year["experience_ratio"].value for year in years])

    def formula(*weights: float) -> list[float]:
        return [_weighted(by_year, weights) for by_year in ratios]

    return Check("Table B1's weighted experience ratio", cells, ["year_weights"], formula, may_be_reversed=True)


def _expected_ratios(transcript: Transcript) -> Check:
    rows = _having(transcript.rows(changes.EXPECTED), "net_trend", "expected_experience_ratio")
    return Check(
        "Table B3's expected experience ratio",
        [row["expected_experience_ratio"] for row in rows],
        ["dates.last_approval", "dates.effective"],
        lambda approval, effective: [row["net_trend"].value ** ((effective - approval) / 12) for row in rows],
    )


def _internal_weight(transcript: Transcript) -> Check:
    rows = _having(transcript.rows(trends.ADJUSTMENTS), "indicated_lta", "formula_lta")
    return Check(
        "Table C5's formula LTA",
        [row["formula_lta"] for row in rows],
        ["trend_adjustments.internal_weight"],
        lambda weight: [1 + weight * (row["indicated_lta"].value - 1) for row in rows],
    )


def _full_standard(transcript: Transcript) -> Check:
    cells = list(transcript.rows(supporting.CREDIBILITY).get(("frequency_standard",), {}).values())
    return Check(
        "Table C10's full credibility standard",
        cells,
        ["credibility.probability", "credibility.tolerance"],
        lambda probability, tolerance: [(NormalDist().inv_cdf((1 + probability) / 2) / tolerance) ** 2] * len(cells),
        may_be_reversed=True,
        slack=1,
    )


def _cost_factors(transcript: Transcript, coverage: str) -> Iterator[Check]:
    quarters = {day: row[coverage].value for (day,), row in transcript.rows(trends.INDICES).items() if coverage in row}
    latest, change, projection = (
        transcript.cell(trends.PROJECTION, line, coverage)
        for line in ("latest_index", "annual_change_pct", "loss_projection_factor")
    )
    if not quarters or not change:
        return
    points = [quarters[day] for day in sorted(quarters)]

    def fitted(count: float) -> list[float]:
        logs = [math.log(point) for point in points[-int(count) :]]
        return [100 * math.expm1(4 * linear_regression(range(int(count)), logs).slope)]

    def projected(effective: float, months: float) -> list[float]:
        return [(1 + change.value / 100) ** ((effective - number_of(max(quarters)) + 1.5 + months) / 12)]

    def averaged(*weights: float) -> list[float]:
        return [_weighted(points, weights)]

    yield Check("Table C4's annual rate of change", [change], ["cost_factors.quarters"], fitted)
    keys = ["dates.effective", "dates.months_to_average_accident"]
    yield Check("Table C4's loss projection factor", _present(projection), keys, projected)
    keys = [f"cost_factors.latest_point_weights.{coverage}"]
    yield Check("Table C4's latest index", _present(latest), keys, averaged, may_be_reversed=True)


def _exposure_trend(transcript: Transcript, coverage: str) -> Check:
    key, rows = f"exposure_trend_pct.{coverage}", transcript.rows(supporting.EXPOSURE)
    cells = _present(*(row.get("projection_factor") for (name, _), row in rows.items() if name == coverage))

    def projected(change: float, ending: float, effective: float, months: float) -> list[float]:
        return [(1 + change / 100) ** ((effective - ending + 6 + months) / 12)] * len(cells)

    keys = [key, "dates.experience_ending", "dates.effective", "dates.months_to_average_writing"]
    return Check("Table C9's projection factor", cells, keys, projected)


def _wind_hail(transcript: Transcript, coverage: str) -> Iterator[Check]:
    row = transcript.rows(manual.WIND_HAIL).get((coverage,), {})
    if row.keys() >= {"credit_pct", "wind_hail_losses", "total_losses"}:

        def credit(step: float, least: float, most: float) -> list[float]:
            share = 100 * row["wind_hail_losses"].value / row["total_losses"].value
            return [min(max(step * round_half_up(share / step, 0), least), most)]

        keys = ["wind_hail.step_pct", *(f"wind_hail.limits.{coverage}.{end}_pct" for end in ("min", "max"))]
        yield Check("Section D's wind and hail percent", [row["credit_pct"]], keys, credit, is_limit=True, slack=0)


def _development(transcript: Transcript, group: str) -> Iterator[Check]:
    links = dict(sorted(transcript.rows(supporting.LINKS[group]).items()))
    averages, years = links.pop(("average",), {}), [int(year) for (year,) in links]
    if not years or years[-1] - years[0] >= len(years):
        return  # a row is lost, which is reported as such

    def best(latest: float) -> Iterator[float]:
        for link in averages:
            ratios = sorted([row[link].value for row in _having(links, link)][-int(latest) :])
            yield mean(ratios[1:-1] if len(ratios) == latest else ratios)

    number = supporting.LINKS[group].name.partition("_")[0]
    yield Check(f"Table {number}'s average link ratio", list(averages.values()), ["development.latest"], best, slack=1)
    for link, average in list(averages.items())[-1:]:
        factor = transcript.cell(supporting.FACTORS[group], link.partition("-")[0], "to_ultimate")
        what = f"Table {number}'s last factor to ultimate"
        yield Check(what, _present(factor), ["development.tail"], lambda tail, last=average: [last.value * tail])


def state_volume(transcript: Transcript, age: str, years: float) -> float:
    """The state's losses at an age, over the latest years that have a link ratio."""
    losses = [row[age].value for row in _having(transcript.rows(supporting.TRIANGLES["state"]), age)]
    return sum(losses[:-1][-int(years) :])


def _state_credibility(transcript: Transcript, link: str) -> Check:
    age = link.partition("-")[0]

    def credibility(years: float, k: float) -> list[float]:
        volume = state_volume(transcript, age, years)
        return [volume / (volume + k)]

    cells = _present(transcript.cell(supporting.LINKS["state"], "credibility", link))
    keys = ["development.credibility_years", f"development.k.{age}"]
    return Check("Table C8-1's credibility", cells, keys, credibility)


def _swing_caps(transcript: Transcript, group: str) -> Check:
    """Each loss cost is at a cap, or else moves by its relative changes and by one factor that all such share."""
    rows, uncapped = [], []
    for (coverage, territory), row in transcript.rows(changes.LOSS_COSTS).items():
        levels = [("coverage", coverage), ("territory", territory)]
        relative = [transcript.rows(changes.RELATIVE_CHANGES[group]).get(key, {}).get("final_change") for key in levels]
        if all(relative) and row.keys() >= {"present", "revised"}:
            rows.append(row)
            uncapped.append(row["present"].value * math.prod(change.value for change in _present(*relative)))
    signs = {f"swing_caps.{group}.max_increase_pct": 1, f"swing_caps.{group}.max_decrease_pct": -1}
    keys = [key for key in signs if key in transcript.settings]

    def capped(*caps: float) -> Iterator[float]:
        factors = {signs[key]: 1 + signs[key] * cap / 100 for key, cap in zip(keys, caps, strict=True)}
        least, most = factors.get(-1, 0), factors.get(1, math.inf)
        ranges = [(row["present"].value * least, row["present"].value * most) for row in rows]
        free = [
            (cost, row["revised"].value)
            for cost, row, (low, high) in zip(uncapped, rows, ranges, strict=True)
            if low + 0.001 <= row["revised"].value <= high - 0.001
        ]
        largest = max(free, default=None)  # rounding disturbs its factor least
        for cost, row, (low, high) in zip(uncapped, rows, ranges, strict=True):
            before, after = largest or (cost, row["revised"].value)
            yield min(max(cost * after / before, low), high)

    cells = [row["revised"] for row in rows]
    return Check("Table A3's revised loss cost", cells, keys, capped, is_limit=True, may_be_reversed=True, slack=1.1)
