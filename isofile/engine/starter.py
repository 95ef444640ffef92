"""Starts a new filing from an existing one: the part of `init` that every review shares."""

import re
import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from isofile.engine.filing import load_filing
from isofile.engine.history import HISTORY
from isofile.engine.inputs import read_inputs
from isofile.engine.locate import CONFIG_SUFFIXES, SHIPPED, filings_of
from isofile.engine.review import AnyReview
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.csv_text import as_text, csv_bytes
from isofile.figures.formats import PERCENT
from isofile.reading.configs.document import parse_document, read_document, read_text
from isofile.reading.configs.editing import ConfigText
from isofile.reading.files import shown_path

_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def _paths(review: str, name: str) -> tuple[Path, Path]:
    return Path("configs", review, f"{name}.yaml"), Path("inputs", review, name)


def require_free(review: str, name: str) -> None:
    if (
        not re.fullmatch(r"\w([\w .-]{0,78}\w)?", name)
        or _WINDOWS_DEVICES.fullmatch(name)
        or name.endswith((*CONFIG_SUFFIXES, "-what-if"))
    ):
        raise IsofileError(f"'{name}' cannot name a filing. Use letters, digits and hyphens, such as idaho-2019.")
    config, inputs = _paths(review, name)
    for path in (config, config.with_suffix(".yml"), inputs):
        if path.exists() or path.is_symlink():
            raise IsofileError(f"{shown_path(path)} already exists, and init never overwrites. Choose another name.")
    if name in filings_of(review):
        raise IsofileError(f"'{name}' is the name of a filing that ships with isofile. Choose another.")


def shipped_run(review: AnyReview, name: str) -> Run[Any]:
    return Run(load_filing(review, read_document(SHIPPED / "configs" / review.name / f"{name}.yaml")))


class Draft:
    """A new filing before it is written. It starts as a copy of `source`, without its overrides."""

    def __init__(self, source: Run[Any], name: str) -> None:
        self.source, self.name, self.review = source, name, source.filing.review.name
        self.config_path, self.inputs_folder = _paths(self.review, name)
        self.config = ConfigText(read_text(source.filing.document.path))
        self.files: dict[str, bytes] = {}
        self.needs_data: dict[str, str] = {}
        """File names, by config key."""
        self.notes: list[str] = []
        self._written: dict[str, str] = {}
        self.config.set("inputs", f"../../inputs/{self.review}/{name}")
        self.config.set("overrides", [])
        self.config.remove("copied_tables")

    def _add(self, name: str, content: bytes) -> str:
        while self.files.get(name, content) != content:
            name = f"new-{name}"
        self.files[name] = content
        return name

    def write_table(self, key: str, rows: Iterable[Sequence[str]], prefix: str = "") -> None:
        name = prefix + key.removeprefix("coverages.").removeprefix("tables.").replace(".analysis.", "-").replace(
            "_", "-"
        )
        self._written[key] = self._add(f"{name}.csv", csv_bytes(rows))
        self.config.set(key, self._written[key])

    def copy_tables(self, is_stale: Callable[[str], bool]) -> None:
        """Copies every table that the config still names. Those for which `is_stale(key)` holds need new data."""
        filing = self.source.filing
        for key, table, _, beside_config in filing.review.tables(filing.config):
            stated = self.config.get(key)
            if stated and not beside_config and key not in self._written:
                path = filing.location(table).path
                name = self._written[key] = self._add(path.name, path.read_bytes())
                self.config.set(key if isinstance(stated, str) else f"{key}.file", name)
            if stated and is_stale(key):
                sheet = re.search(r" \[[^]]*]$", self.source.table(key).file)
                self.needs_data[key] = self._written[key] + (sheet[0] if sheet else "")

    def as_sample(self) -> None:
        self.config.set("state", "My State")
        self.config.set("filing", self.name)
        self.config.remove("tables.history")

    def add_history(self, effective: str, indicated: str, filed: str) -> None:
        """Moves the filing number on a year, and makes the source the latest prior revision."""
        number = self.source.config.filing
        later = re.sub(r"(?<!\d)(19|20)\d\d(?!\d)", lambda year: str(int(year[0]) + 1), number, count=1)
        self.config.set("filing", self.name if later == number else later)
        rows = [
            [field.name for field in (*HISTORY.keys, *HISTORY.fields)],
            [as_text(number), effective, indicated, filed, ""],
        ]
        for record in self.source.optional_table("tables.history") or ():
            changes = [record.figures.get(field.name) for field in HISTORY.fields[1:]]
            texts = [PERCENT.widened_for(each.value).plain(each.value) if each else "" for each in changes]
            rows += [[as_text(record.key[0]), record.texts.get("effective", ""), *texts]] * (record.key[0] != number)
        self.write_table("tables.history", rows)
        if self.source.overrides:
            self.notes.append("The overrides were not carried over.")


def create(draft: Draft) -> Path:
    """Writes the tables and then the config. On any failure, nothing is left behind."""
    draft.config_path.parent.mkdir(parents=True, exist_ok=True)
    draft.inputs_folder.mkdir(parents=True)
    try:
        for name, content in draft.files.items():
            (draft.inputs_folder / name).write_bytes(content)
        document = parse_document(draft.config.text, draft.config_path, shown_path(draft.config_path))
        tables = read_inputs(load_filing(draft.source.filing.review, document)).tables
        if copied := [f'  {key}: "{tables[key].digest()[:12]}"\n' for key in draft.needs_data if key in tables]:
            comment = "# A run warns while one of these still holds the figures that init copied.\n"
            comment += "# Delete its line to accept them.\n"
            draft.config.append(f"{comment}copied_tables:\n{''.join(copied)}")
        with draft.config_path.open("x", encoding="utf-8", newline="\n") as file:
            file.write(draft.config.text)
    except BaseException:
        shutil.rmtree(draft.inputs_folder, ignore_errors=True)
        raise
    return draft.config_path


def write_filing(review: str, name: str, config: str, files: Mapping[str, bytes]) -> Path:
    """Writes a new filing's files, named from its inputs folder, and then its config. A failure leaves nothing."""
    require_free(review, name)
    config_path, folder = _paths(review, name)
    with ExitStack() as undo:
        for parent in (each for path in (config_path, folder) for each in reversed(path.parents)):
            if not parent.exists():
                parent.mkdir()
                undo.callback(parent.rmdir)
        folder.mkdir()
        undo.callback(shutil.rmtree, folder, ignore_errors=True)
        for file, content in files.items():
            (folder / file).parent.mkdir(exist_ok=True)
            (folder / file).write_bytes(content)
        with config_path.open("x", encoding="utf-8", newline="\n") as opened:
            undo.callback(config_path.unlink)
            opened.write(config)
        undo.pop_all()
    return config_path
