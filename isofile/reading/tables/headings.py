"""What the headings of a printed table, stacked over several lines, say of each column."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from isofile.reading.periods import parse_year
from isofile.reading.tables.labels import choices_for, is_heading_of, words_of
from isofile.reading.tables.spec import Field, TableSpec


class Heading(NamedTuple):
    text: str
    """Empty over a column of labels that has no heading of its own."""
    key: Field | None = None
    """The column has this key's labels."""
    field: Field | None = None
    """It has this field's figures."""
    label: tuple[str, str] | None = None
    """Its figures belong to this key and code."""

    @property
    def has_figures(self) -> bool:
        return bool(self.field or self.label)


def is_time(text: str) -> bool:
    """A year or a date, and not an amount that could pass for a day number."""
    try:
        parse_year(text)
    except ValueError:
        return False
    return not re.fullmatch(r"[0-9]{5}(?:\.0+)?|[0-9],[0-9]{3}", text)


def is_beside(text: str, spec: TableSpec) -> bool:
    return bool(spec.printed_beside and re.fullmatch(spec.printed_beside, words_of(text)))


def columns_beside(stack: Sequence[list[str]], spec: TableSpec) -> dict[int, str]:
    """The columns under a heading such as Revised Loss Costs, which reaches to the next heading on its line."""
    found = {}
    for cells in stack:
        over = ""
        for at in range(max(map(len, stack))):
            over = "".join(cells[at : at + 1]) or over
            if is_beside(over, spec):
                found[at] = over
    return found


def read_headings(stack: Sequence[list[str]], spec: TableSpec, beside: dict[int, str]) -> dict[int, Heading]:
    texts = {
        at: [cells[at] for cells in reversed(stack) if any(cells[at : at + 1])] for at in range(max(map(len, stack)))
    }
    headings = {at: Heading(beside[at]) if at in beside else _named(own, spec) for at, own in texts.items() if own}
    open_keys = [key for key in spec.keys if all(each.key != key for each in headings.values())]
    is_bare = not any(each.field for each in headings.values())
    for at, heading in headings.items():
        if not heading.key and at not in beside:
            headings[at] = heading._replace(label=_label(texts[at], open_keys, spec))
    corner, *others = headings.values()
    if corner.label and not corner.field and all((each.label or "_")[0] != corner.label[0] for each in others):
        headings[min(headings)] = Heading("")  # it speaks for the whole table, and stands over its labels
    named = [at for at, each in headings.items() if each.key]
    if is_bare and len(spec.fields) > 1 and len(named) == 1 and not any(each.label for each in headings.values()):
        # The table lies on its side: the corner names the key whose labels run across.
        key = headings[named[0]].key
        return {
            at: Heading(each.text, label=(key.name, each.text))
            for at, each in headings.items()
            if key and at > named[0]
        }
    return headings


def _named(texts: list[str], spec: TableSpec) -> Heading:
    """The lowest heading speaks first, and then all of them read as one."""
    for text in (*texts, " ".join(reversed(texts))):
        if key := next((key for key in spec.keys if is_heading_of(text, key)), None):
            return Heading(texts[0], key=key)
        if len(fields := [field for field in spec.fields if is_heading_of(text, field)]) == 1:
            return Heading(texts[0], field=fields[0])
    return Heading(texts[0])


def _label(texts: list[str], keys: Sequence[Field], spec: TableSpec) -> tuple[str, str] | None:
    for text in (*texts, " ".join(reversed(texts))):
        for key in keys:
            if len(found := choices_for(text, key)) == 1:
                return key.name, found[0]
            if key.type in ("year", "date") and is_time(text) and len(text.split()) < 3:
                return key.name, text
    free = [key for key in keys if key.type == "code" and not key.choices]
    is_code = re.fullmatch(r"[0-9][0-9A-Za-z-]*", texts[0]) is not None
    return (free[0].name, texts[0]) if is_code and len(free) == 1 and len(spec.fields) == 1 else None
