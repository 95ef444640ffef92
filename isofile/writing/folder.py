"""Puts a run's files into a folder, and loses nothing there that isofile did not write."""

from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path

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


def write_folder(
    folder: Path, files: Mapping[str, bytes], streams: Mapping[str, Callable[[Path], None]], manifest: Manifest
) -> list[str]:
    """Returns any warnings. The earlier manifest says which files in the folder are isofile's own."""
    with swapping(folder) as swap:
        present = {path.name for path in folder.iterdir()}
        earlier, own, warnings = _earlier(folder) if MANIFEST in present else ({}, {}, [])
        is_recovering, new = bool(warnings), manifest["files"]
        new |= {name: swap.stage(name, write) for name, write in streams.items()}
        differing = [name for name in new if name in present and not is_as_listed(folder / name, [new[name]])]
        if (strange := [name for name in differing if name not in own]) and not is_recovering:
            raise IsofileError(_in_the_way(folder, strange))
        for name in (name for name in files if name not in present or checksum_of(folder / name) != new[name]):
            swap.stage(name, files[name])
        for name in (name for name in differing if not is_as_listed(folder / name, own.get(name, ()))):
            cause = "had been edited" if name in own else "is not in what could be read of the manifest"
            spare = _keep(swap, name, present)
            warnings.append(f"{shown_path(folder / name)} {cause}. That version is kept as {spare}.")
        for name in [name for name in own if name in present and name not in new]:
            if is_same_calculation(earlier, manifest):  # another format or stage of this very run is not stale
                new[name] = earlier["files"][name]
                if not earlier.get("stage"):
                    manifest.update({part: earlier.get(part) for part in ("stage", "headlines", "keys")})
            elif is_as_listed(folder / name, own[name]):
                swap.remove(name)
            else:
                warnings.append(
                    f"{shown_path(folder / name)} is from an earlier run. It has been edited, so it was left."
                )
        manifest["files"] = dict(sorted(new.items()))
        content = manifest_bytes(manifest)
        if MANIFEST not in present or (folder / MANIFEST).read_bytes() != content:
            swap.stage(MANIFEST, content)
    return warnings


def _earlier(folder: Path) -> tuple[Manifest, dict[str, list[str]], list[str]]:
    """The manifest that is there, each of its files with the checksums that it may have, and any warning."""
    try:
        manifest = read_manifest(folder)
    except DamagedManifestError as error:
        return {}, error.checksums, [f"{shown_path(folder / MANIFEST)} was damaged, and has been written again."]
    return manifest, {name: [checksum] for name, checksum in manifest["files"].items()}, []


def _in_the_way(folder: Path, names: list[str]) -> str:
    if len(names) == 1:
        return f"{shown_path(folder / names[0])}: is in the way, and isofile did not write it. Move it, or use --out."
    return (
        f"{shown_path(folder / names[0])}: is in the way, and as far as any manifest shows, isofile did not write it "
        f"or {len(names) - 1} more. Move or delete the whole folder, or use --out."
    )


def _keep(swap: Swap, name: str, taken: set[str]) -> str:
    """Keeps a file under a spare name. A workbook stays one that Excel opens, but CSV must not pass for an exhibit."""
    stem, suffix = (name.removesuffix(".xlsx"), "xlsx") if name.endswith(".xlsx") else (name, "bak")
    spare = next(spare for number in count(1) if (spare := f"{stem}.edited-{number}.{suffix}") not in taken)
    swap.stage(spare, (swap.folder / name).read_bytes())
    return spare
