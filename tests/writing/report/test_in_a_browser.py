"""The report in Chromium, with the network off. Skipped where there is no such browser."""

import json
import shutil
from pathlib import Path

import pytest
from support import Copy, complete, replace, write

from isofile.writing.outputs import write_outputs

playwright = pytest.importorskip("playwright.sync_api")
RATIO = "[id='B1-1_property-experience'] tbody tr:first-child td:nth-of-type(3)"


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        installed = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
        path = next(filter(None, installed), driver.chromium.executable_path)
        if not Path(path).exists():
            pytest.skip("there is no Chromium")
        yield driver.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Oregon's, as if one of its inputs had been imported."""
    folder = tmp_path_factory.mktemp("report")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        copy = Copy("bop")
        cited = {"experience.csv": {"property/2013-09-30": {"losses": [12_713_859, 14, 9]}}}
        write(copy.inputs / "citations.json", json.dumps({"circular": "<i>circular</i>.pdf", "figures": cited}))
        replace(copy.config, "state: Oregon", "state: <img src=x>")
        write_outputs(complete(str(copy.config)), folder / "out", ["html"])
    return (folder / "out/bop-copy.html").as_uri()


@pytest.fixture
def page(browser, report):
    page, faults = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url == report or faults.append(request.url))
    page.goto(report)
    yield page
    page.close()
    assert faults == []


def test_a_click_leads_from_a_formula_to_the_inputs_line_and_the_circulars_page(page):
    page.click(RATIO)
    assert "round(12713859 / 15147951, 3)" in page.inner_text("aside .working")
    page.click("aside .operand")
    assert page.inner_text("aside .working").splitlines() == [
        "data: experience.csv, line 2 (property/2013-09-30), column losses",
        "printed in <i>circular</i>.pdf, page 14, line 9",
    ]
    page.click("text=Show in its table")
    assert page.inner_text(".chosen") == "12,713,859"
    page.click("aside >> text=Back")
    assert page.inner_text("aside h2").endswith("= 0.839")


def test_the_keyboard_does_all_that_the_mouse_does(page):
    page.focus("nav details:last-of-type summary")
    press = page.keyboard.press
    press("Tab")
    assert page.inner_text(":focus") == "+4.5%"
    for key in ("Tab", "Tab", "Tab", "ArrowRight", "ArrowDown"):
        press(key)
    assert page.inner_text(":focus") == "-4.9%"
    press("Enter")
    first = page.inner_text("aside h2")
    assert first.endswith("= -4.9%")
    press("Tab")
    press("Enter")
    assert page.inner_text("aside h2") != first
    press("Backspace")
    assert page.inner_text("aside h2") == first
    press("Escape")
    assert page.is_hidden("aside")
    assert page.inner_text(":focus") == "-4.9%"


def test_every_step_can_be_shown_and_rests_only_on_steps(page):
    broken = """() => steps.map((_, place) => stepAt(place)).filter(
        (step) => !step.lines || !step.title.includes(" = ") || step.operands.some((operand) => !steps[operand]))"""
    assert page.evaluate(broken) == []
    page.click("del")
    assert "present" in page.inner_text("aside")


def test_the_page_reads_without_scripts(browser, report):
    page = browser.new_page(java_script_enabled=False, offline=True, viewport={"width": 1280, "height": 720})
    page.goto(report)
    chart = page.locator("svg").first.bounding_box()
    assert chart["y"] + chart["height"] < 720
    assert page.locator("nav a:visible").count() == 1
    assert page.is_hidden("#hint")
    assert page.inner_text(RATIO) == "0.839"
    first = "[id='manual_base-loss-costs'] td"
    assert page.inner_text(first).split() == ["0.168", "0.181"]
    page.uncheck("#marked-up")
    assert page.inner_text(first).split() == ["0.181"]
    page.close()
