"""manifest.json: what a run was made from and what it wrote. It holds no clock time and no absolute path."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from isofile import __version__
from isofile.engine.config import FORMAT
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.reading.text import MEGABYTE, decode, read_bytes, shown_path

MANIFEST = "manifest.json"
Manifest = dict[str, Any]
_PARTS = {"format": int, "review": str, "config": dict, "inputs": dict, "headlines": dict, "keys": dict, "files": dict}


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def manifest_of(run: Run[Any], files: Mapping[str, bytes]) -> Manifest:
    tables = run.inputs.tables
    return {
        "format": FORMAT,
        "isofile": __version__,
        "review": run.filing.review.name,
        "filing": run.filing.name,
        "stage": run.only_stage,
        "config": run.filing.settings(),
        "inputs": {
            key: {"sha256": each, "figures": tables[key].digest() if key in tables else each}
            for key, each in sorted(run.inputs.checksums.items())
        },
        "overrides": [
            {"cell": cell.address, "value": cell.shown, "formula": each.formula_value, "reason": each.source.note}
            for cell, each in run.overridden()
        ],
        "headlines": {label: [cell.exhibit.name, *cell.row.key, cell.column.name] for label, cell in run.headlines()},
        "keys": {name: ",".join(key.name for key in exhibit.keys) for name, exhibit in run.exhibits.items()},
        "files": {name: checksum(content) for name, content in files.items()},
    }


def manifest_bytes(manifest: Manifest) -> bytes:
    return (json.dumps(manifest, indent=1) + "\n").encode()


def is_same_calculation(first: Manifest, second: Manifest) -> bool:
    return all(first.get(part) == second.get(part) for part in ("isofile", "review", "config", "inputs"))


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    file = shown_path(path)
    try:
        manifest = json.loads(decode(read_bytes(path, 20 * MEGABYTE), file))
    except (json.JSONDecodeError, RecursionError):
        manifest = None
    if not isinstance(manifest, dict) or not all(isinstance(manifest.get(part), kind) for part, kind in _PARTS.items()):
        raise IsofileError(f"{file}: is damaged, or is not an isofile manifest. Remove it, or use another folder.")
    if manifest["format"] > FORMAT:
        raise IsofileError(
            f"{file}: has format {manifest['format']}, and this isofile reads up to {FORMAT}. Upgrade it."
        )
    if any(Path(name).name != name or "\\" in name or name == ".." for name in (*manifest["files"], *manifest["keys"])):
        raise IsofileError(f"{file}: names a file outside its folder. Remove the manifest, or use another folder.")
    return manifest
