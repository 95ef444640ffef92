"""What the Assumptions sheet lists, in words rather than config keys."""

from pathlib import PurePath
from typing import Any, NamedTuple

from isofile.engine.filing import Filing
from isofile.figures.exhibit import home_of
from isofile.figures.figure import Figure
from isofile.reading.configs.document import KeyPath, dotted
from isofile.reading.configs.schema import Section, leaves
from isofile.reading.records.mapping import RecordFile

_HOUSEKEEPING = {"format", "review", "inputs", "tables", "overrides", "prior_run", "types_of_policy", "manual_pages"}
_HOUSEKEEPING |= {"inferred", "circular", "copied_tables", "copied_settings", "copied_from", "cautions"}
_OF_LAYOUT = {"digits", "name", "table_numbers", "real_codes", *RecordFile.model_fields}


class Assumption(NamedTuple):
    name: str
    value: Figure | str
    meaning: str
    key: str


def assumptions(filing: Filing[Any]) -> tuple[list[Assumption], list[Assumption]]:
    """The figures that formulas use, and the settings that shaped the formulas."""
    sections: dict[KeyPath, Section] = {}
    others: dict[KeyPath, Assumption] = {}
    texts, figures = filing.settings(), []
    for path, value in leaves(filing.config):
        if isinstance(value, Section):
            sections[path] = value
            continue
        owner = next(path[:end] for end in reversed(range(len(path))) if path[:end] in sections)
        field = str(path[len(owner)])
        meaning = type(sections[owner]).model_fields[field].description or ""
        if isinstance(value, Figure):
            figures.append(Assumption(_in_words(path), value, meaning, dotted(path)))
        elif value not in (None, False) and path[0] not in _HOUSEKEEPING and field not in _OF_LAYOUT:
            whole = path[:-1] if isinstance(path[-1], int) else path
            text = f"{others[whole].value}, {texts[dotted(path)]}" if whole in others else texts[dotted(path)]
            others[whole] = Assumption(_in_words(whole), text, meaning, dotted(whole))
    return figures, list(others.values())


def _in_words(path: KeyPath) -> str:
    parts = [f"no. {part + 1}" if isinstance(part, int) else part.removesuffix("_pct") for part in path]
    shown = [part for part in parts if part not in ("analysis", "variables", "coverages")] or parts
    words = ", ".join("K" if part == "k" else part for part in shown).replace("_", " ")
    return words[0].upper() + words[1:]


def source_of(figure: Figure) -> str:
    """For the Inputs sheet. A figure that has a home there has it in another run."""
    source = figure.source
    if home := home_of(figure):
        return f"The underlying filing, {home.exhibit.name}"
    if source is None or source.note:
        return source.note if source else ""
    return PurePath(source.file).name + (f", line {source.line}" if source.line else "")
