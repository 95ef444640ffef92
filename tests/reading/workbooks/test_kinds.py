"""The same cells read alike from .xlsx, .xlsb, .xls and .ods files, and what only passes for a workbook is refused."""

import io
import tracemalloc
from datetime import date
from pathlib import Path
from struct import pack

import pytest
import sample_books
from python_calamine import CalamineWorkbook
from sample_books import parts_of, sample_xlsb, sample_xlsx, zipped
from support import read_lines, write

from isofile import IsofileError
from isofile.reading.values import Typed, TypedDate, UnknownFormat
from isofile.reading.workbooks.workbook import Workbook, is_workbook

CASES = Path(__file__).parent / "cases"
KINDS = ["xlsx", "xlsb", "xls", "ods"]


def sample(kind, date_1904=False):
    if kind == "xlsx":
        return sample_xlsx(date_1904=date_1904)
    if kind == "xlsb":
        return sample_xlsb(date_1904)
    return (CASES / f"sample{'-1904' if date_1904 else ''}.{kind}").read_bytes()


def ods(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    table = f'<table:table table:name="Far">{rows}</table:table>'
    return zipped({"content.xml": f"<office:document-content {spaces}>{table}</office:document-content>"})


def ods_row(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


def ods_cell(text="", repeats=1):
    content = f"<text:p>{text}</text:p>" if text else ""
    return f'<table:table-cell table:number-columns-repeated="{repeats}">{content}</table:table-cell>'


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_cells_read_as_they_show(kind, date_1904):
    content = sample(kind, date_1904)
    book = Workbook(content, "book")
    lines = dict(book.lines("Data"))
    assert is_workbook(content[:2000])
    assert (book.names, book.counts_from_1904) == (["Data", "Hidden", "Far"], date_1904)
    assert lines == {
        1: ["Café & co", "007", "1" if kind == "ods" else "TRUE", "#DIV/0!"],  # LibreOffice stored a number
        2: ["0", "-12", "1234.56", "0.1234567", "-24"],
        4: ["", "2017-09-30", "4.4%", "1500", "0.5" if kind == "ods" else "50%"],
        5: ["260¹", "260(a)", "1st report"],
    }
    assert [type(lines[1][1]), type(lines[2][1]), type(lines[4][1])] == [str, Typed, TypedDate]
    assert type(lines[4][4]) is (UnknownFormat if kind == "ods" else Typed)


def test_another_reader_agrees_with_the_xlsb_sample():
    rows = CalamineWorkbook.from_filelike(io.BytesIO(sample_xlsb())).get_sheet_by_name("Data").to_python()
    assert (rows[1], rows[3][1:3]) == ([0, -12, 1234.56, 0.1234567, -24], [date(2017, 9, 30), 0.044])


def test_an_xlsb_cell_may_leave_out_its_column():
    following = sample_books.record(16, pack("<Id", 0, 2.5))
    sheet = sample_books.sheet(sample_books.row(0, sample_books.number(1, 1), following))
    content = zipped(parts_of(sample_xlsb()) | {"xl/worksheets/Data.bin": sheet})
    assert Workbook(content, "book").lines("Data") == [(1, ["", "1", "2.5"])]


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_hidden_or_covered_is_read_and_named(kind):
    book = Workbook(sample(kind), "book")
    assert book.lines("Hidden", 1) == [(1, ["7", "7", "7"])]
    assert [line for line, _ in book.lines("Hidden")] == [1, 2, 3, 4, 6, 7]
    assert book.concealed("Hidden") == ([2], [2], [(7, 1)])
    assert book.concealed("Data") == ([], [], [])


def far_xlsx():
    def fill(book, _):
        sheet = book.add_worksheet("Far")
        sheet.write("A1", 1)
        sheet.write("XFD1048576", "x")

    return sample_books.xlsx(fill, constant_memory=True)


def far_ods():
    gap = ods_row(ods_cell("", 16_384), 1_048_574)
    return ods(ods_row(ods_cell("1")) + gap + ods_row(ods_cell("", 16_383) + ods_cell("x")))


@pytest.mark.parametrize(
    ("make", "line", "width"),
    [
        (far_xlsx, 1_048_576, 16_384),
        (lambda: sample_xlsb(far=(1_048_575, 16_383)), 1_048_576, 16_384),
        (lambda: sample("xls"), 65_536, 256),
        (far_ods, 1_048_576, 16_384),
    ],
    ids=KINDS,
)
def test_a_stray_cell_adds_one_line_and_little_memory(make, line, width):
    book = Workbook(make(), "book")
    tracemalloc.start()
    try:
        lines, peak = book.lines("Far"), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert lines == [(1, ["1"]), (line, [""] * (width - 1) + ["x"])]
    assert peak < 20_000_000


def test_an_ods_sheets_repeats_are_laid_out():
    book = Workbook(ods(ods_row(ods_cell("a<text:s/>b", 2) + ods_cell("", 2) + ods_cell("c"), 2)), "book")
    assert book.lines("Far") == [(1, ["a b", "a b", "", "", "c"]), (2, ["a b", "a b", "", "", "c"])]


@pytest.mark.parametrize("rows", [ods_row(ods_cell("x", 10**9)), ods_row(ods_cell("x"), 10**9)])
def test_repeats_beyond_any_sheet_are_refused(rows):
    with pytest.raises(IsofileError, match="cannot be opened"):
        Workbook(ods(rows), "book").lines("Far")


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_cut_short_is_refused(kind):
    with pytest.raises(IsofileError, match=r"^cut: cannot be opened as a workbook"):
        Workbook(sample(kind)[:1500], "cut")


def with_password_record():
    """An .xls file says that it is encrypted in its second record."""
    content = sample("xls")
    second = content.index(b"\x09\x08\x10\x00\x00\x06\x05\x00") + 20
    return content[:second] + b"\x2f\x00" + content[second + 2 :]


@pytest.mark.parametrize(
    "make",
    [
        with_password_record,
        lambda: sample("xls").replace(
            "Workbook".encode("utf-16-le") + bytes(16), "EncryptedPackage".encode("utf-16-le")
        ),
        lambda: zipped({"content.xml": b"\x93\x01", "META-INF/manifest.xml": "<manifest:encryption-data/>"}),
        lambda: zipped({"encrypted-package": b"\x93\x01", "META-INF/manifest.xml": "<manifest:encryption-data/>"}),
    ],
)
def test_a_workbook_with_a_password_is_called_that(make):
    with pytest.raises(IsofileError, match=r"^book: is password-protected"):
        Workbook(make(), "book")


SPREADSHEET = 'xmlns="urn:schemas-microsoft-com:office:spreadsheet"'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ((CASES.parent.parent / "cases/books/html.xls").read_text(), "a web page"),
        ("\r\n <!-- export -->\n<TABLE border=1><tr><td>é", "a web page"),
        ('<?xml version="1.0"?>\n<!DOCTYPE html>\n<html>', "a web page"),
        (f'<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>\n<Workbook {SPREADSHEET}>', "an XML Spre"),
        ("MIME-Version: 1.0\r\nX-Document-Type: Workbook\r\nContent-Type: multipart/related;", "a single-file web"),
    ],
)
def test_markup_is_refused_with_the_way_out(text, kind, encoding):
    assert is_workbook(text.encode(encoding))
    with pytest.raises(IsofileError, match=rf"^a\.xls: is {kind}.*not a workbook.* save it as \.xlsx or CSV"):
        Workbook(text.encode(encoding), "a.xls")


@pytest.mark.parametrize("text", ["", "<5 years,5-10 years\n1,2", "<NA>,a\n", "note,a\n<table>,1", "Title: losses\n"])
def test_text_is_no_workbook(text):
    assert not is_workbook(text.encode())


def test_a_circular_may_still_be_text_with_html_tags():
    path = write("circular.md", "<table>\n<tr><td>701</td><td>1,250,000</td></tr>\n</table>\n")
    assert [line.text for line in read_lines(path, print)] == ["701 1,250,000"]
