"""From a circular to a filing that has been run and verified."""

import json
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from isofile.audit.verify import Verification, verify
from isofile.engine.check import check
from isofile.engine.config import FORMAT
from isofile.engine.locate import filings_of
from isofile.engine.new_filing import new_filing, paths_of
from isofile.engine.what_if import run_with
from isofile.errors import IsofileError, counted
from isofile.importing import accounting
from isofile.importing.filing_files import filing_files, written_inputs
from isofile.importing.recognising import recognise
from isofile.reading.circulars.cover import read_cover
from isofile.reading.circulars.source import read_lines
from isofile.reading.circulars.transcript import Transcript
from isofile.reading.files import shown_path
from isofile.reviews import find_filing


@dataclass
class ImportedCircular:
    review: str
    name: str
    config: Path
    found: dict[str, str]
    """The tables that were read, each with where it starts."""
    missing: dict[str, str]
    """The tables that were expected and not found. One that the run needs has what to type, and where."""
    unplaced: list[str]
    """Lines of figures within a table that were not used."""
    inferred: dict[str, str]
    """Settings that the circular does not print, each with its value and how it was inferred."""
    gaps: list[str]
    """Settings and rows that were not found, and places where the circular says two things."""
    remarks: list[str]
    problems: list[str] = field(default_factory=list)
    """Why the filing cannot run yet."""
    verification: Verification | None = None

    @property
    def is_explained(self) -> bool:
        """Whether everything was found and placed, and the run gives every printed figure."""
        is_whole = not (self.missing or self.unplaced or self.gaps)
        return is_whole and self.verification is not None and not self.verification.unexplained


def import_circular(
    path: str | PathLike[str], name: str | None = None, progress: Callable[[float], None] = lambda fraction: None
) -> ImportedCircular:
    """Writes a circular's config, input tables and printed figures into the project, and verifies them.

    `name` is the state and year unless given. Nothing is overwritten, and an IsofileError leaves nothing behind.
    `progress` hears what fraction of a PDF has been read.
    """
    source = Path(path)
    review, transcript = recognise(read_lines(source, progress), shown_path(source))
    transcribe(review, transcript)
    name = _default_name(transcript, source) if name is None else name
    if name in filings_of(review):
        transcript.remarks.append(f"In this project, {name} now means this filing, and not the one that ships.")
    circular = source.name.encode(errors="replace").decode()
    config = _config_text(transcript, f"../../inputs/{review}/{name}", circular)
    with new_filing(review, name, config, filing_files(transcript, circular)) as config_path:
        imported = _account(review, name, transcript, config_path)
        found, document = find_filing(config_path, review)
        try:
            imported.verification = verify(run_with(found, document))
            imported.gaps += accounting.figures_lost(transcript, imported.verification.run)
        except IsofileError as error:
            imported.problems = check(found, document).problems or error.problems
        else:
            _add_caution(config_path, imported.verification)
    return imported


def _add_caution(config: Path, verification: Verification) -> None:
    """A misprinted input would otherwise give wrong manual pages, with no warning, in every later run."""
    if wrong := [each for each in verification.differences if each.cell.exhibit.name.startswith("manual_")]:
        first = wrong[0]
        caution = (
            f"At import, {counted(len(wrong), 'figure')} of the manual pages differed from the circular (first: "
            f"{first.cell.address} is {first.computed}, printed {first.printed:f}). "
            "Run verify, mend the input, and delete this caution from the config."
        )
        with config.open("a", encoding="utf-8", newline="\n") as file:
            file.write(
                f"\n# Every output carries these, until you delete them.\ncautions:\n  - {json.dumps(caution)}\n"
            )


def transcribe(review: str, transcript: Transcript) -> None:
    transcript.settings.give("format", str(FORMAT))
    transcript.settings.give("review", review)
    read_cover(transcript)
    transcript.circular.transcribe(transcript)


def _default_name(transcript: Transcript, source: Path) -> str:
    settings = transcript.settings
    dated = (settings.text(key) for key in ("filing", "circular", "takes_effect", "dates.effective"))
    years = (found[1] for text in dated if (found := re.search(r"(?:^|-)(?:20)?(\d\d)-", text)))
    words = (
        source.stem
        if "state" in settings.lacking
        else f"{settings.text('state')} {next(map('20{}'.format, years), '')}"
    )
    letters = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall("[a-z0-9]+", letters))[:80].rstrip("-") or "imported"


def _config_text(transcript: Transcript, inputs: str, circular: str) -> str:
    transcript.settings.give("inputs", inputs)
    for table in written_inputs(transcript):
        transcript.settings.give(table.setting, table.file)
    return transcript.settings.yaml(
        [
            f"Imported from {circular}. Beside each setting is where it is printed, or that it is not.",
            "Keys that end in _pct are percents: 6.0 means 6%.",
        ]
    )


def _account(review: str, name: str, transcript: Transcript, config: Path) -> ImportedCircular:
    settings = transcript.settings
    to_type = [f"{key} was not found. Type {what}, in {shown_path(config)}." for key, what in settings.lacking.items()]
    defaults = [
        f"{key} was not found, so it is the method's default, {settings.text(key)}." for key in settings.defaulted
    ]
    return ImportedCircular(
        review,
        name,
        config,
        accounting.tables_found(transcript),
        accounting.tables_missing(transcript, shown_path(paths_of(review, name)[1])),
        accounting.lines_unplaced(transcript),
        {key: f"{settings.text(key)}. {how}." for key, how in settings.inferred.items()},
        [*to_type, *transcript.gaps, *accounting.rows_lacking(transcript)],
        [*transcript.remarks, *defaults],
    )
