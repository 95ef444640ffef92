"""Puts a run's files into a folder, and loses nothing there that isofile did not write."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from isofile.errors import IsofileError
from isofile.reading.files import checksum_of, shown_path
from isofile.writing.manifest import (
    MANIFEST,
    DamagedManifestError,
    Manifest,
    is_as_listed,
    is_same_calculation,
    manifest_bytes,
    read_manifest,
)
from isofile.writing.swap import Swap, swapping


class _FolderContents(NamedTuple):
    """What an output folder holds before a run writes there."""

    names: set[str]
    manifest: Manifest
    listed: dict[str, list[str]]
    """The files that the manifest says are isofile's, with their checksums. A merge conflict may give several."""
    is_damaged: bool = False


def write_folder(
    folder: Path, files: Mapping[str, bytes], streams: Mapping[str, Callable[[Path], None]], manifest: Manifest
) -> list[str]:
    """Writes the files and their manifest, and returns any warnings. A stream is a function that writes its file."""
    with swapping(folder) as swap:
        contents = _read_contents(folder)
        checksums = manifest["files"]
        for name, write in streams.items():
            checksums[name] = swap.stage(name, write)
        warnings = _protect_users_files(swap, contents, checksums)
        for name, content in files.items():
            if name not in contents.names or checksum_of(folder / name) != checksums[name]:
                swap.stage(name, content)

        leftovers = [name for name in contents.listed if name in contents.names and name not in checksums]
        if leftovers and is_same_calculation(contents.manifest, manifest):
            _keep_listed(leftovers, contents.manifest, manifest)
        else:
            warnings += _remove_stale(swap, contents, leftovers)

        manifest["files"] = dict(sorted(checksums.items()))
        content = manifest_bytes(manifest)
        if MANIFEST not in contents.names or (folder / MANIFEST).read_bytes() != content:
            swap.stage(MANIFEST, content)
    return warnings


def _read_contents(folder: Path) -> _FolderContents:
    names = {path.name for path in folder.iterdir()}
    if MANIFEST not in names:
        return _FolderContents(names, {}, {})
    try:
        manifest = read_manifest(folder)
    except DamagedManifestError as error:
        return _FolderContents(names, {}, error.checksums, is_damaged=True)
    return _FolderContents(names, manifest, {name: [checksum] for name, checksum in manifest["files"].items()})


def _protect_users_files(swap: Swap, contents: _FolderContents, checksums: Mapping[str, str]) -> list[str]:
    """Refuses to replace a file that isofile did not write, and keeps a copy of an edited one. Returns warnings.

    A damaged manifest cannot say who wrote a file, so then any file in doubt is copied.
    """
    folder, warnings = swap.folder, []
    existing = [name for name in checksums if name in contents.names]
    replaced = [name for name in existing if not is_as_listed(folder / name, [checksums[name]])]
    unlisted = [name for name in replaced if name not in contents.listed]
    if contents.is_damaged:
        warnings.append(f"{shown_path(folder / MANIFEST)} was damaged, and has been written again.")
    elif unlisted:
        raise _in_the_way(folder, unlisted)
    for name in replaced:
        if not is_as_listed(folder / name, contents.listed.get(name, ())):
            backup = _backup_name(name, contents.names)
            swap.stage(backup, (folder / name).read_bytes())
            cause = "is not in what could be read of the manifest" if name in unlisted else "had been edited"
            warnings.append(f"{shown_path(folder / name)} {cause}. That version is kept as {backup}.")
    return warnings


def _in_the_way(folder: Path, names: list[str]) -> IsofileError:
    first = shown_path(folder / names[0])
    if len(names) == 1:
        return IsofileError(f"{first}: is in the way, and isofile did not write it. Move it, or use --out.")
    return IsofileError(
        f"{first}: is in the way, and as far as any manifest shows, isofile did not write it "
        f"or {len(names) - 1} more. Move or delete the whole folder, or use --out."
    )


def _backup_name(name: str, taken: set[str]) -> str:
    """A workbook's backup still opens in Excel, but that of a CSV file must not pass for an exhibit."""
    stem, suffix = (name.removesuffix(".xlsx"), "xlsx") if name.endswith(".xlsx") else (name, "bak")
    number = 1
    while f"{stem}.edited-{number}.{suffix}" in taken:
        number += 1
    return f"{stem}.edited-{number}.{suffix}"


def _keep_listed(names: list[str], earlier: Manifest, manifest: Manifest) -> None:
    """Files from another format or stage of the same calculation are not stale, so they stay in the manifest."""
    manifest["files"].update({name: earlier["files"][name] for name in names})
    if not earlier.get("stage"):
        manifest.update({field: earlier.get(field) for field in ("stage", "headlines", "keys")})


def _remove_stale(swap: Swap, contents: _FolderContents, names: list[str]) -> list[str]:
    """Removes an earlier run's files. One that has been edited stays, and a warning is returned for it."""
    warnings = []
    for name in names:
        path = swap.folder / name
        if is_as_listed(path, contents.listed[name]):
            swap.remove(name)
        else:
            warnings.append(f"{shown_path(path)} is from an earlier run. It has been edited, so it was left.")
    return warnings
