"""The steps behind every figure of the report, each once, for its script to show."""

import json
import os
from pathlib import PureWindowsPath
from typing import Any

from isofile.engine.citations import Citations
from isofile.engine.filing import Filing
from isofile.engine.steps import step_of, steps_of
from isofile.figures.exhibit import Cell
from isofile.figures.figure import Figure, Source


class Explanations:
    """A step is [title, address, lines, operands]. Each text is a list of places in one list of phrases, since most
    titles share a table and a heading. Operands are a place in one list of lists, since all the results of a fit share
    theirs. A cell that repeats another has no lines, and the place of the other's step for its operands."""

    def __init__(self, filing: Filing[Any]) -> None:
        self.filing, self.citations = filing, Citations(filing)
        self.subjects: list[Figure | Cell] = []
        self.places: dict[Figure | Cell, int] = {}
        self.phrases: dict[str, int] = {}
        self.lists: dict[tuple[int, ...], int] = {}
        self.names: dict[str, str] = {}
        self.shared: dict[tuple[Figure, ...], int] = {}

    def place_of(self, subject: Figure | Cell) -> int:
        """The step's number, by which the page asks for it."""
        if isinstance(subject, Cell) and subject.figure.home is subject:
            subject = subject.figure
        if subject not in self.places:
            self.places[subject] = len(self.subjects)
            self.subjects.append(subject)
        return self.places[subject]

    def as_json(self) -> str:
        """Safe inside a script element: no text can close it."""
        steps = [self._step(each) for each in self.subjects]  # the list grows as operands are met
        data = {"steps": steps, "phrases": list(self.phrases), "lists": list(self.lists)}
        return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")

    def _step(self, subject: Figure | Cell) -> list[Any]:
        if isinstance(subject, Cell):
            title = f"{subject.title} = {subject.shown or 0}"
            return [self._text(title, ", "), self._text(subject.address, " "), [], self.place_of(subject.figure)]
        step = step_of(subject, None, self.citations)
        lines = self._text(self._without_folders("\n".join(step.lines), subject.source), ", ")
        return [self._text(step.title, ", "), self._text(step.address, " "), lines, self._operands(subject)]

    def _without_folders(self, text: str, source: Source | None) -> str:
        """A file may be another filing's, as an adopted one's are."""
        if source and source.file:
            if source.file not in self.names:
                self.names[source.file] = PureWindowsPath(self.filing.portable(source.file)).name
            text = text.replace(source.file, self.names[source.file])
        return self.filing.portable(text) if source and os.sep in source.note else text

    def _text(self, text: str, separator: str) -> list[int]:
        phrases = self.phrases
        return [phrases.setdefault(each, len(phrases)) for each in text.split(separator)]

    def _operands(self, figure: Figure) -> int:
        if figure.kind == "result" and figure.operands in self.shared:
            return self.shared[figure.operands]
        operands = figure.operands if figure.kind == "override" else steps_of(figure) if figure.operands else ()
        place = self.lists.setdefault(tuple(map(self.place_of, operands)), len(self.lists))
        if figure.kind == "result":
            self.shared[figure.operands] = place
        return place
