"""The docs say what the product does."""

import json
import os
import re
import runpy
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import click
import pytest
from support import ROOT, cli, write

from isofile.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def write_files_shown_in(text):
    for name, content in re.findall(r"`(\S+\.(?:csv|yaml))`:\n\n```(?:csv|yaml)\n(.*?)```", text, re.DOTALL):
        write(name, content)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name)
def test_the_commands_shown_run_and_print_what_is_shown(page):
    """In an empty folder, with only the files that the page itself shows."""
    write_files_shown_in(page.read_text(encoding="utf-8"))
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ isofile (.*)\n((?:[^$\n].*\n|\n)*)", block, re.MULTILINE):
            printed = cli(*shlex.split(command, comments=True), status=1 if "# exits with 1" in command else 0).stdout
            lines = iter(line.split() for line in printed.splitlines())
            assert all(line.split() in lines for line in shown.splitlines() if line not in ("", "...")), command


def test_the_python_example_runs():
    (code,) = blocks(ROOT / "docs/python.md", "python")
    exec(code, {})
    assert Path("trial/cpp-oregon-2018.xlsx").exists()


def test_the_generated_pages_are_current():
    for name, text in runpy.run_path(str(ROOT / "docs/generate.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == text, "run `make docs`"


def test_every_command_has_an_example():
    commands = [main]
    for command in commands:
        commands += command.commands.values() if isinstance(command, click.Group) else []
        assert "Example" in command.help
    assert len(commands) > 20


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            text = (page.parent / target if target else page).read_text(encoding="utf-8", errors="replace")
            headings = [
                re.sub(r"[^\w -]", "", each).lower().replace(" ", "-")
                for each in re.findall(r"^#+ (.*)", text, re.MULTILINE)
            ]
            assert not anchor or anchor in headings, (page, anchor)
    assert all(f"docs/{page.name}" in PAGES[0].read_text(encoding="utf-8") for page in PAGES[1:])


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_the_readmes_counts_are_verifys(review):
    totals = json.loads(cli(review, "verify", "--json").stdout)["totals"]
    by_status = [
        sum(kind[status] for kind in totals.values()) for status in ("exact", "within_rounding", "acknowledged")
    ]
    counts = [sum(by_status), *by_status, totals["computed"]["exact"], totals["carried"]["exact"]]
    assert " | ".join(f"{each:,}" for each in counts) in PAGES[0].read_text(encoding="utf-8")


def test_the_wheel_carries_the_filings():
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", Path("dist").absolute()], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(next(Path("dist").glob("*.whl"))) as wheel:
        wheel.extractall("site")
    environment = os.environ | {"PYTHONPATH": str(Path("site").absolute())}
    for words in ("samples", "batch --verify --format pdf,html", "bop explain A3 sales/701 present"):
        done = subprocess.run(
            [sys.executable, "-m", "isofile", *words.split()], env=environment, capture_output=True, check=True
        )
    assert f"(shipped) {Path('bop/oregon-2018/present-loss-costs.csv')}, line" in done.stdout.decode()
    assert Path("synthetic-circular.txt").exists()
    assert len(list(Path("outputs").glob("*/*/*.html"))) == 3
