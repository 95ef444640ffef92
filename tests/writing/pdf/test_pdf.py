"""Each PDF is read back by libraries other than the one that wrote it."""

import os
import random
import re
import subprocess
import sys
from functools import cache
from itertools import pairwise
from pathlib import Path

import made_up
import pypdfium2
import pytest
from pypdf import PdfReader
from support import ROOT, cli, complete, contents, data, read_csv

from isofile.engine.documents import Chart, ChartSeries, Panel
from isofile.figures.exhibit import Exhibit
from isofile.figures.layout import Column
from isofile.writing.charts import drawings_of
from isofile.writing.outline import Picture
from isofile.writing.outputs import write_outputs
from isofile.writing.pdf.file import pdf_bytes
from isofile.writing.pdf.filing import section_pages

FILINGS = ["bop/oregon-2018", "cpp/oregon-2018", "adopt/example", "forty"]
NUMBER = re.compile(r"-?\d+(\.\d+)?")


class Pdf:
    def __init__(self, source):
        self.reader = PdfReader(source)
        self.pages = [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(source)]
        self.sections = [entry.title for entry in self.reader.outline if not isinstance(entry, list)]
        self.bookmarks = list(self._bookmarks(self.reader.outline))

    def _bookmarks(self, outline):
        for entry in outline:
            if isinstance(entry, list):
                yield from self._bookmarks(entry)
            else:
                yield entry.title, self.reader.get_destination_page_number(entry)

    def under(self, words):
        """The text from the first bookmark with these words to the next bookmark."""
        index = next(
            index for index, (title, _) in enumerate(self.bookmarks) if words == title.removeprefix(_prefix(title))
        )
        (title, first), (after, last) = self.bookmarks[index : index + 2]
        is_new_page = _prefix(after) or after in self.sections
        text = flat(" ".join(self.pages[first : last if is_new_page else last + 1]))
        text = text if _prefix(title) else text.partition(title)[2]
        return text if is_new_page else text.partition(f" {after} ")[0]


def _prefix(title):
    """The page number with which a manual page's bookmark starts."""
    return match[0] if (match := re.match(r"[A-Z-]+-\d+: ", title)) else ""


def words_on(page):
    """Each with its left, bottom, right and top, from the page's bottom left."""
    text = page.get_textpage()
    for word in re.finditer(r"\S+", text.get_text_range()):
        first, last = (text.get_charbox(index, loose=True) for index in (word.start(), word.end() - 1))
        yield word[0], (*first[:2], *last[2:])


def flat(text):
    return " ".join(text.split())


@pytest.fixture(scope="module")
def filed(tmp_path_factory):
    @cache
    def written(reference):
        folder = tmp_path_factory.mktemp("filed")
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(folder)
            patch.setattr(made_up, "TERRITORIES", [*map(str, range(701, 739)), "Łódź & Ærø", "=West <b>"])
            run = complete(str(made_up.Businessowners().config) if reference == "forty" else reference)
            write_outputs(run, folder / "out", ["csv", "pdf"])
        return run, folder / "out", Pdf(folder / "out" / f"{run.filing.review.name}-{run.filing.name}.pdf")

    return written


@pytest.mark.parametrize("reference", FILINGS)
def test_every_figure_of_the_csv_files_is_under_its_own_heading_and_in_order(filed, reference):
    run, folder, pdf = filed(reference)
    manual = [title for title, _ in pdf.bookmarks if _prefix(title)]
    pages = [pdf.under(title.removeprefix(_prefix(title))) for title in manual[: len(manual) // 2]]
    count = 0
    for name, exhibit in run.exhibits.items():
        if name.startswith(("Q1_", "impact_largest", "impact_by-agent")):
            assert exhibit.heading not in dict(pdf.bookmarks)
            continue
        columns = [key for key, column in exhibit.columns.items() if column.format]
        rows = read_csv(folder / f"{name}.csv")
        figures = [row[key] for row in rows for key in columns if NUMBER.fullmatch(row[key])]
        texts = pages if exhibit.is_manual_page else [pdf.under(exhibit.heading)]
        readings = (iter(re.sub("[,+%]", "", text).split()) for text in texts)
        assert any(all(figure in words for figure in figures) for words in readings), name
        count += len(figures)
    assert count > 100


@pytest.mark.parametrize("reference", FILINGS)
def test_the_contents_and_the_bookmarks_lead_to_their_pages(filed, reference):
    *_, pdf = filed(reference)
    assert pdf.bookmarks[0] == ("Summary", 1)
    assert "Contents" in pdf.pages[2]
    listed = flat(" ".join(pdf.pages[2:5]))
    for title, page in pdf.bookmarks:
        assert title == "Contents" or f"{title} {page + 1} " in listed
        assert f"Page {page + 1} of {len(pdf.pages)}" in pdf.pages[page]
        assert title.startswith("Manual pages") or title.removeprefix(_prefix(title)) in flat(pdf.pages[page])
    numbers = {page.indirect_reference.idnum: index for index, page in enumerate(pdf.reader.pages)}
    links = [link.get_object()["/Dest"][0].idnum for page in pdf.reader.pages for link in page.get("/Annots", ())]
    assert [numbers[link] for link in links] == [page for title, page in pdf.bookmarks if title != "Contents"]


@pytest.mark.parametrize(
    ("reference", "phrases"),
    [
        (
            "bop/oregon-2018",
            ["Oregon increase by 2.0% overall", "+20.0%, for lessors in territory 701", "increases 8, decreases 4"],
        ),
        ("cpp/oregon-2018", ["decrease by 0.1% overall", "-8.7%, for Industrial property, from 0.92 to 0.84"]),
    ],
)
def test_the_summary_says_what_the_filing_does(filed, reference, phrases):
    summary = flat(filed(reference)[2].pages[1])
    assert [phrase for phrase in phrases if phrase not in summary] == []


@pytest.mark.parametrize("reference", ["bop/oregon-2018", "cpp/oregon-2018"])
def test_a_chart_is_on_the_page_of_its_whole_table(filed, reference):
    run, _, pdf = filed(reference)
    charts, pages = list(run.filing.review.documents.charts(run)), dict(pdf.bookmarks)
    assert charts
    for chart in charts:
        exhibit = run.exhibits[chart.exhibit]
        assert f"{exhibit.label}. {chart.caption}" in flat(pdf.pages[pages[exhibit.heading]])


def test_wide_tables_turn_the_page_and_long_ones_repeat_their_headings(filed):
    *_, pdf = filed("forty")
    pages = dict(pdf.bookmarks)
    wide, long = pages["Table B2-1. Property: relative changes"], pages["Table A3a. Present and revised loss costs"]
    assert [pdf.reader.pages[number].mediabox.width for number in (long, wide)] == [612, 792]
    assert re.search(r"\(continued\) Coverage Territory .*Present .*Revised [A-Z][a-z]+ \S", flat(pdf.pages[long + 1]))
    assert "Łódź & Ærø" in pdf.under("Table A3a. Present and revised loss costs")


def test_an_adoption_has_a_memorandum_with_its_warnings_and_a_place_to_sign(filed):
    memorandum = filed("adopt/example")[2].under("Actuarial memorandum (draft)")
    assert re.search(
        "Purpose.*Data.*Methods.*Assumptions.*Results.*Reliances and limitations.*Signature.*Date", memorandum
    )
    assert "It states no actuarial opinion." in memorandum
    assert "Actuarial memorandum (draft)" not in dict(filed("bop/oregon-2018")[2].bookmarks)


def test_every_font_is_embedded(filed):
    fonts = filed("cpp/oregon-2018")[2].reader.pages[0]["/Resources"]["/Font"].values()
    assert {"/FontFile2" in font.get_object()["/FontDescriptor"] for font in fonts} == {True}


def test_the_manual_pages_alone_are_clean_and_marked_up(filed):
    folder = filed("bop/oregon-2018")[1]
    clean, marked = (Pdf(folder / f"bop-oregon-2018-{suffix}.pdf").pages for suffix in ("manual", "manual-marked-up"))
    assert len(clean) == len(marked) == 4
    assert "701 0.181 0.270 0.068 0.824 9.430 0.018" in flat(clean[0])
    assert "0.168" not in clean[0]
    assert all(words in flat(clean[2]) for words in ("DIVISION TEN", "OREGON", "RULE 29.", "Table 29.A.39.d.(LC)"))
    path = folder / "bop-oregon-2018-manual-marked-up.pdf"
    words = dict([*words_on(pypdfium2.PdfDocument(path)[0])][::-1])
    (left, bottom, right, top), (new_left, new_bottom, *_) = words["0.168"], words["0.181"]
    assert bottom == new_bottom
    assert 0 < new_left - right < 10
    steps = pairwise(PdfReader(path).pages[0].get_contents().operations)
    lines = [(*start, *end) for (start, move), (end, line) in steps if (move, line) == (b"m", b"l")]
    assert any(x0 <= left and right <= x1 < new_left and bottom + 2 < y0 == y1 < top - 2 for x0, y0, x1, y1 in lines)


def test_notices_are_on_the_cover_beside_the_figure_and_on_each_manual_page(filed):
    cli(
        "bop",
        "run",
        made_up.Businessowners().config,
        "--set",
        "exposure_trend_pct.buildings=4",
        "--format",
        "pdf",
        "--out",
        "out",
    )
    filing, *alone = (Pdf(f"out/bop-bop{suffix}.pdf").pages for suffix in ("", "-manual", "-manual-marked-up"))
    for page in (filing[0], *alone[0], *alone[1]):
        assert "These figures are synthetic" in flat(page)
        assert "Annual exposure trend for buildings: 4.0%." in flat(page)
    assert all("What-if" in page for page in filing)
    assert "+4.0% w" in flat(" ".join(filing))
    assert "its formula gives 1.058" in flat(filed("bop/oregon-2018")[2].pages[0])


def test_a_letter_that_the_font_lacks_is_named():
    config = made_up.Businessowners().config
    config.write_text(config.read_text().replace("Made Up", "東 Que\u0301bec × − ² Ж"), encoding="utf-8")
    warnings = cli("bop", "run", config, "--stage", "credibility", "--format", "pdf", "--out", "out").stderr
    cover = flat(PdfReader("out/bop-bop.pdf").pages[0].extract_text())
    assert "[U+6771] Québec × − ² Ж" in cover
    assert "only the stage 'credibility'" in cover
    assert "U+6771" in warnings


def test_another_process_in_another_place_writes_the_same_bytes(filed):
    elsewhere = os.environ | {"TZ": "Asia/Tokyo", "PYTHONHASHSEED": "1", "PYTHONPATH": str(ROOT)}
    words = ["cpp", "run", "oregon-2018", "--format", "csv,pdf", "--out", "again"]
    subprocess.run([sys.executable, "-m", "isofile", *words], env=elsewhere, check=True, capture_output=True)
    assert contents(Path("again")) == contents(filed("cpp/oregon-2018")[1])


@pytest.mark.parametrize(("rows", "columns", "words"), [(0, 2, 1), (70, 3, 2), (4, 30, 2), (3, 9, 12), (2, 1, 900)])
def test_a_table_of_any_shape_keeps_every_word_within_the_margins(rows, columns, words):
    draw = random.Random(rows)
    headings = [Column(f"c{index}", " ".join(["Heading"] * draw.randint(1, 6))) for index in range(columns)]
    exhibit = Exhibit("X1_any", "Any", [Column("key", "Key", None)], {column.name: column for column in headings})
    expected = set()
    for index in range(rows):
        label = [f"w{index}x{word}" for word in range(words)]
        values = [draw.randrange(10 ** draw.randint(1, 9)) + 0.125 for _ in headings]
        exhibit.row(" ".join(label)).put_all(dict(zip(exhibit.columns, data(*values), strict=True)))
        expected |= {*label, *(f"{value:,.3f}" for value in values)}
    found = set()
    for page in pypdfium2.PdfDocument(pdf_bytes(section_pages("Section", [exhibit], {}), "Title")):
        for word, (left, bottom, right, top) in words_on(page):
            assert 53 < left < right < page.get_width() - 53
            assert 55 < bottom < top < page.get_height() - 55
            found.add(word)
    assert expected | {"X1."} <= found


@pytest.mark.parametrize("rows", [20, 45, 60])
def test_a_chart_of_six_panels_is_on_one_page_with_its_tables_last_row(rows):
    exhibit = Exhibit("X1_any", "Any", [Column("key", "Key", None)], {"value": Column("value", "Value")})
    for index in range(rows):
        exhibit.row(f"row{index}").put("value", *data(index))
    panels = [Panel(f"Panel{index}", ["a"] * 30, [ChartSeries("", "line", [(0, 1), (1, 2)])]) for index in range(6)]
    pictures = {exhibit.name: [Picture("Caption", drawings_of(Chart("", "", panels)))]}
    *_, last = pypdfium2.PdfDocument(pdf_bytes(section_pages("Section", [exhibit], pictures), "Title"))
    assert {f"row{rows - 1}", "Panel0", "Panel5", "Caption"} <= dict(words_on(last)).keys()
