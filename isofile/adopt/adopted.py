"""Finds and runs the filing that is adopted, and makes it count among the adoption's inputs."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from isofile.adopt.config import AdoptConfig
from isofile.adopt.programs import PROGRAMS
from isofile.engine.filing import PATH_KEYS, Filing, load_filing
from isofile.engine.locate import CONFIG_SUFFIXES
from isofile.engine.notices import notices_of
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.reading.configs.document import Document
from isofile.reading.files import checksum_of
from isofile.reviews import find_filing


def adopted_filing(document: Document) -> Filing[Any]:
    """A path starts from the config's folder. A name is sought in the config's own project before any other."""
    written, folder = document.data["adopts"].replace("\\", "/"), document.path.absolute().parent
    if Path(written).suffix.lower() in CONFIG_SUFFIXES:
        reference = str(folder / written)
    else:
        beside = (folder.parent / f"{written}{suffix}" for suffix in CONFIG_SUFFIXES if folder.parent.name == "configs")
        reference = next((str(path) for path in beside if path.is_file()), written)
    review, found = find_filing(reference)
    if review.name not in PROGRAMS:
        raise IsofileError(f"{written} is not a {' or '.join(PROGRAMS)} filing.")
    return load_filing(review, found)


def completed(document: Document) -> Document:
    """The config, with what it leaves to the adopted filing. One that cannot be read is reported when it is run."""
    if not isinstance(document.data, dict):
        return document
    data, defaults = dict(document.data), {"state": "Unknown", "filing": document.path.stem}
    if isinstance(data.get("adopts"), str):
        with suppress(IsofileError):
            config = adopted_filing(document).config
            defaults = {"state": config.state, "filing": config.filing}
            pages = data.get("manual_pages") or {}
            if config.manual_pages.state_code and isinstance(pages, dict):
                data["manual_pages"] = {"state_code": config.manual_pages.state_code} | pages
            if config.synthetic:
                data["synthetic"] = "true"
    return replace(document, data=data | {key: value for key, value in defaults.items() if data.get(key) is None})


def run_adopted(run: Run[AdoptConfig]) -> Run[Any]:
    run.config.adopts  # noqa: B018 (under `check`, a faulty setting says here that it is unusable)
    try:
        adopted = Run(adopted_filing(run.filing.document)).complete()
    except IsofileError as error:
        raise IsofileError(*(f"{run.filing.place('adopts')}: {each}" for each in error.problems)) from None
    _count_as_inputs(run, adopted)
    for notice in notices_of(adopted):
        if notice.kind not in ("synthetic", "inferred", "note"):
            run.tell(notice.kind, f"In the adopted filing, {adopted.config.filing}: {notice.text}", *notice.about)
    return adopted


def _count_as_inputs(run: Run[AdoptConfig], adopted: Run[Any]) -> None:
    settings = {key: text for key, text in adopted.filing.settings().items() if key.split(".")[-1] not in PATH_KEYS}
    run.inputs.checksums["adopts.config"] = checksum_of(json.dumps(settings, sort_keys=True).encode())
    for key, checksum in adopted.inputs.checksums.items():
        table = adopted.inputs.tables.get(key)
        run.inputs.checksums[f"adopts.{key}"] = table.digest() if table else adopted.inputs.digests.get(key, checksum)
