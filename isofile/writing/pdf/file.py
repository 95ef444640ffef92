"""Writes pages as a PDF file. Shapes are turned straight into PDF operators, which is far quicker than the canvas."""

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
from isofile.writing.pdf.typeface import font, width_of, with_codes
from isofile.writing.shapes import Box, Dot, Label, Shape

_SHARE_BEFORE_ANCHOR = {"start": 0.0, "middle": 0.5, "end": 1.0}
_BEZIER_HANDLE = 0.552
"""The length of a handle, in radii, that brings a Bézier curve nearest to a quarter circle."""


def pdf_bytes(pages: Sequence[PdfPage], title: str) -> bytes:
    """The same bytes from run to run: the file holds no time, and no name of a user or a machine."""
    buffer = io.BytesIO()
    initial_font: Any = font(False).fontName  # or the file would name Helvetica, and not embed it
    canvas = Canvas(buffer, invariant=1, pageCompression=1, initialFontName=initial_font, lang="en-US")
    canvas.setTitle(title)
    canvas.setAuthor("")
    canvas.setSubject("")
    canvas.setCreator(f"isofile {__version__}")
    canvas.showOutline()
    pen = _Pen(canvas)
    for page in pages:
        canvas.setPageSize((page.paper.width, page.paper.height))
        for top, block in page.blocks:
            y = page.paper.height - top
            canvas.addLiteral("\n".join([pen.operators(shape, y) for shape in block.shapes]))
            _add_navigation(canvas, block, y, page.paper.text_width)
        canvas.showPage()
    with _binary_streams():
        canvas.save()
    return buffer.getvalue()


@contextmanager
def _binary_streams() -> Iterator[None]:
    """Turns off the ASCII encoding of streams, which takes a quarter of the time and has only a global setting."""
    before = rl_config.useA85
    rl_config.useA85 = 0
    try:
        yield
    finally:
        rl_config.useA85 = before


def _add_navigation(canvas: Canvas, block: Block, y: float, width: float) -> None:
    if block.bookmark:
        key, title, level = block.bookmark
        canvas.bookmarkPage(key, fit="XYZ", top=y + 12, left=0)
        canvas.addOutlineEntry(title, key, level, closed=True)
    if block.link:
        canvas.linkAbsolute("", block.link, (MARGIN, y - block.height, MARGIN + width, y))


@cache
def _rgb(color: str) -> str:
    return " ".join(f"{int(color[start : start + 2], 16) / 255:.3f}" for start in (1, 3, 5))


class _Pen:
    """Turns shapes into PDF operators, in whose coordinates y runs up from the foot of the page."""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas
        self.encoded: dict[tuple[str, float, bool], str] = {}

    def operators(self, shape: Shape, top: float) -> str:
        """`top` is the y of the top of the shape's block."""
        color = _rgb(shape.color)
        if isinstance(shape, Label):
            return f"q {color} rg {_text_matrix(shape, top)} cm {self._text(shape)} Q"
        if isinstance(shape, Box):
            x, y, width, height, _ = shape
            return f"{color} rg {MARGIN + x:.2f} {top - y:.2f} {width:.2f} {-height:.2f} re f"
        if isinstance(shape, Dot):
            circle = _circle(MARGIN + shape.x, top - shape.y, shape.radius)
            return f"{color} RG 0.9 w {circle} s" if shape.is_hollow else f"{color} rg {circle} f"
        start, *rest = [f"{MARGIN + x:.2f} {top - y:.2f}" for x, y in shape.points]
        line = f"{color} RG {shape.width} w {start} m {' l '.join(rest)} l S"
        return f"[4 2.5] 0 d {line} [] 0 d" if shape.is_dashed else line

    def _text(self, label: Label) -> str:
        """A text is encoded once, at the origin, however often it is printed."""
        key = (label.text, label.size, label.is_bold)
        if key not in self.encoded:
            text = self.canvas.beginText()
            text.setFont(font(label.is_bold).fontName, label.size)
            text.textOut(with_codes(label.text))
            self.encoded[key] = text.getCode()
        return self.encoded[key]


def _text_matrix(label: Label, top: float) -> str:
    """The transformation that moves a text from the origin to its place, and turns it."""
    x, y, share = MARGIN + label.x, top - label.y, _SHARE_BEFORE_ANCHOR[label.anchor]
    shift = share * width_of(label.text, label.size, label.is_bold) if share else 0
    if not label.angle:
        return f"1 0 0 1 {x - shift:.2f} {y:.2f}"
    cos, sin = math.cos(math.radians(label.angle)), math.sin(math.radians(label.angle))
    return f"{cos:.4f} {sin:.4f} {-sin:.4f} {cos:.4f} {x - shift * cos:.2f} {y - shift * sin:.2f}"


def _circle(x: float, y: float, radius: float) -> str:
    """Four Bézier curves, each turned a quarter from the last."""
    parts = [f"{x + radius:.2f} {y:.2f} m"]
    dx, dy = radius, 0.0  # from the center to where the curve starts
    for _ in range(4):
        first_handle = (dx - _BEZIER_HANDLE * dy, dy + _BEZIER_HANDLE * dx)
        second_handle = (_BEZIER_HANDLE * dx - dy, _BEZIER_HANDLE * dy + dx)
        dx, dy = -dy, dx
        points = (first_handle, second_handle, (dx, dy))
        parts.append(" ".join(f"{x + right:.2f} {y + up:.2f}" for right, up in points) + " c")
    return " ".join(parts)
