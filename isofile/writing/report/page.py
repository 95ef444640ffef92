"""Fills the report's template, which escapes all but the tables, drawings and steps. Those escape their own text."""

from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from isofile.engine.run import Run
from isofile.writing.layout import footnotes, mark
from isofile.writing.manual import key_to_marks
from isofile.writing.outline import MEMORANDUM, SIGNATURE, Outline, is_grave, sign_of, split_mark
from isofile.writing.report.explanations import Explanations
from isofile.writing.report.svg import svg
from isofile.writing.report.tables import table

_MOST_BANNERS = 4
"""Of the notices, those above the result. The rest follow it."""


def report_bytes(run: Run[Any], outline: Outline) -> bytes:
    explanations = Explanations(run.filing)
    banners = [each for each in outline.notices if is_grave(each)][:_MOST_BANNERS]
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return (
        environment.from_string(_asset("report.html.j2"))
        .render(
            outline._asdict(),
            style=Markup(_asset("report.css")),
            script=Markup(_asset("report.js")),
            banners=banners,
            later=outline.notices[len(banners) :],
            memorandum_title=MEMORANDUM,
            signature=SIGNATURE,
            table=lambda exhibit, headings={}: Markup(table(exhibit, explanations, headings)),
            svg=lambda drawing: Markup(svg(drawing)),
            step=explanations.place_of,
            steps=lambda: Markup(explanations.as_json()),
            footnotes=footnotes,
            is_grave=is_grave,
            key_to_marks=key_to_marks,
            mark=mark,
            sign_of=sign_of,
            split_mark=split_mark,
        )
        .encode()
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
