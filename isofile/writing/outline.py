"""What the report and the PDF hold, in order. Each only lays it out."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from isofile.engine.documents import Chart, Passage
from isofile.engine.notices import notices_of
from isofile.engine.review import Headline
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.notice import Notice
from isofile.version import __version__
from isofile.writing.charts import Drawing, drawings_of
from isofile.writing.layout import CARRIED_MARK, NOTICE_MARKS, OVERRIDE_MARK
from isofile.writing.manual import UNFIT_TO_FILE, Page, manual_pages

MEMORANDUM = "Actuarial memorandum (draft)"
SIGNATURE = ("Signature", "Name and qualifications", "Company", "Date")
"""The lines that end a memorandum, for the actuary to fill in."""
_DRAFT = Passage(
    "Signature",
    [
        "This draft was made from the figures in the exhibits. It states no actuarial opinion. Whoever signs it should "
        "first review it, and add any opinion, reliance or disclosure that the state or their profession requires."
    ],
)


class Picture(NamedTuple):
    caption: str
    drawings: Sequence[Drawing]


class Outline(NamedTuple):
    heading: str
    origin: str
    """Where the figures come from, in a sentence."""
    notices: Sequence[Notice]
    headlines: Sequence[Headline]
    """Each label is whole: Statewide change, property."""
    in_brief: Sequence[str]
    opening: Picture | None
    memorandum: Sequence[Passage]
    sections: dict[str, list[Exhibit]]
    pictures: dict[str, list[Picture]]
    """By the name of the exhibit that they follow."""
    pages: Sequence[Page]


def outline_of(run: Run[Any]) -> Outline:
    """Call `mark_cells` first."""
    review, notices, is_whole = run.filing.review, notices_of(run), not run.only_stage
    documents = review.documents
    pictures: dict[str, list[Picture]] = {}
    for chart in (*documents.charts(run), *run.charts):
        if (exhibit := run.exhibits.get(chart.exhibit)) and (picture := _picture(chart, exhibit.number)):
            pictures.setdefault(chart.exhibit, []).append(picture)
    passages = documents.memorandum(run) if is_whole else ()
    part = "" if is_whole else f" This is only the stage '{run.only_stage}', with what it needs."
    return Outline(
        heading=run.filing.heading,
        origin=f"Calculated by isofile {__version__} from the filing's config and input tables.{part}",
        notices=notices,
        headlines=[Headline(f"{review.change}, {label}", cell) for label, cell in run.headlines()],
        in_brief=documents.in_brief(run) if is_whole else (),
        opening=_picture(documents.opening(run)) if is_whole else None,
        memorandum=[*passages, _warnings(notices), _DRAFT] if passages else (),
        sections=_sections(run),
        pictures=pictures,
        pages=manual_pages(run),
    )


def is_grave(notice: Notice) -> bool:
    """Such notices come first, and stand out."""
    return notice.kind in (*UNFIT_TO_FILE, "warning")


def sign_of(notice: Notice) -> str:
    """The mark that a notice has beside a figure."""
    return OVERRIDE_MARK if notice.kind == "override" else NOTICE_MARKS.get(notice.kind, "")


def split_mark(note: str) -> tuple[str, str]:
    """A footnote's mark, if it has one, and its text."""
    first, _, rest = note.partition(" ")
    return (first, rest) if first in (CARRIED_MARK, OVERRIDE_MARK, *NOTICE_MARKS.values()) else ("", note)


def _picture(chart: Chart | None, table: str = "") -> Picture | None:
    if chart and (drawings := drawings_of(chart)):
        return Picture(f"Table {table}. {chart.caption}" if table else chart.caption, drawings)
    return None


def _warnings(notices: Sequence[Notice]) -> Passage:
    return Passage("Warnings", [f"{each.title}: {each.text}" for each in notices] or ["The run gave no warnings."])


def _sections(run: Run[Any]) -> dict[str, list[Exhibit]]:
    patterns = run.filing.review.documents.sections
    other = "Other exhibits" if patterns else "Exhibits"
    sections: dict[str, list[Exhibit]] = {title: [] for title in (*patterns, other)}
    for name, exhibit in run.exhibits.items():
        if not exhibit.is_manual_page:
            titles = (title for title, own in patterns.items() if any(fnmatchcase(name, each) for each in own))
            sections[next(titles, other)].append(exhibit)
    return {title: exhibits for title, exhibits in sections.items() if exhibits}
