"""Synthetic circulars come back as the filings that they were printed from."""

import json
import random
import re
from contextlib import chdir
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from circulars import layouts
from circulars.businessowners import Businessowners
from circulars.outcomes import figures_in, folder_of, reports, settings_of, tables_of
from circulars.package_policy import PackagePolicy
from support import cli, complete, contents, read_csv, refusal, write

from isofile.engine.citations import Citations
from isofile.figures.figure import precedents
from isofile.importing import circular
from isofile.importing.accounting import lines_unplaced, rows_lacking
from isofile.importing.circular import import_circular, transcribe
from isofile.importing.recognising import recognise
from isofile.reading.circulars.source import read_lines


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return {each.review: each(tmp_path_factory.mktemp(each.review)) for each in (Businessowners, PackagePolicy)}


def imported(text, name="trial"):
    return import_circular(write(f"{name}.txt", text), name)


@pytest.fixture(scope="module")
def sound(made, tmp_path_factory):
    """What each circular gives as it was printed."""
    with chdir(tmp_path_factory.mktemp("sound")):
        imports = {review: imported(each.text()) for review, each in made.items()}
        return {
            review: SimpleNamespace(
                tables=tables_of(each), settings=settings_of(each), figures=len(each.verification.comparisons)
            )
            for review, each in imports.items()
        }


def transcribed(text):
    """What is read, before any file is written or run."""
    review, transcript = recognise(read_lines(write("trial.txt", text), lambda fraction: None), "trial.txt")
    transcribe(review, transcript)
    return transcript


def edited(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def test_six_territories_and_a_march_year_end_come_back_as_generated(made):
    bop = made["bop"]
    shown = cli("import", write("circular.txt", bop.text())).stdout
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


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_one_damaged_line_is_harmless_or_reported(made, sound, review):
    lines, draw = made[review].text().split("\n"), random.Random(12)
    reported = 0
    for trial, at in enumerate(draw.sample([at for at, line in enumerate(lines) if "\t" in line], 9)):
        spot = draw.choice([found.start() for found in re.finditer(r"\w", lines[at])])
        damaged = [[], [lines[at]] * 2, [f"{lines[at][:spot]}?{lines[at][spot + 1 :]}"]][trial % 3]
        found = imported("\n".join([*lines[:at], *damaged, *lines[at + 1 :]]), f"damaged-{trial}")
        reported += not found.is_explained
        if found.is_explained:
            manual = [
                {name: rows for name, rows in each.items() if "manual" in name}
                for each in (tables_of(found), sound[review].tables)
            ]
            assert manual[0] == manual[1], damaged
            assert len(found.verification.comparisons) == sound[review].figures, lines[at]
    assert reported > 5


def test_a_line_that_is_not_placed_is_listed_with_its_page_and_line(made):
    text = edited(made["bop"].text(), "Selected change\t=\t", "Extra\t1,234\t5.678\nSelected change\t=\t")
    before = text[: text.index("Extra\t")]
    place = f"page {before.count(chr(12)) + 1}, line {before.count(chr(10)) + 1}"
    shown = cli("import", write("circular.txt", text), status=1).stdout
    assert f"Table C1-2 (fire, buildings trend), {place}: 'Extra 1,234 5.678' fits none" in shown


def test_a_lost_row_of_computed_figures_is_a_gap(made):
    text = re.sub(r"\n2025\t1\.\d+\t.*", "", made["bop"].text(), count=1)
    assert imported(text).gaps == [
        "Table C8-2 (lessors/occupants development): figures were not found for C8-2_lessors-occupants-links 2025."
    ]


def test_a_misprint_is_copied_and_verify_finds_it(made):
    bop = made["bop"]
    right = bop.row("B1-2_*-indication", line="credibility")["value"]
    found = imported(edited(bop.text(), f"(5) Credibility\t=\t{right}", "(5) Credibility\t=\t0.123"))
    assert {"line": "credibility", "value": "0.123"} in read_csv(
        folder_of(found) / "published/B1-2_lessors-occupants-indication.csv"
    )
    assert [each.cell.exhibit.name[:4] for each in found.verification.differences] == ["B1-2"]
    assert not reports(found)


def test_labels_that_slipped_a_row_are_put_back(made):
    bop = made["bop"]
    lines = bop.pages["C10"].splitlines()
    labels, cells = zip(*(line.split("\t", 1) for line in lines[-8:]), strict=True)
    for name, slipped in (
        ("down", zip(("", *labels), (*cells, ""), strict=True)),
        ("up", zip((*labels, ""), ("", *cells), strict=True)),
    ):
        found = imported(edited(bop.text(), "\n".join(lines[-8:]), "\n".join(map("\t".join, slipped))), name)
        assert found.is_explained
        assert "labels had slipped a row" in found.remarks[0]


def test_a_date_that_is_stated_two_ways_is_a_gap(made):
    found = imported(edited(made["bop"].text(), "date of 1/1/2032", "date of 7/1/2032"))
    (gap,) = found.gaps
    assert re.match(r"dates.effective is 2032-01-01 at page .* but 2032-07-01 at page", gap)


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


def test_a_credit_at_its_limit_gives_the_limit_where_the_notes_are_lost(made):
    found = imported(re.sub(r"a minimum of 20%", "", made["bop"].text()))
    assert found.is_explained
    assert found.inferred["wind_hail.limits.contents.min_pct"].startswith("20. ")


def test_a_type_of_policy_that_the_manual_page_lacks_is_a_gap(made):
    assert imported(re.sub(r"Marinas\t.*", "", made["cpp"].text())).gaps == [
        "Manual page: no row was found for Marina."
    ]


@pytest.mark.parametrize(
    ("old", "new", "gap"),
    [
        ("after February 1, 2032", "after February 1, 2O32", "takes_effect was not found"),
        ("RULE 31. ENDORSEMENTS", "RULE 23. YARDS", "manual_pages.pages.wind-hail-credits.rule was not found"),
        (r", \w+(\t0.310)", r"\1", "Manual pages: no permanent yards' loss cost was found for"),
        (r"(Selected change\t=\t\S+)\t\S+", r"\1", "trend.fire_buildings.frequency_pct was not found"),
        ("(?i)best 3 of 5", "Best 3 of 6", "The best 3 of 6"),
    ],
)
def test_damage_that_no_arithmetic_would_show_is_a_gap(made, old, new, gap):
    assert transcribed(re.sub(old, new, made["bop"].text())).gaps[0].startswith(gap)


def test_the_best_four_of_six_is_an_average_of_six(made):
    text = re.sub("(?i)best (3|three) of (5|five)", "Best 4 of 6", made["bop"].text())
    assert transcribed(text).settings.text("development.latest") == "6"


def test_a_default_that_stands_in_for_a_lost_note_is_told(made):
    found = imported(edited(made["bop"].text(), "rounded to the nearest 10%", "rounded"))
    assert "wind_hail.step_pct was not found, so it is the method's default, 5." in found.remarks


def test_a_garbled_circular_number_is_told(made):
    text, note = made["bop"].text(), "The circular's own number was not found"
    assert note not in " ".join(transcribed(text).remarks)
    assert note in " ".join(transcribed(text.replace("LI-BP-2031", "LI-BP-2O31")).remarks)


def test_a_k_that_names_no_variable_is_not_taken_for_type_of_policy_untested(made):
    settings = transcribed(made["cpp"].text(without=["6"])).settings
    assert settings.text("coverages.scl.analysis.variables.category.k") == "9000000"
    assert "coverages.scl.analysis.variables.top.k" in settings.lacking


def test_a_repeated_row_without_a_label_is_no_slipped_label(made):
    page = made["cpp"].pages["16C"]
    first = next(line for line in page.splitlines() if re.search(r"\d\.\d{3}", line))
    (unplaced,) = lines_unplaced(
        transcribed(edited(made["cpp"].text(), page, edited(page, first, f"{first}\n{first}")))
    )
    assert unplaced.endswith("repeats the line before it.")


def test_figures_one_to_a_line_are_refused_with_what_to_do(made):
    assert "pdftotext -layout" in refusal("import", write("circular.txt", made["cpp"].text().replace("\t", "\n")))


def test_manual_pages_that_differ_from_the_print_leave_a_caution_for_later_runs(made, sound):
    bop = made["bop"]
    right = bop.rows("A3_present*", coverage="sales")[0]["present"]
    imported(edited(bop.text(), bop.pages["A3"], edited(bop.pages["A3"], f"\t{right}\t", "\t9.999\t")))
    shown = " ".join(cli("bop", "run", "trial").output.split())
    assert "At import, 1 figure of the manual pages differed from the circular (first: manual_base-loss-costs" in shown
    assert not [key for key in sound["bop"].settings if key.startswith("cautions.")]


def test_a_lost_row_of_loss_shares_is_a_gap(made):
    (gap,) = rows_lacking(transcribed(re.sub(r"Property Damage\t.*", "", made["bop"].text(), count=1)))
    assert "buildings/property_damage" in gap


def test_territories_whose_credibilities_leave_experience_over_are_noted(made):
    cpp, note = made["cpp"], "A row may be lost, or coverages.bg1"
    whole = float(cpp.row("05_*-experience", top="all", rating_group="total")["five_year_loss_costs"])
    k = whole / (0.105 / 0.895 + 0.405 / 0.595)
    text = edited(cpp.text(), "$45,000,000 for territory", f"${k:,.0f} for territory")
    assert note not in " ".join(transcribed(text).remarks)
    assert note in " ".join(transcribed(re.sub("Port City.*", "", text)).remarks)
