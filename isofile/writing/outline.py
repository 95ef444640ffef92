"""What the report and the PDF hold, in order. Those two only lay it out."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from isofile.engine.annotations import annotate, sections_of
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
    explanatory_notes: dict[str, list[str]]
    """By the title of the section that they open."""
    pictures: dict[str, list[Picture]]
    """By the name of the exhibit that they follow."""
    manual_pages: Sequence[Page]


def outline_of(run: Run[Any], is_public: bool = False) -> Outline:
    """Gathers the content of a run's documents. One that `is_public` has no workpapers, unless the config asks."""
    annotate(run, for_readers=True)
    review = run.filing.review
    has_workpapers = run.config.workpapers_in_pdf or not is_public
    omitted_notices = ("reliance",) if has_workpapers else ("reliance", "note")
    sections = {}
    for title, exhibits in sections_of(run).items():
        if shown := [exhibit for exhibit in exhibits if has_workpapers or not exhibit.is_workpaper]:
            sections[title] = shown
    is_whole = not run.only_stage
    origin = f"Calculated by isofile {__version__} from the filing's data and selections."
    if publisher := run.config.published_by:
        origin = f"This recalculates a filing by {publisher}, and is not that organization's document. {origin}"
    if not is_whole:
        origin += f" This is only the stage '{run.only_stage}', with what it needs."
    notes = review.documents.explanatory_notes(run) if is_whole else {}
    return Outline(
        heading=run.filing.heading,
        origin=origin,
        notices=[notice for notice in notices_of(run, for_readers=True) if notice.kind not in omitted_notices],
        headlines=list(_headlines(run)),
        summary=review.documents.in_brief(run) if is_whole else (),
        summary_picture=_picture(review.documents.opening(run)) if is_whole else None,
        memorandum=_memorandum(run) if is_whole else (),
        sections=sections,
        explanatory_notes={title: list(notes.get(title, ())) for title in sections},
        pictures=_exhibit_pictures(run),
        manual_pages=manual_pages(run),
    )


def _headlines(run: Run[Any]) -> Iterator[Headline]:
    review = run.filing.review
    for label, cell in run.headlines():
        yield Headline(f"{review.change}, {review.documents.headline_words.get(label, label)}", cell)


def is_serious(notice: Notice) -> bool:
    """Whether a notice is one of those that come first and stand out."""
    return notice.kind in (*UNFIT_TO_FILE, "warning")


def notice_mark(notice: Notice) -> str:
    """The mark that a notice has beside a figure."""
    if notice.kind == "inferred" and not any(figure.home for figure in notice.about):
        return ""  # no exhibit shows the setting
    return OVERRIDE_MARK if notice.kind == "override" else NOTICE_MARKS.get(notice.kind, "")


def _exhibit_pictures(run: Run[Any]) -> dict[str, list[Picture]]:
    pictures: dict[str, list[Picture]] = {}
    for chart in (*run.filing.review.documents.charts(run), *run.charts):
        exhibit = run.exhibits.get(chart.exhibit)
        picture = _picture(chart, exhibit.label) if exhibit else None
        if picture:
            pictures.setdefault(chart.exhibit, []).append(picture)
    return pictures


def _picture(chart: Chart | None, label: str = "") -> Picture | None:
    """Draws a chart, unless there is nothing in it to draw."""
    if chart is None:
        return None
    caption = f"{label}. {chart.caption}" if label else chart.caption
    drawings = drawings_of(chart)
    return Picture(caption, drawings) if drawings else None


def _memorandum(run: Run[Any]) -> list[Passage]:
    passages = run.filing.review.documents.memorandum(run)
    return [*passages, _DISCLAIMER] if passages else []
