"""`impact`: an adoption with default settings, and no config on disk."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from isofile.adopt.config import AdoptConfig
from isofile.adopt.review import REVIEW
from isofile.engine.config import SYNTHETIC_PREFIX
from isofile.engine.filing import require_review
from isofile.engine.locate import filings_of
from isofile.engine.run import Observer, Run
from isofile.engine.settings import ADOPTED, apply_settings
from isofile.engine.what_if import run_with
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
    """Rerates a book under a filing. `filing` and `review` are as `find_filing` takes them.

    Paths start from the current folder.
    """
    adopted_review, adopted = find_filing(filing, review)
    require_review(adopted_review, adopted)
    name = adopted.path.stem
    is_known_by_name = filings_of(adopted_review.name).get(name) == adopted.path
    data = {
        "review": REVIEW.name,
        "adopts": f"{adopted_review.name}/{name}" if is_known_by_name else str(adopted.path),
        "book": {"file": _book_setting(book)},
    }
    if isinstance(book, str | Path) and Path(book).name.startswith(f"{SYNTHETIC_PREFIX}-"):
        data["synthetic"] = "true"
    # Line 0 makes a message name a key as --set would give it.
    document = Document(Path(f"{adopted_review.name}-{name}-impact.yaml"), "--set", data, {(): 0})
    changes = apply_settings(REVIEW, document, list(settings))
    # The adoption's own settings are its whole config, so they are not reported as changes to one.
    document = replace(changes.document, changed=[])
    what_if = [(ADOPTED + key, text) for key, text in changes.passed_on]
    what_if += [(cell.key + cell.sign, cell.text) for cell in changes.cells]
    return run_with(REVIEW, document, what_if, observer=observer)


def _book_setting(book: str | Path | Sequence[str | Path]) -> str | list[str]:
    """The book's file or files, as a config would give them."""
    files = [str(book)] if isinstance(book, str | Path) else [str(file) for file in book]
    if not files or hasattr(book, "columns"):
        raise IsofileError("The book must be a path, a pattern or a list of them. Save a DataFrame with to_csv first.")
    matching(Path(), files)  # fails here, so that a wrong name is not blamed on a setting
    return files if len(files) > 1 else files[0]
