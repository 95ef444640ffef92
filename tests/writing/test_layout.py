from pathlib import Path

import pypdfium2
from support import cli
from workbooks import stored

CARRIED = "As published. The underlying data"
SAMPLE = "Sample data: rests on figures"


def test_every_output_explains_both_marks_of_a_figure_that_is_carried_and_a_sample():
    cli("bop", "init", "s")
    console = cli("bop", "show", "s", "C10").stdout
    assert "5.412cs" in console
    assert f"c {CARRIED}" in console
    assert f"s {SAMPLE}" in console

    cli("bop", "run", "s", "--stage", "credibility", "--format", "xlsx,html,pdf", "--out", "out", "--quiet")
    html = Path("out/bop-s.html").read_text(encoding="utf-8")
    report = html.partition('<section id="C10_credibility"')[2].partition("</section>")[0]
    pages = [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument("out/bop-s.pdf")]
    (pdf_page,) = [text for text in pages if "5.412" in text]
    for text in (report, pdf_page):
        assert CARRIED in text
        assert SAMPLE in text

    sheet = " ".join(str(value) for place, value in stored("out/bop-s.xlsx").items() if place[0] == "C10 credibility")
    assert "Purple figures are as published" in sheet  # the workbook has a color in place of the letter
    assert f"s {SAMPLE}" in sheet
