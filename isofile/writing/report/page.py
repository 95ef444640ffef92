"""Fills the report's template. Everything is escaped but the drawings, whose text matplotlib escapes."""

from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from isofile.engine.run import Run
from isofile.reading.configs.document import dotted
from isofile.version import __version__
from isofile.writing.layout import filled_columns, footnotes, mark, row_labels
from isofile.writing.report.drawing import svg


def report_bytes(run: Run[Any]) -> bytes:
    review, charts = run.filing.review, {}
    for chart in (*review.documents.charts(run), *run.charts):
        drawings = []
        for at, panel in enumerate(chart.panels):
            is_wide = len(chart.panels) == 1 or any(len(each.categories) > 10 for each in chart.panels)
            drawings.append((Markup(svg(panel, f"{chart.exhibit} {at}", is_wide)), is_wide))
        charts[chart.exhibit] = (chart.caption, drawings)
    exhibits = list(run.exhibits.values())
    lead = [each for each in exhibits if each.name == review.summary[0]]
    settings, set_keys = run.filing.settings(), tuple(f"{dotted(path)}." for path in run.filing.document.changed)
    changed = [key for key in settings if f"{key}.".startswith(set_keys)]
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string(files(__package__).joinpath("report.html.j2").read_text(encoding="utf-8"))
    return template.render(
        heading=run.filing.heading,
        config=run.config,
        version=__version__,
        changed=changed,
        settings=settings,
        headlines=run.headlines(),
        overrides=run.overridden(),
        warnings=len(run.warnings),
        lead=lead,
        exhibits=[each for each in exhibits if each not in lead and not each.is_manual_page],
        pages=[each for each in exhibits if each.is_manual_page],
        charts=charts,
        footnotes=footnotes,
        filled_columns=filled_columns,
        mark=mark,
        row_labels=row_labels,
    ).encode()
