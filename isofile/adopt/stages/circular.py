"""The filing that is adopted: finds and runs it, and gives the factor by which it moves each territory and coverage."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.adopt.programs import FEE, NO_SEGMENT, OTHER, PROGRAMS, Codes, Program, RatingCell
from isofile.engine.filing import PATH_KEYS, Filing, load_filing
from isofile.engine.locate import CONFIG_SUFFIXES
from isofile.engine.notices import notices_of
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.engine.what_if import run_adopted
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import FOUR_PLACES, Format
from isofile.figures.functions import rounded
from isofile.figures.layout import Column, Layout
from isofile.reading.configs.document import Document
from isofile.reading.fields import Field, TableSpec
from isofile.reading.files import checksum_of
from isofile.reading.grid import Location
from isofile.reading.tables.reader import read_table
from isofile.reading.tables.table import Table
from isofile.reviews import find_filing

FACTORS = Layout(
    "circular_factors",
    "Present and revised {product} of {filing}",
    [],
    [
        Column("circular_present", "Present in the reference filing"),
        Column("present", "Present"),
        Column("revised", "Revised"),
        Column("factor", "Factor", FOUR_PLACES),
    ],
    ["The factor is revised over present, as the manual prints them. It is used unrounded."],
)


class AdoptedFiling(NamedTuple):
    """The completed run of the adopted filing, and its present and revised figures by cell."""

    run: Run[Any]
    program: Program
    rows: dict[RatingCell, Row]
    has_own_present: bool
    """Whether the present figures are the company's, and not the circular's."""
    retired: dict[RatingCell, Figure]
    """The company's present figures for territories that the circular no longer has."""
    printed: Table | None
    """The main manual page as the circular prints it, where the filing has that."""

    def present(self, cell: RatingCell) -> Figure | None:
        """None for a territory that is new to the company."""
        row = self.rows.get(cell)
        return row["present"] if row and "present" in row.cells else self.retired.get(cell)

    def differences_from_print(self) -> list[tuple[Row, Figure]]:
        """The rows whose revised figure is not the printed one, each with the printed one."""
        segments, differences = Codes(self.segments), []
        for record in self.printed or ():
            candidates = segments.candidates(record.key[0])
            for coverage, printed in record.figures.items():
                row = self.rows.get((candidates[0], coverage)) if candidates else None
                if row and row["revised"].value != printed.value and not row.cells["revised"].override:
                    differences.append((row, printed))
        return differences

    @property
    def segments(self) -> list[str]:
        return list(dict.fromkeys(segment for segment, _ in self.rows))

    @property
    def coverages(self) -> list[str]:
        return list(dict.fromkeys(coverage for _, coverage in self.rows))


@stage("circular", "The adopted filing's factors")
def circular(run: Run[AdoptConfig]) -> AdoptedFiling:
    adopted = _run_adopted(run)
    program = PROGRAMS[adopted.filing.review.name]
    page = adopted.exhibits[program.page]
    run.wording = _wording(adopted, program)
    exhibit = run.open(FACTORS._replace(keys=program.keys), product=program.product, filing=adopted.config.filing)
    cells = _printed_cells(page)
    company_present = _company_present(run, program, cells)
    rows = {}
    for segment, coverage in cells:
        row = rows[segment, coverage] = exhibit.row(segment, coverage)
        printed = page.rows[segment,].cells[coverage]
        circular_present = page.present[(segment,), coverage]
        _put_printed(row, "circular_present" if company_present else "present", circular_present, printed.format)
        if (segment, coverage) in company_present:
            row.put("present", company_present[segment, coverage], printed.format)
        revised = _put_printed(row, "revised", printed.figure, printed.format)
        if "present" in row.cells:
            row.put("factor", revised / row["present"])
    retired = {cell: figure for cell, figure in company_present.items() if cell not in rows}
    filing = AdoptedFiling(
        adopted, program, rows, bool(company_present), retired, _printed_page(adopted, program, cells)
    )
    _pass_on_notices(run, filing)
    return filing


def _printed_page(adopted: Run[Any], program: Program, cells: Sequence[RatingCell]) -> Table | None:
    columns = [Field(name, "factor", optional=True) for name in dict.fromkeys(name for _, name in cells)]
    page = Location(adopted.filing.inputs_folder / "published" / f"{program.page}.csv")
    try:
        return read_table(page, TableSpec("", [program.segment], columns))
    except IsofileError:
        return None  # a page that cannot be read is for `verify` to report


def _pass_on_notices(run: Run[AdoptConfig], filing: AdoptedFiling) -> None:
    """An override that leaves the manual page as it is printed only follows an erratum, and is no cause for alarm."""
    is_as_printed = filing.printed is not None and not filing.differences_from_print()
    for notice in notices_of(filing.run):
        text = f"In the reference filing, {filing.run.config.filing}: {notice.text}"
        if notice.kind == "override" and is_as_printed:
            run.tell("reliance", text)
        elif notice.kind not in ("synthetic", "inferred", "note"):
            run.tell(notice.kind, text, *notice.about)


def adopted_filing(document: Document) -> Filing[Any]:
    """Loads the filing that a config's `adopts` names."""
    written = document.data["adopts"].replace("\\", "/")
    review, found = find_filing(_reference(written, document.path.absolute().parent))
    if review.name not in PROGRAMS:
        raise IsofileError(f"{written} is not a {' or '.join(PROGRAMS)} filing.")
    return load_filing(review, found)


def completed(document: Document) -> Document:
    """The config, with the settings that it leaves to the adopted filing filled in.

    An adopted filing that cannot be read is passed over here, and reported when it is run.
    """
    if not isinstance(document.data, dict):
        return document
    data = dict(document.data)
    defaults = {"state": "Unknown", "filing": document.path.stem}
    if isinstance(data.get("adopts"), str):
        with suppress(IsofileError):
            config = adopted_filing(document).config
            defaults = {"state": config.state, "filing": config.filing}
            pages = data.get("manual_pages") or {}
            if config.manual_pages.state_code and isinstance(pages, dict):
                data["manual_pages"] = {"state_code": config.manual_pages.state_code} | pages
            if config.synthetic:
                data["synthetic"] = "true"
    data |= {key: value for key, value in defaults.items() if data.get(key) is None}
    return replace(document, data=data)


def _reference(written: str, folder: Path) -> str:
    """A path starts from the config's folder. A name is sought in the config's own project first."""
    if Path(written).suffix.lower() in CONFIG_SUFFIXES:
        return str(folder / written)
    if folder.parent.name == "configs":
        for suffix in CONFIG_SUFFIXES:
            path = folder.parent / f"{written}{suffix}"
            if path.is_file():
                return str(path)
    return written


def _run_adopted(run: Run[AdoptConfig]) -> Run[Any]:
    """Runs the adopted filing, and counts its inputs among the adoption's."""
    run.config.adopts  # noqa: B018 (under `check`, a faulty setting says here that it is unusable)
    try:
        adopted = run_adopted(run, adopted_filing(run.filing.document))
    except IsofileError as error:
        raise IsofileError(*(f"{run.filing.place('adopts')}: {problem}" for problem in error.problems)) from None
    _count_as_inputs(run, adopted)
    return adopted


def _count_as_inputs(run: Run[AdoptConfig], adopted: Run[Any]) -> None:
    """Adds checksums of the adopted filing's settings and tables, so that `diff` sees a change there."""
    settings = {key: text for key, text in adopted.filing.settings().items() if key.split(".")[-1] not in PATH_KEYS}
    run.inputs.checksums["adopts.config"] = checksum_of(json.dumps(settings, sort_keys=True).encode())
    for key, checksum in adopted.inputs.checksums.items():
        table = adopted.inputs.tables.get(key)
        run.inputs.checksums[f"adopts.{key}"] = table.digest() if table else adopted.inputs.digests.get(key, checksum)


def _printed_cells(page: Exhibit) -> list[RatingCell]:
    """The page's cells by segment, and within a segment in the filing's order of coverages."""
    cells = [(segment, coverage) for (segment,), coverage in page.present]
    return sorted(cells, key=lambda cell: cell[0])


def _put_printed(row: Row, column: str, figure: Figure, format: Format) -> Figure:
    """Shows a figure of the adopted filing as a new one of this run, which is traced to it."""
    format = format.widened_for(figure.value)
    return row.put(column, rounded(figure, format.places), format)


def _wording(adopted: Run[Any], program: Program) -> dict[str, str]:
    """Labels for the segment and coverage columns only, so that a like-named agent keeps its name."""
    words = {f"{name}:total": "Total" for name, _ in program.keys} | {f"{program.segment.name}:{NO_SEGMENT}": "None"}
    words |= {f"{program.coverage.name}:{OTHER}": "Other", f"{program.coverage.name}:{FEE}": "Fees"}
    for key, text in adopted.wording.items():
        words[key if ":" in key else f"{program.coverage.name}:{key}"] = text
    return words


def _company_present(run: Run[AdoptConfig], program: Program, cells: Sequence[RatingCell]) -> dict[RatingCell, Figure]:
    """The company's own present figures, or nothing where it gives no table.

    It must have every cell, unless it has a territory that the circular lacks, which shows that they were redrawn.
    """
    for other in PROGRAMS.values():
        if other is not program and run.optional_table(other.own_table):
            problem = f"is for another review. The company's {program.product} go in {program.own_table}."
            raise run.error(other.own_table, problem)
    table = run.optional_table(program.own_table)
    if table is None:
        return {}
    segments = Codes(segment for segment, _ in cells)
    present = {}
    for (written, coverage), figure in program.read_present(table).items():
        candidates = segments.candidates(written)
        present[candidates[0] if len(candidates) == 1 else written, coverage] = figure
    missing = ["/".join(cell) for cell in cells if cell not in present]
    if missing and all(segment in segments.known for segment, _ in present):
        raise IsofileError(f"{table.file}: has no figure for {listing(missing)}, which the adopted filing revises.")
    return present
