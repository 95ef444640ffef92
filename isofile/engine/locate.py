"""Finds a filing's config by name or by path."""

from pathlib import Path

from isofile.errors import IsofileError, closest, listing

CONFIG_SUFFIXES = (".yaml", ".yml")
_PACKAGE = Path(__file__).resolve().parent.parent
SHIPPED = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent
"""A wheel carries its filings inside the package. A checkout has them beside it."""


def configs_in(folder: Path) -> list[Path]:
    found = folder.iterdir() if folder.is_dir() else ()
    return sorted(path for path in found if path.suffix.lower() in CONFIG_SUFFIXES and not path.name.startswith("."))


def filings_of(review: str) -> dict[str, Path]:
    """Each filing's config by name: those under ./configs, then the shipped ones that they do not hide."""
    found: dict[str, Path] = {}
    for root in (Path(), SHIPPED):
        for path in configs_in(root / "configs" / review):
            found.setdefault(path.stem, path)
    return found


def find_config(review: str, filing: str | Path | None) -> Path:
    known = filings_of(review)
    if filing is None:
        if len(known) == 1:
            return next(iter(known.values()))
        raise IsofileError(f"Name the filing to use. The {review} filings are: {listing(known, 60)}.")
    path = Path(filing)
    name = path.as_posix().removeprefix(f"{review}/")
    if name in known:
        return known[name]
    if path.is_file() or path.suffix.lower() in CONFIG_SUFFIXES:
        return path
    near = closest(name, known)
    hint = f"Did you mean '{near}'? " if near else ""
    raise IsofileError(f"There is no {review} filing '{filing}'. {hint}The {review} filings are: {listing(known, 60)}.")
