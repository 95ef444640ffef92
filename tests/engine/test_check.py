import copy
import random

import pytest
from support import ROOT, cli

from isofile.engine.check import check
from isofile.reviews import find_filing


def test_a_wrong_territory_is_reported_beside_a_missing_year(bop):
    bop.edit("experience.csv", "sales,2015-09-30,73407216,76648396,,,,\n", "")
    bop.edit("latest-loss-costs.csv", "contents,702", "contents,703")
    bop.edit("margins.csv", "lessors_occupants,territory,701", "lessors_occupants,territory,709")
    bop.edit("permanent-yards.csv", "702,", "705,")
    bop.edit("trend-history.csv", "burglary,2012", "burglary,2007")
    bop.edit("trend-history.csv", "sales,2013", "sales,2007")
    said = cli("bop", "check", "copy", status=2).stderr
    assert all(text in said for text in ("2015-09-30", "703", "709", "705", "2012 is missing", "2013 is missing"))


def keys_of(data, path=()):
    for key, value in data.items() if isinstance(data, dict) else ():
        yield (*path, key)
        yield from keys_of(value, (*path, key))


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_no_faulty_setting_is_a_fault_of_isofiles_own(review):
    found, document = find_filing(ROOT / "configs" / review / "oregon-2018.yaml")
    data, draw = document.data, random.Random(3)
    problems = 0
    keys = [path for path in keys_of(data) if path[0] != "footnotes"]  # any words will do for one of those
    for *above, key in draw.sample(keys, 25):
        parent = document.data = copy.deepcopy(data)
        for step in above:
            parent = parent[step]
        value = parent.pop(key)
        parent |= draw.choice([{}, {key: "x"}, {"state": value}])
        problems += bool(check(found, document).problems)
    assert problems > 15
