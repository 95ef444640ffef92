"""What an exhibit gains once its run is complete: its own number, the basis of its data, and its notices."""

from fnmatch import fnmatchcase
from itertools import groupby, product
from string import ascii_lowercase
from typing import Any

from isofile.engine.notices import mark_cells
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, find_exhibits

_LETTERS = [*ascii_lowercase, *map("".join, product(ascii_lowercase, repeat=2))]


def annotate(run: Run[Any], for_readers: bool = False) -> None:
    """Call it before showing a run's exhibits. `for_readers` words the notices for a document."""
    number_exhibits(run)
    for exhibit in run.exhibits.values():
        if not exhibit.is_manual_page:
            exhibit.basis = run.filing.review.documents.basis(run, exhibit.name)
    mark_cells(run, for_readers)


def exhibits_named(run: Run[Any], query: str) -> list[str]:
    """As `find_exhibits`, but also by the number that an exhibit is printed under, such as 2b or Exhibit 4."""
    number_exhibits(run)
    wanted = query.strip().lower()
    found = [name for name, exhibit in run.exhibits.items() if exhibit.label.lower() in (wanted, f"table {wanted}")]
    return found if wanted and found else find_exhibits(list(run.exhibits), query)


def sections_of(run: Run[Any]) -> dict[str, list[Exhibit]]:
    """The exhibits by section title. An exhibit takes the place of the first pattern that fits its name."""
    patterns_by_title = run.filing.review.documents.sections
    last_title = "Other exhibits" if patterns_by_title else "Exhibits"
    places = [(title, pattern) for title, patterns in patterns_by_title.items() for pattern in patterns]
    places.append((last_title, "*"))

    def place_of(name: str) -> int:
        return next(at for at, (_, pattern) in enumerate(places) if fnmatchcase(name, pattern))

    sections: dict[str, list[Exhibit]] = {title: [] for title in (*patterns_by_title, last_title)}
    for name in sorted(run.exhibits, key=place_of):
        if not run.exhibits[name].is_manual_page:
            sections[places[place_of(name)][0]].append(run.exhibits[name])
    return {title: exhibits for title, exhibits in sections.items() if exhibits}


def number_exhibits(run: Run[Any]) -> None:
    """Exhibits that share one of the filing's tables are lettered. The rest are counted, with workpapers apart."""
    exhibits = [exhibit for section in sections_of(run).values() for exhibit in section]
    counts = {"Exhibit": 0, "Workpaper": 0}
    for number, group in groupby(sorted(exhibits, key=lambda exhibit: exhibit.number), lambda exhibit: exhibit.number):
        family = list(group)
        for at, exhibit in enumerate(family):
            if number:
                exhibit.label = f"Table {number}{_LETTERS[at] if family[1:] else ''}"
            elif not run.only_stage:
                kind = "Workpaper" if exhibit.is_workpaper else "Exhibit"
                counts[kind] += 1
                exhibit.label = f"{kind} {counts[kind]}"
