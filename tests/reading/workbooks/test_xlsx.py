from pathlib import Path

import pytest
from sample_books import parts_of, sample_xlsb, xlsx, zipped
from support import read_lines, write

from isofile import IsofileError
from isofile.reading.workbooks.cells import Formula
from isofile.reading.workbooks.package import Archive
from isofile.reading.workbooks.workbook import Workbook

CASES = Path(__file__).parent.parent / "cases" / "books"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def book_with(rows, before="", after=""):
    sheet = f'<worksheet xmlns="{MAIN}">{before}<sheetData>{rows}</sheetData>{after}</worksheet>'
    return Workbook(zipped(parts_of(xlsx(lambda *_: None)) | {"xl/worksheets/sheet1.xml": sheet}), "book")


def with_raised(before, mark, after="", **options):
    def fill(book, sheet):
        sheet.write_rich_string("A1", before, book.add_format({"font_script": 1}), mark, *filter(None, [after]))

    return xlsx(fill, **options)


@pytest.mark.parametrize(("name", "premium"), [("conditional", "1500"), ("escapes", "1000"), ("part-case", "1234567")])
def test_unusual_but_sound_files_are_read(name, premium):
    book = Workbook((CASES / f"{name}.xlsx").read_bytes(), name)
    assert book.lines(book.names[0])[1] == (2, ["A1", "701", "buildings", premium])


def test_the_workbook_part_is_found_by_its_relationship():
    parts = parts_of(xlsx(lambda _, sheet: sheet.write("A1", "found")))
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(b"xl/workbook.xml", b"/book/Main.xml")
    moved = {name.replace("xl/", "book/").replace("workbook.xml", "main.xml"): part for name, part in parts.items()}
    assert Workbook(zipped(moved), "book").lines("Data") == [(1, ["found"])]


@pytest.mark.parametrize("constant_memory", [False, True])
@pytest.mark.parametrize(
    ("runs", "text"),
    [
        (("260", "12"), "260¹²"),
        (("260", "a"), "260(a)"),
        (("260", "(a)"), "260(a)"),
        (("260", "1,2"), "260(¹,²)"),
        (("260", " e", " paid"), "260 (e) paid"),
        (("2", "nd", " report"), "2nd report"),
        (("Loss", " ", "costs"), "Loss costs"),
    ],
)
def test_a_raised_mark_never_joins_a_number(runs, text, constant_memory):
    assert Workbook(with_raised(*runs, constant_memory=constant_memory), "book").lines("Data") == [(1, [text])]


def test_a_circular_drops_a_raised_digit():
    assert [line.text for line in read_lines(write("book.xlsx", with_raised("260", "1")), print)] == ["260"]


def test_runs_are_joined_without_their_phonetic_guide():
    runs = "<r><t>Ca</t></r><r><rPr><b/></rPr><t>fé</t></r><rPh><t>kafe</t></rPh>"
    assert book_with(f'<row><c t="inlineStr"><is>{runs}</is></c></row>').lines("Data") == [(1, ["Café"])]


def test_no_height_or_width_hides_and_the_sheet_is_parsed_once(monkeypatch):
    cells = "<c><v>1</v></c><c><v>2</v></c>"
    columns = '<cols><col min="2" max="16384" width="0"/></cols>'
    book = book_with(f'<row>{cells}</row><row ht="0">{cells}</row><row hidden="true">{cells}</row>', columns)
    book.lines("Data")
    monkeypatch.delattr(Archive, "elements")
    assert book.concealed("Data") == ([2, 3], [1], [])


@pytest.mark.parametrize(
    ("area", "covered"),
    [
        ("A1:XFD1048576", [(1, 1), (2, 0), (2, 1)]),
        ("B1:B1048576", [(2, 1)]),
        ("B:B", [(2, 1)]),
        ("2:2", [(2, 1)]),
        ("C1:D2", []),
    ],
)
def test_a_merge_of_any_size_covers_even_a_number_that_repeats(area, covered):
    rows = "<row><c><v>5</v></c><c><v>5</v></c></row>" * 2
    book = book_with(rows, after=f'<mergeCells><mergeCell ref="{area}"/></mergeCells>')
    assert book.concealed("Data").covered == covered


@pytest.mark.parametrize(
    ("first", "filled"),
    [
        ("A1+$A1+A$1+$A$1", "B3+$A3+B$1+$A$1"),
        ("SUM(Y1:Z2,A:A,$A:B,1:$2)", "SUM(Z3:AA4,B:B,$A:C,3:$2)"),
        ("LOG10(A1)*1E5+2.5E10", "LOG10(B3)*1E5+2.5E10"),
        ("'B1 A3'!C1+B1!C1+Tax_A1+T[A1]", "'B1 A3'!D3+B1!D3+Tax_A1+T[A1]"),
        ('IF(A1="A1 ""B2""",1,0)', 'IF(B3="A1 ""B2""",1,0)'),
    ],
)
def test_a_shared_formula_is_filled_into_its_cells(first, filled):
    rows = f'<row r="5"><c r="C5"><f t="shared" ref="C5:D7" si="0">{first}</f><v>1</v></c></row>'
    rows += '<row r="7"><c r="D7"><f t="shared" si="0"/><v>1</v></c></row>'
    assert book_with(rows).contents("Data") == {(4, 2): Formula(f"={first}"), (6, 3): Formula(f"={filled}")}


def test_contents_are_as_they_were_typed():
    def fill(book, sheet):
        sheet.write_array_formula("A1:A1", "{=SUM(B1:C1*2)}")
        sheet.write("B1", 0.1234567890123456, book.add_format({"num_format": "0%"}))
        sheet.write("C1", 41546, book.add_format({"num_format": "m/d/yy"}))
        sheet.write("D1", " two  words ")

    contents = Workbook(xlsx(fill, date_1904=True), "book").contents("Data")
    assert list(contents.values()) == [Formula("=SUM(B1:C1*2)"), 0.1234567890123456, 43008, "two words"]


def test_only_an_xlsx_file_gives_formulas():
    with pytest.raises(IsofileError, match=r"reads formulas only from \.xlsx"):
        Workbook(sample_xlsb(), "book").contents("Data")
