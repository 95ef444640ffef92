"""What differs between two trees of output folders, such as the committed outputs and a fresh batch."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from isofile.audit.diff import Diff, Difference, diff
from isofile.audit.sides import Folder
from isofile.errors import IsofileError
from isofile.figures.exhibit import find_exhibits
from isofile.writing.manifest import MANIFEST


class Branch(NamedTuple):
    filing: str
    """Its folder, from the top of the tree."""
    status: str
    """same, changed, added, removed or unreadable."""
    found: Diff
    """For a filing on one side only, its headlines. For one that is unreadable, the reason is its note."""


class Trees(NamedTuple):
    branches: list[Branch]
    notes: list[str]

    @property
    def is_same(self) -> bool:
        return all(each.status == "same" for each in self.branches)


def _folders(root: Path) -> dict[str, Path]:
    found = {path.parent.relative_to(root).as_posix(): path.parent for path in root.rglob(MANIFEST)}
    return {name: path for name, path in found.items() if "/." not in f"/{name}"}


def are_trees(a: Path, b: Path) -> bool:
    """One of them may be empty, as before the first outputs are committed."""
    if not all(root.is_dir() and not (root / MANIFEST).exists() for root in (a, b)):
        return False
    holding = [root for root in (a, b) if _folders(root)]
    return bool(holding) and all(root in holding or not any(root.glob("[!.]*")) for root in (a, b))


def diff_trees(a: Path, b: Path, tables: Sequence[str] = (), tolerance: Decimal | None = None) -> Trees:
    """A what-if's folder on one side only is a trial, and no filing."""
    old, new, branches, notes = _folders(a), _folders(b), [], []
    met: set[str] = set()
    for name in sorted(old | new):
        try:
            if name in old and name in new:
                first, second = Folder(old[name]), Folder(new[name])
                if (own := _present(tables, [*first.tables, *second.tables])) or not tables:
                    found = diff(first, second, own, tolerance)
                    branches.append(Branch(name, "same" if found.is_same else "changed", found))
                    met.update(own)
            elif name.endswith("-what-if"):
                notes.append(f"{name} is a what-if on one side only, and is not counted.")
            else:
                branches.append(_alone(name, Folder((old | new)[name]), name in new))
        except IsofileError as error:
            branches.append(Branch(name, "unreadable", Diff([], [], False, error.problems)))
    if unknown := [query for query in tables if query not in met]:
        raise IsofileError(f"No filing that is in both trees has a table '{unknown[0]}'.")
    return Trees(branches, notes)


def _present(tables: Sequence[str], names: Sequence[str]) -> list[str]:
    found = []
    for query in tables:
        with suppress(IsofileError):
            find_exhibits(names, query)
            found.append(query)
    return found


def _alone(name: str, side: Folder, is_new: bool) -> Branch:
    status, headlines = "added" if is_new else "removed", []
    for label in side.manifest["headlines"]:
        text = entry.text if (entry := side.headline(label)) else ""
        headlines.append(Difference("headline", status, label, a="" if is_new else text, b=text if is_new else ""))
    return Branch(name, status, Diff(headlines, [], False, []))
