"""The steps behind every figure of the report, each once, for its script to show."""

import json
from dataclasses import replace
from typing import Any

from isofile.engine.citations import Citations
from isofile.engine.filing import Filing
from isofile.engine.steps import Step, step_of, steps_of
from isofile.figures.exhibit import Cell
from isofile.figures.figure import Figure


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
        worked = [self._worked(each) for each in self.subjects]  # the list grows as operands are met
        steps = []
        for (step, link), text in zip(worked, self._lines([step for step, _ in worked]), strict=True):
            lines = self._text(text, ", ") if step.lines else []
            steps.append([self._text(step.title, ", "), self._text(step.address, " "), lines, link])
        data = {"steps": steps, "phrases": list(self.phrases), "lists": list(self.lists)}
        return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")

    def _worked(self, subject: Figure | Cell) -> tuple[Step, int]:
        if isinstance(subject, Cell):
            return replace(step_of(subject.figure, subject), lines=[]), self.place_of(subject.figure)
        return step_of(subject, None, self.citations), self._operands(subject)

    def _lines(self, steps: list[Step]) -> list[str]:
        """Each step's as one text, with files named alone. All at once, which is far quicker than one by one."""
        texts = ("\n".join(step.lines).replace("\0", "") for step in steps)
        return self.filing.portable("\0".join(texts)).split("\0") if steps else []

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
