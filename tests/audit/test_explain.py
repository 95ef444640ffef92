import math
from pathlib import Path

import pytest
from support import cli, complete, refusal

from isofile.audit.explain import explain, find_cell
from isofile.figures.exhibit import key_text
from isofile.figures.figure import INPUT_KINDS


def test_explain_shows_formulas_roundings_and_sources():
    shown = cli("bop", "explain", "A3", "buildings/701", "revised").stdout
    assert all(
        text in shown
        for text in (
            "round(0.168 × (1 + 0.044) × 1.041 × 0.993, 3)",
            "0.181305 rounds to 0.181",
            "present-loss-costs.csv, line 2",
        )
    )
    assert len(shown.splitlines()) < 120
    assert "year_weights.4" in cli("bop", "explain", "manual_base", "701", "Buildings", "--all").stdout
    shown = " ".join(cli("cpp", "explain", "1", "Apartment", "property_capped").stdout.replace("│", "").split())
    assert "Its indicated PMF is 0.969" in shown
    assert "from the same type of policy" in shown


def test_explain_lists_what_would_match():
    assert "The rows are: buildings/701, buildings/702" in refusal("bop", "explain", "A3", "703", "revised")
    assert "Its columns are: present, revised" in refusal("bop", "explain", "A3", "sales/701", "new")
    assert "A3_present-and-revised sales/701 revised" in refusal("bop", "explain", "A3", "701", "revised")


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_every_figure_can_be_explained_down_to_its_sources(review):
    run, sources = complete(f"{review}/oregon-2018"), set()
    for cell in run.cells():
        if cell.figure.home is cell:
            assert find_cell(run, cell.exhibit.name, key_text(cell.row.key), cell.column.name) is cell
            assert explain(cell, 1).lines
    stack, seen = [cell.figure for cell in run.cells()], set()
    while stack:
        figure = stack.pop()
        stack += [operand for operand in figure.operands if operand not in seen]
        seen.update(figure.operands)
        if figure.operation:
            assert figure.operation.evaluate(*(operand.value for operand in figure.operands)) == figure.value
        elif not figure.operands and figure.kind != "constant":
            assert figure.kind in INPUT_KINDS
            sources.add(figure.source)
    for source in sources:
        assert "published" not in source.file
        if source.note != "the default":
            line = Path(source.file).read_text().splitlines()[source.line - 1]
            assert any(part in line for part in (source.row or source.field).replace(".", "/").split("/"))
    steps = [explain(run.filing.review.headlines(run)[-1].cell, math.inf)]
    for step in steps:
        steps += step.children
        assert not step.is_cut
    assert len(steps) > 100
