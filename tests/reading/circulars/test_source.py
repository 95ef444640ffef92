"""What is refused, and how a PDF's and a workbook's cells become lines."""

from pathlib import Path

import pytest
import xlsxwriter
from PIL import Image
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from support import read_lines, refusal, write

from isofile.reading.circulars import pdf, source

ROWS = [
    ["701", "$ 1,250,000", "+7.7%"],
    ["702", "980,400", "-2.5%"],
    ["703", "12,000", "+ 0.1%"],
    ["704", "8,100", "0.0%"],
]
TEXTS = ["701 1,250,000 +7.7%", "702 980,400 -2.5%", "703 12,000 +0.1%", "704 8,100 0.0%"]


def texts(path):
    return [line.text for line in read_lines(Path(path), lambda fraction: None)]


def drawn(cells, pages=1, turn=0, **options):
    canvas = Canvas("drawn.pdf", **options)
    for _ in range(pages):
        canvas.translate(300, 400)
        canvas.rotate(turn)
        for row, column in cells:
            canvas.drawRightString(100 * column, -14 * row, ROWS[row][column])
        canvas.rotate(45)
        canvas.drawString(0, 0, "DRAFT")
        canvas.showPage()
    canvas.save()
    return "drawn.pdf"


BY_ROWS = [(row, column) for row in range(4) for column in range(3)]


@pytest.mark.parametrize("turn", [0, 90, 270])
@pytest.mark.parametrize("cells", [BY_ROWS, BY_ROWS[::-1], sorted(BY_ROWS, key=lambda cell: cell[1])])
def test_a_pdf_reads_the_same_however_it_was_drawn_or_turned(cells, turn):
    assert texts(drawn(cells, turn=turn)) == TEXTS


def test_a_pdf_tells_its_progress_and_its_pages():
    heard = []
    lines = read_lines(Path(drawn(BY_ROWS, pages=4)), heard.append)
    assert heard == [0.25, 0.5, 0.75, 1]
    assert lines[6].place == "page 2, line 3"


@pytest.mark.parametrize(
    "written",
    [
        "701\t\\$ 1,250,000\t<u>+7.7%</u>",
        "| **701** | $1,250,000 | + 7.7% # |",
        "701 ......... $    1,250,000\u00a0   +7.7 %",
        '701\t"$1,250,000"\t+7.7%¹',
        "<tr><td>701</td><td>1,250,000</td><td>&#43;7.7%</td></tr>",
        "│ 701 │ 1,250,000 │ +7.7% │",
    ],
)
def test_a_converters_marks_are_dropped(written):
    assert texts(write("marks.txt", f"-----\r\n{written}\r\n")) == TEXTS[:1]


def test_a_soft_hyphen_is_a_minus_except_between_letters():
    cells = ["BP\u00ad2031", "Build\u00adings", "\u00ad4.0%", "\u00ad 0.5%", "&shy;1.2%"]
    assert texts(write("soft.txt", "\t".join(cells))) == ["BP-2031 Buildings -4.0% -0.5% -1.2%"]


def test_a_soft_hyphen_is_a_minus_in_a_pdf_that_was_drawn_by_columns():
    registerFont(TTFont("Vera", "Vera.ttf"))  # the standard fonts give back an ordinary hyphen
    canvas = Canvas("soft.pdf", initialFontName="Vera")
    for left, cell in ((100, "Build\u00adings"), (200, "\u00ad4.0%"), (300, "\u00ad0.{}%")):
        for row in range(4):
            canvas.drawString(left, 700 - 20 * row, cell.format(row))
    canvas.save()
    assert texts("soft.pdf") == [f"Buildings -4.0% -0.{row}%" for row in range(4)]


def test_a_workbooks_numbers_read_as_they_show():
    with xlsxwriter.Workbook("book.xlsx") as book:
        sheet = book.add_worksheet("B1-1")
        cells = [
            (1, "00"),
            (1, "0.000"),
            (0.8393112, "0.000"),
            (0.0266, "0.0%"),
            (1234567.00004, "$#,##0"),
            (43008, "m/d/yy"),
        ]
        for column, (value, look) in enumerate(cells):
            sheet.write(2, column, value, book.add_format({"num_format": look}))
    heading, line = read_lines(Path("book.xlsx"), print)
    assert (heading.text, line.text) == ("TABLE B1-1", "01 1.000 0.839 2.7% 1,234,567 2017-09-30")
    assert line.place == "sheet B1-1, row 3"


def scan():
    Image.new("L", (200, 300), 255).save("page.png")
    canvas = Canvas("scan.pdf")
    canvas.drawImage("page.png", 0, 0)
    canvas.drawString(10, 10, "Received by the mail room")
    canvas.save()
    return "scan.pdf"


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (scan, "scan.pdf: is a scan"),
        (lambda: scan() and "page.png", "is a scan or a picture"),
        (lambda: drawn(BY_ROWS, encrypt="secret"), "is a protected PDF"),
        (lambda: drawn(BY_ROWS, encrypt=StandardEncryption("", "owner", canCopy=0)), "may not be copied"),
        (lambda: write("cut.pdf", Path(drawn(BY_ROWS)).read_bytes()[:300]), "is a damaged PDF"),
        (lambda: write("login.pdf", "<html>Sign in</html>"), "is named as a PDF, but is not one"),
        (lambda: write("circular.docx", b"PK\x03\x04"), "is a damaged Word document"),
        (lambda: write("cut.xlsx", b"PK\x03\x04 and no more"), "cannot be opened as a workbook"),
        (lambda: write("blank.txt", "\n\n"), "is empty"),
        (lambda: "nowhere.pdf", "no such file"),
        (lambda: write("gl.txt", "LI-GL-2031-001\nTABLE 10\n10 0.9 0.1 1.0 1.0"), "is a General Liability filing"),
        (
            lambda: write("forms.txt", "BUSINESSOWNERS\nFILING BP-2031-OFR31"),
            "another kind of filing or document (BP-2031-OFR31)",
        ),
        (lambda: write("letter.txt", "Dear reader"), "it starts 'Dear reader'"),
    ],
)
def test_what_is_no_circular_is_refused_by_name(make, cause):
    assert cause in refusal("import", make())
    assert not Path("configs").exists()


def test_the_limits_are_stated(monkeypatch):
    monkeypatch.setattr(pdf, "MAX_PAGES", 2)
    monkeypatch.setattr(source, "MAX_LINES", 3)
    assert "has 3 pages, more than the limit of 2" in refusal("import", drawn(BY_ROWS, pages=3))
    assert "more than the limit of 3 lines" in refusal("import", write("long.txt", "\n".join(TEXTS)))
    assert "longer than the limit of 20,000 characters" in refusal("import", write("wide.txt", "x" * 20_001))


def test_running_heads_are_known_in_text_without_form_feeds():
    pages = [["NEW AVALON REVIEW", *(letter * size for size in range(1, 8)), "© Synthetic"] for letter in "abcdefg"]
    lines = read_lines(write("circular.txt", "\n".join(map("\n".join, pages))), lambda fraction: None)
    assert {line.text for line in lines if line.is_header_or_footer} == {"NEW AVALON REVIEW", "© Synthetic"}
