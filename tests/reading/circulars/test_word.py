"""A Word document reads as it would print."""

from pathlib import Path

import pytest
from circulars.word import PAGE_BREAK, RAISED, cell, document, paragraph, row, run, table

from isofile.reading.circulars.source import Sources


def read(body, **parts):
    return Sources([Path(document("trial.docx", body, **parts))], print)


def texts(body, **parts):
    return [line.text for line in read(body, **parts).lines]


def field(step):
    return run(f'<w:fldChar w:fldCharType="{step}"/>')


BOX = f"<w:txbxContent>{paragraph('Boxed')}</w:txbxContent>"
STYLES = (
    f'<w:style w:styleId="Up"><w:rPr>{RAISED}</w:rPr></w:style>'
    '<w:style w:styleId="Mark"><w:basedOn w:val="Up"/></w:style>'
)


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        (["1,2", "50", run("<w:tab/>"), "0.5", run("<w:br/>"), "Next"], ["1,250 0.5", "Next"]),
        (["0.26", run("1", RAISED), " 1.054", run("(a)", RAISED), " 7", run("1,2", RAISED)], ["0.26 1.054 7"]),
        (["0.26", run("1", '<w:rStyle w:val="Mark"/>')], ["0.26"]),
        ([run("a", RAISED), "Capped"], ["(a) Capped"]),
        (["1.020", run("29/12", RAISED), " 1", run("st", RAISED)], ["1.020^29/12 1st"]),
        ([run("<w:noBreakHyphen/>"), "4.0% Build", run("<w:softHyphen/>"), "ings"], ["-4.0% Buildings"]),
        ([run('<w:sym w:font="Symbol" w:char="F02D"/>'), "4.0% \uf02d1.0%"], ["-4.0% -1.0%"]),
        (["0.5", run("9", "<w:vanish/>"), run("1", '<w:vanish w:val="0"/>')], ["0.51"]),
        ([run("0.168", "<w:strike/>"), "0.181"], ["0.181"]),
        ([run("Table a1", "<w:caps/>")], ["TABLE A1"]),
        (
            [
                field("begin"),
                field("begin"),
                field("separate"),
                "9",
                field("end"),
                field("separate"),
                "4",
                field("end"),
            ],
            ["4"],
        ),
        ([f"<w:sdt><w:sdtContent><w:hyperlink>{run('0.5')}</w:hyperlink></w:sdtContent></w:sdt>"], ["0.5"]),
        (["701 ", run("<w:lastRenderedPageBreak/>"), "0.5"], ["701 0.5"]),
        (
            ["Anchor", f"<w:r><mc:AlternateContent><mc:Choice>{BOX}</mc:Choice>{BOX}</mc:AlternateContent></w:r>"],
            ["Anchor", "Boxed"],
        ),
    ],
)
def test_a_paragraph(runs, expected):
    assert texts(paragraph(*runs), styles=STYLES) == expected


def test_merged_wrapped_nested_and_stacked_cells():
    rows = [
        row(cell("Buildings", '<w:vMerge w:val="restart"/>'), "701", cell("0.181", '<w:gridSpan w:val="2"/>')),
        row(cell("covered", "<w:vMerge/>"), "702", "0.124"),
        row(paragraph("All Other") + paragraph("Property"), table(row("1.0", "2.0")) + paragraph()),
        row("Margin", table(row("a", "1.5"), row("b", "2.5")) + paragraph()),
        row(paragraph("2016") + paragraph("2017"), paragraph("0.10") + paragraph() + paragraph("0.15")),
    ]
    assert texts(table(*rows)) == [
        "Buildings 701 0.181",
        "702 0.124",
        "All Other Property 1.0 2.0",
        *("Margin", "a 1.5", "b 2.5"),
        *("2016 0.10", "2017 0.15"),
    ]


def test_tracked_changes_are_accepted_and_told():
    changes = [
        f"<w:{kind}>{run(digit)}</w:{kind}>"
        for digit, kind in zip("1234", ("del", "ins", "moveFrom", "moveTo"), strict=True)
    ]
    body = paragraph("0.", *changes, look="<w:rPr><w:del/></w:rPr>") + paragraph("5")
    sources = read(body + table(row("701", "0.9", look="<w:del/>"), row("702", "0.8", look="<w:ins/>")))
    assert [line.text for line in sources.lines] == ["0.245", "702 0.8"]
    assert sources.remarks == ["trial.docx has tracked changes. It was read as if they were all accepted."]


def test_a_footnote_follows_the_table_that_refers_to_it():
    title = paragraph("TABLE A2", run('<w:footnoteReference w:id="2"/>', RAISED))
    body = title + paragraph("CHANGES") + table(row("701", "+5.0%"), row("702", "+6.0%")) + paragraph("TABLE A3")
    notes = f'<w:footnote w:id="2">{paragraph("Capped at 25%.")}</w:footnote>'
    assert texts(body, footnotes=notes) == [
        "TABLE A2",
        "CHANGES",
        "701 +5.0%",
        "702 +6.0%",
        "Capped at 25%.",
        "TABLE A3",
    ]


def test_each_page_has_the_header_and_footer_that_it_shows():
    section = (
        '<w:sectPr><w:headerReference w:type="default" r:id="header"/><w:headerReference w:type="first" r:id="unused"/>'
        '<w:footerReference w:type="default" r:id="footer"/></w:sectPr>'
    )
    body = paragraph("One") + PAGE_BREAK + paragraph(run("<w:lastRenderedPageBreak/>"), "Two") + section
    lines = read(body, header=paragraph("AVALON"), unused=paragraph("OLD"), footer=paragraph("© Bureau")).lines
    assert [line.text for line in lines] == ["AVALON", "One", "© Bureau", "AVALON", "Two", "© Bureau"]
    assert lines[4].place == "page 2, line 2"


def test_automatic_numbers_are_printed():
    levels = "".join(
        f'<w:lvl><w:start w:val="1"/><w:numFmt w:val="{form}"/><w:lvlText w:val="(%{at})"/></w:lvl>'
        for at, form in ((1, "decimal"), (2, "lowerLetter"))
    )
    numbering = (
        f'<w:abstractNum w:abstractNumId="0">{levels}</w:abstractNum>'
        '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num><w:num w:numId="2"><w:abstractNumId w:val="0"/>'
        '<w:lvlOverride w:ilvl="0"><w:startOverride w:val="1"/></w:lvlOverride></w:num>'
    )
    body = "".join(
        paragraph("x", look=f'<w:numPr><w:ilvl w:val="{depth}"/><w:numId w:val="{key}"/></w:numPr>')
        for key, depth in ((1, 0), (1, 1), (1, 1), (1, 0), (1, 1), (2, 0), (2, 0))
    )
    assert texts(body, numbering=numbering) == [f"({label}) x" for label in "1ab2a12"]
