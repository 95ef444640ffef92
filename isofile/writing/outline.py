"""What the report and the PDF hold, in order. Those two only lay it out."""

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
from isofile.writing.layout import NOTICE_MARKS, OVERRIDE_MARK
from isofile.writing.manual import UNFIT_TO_FILE, Page, manual_pages

MEMORANDUM = "Actuarial memorandum (draft)"
SIGNATURE = ("Signature", "Name and qualifications", "Company", "Date")
"""The lines that end a memorandum, for the actuary to fill in."""
_DISCLAIMER = Passage(
    "Signature",
    [
        "This draft was made from the figures in the exhibits. It states no actuarial opinion. Whoever signs it should "
        "first review it, and add any opinion, reliance or disclosure that the state or their profession requires."
    ],
)


class Picture(NamedTuple):
    """A chart that has been drawn, with its caption."""

    caption: str
    drawings: Sequence[Drawing]


class Outline(NamedTuple):
    """The content of a run's report or PDF. A run of one stage has no summary text, chart or memorandum."""

    heading: str
    origin: str
    """Where the figures come from, in a sentence."""
    notices: Sequence[Notice]
    headlines: Sequence[Headline]
    """With their full labels, such as "Statewide change, property"."""
    summary: Sequence[str]
    summary_picture: Picture | None
    memorandum: Sequence[Passage]
    sections: dict[str, list[Exhibit]]
    pictures: dict[str, list[Picture]]
    """By the name of the exhibit that they follow."""
    manual_pages: Sequence[Page]


def outline_of(run: Run[Any]) -> Outline:
    """Gathers the content of a run's documents. Call `mark_cells` first."""
    review = run.filing.review
    is_whole = not run.only_stage
    origin = f"Calculated by isofile {__version__} from the filing's config and input tables."
    if not is_whole:
        origin += f" This is only the stage '{run.only_stage}', with what it needs."
    return Outline(
        heading=run.filing.heading,
        origin=origin,
        notices=[notice for notice in notices_of(run) if notice.kind != "reliance"],
        headlines=[Headline(f"{review.change}, {label}", cell) for label, cell in run.headlines()],
        summary=review.documents.in_brief(run) if is_whole else (),
        summary_picture=_picture(review.documents.opening(run)) if is_whole else None,
        memorandum=_memorandum(run) if is_whole else (),
        sections=_sections(run),
        pictures=_exhibit_pictures(run),
        manual_pages=manual_pages(run),
    )


def is_serious(notice: Notice) -> bool:
    """Whether a notice is one of those that come first and stand out."""
    return notice.kind in (*UNFIT_TO_FILE, "warning")


def notice_mark(notice: Notice) -> str:
    """The mark that a notice has beside a figure."""
    return OVERRIDE_MARK if notice.kind == "override" else NOTICE_MARKS.get(notice.kind, "")


def _exhibit_pictures(run: Run[Any]) -> dict[str, list[Picture]]:
    pictures: dict[str, list[Picture]] = {}
    for chart in (*run.filing.review.documents.charts(run), *run.charts):
        exhibit = run.exhibits.get(chart.exhibit)
        picture = _picture(chart, exhibit.number) if exhibit else None
        if picture:
            pictures.setdefault(chart.exhibit, []).append(picture)
    return pictures


def _picture(chart: Chart | None, table_number: str = "") -> Picture | None:
    """Draws a chart, unless there is nothing in it to draw."""
    if chart is None:
        return None
    caption = f"Table {table_number}. {chart.caption}" if table_number else chart.caption
    drawings = drawings_of(chart)
    return Picture(caption, drawings) if drawings else None


def _memorandum(run: Run[Any]) -> list[Passage]:
    passages = run.filing.review.documents.memorandum(run)
    return [*passages, _DISCLAIMER] if passages else []


def _sections(run: Run[Any]) -> dict[str, list[Exhibit]]:
    """The exhibits by section title. An exhibit takes the place of the first pattern that fits its name."""
    patterns_by_title = run.filing.review.documents.sections
    last_title = "Other exhibits" if patterns_by_title else "Exhibits"

    places = [(title, pattern) for title, patterns in patterns_by_title.items() for pattern in patterns]
    places.append((last_title, "*"))

    def place_of(name: str) -> int:
        return next(at for at, (_, pattern) in enumerate(places) if fnmatchcase(name, pattern))

    sections: dict[str, list[Exhibit]] = {title: [] for title in (*patterns_by_title, last_title)}
    for name in sorted(run.exhibits, key=place_of):
        if not run.exhibits[name].is_manual_page:
            sections[places[place_of(name)][0]].append(run.exhibits[name])
    return {title: exhibits for title, exhibits in sections.items() if exhibits}
