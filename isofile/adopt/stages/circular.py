"""The filing that is adopted: finds and runs it, and gives the factor by which it moves each territory and coverage."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.adopt.programs import OTHER, PROGRAMS, Codes, Program, Rated
from isofile.engine.filing import PATH_KEYS, Filing, load_filing
from isofile.engine.locate import CONFIG_SUFFIXES
from isofile.engine.notices import notices_of
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import FOUR_PLACES, Format
from isofile.figures.functions import rounded
from isofile.figures.layout import Column, Layout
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


FACTORS = Layout(
    "circular_factors",
    "Present and revised {product} of {filing}",
    [],
    [
        Column("circular_present", "Present in the circular"),
        Column("present", "Present"),
        Column("revised", "Revised"),
        Column("factor", "Factor", FOUR_PLACES),
    ],
    ["The factor is revised over present, as the manual prints them. It is carried forward unrounded."],
)


class AdoptedFiling(NamedTuple):
    run: Run[Any]
    program: Program
    rows: dict[Rated, Row]
    has_own_present: bool

    @property
    def segments(self) -> list[str]:
        return list(dict.fromkeys(key[0] for key in self.rows))

    @property
    def coverages(self) -> list[str]:
        return list(dict.fromkeys(key[1] for key in self.rows))


@stage("circular", "The adopted filing's factors")
def circular(run: Run[AdoptConfig]) -> AdoptedFiling:
    adopted = run_adopted(run)
    program = PROGRAMS[adopted.filing.review.name]
    page = adopted.exhibits[program.page]
    run.wording = _wording(adopted, program)
    exhibit = run.open(FACTORS._replace(keys=program.keys), product=program.product, filing=adopted.config.filing)
    printed = _printed(page)
    own = _own_present(run, program, printed)
    rows = {}
    for segment, coverage in printed:
        cell, row = page.rows[segment,].cells[coverage], exhibit.row(segment, coverage)
        present = page.present[(segment,), coverage]
        present = _put_printed(row, "circular_present" if own else "present", present, cell.format)
        if own:
            present = row.put("present", own[segment, coverage], cell.format)
        revised = _put_printed(row, "revised", cell.figure, cell.format)
        row.put("factor", revised / present)
        rows[segment, coverage] = row
    return AdoptedFiling(adopted, program, rows, bool(own))


def _printed(page: Exhibit) -> list[Rated]:
    """By segment, and within it in the filing's order of coverages."""
    order = {segment: at for at, segment in enumerate(sorted(page.rows))}
    return [(key[0], coverage) for key, coverage in sorted(page.present, key=lambda each: order[each[0]])]


def _put_printed(row: Row, column: str, figure: Figure, format: Format) -> Figure:
    """A figure of the adopted filing becomes one of this run's, which still rests on it."""
    format = format.widened_for(figure.value)
    return row.put(column, rounded(figure, format.places), format)


def _wording(adopted: Run[Any], program: Program) -> dict[str, str]:
    """For these two columns only, so that an agent or a policy with a like name is left as it is."""
    words = {f"{program.coverage.name}:{OTHER}": "Other"} | {f"{name}:total": "Total" for name, _ in program.keys}
    for key, text in adopted.wording.items():
        words[key if ":" in key else f"{program.coverage.name}:{key}"] = text
    return words


def _own_present(run: Run[AdoptConfig], program: Program, needed: Sequence[Rated]) -> dict[Rated, Figure]:
    for key in (each.own_table for each in PROGRAMS.values() if each is not program):
        if run.optional_table(key):
            raise run.error(key, f"is for another review. The company's {program.product} go in {program.own_table}.")
    table = run.optional_table(program.own_table)
    if table is None:
        return {}
    segments, own = Codes(key[0] for key in needed), dict[Rated, Figure]()
    for (written, coverage), figure in program.own_figures(table).items():
        fitting = segments.fitting(written)
        if len(fitting) == 1:
            own[fitting[0], coverage] = figure
        else:
            run.warn(f"{table.file}: {program.segment.name} {written} is not in the adopted filing, and is not used.")
    if missing := ["/".join(key) for key in needed if key not in own]:
        raise IsofileError(f"{table.file}: has no figure for {listing(missing)}, which the adopted filing revises.")
    return own
