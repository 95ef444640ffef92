"""Writes a new filing into the project: all of it or none, and never over another."""

import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from isofile.engine.locate import CONFIG_SUFFIXES, filings_of, project
from isofile.errors import IsofileError, cannot_write
from isofile.reading.files import shown_path

_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def paths_of(review: str, name: str) -> tuple[Path, Path]:
    """A filing's config and its inputs folder."""
    return project() / "configs" / review / f"{name}.yaml", project() / "inputs" / review / name


def require_free(review: str, name: str, may_hide_shipped: bool = False) -> None:
    if (
        not re.fullmatch(r"\w([\w .-]{0,78}\w)?", name)
        or _WINDOWS_DEVICES.fullmatch(name)
        or name.endswith((*CONFIG_SUFFIXES, "-what-if"))
    ):
        raise IsofileError(f"'{name}' cannot name a filing. Use letters, digits and hyphens, such as idaho-2019.")
    config, inputs = paths_of(review, name)
    for path in (config, config.with_suffix(".yml"), inputs):
        if path.exists() or path.is_symlink():
            raise IsofileError(f"{shown_path(path)} already exists, and isofile never overwrites. Choose another name.")
    if name in filings_of(review) and not may_hide_shipped:
        raise IsofileError(f"'{name}' is the name of a filing that ships with isofile. Choose another.")


@contextmanager
def new_filing(review: str, name: str, config: str, files: Mapping[str, bytes | Path]) -> Iterator[Path]:
    """Gives the config's path. `files` are named from the inputs folder. A failure in the block leaves nothing."""
    require_free(review, name, may_hide_shipped=True)
    config_path, folder = paths_of(review, name)
    with _naming(folder), ExitStack() as undo:
        for parent in (each for path in (config_path, folder) for each in reversed(path.parents)):
            if not parent.exists():
                parent.mkdir()
                undo.callback(parent.rmdir)
        folder.mkdir()
        undo.callback(shutil.rmtree, folder, ignore_errors=True)
        for file, content in files.items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_bytes(content) if isinstance(content, bytes) else shutil.copyfile(
                content, folder / file
            )
        with config_path.open("x", encoding="utf-8", newline="\n") as opened:
            undo.callback(config_path.unlink)
            opened.write(config)
        yield config_path
        undo.pop_all()


@contextmanager
def _naming(folder: Path) -> Iterator[None]:
    try:
        yield
    except (PermissionError, FileNotFoundError):  # these name their own file, which may be one that is copied from
        raise
    except OSError as error:
        raise cannot_write(shown_path(folder), error) from None


def write_filing(review: str, name: str, config: str, files: Mapping[str, bytes | Path]) -> Path:
    with new_filing(review, name, config, files) as config_path:
        return config_path
