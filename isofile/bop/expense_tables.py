"""The Businessowners input tables of loss adjustment expense, for Table C11."""

from isofile.bop import printed_words as words
from isofile.reading.fields import Field, TableSpec

_YEAR = Field("year", "year")

EXPENSE_TABLES = {
    "fire_allied_expenses": TableSpec(
        "Optional. Table C11-1's data.",
        [Field("line", "code", choices=("fire", "allied"), labels={"allied": "allied lines"}), _YEAR],
        [
            Field(f"{writer}_{item}", "amount", f"of {writer} writers", printed=f"{heading} {writer}")
            for item, heading in (("losses", words.DIRECT_LOSSES), ("lae", words.DIRECT_LAE))
            for writer in ("agency", "direct")
        ],
    ),
    "burglary_expenses": TableSpec(
        "Optional. Table C11-2's data.",
        [_YEAR],
        [
            Field("losses", "amount", "direct losses", sign="positive", printed=words.DIRECT_LOSSES),
            Field("lae", "amount", "adjustment expense", printed=words.DIRECT_LAE),
        ],
    ),
    "liability_expenses": TableSpec(
        "Optional. Table C11-3's data. A year has either the three amounts or the percent.",
        [_YEAR],
        [
            Field("losses", "amount", "direct losses", blank=True, printed=words.DIRECT_LOSSES),
            Field("alae", "amount", "allocated expense", blank=True, printed=f"allocated {words.LAE}"),
            Field("ulae", "amount", "unallocated expense", blank=True, printed=f"unallocated {words.LAE}"),
            Field("ulae_pct", "percent", "for a year without amounts", "carried", optional=True),
        ],
    ),
}
