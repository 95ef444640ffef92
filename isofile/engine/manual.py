"""How the manual pages are headed and numbered."""

from collections.abc import Mapping
from typing import NamedTuple

from isofile.reading.configs.schema import Section, Text, setting

UNCHANGED_PAGE = "This review does not change this page."
"""A note that an adoption drops, since a new multiplier changes every page."""


class ManualPage(Section):
    rule: Text | None = setting("The rule's number and title. Left out, ISO's.", None)
    table: Text | None = setting("The table's number, such as 29.A.39.d.(LC). Left out, ISO's.", None)
    page: Text | None = setting("The page's number, such as MLCP-PMF-1. Left out, ISO's.", None)


class ManualPages(Section):
    division: Text | None = setting("The manual's division. Left out, ISO's.", None)
    state_code: Text | None = setting("The state's statistical code, shown beside its name.", None)
    edition: Text | None = setting(
        "The edition, as the footer should show it. Left out, the month of takes_effect.", None
    )
    legend: Text | None = setting("A line for every page's footer, such as the copyright notice of a licensee.", None)
    pages: dict[str, ManualPage] = setting("By the page's name, which is its CSV file's without manual_.", {})


class ManualTable(NamedTuple):
    """A review's own heading and numbering of one page."""

    rule: str = ""
    table: str = ""
    page: str = ""
    title: str = ""
    headings: Mapping[str, str] = {}
    """The manual's words for columns, by name. They give the units, and so stand in for the exhibit's notes."""


class Manual(NamedTuple):
    """A review's own heading and numbering, which `ManualPages` changes."""

    title: str = ""
    division: str = ""
    part: str = ""
    prefix: str = ""
    """A page that has no number is numbered by its place, after this."""
    tables: Mapping[str, ManualTable] = {}
    """By the page's name, in the manual's order."""
