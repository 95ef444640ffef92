"""What a Word document's styles and lists add to its text: a run's type, and a paragraph's automatic number."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element

Properties = dict[str, Element]
"""The elements that say how a run or a paragraph is set, by their names."""


def name_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def attribute(element: Element | None, name: str = "val") -> str:
    """Word has two sets of namespaces, so they are ignored. Empty if there is no such element or attribute."""
    pairs = () if element is None else element.items()
    return next((value for key, value in pairs if key.rpartition("}")[2] == name), "")


def is_on(switch: Element | None) -> bool:
    return switch is not None and attribute(switch) not in ("0", "false", "off")


class WordStyles:
    """Lists are counted as `number` is called, so it must be given the paragraphs in order."""

    def __init__(self, styles: Element, numbering: Element) -> None:
        self._styles = {attribute(style, "styleId"): style for style in styles.iterfind("{*}style")}
        self._lists = {attribute(entry, "numId"): entry for entry in numbering.iterfind("{*}num")}
        self._levels = {
            attribute(definition, "abstractNumId"): definition.findall("{*}lvl")
            for definition in numbering.iterfind("{*}abstractNum")
        }
        self._counts: defaultdict[str, dict[int, int]] = defaultdict(dict)
        self._restarted: set[tuple[str, int]] = set()

    def properties(self, kind: str, style: str) -> Properties:
        """A style's own, over those of the styles that it is based on. `kind` is rPr or pPr."""
        found: Properties = {}
        seen = set()
        while style in self._styles and style not in seen:
            seen.add(style)
            found = {name_of(entry): entry for entry in self._styles[style].iterfind(f"{{*}}{kind}/*")} | found
            style = attribute(self._styles[style].find("{*}basedOn"))
        return found

    def number(self, paragraph: Element, style: str) -> str:
        """What Word prints before a paragraph of a list, such as (3) or (a). Empty for a bullet."""
        listed = paragraph.find("{*}pPr/{*}numPr")
        if listed is None:
            listed = self.properties("pPr", style).get("numPr")
        if listed is None or (key := attribute(listed.find("{*}numId"))) not in self._lists:
            return ""
        definition = attribute(self._lists[key].find("{*}abstractNumId"))
        levels, counts = self._levels.get(definition, []), self._counts[definition]
        depth = int(attribute(listed.find("{*}ilvl")) or 0)
        if depth >= len(levels):
            return ""
        first = int(attribute(levels[depth].find("{*}start")) or 1)
        counts[depth] = counts.get(depth, first - 1) + 1
        for override in self._lists[key].iterfind("{*}lvlOverride"):
            start = attribute(override.find("{*}startOverride"))
            if start and attribute(override, "ilvl") == str(depth) and (key, depth) not in self._restarted:
                self._restarted.add((key, depth))
                counts[depth] = int(start)
        for deeper in range(depth + 1, len(levels)):
            counts.pop(deeper, None)
        label = attribute(levels[depth].find("{*}lvlText"))
        if not re.search(r"%\d", label):
            return ""
        for at, level in enumerate(levels[: depth + 1]):
            label = label.replace(f"%{at + 1}", _numeral(counts.get(at, 1), attribute(level.find("{*}numFmt"))))
        return f"{label} "


def _numeral(count: int, form: str) -> str:
    if form.endswith("Letter"):
        return chr(ord("a" if form == "lowerLetter" else "A") + (count - 1) % 26)
    return f"{count:02}" if form == "decimalZero" else str(count)
