"""`impact`: an adoption with default settings, and no config on disk."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from isofile.adopt.config import AdoptConfig
from isofile.adopt.review import REVIEW
from isofile.engine.filing import load_filing, require_review, with_settings
from isofile.engine.locate import filings_of
from isofile.engine.run import Observer, Run
from isofile.errors import IsofileError
from isofile.reading.configs.document import Document
from isofile.reading.records.sources import matching
from isofile.reviews import find_filing


def impact_run(
    filing: str | Path | None,
    book: str | Path | Sequence[str | Path],
    settings: Iterable[tuple[str, str]] = (),
    review: str | None = None,
    observer: Observer | None = None,
) -> Run[AdoptConfig]:
    """`filing` and `review` are as `find_filing` takes them. Paths start from the current folder."""
    found, adopted = find_filing(filing, review)
    require_review(found, adopted)
    name = adopted.path.stem
    adopts = f"{found.name}/{name}" if filings_of(found.name).get(name) == adopted.path else str(adopted.path)
    files = [str(each) for each in ([book] if isinstance(book, str | Path) else book)]
    if not files or hasattr(book, "columns"):
        raise IsofileError("The book must be a path, a pattern or a list of them. Save a DataFrame with to_csv first.")
    matching(Path(), files)  # so that a wrong name is not blamed on a setting
    data = {"review": REVIEW.name, "adopts": adopts, "book": {"file": files if files[1:] else files[0]}}
    # Line 0 makes a message name a key as --set would give it.
    document = Document(Path(f"{found.name}-{name}-impact.yaml"), "--set", data, {(): 0})
    # These settings are the whole config, and no departure from one.
    return Run(load_filing(REVIEW, replace(with_settings(document, settings), changed=[])), observer).complete()
