"""Finds the project's folder, and a filing's config by name or by path."""

import re
from contextlib import suppress
from pathlib import Path

from isofile.errors import IsofileError, closest, listing
from isofile.reading.files import shown_path

ERRATA = "errata.yaml"
CONFIG_SUFFIXES = (".yaml", ".yml")
_PACKAGE = Path(__file__).resolve().parent.parent
SHIPPED = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent
"""A wheel carries its filings inside the package. A checkout has them beside it."""


def _configs_in(folder: Path) -> list[Path]:
    found = folder.iterdir() if folder.is_dir() else ()
    return sorted(path for path in found if path.suffix.lower() in CONFIG_SUFFIXES and not path.name.startswith("."))


def project() -> Path:
    """The nearest folder at or above this one that has filings, as git finds a repository. With none, this one."""
    here = Path.cwd()
    for folder in (here, *here.parents):
        with suppress(OSError):
            if _has_filings(folder):
                return Path() if folder == here else folder
            if (folder / ".git").exists():
                break
    return Path()


def _has_filings(folder: Path) -> bool:
    """Other programs have folders called configs too. Ours have a folder of tables, or say their review."""
    for review in (folder / "configs").glob("*/"):
        configs = _configs_in(review)
        if configs and (folder / "inputs" / review.name).is_dir():
            return True
        review_line = re.compile(rb"^review: *.?" + re.escape(review.name.encode()), re.MULTILINE | re.IGNORECASE)
        if any(review_line.search(path.read_bytes().replace(b"\0", b"")) for path in configs[:5]):
            return True
    return False


def is_shipped(path: Path) -> bool:
    """Whether a config is one that was installed with isofile. In its own checkout, its filings are the project's."""
    return path.absolute().is_relative_to(SHIPPED / "configs") and project().resolve() != SHIPPED


def shipped_briefly(text: str) -> str:
    """The text with each installed file named from its filing's folder, as in (shipped) bop/oregon-2018/indices.csv."""
    if project().resolve() == SHIPPED:
        return text
    for folder in ("configs", "inputs"):
        text = text.replace(shown_path(SHIPPED / folder / "_").removesuffix("_"), "(shipped) ")
    return text


def advice_on_shipped(message: str) -> str:
    """For a message that points into an installed filing, which nobody should edit."""
    shipped_prefix = shown_path(SHIPPED / "_").removesuffix("_")
    if not shipped_prefix:
        return ""
    _, _, within = message.partition(shipped_prefix)
    found = re.search(r"(?:configs|inputs)[/\\](\w+)[/\\]([\w-]+)", within)
    if found is None or project().resolve() == SHIPPED:
        return ""
    review, name = found.groups()
    return f"That file ships with isofile. Use --set, or edit a copy: isofile {review} init NAME --copy {name}"


def filings_of(review: str) -> dict[str, Path]:
    """Each filing's config by name: the project's, then the shipped ones that they do not hide."""
    found: dict[str, Path] = {}
    for root in (project(), SHIPPED):
        for path in _configs_in(root / "configs" / review):
            found.setdefault(path.stem, path)
    return found


def find_config(review: str, filing: str | Path | None) -> Path:
    """The config for a name, review/name or a path. With none, that of the review's only filing."""
    known = filings_of(review)
    if filing is None:
        if len(known) == 1:
            return next(iter(known.values()))
        raise IsofileError(f"Name the filing to use. The {review} filings are: {listing(known, 60)}.")
    path = Path(filing)
    name = re.sub(f"(?i)^{review}/", "", path.as_posix())
    if name in known:
        return known[name]
    if path.is_file() or path.suffix.lower() in CONFIG_SUFFIXES:
        return path
    alike = [known_name for known_name in known if known_name.casefold() == name.casefold()]
    if len(alike) == 1:
        return known[alike[0]]
    near = closest(name, known)
    hint = f"Did you mean '{near}'? " if near else ""
    raise IsofileError(f"There is no {review} filing '{filing}'. {hint}The {review} filings are: {listing(known, 60)}.")
