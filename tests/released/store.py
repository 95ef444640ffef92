"""Stores what a release writes, and its commands, for test_released.py. Run it once, with that release installed:

python tests/released/store.py CHECKOUT_OF_THE_RELEASE tests/released/1.0.0.tar.xz
"""

import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import click

from isofile.cli import main

STEPS = [
    "bop init sample",
    "cpp init sample",
    "bop init records --records",
    "bop init next --from oregon-2018",
    "cpp init next --from oregon-2018",
    *(f"{filing} --quiet" for filing in ("bop run sample", "cpp run sample", "bop run records", "cpp run next")),
]


def commands(command, path=""):
    options = {
        flag: {"is_flag": each.is_flag, "multiple": each.multiple, "choices": list(getattr(each.type, "choices", ()))}
        for each in command.params
        if isinstance(each, click.Option)
        for flag in each.opts
    }
    yield path, {"options": options, "required": sum(each.required for each in command.params)}
    for name, each in getattr(command, "commands", {}).items():
        yield from commands(each, f"{path} {name}".strip())


def store(checkout, archive):
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(archive, "w:xz") as tar:
        for folder in ("configs", "inputs", "outputs"):
            shutil.copytree(checkout / folder, Path(scratch, folder))
        for step in STEPS:
            subprocess.run([sys.executable, "-m", "isofile", *step.split()], cwd=scratch, check=True)
        Path(scratch, "commands.json").write_text(json.dumps(dict(commands(main)), indent=1))
        for path in sorted(Path(scratch).iterdir()):
            tar.add(path, path.name, filter=lambda each: each.replace(mtime=0, uname="", gname="", deep=False))


if __name__ == "__main__":
    store(Path(sys.argv[1]), Path(sys.argv[2]))
