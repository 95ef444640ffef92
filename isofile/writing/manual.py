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
from isofile.figures.layout import Column
from isofile.figures.notice import Notice
from isofile.reading.configs.schema import day_of
from isofile.writing.layout import filled_columns, footnotes

UNFIT_TO_FILE = ("synthetic", "sample", "stale", "what-if", "estimate")


class Page(NamedTuple):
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
    notes: Sequence[str]
    notices: Sequence[Notice]
    """What makes the page other than the filing's own. It goes above the table, wherever the page is written."""
    number: str
    edition: str
    """Empty where the config gives neither an edition nor a date."""
    effective: str
    legend: str


def manual_pages(run: Run[Any]) -> list[Page]:
    """In the manual's order. Call `mark_cells` first."""
    manual, given = run.filing.review.documents.manual(run), run.config.manual_pages
    exhibits = {name.removeprefix("manual_"): each for name, each in run.exhibits.items() if each.is_manual_page}
    notices = [each for each in notices_of(run) if each.kind in UNFIT_TO_FILE]
    masthead = [line for line in (manual.title, given.division or manual.division, manual.part) if line]
    state = f"{run.config.state} ({given.state_code})" if given.state_code else run.config.state
    takes_effect = run.config.takes_effect
    day = day_of(takes_effect) if takes_effect else None
    edition = given.edition or (f"{day.month:02}-{day.year % 100:02}" if day else "")
    pages = []
    for place, name in enumerate(dict.fromkeys(each for each in (*manual.tables, *exhibits) if each in exhibits), 1):
        exhibit, table = exhibits[name], _table(run, manual, name)
        columns: list[Column] = [*exhibit.keys, *filled_columns(exhibit).values()]
        notes = footnotes(exhibit)
        pages.append(
            Page(
                exhibit=exhibit,
                masthead=masthead,
                state=state,
                rule=table.rule,
                headings={each.name: table.headings.get(each.name, each.heading) for each in columns},
                caption=f"{_prefixed('Table', table.table)} {table.title or exhibit.title}".strip(),
                notes=[each for each in notes if each not in exhibit.notes] if table.headings else notes,
                notices=notices,
                number=table.page or f"{manual.prefix}{place}",
                edition=_prefixed("Edition", edition),
                effective=f"Effective {long_date(takes_effect)}" if takes_effect else "Effective date to be set",
                legend=given.legend or "",
            )
        )
    return pages


def unknown_pages(run: Run[Any]) -> list[str]:
    """A warning for each page that the config numbers and the review does not have, lest a slip pass unseen."""
    if run.only_stage or not run.config.manual_pages.pages:
        return []
    made = (name.removeprefix("manual_") for name, each in run.exhibits.items() if each.is_manual_page)
    names = dict.fromkeys((*run.filing.review.documents.manual(run).tables, *made))
    return [
        f"{run.filing.place('manual_pages.pages')}: there is no page '{name}'. {suggestion(name, names)}"
        for name in run.config.manual_pages.pages
        if name not in names
    ]


def _table(run: Run[Any], manual: Manual, name: str) -> ManualTable:
    own, given = manual.tables.get(name, ManualTable()), run.config.manual_pages.pages.get(name)
    if given is None:
        return own
    return own._replace(rule=given.rule or own.rule, table=given.table or own.table, page=given.page or own.page)


def _prefixed(word: str, text: str) -> str:
    """Users write "Table 1" as often as "1"."""
    return text if not text or word.lower() in text.lower() else f"{word} {text}"


def struck(cell: Cell) -> str:
    """The figure in force, where the cell replaces it with another."""
    present = cell.exhibit.present.get((cell.row.key, cell.column.name))
    if present is None:
        return ""
    shown = cell.format.widened_for(present.value).shown(present.value)
    return "" if shown == cell.shown else shown


def is_new(cell: Cell) -> bool:
    """Whether a marked-up page underlines the figure: it differs from the one in force, or that one is not known."""
    if (cell.row.key, cell.column.name) in cell.exhibit.present:
        return bool(struck(cell))
    return cell.figure.kind not in INPUT_KINDS


def key_to_marks(exhibit: Exhibit) -> str:
    """What a marked-up page says of its marks."""
    new = [cell for cell in exhibit.cells() if is_new(cell)]
    if not new:
        return "This filing revises no figure on this page."
    if all(map(struck, new)):
        return "A figure now in force is struck out, and the one that replaces it is underlined."
    return "Revised figures are underlined. The figure now in force is struck out only where it is among the inputs."
