"""Matches headings and labels as a filing prints them to a table's columns and codes."""

import re
from functools import lru_cache

from isofile.reading.tables.spec import Field
from isofile.reading.values import bare, parse_code, squashed

_NUMBERING = re.compile(r"^\((?:[0-9]{1,2}[a-z]?|[a-z])\)|\([a-z]\)$")
_CODE_FIRST = re.compile(r"\(?([0-9]+)\)?(?: [-–:])? +([^\W\d].*)")
_CODE_LAST = re.compile(r"([^\W\d].*?) +\(?([0-9]+)\)?[ *]*")
_MARKUP = re.compile(r"</?(?:u|b|i|em|strong)>|\*\*(?=\w)|\\(?=[$*#_])")


def unmarked(cells: list[str]) -> list[str]:
    """A copy without the underlining and the escapes that a converted document has."""
    if not _MARKUP.search("".join(cells)):
        return list(cells)
    return [" ".join(_MARKUP.sub("", cell).split()) if _MARKUP.search(cell) else cell for cell in cells]


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """In small letters, without punctuation or a column's number: '(1) AGGREG- ATE' is 'aggregate'."""
    plain = re.sub(r"(?<=[a-z])- (?=[a-z])", "", _NUMBERING.sub("", text.casefold())).replace("%", " pct ")
    return " ".join(re.findall(r"[^\W_]+", plain))


def squashed_names(field: Field) -> list[str]:
    return [squashed(name) for name in (field.name, *field.aliases)]


def is_heading_of(text: str, field: Field) -> bool:
    words = words_of(text)
    return squashed(words) in squashed_names(field) or bool(field.printed and re.fullmatch(field.printed, words))


def code_and_name(text: str) -> tuple[str, str]:
    """Parts '31 MOTEL/HOTEL' or 'MOTEL/HOTEL (31)'. Any other text is all code."""
    if match := _CODE_FIRST.fullmatch(text):
        return match[1], match[2]
    match = _CODE_LAST.fullmatch(text)
    return (match[2], match[1]) if match else (text, "")


def label_of(text: str, field: Field) -> str | None:
    """The one code that is printed so."""
    found = [code for code, printed in field.labels.items() if re.fullmatch(printed, words_of(text))]
    return found[0] if len(found) == 1 else None


def choices_for(text: str, field: Field) -> list[str]:
    """The choices that a label may mean. A code beside another code's name means neither."""
    if text in field.choices:
        return [str(text)]
    if not field.choices:
        return []
    plain = bare(squashed(parse_code(text)))
    if fitting := [choice for choice in field.choices if bare(squashed(choice)) == plain]:
        return fitting
    code, name = code_and_name(text)
    if name and (fitting := [choice for choice in field.choices if bare(choice) == bare(code)]):
        return fitting if label_of(name, field) in (None, *fitting) else []
    label = label_of(text, field)
    return [label] if label is not None and label in field.choices else []


def choice_in_title(title: str, field: Field) -> str | None:
    """The one choice that a title speaks of. A longer name wins over one that is a part of it."""
    words, found = words_of(title), {}
    for choice in field.choices:
        names = [field.labels.get(choice), None if choice.isdigit() else re.escape(words_of(choice))]
        if match := re.search(rf"\b(?:{'|'.join(filter(None, names)) or '$^'})\b", words):
            found[choice] = match[0]
    whole = choices_for(title, field) or [
        choice for choice, name in found.items() if not any(name in other for other in set(found.values()) - {name})
    ]
    return whole[0] if len(whole) == 1 else None
