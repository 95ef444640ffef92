"""Puts a run's files into a folder: all of them or none, and touching nothing that isofile did not write."""

import shutil
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from isofile.errors import IsofileError
from isofile.reading.text import shown_path
from isofile.writing.manifest import MANIFEST, Manifest, checksum, is_same_calculation, manifest_bytes, read_manifest


def write_folder(folder: Path, files: Mapping[str, bytes], manifest: Manifest) -> list[str]:
    """Returns any warnings. The earlier manifest says which files in the folder are isofile's own."""
    try:
        if folder.exists() and not folder.is_dir():
            raise IsofileError(f"{shown_path(folder)}: is a file, and the outputs need a folder.")
        earlier = read_manifest(folder) if (folder / MANIFEST).exists() else {"files": {}}
        names = {path.name for path in folder.iterdir()} if folder.is_dir() else set()
        present = {
            name: (folder / name).read_bytes() for name in (*files, *earlier["files"], MANIFEST) if name in names
        }
        for name, content in files.items():
            if name not in earlier["files"] and present.get(name, content) != content:
                raise IsofileError(
                    f"{shown_path(folder / name)}: is in the way, and isofile did not write it. Move it, or use --out."
                )
        changes: dict[str, bytes | None] = dict(files)
        warnings = []
        for name in (name for name in earlier["files"] if name in present and files.get(name) != present[name]):
            is_edited = earlier["files"][name] not in map(
                checksum, (present[name], present[name].replace(b"\r\n", b"\n"))
            )
            if name in files:
                if is_edited:
                    changes[spare := _spare_name(name, names)] = present[name]
                    warnings.append(f"{shown_path(folder / name)} had been edited. That version is kept as {spare}.")
            elif is_same_calculation(earlier, manifest):  # another format or stage of this very run is not stale
                manifest["files"][name] = earlier["files"][name]
                if not earlier.get("stage"):
                    manifest.update({part: earlier.get(part) for part in ("stage", "headlines", "keys")})
            elif is_edited:
                warnings.append(
                    f"{shown_path(folder / name)} is from an earlier run. It has been edited, so it was left."
                )
            else:
                changes[name] = None
        manifest["files"] = dict(sorted(manifest["files"].items()))
        changes[MANIFEST] = manifest_bytes(manifest)
        replace_files(folder, {name: new for name, new in changes.items() if new != present.get(name)}, present)
    except OSError as error:
        raise IsofileError(cannot_write(error, folder)) from None
    return warnings


def _spare_name(name: str, taken: set[str]) -> str:
    """A workbook stays one that Excel opens. A CSV file must not pass for an exhibit."""
    stem, suffix = (name.removesuffix(".xlsx"), "xlsx") if name.endswith(".xlsx") else (name, "bak")
    return next(spare for number in count(1) if (spare := f"{stem}.edited-{number}.{suffix}") not in taken)


def cannot_write(error: OSError, fallback: Path) -> str:
    path = Path(error.filename2 or error.filename or fallback)
    if isinstance(error, PermissionError) and path.suffix in (".xlsx", ".csv", ".html"):
        return f"{shown_path(path)}: cannot be replaced. If it is open in Excel, close it and run again."
    return f"{shown_path(fallback)}: cannot be written ({error.strerror}). Nothing was changed."


def replace_files(folder: Path, changes: Mapping[str, bytes | None], present: Mapping[str, bytes]) -> None:
    """Writes everything aside first, then swaps it in. A failure or Ctrl-C in the swap puts the old files back.

    A change of None removes the file.
    """
    if not changes:
        return
    is_new = not folder.exists()
    (folder.parent if is_new else folder).mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=".isofile-", dir=folder.parent if is_new else folder))
    aside, done = scratch / "new", []
    try:
        aside.mkdir()
        for name, content in changes.items():
            if content is not None:
                with open(f"{aside}/{name}", "wb", buffering=65536) as file:  # noqa: PTH123 (twice Path's speed)
                    file.write(content)
        if is_new:
            aside.rename(folder)
            return
        for name, content in changes.items():
            done.append(name)
            (folder / name).unlink() if content is None else (aside / name).replace(folder / name)
    except BaseException:
        for name in done:
            with suppress(OSError):
                if name in present:
                    (aside / name).write_bytes(present[name])
                    (aside / name).replace(folder / name)
                else:
                    (folder / name).unlink()
        raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
