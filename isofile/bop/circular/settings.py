"""The Businessowners config, from the circular's tables and notes."""

import re
from collections.abc import Iterator
from itertools import takewhile

from isofile.bop.circular.printed import changes, manual, supporting, trends
from isofile.bop.circular.printed.labels import LABELS
from isofile.bop.circular.trend_settings import read_trend_settings
from isofile.bop.config import CredibilitySettings, Dates, Development, WindHail
from isofile.bop.coverages import BY_TERRITORY, COVERAGES, EXPOSURE_BASE, GROUPS
from isofile.engine.circular_cover import HISTORY, read_manual_headings, titled
from isofile.reading.circulars.lines import PrintedValue, commonest
from isofile.reading.circulars.transcript import PRINTED_ROUNDING, Transcript, roundest, shifted

_CAPTIONS = {
    "base-loss-costs": "base loss",
    "permanent-yards": "permanent",
    "wind-hail-credits": "windstorm",
    "employment-practices": "employment",
}
_RULE_CONTINUED = re.compile(r"(?!COMMERCIAL)[A-Z -]+")
_COUNTS = {"two": "2", "three": "3", "four": "4", "five": "5", "six": "6", "seven": "7", "eight": "8"}


def read_settings(transcript: Transcript) -> None:
    """The config has its settings in the order in which they are read here."""
    _manual_pages(transcript)
    transcript.settings.give("coverages", reviewed_coverages(transcript))
    _dates(transcript)
    _year_weights(transcript)
    read_trend_settings(transcript, reviewed_coverages(transcript))
    regional = transcript.cell(trends.MULTIPLIERS["ec"], "regional_excess_component", "value")
    transcript.settings.printed("excess.regional_component", regional)
    _development(transcript)
    _exposure_trend(transcript)
    _credibility(transcript)
    _expenses(transcript)
    _selected_changes(transcript)
    _swing_caps(transcript)
    _wind_hail(transcript)


def reviewed_coverages(transcript: Transcript) -> list[str]:
    """The coverages that have loss costs or an indication. Without Table A3, all of them."""
    found = {coverage for coverage, _ in transcript.rows(changes.LOSS_COSTS)}
    if not found:
        return list(COVERAGES)
    for group, sheet in changes.EXPERIENCE.items():
        if transcript.rows(sheet):
            found.update(GROUPS[group])
    return [coverage for coverage in COVERAGES if coverage in found]


def _manual_pages(transcript: Transcript) -> None:
    read_manual_headings(transcript, manual.MANUAL_PAGES)
    lines, rule = transcript.lines_of(manual.MANUAL_PAGES), None
    for at, line in enumerate(lines):
        if re.match(r"RULE \d+\.", line.text):
            beneath = [later.text for later in lines[at + 1 : at + 3]]
            heading = " ".join((line.text, *takewhile(_RULE_CONTINUED.fullmatch, beneath)))
            rule = PrintedValue(titled(heading).replace(" - ", " – "), line)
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
    ends = []
    for sheet in changes.EXPERIENCE.values():
        if rows := transcript.rows(sheet):
            (year_ending,) = max(rows)
            ends.append(PrintedValue(year_ending, rows[year_ending,]["losses"].line))
    settings.printed("dates.experience_ending", transcript.agreed("Table B1's latest year", ends))
    transcript.stated("dates.experience_ending", "accident year (?:experience|data) through @")
    settings.require("dates.experience_ending", "the end of Table B1's latest year")
    transcript.stated("dates.last_approval", "last approval,? @")
    if revisions := transcript.column(HISTORY, "effective"):
        settings.infer("dates.last_approval", max(day.text for day in revisions), "It is the latest prior revision's")
    settings.require("dates.last_approval", "the date of the last approval, from Table B3's footnote")
    transcript.stated("dates.effective", "assumed (?:effective|revision) (?:trend )?date (?:[a-z]+ ){0,4}@")
    settings.require("dates.effective", "the assumed effective date, from Table B1's note")
    transcript.stated("dates.months_to_average_accident", "# months after the assumed")
    transcript.stated("dates.months_to_average_writing", "# months beyond an assumed")
    settings.default("dates.months_to_average_accident", Dates)
    settings.default("dates.months_to_average_writing", Dates)


def _year_weights(transcript: Transcript) -> None:
    listed = transcript.notes.first(r"using weights of ((?:\d*\.?\d+%?,? (?:and )?)+)")
    weights = []
    for phrase in listed:
        for number, percent_sign in re.findall(r"(\d*\.?\d+)(%?)", phrase.text):
            weights.append(shifted(PrintedValue(number, phrase.line), 0, -2 if percent_sign else 0))
    transcript.settings.printed("year_weights", weights or transcript.column(trends.WEIGHTS, "weight"))
    transcript.settings.require("year_weights", "the years' weights, from the notes to Table B1")


def _development_average(transcript: Transcript) -> None:
    """The best three of five, or of any number of link ratios, leaves out the highest and the lowest."""
    count, spans = rf"(\d|{'|'.join(_COUNTS)})\b(?![.,]\d)", []
    for found in transcript.notes.find(f"best {count} (?:out )?of {count}"):
        kept, span = (_COUNTS.get(word.text.lower(), word.text) for word in found)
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
    _development_average(transcript)
    if tail := transcript.notes.first(r"after \d+ months is assumed to be (?:(unity)|#)"):
        settings.printed("development.tail", tail[0]._replace(text=tail[0].text.lower().replace("unity", "1.000")))
    transcript.stated("development.credibility_years", "L is the #-year")
    for name in ("average", "latest", "tail", "credibility_years"):
        settings.default(f"development.{name}", Development)
    _development_constants(transcript)


def _development_constants(transcript: Transcript) -> None:
    """Each link's K, from the notes, or else the roundest that gives the credibility in Table C8-1."""
    settings, triangle = transcript.settings, transcript.rows(supporting.TRIANGLES["state"])
    credibilities = transcript.rows(supporting.LINKS["state"]).get(("credibility",))
    if not credibilities:
        return
    ages = [link.partition("-")[0] for link in credibilities]
    constants = transcript.notes.first(r"\d+ to \d+(?: months)+" + " #" * len(ages))
    for age, k in zip(ages, constants, strict=False):
        settings.printed(f"development.k.{age}", k)
    years = int(float(settings.text("development.credibility_years")))
    for age, z in zip(ages, credibilities.values(), strict=True):
        losses = [cells[age].value for cells in triangle.values() if age in cells]
        volume = sum(losses[:-1][-years:])  # the latest year has no link ratio yet
        least_k = volume / (z.value + PRINTED_ROUNDING) - volume
        most_k = volume / max(z.value - PRINTED_ROUNDING, 1e-9) - volume
        if inferred := roundest([(least_k, most_k)]):
            settings.infer(f"development.k.{age}", inferred, "It gives the credibility in Table C8-1")


def _exposure_trend(transcript: Transcript) -> None:
    settings = transcript.settings
    for base in dict.fromkeys(EXPOSURE_BASE[coverage] for coverage in reviewed_coverages(transcript)):
        key = f"exposure_trend_pct.{base}"
        if base in GROUPS["property"]:
            transcript.stated(key, rf"annual changes of (?:\S+ for \w+ and )?([-+]?[\d.]+)% for {base}")
            settings.printed(key, transcript.cell(manual.FACTORS, f"premium_trend_pct/{base}", "current"))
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
    stated = notes.first(r"\(#%, ?#%\)")
    if not stated:  # in words, the tolerance comes first
        stated = notes.first(r"within #% of [^.%]+ greater than #%")[::-1]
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
        if load := transcript.cell(manual.FACTORS, f"lae_pct/{kind}", "current"):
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
        indicated = list(filter(None, (factor and shifted(factor, -1, 2), percent)))
        if selected and indicated and not any(change.says(selected.text) for change in indicated):
            transcript.settings.printed(f"selected_change_pct.{group}", selected)


def _swing_caps(transcript: Transcript) -> None:
    """A footnote to Table A2 tells of any capping."""
    for group, table in zip(BY_TERRITORY, changes.A2, strict=False):
        notes = transcript.notes_to(table.printed)
        for (sentence,) in notes.find(r"\b((?:cap(?:s|ped|ping)?|limit(?:s|ed)?)\b(?:[^.]|\.\d)*)"):
            for name, percent in _caps_in(sentence.text):
                transcript.settings.printed(f"swing_caps.{group}.max_{name}_pct", PrintedValue(percent, sentence.line))
            transcript.quoted.update(notes.lines[notes.lines.index(sentence.line) :][:3])


def _caps_in(sentence: str) -> Iterator[tuple[str, str]]:
    """Each cap's direction and percent. One with neither a sign nor a word for its direction limits both."""
    words = re.findall("increase|decrease", sentence.lower())
    for at, (sign, percent) in enumerate(re.findall(r"(\+/-|±|[-+]?) ?(\d+(?:\.\d+)?)%", sentence)):
        if sign:
            directions = {"+": ["increase"], "-": ["decrease"]}.get(sign)
        else:
            directions = words[at : at + 1] if sentence.count("%") > 1 else words
        for direction in directions or ("increase", "decrease"):
            yield direction, percent


def _wind_hail(transcript: Transcript) -> None:
    settings = transcript.settings
    transcript.stated("wind_hail.step_pct", "rounded to the nearest #%")
    settings.default("wind_hail.step_pct", WindHail)
    for coverage in GROUPS["property"]:
        name = LABELS[coverage].replace("~", "")
        limits = transcript.notes.first(f"minimum of #% and a maximum of #% for {name}")
        for end, entry in zip(("min", "max"), limits, strict=False):
            settings.printed(f"wind_hail.limits.{coverage}.{end}_pct", entry)
            transcript.quoted.add(entry.line)
        if row := transcript.rows(manual.WIND_HAIL).get((coverage,)):
            _limit_from_credit(transcript, f"wind_hail.limits.{coverage}", row)


def _limit_from_credit(transcript: Transcript, key: str, row: dict[str, PrintedValue]) -> None:
    """Without the notes, a credit that is not its share must be at a limit."""
    settings, credit, total = transcript.settings, row["credit_pct"], row["total_losses"].value
    beyond = credit.value - 100 * row["wind_hail_losses"].value / total if total else 0
    if f"{key}.min_pct" not in settings and abs(beyond) > float(settings.text("wind_hail.step_pct")) / 2:
        settings.infer(f"{key}.{'min' if beyond > 0 else 'max'}_pct", credit.text, "It gives the credit in Section D")
        settings.give(f"{key}.min_pct", "0", "no limit is printed")
        settings.give(f"{key}.max_pct", "100", "no limit is printed")
