"""Patterns that reach a command as they were typed, as they do on Windows."""

import shutil

import click
from support import ROOT, Copy, cli, read_csv, refusal, write

from isofile.cli.options import expanded


def test_click_is_told_not_to_expand(monkeypatch):
    given = {}
    monkeypatch.setattr(click.Group, "main", lambda _, **options: given.update(options))
    cli("list")
    assert given["windows_expand_args"] is False


def test_a_name_that_exists_is_never_a_pattern():
    for name in ("book [2018].csv", "book 2.csv", "run [12]/a", "run 1/a"):
        write(name, "")
    words = ["book [2018].csv", "run [12]", "bop/oregon-2018", "none*"]
    assert expanded(words) == words
    assert expanded(["book [0-9].csv", "run ?"]) == ["book 2.csv", "run 1"]


def test_batch_and_diff_take_patterns_of_files_and_of_folders():
    Copy("cpp", "a"), Copy("cpp", "b")
    for pattern in ("configs/cpp/*.yaml", "configs/*"):
        cli("batch", pattern)
        assert [row["filing"] for row in read_csv("outputs/batch-summary.csv")] == ["a", "b"]
    assert cli("diff", "outputs/cpp/*").stdout == cli("diff", "outputs/cpp/a", "outputs/cpp/b").stdout
    assert "This names 3" in refusal("diff", "outputs/cpp/*", "cpp/a")
    assert "This names 1" in refusal("diff", "cpp/a")


def test_init_takes_a_pattern_of_record_files():
    write("data/one.csv", "a,b\n1,2\n")
    assert "one.csv: cannot tell whether it holds premiums" in refusal("bop", "init", "new", "--records", "data/*.csv")


def test_impact_takes_patterns_for_the_filing_and_the_book(bop):
    shutil.copyfile(ROOT / "inputs/adopt/example/synthetic-book.csv", "book [2018].csv")
    named = cli("bop", "impact", "copy", "book [2018].csv").stdout
    assert cli("bop", "impact", "configs/bop/*.yaml", "book*.csv").stdout.split()[-50:] == named.split()[-50:]
