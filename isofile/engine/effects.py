"""Looks up a config key in a review's table of effects, whose rows are `Effect`s.

A key for one value falls under one row. A key for a whole section, such as `trend`, has the
effects of every row under it.
"""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from isofile.engine.config import FilingConfig
from isofile.engine.review import AnyStage, Effect, SettingChange

OTHER_SETTINGS = "Other settings"
"""The last line of every walk."""
RESTATE = "restate"
"""The key of --restate among a run's settings. Its row's limitation says what the flag does."""

COMMON_EFFECTS = [
    Effect(["overrides"], "Overrides"),
    Effect([key for key in FilingConfig.model_fields if key != "overrides"], OTHER_SETTINGS),
]
"""The rows for the keys that every review has."""


class LimitationNote(NamedTuple):
    """A limitation that applies to one key of one config."""

    text: str
    is_lifted_by_restating: bool


def effects_of(table: Sequence[Effect], key: str) -> list[Effect]:
    parts = key.split(".")
    found = []
    for effect in table:
        for pattern in effect.keys:
            if all(map(fnmatchcase, parts, pattern.split("."))):  # as far as the shorter goes
                found.append(effect)
                break
    return found


def walk_lines(table: Sequence[Effect]) -> list[str]:
    return list(dict.fromkeys(effect.walk_line for effect in table))


def walk_line_of(table: Sequence[Effect], key: str) -> str:
    """A section whose keys are on several lines goes with the last of them."""
    effects = effects_of(table, key)
    return effects[-1].walk_line if effects else OTHER_SETTINGS


def stages_moved(effects: Sequence[Effect]) -> set[AnyStage] | None:
    """The shareable stages that these rows can move. None if they may move any stage."""
    moved: set[AnyStage] = set()
    for effect in effects:
        if effect.stages is None:
            return None
        moved.update(effect.stages)
    return moved if effects else None


def limitation_of(table: Sequence[Effect], config: Any, key: str) -> LimitationNote | None:
    """Why a change in the key does less than expected. None for a section with several reasons."""
    effects = [effect for effect in effects_of(table, key) if effect.limitation]
    limitations = {effect.limitation for effect in effects if effect.limitation}
    if len(limitations) != 1:
        return None
    (limitation,) = limitations
    change = SettingChange(config, key, {group for effect in effects for group in effect.groups})
    if not limitation.applies(change):
        return None
    text = limitation.text if isinstance(limitation.text, str) else limitation.text(change)
    return LimitationNote(text, all(effect.is_restated for effect in effects))
