"""Numbers, codes and missing values as people type them. Each parser raises ValueError with the cause."""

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
_EXCEL_ERROR = re.compile(r"#[A-Z/0_]+[!?]|#{3,}")
_HAS_WORD = re.compile(r"[A-Za-z]{2}|^$")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'"})
_DRESSED = re.compile(r"(\$ ?)?([-+(])? ?(\$ ?)?([0-9.,][0-9.,' ]*?)([eE][-+]?[0-9]{1,3})? ?([%$])? ?([-)])? ?(%)?")
_BODIES: dict[DecimalMark, re.Pattern[str]] = {
    ".": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+)(?:\.([0-9]*))?"),
    ",": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+)(?:,([0-9]*))?"),
}


class Typed(str):
    """A cell that the workbook stores as a number or a date, so its decimal mark is not in doubt."""


class TypedDate(Typed):
    pass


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


def parse_number(text: str, mark: DecimalMark = ".") -> Parsed:
    plain = PLAIN.fullmatch(text)
    if plain and (mark == "." or not plain[1]):
        return Parsed(float(text), len(plain[1] or ""), False)
    refuse_excel_error(text)
    if text.replace(" ", "") == "$-":  # how Excel's accounting format shows a zero
        return Parsed(0.0, 0, False)
    dressed = _DRESSED.fullmatch(" ".join(unicodedata.normalize("NFKC", text).translate(_SIGNS).split()))
    body = _BODIES[mark].fullmatch(dressed[4]) if dressed else None
    if not dressed or not body or not (body[1] or body[2]):
        raise ValueError(f"{quoted(text)} is not a number")
    signs = (dressed[2] or "") + "|" + (dressed[7] or "")
    if signs not in ("|", "+|", "-|", "|-", "(|)"):
        raise ValueError(f"{quoted(text)} is not a number")
    digits, fraction, exponent = re.sub("[^0-9]", "", body[1]), body[2] or "", dressed[5] or "e0"
    value = float(f"{digits or 0}.{fraction or 0}{exponent}")
    if value >= LARGEST:
        raise ValueError(f"{quoted(text)} is too large")
    value = value if signs in ("|", "+|") else -value + 0.0
    return Parsed(value, len(fraction) - int(exponent[1:]), "%" in (dressed[6], dressed[8]))


def number_or_none(text: str, mark: DecimalMark) -> float | None:
    try:
        return parse_number(text, mark).value
    except ValueError:
        return None


def is_figure(text: str) -> bool:
    """Whether a cell holds a number under either decimal mark, or an error in place of one."""
    if text.isdigit() or PLAIN.fullmatch(text) or is_excel_error(text):
        return True
    return not _HAS_WORD.search(text) and any(number_or_none(text, mark) is not None for mark in _BODIES)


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
    if code.endswith((".0", ",0")) and code[:-2].isdigit():
        code = code[:-2]
    return code.zfill(digits) if code.isdigit() else code
