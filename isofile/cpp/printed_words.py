"""What the filings and the manual print for the tables' codes and columns.

Each is a pattern for words in small letters and without punctuation.
"""

from isofile.cpp.config import CppConfig
from isofile.reading.fields import words_of

_SPAN = r"(?:(?:5|five) year|.*\b[0-9]{4} [0-9]{4})"
_AGGREGATE = r"agg(?:r|regate)? loss costs?(?: (?:at )?current (?:level|implicit pmf))?"
LATEST = rf"(?!{_SPAN} ).*[0-9] {_AGGREGATE}|latest year (?:aggregate )?loss costs"
FIVE_YEAR = rf"{_SPAN} {_AGGREGATE}"
RATIO = rf"{_SPAN} exp(?:er|erience)? ratio(?: at current pmf)?"
FORMULA = "(?:lst sq |bailey )?formula relativ(?:ity)?"
CREDIBILITY = "credibility z(?: c)?"
CLASS = "category|class(?: group)?|rating group"
ASSIGNMENT = "package modification assignment(?: pma)?"
SIDES = {"property": "three four five eight property", "liability": "four six liability"}

_COVERAGES = {
    "basic group i": "basic grp i",
    "basic group ii": "basic grp ii",
    "special causes of loss": "sp cause loss",
    "inland marine": "inl mar",
    "local products": "local product",
    "products": "multi product",
}
_TYPES_OF_POLICY = {"institutional": "institution", "industrial": "ind(?:ust)? proc(?:ess)?"}


def _pattern(short_forms: dict[str, str], *names: str | None) -> str:
    words = [words_of(name) for name in names if name]
    return "|".join([*words, *(short_forms[each] for each in words if each in short_forms)])


def type_of_policy_labels(config: CppConfig) -> dict[str, str]:
    return {config.monoline: "monoline"} | {
        code: f"(?:mult(?:iline)? )?(?:{_pattern(_TYPES_OF_POLICY, each.name, each.assignment)})"
        for code, each in config.types_of_policy.items()
    }


def coverage_labels(config: CppConfig) -> dict[str, str]:
    return {key: _pattern(_COVERAGES, each.name) for key, each in config.coverages.items()}
