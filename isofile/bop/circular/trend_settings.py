"""The settings of Tables C1 to C7, from the circular's tables and notes."""

import math
from datetime import date, timedelta
from fractions import Fraction
from statistics import median

from isofile.bop.circular import changes, trends
from isofile.bop.config import CostFactors, TrendAdjustments
from isofile.bop.coverages import GROUP_OF, GROUPS, SERIES
from isofile.figures.dates import month_end, months_between
from isofile.reading.circulars.inference import shifted
from isofile.reading.circulars.transcript import Transcript

_FRACTIONS = {"one-third": "1/3", "one-half": "1/2", "two-thirds": "2/3", "three-quarters": "3/4"}
CARRIED = "trend_adjustments.carried"


def trend_settings(transcript: Transcript, coverages: list[str]) -> None:
    settings, groups = transcript.settings, {GROUP_OF[each] for each in coverages}
    for series in (each for each in SERIES if (each if each in GROUPS else "property") in groups):
        key, selected = f"trend.{series}", transcript.rows(trends.FITS[series]).get(("selected", ""), {})
        for column, entry in selected.items():
            settings.printed(f"{key}.{column}", entry)
        if not selected:
            _trend_from_its_use(transcript, series)
        elif "frequency_pct" not in selected and transcript.column(trends.FITS[series], "frequency_pct"):
            place = selected["severity_pct"].line.place
            transcript.gaps.append(f"{key}.frequency_pct was not found at {place}, so the run has no frequency trend.")
        settings.require(f"{key}.severity_pct", f"the selected change in Table {trends.TREND_TABLES[series].number}")
        _frequency_base(transcript, series)
    spans = {years for sheet in trends.FITS.values() for _, years in transcript.rows(sheet) if years}
    if spans:
        settings.give("trend_fit_years", sorted(spans, key=int, reverse=True), "as the trend tables have them")


def _trend_from_its_use(transcript: Transcript, series: str) -> None:
    kind, _, coverage = series.partition("_")
    if used := transcript.rows(trends.ADJUSTMENTS).get((coverage, kind)):
        factors = {"severity": used.get("internal"), "frequency": used.get("frequency_effect")}
        how = "It gives the factor in Table C5"
    else:
        burglary = transcript.cell(changes.LOSS_TREND, series, "contents_trend")
        factors = {"severity": burglary or transcript.cell(changes.EXPECTED, series, "loss_trend")}
        how = "It is Table B3's trend, which is of severity and frequency together"
    for name, factor in factors.items():
        if factor:
            transcript.settings.infer(f"trend.{series}.{name}_pct", shifted(factor, -1, 2).text, how)


def _frequency_base(transcript: Transcript, series: str) -> None:
    """The footnote's, unless the frequencies are plainly on another power of ten."""
    key, table = f"trend.{series}.frequency_per", trends.TREND_TABLES[series]
    bases = [
        cells["frequency"].value * cells["exposures"].value / cells["occurrences"].value
        for cells in transcript.rows(trends.HISTORIES[series]).values()
        if "frequency" in cells and all(each.value > 0 for each in cells.values())
    ]
    if not bases:
        return
    base, stated = 10.0 ** round(math.log10(median(bases))), transcript.notes_to(table).first(r"\bin #\W?s\b")
    if stated and 0.5 < stated[0].value / median(bases) < 2:
        transcript.settings.printed(key, stated[0])
    but = f", though its footnote says {stated[0].value:,.0f}" if stated else ""
    transcript.settings.infer(key, f"{base:.15g}", f"It gives the frequencies in Table {table.number}{but}")


def cost_factor_settings(transcript: Transcript) -> None:
    settings = transcript.settings
    transcript.stated("cost_factors.quarters", "# points are used")
    if quarters := len(transcript.rows(trends.INDICES)):
        settings.infer("cost_factors.quarters", str(quarters), "It is the number of quarters in Table C4")
    settings.default("cost_factors.quarters", CostFactors)
    for coverage in GROUPS["property"]:
        latest_first = transcript.notes.first(rf"for {coverage} [^.%]{{0,40}}?#% ?/ ?#%(?: ?/ ?#%)? weighted")
        if coverage == "contents" and not latest_first:
            latest_first = transcript.notes.first("#% to the latest point and #%")
        transcript.quoted.update(each.line for each in latest_first)
        weights = [shifted(each, 0, -2) for each in reversed(latest_first)]
        settings.printed(f"cost_factors.latest_point_weights.{coverage}", weights)


def adjustment_settings(transcript: Transcript) -> None:
    settings, key = transcript.settings, "trend_adjustments.internal_weight"
    for words in transcript.notes.first(rf"as ({'|'.join(_FRACTIONS)}) of the indicated"):
        settings.printed(key, words._replace(text=_FRACTIONS[words.text.lower()]))
    for percent in transcript.notes.first("#% weight to the selected"):
        settings.printed(key, shifted(percent, 0, -2))
        if abs(100 * Fraction(settings.text(key)) - percent.value) > 1:
            taken = f"{key} is {settings.text(key)} at {settings.cited[key].line.place}, which was taken"
            transcript.gaps.append(f"{taken}, but {percent.text}% at {percent.line.place}.")
    settings.default(key, TrendAdjustments)
    if transcript.rows(trends.WEIGHTS) and not _follows_c4(transcript):
        _earlier_review(transcript)


def _follows_c4(transcript: Transcript) -> bool:
    """Whether Table C5 restates Table C4, a misprint or two aside, or rests on another review."""
    pairs = [
        pair
        for each in GROUPS["property"]
        for pair in zip(
            [
                *transcript.column(trends.WEIGHTS, f"{each}_ccf"),
                transcript.cell(trends.EXTERNAL, "loss_projection_factor", each),
            ],
            [
                *transcript.column(trends.CURRENT_FACTORS, f"{each}_ccf"),
                transcript.cell(trends.PROJECTION, "loss_projection_factor", each),
            ],
            strict=False,
        )
    ]
    same = sum(bool(own and other and own.says(other.text)) for own, other in pairs)
    return same > 0.75 * len(pairs)


def _earlier_review(transcript: Transcript) -> None:
    """Its dates are not printed, but the midpoints and the average accident date that follow from them are."""
    settings, notes = transcript.settings, transcript.notes_to(trends.C5)
    quarter = notes.first("latest quarter[^.]{0,40}?@")
    middle = notes.first(r"experience period,? @")
    accident = notes.first("accident date of @")
    weights = [each.value for each in transcript.column(trends.WEIGHTS, "weight")]
    if middle and sum(weights):
        lag = sum(weight * (12 * back + 6) for back, weight in enumerate(reversed(weights))) / sum(weights)
        how = f"It gives the weighted midpoint in Table C5, {middle[0].text}"
        settings.infer(f"{CARRIED}.experience_ending", _quarter_end(middle[0].text, lag), how)
    if quarter:
        how = f"It ends the quarter whose midpoint Table C5 gives, {quarter[0].text}"
        settings.infer(f"{CARRIED}.index_ending", _quarter_end(quarter[0].text, 1.5), how)
    if accident:
        before = _months_earlier(accident[0].text, float(settings.text("dates.months_to_average_accident")))
        settings.infer(f"{CARRIED}.effective", before, f"It gives Table C5's average accident date, {accident[0].text}")
    for name in ("experience_ending", "index_ending", "effective"):
        settings.require(f"{CARRIED}.{name}", "the date that Table C5's footnotes imply")
    for coverage in GROUPS["property"]:
        key = f"{CARRIED}.annual_change.{coverage}"
        settings.printed(key, transcript.cell(trends.EXTERNAL, "annual_change", coverage))
        settings.require(key, "line (4a) of Table C5")


def _quarter_end(day: str, months_on: float) -> str:
    """The one nearest to so many months after a day."""
    start = date.fromisoformat(day)
    new_year = date(start.year, 1, 1)
    return month_end(new_year, 3 * round((months_between(new_year, start) + months_on) / 3) - 1).isoformat()


def _months_earlier(day: str, months: float) -> str:
    """To the half month."""
    end = date.fromisoformat(day)
    new_year = date(end.year, 1, 1)
    whole, part = divmod(months_between(new_year, end) - months, 1)
    return (month_end(new_year, int(whole)).replace(day=1) + timedelta(days=14 if part else 0)).isoformat()
