from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, complete, read_csv

from isofile.engine.documents import Chart, ChartSeries, Panel
from isofile.writing.charts import WIDTH, drawings_of, scale_of
from isofile.writing.shapes import Box, Label, Stroke

VALUES = st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=70)
STYLES = st.sampled_from(["points", "hollow", "dropped", "line", "dashed", "tick", "bars"])


@settings(max_examples=80)
@given(VALUES, st.booleans())
def test_a_scale_takes_in_every_value_with_ticks_that_read_true(values, is_percent):
    scale = scale_of(Panel("", [], [ChartSeries("", "line", list(enumerate(values)))], is_percent=is_percent))
    assert all(-1e-6 <= scale.share(value) <= 1 + 1e-6 for value in values)
    read = [float(label.replace(",", "").rstrip("%")) / (100 if is_percent else 1) for label in scale.labels]
    assert read == pytest.approx(scale.ticks, rel=1e-9, abs=1e-15)
    assert 2 <= len(read) <= 10
    assert all(low < high for low, high in pairwise(read))


@settings(max_examples=40)
@given(VALUES, STYLES, st.sampled_from(["", "701", "W" * 40, "a long name " * 8]), st.booleans(), st.integers(1, 4))
def test_every_shape_is_inside_its_drawing(values, style, name, is_horizontal, count):
    series = [ChartSeries(name, style, list(enumerate(values)))] * 2
    panel = Panel(name, [name] * len(values), series, 1.0, is_horizontal)
    for drawing in drawings_of(Chart("", "", [panel] * count)):
        for shape in drawing.shapes:
            for x, y in shape.points if isinstance(shape, Stroke) else [(shape.x, shape.y)]:
                assert -1 <= x <= WIDTH + 1
                assert 0 <= y <= drawing.height


@pytest.mark.parametrize("is_horizontal", [False, True])
def test_bars_run_from_the_baseline_in_proportion(is_horizontal):
    panel = Panel("", ["Up", "Down"], [ChartSeries("", "bars", [(0, 0.08), (1, -0.01)])], 0.02, is_horizontal, True)
    (drawing,) = drawings_of(Chart("", "", [panel]))
    up, down = (shape for shape in drawing.shapes if isinstance(shape, Box))
    if is_horizontal:
        assert (up.width, up.x) == pytest.approx((2 * down.width, down.x + down.width))
        assert up.y < down.y
    else:
        assert (up.height, up.y + up.height) == pytest.approx((2 * down.height, down.y))
    assert {"Up", "Down"} <= {shape.text for shape in drawing.shapes if isinstance(shape, Label)}


def test_the_dropped_link_ratios_are_the_filings():
    run = complete("bop/oregon-2018")
    charts = {chart.exhibit: chart for chart in run.filing.review.documents.charts(run)}
    (panel,) = charts["C8-1_state-links"].panels
    printed = read_csv(ROOT / "inputs/bop/oregon-2018/published/C8-1_state-links.csv")
    latest = [float(row["15-27"]) for row in printed[9:14]]
    dropped = next(series.points for series in panel.series if series.name == "Dropped")
    assert sorted(value for index, value in dropped if index == 0) == [min(latest), max(latest)]
