"""Settings and messages in words, for a document's reader, who has seen no config, file or command."""

import re
from pathlib import PurePath
from typing import Any

from isofile.engine.documents import in_series, long_date
from isofile.engine.inputs import table_name
from isofile.engine.run import Run
from isofile.errors import capitalized
from isofile.figures.figure import Figure
from isofile.figures.formats import FACTOR, PERCENT, WHOLE
from isofile.figures.rounding import round_half_up, shortest
from isofile.reading.configs.document import dotted
from isofile.reading.configs.schema import leaves

_KEY = re.compile(r"(?:--set |the setting )?(?<![\w.-])([a-z][a-z0-9]*(?:[._][a-z0-9*]+)+)(?![\w-])")
_FILE = re.compile(r"[^\s(]+\.(?:csv|tsv|txt|xls[xmb]?|ods|parquet|gz|zip|json)\b", re.IGNORECASE)
_CONFIG_PLACE = re.compile(r"[^\s(]+\.ya?ml(?:, line \d+(?:, |(?=:))|\b)")
_COMMAND = re.compile(r"`|(?<!\S)--[a-z]")
_SENTENCE_END = re.compile(r"(?<=[.?])(?<!\bInc\.) (?=[A-Z`-])")
_SILENT_PARTS = ("coverages", "analysis", "variables", "tables", "*")
_ABBREVIATIONS = {"top": "type of policy", "ipmf": "implicit PMF", "pmf": "PMF", "pmfs": "PMFs", "k": "K"}
_ABBREVIATIONS |= {"margins": "territory and coverage", "carried": "published", "side": "property or liability"}
_LARGEST_FACTOR = 3
"""A setting below this is shown to three places, as factors and weights are."""


def for_reader(run: Run[Any], message: str) -> str:
    """A message with words in place of its keys and files.

    Its first sentence says what was found. A later one with a key or a command tells the user what to type, and goes.
    """
    first, *later = _SENTENCE_END.split(message)
    kept = [first, *(text for text in later if not _is_instruction(run, text))]
    text = _CONFIG_PLACE.sub(lambda found: "" if found[0].endswith(" ") else "the settings", " ".join(kept))
    for owner in _owners(run):
        for name, table in _tables_by_file(owner).items():
            text = re.sub(rf"(?:[^\s(]*[/\\])?(?<![\w-]){re.escape(name)}", f"the {table} data", text)
    text = _KEY.sub(lambda found: _key_in_words(run, found[1]) or found[0], _FILE.sub("an input file", text))
    for users_word, readers_word in (("--set ", ""), ("--restate", "restating"), ("the config", "the filing")):
        text = text.replace(users_word, readers_word)
    return capitalized(text)


def _owners(run: Run[Any]) -> list[Run[Any]]:
    return [run, run.adopted] if run.adopted else [run]


def _is_instruction(run: Run[Any], text: str) -> bool:
    keys = _KEY.findall(_FILE.sub("", text))
    return bool(_COMMAND.search(text) or _CONFIG_PLACE.search(text)) or any(_key_in_words(run, key) for key in keys)


def _tables_by_file(run: Run[Any]) -> dict[str, str]:
    """What each input file holds, by its name. A longer name comes before any that it contains."""
    tables = {}
    for key, value in run.filing.settings().items():
        if found := re.fullmatch(r"(.*)\.file(?:\.\d+)?", key):
            tables[PurePath(value).name] = " ".join(word_for(run, part) for part in table_name(found[1]).split("_"))
    return dict(sorted(tables.items(), key=lambda item: -len(item[0])))


def _key_in_words(run: Run[Any], key: str) -> str:
    """Empty for what is neither a setting nor a column's name, such as a web address."""
    for owner in _owners(run):
        if key.partition(".")[0] in owner.filing.review.schema.model_fields:
            return f"the {setting_name(owner, key)}"
    return word_for(run, key) if "." not in key else ""


def setting_name(run: Run[Any], key: str) -> str:
    """What follows "the": from the review's names, or failing that from the parts of the key."""
    for pattern, name in run.filing.review.setting_names.items():
        if found := re.fullmatch(re.escape(pattern).replace(r"\*", "([^.]+)"), key):
            return name.format(*(word_for(run, part) for part in found.groups()))
    parts = [word_for(run, part) for part in key.split(".") if part not in _SILENT_PARTS]
    return f"{parts[-1]} ({', '.join(parts[:-1])})" if parts[1:] else word_for(run, key.rpartition(".")[2])


def word_for(run: Run[Any], part: str) -> str:
    """One part of a key."""
    name = run.wording.get(f"coverage:{part}") if run.filing.review.adopted is None else None
    words = [_ABBREVIATIONS.get(word, word) for word in part.removesuffix("_pct").split("_") if word != "*"]
    return name or run.wording.get(part, "").lower() or " ".join(words)


def settings_in_words(run: Run[Any]) -> dict[str, str]:
    """Each setting's value as a reader would have it, by key. A list is one setting."""
    texts = run.filing.settings()
    items: dict[str, list[str]] = {}
    for path, value in leaves(run.config):
        key = dotted(path)
        if key in texts and path[0] != "overrides":
            shown = setting_shown(value) if isinstance(value, Figure) else texts[key].replace("_", " ")
            items.setdefault(dotted(path[:-1]) if isinstance(path[-1], int) else key, []).append(shown)
    return {key: in_series(shown) for key, shown in items.items()}


def setting_shown(setting: Figure) -> str:
    assert setting.source
    if setting.source.unit == "date":
        return long_date(setting)
    if setting.source.unit == "percent":
        return PERCENT.widened_for(setting.value).shown(setting.value)
    value = float(brief(setting.value))
    return (FACTOR if abs(value) < _LARGEST_FACTOR else WHOLE).widened_for(value).shown(value)


def brief(value: float) -> str:
    """A setting as it was typed, or to three places if it is a fraction such as 1/7."""
    return shortest(value if round(value, 6) == value else round_half_up(value, 3))
