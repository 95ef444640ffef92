"""manifest.json: what a run was made from and what it wrote. It holds no clock time and no absolute path."""

import json
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, cast

from isofile.engine.config import FORMAT
from isofile.engine.notices import notices_of
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.reading.files import MEGABYTE, checksum_of, read_bytes, shown_path
from isofile.version import __version__

MANIFEST = "manifest.json"
Manifest = dict[str, Any]
_FIELD_TYPES = {
    "format": int,
    "review": str,
    "config": dict,
    "inputs": dict,
    "headlines": dict,
    "keys": dict,
    "files": dict,
}


class DamagedManifestError(IsofileError):
    """A manifest was cut short, or holds a merge conflict."""

    def __init__(self, file: str, text: str) -> None:
        super().__init__(f"{file}: is damaged, or holds a merge conflict. Run the filing into that folder to mend it.")
        self.checksums: dict[str, list[str]] = {}
        """What can still be read: each file, with every checksum that is listed for it."""
        for name, checksum in re.findall(r'"([^"/\\]+\.(?:csv|xlsx|html|pdf))": "([0-9a-f]{64})"', text):
            self.checksums.setdefault(name, []).append(checksum)


def manifest_of(run: Run[Any], files: Mapping[str, bytes]) -> Manifest:
    """The manifest of a run that writes these files."""
    return {
        "format": FORMAT,
        "isofile": __version__,
        "review": run.filing.review.name,
        "filing": run.filing.name,
        "stage": run.only_stage,
        "config": run.filing.settings(),
        "inputs": {key: _input_checksums(run, key) for key in sorted(run.inputs.checksums)},
        "overrides": [
            {
                "cell": cell.address,
                "value": cell.shown,
                "formula": override.formula_value,
                "reason": override.source.note,
            }
            for cell, override in run.overridden()
        ],
        "notices": [{"kind": notice.kind, "text": notice.text} for notice in notices_of(run)],
        "headlines": {label: [cell.exhibit.name, *cell.row.key, cell.column.name] for label, cell in run.headlines()},
        "keys": {name: ",".join(key.name for key in exhibit.keys) for name, exhibit in run.exhibits.items()},
        "files": {name: checksum_of(content) for name, content in files.items()},
    }


def _input_checksums(run: Run[Any], key: str) -> dict[str, str]:
    """The checksums of an input's file, and of the figures that were read from it."""
    inputs = run.inputs
    checksum = inputs.checksums[key]
    figures = inputs.tables[key].digest() if key in inputs.tables else inputs.digests.get(key, checksum)
    return {"sha256": checksum, "figures": figures}


def manifest_bytes(manifest: Manifest) -> bytes:
    return (json.dumps(manifest, indent=1) + "\n").encode()


def is_same_calculation(first: Manifest, second: Manifest) -> bool:
    return all(first.get(part) == second.get(part) for part in ("isofile", "review", "config", "inputs"))


def read_manifest(folder: Path) -> Manifest:
    """Reads a folder's manifest. One that is damaged, too new, or not isofile's is refused."""
    path = folder / MANIFEST
    file = shown_path(path)
    text = read_bytes(path, 20 * MEGABYTE).decode("utf-8-sig", errors="replace")
    try:
        manifest = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        raise DamagedManifestError(file, text) from None
    if not _has_every_field(manifest):
        if not manifest or '"isofile"' in text:
            raise DamagedManifestError(file, text)
        raise IsofileError(f"{file}: is not an isofile manifest. Use another folder.")
    if manifest["format"] > FORMAT:
        raise IsofileError(
            f"{file}: has format {manifest['format']}, and this isofile reads up to {FORMAT}. Upgrade it."
        )
    if any(Path(name).name != name or "\\" in name or name == ".." for name in (*manifest["files"], *manifest["keys"])):
        raise IsofileError(f"{file}: names a file outside its folder. Delete the whole folder, or use another.")
    return cast(Manifest, manifest)


def _has_every_field(manifest: object) -> bool:
    if not isinstance(manifest, dict):
        return False
    return all(isinstance(manifest.get(field), kind) for field, kind in _FIELD_TYPES.items())


def is_as_listed(path: Path, checksums: Collection[str]) -> bool:
    """Whether a file has one of these checksums. Line ends that git has changed do not count."""
    return checksum_of(path) in checksums or checksum_of(path, plain_line_ends=True) in checksums


def mismatched_files(folder: Path, manifest: Manifest) -> list[str]:
    """The files that are missing from a folder, or are not what its manifest lists."""
    return [
        name
        for name, checksum in manifest["files"].items()
        if not ((folder / name).is_file() and is_as_listed(folder / name, [checksum]))
    ]
