"""The keys that every review's config has."""

from collections.abc import Iterable
from typing import Annotated

from isofile.engine.manual import ManualPages
from isofile.reading.configs.schema import Date, Reads, Section, Text, Whole, setting
from isofile.reading.values import Parsed, parse_number

FORMAT = 1
"""The version of the config and the manifest. A release reads every earlier version."""
REASON_NEEDED = "REASON NEEDED"
"""Starts the reason of an override that was typed into a workbook."""


class AsPrinted(Reads):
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
    format: Annotated[int, Whole(1, 9999)] = setting("The version of the config's layout.", str(FORMAT))
    review: Text = setting("Which review this is: bop, cpp or adopt.")
    state: Text = setting("The state, as headings should show it.")
    filing: Text = setting("The filing number.")
    circular: Text | None = setting("The number of the circular that announced the filing.", None)
    takes_effect: Date | None = setting(
        "When the revision really takes effect, for the manual pages and for next year's history.", None
    )
    manual_pages: ManualPages = setting("How the manual pages are headed and numbered.", {})
    synthetic: bool = setting("Whether the data is made up. Every output then says so.", False)
    inputs: Text = setting("The folder of the input tables, from this file's folder.")
    overrides: list[OverrideSetting] = setting("Computed figures to replace, each with its reason.", [])
    cautions: list[Text] = setting("Warnings for every output to carry, until you delete them.", [])
    inferred: dict[str, Text] = setting(
        "Settings that the filing does not print, by key (* stands for any part), each with how it was inferred.", {}
    )
    copied_tables: dict[str, Text] = setting(
        "Written by `init`: tables that still need your data. Every output says so while a copied row is unchanged.", {}
    )
    copied_from: Text | None = setting(
        "Written by `init`: the state whose tables it copied. Under another `state`, every output says so.", None
    )
    copied_settings: dict[str, Text] = setting("The same for carried figures in the config.", {})

    def left_out(self) -> set[str]:
        """Names that the review knows, but that this config leaves out."""
        return set()

    def problems(self) -> Iterable[tuple[str, str]]:
        if self.format > FORMAT:
            yield "format", f"{self.format} is newer than this isofile, which reads up to {FORMAT}. Upgrade isofile."
