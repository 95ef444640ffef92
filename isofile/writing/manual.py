"""A manual page as it is filed: one description, which the PDF, the report and the workbook each lay out."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from isofile.engine.config import Manual, ManualTable
from isofile.engine.documents import long_date
from isofile.engine.notices import notices_of
from isofile.engine.run import Run
from isofile.errors import suggestion
from isofile.figures.exhibit import Cell, Exhibit
from isofile.figures.figure import INPUT_KINDS
from isofile.figures.notice import Notice
from isofile.reading.configs.schema import day_of
from isofile.writing.layout import Footnote, filled_columns, footnotes

UNFIT_TO_FILE = ("synthetic", "sample", "stale", "what-if", "estimate", "unfit")
"""The kinds of notice which say that the figures are not the filing's own."""


class Page(NamedTuple):
    """One table of the manual, with all that is printed around it."""

    exhibit: Exhibit
    masthead: Sequence[str]
    """The lines at the top left: the manual, its division and its part."""
    state: str
    """For the top right, with the state's code."""
    rule: str
    headings: dict[str, str]
    """Of the key columns and the filled columns, by name."""
    caption: str
    """The table's number and title, which a manual prints below the table."""
    notes: Sequence[Footnote]
    notices: Sequence[Notice]
    """Those that make the page unfit to file. They go above the table, wherever the page is written."""
    number: str
    edition: str
    """Empty where the config gives neither an edition nor a date."""
    effective: str
    legend: str


def manual_pages(run: Run[Any]) -> list[Page]:
    """The run's manual pages, in the manual's order. Call `annotate` first."""
    manual, settings = run.filing.review.documents.manual(run), run.config.manual_pages
    exhibits = _manual_exhibits(run)
    names = [name for name in dict.fromkeys((*manual.tables, *exhibits)) if name in exhibits]
    notices = [notice for notice in notices_of(run, for_readers=True) if notice.kind in UNFIT_TO_FILE]
    masthead = [line for line in (manual.title, settings.division or manual.division, manual.part) if line]
    state = f"{run.config.state} ({settings.state_code})" if settings.state_code else run.config.state
    edition, effective = _edition_and_effective_date(run)
    pages = []
    for position, name in enumerate(names, 1):
        exhibit, table = exhibits[name], _configured_table(run, manual, name)
        page = Page(
            exhibit=exhibit,
            masthead=masthead,
            state=state,
            rule=table.rule,
            headings=_headings(exhibit, table),
            caption=f"{_prefixed('Table', table.table)} {table.title or exhibit.title}".strip(),
            notes=_notes(exhibit, table),
            notices=notices,
            number=table.page or f"{manual.prefix}{position}",
            edition=edition,
            effective=effective,
            legend="\n".join(filter(None, (settings.legend, *manual.credits))),
        )
        pages.append(page)
    return pages


def unknown_pages(run: Run[Any]) -> list[str]:
    """A warning for each page that the config numbers and the review does not have, which may be a typing error."""
    if run.only_stage or not run.config.manual_pages.pages:
        return []
    names = dict.fromkeys((*run.filing.review.documents.manual(run).tables, *_manual_exhibits(run)))
    return [
        f"{run.filing.place('manual_pages.pages')}: there is no page '{name}'. {suggestion(name, names)}"
        for name in run.config.manual_pages.pages
        if name not in names
    ]


def struck(cell: Cell) -> str:
    """The current figure that a marked-up page strikes out, or nothing if the cell does not replace one."""
    current = cell.exhibit.present.get((cell.row.key, cell.column.name))
    if current is None:
        return ""
    shown = cell.format.widened_for(current.value).shown(current.value)
    return "" if shown == cell.shown else shown


def is_new(cell: Cell) -> bool:
    """Whether a marked-up page underlines the figure: it differs from the current one, or that one is not known."""
    if (cell.row.key, cell.column.name) in cell.exhibit.present:
        return bool(struck(cell))
    return cell.exhibit.is_all_proposed or cell.figure.kind not in INPUT_KINDS


def key_to_marks(exhibit: Exhibit) -> str:
    """The sentence in which a marked-up page explains its underlines and strike-outs."""
    revised = [cell for cell in exhibit.cells() if is_new(cell)]
    if not revised:
        return "This filing revises no figure on this page."
    if all(map(struck, revised)):
        return "The current figure is struck out, and the revised one is underlined."
    return "Revised figures are underlined. The current figure is struck out where it is known."


def _manual_exhibits(run: Run[Any]) -> dict[str, Exhibit]:
    """By the name that a config gives the page."""
    return {name.removeprefix("manual_"): exhibit for name, exhibit in run.exhibits.items() if exhibit.is_manual_page}


def _edition_and_effective_date(run: Run[Any]) -> tuple[str, str]:
    edition, takes_effect = run.config.manual_pages.edition, run.config.takes_effect
    if not takes_effect:
        return _prefixed("Edition", edition or ""), "Effective date to be set"
    return _prefixed("Edition", edition or f"{day_of(takes_effect):%m-%y}"), f"Effective {long_date(takes_effect)}"


def _configured_table(run: Run[Any], manual: Manual, name: str) -> ManualTable:
    """The review's rule, table number and page number, except where the config gives others."""
    default = manual.tables.get(name, ManualTable())
    given = run.config.manual_pages.pages.get(name)
    if given is None:
        return default
    return default._replace(
        rule=given.rule or default.rule, table=given.table or default.table, page=given.page or default.page
    )


def _headings(exhibit: Exhibit, table: ManualTable) -> dict[str, str]:
    columns = [*exhibit.keys, *filled_columns(exhibit).values()]
    return {column.name: table.headings.get(column.name, column.heading) for column in columns}


def _notes(exhibit: Exhibit, table: ManualTable) -> list[Footnote]:
    """The manual's headings give the units, so a table that has them keeps only the notes on its marks."""
    return [note for note in footnotes(exhibit) if note.mark or not table.headings]


def _prefixed(word: str, text: str) -> str:
    """Puts the word in front unless it is there already, since users write "Table 1" as often as "1"."""
    return text if not text or word.lower() in text.lower() else f"{word} {text}"
