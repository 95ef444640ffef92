"""The Businessowners config's loss trends, cost factors and trend adjustments, from Tables C1 to C7."""

import math
from datetime import date
from fractions import Fraction
from statistics import median

from isofile.bop.circular.printed import changes, trends
from isofile.bop.config import CostFactorSettings, TrendAdjustments
from isofile.bop.coverages import GROUP_OF, GROUPS, SERIES
from isofile.figures.dates import month_end, months_between, months_later
from isofile.reading.circulars.lines import PrintedValue
from isofile.reading.circulars.transcript import Transcript, shifted

_FRACTIONS = {"one-third": "1/3", "one-half": "1/2", "two-thirds": "2/3", "three-quarters": "3/4"}
CARRIED = "trend_adjustments.carried"


def read_trend_settings(transcript: Transcript, coverages: list[str]) -> None:
    _loss_trends(transcript, {GROUP_OF[coverage] for coverage in coverages})
    _cost_factors(transcript)
    _trend_adjustments(transcript)


def _loss_trends(transcript: Transcript, groups: set[str]) -> None:
    settings = transcript.settings
    for series in SERIES:
        if (series if series in GROUPS else "property") not in groups:
            continue
        key, selected = f"trend.{series}", transcript.rows(trends.FITS[series]).get(("selected", ""), {})
        for column, entry in selected.items():
            settings.printed(f"{key}.{column}", entry)
        if not selected:
            _infer_trend(transcript, series)
        elif "frequency_pct" not in selected and transcript.column(trends.FITS[series], "frequency_pct"):
            place = f"{trends.TREND_TABLES[series].caption}, {selected['severity_pct'].line.place}"
            transcript.gaps.append(f"{place}: the selected change in frequency was not found, so the run has none.")
        settings.require(f"{key}.severity_pct", f"the selected change in Table {trends.TREND_TABLES[series].number}")
        _frequency_base(transcript, series)
    spans = {years for sheet in trends.FITS.values() for _, years in transcript.rows(sheet) if years}
    if spans:
        settings.give("trend_fit_years", sorted(spans, key=int, reverse=True), "as the trend tables have them")


def _infer_trend(transcript: Transcript, series: str) -> None:
    """Without its own table, a trend is inferred from the factor that Table C5 or B3 uses."""
    kind, _, coverage = series.partition("_")
    if used := transcript.rows(trends.ADJUSTMENTS).get((coverage, kind)):
        factors = {"severity": used.get("internal"), "frequency": used.get("frequency_effect")}
        how = "The value used gives the factor in Table C5"
    else:
        burglary = transcript.cell(changes.LOSS_TREND, series, "contents_trend")
        factors = {"severity": burglary or transcript.cell(changes.EXPECTED, series, "loss_trend")}
        how = "It is Table B3's trend, which is of severity and frequency together"
    for name, factor in factors.items():
        if factor:
            transcript.settings.infer(f"trend.{series}.{name}_pct", shifted(factor, -1, 2).text, how)


def _frequency_base(transcript: Transcript, series: str) -> None:
    """How many exposures a frequency is per: as the footnote says, unless the figures plainly show otherwise."""
    key, table = f"trend.{series}.frequency_per", trends.TREND_TABLES[series]
    bases = [
        cells["frequency"].value * cells["exposures"].value / cells["occurrences"].value
        for cells in transcript.rows(trends.HISTORIES[series]).values()
        if "frequency" in cells and all(cell.value > 0 for cell in cells.values())
    ]
    if not bases:
        return
    base = 10.0 ** round(math.log10(median(bases)))
    stated = transcript.used(transcript.notes_to(table).first(r"\bin #\W?s\b"))
    if stated and 0.5 < stated[0].value / median(bases) < 2:
        transcript.settings.printed(key, stated[0])
    but = f", though its footnote says {stated[0].value:,.0f}" if stated else ""
    transcript.settings.infer(key, f"{base:.15g}", f"The value used gives the frequencies in Table {table.number}{but}")


def _cost_factors(transcript: Transcript) -> None:
    settings = transcript.settings
    transcript.stated("cost_factors.quarters", "the number of quarters in Table C4's fit", "# points are used")
    if quarters := len(transcript.rows(trends.INDICES)):
        settings.infer("cost_factors.quarters", str(quarters), "The value used is the number of quarters in Table C4")
    settings.default("cost_factors.quarters", CostFactorSettings)
    for coverage in GROUPS["property"]:
        latest_first = transcript.notes.first(rf"for {coverage} [^.%]{{0,40}}?#% ?/ ?#%(?: ?/ ?#%)? weighted")
        if coverage == "contents" and not latest_first:
            latest_first = transcript.notes.first("#% to the latest point and #%")
        key = f"cost_factors.latest_point_weights.{coverage}"
        transcript.from_notes[key] = f"the list of weights on the latest {coverage} indices, oldest first,"
        settings.printed(key, [shifted(percent, 0, -2) for percent in reversed(transcript.used(latest_first))])
        latest = transcript.cell(trends.PROJECTION, "latest_index", coverage)
        points = transcript.column(trends.INDICES, coverage)
        if latest and points and not latest.says(points[-1].text):
            settings.give(key, ["1"], "no weights were understood")


def _trend_adjustments(transcript: Transcript) -> None:
    settings, key = transcript.settings, "trend_adjustments.internal_weight"
    what = "the weight of the internal trend"
    in_words = transcript.notes.values(rf"as ({'|'.join(_FRACTIONS)}) of the indicated")
    weights = [words._replace(text=_FRACTIONS[words.text.lower()]) for words in transcript.used(in_words)]
    transcript.used(transcript.notes.values("#% weight to the external"))
    for percent in transcript.used(transcript.notes.values("#% weight to the (?:selected|internal)")):
        if not weights or abs(100 * Fraction(weights[0].text) - percent.value) > 1:  # 67% only rounds two-thirds
            weights.append(shifted(percent, 0, -2))
    transcript.read(key, what, weights)
    settings.default(key, TrendAdjustments)
    if transcript.rows(trends.WEIGHTS) and not _follows_c4(transcript):
        _earlier_review(transcript)


def _follows_c4(transcript: Transcript) -> bool:
    """Whether Table C5 restates Table C4, a misprint or two aside, or rests on another review."""
    pairs: list[tuple[PrintedValue | None, PrintedValue | None]] = []
    for coverage in GROUPS["property"]:
        column, line = f"{coverage}_ccf", "loss_projection_factor"
        in_c5 = [*transcript.column(trends.WEIGHTS, column), transcript.cell(trends.EXTERNAL, line, coverage)]
        in_c4 = [*transcript.column(trends.CURRENT_FACTORS, column), transcript.cell(trends.PROJECTION, line, coverage)]
        pairs += zip(in_c5, in_c4, strict=False)
    same = sum(1 for c5, c4 in pairs if c5 and c4 and c5.says(c4.text))
    return same > 0.75 * len(pairs)


def _earlier_review(transcript: Transcript) -> None:
    """Infers the dates of the review that Table C5 rests on, from the midpoints and accident date in its notes."""
    settings, notes = transcript.settings, transcript.notes_to(trends.C5)
    quarter = notes.first("latest quarter[^.]{0,40}?@")
    midpoint = notes.first(r"experience period,? @")
    accident = notes.first("accident date of @")
    transcript.used([*quarter, *midpoint, *accident])
    weights = [weight.value for weight in transcript.column(trends.WEIGHTS, "weight")]
    if midpoint and sum(weights):
        lag = sum(weight * (12 * back + 6) for back, weight in enumerate(reversed(weights))) / sum(weights)
        how = f"The value used gives the weighted midpoint in Table C5, {midpoint[0].text}"
        settings.infer(f"{CARRIED}.experience_ending", _quarter_end(midpoint[0].text, lag), how)
    if quarter:
        how = f"It ends the quarter whose midpoint Table C5 gives, {quarter[0].text}"
        settings.infer(f"{CARRIED}.index_ending", _quarter_end(quarter[0].text, 1.5), how)
    if accident:
        months = float(settings.text("dates.months_to_average_accident"))
        before = months_later(date.fromisoformat(accident[0].text), -months).isoformat()
        settings.infer(
            f"{CARRIED}.effective", before, f"The value used gives Table C5's average accident date, {accident[0].text}"
        )
    for name in ("experience_ending", "index_ending", "effective"):
        settings.require(f"{CARRIED}.{name}", "the date that Table C5's footnotes imply")
    for coverage in GROUPS["property"]:
        key = f"{CARRIED}.annual_change.{coverage}"
        settings.printed(key, transcript.cell(trends.EXTERNAL, "annual_change", coverage))
        settings.require(key, "line (4a) of Table C5")


def _quarter_end(day: str, months_on: float) -> str:
    """The end of a quarter that is nearest to so many months after a day."""
    start = date.fromisoformat(day)
    new_year = date(start.year, 1, 1)
    return month_end(new_year, 3 * round((months_between(new_year, start) + months_on) / 3) - 1).isoformat()
