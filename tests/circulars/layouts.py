"""A circular's text, laid out again as converters and publishing programs would leave it.

The text has a tab or a bar between cells, and may have form feeds.
"""

import random
import re
import textwrap
from datetime import datetime
from html import escape
from itertools import groupby
from pathlib import Path

FOOTER = "© Synthetic Rating Bureau, 2031"


def blocks(text):
    """Tables as lists of rows of cells, and paragraphs as strings. None is a page break."""
    rows = []
    for line in text.replace("\f", "\n\f\n").split("\n"):
        line = re.sub(r"</?u>|\]\(#\)|\[(?=[A-Z]{2}-)", "", line).replace("\\$", "$")
        if not re.fullmatch(r"\|[-|]+\|", line):
            cells = line.strip()[1:-1].split("|") if line.startswith("|") else line.split("\t")
            rows.append([cell.strip() for cell in cells] if len(cells) > 1 else line.rstrip(" "))
    for is_table, own in groupby(rows, lambda row: isinstance(row, list) and max(map(len, row)) < 200):
        if is_table:
            table = list(own)
            width = max(map(len, table))
            yield [row + [""] * (width - len(row)) for row in table]
        else:
            yield from (None if row == "\f" else row if isinstance(row, str) else " ".join(row) for row in own)


def fixed_lines(text, prose=95, cell=200, wrap_upward=False):
    """Columns in line. A cell longer than `cell` wraps, beneath its row's figures or above them."""
    for block in blocks(text):
        if not isinstance(block, list):
            yield from ["\f"] if block is None else textwrap.wrap(block, prose, break_on_hyphens=False) or [""]
            continue
        wrapped = [
            [textwrap.wrap(each, cell, break_long_words=False, break_on_hyphens=False) for each in row] for row in block
        ]
        widths = [max(len(line) for each in column for line in [*each, ""]) for column in zip(*wrapped, strict=True)]
        for row in wrapped:
            height = max(map(len, row))
            padded = [
                [""] * (height - len(each)) + each if wrap_upward else each + [""] * (height - len(each))
                for each in row
            ]
            for parts in zip(*padded, strict=True):
                first, *rest = zip(parts, widths, strict=True)
                yield "  ".join([first[0].ljust(first[1]), *(part.rjust(width) for part, width in rest)]).rstrip()


def pages_of(lines, length, head):
    """Breaks fall anywhere, and every page has a running head and a footer."""
    lines = [line for line in lines if line != "\f"]
    for number, start in enumerate(range(0, len(lines), length), 1):
        yield [*head, "", *lines[start : start + length], "", f"{FOOTER}      Page {number}"]


def as_fixed_width(text, path, encoding="utf-8", length=0, head=(), **wrapping):
    lines = list(fixed_lines(text, **wrapping))
    body = (
        "\f".join("\r\n".join(page) + "\r\n" for page in pages_of(lines, length, head)) if length else "\n".join(lines)
    )
    Path(path).write_bytes(body.encode(encoding, "replace"))
    return path


def as_bars(text, path):
    lines = []
    for block in blocks(text):
        if isinstance(block, list):
            first, *rest = (f"| {' | '.join(row)} |".replace("$", "\\$") for row in block)
            lines += [first, "|---" * len(block[0]) + "|", *rest]
        else:
            lines.append(f"## **{block}**" if block and block.isupper() else block or "")
    Path(path).write_text("\n".join(lines), encoding="utf-8")
    return path


def _typed(text):
    """A cell's value and its number format, as Excel would take it when it is typed."""
    if found := re.fullmatch(r"\$? ?([-+]?) ?([\d,]*\.?(\d*))(%?)", text):
        sign, digits, _, percent = found.groups()
        if any(map(str.isdigit, digits)):
            places = len(digits.partition(".")[2])
            look = ("#,##0" if "," in digits else "0") + ("." + "0" * places if places else "") + percent
            return float(sign + digits.replace(",", "")) / (100 if percent else 1), look
    if re.fullmatch(r"\d\d?/\d\d?/\d{4}", text):
        return datetime.strptime(text, "%m/%d/%Y"), "m/d/yyyy"
    return text, "General"


def _unrounded(value, look, draw):
    """A value that the format shows as it does this one. A whole number without commas may be a code or a year."""
    if not isinstance(value, float) or look == "0":
        return value
    places = len(look.rstrip("%").partition(".")[2]) + 2 * look.endswith("%")
    return value + draw.choice([0.4, -0.3, 0.1234567, -0.4499999]) * 10**-places


def as_workbook(text, path, sheets=False, formats=True, unrounded=False):
    """With `sheets`, each table starts one. Without `formats`, only percents and dates keep theirs."""
    import xlsxwriter

    draw = random.Random(3)
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
        sheet, at, styles = book.add_worksheet("Cover"), 0, {}
        for block in blocks(text):
            if sheets and isinstance(block, str) and block.strip().startswith("TABLE "):
                sheet, at = book.add_worksheet(), 0
            for row in block if isinstance(block, list) else [[block or ""]]:
                for column, (value, look) in enumerate(map(_typed, row)):
                    look = look if formats or look.endswith(("%", "y")) else "General"
                    if look not in styles:
                        styles[look] = book.add_format({"num_format": look})
                    sheet.write(at, column, _unrounded(value, look, draw) if unrounded else value, styles[look])
                at += 1
    return path


def as_typed_pdf(text, path, length=64, head=()):
    """By fpdf2: fixed-width lines, with pages broken anywhere."""
    from fpdf import FPDF

    pdf = FPDF("L")
    pdf.set_font("Courier", size=5)
    for page in pages_of(fixed_lines(text, cell=45), length, head):
        pdf.add_page()
        for at, line in enumerate(page):
            pdf.text(8, 10 + 2.6 * at, line.replace("–", "-").encode("latin-1", "replace").decode("latin-1"))
    pdf.output(str(path))
    return path


def as_grid_pdf(text, path, align="TOP", **options):
    """By reportlab: ruled tables with narrow cells that wrap, and a footer that is drawn first."""
    from reportlab.lib.styles import ParagraphStyle
    from reportlab.platypus import PageBreak, Paragraph, SimpleDocTemplate, Table

    def footer(canvas, document):
        canvas.drawString(40, 15, f"{FOOTER}      Page {document.page}")

    def cell(words):
        return Paragraph(escape(words), style) if " " in words.lstrip("$+ ") else words

    style, story = ParagraphStyle("small", fontSize=7, leading=9), []
    for block in blocks(text):
        if isinstance(block, list):
            look = [
                ("GRID", (0, 0), (-1, -1), 0.2, "grey"),
                ("VALIGN", (0, 0), (-1, -1), align),
                ("SIZE", (0, 0), (-1, -1), 7),
            ]
            story.append(Table([list(map(cell, row)) for row in block], min(110, 720 / len(block[0])), style=look))
        elif block != "":
            story.append(PageBreak() if block is None else Paragraph(escape(block), style))
    document = SimpleDocTemplate(str(path), pagesize=(792, 612), leftMargin=30, rightMargin=30, **options)
    document.build(story, onFirstPage=footer, onLaterPages=footer)
    return path
