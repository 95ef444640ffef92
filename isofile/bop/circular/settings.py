"""The Businessowners config, from the circular's tables and notes."""

import math
import re
from collections.abc import Iterator
from datetime import date, timedelta
from fractions import Fraction
from itertools import takewhile
from statistics import median

from isofile.bop.circular import changes, pages, supporting, trends
from isofile.bop.circular.trends import MULTIPLIERS, WEIGHTS
from isofile.bop.config import CostFactorSettings, CredibilitySettings, Dates, Development, TrendAdjustments, WindHail
from isofile.bop.coverages import BY_TERRITORY, COVERAGES, EXPOSURE_BASE, GROUP_OF, GROUPS, SERIES
from isofile.figures.dates import month_end, months_between
from isofile.reading.circulars.cover import HISTORY, read_manual_heads, titled
from isofile.reading.circulars.lines import PrintedValue, commonest
from isofile.reading.circulars.transcript import Transcript, roundest, shifted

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
    settings.default("cost_factors.quarters", CostFactorSettings)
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


_CAPTIONS = {
    "base-loss-costs": "base loss",
    "permanent-yards": "permanent",
    "wind-hail-credits": "windstorm",
    "employment-practices": "employment",
}
_COUNTS = {"two": "2", "three": "3", "four": "4", "five": "5", "six": "6", "seven": "7", "eight": "8"}


def draw_up_settings(transcript: Transcript) -> None:
    _manual_pages(transcript)
    transcript.settings.give("coverages", reviewed(transcript))
    _dates(transcript)
    _year_weights(transcript)
    trend_settings(transcript, reviewed(transcript))
    cost_factor_settings(transcript)
    adjustment_settings(transcript)
    regional = transcript.cell(MULTIPLIERS["ec"], "regional_excess_component", "value")
    transcript.settings.printed("excess.regional_component", regional)
    _development(transcript)
    _exposure_trend(transcript)
    _credibility(transcript)
    _expenses(transcript)
    _selected_changes(transcript)
    _swing_caps(transcript)
    _wind_hail(transcript)


def reviewed(transcript: Transcript) -> list[str]:
    """The coverages that have loss costs or an indication."""
    found = {coverage for coverage, _ in transcript.rows(changes.LOSS_COSTS)}
    found.update(
        each for group, sheet in changes.EXPERIENCE.items() if transcript.rows(sheet) for each in GROUPS[group]
    )
    return [each for each in COVERAGES if each in found or not transcript.rows(changes.LOSS_COSTS)]


def _manual_pages(transcript: Transcript) -> None:
    read_manual_heads(transcript, pages.MANUAL_PAGES)
    lines, rule = transcript.lines_of(pages.MANUAL_PAGES), None
    for at, line in enumerate(lines):
        if re.match(r"RULE \d+\.", line.text):
            rest = takewhile(lambda each: re.fullmatch(r"(?!COMMERCIAL)[A-Z -]+", each.text), lines[at + 1 : at + 3])
            rule = PrintedValue(titled(" ".join(each.text for each in (line, *rest))).replace(" - ", " – "), line)
        for page, words in _CAPTIONS.items():
            if caption := re.match(rf"Table (\S+\(LC\)) {words}", line.printed, re.IGNORECASE):
                _manual_table(transcript, f"manual_pages.pages.{page}", PrintedValue(caption[1], line), rule)


def _manual_table(transcript: Transcript, key: str, table: PrintedValue, rule: PrintedValue | None) -> None:
    """A table's number starts with its rule's."""
    transcript.settings.printed(f"{key}.table", table)
    number = re.match(r"\d+\.", table.text)
    if number and rule and not rule.text.startswith(f"Rule {number[0]}"):
        transcript.gaps.append(
            f"{key}.rule was not found: Table {table.text}, {table.line.place}, follows {rule.text}."
        )
    else:
        transcript.settings.printed(f"{key}.rule", rule)


def _dates(transcript: Transcript) -> None:
    settings = transcript.settings
    ends = [
        PrintedValue(key[0], next(iter(cells.values())).line)
        for sheet in changes.EXPERIENCE.values()
        for key, cells in sorted(transcript.rows(sheet).items())[-1:]
    ]
    settings.printed("dates.experience_ending", transcript.agreed("Table B1's latest year", ends))
    transcript.stated("dates.experience_ending", "accident year (?:experience|data) through @")
    settings.require("dates.experience_ending", "the end of Table B1's latest year")
    transcript.stated("dates.last_approval", "last approval,? @")
    if revisions := transcript.column(HISTORY, "effective"):
        settings.infer("dates.last_approval", max(each.text for each in revisions), "It is the latest prior revision's")
    settings.require("dates.last_approval", "the date of the last approval, from Table B3's footnote")
    transcript.stated("dates.effective", "assumed (?:effective|revision) (?:trend )?date (?:[a-z]+ ){0,4}@")
    settings.require("dates.effective", "the assumed effective date, from Table B1's note")
    transcript.stated("dates.months_to_average_accident", "# months after the assumed")
    transcript.stated("dates.months_to_average_writing", "# months beyond an assumed")
    settings.default("dates.months_to_average_accident", Dates)
    settings.default("dates.months_to_average_writing", Dates)


def _year_weights(transcript: Transcript) -> None:
    listed = transcript.notes.first(r"using weights of ((?:\d*\.?\d+%?,? (?:and )?)+)")
    weights = [
        shifted(PrintedValue(text, listed[0].line), 0, -2 if sign else 0)
        for text, sign in (re.findall(r"(\d*\.?\d+)(%?)", listed[0].text) if listed else ())
    ]
    transcript.settings.printed("year_weights", weights or transcript.column(WEIGHTS, "weight"))
    transcript.settings.require("year_weights", "the years' weights, from the notes to Table B1")


def _average(transcript: Transcript) -> None:
    """The best three of five, or of any number of link ratios, leaves out the highest and the lowest."""
    count, spans = rf"(\d|{'|'.join(_COUNTS)})\b(?![.,]\d)", []
    for found in transcript.notes.find(f"best {count} (?:out )?of {count}"):
        kept, span = (_COUNTS.get(each.text.lower(), each.text) for each in found)
        if int(span) - int(kept) == 2:
            spans.append(PrintedValue(span, found[0].line))
        else:
            transcript.gaps.append(
                f"The best {kept} of {span}, {found[0].line.place}, is no average that isofile takes."
            )
    if latest := transcript.agreed("development.latest", spans):
        transcript.settings.printed("development.average", latest._replace(text="best-3-of-5"))
        transcript.settings.printed("development.latest", latest)


def _development(transcript: Transcript) -> None:
    settings = transcript.settings
    _average(transcript)
    if tail := transcript.notes.first(r"after \d+ months is assumed to be (?:(unity)|#)"):
        settings.printed("development.tail", tail[0]._replace(text=tail[0].text.lower().replace("unity", "1.000")))
    transcript.stated("development.credibility_years", "L is the #-year")
    for name in ("average", "latest", "tail", "credibility_years"):
        settings.default(f"development.{name}", Development)
    links = transcript.rows(supporting.LINKS["state"]).get(("credibility",), {})
    ages = [link.partition("-")[0] for link in links]
    constants = transcript.notes.first(r"\d+ to \d+(?: months)+" + " #" * len(ages)) if ages else []
    for age, k in zip(ages, constants, strict=False):
        settings.printed(f"development.k.{age}", k)
    for age, z in zip(ages, links.values(), strict=True):
        losses = [cells[age].value for cells in transcript.rows(supporting.TRIANGLES["state"]).values() if age in cells]
        volume = sum(losses[:-1][-int(float(settings.text("development.credibility_years"))) :])
        if k_text := roundest([(volume / (z.value + 0.0005) - volume, volume / max(z.value - 0.0005, 1e-9) - volume)]):
            settings.infer(f"development.k.{age}", k_text, "It gives the credibility in Table C8-1")


def _exposure_trend(transcript: Transcript) -> None:
    settings = transcript.settings
    for base in dict.fromkeys(EXPOSURE_BASE[coverage] for coverage in reviewed(transcript)):
        key = f"exposure_trend_pct.{base}"
        if base in GROUPS["property"]:
            transcript.stated(key, rf"annual changes of (?:\S+ for \w+ and )?([-+]?[\d.]+)% for {base}")
            settings.printed(key, transcript.cell(pages.FACTORS, f"premium_trend_pct/{base}", "current"))
            factor = transcript.cell(changes.PREMIUM_TREND, base, "trend")
        else:
            rows = transcript.rows(supporting.EXPOSURE)
            yearly = [cells["annual_increase_pct"] for (name, _), cells in rows.items() if name == base]
            settings.printed(key, commonest(yearly))
            factor = transcript.cell(changes.EXPECTED, base, "premium_trend")
        if factor:
            settings.infer(key, shifted(factor, -1, 2).text, "It gives the premium trend in Table B3")
        settings.require(key, "the selected annual change, from Table C9 and its notes")


def _credibility(transcript: Transcript) -> None:
    settings, notes = transcript.settings, transcript.notes
    stated = notes.first(r"\(#%, ?#%\)") or notes.first(r"within #% of [^.%]+ greater than #%")[::-1]
    for name, entry in zip(("probability", "tolerance"), stated, strict=False):
        settings.printed(f"credibility.{name}", shifted(entry, 0, -2))
    for name in ("probability", "tolerance"):
        settings.default(f"credibility.{name}", CredibilitySettings)
    for group in GROUPS:
        standard = transcript.cell(supporting.CREDIBILITY, "selected_standard", group)
        settings.printed(f"credibility.selected_standards.{group}", standard)


def _expenses(transcript: Transcript) -> None:
    for kind in supporting.EXPENSE_LABELS:
        key = f"expense_factors.{kind}"
        transcript.settings.printed(key, transcript.cell(supporting.EXPENSE_FACTORS, kind, "factor"))
        if load := transcript.cell(pages.FACTORS, f"lae_pct/{kind}", "current"):
            transcript.settings.printed(key, shifted(load, 100, -2))


def _selected_changes(transcript: Transcript) -> None:
    """Only a change that departs from the printed indication is a selection."""
    for group, sheet in changes.INDICATION.items():
        selected = transcript.cell(sheet, "selected_change_pct", "value")
        factor = transcript.cell(sheet, "indicated_factor", "value")
        percent = transcript.cell(changes.INDICATED, group, "change_pct")
        if factor and percent and not shifted(factor, -1, 2).says(percent.text):
            transcript.gaps.append(
                f"{changes.B1[group].caption}, {factor.line.place}: {factor.text} is not a change of {percent.text}%."
            )
        indicated = [each for each in (factor and shifted(factor, -1, 2), percent) if each]
        if selected and indicated and not any(each.says(selected.text) for each in indicated):
            transcript.settings.printed(f"selected_change_pct.{group}", selected)


def _swing_caps(transcript: Transcript) -> None:
    """A footnote to Table A2 tells of any capping."""
    for group, table in zip(BY_TERRITORY, changes.A2, strict=False):
        notes = transcript.notes_to(table)
        for (sentence,) in notes.find(r"\b((?:cap(?:s|ped|ping)?|limit(?:s|ed)?)\b(?:[^.]|\.\d)*)"):
            for name, percent in _limits(sentence.text):
                transcript.settings.printed(f"swing_caps.{group}.max_{name}_pct", PrintedValue(percent, sentence.line))
            transcript.quoted.update(notes.lines[notes.lines.index(sentence.line) :][:3])


def _limits(sentence: str) -> Iterator[tuple[str, str]]:
    """A percent with neither a sign nor a word for its direction limits both."""
    directions = re.findall("increase|decrease", sentence.lower())
    for at, (sign, percent) in enumerate(re.findall(r"(\+/-|±|[-+]?) ?(\d+(?:\.\d+)?)%", sentence)):
        names = {
            "+": ["increase"],
            "-": ["decrease"],
            "": directions[at:][:1] if sentence.count("%") > 1 else directions,
        }
        for name in names.get(sign) or ("increase", "decrease"):
            yield name, percent


def _wind_hail(transcript: Transcript) -> None:
    settings = transcript.settings
    transcript.stated("wind_hail.step_pct", "rounded to the nearest #%")
    settings.default("wind_hail.step_pct", WindHail)
    for coverage in GROUPS["property"]:
        name = changes.LABELS[coverage].replace("~", "")
        limits = transcript.notes.first(f"minimum of #% and a maximum of #% for {name}")
        for end, entry in zip(("min", "max"), limits, strict=False):
            settings.printed(f"wind_hail.limits.{coverage}.{end}_pct", entry)
            transcript.quoted.add(entry.line)
        if row := transcript.rows(pages.WIND_HAIL).get((coverage,)):
            _limit_from_credit(transcript, f"wind_hail.limits.{coverage}", row)


def _limit_from_credit(transcript: Transcript, key: str, row: dict[str, PrintedValue]) -> None:
    """Without the notes, a credit that is not its share must be at a limit."""
    settings, credit, total = transcript.settings, row["credit_pct"], row["total_losses"].value
    beyond = credit.value - 100 * row["wind_hail_losses"].value / total if total else 0
    if f"{key}.min_pct" not in settings and abs(beyond) > float(settings.text("wind_hail.step_pct")) / 2:
        settings.infer(f"{key}.{'min' if beyond > 0 else 'max'}_pct", credit.text, "It gives the credit in Section D")
        settings.give(f"{key}.min_pct", "0", "no limit is printed")
        settings.give(f"{key}.max_pct", "100", "no limit is printed")
