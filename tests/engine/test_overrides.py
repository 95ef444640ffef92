"""An override must replace its figure in every later formula. This tries one in each column of every exhibit."""

import pytest
from made_up import Businessowners, PackagePolicy

from isofile import IsofileError
from isofile.engine.filing import load_filing
from isofile.engine.run import Run
from isofile.figures.exhibit import key_text
from isofile.figures.figure import precedents
from isofile.reviews import find_filing


@pytest.mark.parametrize(
    "filing",
    [
        lambda: "bop/oregon-2018",
        lambda: "cpp/oregon-2018",
        lambda: Businessowners().config,
        lambda: PackagePolicy().config,
    ],
    ids=["bop", "cpp", "made-up bop", "made-up cpp"],
)
def test_no_formula_goes_round_an_override(filing):
    review, document = find_filing(filing())
    document = document.with_setting("overrides", "[]")
    cells = {}
    for cell in Run(load_filing(review, document)).complete().cells():
        if cell.figure.home is cell and cell.figure.operation and not cell.column.is_internal:
            row = cell.row.key if cell.exhibit.keys[0].name == "line" else cell.row.is_total
            cells.setdefault((cell.exhibit.name, row, cell.column.name), cell)
    entries = [
        {
            "table": cell.exhibit.name,
            "row": key_text(cell.row.key),
            "column": cell.column.name,
            "value": cell.plain or "0",
            "reason": "Test",
        }
        for cell in cells.values()
        if cell.exhibit.name != "B_olt-cells"  # inputs, which only the second pass restates at the capped level
    ]
    document.data["overrides"] = entries
    run = Run(load_filing(review, document)).complete()
    used = set(precedents((cell.figure for cell in run.cells()), lambda figure: figure.kind == "override"))
    assert len(run.overrides) > 40
    # A figure that two cells share lives on in the one that is not overridden.
    replaced = {override.cell.figure.operands[0]: override.cell.address for override in run.overrides}
    assert [address for figure, address in replaced.items() if figure in used and not figure.home] == []


def test_a_step_inside_the_capping_is_refused(cpp):
    cpp.override("02_capped-revenue", "property/32", "from_other_side", 0)
    with pytest.raises(IsofileError, match="a step inside a method"):
        Run(load_filing(*find_filing(cpp.config))).complete()
