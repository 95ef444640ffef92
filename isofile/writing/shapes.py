"""The shapes that charts and PDF pages are made of, and word wrapping. Lengths are in points, from the top left."""

import re
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

INK, GRAY, LIGHT_GRAY, PALE_GRAY, SHADE = "#1c2530", "#52606d", "#9aa5b1", "#e1e5ea", "#f3f5f8"
BLUE, PALE_BLUE, ORANGE, PALE_ORANGE, RED = "#1f4e79", "#9db7d1", "#d9822b", "#f0c9a0", "#b3261e"
BROWN, CREAM = "#a04a00", "#fdf4ea"

Anchor = Literal["start", "middle", "end"]


class Label(NamedTuple):
    """One line of text. `y` is its baseline, and `angle` is in degrees, counterclockwise."""

    x: float
    y: float
    text: str
    size: float
    color: str = INK
    anchor: Anchor = "start"
    is_bold: bool = False
    angle: float = 0


class Stroke(NamedTuple):
    """A line through two or more points."""

    points: Sequence[tuple[float, float]]
    color: str = INK
    width: float = 0.5
    is_dashed: bool = False


class Box(NamedTuple):
    """A filled rectangle."""

    x: float
    y: float
    width: float
    height: float
    color: str


class Dot(NamedTuple):
    """A circle, placed by its center."""

    x: float
    y: float
    radius: float
    color: str
    is_hollow: bool = False


Shape = Label | Stroke | Box | Dot


def horizontal_line(left: float, right: float, y: float, color: str = INK, width: float = 0.5) -> Stroke:
    return Stroke(((left, y), (right, y)), color, width)


def vertical_line(x: float, top: float, bottom: float, color: str = INK, width: float = 0.5) -> Stroke:
    return Stroke(((x, top), (x, bottom)), color, width)


def moved_right(shape: Shape, distance: float) -> Shape:
    if not distance:
        return shape
    if isinstance(shape, Stroke):
        return shape._replace(points=[(x + distance, y) for x, y in shape.points])
    return shape._replace(x=shape.x + distance)


def wrapped(text: str, room: float, measure: Callable[[str], float]) -> list[str]:
    """Lines that fit the room. Only a word that is wider than a line is broken, between its parts if it can be."""
    if measure(text) <= room:
        return [text]
    lines: list[str] = []
    used, space = room, measure(" ")
    for word in text.split():
        for piece in _broken_to_fit(word, room, measure):
            width = measure(piece)
            if used + space + width <= room:
                lines[-1] += f" {piece}"
                used += space + width
            else:
                lines.append(piece)
                used = width
    return lines or [""]


def word_parts(word: str) -> list[str]:
    """Splits a word such as credibility-weighted, or a key such as trend.sales, but no number or date."""
    return re.split("(?<=[a-z][-./=])", word)


def _broken_to_fit(word: str, room: float, measure: Callable[[str], float]) -> list[str]:
    if measure(word) <= room:
        return [word]
    pieces = [""]
    for part in word_parts(word):
        fragments = [part] if measure(part) <= room else list(part)
        for fragment in fragments:
            if pieces[-1] and measure(pieces[-1] + fragment) > room:
                pieces.append("")
            pieces[-1] += fragment
    return pieces
