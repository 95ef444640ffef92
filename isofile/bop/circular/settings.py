"""The Businessowners config, from the circular's tables and notes."""

import re
from itertools import product, takewhile

from isofile.bop.circular.checks import state_volume
from isofile.bop.circular.printed import changes, manual, supporting, trends
from isofile.bop.circular.trend_settings import read_trend_settings
from isofile.bop.config import CredibilitySettings, Dates, Development, WindHail
from isofile.bop.coverages import BY_TERRITORY, COVERAGES, EXPOSURE_BASE, GROUPS, LIABILITY_GROUPS, WORDING
from isofile.engine.circular_cover import HISTORY, read_manual_headings, titled
from isofile.reading.circulars.limits import LOWER, UPPER, limits_in
from isofile.reading.circulars.lines import PrintedValue, commonest
from isofile.reading.circulars.transcript import PRINTED_ROUNDING, Transcript, roundest, shifted

_CAPTIONS = {
    "base-loss-costs": "base loss",
    "permanent-yards": "permanent",
    "wind-hail-credits": "windstorm",
    "employment-practices": "employment",
}
_RULE_CONTINUED = re.compile(r"(?!COMMERCIAL)[A-Z -]+")
_PROPERTY = {"buildings": "buildings?", "contents": "contents|BPP|personal property"}
_LARGE_LOSSES = {
    "fire_breakpoint": ("the normal breakpoint for fire", "normal break ?point of #"),
    "fire_maximum": ("the maximum normal amount for fire", "maximum normal amount [^.$0-9]{0,40}of #"),
    "fire_excess_factor": ("the excess loss factor for fire", r"\bF is (?:calculated to be )?#"),
    "burglary_cutoff": ("the normal cutoff for burglary", "portion of a loss (?:over|under) #"),
    "liability_cutoff": ("the normal cutoff for liability", "loss and ALAE less than #"),
    "normal_loss_ratio": ("the monthly normal loss ratio", "# times the monthly earned premium"),
}
"""By setting: what it is called, and the words that give it."""
_COUNTS = {"two": "2", "three": "3", "four": "4", "five": "5", "six": "6", "seven": "7", "eight": "8"}


def read_settings(transcript: Transcript) -> None:
    """The config has its settings in the order in which they are read here."""
    _manual_pages(transcript)
    transcript.settings.give("coverages", reviewed_coverages(transcript))
    _absent_loss_costs(transcript)
    _dates(transcript)
    _basis(transcript)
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


def _absent_loss_costs(transcript: Transcript) -> None:
    """A territory lacks a coverage where Table A3 has N/A for both its present and its revised loss cost."""
    reading, rows = transcript.readings.get(changes.A3), transcript.rows(changes.LOSS_COSTS)
    keys = [key for key in dict.fromkeys(slot.key for slot in reading.blank) if key not in rows] if reading else []
    for coverage in reviewed_coverages(transcript):
        if absent := [territory for name, territory in keys if name == coverage]:
            transcript.settings.give(f"territories_without.{coverage}", absent, "as Table A3 has them")
    for part, key in product(changes.A2, keys):
        if not any(cell.value for cell in transcript.rows(part.sheet).get(key, {}).values()):
            transcript.rows(part.sheet).pop(key, None)  # Table A2 may print $0 for it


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
            f"Manual pages: the rule of Table {table.text}, {table.line.place}, was not found. It follows {rule.text}."
        )
    else:
        transcript.settings.printed(f"{key}.rule", rule)


def _dates(transcript: Transcript) -> None:
    settings = transcript.settings
    ends = []
    for sheet in changes.EXPERIENCE.values():
        if rows := {key: cells for key, cells in transcript.rows(sheet).items() if "losses" in cells}:
            (year_ending,) = max(rows)
            ends.append(PrintedValue(year_ending, rows[year_ending,]["losses"].line))
    settings.printed("dates.experience_ending", transcript.agreed("Table B1's latest year", ends))
    if not ends:
        transcript.stated("dates.experience_ending", "the end of the experience", "accident year \\w+ through @")
    settings.require("dates.experience_ending", "the end of Table B1's latest year")
    transcript.stated("dates.last_approval", "the date of the last approval", "last approval,? @")
    if revisions := transcript.column(HISTORY, "effective"):
        settings.infer(
            "dates.last_approval", max(day.text for day in revisions), "The value used is the latest prior revision's"
        )
    settings.require("dates.last_approval", "the date of the last approval, from Table B3's footnote")
    assumed = "assumed (?:effective|revision) (?:trend )?date (?:[a-z]+ ){0,4}@"
    transcript.stated("dates.effective", "the assumed effective date", assumed)
    settings.require("dates.effective", "the assumed effective date, from Table B1's note")
    for event, pattern in (("accident", "# months after the assumed"), ("writing", "# months beyond an assumed")):
        transcript.stated(f"dates.months_to_average_{event}", f"the number of months to the average {event}", pattern)
        settings.default(f"dates.months_to_average_{event}", Dates)


def _basis(transcript: Transcript) -> None:
    """The limit and the kinds of amount are in the tables' own headings. The rest is from notes."""
    settings = transcript.settings
    transcript.stated("basis.evaluated", "the valuation date", "valuated (?:as of|at|on) @", "valued (?:as of|at) @")
    transcript.stated("basis.deductible", "the base deductible", "(?:standard|base|basic) # deductible")
    triangles = [transcript.notes_to(table) for table in supporting.TABLES if table.number.startswith("C8")]
    limits = [limit for headings in triangles for limit in headings.first("# limit incurred")]
    settings.printed("basis.liability_limit", transcript.agreed("Table C8's limit", limits))
    for group in LIABILITY_GROUPS:
        for word in transcript.notes_to(trends.TREND_TABLES[group]).first(r"\b(paid|incurred) (?:total|normal)\b"):
            settings.printed("basis.liability_trend_losses", word._replace(text=word.text.lower()))
    for words in transcript.notes_to(supporting.C11_1).first("(in thousands)"):
        settings.printed("basis.expenses_in_thousands", words._replace(text="true"))
    for words in transcript.notes_to(supporting.C11_1).first("(on a direct basis)"):
        settings.printed("basis.expenses_are_direct", words._replace(text="true"))
    for coverage in GROUPS["property"]:
        for index in transcript.notes_to(trends.C4).first(rf"{coverage} - ((?:\w+ ){{1,6}}Index)"):
            settings.printed(f"basis.indices.{coverage}", index)
    for name, (what, pattern) in _LARGE_LOSSES.items():
        transcript.stated(f"basis.large_losses.{name}", what, pattern)


def _year_weights(transcript: Transcript) -> None:
    """They are in the sentence that has one figure for each year, adding up to 1 or to 100%."""
    years = max(len(transcript.rows(sheet)) for sheet in changes.EXPERIENCE.values())
    for sentence in transcript.notes.sentences:
        figures = [figure.printed for figure in sentence.figures if figure.kind in ("factor", "percent")]
        whole = round(sum(figure.value for figure in figures), 6)
        if whole in (1, 100) and len(figures) == years and sentence.has("weight|year"):
            weights = [shifted(figure, 0, -2 if whole == 100 else 0) for figure in transcript.used(figures)]
            transcript.settings.printed("year_weights", weights)
            break
    transcript.settings.printed("year_weights", transcript.column(trends.WEIGHTS, "weight"))
    transcript.from_notes["year_weights"] = "the list of year weights, oldest first,"
    transcript.settings.require("year_weights", "the years' weights, from the notes to Table B1")


def _development_average(transcript: Transcript) -> None:
    """The best three of five, or of any number of link ratios, leaves out the highest and the lowest."""
    count, spans = rf"(\d|{'|'.join(_COUNTS)})\b(?![.,]\d)", []
    for found in transcript.notes.find(f"best {count} (?:out )?of {count}"):
        kept, span = (_COUNTS.get(word.text.lower(), word.text) for word in found)
        if int(span) - int(kept) == 2:
            spans.append(found[0]._replace(text=span))
        else:
            transcript.gaps.append(
                f"The best {kept} of {span}, {found[0].line.place}, is no average that isofile takes."
            )
    if spans:
        transcript.settings.printed("development.average", spans[0]._replace(text="best-3-of-5"))
    transcript.read("development.latest", "the number of link ratios from which an average is taken", spans)


def _development(transcript: Transcript) -> None:
    settings = transcript.settings
    _development_average(transcript)
    tails = transcript.notes.values(r"after \d+ months is assumed to be (?:(unity)|#)", "tail factor (?:of|is) #")
    tails = [tail._replace(text=tail.text.lower().replace("unity", "1.000")) for tail in tails]
    transcript.read("development.tail", "the tail factor", tails)
    transcript.stated("development.credibility_years", "the number of years in state credibility", "L is the #-year")
    for name in ("average", "latest", "tail", "credibility_years"):
        settings.default(f"development.{name}", Development)
    _development_constants(transcript)


def _development_constants(transcript: Transcript) -> None:
    """Each link's K, from the notes, or else the roundest that gives the credibility in Table C8-1."""
    settings = transcript.settings
    credibilities = transcript.rows(supporting.LINKS["state"]).get(("credibility",))
    if not credibilities:
        return
    ages = [link.partition("-")[0] for link in credibilities]
    constants = transcript.notes.first(r"\d+ to \d+(?: months)+" + " #" * len(ages))
    for age, k in zip(ages, constants, strict=False):
        transcript.read(f"development.k.{age}", f"K for development from {age} months", [k])
    for age, z in zip(ages, credibilities.values(), strict=True):
        volume = state_volume(transcript, age, float(settings.text("development.credibility_years")))
        least_k = volume / (z.value + PRINTED_ROUNDING) - volume
        most_k = volume / max(z.value - PRINTED_ROUNDING, 1e-9) - volume
        if inferred := roundest([(least_k, most_k)]):
            settings.infer(f"development.k.{age}", inferred, "The value used gives the credibility in Table C8-1")


def _exposure_trend(transcript: Transcript) -> None:
    settings = transcript.settings
    for base in dict.fromkeys(EXPOSURE_BASE[coverage] for coverage in reviewed_coverages(transcript)):
        key = f"exposure_trend_pct.{base}"
        if base in GROUPS["property"]:
            stated = rf"annual changes of (?:\S+ for \w+ and )?([-+]?\d*\.?\d+)% for {base}"
            transcript.stated(key, f"the percent exposure trend for {base}", stated)
            settings.printed(key, transcript.cell(manual.FACTORS, f"premium_trend_pct/{base}", "current"))
            factor = transcript.cell(changes.PREMIUM_TREND, base, "trend")
        else:
            rows = transcript.rows(supporting.EXPOSURE)
            yearly = [cells["annual_increase_pct"] for (name, _), cells in rows.items() if name == base]
            settings.printed(key, commonest(yearly))
            factor = transcript.cell(changes.EXPECTED, base, "premium_trend")
        if factor:
            settings.infer(key, shifted(factor, -1, 2).text, "The value used gives the premium trend in Table B3")
        settings.require(key, "the selected annual change, from Table C9 and its notes")


def _credibility(transcript: Transcript) -> None:
    settings, notes = transcript.settings, transcript.notes
    statements = list(notes.find(r"\(#%, ?#%\)"))
    statements += [in_words[::-1] for in_words in notes.find(r"within #% of [^.%]{1,200} greater than #%")]
    for at, name in enumerate(("probability", "tolerance")):
        percents = transcript.used(statement[at] for statement in statements)
        fractions = [shifted(percent, 0, -2) for percent in percents]
        transcript.read(f"credibility.{name}", f"the full credibility standard's {name}", fractions)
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
        sentences = transcript.notes_to(table.printed).sentences
        limits = [limit for sentence in sentences for limit in limits_in(sentence, "percent", {group: group}, True)]
        for end, change in ((UPPER, "increase"), (LOWER, "decrease")):
            key, what = f"swing_caps.{group}.max_{change}_pct", f"the maximum % {change} for {WORDING[group].lower()}"
            transcript.read(key, what, [limit.value for limit in limits if limit.end == end])
            if limits and key not in transcript.settings:
                transcript.to_confirm.append(
                    f"Confirm that {WORDING[group].lower()} has no maximum % {change} ({key}). None was understood "
                    f"at {limits[0].value.line.place}: '{limits[0].value.sentence}'"
                )


def _wind_hail(transcript: Transcript) -> None:
    settings, notes, rows = transcript.settings, transcript.notes_to(manual.SHARES), transcript.rows(manual.WIND_HAIL)
    if not rows:
        if mention := transcript.notes.first(r"(wind\w* (?:or|and|&) hail (?:exclusion|credit))"):
            transcript.gaps.append(
                f"The wind and hail shares were not found, though {mention[0].line.place} speaks of the credits. "
                "The manual pages will have none."
            )
        return
    steps = notes.values("(?:nearest|(?:multiple|increment|step)s? of) #(?:%| percent)", "#% increments")
    transcript.read("wind_hail.step_pct", "the percent to which wind and hail shares are rounded", steps)
    settings.default("wind_hail.step_pct", WindHail)
    limits = [limit for sentence in notes.sentences for limit in limits_in(sentence, "percent", _PROPERTY)]
    for (coverage,), row in rows.items():
        key = f"wind_hail.limits.{coverage}"
        for end in (LOWER, UPPER):
            stated = [limit.value for limit in limits if (limit.subject, limit.end) == (coverage, end)]
            transcript.read(f"{key}.{end}_pct", f"the {end}imum % wind and hail credit for {coverage}", stated)
        if len(row) == len(manual.WIND_HAIL.names):
            _limit_from_credit(transcript, key, row)
        settings.give(f"{key}.min_pct", "0", "no limit was understood")
        settings.give(f"{key}.max_pct", "100", "no limit was understood")


def _limit_from_credit(transcript: Transcript, key: str, row: dict[str, PrintedValue]) -> None:
    """Without the notes, a credit that is not its share must be at a limit."""
    settings, credit, total = transcript.settings, row["credit_pct"], row["total_losses"].value
    beyond = credit.value - 100 * row["wind_hail_losses"].value / total if total else 0
    if abs(beyond) > float(settings.text("wind_hail.step_pct")) / 2:
        settings.infer(
            f"{key}.{'min' if beyond > 0 else 'max'}_pct", credit.text, "The value used gives the credit in Section D"
        )
