"""One synthetic workbook in each kind of file.

LibreOffice made the .xls and .ods files in reading/workbooks/cases from the .xlsx file that `sample_xlsx` writes:
soffice --headless --convert-to xls sample.xlsx
"""

import io
import zipfile
from datetime import date
from struct import pack

import xlsxwriter

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def xlsx(fill, **options):
    """`fill` is given the book and its first sheet, Data."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, options) as book:
        fill(book, book.add_worksheet("Data"))
    return content.getvalue()


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def sample_xlsx(**options):
    def fill(book, sheet):
        def look(code):
            return book.add_format({"num_format": code})

        raised = book.add_format({"font_script": 1})
        sheet.write_row("A1", ["Café & co", "007", True])
        sheet.write_formula("D1", "=1/0", None, "#DIV/0!")
        sheet.write_row("A2", [0, -12, 1234.56, 0.1234567])
        sheet.write_formula("E2", "=B2*2", None, -24)
        sheet.write_datetime("B4", date(2017, 9, 30), look("mmm-yy"))
        sheet.write("C4", 0.044, look("0.0%"))
        sheet.write_row("D4", [1500, 0.5], look("[<1]0.0%;#,##0"))
        sheet.write_rich_string("A5", "260", raised, "1")
        sheet.write_rich_string("B5", "260", raised, "a")
        sheet.write_rich_string("C5", "1", raised, "st", " report")

        hidden = book.add_worksheet("Hidden")
        for row in range(4):
            hidden.write_row(row, 0, [7, 7, 7])
        hidden.set_row(1, options={"hidden": True})
        hidden.set_row(8, options={"hidden": True})
        hidden.set_column("C:E", options={"hidden": True})
        hidden.merge_range("A6:B7", "")
        hidden.write_row("A6", ["North", "North"])
        hidden.write("B7", 500)

        far = book.add_worksheet("Far")
        far.write("A1", 1)
        far.write("IV65536", "x")

    return xlsx(fill, **options)


def record(kind, data=b""):
    header = b""
    for number in (kind, len(data)):
        header += bytes([number] if number < 128 else [number % 128 + 128, number // 128])
    return header + data


def wide(text):
    return pack("<I", len(text)) + text.encode("utf-16-le")


def cell(kind, column, value, style=0):
    return record(kind, pack("<II", column, style) + value)


def number(column, value, style=0):
    return cell(5, column, pack("<d", value), style)


def row(index, *cells, hidden=False):
    return record(0, pack("<IIHBBBI", index, 0, 300, 0, 16 if hidden else 0, 0, 0)) + b"".join(cells)


def sheet(*rows, before=b"", after=b""):
    start = record(129) + record(148, bytes(16)) + before + record(145)
    return start + b"".join(rows) + record(146) + after + record(130)


def links(*targets):
    listed = ""
    for at, (kind, target) in enumerate(targets):
        listed += f'<Relationship Id="rId{at}" Type="{RELATIONSHIPS}/{kind}" Target="{target}"/>'
    return (
        f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{listed}</Relationships>'
    )


def _xlsb_sheets(date_1904, far):
    day = (date(2017, 9, 30) - (date(1904, 1, 1) if date_1904 else date(1899, 12, 30))).days
    no_formula = bytes(10)
    data = sheet(
        row(0, cell(7, 0, pack("<I", 0)), cell(6, 1, wide("007")), cell(4, 2, b"\1"), cell(3, 3, b"\7")),
        row(
            1,
            cell(2, 0, bytes(4)),
            cell(2, 1, pack("<i", -12 * 4 + 2)),
            cell(2, 2, pack("<i", 123456 * 4 + 3)),
            number(3, 0.1234567),
            cell(9, 4, pack("<d", -24) + no_formula),
        ),
        row(3, number(1, day, 1), number(2, 0.044, 2), number(3, 1500, 3), cell(2, 4, pack("<d", 0.5)[4:], 3)),
        row(4, *(cell(7, column, pack("<I", column + 1)) for column in range(3))),
    )
    sevens = [number(column, 7) for column in range(3)]
    hidden = sheet(
        *(row(index, *sevens, hidden=index == 1) for index in range(4)),
        row(5, cell(6, 0, wide("North")), cell(6, 1, wide("North"))),
        row(6, cell(1, 0, b""), number(1, 500)),
        row(8, hidden=True),
        before=record(390) + record(60, pack("<IIIIH", 2, 4, 2000, 0, 1)) + record(391),
        after=record(177, pack("<I", 1)) + record(176, pack("<4I", 5, 6, 0, 1)) + record(178),
    )
    return {"Data": data, "Hidden": hidden, "Far": sheet(row(0, number(0, 1)), row(far[0], cell(6, far[1], wide("x"))))}


def _xlsb_styles():
    def style(code):
        return record(47, pack("<HH12x", 0, code))

    codes = record(44, pack("<H", 164) + wide("0.0%")) + record(44, pack("<H", 165) + wide("[<1]0.0%;#,##0"))
    fonts = b"".join(record(43, pack("<4H13x", 220, 0, 400, script) + wide("Arial")) for script in (0, 1))
    styles = record(278) + record(615, pack("<I", 2)) + codes + record(616)
    styles += record(611, pack("<I", 2)) + fonts + record(612)
    styles += record(626, pack("<I", 1)) + style(0) + record(627)
    return styles + record(617, pack("<I", 4)) + b"".join(map(style, (0, 17, 164, 165))) + record(618) + record(279)


def sample_xlsb(date_1904=False, far=(65_535, 255)):
    """The same cells as `sample_xlsx`, in the records that [MS-XLSB] describes."""
    sheets = _xlsb_sheets(date_1904, far)
    book = record(131) + record(153, pack("<II", date_1904, 0) + wide("")) + record(143)
    for at, name in enumerate(sheets):
        book += record(156, pack("<II", 0, at + 1) + wide(f"rId{at}") + wide(name))
    strings = record(159, pack("<II", 4, 4)) + record(19, b"\0" + wide("Café & co"))
    strings += record(19, b"\1" + wide("2601") + pack("<I2H", 1, 3, 1))
    strings += record(19, b"\1" + wide("260a") + pack("<I2H", 1, 3, 1))
    strings += record(19, b"\1" + wide("1st report") + pack("<I4H", 2, 1, 1, 3, 0))
    return zipped(
        {
            "[Content_Types].xml": '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
            '<Default Extension="bin" ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"/></Types>',
            "_rels/.rels": links(("officeDocument", "xl/workbook.bin")),
            "xl/workbook.bin": book + record(144) + record(157, bytes(26)) + record(132),
            "xl/_rels/workbook.bin.rels": links(
                *(("worksheet", f"worksheets/{name}.bin") for name in sheets),
                ("styles", "styles.bin"),
                ("sharedStrings", "sharedStrings.bin"),
            ),
            "xl/styles.bin": _xlsb_styles(),
            "xl/sharedStrings.bin": strings + record(160),
        }
        | {f"xl/worksheets/{name}.bin": part for name, part in sheets.items()}
    )
