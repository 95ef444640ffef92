"""Headings and labels as earlier releases printed them, which users' commands and published files may still use."""

import csv
from functools import cache
from importlib.resources import files


@cache
def _phrases() -> list[list[str]]:
    _, *rows = csv.reader(files(__package__).joinpath("former_labels.csv").read_text(encoding="utf-8").splitlines())
    return rows


@cache
def wordings(label: str) -> tuple[str, ...]:
    """A label as it is printed now, and as it may have been."""
    return label, *(label.replace(present, former) for present, former in _phrases() if present in label)
