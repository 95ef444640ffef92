"""A circular that comes as several files, a folder or a zip archive, and the report on it."""

import re
from pathlib import Path

import pytest
import xlsxwriter
from circulars import layouts
from circulars.outcomes import reports, settings_of, tables_of
from circulars.splitting import zipped
from circulars.trials import edited
from circulars.word import as_word
from reportlab.pdfgen.canvas import Canvas
from support import cli, read_lines, refusal, write

from isofile import api
from isofile.importing import circular
from isofile.reading.circulars import download, source

OLD_WORD = b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le")


def words(text):
    return " ".join(text.split())


def read(*files):
    return circular.recognize(source.Sources(list(map(Path, files)), print).lines, "trial")[1]


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_a_zip_of_word_files_a_workbook_and_junk_gives_the_same_filing(made, sound, review):
    cover, *pages = made[review].pages.values()
    files = [
        layouts.as_workbook("\f".join(pages), "a.xlsx", sheets=True, unrounded=True),
        as_word("\f".join(pages[9:]), "b.docx"),
        as_word("\f".join(pages[:9]), "c.dat"),
        as_word(cover, "d.docx"),
    ]
    junk = {"__MACOSX/._b.docx": "x", "~$b.docx": "x", "Thumbs.db": "x", "logo": b"\x89PNG", "old.doc": OLD_WORD}
    found = api.import_circular(zipped("all.zip", *files, **junk))
    assert (reports(found), found.is_explained) == ([], True)
    assert (tables_of(found), settings_of(found)) == (sound[review].tables, sound[review].settings)
    assert sorted(sentence.partition(":")[0] for sentence in found.passed_over) == sorted(
        f"all.zip/{name}" for name in junk
    )
    assert re.search(r"\((b.docx|c.dat), page \d+, line \d+\)", found.verification.comparisons[0].place)


def test_order_and_names_do_not_matter(made):
    pages = list(made["bop"].pages.values())[:6]
    forward = [write(f"one/{at}.txt", page) for at, page in enumerate(pages)]
    for at, page in enumerate(pages):
        write(f"two/{9 - at}.txt", page)
    assert [line.text for line in read(*forward).lines] == [line.text for line in read("two").lines]


def test_two_copies_of_a_table_are_compared(made):
    page = made["bop"].pages["A3"]
    figure = re.search(r"\d+\.\d\d[1-4]", page)[0]
    write("filing.txt", page)
    assert read("filing.txt", layouts.as_workbook(edited(page, figure, figure[:-1]), "fewer.xlsx")).gaps == []
    (gap,) = read(layouts.as_workbook(edited(page, figure, "9.999"), "a.xlsx"), "filing.txt").gaps
    assert re.search(
        rf"A3 .*: {figure} at filing.txt, page 1, line \d+ was taken, but a.xlsx, sheet Cover, row \d+ has 9.999", gap
    )


def test_a_table_does_not_run_on_into_the_next_file(made):
    *lines, last = made["bop"].pages["A3"].splitlines()
    transcript = read(write("a.txt", "\n".join(lines)), layouts.as_workbook(last, "b.xlsx"))
    assert {line.file for reading in transcript.readings.values() for line in reading.lines} == {"a.txt"}


def test_files_that_are_no_one_whole_circular_are_refused(made):
    bop = made["bop"]
    cover, rest = write("cover.txt", bop.pages["cover"]), bop.pages["A1"] + bop.pages["A3"]
    assert "Add the attachment" in words(refusal("import", cover))
    assert "old.doc: is an old Word" in words(refusal("import", zipped("old.zip", cover, **{"old.doc": OLD_WORD})))
    earlier = write("earlier.txt", f"FILING BP-2030-RLA1\n{rest}")
    assert "cover.txt is for BP-2031-RLA2" in words(refusal("import", cover, earlier))
    idaho = write("idaho.txt", rest.replace("NEW AVALON", "IDAHO"))
    assert "different states: idaho.txt is for Idaho" in words(refusal("import", idaho, write("own.txt", rest)))
    assert not Path("configs").exists()


@pytest.mark.parametrize(
    "make",
    [
        lambda: write("a.doc", OLD_WORD),
        lambda: write("a.doc", r"{\rtf1 text}"),
        lambda: zipped("a.odt", mimetype="application/vnd.oasis.opendocument.text"),
    ],
)
def test_other_documents_are_refused_with_advice(make):
    assert "save it as .docx" in words(refusal("import", make()))


def test_the_limits_hold_for_what_is_unpacked(monkeypatch):
    monkeypatch.setattr(download, "MAX_BYTES", 1_000_000)
    monkeypatch.setattr(download, "MAX_FILES", 3)
    large = as_word("word " * 220_000, "large.docx")
    for path in (large, zipped("a.zip", large), zipped("b.zip", **dict.fromkeys("ab", "word\n" * 120_000))):
        assert "limit of 1 MB, unpacked" in words(refusal("import", path))
    assert "limit of 3 files" in words(refusal("import", zipped("c.zip", **dict.fromkeys("abcd", "x"))))


def test_a_pdf_with_unreadable_pages_is_called_damaged():
    for compression in (0, 1):
        canvas = Canvas("a.pdf", pageCompression=compression)
        for _ in range(3):
            canvas.drawString(50, 500, "701 0.181 0.270")
            canvas.showPage()
        canvas.save()
        content = Path("a.pdf").read_bytes()
        spoiled = re.sub(
            rb"(?s)(?<=\nstream\n).*?(?=endstream)", lambda found: b"\0" * len(found[0]), content, count=2 - compression
        )
        assert "is a damaged PDF" in words(refusal("import", write("b.pdf", spoiled)))


def test_what_a_sheet_does_not_show_is_left_out():
    with xlsxwriter.Workbook("book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [701, 0.12345, 0.5])
        sheet.write(0, 3, 9, book.add_format({"num_format": ";;;"}))
        sheet.set_column(1, 1, options={"hidden": True})
    assert [line.text for line in read_lines(Path("book.xlsx"), print)] == ["701 0.5"]


def test_the_report_leads_with_the_verdict_and_counts_the_notes_to_confirm(made, monkeypatch):
    transcribe = circular.transcribe

    def with_a_note(review, transcript):
        transcribe(review, transcript)
        transcript.to_confirm[:] = ["The cap is 25%, from page 3."]

    monkeypatch.setattr(circular, "transcribe", with_a_note)
    shown = words(cli("import", write("a.txt", made["cpp"].text()), "--name", "a").stdout)
    assert re.match(
        r"a was imported, and it reproduces .* 1 note to confirm\. .* What to do next: .*The cap is 25%", shown
    )
    assert "tables found" not in shown


def test_a_filing_that_cannot_run_is_not_called_whole_and_names_the_printed_table(made):
    page = made["bop"].pages["C8-3"]
    text = edited(made["bop"].text(), page, re.sub(r"\n2025\t\d+,.*", "", page, count=1))
    shown = words(cli("import", write("a.txt", text), status=1).stdout)
    assert "cannot run yet" in shown
    assert "In the circular, see Table C8-3" in shown
    assert "Every table was found" not in shown
