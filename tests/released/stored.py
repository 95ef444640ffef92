"""What the tests of every release share. They use only the commands and the public API."""

import json
import tarfile
from pathlib import Path

import click
from support import cli, contents, read_csv

from isofile.cli import main


def unpacked(release, folder):
    with tarfile.open(Path(__file__).with_name(f"{release}.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return folder


def assert_commands_remain(stored):
    for path, was in json.loads((stored / "commands.json").read_text()).items():
        command = main
        for name in path.split():
            command = command.commands[name]
        options = {flag: own for own in command.params if isinstance(own, click.Option) for flag in own.opts}
        assert sum(parameter.required for parameter in command.params) <= was["required"], path
        for flag, old in was["options"].items():
            assert options[flag].is_flag == old["is_flag"], (path, flag)
            assert options[flag].multiple >= old["multiple"], (path, flag)
            assert set(old["choices"]) <= set(getattr(options[flag].type, "choices", old["choices"])), (path, flag)


def assert_stored_figures(filing):
    """A run gives every stored row and column again. It may add others after them."""
    review, name = filing.split("/")
    stored = {path.name: read_csv(path) for path in Path("outputs", filing).glob("*.csv")}
    assert stored
    assert "Same." in cli("diff", f"outputs/{filing}", filing).stdout
    cli(review, "run", name)
    assert not [file for file in contents(f"outputs/{filing}") if "edited" in file]
    for file, rows in stored.items():
        now = read_csv(Path("outputs", filing, file))
        kept = [list(row.items())[: len(rows[0])] for row in now[: len(rows)]]
        assert kept == [list(row.items()) for row in rows], file
