"""The grammar of numbers, percents, codes and missing values. Each parser raises ValueError with the cause."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from isofile.errors import quoted
from isofile.figures.csv_text import FORMULA_STARTS

DecimalMark = Literal[".", ","]

MISSING = frozenset(
    {"", "-", "--", "---", "–", "—", "−", ".", "..", "...", "…", "?", "XXX", "XXXX", "\\N"}
    | {"NA", "N/A", "N.A.", "N.A", "#N/A", "#NA", "#N/A N/A", "<NA>", "(NA)", "NAN", "-NAN"}
    | {"NULL", "(NULL)", "[NULL]", "<NULL>", "(BLANK)", "#MISSING", "(MISSING)"}
)
"""How people, Excel, R, pandas, SAS, SQL and the annual statement write no value, in upper case."""
UNCALCULATED = "#UNCALCULATED!"
"""Stands in a workbook's cell for a formula that was never calculated."""
LARGEST = 1e15

PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.([0-9]+))?")
_NUMBER = re.compile(
    r"(?P<before>[-+(<$ ]*)(?P<digits>[0-9.,][0-9.,' ]*?)(?P<exponent>E[-+]?[0-9]{1,3})?(?P<after>[-+)>$% CDR]*)"
)
_DIGITS: dict[DecimalMark, re.Pattern[str]] = {
    ".": re.compile(r"([0-9]*|[1-9][0-9]{0,2}([,' ])[0-9]{3}(?:\2[0-9]{3})*)(?:\.([0-9]*))?"),
    ",": re.compile(r"([0-9]*|[1-9][0-9]{0,2}([.' ])[0-9]{3}(?:\2[0-9]{3})*)(?:,([0-9]*))?"),
}
"""By decimal mark: the whole part, the one mark between its thousands, and the fraction."""
_SIGNS = {"1": 1, "+1": 1, "1+": 1, "1DR": 1, "-1": -1, "1-": -1, "(1)": -1, "<1>": -1, "1CR": -1}
"""What may stand around the digits, besides one dollar sign and one percent sign."""
_DOLLARS = re.compile(r"US ?\$|USD")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_TO_ASCII = _FULL_WIDTH | str.maketrans({"−": "-", "–": "-", "’": "'"})
_RAISED = "[⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉᶠ⁽⁾]"
_FOOTNOTE = re.compile(rf"^{_RAISED}+ ?|(?:,? ?(?:{_RAISED}|[*†‡§]|\([a-h]\)|\[(?:[a-h]|[0-9]{{1,2}})\]))+$")
_EXCEL_ERROR = re.compile(r"#[A-Z/0_]+[!?]|#{3,}")
_HAS_WORD = re.compile(r"[A-Za-z]{4}|^[^0-9０-９$]*$")  # noqa: RUF001
_MARKUP = re.compile(r"</?(?:u|b|i|em|strong)>|\*\*(?=\w)|\\(?=[$*#_])")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


class Typed(str):
    """A cell that the workbook stores as a number or a date, so its decimal mark is not in doubt."""


class TypedDate(Typed):
    """A cell that the workbook stores as a date. Its text is year-month-day."""


class UnknownFormat(Typed):
    """A number from a workbook whose formats cannot be read: 0.044 may be showing as 4.4%."""


class Parsed(NamedTuple):
    value: float
    decimals: int
    has_percent_sign: bool


def clean(text: str) -> str:
    """Without the odd spaces and invisible characters that come with pasting."""
    if text.isascii():
        return text.strip()
    return " ".join(unicodedata.normalize("NFC", text.translate(_INVISIBLE)).split())


def unmarked(cells: list[str]) -> list[str]:
    """A copy without the underlining and the escapes that a converted document has."""
    if not _MARKUP.search("".join(cells)):
        return list(cells)
    return [" ".join(_MARKUP.sub("", cell).split()) if _MARKUP.search(cell) else cell for cell in cells]


def is_missing(text: str) -> bool:
    """Whether a cleaned cell stands for no value, in any case."""
    return text.upper() in MISSING


def is_excel_error(text: str) -> bool:
    """#REF!, #DIV/0! and their like, or the ##### of a narrow column. These are faults, and never codes."""
    return text.startswith("#") and bool(_EXCEL_ERROR.fullmatch(text))


def refuse_excel_error(text: str) -> None:
    if text == UNCALCULATED:
        raise ValueError("is a formula that was never calculated. Open the workbook in Excel and save it again")
    if is_excel_error(text):
        raise ValueError(f"{quoted(text)} is not a number or a code, but a spreadsheet's error")


@lru_cache(maxsize=4096)
def squashed(name: str) -> str:
    """A name without its case, spacing and punctuation: 'Loss Costs' and 'loss_costs' are the same."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold().replace("%", "pct")))


def without_footnote(text: str) -> str:
    """A figure or a date without the mark of its footnote, as in 260¹, 260* or 260 (a)."""
    if text[-1:].isdecimal() and text.isascii():
        return text
    return _FOOTNOTE.sub("", text) or text


def parse_number(text: str, mark: DecimalMark = ".") -> Parsed:
    plain = PLAIN.fullmatch(text)
    if plain and (mark == "." or not plain[1]):
        return Parsed(float(text), len(plain[1] or ""), False)
    refuse_excel_error(text)
    if text.replace(" ", "") == "$-":  # how Excel's accounting format shows a zero
        return Parsed(0.0, 0, False)
    number = _NUMBER.fullmatch(_DOLLARS.sub("$", " ".join(text.upper().translate(_TO_ASCII).split())))
    digits = _DIGITS[mark].fullmatch(number["digits"]) if number else None
    if not number or not digits or not (digits[1] or digits[3]):
        raise ValueError(f"{quoted(text)} is not a number")
    around = f"{number['before']}1{number['after']}".replace(" ", "")
    sign = _SIGNS.get(around.replace("$", "", 1).replace("%", "", 1))
    if sign is None or (digits[3] == "" and around.endswith("-")):  # 500,- is 500 in Europe, and not a credit
        raise ValueError(f"{quoted(text)} is not a number")
    whole, fraction, exponent = re.sub("[^0-9]", "", digits[1]), digits[3] or "", number["exponent"] or "E0"
    value = float(f"{whole or 0}.{fraction or 0}{exponent}")
    if value >= LARGEST:
        raise ValueError(f"{quoted(text)} is too large")
    return Parsed(sign * value + 0.0, len(fraction) - int(exponent[1:]), "%" in around)


def number_or_none(text: str, mark: DecimalMark) -> float | None:
    """The value of a cell, with or without a footnote mark."""
    try:
        return parse_number(without_footnote(text), "." if isinstance(text, Typed) else mark).value
    except ValueError:
        return None


def thousands_mark(text: str, mark: DecimalMark) -> str:
    """What stands between the thousands of a number that reads under this decimal mark, if anything does."""
    between = re.search(rf"[0-9]([^0-9{mark}Ee])[0-9]{{3}}", text.translate(_TO_ASCII))
    return between[1] if between else ""


def is_figure(text: str) -> bool:
    """Whether a cell holds a number under either decimal mark, or an error in place of one."""
    if PLAIN.fullmatch(text) or text.isdecimal() or is_excel_error(text):
        return True
    return not _HAS_WORD.search(text) and any(number_or_none(text, mark) is not None for mark in _DIGITS)


def parse_text(text: str) -> str:
    """Text without the guards that keep a spreadsheet from changing it: '=x and ="01"."""
    if text.startswith("'") and (text[1:].startswith(FORMULA_STARTS) or text[1:].isdigit()):
        return text[1:]
    return text[2:-1] if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text


def bare(code: str) -> str:
    """What is left of a code that has been through a spreadsheet and a change of case."""
    return (code.lstrip("0") or "0") if code.isdigit() else code.casefold()


def parse_code(text: str, digits: int = 0) -> str:
    """A code stays text. One made of digits gets its leading zeros back, where its length is known."""
    code = parse_text(text)
    if not code.isascii() and without_footnote(code).isdecimal():
        code = without_footnote(code)
    if code.endswith((".0", ",0")) and code[:-2].isdigit():
        code = code[:-2]
    return code.zfill(digits) if code.isdigit() else code
