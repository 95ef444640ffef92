"""SQL that reads the usual spellings of each kind of value, and hands every other to the one parser in Python."""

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
DRESS = ",$("
"""The signs that tell an accountant's number from a plain one."""
_SPACES = " \t\u00a0\u202f\u200b\u200e\u200f\u2060\ufeff"


def sql_type(field: Field) -> str:
    return "DOUBLE" if field.type in NUMERIC else "DATE" if field.type in DATED else "VARCHAR"


def is_parsed(field: Field) -> bool:
    return sql_type(field) != "VARCHAR"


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


def number(cell: str, mark: DecimalMark | None, dress: str) -> str:
    """Without a decimal mark, only whole numbers are read. `dress` has the signs of DRESS that the cell may hold."""
    if mark is None:
        return f"CASE WHEN regexp_full_match({cell}, ' *-?[0-9]{{1,15}} *') THEN {cell}::DOUBLE END"
    group, spaces = (",", "") if mark == "." else (".", " \u00a0\u202f")
    body = rf"(?:[0-9]{{1,15}}|[1-9][0-9]{{0,2}}(?:[{group}{spaces}][0-9]{{3}}){{1,4}})(?:\{mark}[0-9]*)?"

    def without(text: str, signs: str) -> str:
        for sign in signs:
            text = f"replace({text}, {literal(sign)}, '')"
        return f"{text}::DOUBLE" if mark == "." else f"replace({text}, ',', '.')::DOUBLE"

    usual = literal(rf"-?\$?(?:[0-9]{{1,15}}|[1-9][0-9]{{0,2}}(?:\{group}[0-9]{{3}}){{1,4}})(?:\{mark}[0-9]*)?")
    accounting = literal(rf" *(?:-?(?:\$ *)?{body}|\$ *-{body}|\(\$?{body}\)|\$ *\({body}\)) *")
    plain, signed = f"nullif(TRY_CAST({cell} AS DOUBLE), 'nan')", f"replace({cell}, '(', '-')"
    if mark == "." and not dress:
        return plain
    is_dressed = any_of(f"contains({cell}, '{sign}')" for sign in dress) if mark == "." else "true"
    return (
        f"CASE WHEN {is_dressed} THEN CASE WHEN regexp_full_match({cell}, {usual}) THEN {without(cell, f'${group}')} "
        f"WHEN regexp_full_match({cell}, {accounting}) "
        f"THEN {without(signed, f'$) {group}{spaces[1:]}')} "
        f"WHEN replace({cell}, ' ', '') = '$-' THEN 0 END ELSE {plain} END"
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
    is_none = is_blank(trimmed(cell)) + (f" AND {trimmed(cell)} NOT IN ({literals(real_codes)})" if real_codes else "")
    return (
        f"CASE WHEN {_is_plain(cell)} THEN {cell} WHEN {cell} IS NULL OR {cell} = '' THEN NULL "
        f"WHEN {_is_plain(f'trim({cell})')} THEN trim({cell}) WHEN {is_none} THEN NULL ELSE {unguarded} END"
    )


def _is_plain(cell: str) -> str:
    """Quick to tell, and true only of text that has nothing to take off and is no word for a missing value."""
    longest = max(len(word) for word in MISSING if word[:1].isalpha())
    start = f"{cell} >= '0' AND {cell} < ':' OR {cell} >= 'A' AND {cell} < '[' AND strlen({cell}) > {longest}"
    lower = f"{cell} >= 'a' AND {cell} < '{{' AND strlen({cell}) > {longest}"
    end = f"NOT suffix({cell}, ' ') AND NOT suffix({cell}, chr(9)) AND strlen({cell}) = length({cell})"
    return f"({start} OR {lower}) AND {end}"
