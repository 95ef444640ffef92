"""The states, by name and postal code."""

import re

from isofile.reading.values import squashed

_LISTED = """AL Alabama, AK Alaska, AZ Arizona, AR Arkansas, CA California, CO Colorado, CT Connecticut, DE Delaware,
    DC District of Columbia, FL Florida, GA Georgia, GU Guam, HI Hawaii, ID Idaho, IL Illinois, IN Indiana, IA Iowa,
    KS Kansas, KY Kentucky, LA Louisiana, ME Maine, MD Maryland, MA Massachusetts, MI Michigan, MN Minnesota,
    MS Mississippi, MO Missouri, MT Montana, NE Nebraska, NV Nevada, NH New Hampshire, NJ New Jersey, NM New Mexico,
    NY New York, NC North Carolina, ND North Dakota, OH Ohio, OK Oklahoma, OR Oregon, PA Pennsylvania, PR Puerto Rico,
    RI Rhode Island, SC South Carolina, SD South Dakota, TN Tennessee, TX Texas, UT Utah, VT Vermont,
    VI Virgin Islands, VA Virginia, WA Washington, WV West Virginia, WI Wisconsin, WY Wyoming"""
STATES = dict(entry.split(maxsplit=1) for entry in _LISTED.split(","))
"""Each name, by postal code."""
_BY_SPELLING = {squashed(spelling): code for code, name in STATES.items() for spelling in (code, name, code + name)}
_BY_SPELLING |= {squashed(name + code): code for code, name in STATES.items()}


def postal_code(text: str) -> str | None:
    """The code of the state that is written as OR, Oregon, US-OR, OR - Oregon or Oregon (36)."""
    return _BY_SPELLING.get(squashed(re.sub("^US-|[0-9]", "", text)))
