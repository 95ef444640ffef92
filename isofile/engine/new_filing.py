"""Builds a new filing and writes it into the project: all of it or none, and never over another.

Every form of `init` and `import` fills in a `NewFiling`. Its config and its inputs are staged in
hidden folders beside their places, and then renamed in. The config goes last, so a filing exists
only when it is whole. What a killed process leaves is cleared by the next try at the same name.
"""

import os
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from isofile.engine.folder_lock import locked
from isofile.engine.locate import CONFIG_SUFFIXES, filings_of, project
from isofile.errors import IsofileError, cannot_write
from isofile.reading.configs.document import Document, parse_document
from isofile.reading.configs.editing import ConfigText, Key, parts_of
from isofile.reading.files import shown_path

_NAME = re.compile(r"\w([\w .-]{0,78}\w)?")
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


class NewFiling:
    """A filing that is not yet on disk: the text of its config, and its input files."""

    def __init__(self, review: str, name: str, config_text: str) -> None:
        self.review, self.name = review, name
        self.config_path, self.inputs_folder = paths_of(review, name)
        self.config = ConfigText(config_text)
        self.config.set("inputs", f"../../inputs/{review}/{name}")
        self.files: dict[str, bytes | Path] = {}
        """By name within the inputs folder: the content, or a file to copy."""

    def set_files(self, key: Key, names: Sequence[str]) -> None:
        """Points a table's config key at these files, and keeps any settings under that key."""
        if isinstance(self.config.get(key), dict):
            key = (*parts_of(key), "file")
        self.config.set(key, names[0] if len(names) == 1 else list(names))

    def document(self) -> Document:
        """The config as it will be read once it is in place."""
        return parse_document(self.config.text, self.config_path, shown_path(self.config_path))

    def write(self) -> None:
        with self.writing():
            pass

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Puts the inputs in place for the block, and the config after it.

        So the block can run the filing, and add to its config. A failure leaves nothing.
        """
        require_free(self.review, self.name, may_hide_shipped=True)
        staging = _Staging(self.config_path, self.inputs_folder)
        try:
            with staging.holding_lock():
                require_free(self.review, self.name, may_hide_shipped=True)  # another may have had the lock
                staging.clear()
                try:
                    staging.place_inputs(self.files)
                    yield
                    staging.place_config(self.config.text)
                finally:
                    staging.clear()
        except (PermissionError, FileNotFoundError):
            raise  # these name their own file, which may be one that is copied from
        except OSError as error:
            raise cannot_write(shown_path(self.inputs_folder), error) from None


def paths_of(review: str, name: str) -> tuple[Path, Path]:
    """A filing's config and its inputs folder."""
    return project() / "configs" / review / f"{name}.yaml", project() / "inputs" / review / name


def require_free(review: str, name: str, may_hide_shipped: bool = False) -> None:
    """Refuses a name that a filing cannot have, or that is taken."""
    is_reserved = _WINDOWS_DEVICES.fullmatch(name) or name.endswith((*CONFIG_SUFFIXES, "-what-if"))
    if is_reserved or not _NAME.fullmatch(name):
        raise IsofileError(f"'{name}' cannot name a filing. Use letters, digits and hyphens, such as idaho-2019.")
    config, inputs = paths_of(review, name)
    _require_absent(config)
    _require_absent(config.with_suffix(".yml"))
    if not _Staging(config, inputs).has_unfinished_inputs():
        _require_absent(inputs)
    if name in filings_of(review) and not may_hide_shipped:
        raise IsofileError(f"'{name}' is the name of a filing that ships with isofile. Choose another.")


def relative_path(path: Path, start: Path) -> str:
    """A path as a config gives it: from the folder `start`, with forward slashes."""
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:  # on another drive
        return path.absolute().as_posix()


def write_files(folder: Path, files: Mapping[str, bytes | Path]) -> None:
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, bytes):
            path.write_bytes(content)
        else:
            shutil.copyfile(content, path)


class _Staging:
    """The hidden folders in which one filing waits to be renamed into place.

    The staged config is what marks an inputs folder as unfinished. So the one rename that
    completes the filing also removes the mark.
    """

    def __init__(self, config: Path, inputs: Path) -> None:
        self.config, self.inputs = config, inputs
        hidden = f".isofile-new-{inputs.name}"
        self.folder = config.parent / hidden
        self.staged_config = self.folder / "config"
        self.inventory = self.folder / "inventory"
        self.staged_inputs = inputs.parent / hidden

    @contextmanager
    def holding_lock(self) -> Iterator[None]:
        """Afterward, removes the folders that were made on the way and are still empty."""
        parents = (*self.config.parents, *self.inputs.parents)
        new_folders = [parent for parent in parents if not parent.exists()]
        try:
            with locked(self.folder):
                yield
        finally:
            for folder in (self.folder, *new_folders):
                with suppress(OSError):
                    folder.rmdir()

    def place_inputs(self, files: Mapping[str, bytes | Path]) -> None:
        self.staged_inputs.mkdir(parents=True)
        write_files(self.staged_inputs, files)
        self.inventory.write_bytes(_inventory_of(self.staged_inputs))
        self.staged_config.touch()
        _require_absent(self.inputs)
        self.staged_inputs.rename(self.inputs)

    def place_config(self, text: str) -> None:
        self.staged_config.write_text(text, encoding="utf-8", newline="\n")
        _require_absent(self.config)
        self.staged_config.rename(self.config)

    def has_unfinished_inputs(self) -> bool:
        """Whether the inputs folder was renamed in without its config, and is untouched since."""
        if not self.staged_config.exists() or self.staged_inputs.exists() or self.inputs.is_symlink():
            return False
        try:
            return self.inputs.is_dir() and self.inventory.read_bytes() == _inventory_of(self.inputs)
        except FileNotFoundError:  # another process is clearing it
            return False

    def clear(self) -> None:
        """Removes whatever is unfinished. If this is cut short too, it can be done again."""
        if self.has_unfinished_inputs():
            self.inputs.rename(self.staged_inputs)
        self.staged_config.unlink(missing_ok=True)
        self.inventory.unlink(missing_ok=True)
        shutil.rmtree(self.staged_inputs, ignore_errors=True)


def _inventory_of(folder: Path) -> bytes:
    """All that is in a folder, with each file's size and time, so that any edit changes it."""
    lines = []
    for path in sorted(folder.rglob("*")):
        status = path.lstat()
        stamp = "folder" if path.is_dir() else f"{status.st_size} {status.st_mtime_ns}"
        lines.append(f"{path.relative_to(folder).as_posix()} {stamp}\n")
    return os.fsencode("".join(lines))


def _require_absent(path: Path) -> None:
    if path.exists() or path.is_symlink():
        raise IsofileError(f"{shown_path(path)} already exists, and isofile never overwrites. Choose another name.")
