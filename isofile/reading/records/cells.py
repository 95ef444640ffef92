"""SQL that reads the usual spellings of each kind of value, and hands every other to the one parser in Python."""

import re
from collections.abc import Callable, Sequence
from datetime import date

from isofile.errors import quoted
from isofile.reading.dates import TIME, DateOrder, parse_date, parse_end
from isofile.reading.periods import parse_month
from isofile.reading.records.sql import any_of, literal, literals
from isofile.reading.tables.spec import NUMERIC, Field
from isofile.reading.values import MISSING, DecimalMark, clean, is_missing, parse_number, parse_text

DATED: dict[str, Callable[[str, DateOrder], date]] = {"date": parse_date, "month": parse_month, "end": parse_end}
OPEN_END = date.max
"""The end of a term that has none."""
_SPACES = " \t\u00a0\u202f\u200b\u200e\u200f\u2060\ufeff"


def sql_type(field: Field) -> str:
    return "DOUBLE" if field.type in NUMERIC else "DATE" if field.type in DATED else "VARCHAR"


def is_required(field: Field) -> bool:
    return not (field.optional or field.blank or field.type == "end")


def parsed(text: str, field: Field, mark: DecimalMark, order: DateOrder) -> tuple[float | date | None, bool]:
    """A number or a date, and whether it is a percent. Raises ValueError with the cause."""
    text = parse_text(clean(text))
    if is_missing(text) or (field.type in DATED and text.upper() == "NAT"):
        return (OPEN_END if field.type == "end" else None), False
    if field.type in DATED:
        return DATED[field.type](text, order), False
    value, _, is_percent = parse_number(text, mark)
    if is_percent and field.type == "amount":
        raise ValueError(f"{quoted(text)} is a percent, where an amount belongs")
    return (value / 100 if is_percent else value), is_percent


def trimmed(cell: str) -> str:
    return f"trim({cell}, {literal(_SPACES)})"


def is_blank(cell: str) -> str:
    return (
        f"CASE WHEN {cell} IS NULL OR {cell} = '' THEN true WHEN {cell} >= '0' AND {cell} < ':' THEN false "
        f"ELSE list_contains([{literals(sorted(MISSING))}], upper(trim({cell}))) END"
    )


def number(cell: str, mark: DecimalMark | None) -> str:
    """Without a decimal mark, only whole numbers are read."""
    if mark is None:
        return f"CASE WHEN regexp_full_match({cell}, ' *-?[0-9]{{1,15}} *') THEN {cell}::DOUBLE END"
    point, groups = re.escape(mark), ["," if mark == "." else ".", " ", "\u00a0", "\u202f"]
    plain = rf"[0-9]{{1,15}}(?:{point}[0-9]*)?"

    def dressed(separators: str) -> str:
        body = rf"(?:{plain}|[1-9][0-9]{{0,2}}(?:[{separators}][0-9]{{3}}){{1,4}}(?:{point}[0-9]*)?)"
        return literal(rf" *(?:-?(?:\$ *)?{body}|\$ *-{body}|\(\$?{body}\)|\$ *\({body}\)) *")

    def cast(dropped: list[str], is_bracketed: bool = False) -> str:
        text = f"replace({cell}, '(', '-')" if is_bracketed else cell
        for each in dropped:
            text = f"replace({text}, {literal(each)}, '')"
        return f"({text})::DOUBLE" if mark == "." else f"replace({text}, ',', '.')::DOUBLE"

    return (
        f"CASE WHEN regexp_full_match({cell}, {literal(f' *-?{plain} *')}) THEN {cast([])} "
        f"WHEN regexp_full_match({cell}, {dressed(groups[0])}) THEN CASE WHEN contains({cell}, '(') "
        f"OR contains({cell}, ' ') THEN {cast(['$', groups[0], ' ', ')'], True)} ELSE {cast(['$', groups[0]])} END "
        f"WHEN regexp_full_match({cell}, {dressed(''.join(groups[1:]))}) THEN {cast(['$', ')', *groups[1:]], True)} "
        f"WHEN replace({cell}, ' ', '') = '$-' THEN 0 END"
    )


def iso_date(cell: str) -> str:
    return (
        f"CASE WHEN {cell} LIKE '____-__-__' THEN TRY_CAST({cell} AS DATE) "
        f"WHEN {cell} LIKE '____-__-____:__%' AND {cell}[11] IN ('T', ' ') THEN TRY_CAST({cell}[:10] AS DATE) END"
    )


def day_text(cell: str) -> str:
    """A date without its time, so that Python meets each day once."""
    space = f"instr({cell}, ' ')"
    return (
        f"CASE WHEN strlen({cell}) <= 10 THEN {cell} "
        f"WHEN {space} > 6 AND instr({cell}, ':') - {space} IN (2, 3) AND {cell} < ':' "
        f"THEN substring({cell}, 1, {space} - 1) "
        f"ELSE regexp_replace({cell}, {literal(TIME)}, '') END"
    )


def typed_date(day: str, field: Field) -> str:
    if field.type == "end":
        return f"CASE WHEN {day} < DATE '2200-01-01' THEN {day} ELSE {literal(OPEN_END)} END"
    return f"date_trunc('month', {day})::DATE" if field.type == "month" else day


def identifier(cell: str, real_codes: Sequence[str]) -> str:
    """A policy or claim number: trimmed, and without the guards that kept a spreadsheet from changing it."""
    unguarded = rf"""regexp_replace({trimmed(cell)}, '^="([^"]*)"$|^''([0-9]+$|[-=+@].*)', '\1\2')"""
    last = f"{cell}[-1]"
    is_plain = f"{cell} >= '0' AND {cell} < '{{' AND {last} >= '0' AND {last} <= '9'"
    is_none = is_blank(trimmed(cell)) + (f" AND {trimmed(cell)} NOT IN ({literals(real_codes)})" if real_codes else "")
    return f"CASE WHEN {is_plain} THEN {cell} WHEN {is_none} THEN NULL ELSE {unguarded} END"


def says_total(cell: str) -> str:
    return any_of([f"contains({cell}, 'otal')", f"contains({cell}, 'OTAL')"])


def is_plain_code(cell: str) -> str:
    """True only of a code that reading would leave as it is."""
    words = "|".join(re.escape(each) for each in sorted(MISSING) if each[:1].isalnum())
    return f"(regexp_full_match({cell}, '\\w(?:[\\w &/-]*\\w)?') AND NOT regexp_full_match({cell}, '(?i){words}'))"
