"""The titles and headings that stand over a printed table's rows, as they change down the page."""

from isofile.reading.tables.headings import Heading, columns_beside, is_beside, read_headings
from isofile.reading.tables.labels import choice_in_title, choices_for
from isofile.reading.tables.spec import TableSpec
from isofile.reading.tables.totals import total_of

_LONGEST_TITLE = 8


def filled(cells: list[str]) -> dict[int, str]:
    """The cells that are neither blank nor ruled."""
    return {at: cell for at, cell in enumerate(cells) if cell.strip("-=:_* ")}


class Surroundings:
    def __init__(self, spec: TableSpec) -> None:
        self.spec = spec
        self.headings: dict[int, Heading] = {}
        self.is_beside = False
        """A title has opened something that is no part of the table."""
        self.labels_above: dict[int, str] = {}
        self._stack: list[list[str]] = []
        self._titles: list[str] = []
        self._in_corner: dict[str, str] = {}
        self._in_title: dict[str, str] = {}
        self._columns_beside: dict[int, str] = {}

    @property
    def codes(self) -> dict[str, str]:
        """The keys that a title, or the corner of the headings, gives to all the rows under it."""
        return self._in_corner | self._in_title

    @property
    def first_figure(self) -> int:
        return min((at for at, each in self.headings.items() if each.has_figures), default=0)

    def heading(self, at: int) -> Heading:
        return self.headings.get(at, Heading(""))

    def hear(self, cells: list[str]) -> None:
        """Takes a line of words: headings, a title, or prose that says nothing of the rows."""
        words = filled(cells)
        if len(words) > 1 or (words and self._stack and min(words) > min(filled(self._stack[0]))):
            self._stack.append(cells)
        else:
            self._titles += [title for title in words.values() if len(title.split()) <= _LONGEST_TITLE]

    def settle(self) -> bool:
        """Works out what the lines since the last row of figures mean for the next. False if there were none."""
        if not self._stack and not self._titles:
            return False
        self._read_outer_label()
        if self._titles:
            self._read_titles()
        if self._stack:
            self._read_stack()
        self._stack, self._titles = [], []
        return True

    def _read_outer_label(self) -> None:
        """The first key's label may stand alone over its rows, and so may Total."""
        lines = [" ".join(filled(cells).values()) for cells in self._stack]
        corners = [cells[min(filled(cells))] for cells in self._stack]
        for at, key in [(at, each.key) for at, each in self.headings.items() if each.key][:1]:
            for text in (*corners, *lines[-1:], *self._titles[-1:]):
                if total_of(text) == "" or choices_for(text, key):
                    self.labels_above[at] = text
        if lines and total_of(lines[-1]) == "" and len(filled(self._stack[-1])) <= len(self.spec.keys):
            self._stack.pop()

    def _read_titles(self) -> None:
        self.is_beside = any(is_beside(title, self.spec) for title in self._titles)
        texts = (*reversed(self._titles), " ".join(self._titles[-6:]))
        self._in_title = {
            key.name: choice
            for key in self.spec.keys
            if (choice := next(filter(None, (choice_in_title(text, key) for text in texts)), None))
        }
        if self._stack:
            self._columns_beside = {}

    def _read_stack(self) -> None:
        self._columns_beside |= columns_beside(self._stack, self.spec)
        self.headings = read_headings(self._stack, self.spec, self._columns_beside)
        corners = [cells[at] for cells in self._stack if (at := min(filled(cells))) < self.first_figure]
        self._in_corner = {
            key.name: found[0]
            for key in self.spec.keys
            for each in corners
            if len(found := choices_for(each, key)) == 1
        }
        self._in_title = {name: code for name, code in self._in_title.items() if name not in self._in_corner}

    def labels(self, cells: list[str]) -> dict[int, str]:
        """A row's labels by column. One that is left blank before another is the one above."""
        first = self.first_figure
        places = [at for at in range(len(cells)) if at < first or self.heading(at).key]
        start = next((at for at in places if cells[at]), 0)
        labels = {at: self.labels_above.get(at, "") if at < start else cells[at] for at in places}
        if any(labels.values()):
            self.labels_above = labels
        return labels
