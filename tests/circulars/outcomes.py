"""What an import wrote, in forms that can be compared."""

from pathlib import Path

from support import read_csv


def _value(text):
    try:
        return float(text)
    except ValueError:
        return text


def figures_in(path):
    """A CSV file's rows, in no order, without blanks or the zeros that end a number."""
    rows = ({(name, _value(text)) for name, text in row.items() if text} for row in read_csv(path))
    return sorted(sorted(map(repr, row)) for row in rows)


def folder_of(imported):
    return Path("inputs", imported.review, imported.name)


def tables_of(imported):
    """The printed ones. The record of factors is calculated from them."""
    folder = folder_of(imported)
    paths = [path for path in folder.rglob("*.csv") if path.name != "experience-factors.csv"]
    return {path.relative_to(folder).as_posix(): figures_in(path) for path in paths}


def settings_of(imported):
    """Those that a figure can rest on."""
    settings = imported.verification.run.filing.settings()
    return {key: text for key, text in settings.items() if not key.startswith(("inputs", "manual_pages", "inferred"))}


def reports(imported):
    return [*imported.missing, *imported.unplaced, *imported.gaps, *imported.problems]
