"""A Word document as it would print with its changes accepted: tabs between cells, and form feeds between pages."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import groupby, zip_longest
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring

from isofile.errors import IsofileError
from isofile.reading.circulars.lines import is_amount, joined
from isofile.reading.circulars.word_styles import Properties, WordStyles, attribute, is_on, name_of
from isofile.reading.workbooks.cells import TextRun
from isofile.reading.workbooks.package import Archive

_DELETIONS = {"del", "moveFrom", "cellDel"}
_CHANGES = {"ins", "moveTo", *_DELETIONS}
_NATURAL_BREAK = "\v"
"""Where a page ended of itself when Word last saved the document."""
_MOST_PAGES, _LONGEST_MARGIN = 2000, 5000
_CHARACTERS = {
    "tab": "\t",
    "ptab": "\t",
    "br": "\n",
    "cr": "\n",
    "noBreakHyphen": "-",
    "lastRenderedPageBreak": _NATURAL_BREAK,
}
_SYMBOL_FONT = {0xF000 + code: chr(code) for code in range(0x20, 0x40)} | {
    0xF0B1: "±",
    0xF0B4: "×",
    0xF0BE: "-",
    0xF0D3: "©",
    0xF0E3: "©",
}
_MARK = re.compile(r"[(\[]?(?:\w\w?|\W{1,3})(?:[)\]]?, ?[(\[]?\w\w?)*[)\]]?")
_NOTE = re.compile("\x01(.*?)\x02")
"""Holds a footnote's text at its reference, until there is a place for it. XML cannot have these characters."""


class _Page(NamedTuple):
    header: str
    body: str
    footer: str


class WordDocument:
    def __init__(self, content: bytes, file: str) -> None:
        self._file = file
        self._package = package = Archive(content, file)
        self._styles = WordStyles(self._shared("styles"), self._shared("numbering"))
        self._notes = {
            (f"{name_of(note)}Reference", attribute(note, "id")): note
            for part in ("footnotes", "endnotes")
            for note in self._shared(part)
        }
        self._fields: list[str] = []
        """For each field that is open: begin within its instruction, and separate within its result."""
        document = fromstring(package.read(package.book))
        names = set(map(name_of, document.iter()))
        self.has_changes = not names.isdisjoint(_CHANGES)
        self.has_objects = not names.isdisjoint(("object", "altChunk"))
        self.has_struck_text = False
        self.text = _with_notes_placed("\f".join(self._pages(document)).replace(_NATURAL_BREAK, "\f"))

    def _shared(self, kind: str) -> Element:
        part = self._package.shared.get(kind, "")
        return fromstring(self._package.read(part)) if self._package.has(part) else Element("none")

    def _pages(self, document: Element) -> Iterator[str]:
        """The text between forced page breaks, with the header and the footer that its section has or inherits."""
        kinds = {"default", "even"} if is_on(self._shared("settings").find("{*}evenAndOddHeaders")) else {"default"}
        text_of = cache(lambda key: self._within(fromstring(self._package.read(self._package.links[key].part))))
        margins: dict[tuple[str, str], str] = {}
        pages: list[_Page] = []
        for body, section in self._sections(document):
            for reference in _children(section, "headerReference", "footerReference"):
                margins[name_of(reference), attribute(reference, "type")] = text_of(attribute(reference, "id"))
            shown = kinds | {"first"} if is_on(section.find("{*}titlePg")) else kinds
            header, footer = _margin(margins, "headerReference", shown), _margin(margins, "footerReference", shown)
            if pages and pages[-1].header == header and attribute(section.find("{*}type")) == "continuous":
                body = pages.pop().body + body
            pages += [_Page(header, part.lstrip("\n\v"), footer) for part in body.split("\f") if part.strip()]
            if len(pages) > _MOST_PAGES:
                raise IsofileError(f"{self._file}: has more than the limit of {_MOST_PAGES:,} pages.")
        return map("".join, pages)

    def _sections(self, document: Element) -> Iterator[tuple[str, Element]]:
        """Each section's text, and its properties, which stand at its end."""
        body = ""
        for block in _children(document, "p", "tbl", "sectPr"):
            section = block if name_of(block) == "sectPr" else block.find("{*}pPr/{*}sectPr")
            body += self._blocks([block])
            if section is not None:
                yield body, section
                body = ""
        yield body, Element("sectPr")

    def _within(self, parent: Element) -> str:
        return self._blocks(list(_children(parent, "p", "tbl")))

    def _blocks(self, blocks: list[Element]) -> str:
        text = ""
        for block in blocks:
            if name_of(block) == "p":
                text += self._paragraph(block)
            else:
                text += "".join(map(self._row, _children(block, "tr")))
        return text

    def _row(self, row: Element) -> str:
        """A merged cell is read once, where it starts."""
        if _has_any(row, "trPr", _DELETIONS):
            return ""
        cells = []
        for cell in _children(row, "tc"):
            merges = _children(cell.find("{*}tcPr"), "vMerge", "hMerge")
            if all(attribute(merge) == "restart" for merge in merges) and not _has_any(cell, "tcPr", _DELETIONS):
                cells.append(self._within(cell))
        page_break = _NATURAL_BREAK if re.search("[\f\v]", "".join(cells)) else ""
        lines = [re.sub("[\f\v]", "", cell).rstrip().split("\n") for cell in cells if cell.strip()]
        return page_break + "".join(f"{line}\n" for line in _side_by_side(lines))

    def _paragraph(self, paragraph: Element) -> str:
        """Its text boxes follow it. Where its end is deleted, it runs on into the next paragraph."""
        style = attribute(paragraph.find("{*}pPr/{*}pStyle"))
        inherited = self._styles.properties("rPr", style)
        runs = [piece for run in _children(paragraph, "r") for piece in self._run(run, inherited)]
        before, natural_break, after = _without_marks(runs).partition(_NATURAL_BREAK)
        text = before + after.replace(_NATURAL_BREAK, "")
        boxes = "".join(map(self._within, _children(paragraph, "txbxContent")))
        if _has_any(paragraph.find("{*}pPr"), "rPr", _DELETIONS):
            return text + boxes
        page_break = "\f" if is_on(paragraph.find("{*}pPr/{*}pageBreakBefore")) else ""
        number = self._styles.number(paragraph, style)
        lines = f"{number if text.strip() else ''}{text}\n{boxes}"
        return page_break + (lines + natural_break if before.strip() else natural_break + lines)

    def _run(self, run: Element, inherited: Properties) -> Iterator[TextRun]:
        look = inherited | self._styles.properties("rPr", attribute(run.find("{*}rPr/{*}rStyle")))
        look |= {name_of(entry): entry for entry in run.iterfind("{*}rPr/*")}
        is_struck = is_on(look.get("strike")) or is_on(look.get("dstrike"))
        for piece in run:
            if name_of(piece) == "fldChar":
                self._follow_field(attribute(piece, "fldCharType"))
            elif "begin" in self._fields or is_on(look.get("vanish")):
                continue
            elif (note := self._notes.pop((name_of(piece), attribute(piece, "id")), None)) is not None:
                yield TextRun(f"\x01{' '.join(self._within(note).split())}\x02", False)
            elif (text := _characters(piece)).strip() and is_struck:
                self.has_struck_text = True
            elif text:
                is_raised = attribute(look.get("vertAlign")) == "superscript" and name_of(piece) in ("t", "sym")
                yield TextRun(text.upper() if is_on(look.get("caps")) else text, is_raised)

    def _follow_field(self, step: str) -> None:
        if step != "begin":
            del self._fields[-1:]
        if step != "end":
            self._fields.append(step)


def _children(parent: Element | None, *names: str) -> Iterator[Element]:
    """The nearest elements with these names, through wrappers such as content controls, links and insertions."""
    for child in () if parent is None else parent:
        name = name_of(child)
        if name in names:
            yield child
        elif name == "AlternateContent":  # the same thing, for newer programs and for older
            yield from _children(child[0], *names)
        elif name in ("sup", "den") and "r" in names:  # an equation's exponent or denominator
            yield fromstring(f"<r><t>{'^' if name == 'sup' else '/'}</t></r>")
            yield from _children(child, *names)
        elif name not in _DELETIONS and not name.endswith("Change"):
            yield from _children(child, *names)


def _has_any(element: Element | None, properties: str, names: set[str]) -> bool:
    return element is not None and any(name_of(entry) in names for entry in element.iterfind(f"{{*}}{properties}/*"))


def _margin(margins: dict[tuple[str, str], str], side: str, shown: set[str]) -> str:
    texts = (margins.get((side, kind), "") for kind in ("first", "default", "even") if kind in shown)
    return "".join(dict.fromkeys(texts))[:_LONGEST_MARGIN]


def _characters(piece: Element) -> str:
    name = name_of(piece)
    if name == "t":
        return re.sub(r"[\r\n]", " ", piece.text or "").translate(_SYMBOL_FONT)
    if name == "sym":
        font, code = attribute(piece, "font"), int(attribute(piece, "char"), 16)
        if font.endswith("dings"):
            return " "
        # A symbol that is not known may be a minus, so it must spoil the figure beside it.
        return _SYMBOL_FONT.get(code | 0xF000, "\ufffd") if font == "Symbol" else chr(code)
    return "\n\f" if name == "br" and attribute(piece, "type") == "page" else _CHARACTERS.get(name, "")


def _without_marks(runs: list[TextRun]) -> str:
    """Raised text is a footnote's mark, which is kept only where it starts its note, or else is an exponent."""
    text, label = "", ""
    for is_raised, group in groupby(runs, lambda run: run.is_raised):
        part = "".join(run.text for run in group)
        mark = part.strip()
        if not is_raised or not mark or mark.lower() in ("st", "nd", "rd", "th"):
            text += part
        elif not _MARK.fullmatch(mark):
            text += f"^{part}" if text.strip() else part
        elif text.strip():
            text += " " if part != mark else ""
        elif mark.strip("()").isalpha():
            label = f"({mark.strip('()')}) "
    return label + text if text.strip()[:1].isalpha() else text


def _side_by_side(cells: list[list[str]]) -> list[str]:
    """A row's lines. A cell's own lines are wrapped words, a table of their own, or a stack of figures."""
    tall = [lines for lines in cells if len(lines) > 1]
    if len(cells) == 1 or any("\t" in line.strip("$\t ") for lines in tall for line in lines):
        return [line for lines in cells for line in lines]
    if any(sum(is_amount(line.strip("$\t ")) for line in lines) > 1 for lines in tall):
        filled = [[line for line in lines if line.strip()] for lines in cells]
        stacks = filled if len(set(map(len, filled))) == 1 else cells
        return ["\t".join(parts) for parts in zip_longest(*stacks, fillvalue="")]
    return ["\t".join(joined(line.strip() for line in lines) for lines in cells)]


def _with_notes_placed(text: str) -> str:
    """A footnote follows the sentence that refers to it, or else the next rows of a table."""
    lines: list[str] = []
    waiting: list[str] = []
    may_follow = False
    for line in text.split("\n"):
        if "\f" in line or (may_follow and "\t" not in line):
            lines += waiting
            waiting = []
        waiting += _NOTE.findall(line)
        lines.append(_NOTE.sub("", line))
        may_follow = "\t" in line or lines[-1].rstrip().endswith(".")
    return "\n".join(lines + waiting)
