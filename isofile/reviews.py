"""The reviews that isofile knows. docs/architecture.md says how to add one."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

from isofile.errors import IsofileError, suggestion

if TYPE_CHECKING:
    from isofile.engine.review import AnyReview
    from isofile.reading.configs.document import Document


class ReviewEntry(NamedTuple):
    """What the command line needs to know of a review without importing it."""

    title: str
    sample: str
    """The filing that ships with the review."""
    table: str
    cell: str
    """A table and a cell of that filing, for the examples in the help."""
    commands: tuple[str, ...] = ()
    """Its commands beyond those that every review has. Each is in the module of its name under cli."""


REVIEWS = {
    "bop": ReviewEntry(
        "Businessowners loss costs",
        "oregon-2018",
        "B1-1",
        "A3 buildings/701 revised",
        ("sensitivity", "scenarios", "record_factors", "impact"),
    ),
    "cpp": ReviewEntry(
        "Commercial Package Policy modification factors",
        "oregon-2018",
        "7",
        "02_revised-pmfs 32/property/total capped_pmf",
        ("pmf", "sensitivity", "scenarios", "impact"),
    ),
    "adopt": ReviewEntry(
        "A company's adoption of an ISO reference filing",
        "example",
        "impact_summary",
        "manual_base-rates 701 buildings",
        ("scenarios",),
    ),
}


def review_module(name: str, module: str) -> ModuleType:
    """A module in a review's folder, such as review or starter, which is imported only when it is needed."""
    return import_module(f"isofile.{name}.{module}")


def review_named(name: str) -> AnyReview:
    if name not in REVIEWS:
        raise IsofileError(f"There is no review '{name}'. {suggestion(name, REVIEWS)}")
    review: AnyReview = review_module(name, "review").REVIEW
    return review


def find_filing(reference: str | Path | None, review: str | None = None) -> tuple[AnyReview, Document]:
    """A filing's review and config. Without `review`, the reference is review/name or the path of a config."""
    from isofile.engine.locate import find_config
    from isofile.reading.configs.document import read_document

    if review is None:
        review, reference = _split_reference(reference)
    if review is not None:
        return review_named(review), read_document(find_config(review, reference))
    path = Path(reference or "")
    if not path.exists() and not path.suffix:
        raise IsofileError(
            f"'{reference}' does not name one filing. Give the path of a config, or review/name: bop/oregon-2018."
        )
    document = read_document(path)
    stated = document.data.get("review") if isinstance(document.data, dict) else None
    if not isinstance(stated, str) or stated.lower() not in REVIEWS:
        raise IsofileError(f"{document.place(('review',))}: must say which review this is: {' or '.join(REVIEWS)}.")
    return review_named(stated.lower()), document


def _split_reference(reference: str | Path | None) -> tuple[str | None, str | Path | None]:
    """The review and the filing in review/name, or in a name that only one review has. A path gives no review."""
    from isofile.engine.locate import filings_of

    path = Path(reference or "")
    if len(path.parts) in (1, 2) and path.parts[0] in REVIEWS and not path.is_file():
        return path.parts[0], path.name if len(path.parts) == 2 else None
    owners = [review for review in REVIEWS if str(reference) in filings_of(review)]
    return owners[0] if len(owners) == 1 else None, reference
