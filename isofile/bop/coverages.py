"""The Businessowners coverages, the groups that share an indication, and what the exhibits call them."""

GROUPS: dict[str, tuple[str, ...]] = {
    "property": ("buildings", "contents"),
    "lessors_occupants": ("lessors", "occupants"),
    "sales": ("sales",),
    "payroll": ("payroll",),
}
COVERAGES = tuple(coverage for coverages in GROUPS.values() for coverage in coverages)
GROUP_OF = {coverage: group for group, coverages in GROUPS.items() for coverage in coverages}
BY_TERRITORY = ("property", "lessors_occupants")
"""The groups that have a relative change analysis."""

INDEXED_TYPES = ("fire", "ec", "aop")
"""The types of loss whose trend starts from the external cost indices."""
PROPERTY_TYPES = (*INDEXED_TYPES, "burglary")

LIABILITY_GROUPS = ("lessors_occupants", "sales", "payroll")
_INDEXED_SERIES = [f"{kind}_{coverage}" for kind in INDEXED_TYPES for coverage in GROUPS["property"]]
SERIES = (*_INDEXED_SERIES, "burglary", *LIABILITY_GROUPS)
"""The names of the loss trends."""

EXPOSURE_BASE = {coverage: coverage for coverage in COVERAGES} | {"lessors": "contents", "occupants": "contents"}
"""Whose exposure trend each coverage takes."""

WHOLE_STATE = ""
"""In place of a territory, for a figure that is known only statewide."""

WORDING = {
    "buildings": "Buildings",
    "contents": "Contents",
    "lessors": "Lessors",
    "occupants": "Occupants",
    "sales": "Sales",
    "payroll": "Payroll",
    "property": "Property",
    "lessors_occupants": "Lessors/occupants",
    "liability": "Liability",
    "fire": "Fire",
    "ec": "Extended coverage",
    "wind_hail": "Wind and hail",
    "aop": "All other property",
    "burglary": "Burglary",
    "allied": "Allied lines",
    "territory": "Territory",
    "coverage": "Coverage",
    "total": "Total",
    "property_damage": "Property damage",
    "business_interruption": "Business interruption",
}
WORDING |= {
    f"{kind}_{coverage}": f"{WORDING[kind]}, {coverage}" for kind in INDEXED_TYPES for coverage in GROUPS["property"]
}


def slug(name: str) -> str:
    """A name as it is written in a file name."""
    return name.replace("_", "-")
