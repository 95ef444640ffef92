"""Says in words how one run's settings differ from another's, for a reader who has never seen a config."""

import re
from collections.abc import Iterator
from typing import Any

from isofile.engine.cell_changes import CellChange, cell_change
from isofile.engine.inputs import table_name
from isofile.engine.plain_words import setting_name, settings_in_words, word_for
from isofile.engine.run import Run
from isofile.engine.settings import split_sign
from isofile.errors import capitalized
from isofile.reading.configs.document import dotted


def changes_in_words(filed: Run[Any], run: Run[Any]) -> Iterator[str]:
    """A sentence for each setting, cell or override that differs, those of an adopted filing first."""
    if filed.adopted and run.adopted:
        yield from changes_in_words(filed.adopted, run.adopted)
    old, new = settings_in_words(filed), settings_in_words(run)
    for key in new | old:
        if old.get(key) != new.get(key):
            yield f"{capitalized(setting_name(run, key))}: {new.get(key, 'none')} in place of {old.get(key, 'none')}."
    yield from _changed_cells(run)
    if _overrides(filed) == _overrides(run):  # a trial does not meet those in the stages that it shares
        return
    before, after = ({cell.title: cell.shown for cell, _ in made.overridden()} for made in (filed, run))
    for title in after | before:
        if before.get(title) != after.get(title):
            yield f"{title}: {after.get(title, 'as calculated')} in place of {before.get(title, 'the calculation')}."


def _overrides(run: Run[Any]) -> dict[str, str]:
    return {key: text for key, text in run.filing.settings().items() if key.startswith("overrides.")}


def what_if_in_words(run: Run[Any]) -> Iterator[str]:
    """A sentence for each setting or cell that this run was given, those of an adopted filing first."""
    if run.adopted:
        yield from what_if_in_words(run.adopted)
    changed = tuple(f"{dotted(path)}." for path in run.filing.document.changed)
    for key, value in settings_in_words(run).items():
        if f"{key}.".startswith(changed) or any(part.startswith(f"{key}.") for part in changed):
            yield f"{capitalized(setting_name(run, key))}: {value}."
    yield from _changed_cells(run)


def _changed_cells(run: Run[Any]) -> Iterator[str]:
    for written, text in run.changes:
        key, sign = split_sign(written)
        if change := cell_change(run.filing.review.schema, key, text):
            yield _cells_in_words(run, change._replace(sign=sign))


def _cells_in_words(run: Run[Any], change: CellChange) -> str:
    rows = [word_for(run, part) for part in re.split(r"[/.]", change.row) if part != "*"]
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
    return f"In the {table} data, {word_for(run, change.column.removesuffix('_pct'))} for {where}: {action}."
