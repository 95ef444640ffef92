import pytest
from sample_books import xlsx
from support import write

from isofile.reading.circulars.source import read_lines
from isofile.reading.workbooks.workbook import Workbook

ACCOUNTING = '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)'


def book_of(value, code):
    return xlsx(lambda book, sheet: sheet.write("A1", value, book.add_format({"num_format": code})))


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (1500, "[<1]0.0%;#,##0", "1500"),
        (0.5, "[<1]0.0%;#,##0", "50%"),
        (1, "[Blue][<=1]0%;General", "100%"),
        (5, '[<1]0%;"many"', "5"),
        (5, "[<1]0%", "5"),
        (2, "[>=100]0;[>=1]0%;0.00", "200%"),
        (0.5, "[>=100]0;[>=1]0%;0.00", "0.5"),
        (-0.25, "0.0%;0.00", "-0.25"),
        (-0.25, "0.0%;[Red](0.0%)", "-25%"),
        (-0.25, "0.0%;@", "-25%"),
        (0, '0.0%;-0.0%;"-"', "0%"),
        (12.5, '[Red]0.0 "days; in %"', "12.5"),
        (12.5, "0.0\\%", "12.5"),
        (43008, "[$-409]mmmm\\ d\\,\\ yyyy;@", "2017-09-30"),
        (43008, "[>10000]m/d/yy;0", "2017-09-30"),
        (2017, "[>10000]m/d/yy;0", "2017"),
        (0.5, "h:mm", "0.5"),
        (43008, 14, "2017-09-30"),
        (0.044, 10, "4.4%"),
        (17_102_712.37, "#,##0", "17102712.37"),
    ],
)
def test_the_section_that_applies_says_what_a_number_is(value, code, text):
    assert Workbook(book_of(value, code), "book").lines("Data") == [(1, [text])]


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (17_102_712.37, "#,##0", "17,102,712"),
        (17_102_712.37, "#,###", "17,102,712"),
        (17_102_712.37, "0", "17102712"),
        (712.5, "#,##0", "713"),
        (0.98512, ".000", "0.985"),
        (0.98512, "#.00", "0.99"),
        (0.98512, "0.00E+00", "0.985"),
        (0.98512, "General", "0.98512"),
        (1.500001, "0.0##", "1.5"),
        (0.0266666, "0.0%", "2.7%"),
        (-0.04, "+0.0%;-0.0%", "-4.0%"),
        (-0.000001, "0.000", "0.000"),
        (7, "00", "07"),
        (0.985, "0.0", "0.985"),
        (1234.567, ACCOUNTING, "1,234.57"),
        (-1234.5, ACCOUNTING, "-1,234.50"),
        (0, ACCOUNTING, "0.00"),
        (1500, "[<1]0.0%;#,##0", "1,500"),
        (0.5, "# ?/?", "0.5"),
        (1, 2, "1.00"),
        (1234.4, 3, "1,234"),
        (-1234.4, 38, "-1,234"),
        (1234.5, 44, "1,234.50"),
        (0.98512, 11, "0.985"),
    ],
)
def test_a_circulars_numbers_have_the_digits_that_they_display(value, code, text):
    assert [line.text for line in read_lines(write("book.xlsx", book_of(value, code)), print)] == [text]
