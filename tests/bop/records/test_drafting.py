"""A mapping drafted from a synthetic export."""

from datetime import date

from support import write

from isofile.bop.records.matching import draft_mapping, headings_of
from isofile.reading.fields import Field

FIELDS = [
    Field("territory", "code"),
    Field("coverage", "code"),
    Field("occurrence", "text"),
    Field("accident_date", "date"),
    Field("loss", "amount"),
    Field("deductible", "amount", optional=True),
    Field("alae", "amount", optional=True),
]
KNOWN = {"coverage": {"buildings": [], "contents": ["bpp"]}, "territory": {"001": [], "002": []}}
HINTS = {"occurrence": ["claim"], "accident_date": ["loss date"], "loss": ["incurred"]}
EXPORT = """Claims, all years

TERR_CD,Section,ClaimNo,Report Dt,Date of Loss,Loss Description,Total Incurred,DED_AMT,Adjuster fee
1,BLDG,C1,7/15/2013,6/30/2013,Fire,"$1,400",500,10
97201,BPP,C2,2/20/2017,1/2/2017,Water,50,500,10
"""


def test_headings_and_codes_are_matched_by_their_words_and_values():
    later = write("b.csv", EXPORT.replace("BLDG", "Glass").replace("1/2/2017", "9/30/2017"))
    draft = draft_mapping([write("a.csv", EXPORT), later], FIELDS, KNOWN, HINTS)
    assert draft.columns == {
        "territory": "TERR_CD",
        "coverage": "Section",
        "occurrence": "ClaimNo",
        "accident_date": "Date of Loss",
        "loss": "Total Incurred",
        "deductible": "DED_AMT",
    }
    assert draft.codes == {"coverage": {"BLDG": "buildings", "BPP": "contents"}}
    assert draft.unmatched == {"territory": ["97201"], "coverage": ["Glass"]}
    assert draft.unused == ["Report Dt", "Loss Description", "Adjuster fee"]
    assert draft.spans == {"accident_date": (date(2013, 6, 30), date(2017, 9, 30))}


def test_a_file_with_faults_is_drafted_as_far_as_it_goes():
    path = write("a.csv", "territory;claim;x\n1;C1;5\n#REF!;C2;6\n")
    draft = draft_mapping([path], FIELDS, KNOWN, HINTS)
    assert (draft.columns, draft.missing) == ({"occurrence": "claim"}, ["coverage", "accident_date", "loss"])
    assert headings_of(path) == ["territory", "claim", "x"]
