"""Stores what a release writes and offers, for the tests beside this file. Run it once, in the release's checkout:

PYTHONPATH=tests python tests/released/store.py . tests/released/1.1.0.tar.xz
"""

import inspect
import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import click
from circulars.businessowners import Businessowners
from circulars.package_policy import PackagePolicy

import isofile
from isofile.cli import main

STEPS = [
    "bop init sample",
    "cpp init sample",
    "bop init records --records",
    "bop init next --from oregon-2018",
    "cpp init next --from oregon-2018",
    "bop init sheets --workbook",
    "cpp init sheets --workbook",
    "adopt init company",
    "import bop-circular.txt --name imported",
    "import cpp-circular.txt --name imported",
    *(f"{review} run {name} -q" for review in ("bop", "cpp") for name in ("sample", "sheets", "imported")),
    "bop run records -q",
    "cpp run next -q",
    "adopt run example -q",
    "adopt run company -q",
    "bop run oregon-2018 --format xlsx --out workbooks/bop -q",
    "cpp run oregon-2018 --format xlsx --out workbooks/cpp -q",
    "adopt run example --format xlsx --out workbooks/adopt -q",
]
FOR_SCRIPTS = [
    "bop show oregon-2018 A1 --csv",
    "bop show oregon-2018 A1 --csv --set trend.sales.severity_pct=6 --restate",
    "cpp show oregon-2018 01_summary --csv --set caps.pmf=0.98",
    "adopt show example impact_summary --csv --set multiplier.selected=revenue-neutral",
    "bop show oregon-2018 Z9 --csv",
    "calc develop inputs/bop/oregon-2018/sales-triangle.csv --csv --decimals 3",
    "calc trend inputs/bop/oregon-2018/ec-excess.csv --value incurred_losses --csv --decimals 3",
]
"""What these print, and their exit statuses, are stored too."""


def commands(command, path=""):
    options = {}
    for option in command.params:
        for flag in option.opts if isinstance(option, click.Option) else ():
            choices = list(getattr(option.type, "choices", ()))
            options[flag] = {"is_flag": option.is_flag, "multiple": option.multiple, "choices": choices}
    yield path, {"options": options, "required": sum(parameter.required for parameter in command.params)}
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, f"{path} {name}".strip())


def public_functions():
    """The parameters of each public function and method. A property has none."""
    found = {}
    for name in isofile.__all__:
        public = getattr(isofile, name)
        members = vars(public) if inspect.isclass(public) else {}
        found[name] = parameters_of(public)
        found |= {f"{name}.{own}": parameters_of(member) for own, member in members.items() if own[0] != "_"}
    return found


def parameters_of(function):
    parameters = inspect.signature(function).parameters.values() if inspect.isfunction(function) else ()
    return [[parameter.name, parameter.kind.name, parameter.default is parameter.empty] for parameter in parameters]


def isofile_in(folder, step, check=True):
    command = [sys.executable, "-m", "isofile", *step.split()]
    return subprocess.run(command, cwd=folder, check=check, capture_output=True, text=True)


def store(checkout, archive):
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as printing:
        for folder in ("configs", "inputs", "outputs"):
            shutil.copytree(checkout / folder, Path(scratch, folder))
        for circular in (Businessowners, PackagePolicy):
            (folder := Path(printing, circular.review)).mkdir()
            Path(scratch, f"{circular.review}-circular.txt").write_text(circular(folder).text())
        for step in STEPS:
            isofile_in(scratch, step)
        printed = {step: isofile_in(scratch, step, check=False) for step in FOR_SCRIPTS}
        offered = {
            "commands": dict(commands(main)),
            "functions": public_functions(),
            "printed": {step: [done.returncode, done.stdout] for step, done in printed.items()},
        }
        for name, content in offered.items():
            Path(scratch, f"{name}.json").write_text(json.dumps(content, indent=1))
        with tarfile.open(archive, "w:xz") as tar:
            for path in sorted(Path(scratch).iterdir()):
                tar.add(path, path.name, filter=lambda entry: entry.replace(mtime=0, uname="", gname="", deep=False))


if __name__ == "__main__":
    store(Path(sys.argv[1]), Path(sys.argv[2]))
