"""A drawing as inline SVG."""

from html import escape

from isofile.writing.charts.drawing import WIDTH, Drawing
from isofile.writing.shapes import Box, Dot, Label, Shape


def svg(drawing: Drawing) -> str:
    frame = f'viewBox="0 0 {WIDTH} {drawing.height:.0f}" role="img" aria-label="{escape(drawing.title)}"'
    return f"<svg {frame}>{''.join(map(_element, drawing.shapes))}</svg>"


def _element(shape: Shape) -> str:
    if isinstance(shape, Label):
        return _text(shape)
    if isinstance(shape, Box):
        x, y, width, height, colour = shape
        return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.2f}" height="{height:.1f}" fill="{colour}"/>'
    if isinstance(shape, Dot):
        paint = f'fill="none" stroke="{shape.colour}"' if shape.is_hollow else f'fill="{shape.colour}"'
        return f'<circle cx="{shape.x:.1f}" cy="{shape.y:.1f}" r="{shape.radius:.1f}" {paint}/>'
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in shape.points)
    dashes = ' stroke-dasharray="4 2.5"' if shape.is_dashed else ""
    return f'<path d="M{path}" fill="none" stroke="{shape.colour}" stroke-width="{shape.width}"{dashes}/>'


def _text(label: Label) -> str:
    place = f"{label.x:.1f} {label.y:.1f}"
    anchor = "" if label.anchor == "start" else f' text-anchor="{label.anchor}"'
    weight = ' font-weight="bold"' if label.is_bold else ""
    turn = f' transform="rotate({-label.angle} {place})"' if label.angle else ""
    look = f'font-size="{label.size}" fill="{label.colour}"{anchor}{weight}{turn}'
    return f'<text x="{label.x:.1f}" y="{label.y:.1f}" {look}>{escape(label.text)}</text>'
