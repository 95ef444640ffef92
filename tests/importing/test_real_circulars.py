"""ISO's Oregon circulars, from the folder that ISOFILE_CIRCULARS names. They are no part of the project."""

import os
from pathlib import Path

import pytest
from circulars import layouts
from circulars.outcomes import figures_in, folder_of, reports, settings_of, tables_of
from circulars.splitting import cut_before, zipped
from circulars.word import as_word
from support import ROOT, cli, read_csv

from isofile.importing.circular import import_circular

FOLDER = Path(os.environ.get("ISOFILE_CIRCULARS", "")).absolute()
pytestmark = pytest.mark.skipif(not os.environ.get("ISOFILE_CIRCULARS"), reason="ISOFILE_CIRCULARS is not set")

LAYOUTS = {
    "as-converted.txt": lambda text, path: Path(path).write_text(text, encoding="utf-8"),
    "fixed-width.txt": layouts.as_fixed_width,
    "workbook.xlsx": layouts.as_workbook,
    "fpdf2.pdf": layouts.as_typed_pdf,
    "reportlab.pdf": layouts.as_grid_pdf,
}


def without_names(rows):
    """A narrow cell may break a name in the middle of a word."""
    return [[each for each in row if not each.startswith("('name'")] for row in rows]


@pytest.mark.parametrize("file", LAYOUTS)
@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_oregon_gives_its_figures_its_manual_pages_and_its_own_misprint(review, file):
    LAYOUTS[file]((FOLDER / f"{review}-oregon-2018.txt").read_text(encoding="utf-8"), file)
    found = import_circular(file)
    assert (found.name, reports(found), found.verification.unmatched) == ("oregon-2018", [], [])
    cli(review, "run", found.config, "--out", "out", "--quiet")
    for path in (ROOT / "inputs" / review / "oregon-2018/published").glob("*.csv"):
        own = folder_of(found) / "published" / path.name
        assert sorted(without_names(figures_in(own))) == sorted(without_names(figures_in(path))), path.name
        if path.name.startswith("manual"):
            assert read_csv(Path("out", path.name)) == read_csv(path)
    firsts = {(each.cell.exhibit.name, *each.cell.row.key) for each in found.verification.first_differences}
    if review == "bop":
        assert firsts == {("B3_expected-ratios", "payroll")}
    else:
        assert {each.cell.exhibit.name for each in found.verification.differences} == {"09_inland-marine-experience"}
        assert {first[-1] for first in firsts} - {"total"} == {"343"}


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_oregon_as_a_download_gives_the_filing_that_its_text_does(review):
    source = FOLDER / f"{review}-oregon-2018.txt"
    text = source.read_text(encoding="utf-8")
    pieces = cut_before(text, r"^OREGON\s*$", r"^.*TABLE (C1-1|9)\b", "^.*LINES MANUAL")
    documents = [as_word(piece, f"{9 - at}.docx") for at, piece in enumerate(pieces)]
    workbook = layouts.as_workbook(text, "0.xlsx", sheets=True, unrounded=True)
    original = import_circular(source, "text")
    downloads = [as_word(text, "whole.docx"), workbook, documents[::-1], zipped("all.zip", workbook, *documents)]
    for at, download in enumerate(downloads):
        found = import_circular(download, f"download-{at}")
        assert settings_of(found).items() ^ settings_of(original).items() == set()
        assert len(found.to_confirm) <= len(original.to_confirm) + 1
        assert (reports(found), tables_of(found), settings_of(found)) == (
            [],
            tables_of(original),
            settings_of(original),
        )
        assert found.verification.run.config.manual_pages == original.verification.run.config.manual_pages


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_the_recipe_for_ci_passes_once_oregons_misprint_is_accepted(review):
    cli("import", FOLDER / f"{review}-oregon-2018.txt", status=1)
    cli("batch", "--verify", "--out", "fresh", status=1)
    cli(review, "verify", "oregon-2018", "--accept")
    cli("batch")
    cli("batch", "--verify", "--out", "fresh")
    cli("diff", "outputs", "fresh", "--markdown")
