"""What the filings and the manual print for the tables' codes and columns.

Each is a pattern for words in small letters and without punctuation.
"""

from isofile.bop.coverages import GROUPS, INDEXED_TYPES, LIABILITY_GROUPS

_PER_100 = "(?: per 100(?: of limit of ins(?:urance)?)?)?"
COVERAGE_LABELS = {
    "buildings": f"(?:buildings?|bldgs?){_PER_100}",
    "contents": f"(?:contents|cnts|bpp|bus(?:iness)? pers(?:onal)? prop(?:erty)?){_PER_100}",
    "lessors": f"lessors?(?: liability)?{_PER_100}",
    "occupants": f"occupants?(?: liability)?{_PER_100}",
    "sales": "(?:(?:occupants? )?liability )?(?:per 1 000 of annual gross )?sales",
    "payroll": "(?:(?:occupants? )?liability )?(?:per 1 000 of annual )?payroll",
}
GROUP_LABELS = {
    "property": "(?:all |statewide )?property",
    "lessors_occupants": "(?:statewide )?(?:liability )?(?:lessors (?:and )?occ(?:upants)?|l o)",
    "sales": "(?:liability |multistate )?sales",
    "payroll": "(?:liability |multistate )?payroll",
}
TYPE_LABELS = {
    "fire": "fire",
    "ec": "ec|extended coverage",
    "aop": "aop|all other property",
    "burglary": "burg(?:lary)?",
}
SERIES_LABELS = {
    f"{kind}_{coverage}": f"(?:{TYPE_LABELS[kind]}) {COVERAGE_LABELS[coverage]}"
    for kind in INDEXED_TYPES
    for coverage in GROUPS["property"]
} | {group: GROUP_LABELS[group] for group in LIABILITY_GROUPS}
AGGREGATE = "(?:statewide |multistate |(?:5|five) year )?aggregate loss costs?(?: at current level)?"
LAE = "loss adjustment expenses incurred"
DIRECT_LOSSES, DIRECT_LAE = "direct losses incurred", f"direct {LAE}"
INDEX_HEADINGS = {"buildings": f"xci|{COVERAGE_LABELS['buildings']}", "contents": f"ppi|{COVERAGE_LABELS['contents']}"}
