"""The keys that every review's config has, and the headings of the manual pages, which some of them change."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, NamedTuple

from isofile.reading.configs.schema import Date, Reads, Section, Text, Whole, setting
from isofile.reading.values import Parsed, parse_number

FORMAT = 1
"""The version of the config and the manifest. A release reads every earlier version."""
REASON_NEEDED = "REASON NEEDED"
"""Starts the reason of an override that was typed into a workbook."""
SYNTHETIC_PREFIX = "synthetic"
"""Starts the name of every sample file."""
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
    credit_legend: Text | None = setting(
        "The credit that a licensee must print on pages that use ISO's material.", None
    )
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
    credits: Sequence[str] = ()
    """Lines for every page's footer that say whose material it uses."""


class AsPrinted(Reads):
    """Reads a number as it is written, keeping its decimals and any percent sign."""

    def __str__(self) -> str:
        return "a number"

    def read(self, text: str) -> Parsed:
        return parse_number(text)


class OverrideSetting(Section):
    table: Text = setting("The exhibit's name or table number.")
    row: Text = setting("The row's key, with / between its parts.")
    column: Text = setting("The column's name in the CSV file.")
    value: Annotated[Parsed, AsPrinted()] = setting("The figure to use, as the CSV file would show it.")
    reason: Text = setting("Why. It is printed wherever the figure shows.")


class FilingConfig(Section):
    """The base of each review's config."""

    format: Annotated[int, Whole(1, 9999)] = setting("The version of the config's layout.", str(FORMAT))
    review: Text = setting("Which review this is: bop, cpp or adopt.")
    state: Text = setting("The state, as headings should show it.")
    filing: Text = setting("The filing number.")
    circular: Text | None = setting("The number of the circular that announced the filing.", None)
    published_by: Text | None = setting(
        "The advisory organization whose filing this reproduces. The documents then say that they are not its own.",
        None,
    )
    takes_effect: Date | None = setting(
        "When the revision really takes effect, for the manual pages and for next year's history.", None
    )
    manual_pages: ManualPages = setting("How the manual pages are headed and numbered.", {})
    workpapers_in_pdf: bool = setting(
        "Whether the PDF also has the workpapers: policy and claim numbers, data checks and the like.", False
    )
    synthetic: bool = setting("Whether the data is synthetic. Every output then says so.", False)
    inputs: Text = setting("The folder of the input tables, from this file's folder.")
    overrides: list[OverrideSetting] = setting("Computed figures to replace, each with its reason.", [])
    footnotes: dict[str, Text] = setting("Notes of your own, by the table number or name of their exhibit.", {})
    cautions: list[Text] = setting("Warnings for every output to carry, until you delete them.", [])
    inferred: dict[str, Text] = setting(
        "Settings that the filing does not publish, by key (* stands for any part), each with how it was inferred.", {}
    )
    copied_tables: dict[str, Text] = setting(
        "Written by `init`: tables that still need your data. Every output says so while a copied row is unchanged.", {}
    )
    copied_from: Text | None = setting(
        "Written by `init`: the state whose tables it copied. Under another `state`, every output says so.", None
    )
    copied_settings: dict[str, Text] = setting("The same for published figures in the config.", {})

    def filer(self) -> str | None:
        """The insurer, for the documents' headings. An advisory filing has none."""
        return None

    def left_out(self) -> set[str]:
        """Names that the review knows, but that this config leaves out."""
        return set()

    def problems(self) -> Iterable[tuple[str, str]]:
        if self.format > FORMAT:
            yield "format", f"{self.format} is newer than this isofile, which reads up to {FORMAT}. Upgrade isofile."
