"""Word documents, written as XML."""

from html import escape
from zipfile import ZIP_DEFLATED, ZipFile

from circulars.layouts import blocks

_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SPACES = (
    'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" '
    f'xmlns:r="{_OFFICE}" xmlns:m="urn:math" xmlns:mc="urn:compatibility"'
)
RAISED = '<w:vertAlign w:val="superscript"/>'
PAGE_BREAK = '<w:p><w:r><w:br w:type="page"/></w:r></w:p>'


def run(text, look=""):
    """Text, or XML if it starts with a tag."""
    content = text if text.startswith("<w:") else f'<w:t xml:space="preserve">{escape(text)}</w:t>'
    return f"<w:r><w:rPr>{look}</w:rPr>{content}</w:r>"


def paragraph(*runs, look=""):
    content = "".join(part if part.startswith(("<w:", "<m")) else run(part) for part in runs)
    return f"<w:p><w:pPr>{look}</w:pPr>{content}</w:p>"


def cell(content, look=""):
    return f"<w:tc><w:tcPr>{look}</w:tcPr>{content if content.startswith('<w:') else paragraph(content)}</w:tc>"


def row(*cells, look=""):
    content = "".join(part if part.startswith("<w:tc>") else cell(part) for part in cells)
    return f"<w:tr><w:trPr>{look}</w:trPr>{content}</w:tr>"


def table(*rows):
    return f"<w:tbl>{''.join(rows)}</w:tbl>"


def _relationships(targets):
    links = (f'<Relationship Id="{key}" Type="{_OFFICE}/{key}" Target="{part}"/>' for key, part in targets.items())
    return f"<Relationships>{''.join(links)}</Relationships>"


def document(path, body, **parts):
    """`parts` are such as styles, footnotes and header. A part's name is also its key."""
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr("_rels/.rels", _relationships({"officeDocument": "word/document.xml"}))
        archive.writestr("word/_rels/document.xml.rels", _relationships({name: f"{name}.xml" for name in parts}))
        for name, content in {"document": f"<w:body>{body}</w:body>", **parts}.items():
            archive.writestr(f"word/{name}.xml", f"<w:{name} {_SPACES}>{content}</w:{name}>")
    return path


def _merged_row(texts):
    """Each cell spans the blank ones after it, and its text is in two runs, as editing leaves it."""
    cells = []
    for text in texts:
        if text or not cells:
            cells.append([text, 0])
        cells[-1][1] += 1
    return row(*(cell(paragraph(text[:2], text[2:]), f'<w:gridSpan w:val="{span}"/>') for text, span in cells))


def as_word(text, path):
    body = ""
    for block in blocks(text):
        if isinstance(block, list):
            body += table(*map(_merged_row, block))
        else:
            body += PAGE_BREAK if block is None else paragraph(block)
    return document(path, body)
