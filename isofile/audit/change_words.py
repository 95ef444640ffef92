"""Says in words how one run's settings differ from another's, for a reader who has never seen a config."""

import re
from collections.abc import Iterator
from typing import Any

from isofile.engine.cell_changes import CellChange, cell_change
from isofile.engine.documents import in_series, long_date
from isofile.engine.inputs import table_name
from isofile.engine.notices import brief
from isofile.engine.run import Run
from isofile.engine.settings import split_sign
from isofile.figures.figure import Figure
from isofile.figures.formats import FACTOR, PERCENT, WHOLE
from isofile.reading.configs.document import dotted
from isofile.reading.configs.schema import leaves
from isofile.reviews import review_module

_KEY = re.compile(r"(?:--set )?\b([a-z]+(?:[._][a-z0-9]+)+)\b")
_SILENT_PARTS = ("coverages", "analysis", "variables", "tables")
_ABBREVIATIONS = {"top": "type of policy"}
_LARGEST_FACTOR = 3
"""A setting below this is shown to three places, as factors and weights are."""


def changes_in_words(filed: Run[Any], run: Run[Any]) -> Iterator[str]:
    """A sentence for each setting, cell or override that differs, those of an adopted filing first."""
    if filed.adopted and run.adopted:
        yield from changes_in_words(filed.adopted, run.adopted)
    old, new = _values(filed), _values(run)
    for key in new | old:
        if old.get(key) != new.get(key):
            yield f"{_name(run, key)}: {new.get(key, 'none')} in place of {old.get(key, 'none')}."
    for written, text in run.changes:
        key, sign = split_sign(written)
        if change := cell_change(run.filing.review.schema, key, text):
            yield _cells_in_words(run, change._replace(sign=sign))
    if _overrides(filed) == _overrides(run):  # a trial does not meet those in the stages that it shares
        return
    before, after = ({cell.title: cell.shown for cell, _ in made.overridden()} for made in (filed, run))
    for title in after | before:
        if before.get(title) != after.get(title):
            yield f"{title}: {after.get(title, 'as calculated')} in place of {before.get(title, 'the calculation')}."


def _overrides(run: Run[Any]) -> dict[str, str]:
    return {key: text for key, text in run.filing.settings().items() if key.startswith("overrides.")}


def without_keys(run: Run[Any], text: str) -> str:
    """A warning with words in place of any config keys."""
    runs = [run, run.adopted] if run.adopted else [run]

    def in_words(found: re.Match[str]) -> str:
        for owner in runs:
            if found[1].partition(".")[0] in owner.filing.review.schema.model_fields and not found[1].endswith(".csv"):
                return f"“{_name(owner, found[1])}”"
        return found[0]

    return _KEY.sub(in_words, text)


def _values(run: Run[Any]) -> dict[str, str]:
    """Each setting as a reader would have it. A list is one setting."""
    texts = run.filing.settings()
    items: dict[str, list[str]] = {}
    for path, value in leaves(run.config):
        key = dotted(path)
        if key in texts and path[0] != "overrides":
            shown = _shown(value) if isinstance(value, Figure) else texts[key].replace("_", " ")
            items.setdefault(dotted(path[:-1]) if isinstance(path[-1], int) else key, []).append(shown)
    return {key: in_series(shown) for key, shown in items.items()}


def _shown(setting: Figure) -> str:
    assert setting.source
    if setting.source.unit == "date":
        return long_date(setting)
    if setting.source.unit == "percent":
        return PERCENT.widened_for(setting.value).shown(setting.value)
    value = float(brief(setting.value))
    return (FACTOR if abs(value) < _LARGEST_FACTOR else WHOLE).widened_for(value).shown(value)


def _name(run: Run[Any], key: str) -> str:
    """From the review's names, or failing that from the parts of the key."""
    for pattern, name in review_module(run.filing.review.name, "what_if.sensitivity_steps").PLAN.names.items():
        if found := re.fullmatch(re.escape(pattern).replace(r"\*", "([^.]+)"), key):
            words: str = name.format(*(_word(run, part) for part in found.groups()))
            break
    else:
        parts = [part.removesuffix("_pct") for part in key.split(".") if part not in _SILENT_PARTS]
        words = ", ".join(_word(run, part) for part in parts or [key])
    return words[0].upper() + words[1:]


def _word(run: Run[Any], part: str) -> str:
    name = run.wording.get(f"coverage:{part}") if run.filing.review.adopted is None else None
    return name or run.wording.get(part, _ABBREVIATIONS.get(part, part.replace("_", " "))).lower()


def _cells_in_words(run: Run[Any], change: CellChange) -> str:
    rows = [_word(run, part) for part in re.split(r"[/.]", change.row) if part != "*"]
    where = " ".join(rows) if rows else "every row"
    if rows and "*" in change.row:
        where = f"every row of {where}"
    text = change.text.replace("−", "-")
    text = f"{int(text):,}" if text.isdecimal() else text
    if change.sign:
        action = f"{'increased' if change.sign == '+' else 'decreased'} by {text}"
    elif text.endswith("%") and text.startswith(("+", "-")):
        action = f"{'increased' if text[0] == '+' else 'decreased'} by {text[1:]}"
    elif text.lower().startswith(("x", "×", "*")):
        action = f"multiplied by {text[1:]}"
    else:
        action = f"set to {text}"
    table = table_name(change.table).replace("_", " ")
    return f"In the {table} data, {_word(run, change.column.removesuffix('_pct'))} for {where}: {action}."
