"""What charts and pages are made of. Lengths are in points, from the top left."""

import re
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

INK, QUIET, RULE, FAINT, WASH, WHITE = "#1c2530", "#52606d", "#9aa5b1", "#e1e5ea", "#f3f5f8", "#ffffff"
BLUE, PALE_BLUE, ORANGE, PALE_ORANGE, RED = "#1f4e79", "#9db7d1", "#d9822b", "#f0c9a0", "#b3261e"
BROWN, CREAM = "#a04a00", "#fdf4ea"

Anchor = Literal["start", "middle", "end"]


class Label(NamedTuple):
    x: float
    y: float
    """Of the baseline."""
    text: str
    size: float
    colour: str = INK
    anchor: Anchor = "start"
    is_bold: bool = False
    angle: float = 0
    """Degrees, anticlockwise."""


class Stroke(NamedTuple):
    points: Sequence[tuple[float, float]]
    colour: str = INK
    width: float = 0.5
    is_dashed: bool = False


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    colour: str


class Dot(NamedTuple):
    x: float
    y: float
    radius: float
    colour: str
    is_hollow: bool = False


Shape = Label | Stroke | Box | Dot


def across(left: float, right: float, y: float, colour: str = INK, width: float = 0.5) -> Stroke:
    return Stroke(((left, y), (right, y)), colour, width)


def down(x: float, top: float, bottom: float, colour: str = INK, width: float = 0.5) -> Stroke:
    return Stroke(((x, top), (x, bottom)), colour, width)


def moved(shape: Shape, right: float) -> Shape:
    if not right:
        return shape
    if isinstance(shape, Stroke):
        return shape._replace(points=[(x + right, y) for x, y in shape.points])
    return shape._replace(x=shape.x + right)


def wrapped(text: str, room: float, measure: Callable[[str], float]) -> list[str]:
    """Lines that fit the room. Only a word that is wider than a line is broken, between its parts if it can be."""
    if measure(text) <= room:
        return [text]
    lines: list[str] = []
    used, space = room, measure(" ")
    for word in (piece for each in text.split() for piece in _pieces(each, room, measure)):
        width = measure(word)
        if used + space + width <= room:
            lines[-1] += f" {word}"
            used += space + width
        else:
            lines.append(word)
            used = width
    return lines or [""]


def parts_of(word: str) -> list[str]:
    """Of a word such as credibility-weighted, or a key such as trend.sales. A number or a date has only one."""
    return re.split("(?<=[a-z][-./=])", word)


def _pieces(word: str, room: float, measure: Callable[[str], float]) -> list[str]:
    if measure(word) <= room:
        return [word]
    pieces = [""]
    for part in parts_of(word):
        for each in [part] if measure(part) <= room else part:
            if pieces[-1] and measure(pieces[-1] + each) > room:
                pieces.append("")
            pieces[-1] += each
    return pieces
