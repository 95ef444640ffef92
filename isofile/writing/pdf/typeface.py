"""The font that every PDF embeds: the letters that it can show, and the width of a text in it."""

import io
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from isofile.writing.shapes import wrapped


@cache
def font(is_bold: bool) -> TTFont:
    name = "LiberationSans-Bold" if is_bold else "LiberationSans-Regular"
    face = TTFont(f"isofile-{name}", io.BytesIO(files(__package__).joinpath("fonts", f"{name}.ttf").read_bytes()))
    pdfmetrics.registerFont(face)
    return face


@cache
def _widths(is_bold: bool) -> dict[str, float]:
    """By letter, at a size of one point. Letters that are read from the right would come out backwards."""
    widths = {chr(code): width / 1000 for code, width in font(is_bold).face.charWidths.items()}
    return {letter: width for letter, width in widths.items() if unicodedata.bidirectional(letter) != "R"}


def missing_letters(text: str) -> list[str]:
    """The letters of a text that the font cannot show."""
    return [] if text.isascii() else [letter for letter in _normalized(text) if letter not in _widths(False)]


def with_codes(text: str) -> str:
    """The text, with a code such as [U+6771] in place of each letter that the font cannot show."""
    if text.isascii() and text.isprintable():
        return text
    return "".join(letter if letter in _widths(False) else f"[U+{ord(letter):04X}]" for letter in _normalized(text))


def _normalized(text: str) -> str:
    """The text, with accents joined to their letters, and every kind of blank as a space."""
    return "".join(" " if letter.isspace() else letter for letter in unicodedata.normalize("NFC", text))


@lru_cache(maxsize=1 << 16)
def _width(text: str, is_bold: bool) -> float:
    return sum(map(_widths(is_bold).__getitem__, with_codes(text)))


def width_of(text: str, size: float, is_bold: bool = False) -> float:
    return size * _width(text, is_bold)


def lines_of(text: str, room: float, size: float, is_bold: bool = False) -> list[str]:
    return wrapped(text, room / size + 1e-6, lambda part: _width(part, is_bold))
