"""Writes sheets as a PDF file. Shapes go straight to the page's operators, at a fraction of the canvas's own cost."""

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from reportlab import rl_config
from reportlab.pdfgen.canvas import Canvas

from isofile.version import __version__
from isofile.writing.pdf.pages import MARGIN, Block, PdfPage
from isofile.writing.pdf.typeface import font, printable, width_of
from isofile.writing.shapes import Box, Dot, Label, Shape

_SHIFT = {"start": 0.0, "middle": 0.5, "end": 1.0}


def pdf_bytes(sheets: Sequence[PdfPage], title: str) -> bytes:
    """The same bytes from run to run: the file holds no time, and no name of a user or a machine."""
    buffer = io.BytesIO()
    first: Any = font(False).fontName  # or the file would name Helvetica, and not embed it
    canvas = Canvas(buffer, invariant=1, pageCompression=1, initialFontName=first, lang="en-US")
    canvas.setTitle(title)
    canvas.setAuthor("")
    canvas.setSubject("")
    canvas.setCreator(f"isofile {__version__}")
    canvas.showOutline()
    pen = _Pen(canvas)
    for sheet in sheets:
        canvas.setPageSize(sheet.paper[:2])
        for top, block in sheet.blocks:
            y = sheet.paper.height - top
            canvas.addLiteral("\n".join([pen.operators(shape, y) for shape in block.shapes]))
            _navigation(canvas, block, y, sheet.paper.measure)
        canvas.showPage()
    with _binary_streams():
        canvas.save()
    return buffer.getvalue()


@contextmanager
def _binary_streams() -> Iterator[None]:
    """Spelling them out in ASCII, which only a global setting turns off, would take a quarter of the time."""
    before, rl_config.useA85 = rl_config.useA85, 0
    try:
        yield
    finally:
        rl_config.useA85 = before


def _navigation(canvas: Canvas, block: Block, y: float, width: float) -> None:
    if block.bookmark:
        key, title, level = block.bookmark
        canvas.bookmarkPage(key, fit="XYZ", top=y + 12, left=0)
        canvas.addOutlineEntry(title, key, level, closed=True)
    if block.link:
        canvas.linkAbsolute("", block.link, (MARGIN, y - block.height, MARGIN + width, y))


@cache
def _rgb(colour: str) -> str:
    return " ".join(f"{int(colour[at : at + 2], 16) / 255:.3f}" for at in (1, 3, 5))


class _Pen:
    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas
        self.encoded: dict[tuple[str, float, bool], str] = {}

    def operators(self, shape: Shape, top: float) -> str:
        """`top` is the block's, from the foot of the page."""
        colour = _rgb(shape.colour)
        if isinstance(shape, Label):
            return f"q {colour} rg {_place(shape, top)} cm {self._text(shape)} Q"
        if isinstance(shape, Box):
            x, y, width, height, _ = shape
            return f"{colour} rg {MARGIN + x:.2f} {top - y:.2f} {width:.2f} {-height:.2f} re f"
        if isinstance(shape, Dot):
            paint = f"{colour} RG 0.9 w" if shape.is_hollow else f"{colour} rg"
            return f"{paint} {_circle(MARGIN + shape.x, top - shape.y, shape.radius)} {'s' if shape.is_hollow else 'f'}"
        first, *rest = [f"{MARGIN + x:.2f} {top - y:.2f}" for x, y in shape.points]
        line = f"{colour} RG {shape.width} w {first} m {' l '.join(rest)} l S"
        return f"[4 2.5] 0 d {line} [] 0 d" if shape.is_dashed else line

    def _text(self, label: Label) -> str:
        """Set once, at the origin, however often it is printed."""
        key = (label.text, label.size, label.is_bold)
        if key not in self.encoded:
            text = self.canvas.beginText()
            text.setFont(font(label.is_bold).fontName, label.size)
            text.textOut(printable(label.text))
            self.encoded[key] = text.getCode()
        return self.encoded[key]


def _place(label: Label, top: float) -> str:
    x, y, shift = MARGIN + label.x, top - label.y, _SHIFT[label.anchor]
    back = shift * width_of(label.text, label.size, label.is_bold) if shift else 0
    if not label.angle:
        return f"1 0 0 1 {x - back:.2f} {y:.2f}"
    cos, sin = math.cos(math.radians(label.angle)), math.sin(math.radians(label.angle))
    return f"{cos:.4f} {sin:.4f} {-sin:.4f} {cos:.4f} {x - back * cos:.2f} {y - back * sin:.2f}"


def _circle(x: float, y: float, radius: float) -> str:
    """Four Bézier curves, each turned a quarter from the last."""
    parts, (a, b) = [f"{x + radius:.2f} {y:.2f} m"], (radius, 0.0)
    for _ in range(4):
        points = ((a - 0.552 * b, b + 0.552 * a), (0.552 * a - b, 0.552 * b + a), (-b, a))
        parts.append(" ".join(f"{x + right:.2f} {y + up:.2f}" for right, up in points) + " c")
        a, b = -b, a
    return " ".join(parts)
