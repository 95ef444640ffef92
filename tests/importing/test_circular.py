"""Synthetic circulars come back as the filings that they were printed from."""

import json
import random
import re
from functools import partial
from pathlib import Path

import pytest
from circulars import layouts
from circulars.outcomes import figures_in, folder_of, reports, settings_of, tables_of
from circulars.trials import edited, imported
from circulars.word import as_word
from support import cli, complete, contents, read_csv, refusal, write

from isofile.engine.citations import Citations
from isofile.figures.figure import precedents
from isofile.importing import circular
from isofile.importing.circular import import_circular


def test_six_territories_and_a_march_year_end_come_back_as_generated(made):
    bop = made["bop"]
    shown = cli("import", write("circular.txt", bop.text()), "--tables").stdout
    assert "43 tables found" in shown
    assert "Nothing is unexplained" in shown
    for name in bop.tables:
        own = Path("inputs/bop/new-avalon-2031", f"{name.replace('_', '-')}.csv")
        assert figures_in(own) == figures_in(bop.folder / f"{name}.csv"), name
    original, back = (complete(each).filing.settings() for each in (bop.folder / "filing.yaml", "bop/new-avalon-2031"))
    differing = {key for key in original if back[key] != original[key]}
    assert {key.partition(".")[0] for key in differing} == {"inputs", "tables"}
    assert back["manual_pages.pages.wind-hail-credits.table"] == "31.A.2.(LC)"
    assert back["manual_pages.pages.wind-hail-credits.rule"] == "Rule 31. Endorsements"
    cli("bop", "run", "new-avalon-2031", "--out", "again", "--quiet")
    for path in bop.outputs.glob("[A-Dmh]*.csv"):
        assert path.read_bytes() == contents("again")[path.name], path.name


def test_a_package_policy_comes_back_and_its_unprinted_constants_are_inferred(made):
    cpp, found = made["cpp"], imported(made["cpp"].text())
    assert found.is_explained
    original, back = complete(cpp.folder / "filing.yaml").filing.settings(), settings_of(found)
    for key in (key for key in original if re.match(r".*\.k$|caps|manual\.|monoline|statewide|state$|takes", key)):
        assert back[key] == original[key], key
    assert [key.split(".")[1::3] for key in found.inferred] == [
        ["bg1", "territory"],
        ["scl", "top"],
        ["local_products", "state"],
    ]
    for key in found.inferred:
        assert float(back[key]) == pytest.approx(float(original[key]), abs=0.0005)
    cli("cpp", "run", "trial", "--out", "again", "--quiet")
    page = "manual_package-modification-factors.csv"
    assert contents("again")[page] == contents(cpp.outputs)[page]


HEAD = ["NEW AVALON", "SYNTHETIC REVIEW 2031"]
LAYOUTS = {
    "paged.txt": partial(layouts.as_fixed_width, encoding="utf-16", length=17, head=HEAD, prose=45),
    "wrapped-down.txt": partial(layouts.as_fixed_width, encoding="cp1252", cell=18),
    "wrapped-up.txt": partial(layouts.as_fixed_width, cell=18, wrap_upward=True),
    "bars.md": layouts.as_bars,
    "sheets.xlsx": partial(layouts.as_workbook, sheets=True),
    "unrounded.xlsx": partial(layouts.as_workbook, unrounded=True),
    "word.docx": as_word,
    "typed.pdf": partial(layouts.as_typed_pdf, head=HEAD),
    "grid.pdf": partial(layouts.as_grid_pdf, align="MIDDLE"),
}


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_every_layout_gives_the_same_filing(made, sound, review):
    text = made[review].text()
    for file, lay_out in LAYOUTS.items():
        found = import_circular(lay_out(text, file), file.replace(".", "-"))
        assert (file, reports(found), found.is_explained) == (file, [], True)
        assert tables_of(found) == sound[review].tables, file
        assert settings_of(found) == sound[review].settings, file


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_tables_may_come_in_any_order_and_under_other_numbers(made, sound, review):
    pages = list(made[review].pages.values())
    random.Random(1).shuffle(pages)
    text = edited(
        "\f".join(pages), *(("TABLE C10\n", "TABLE C12\n") if review == "bop" else ("TABLE 13\n", "TABLE 19\n"))
    )
    found = imported(text, "shuffled")
    assert found.is_explained, reports(found)
    assert tables_of(found) == sound[review].tables


def test_a_required_table_that_is_missing_leaves_a_template_to_fill(made):
    bop = made["bop"]
    shown = cli("import", write("circular.txt", bop.text(without=["C10"])), "--name", "part", status=1).stdout
    template = Path("inputs/bop/part/credibility.csv")
    assert f"Table C10 (credibility). Type its figures into {template}, under severity_factor, risks_per" in shown
    assert [set(row.values()) for row in read_csv(template)] == [{row[0], ""} for row in bop.tables["credibility"][1]]
    write(template, (bop.folder / "credibility.csv").read_bytes())
    cli("bop", "check", "part")
    assert re.search(r"probability: 0.95 +# default of the method", Path("configs/bop/part.yaml").read_text())


def test_optional_tables_and_notes_may_be_absent(made):
    bop = made["bop"]
    found = imported(bop.text(without=["C1-2", "C7-2", "C11-1", "notes to B1", "history"]))
    assert [caption.split(" (")[0] for caption in found.missing] == [
        "Prior revisions",
        "Table C1-2",
        "Table C7-2",
        "Table C11-1",
    ]
    assert not found.verification.unexplained
    assert not found.is_explained
    assert (
        settings_of(found)["trend.fire_buildings.severity_pct"]
        == f"{float(bop.config['trend']['fire_buildings']['severity_pct']):g}"
    )
    assert set(found.inferred) == {
        "trend.fire_buildings.severity_pct",
        "trend.fire_buildings.frequency_pct",
        "trend.sales.severity_pct",
    }


def test_constants_are_inferred_from_the_columns_where_the_notes_are_lost(made):
    found = imported(re.sub(r"P/17,000|For Basic Group I, K .*", "", made["cpp"].text()))
    assert settings_of(found)["coverages.mc.analysis.variables.top.k"] == "17000"
    assert settings_of(found)["coverages.bg1.analysis.variables.rating_group.k"] == "30000000"
    assert "coverages.mc.analysis.variables.top.k" in found.inferred


def test_a_setting_that_is_nowhere_is_left_blank(made):
    found = imported(re.sub(r"Trend runs to .*", "", made["bop"].text()))
    assert found.verification is None
    assert found.gaps[0].startswith("dates.effective was not found. Type the assumed effective date")
    assert re.search(r"  effective: +# NOT FOUND", found.config.read_text(encoding="utf-8"))


def test_table_c5_may_rest_on_an_earlier_review(made):
    bop = made["bop"]
    older = re.sub(r"\n(20\d\d\t0\.\d0)\t.*", r"\n\1\t1.111\t1.055", bop.pages["C5"])
    notes = (
        "(a) From the latest quarter, 8/15/2030, and the experience period, 3/31/2029, to an accident date of 6/1/2032."
    )
    settings = settings_of(imported(edited(bop.text(), bop.pages["C5"], older + notes)))
    carried = [
        settings[f"trend_adjustments.carried.{key}"] for key in ("index_ending", "experience_ending", "effective")
    ]
    assert carried == ["2030-09-30", "2030-09-30", "2031-07-01"]  # the weights lag 18 months, and accidents 11


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_every_input_is_cited_at_a_line_that_prints_it(made, review):
    text = made[review].text()
    found = imported(text)
    run, lines = found.verification.run, text.split("\n")
    citations = Citations(run.filing)
    inputs = [
        each
        for each in precedents(cell.figure for cell in run.cells())
        if each.kind in ("data", "carried", "selection")
    ]
    assert len(inputs) > 400
    for figure in (
        each for each in inputs if each.source.field not in found.inferred and each.source.field != "quarter_ending"
    ):
        cited = re.fullmatch(r"trial.txt, page \d+, line (\d+)", citations.of(figure))
        assert cited, figure.source
        if figure.source.row:
            printed = {float(each.replace(",", "")) for each in re.findall(r"-?[\d,]*\.?\d+", lines[int(cited[1]) - 1])}
            assert {round(figure.value, 6), round(100 * figure.value, 6)} & printed, figure.source
    files = json.loads((folder_of(found) / "citations.json").read_text())["figures"]
    assert set(tables_of(found)) <= set(files)


def test_it_never_overwrites_and_a_failure_leaves_nothing(made, monkeypatch):
    path = write("circular.txt", made["cpp"].text())
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(circular, "verify", lambda run: (_ for _ in ()).throw(KeyboardInterrupt))
        import_circular(path)
    assert "cannot name a filing" in refusal("import", path, "--name", "../up")
    assert list(Path().iterdir()) == [path]
    config = import_circular(path).config
    write(config, "mine")
    assert "already exists" in refusal("import", path)
    assert config.read_text() == "mine"
