"""Reads one row's cells into its key, its figures and its text."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from isofile.errors import quoted, sentence, suggestion
from isofile.figures.exhibit import key_text
from isofile.figures.figure import Figure, Source, Unit
from isofile.figures.rounding import shortest
from isofile.reading import values
from isofile.reading.dates import DateOrder, parse_date
from isofile.reading.periods import parse_quarter_end, parse_year
from isofile.reading.tables.conventions import Columns
from isofile.reading.tables.labels import choices_for, code_and_name, label_of
from isofile.reading.tables.spec import NUMERIC, Field, TableSpec
from isofile.reading.tables.table import Record
from isofile.reading.tables.totals import Claim, is_average, may_be_total, total_of
from isofile.reading.values import DecimalMark, is_missing

_LEAST_PLACES = {"amount": 0, "number": 0, "factor": 3, "percent": 1}
"""Spreadsheets drop trailing zeros, so a factor written as 1 was still printed as 1.000."""
_TIMES = ("date", "year", "period")


class Conventions(NamedTuple):
    mark: DecimalMark
    order: DateOrder
    codes: frozenset[str]
    """Labels such as NA that are real codes here, in upper case."""


@dataclass
class RowReader:
    file: str
    spec: TableSpec
    columns: Columns
    conventions: Conventions
    problems: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        names = {each.name for each in self.spec.keys}
        self.keys = [(index, each) for index, each in self.columns if each.name in names]
        self.others = [(index, each) for index, each in self.columns if each.name not in names]
        self.faulty: set[str] = set()
        """The columns in which a cell of data could not be read."""
        self._known: list[tuple[int, Field, dict[str, str]]] = [(index, each, {}) for index, each in self.keys]
        """Each key column's labels that can only be data, with what they were read as."""

    def plain_record(self, line: int, cells: list[str]) -> Record | None:
        """None where a label is like that of a total or an average."""
        key = []
        for index, each, known in self._known:
            text = cells[index]
            if text not in known:
                if self.is_suspect(text, each):
                    return None
                try:
                    known[text] = self._key(text, each)
                except ValueError:
                    is_plain = not any(self.is_suspect(cells[at], other) for at, other in self.keys)
                    return self.record(line, cells) if is_plain else None
            key.append(known[text])
        if not key and any(total_of(cell) == "" for cell in cells):
            return None
        return self._filled(Record(self.file, line, tuple(key)), cells, self.problems, False)

    def is_suspect(self, text: str, column: Field) -> bool:
        if text.isdigit() or text.upper() in self.conventions.codes or choices_for(text, column):
            return False
        is_total = total_of(text, self.spec.total_words) is not None
        return is_total or is_missing(text) or may_be_total(text) or is_average(text)

    def average(self, cells: list[str]) -> str:
        """The label of a row of averages that cannot be a row of data."""
        is_partial = any(is_missing(cells[index]) for index, _ in self.keys)
        for index, each in self.keys:
            text = cells[index]
            if is_average(text) and self.is_suspect(text, each) and (is_partial or each.choices or each.type in _TIMES):
                return text
        return ""

    def claim(self, line: int, cells: list[str]) -> Claim | None:
        """The row as a total, if its labels allow that."""
        suspects = [(cells[index], each) for index, each in self.keys if self.is_suspect(cells[index], each)]
        labels = [text for text, _ in suspects if total_of(text, self.spec.total_words) is not None]
        if not any(cells[index] for index, _ in self.keys):
            labels = [cell for cell in cells if total_of(cell) == ""]
        labels += [text for text, each in suspects if each.type in _TIMES and text.lower() == "all"]
        is_plain = bool(labels)
        labels += [text for text, each in suspects if _may_add_up(text, each)]
        if not labels:
            return None
        key = []
        for index, each in self.keys:
            text = cells[index]
            if (text, each) in suspects:
                text = total_of(text, self.spec.total_words) or ""
            try:
                key.append(self._text(text, each) if text else "")
            except ValueError:
                key.append(text if (cells[index], each) in suspects else "")
        problems = self.problems if is_plain else []
        return Claim(self._filled(Record(self.file, line, tuple(key)), cells, problems, True), labels[0], is_plain)

    def record(self, line: int, cells: list[str]) -> Record:
        record = Record(self.file, line, ())
        key = []
        for index, each in self.keys:
            text = cells[index]
            try:
                key.append(self._key(text, each))
            except ValueError as error:
                key.append(text)
                self.problems.append(f"{record.place(each.name)}: {sentence(str(error))}")
        record.key = tuple(key)
        return self._filled(record, cells, self.problems, False)

    def _filled(self, record: Record, cells: list[str], problems: list[str], is_total: bool) -> Record:
        row = key_text(record.key)
        for index, each in self.others:
            text = cells[index]
            if each.type == "amount" and text.isdigit() and text.isascii() and text[0] != "0" and len(text) < 15:
                source = Source(each.kind, self.file, record.line, each.name, row, "number", 0.5)
                record.figures[each.name] = Figure(float(text), None, (), source)
                continue
            try:
                if is_total and each.type not in ("amount", "number"):
                    continue
                is_none = text == "None" and each.type in NUMERIC  # as a code, None is as likely a class
                if is_none or (is_missing(text) and not self._is_code(text, each)):
                    if not (is_total or each.optional or each.blank):
                        raise ValueError(_why_missing(text, each))
                elif each.type in NUMERIC:
                    record.figures[each.name] = self._figure(text, each, record.line, row)
                else:
                    record.texts[each.name] = self._text(text, each)
            except ValueError as error:
                problems.append(f"{record.place(each.name)}: {sentence(str(error))}")
                if not is_total:
                    self.faulty.add(each.name)
        return record

    def _is_code(self, text: str, column: Field) -> bool:
        is_stated = text.upper() in self.conventions.codes or text.upper() in map(str.upper, column.choices)
        return column.type == "code" and is_stated

    def _key(self, text: str, column: Field) -> str:
        if not is_missing(text) or self._is_code(text, column):
            return self._text(text, column)
        if column.blank:
            return ""
        raise ValueError(_why_missing(text, column))

    def _text(self, text: str, column: Field) -> str:
        values.refuse_excel_error(text)
        if column.type == "date":
            is_quarter = column.name.startswith("quarter") and "q" in text.lower()
            return (parse_quarter_end(text) if is_quarter else parse_date(text, self.conventions.order)).isoformat()
        if column.type == "year":
            return str(parse_year(text, self.conventions.order))
        if column.type != "code":
            return str(values.parse_text(text))
        if column.choices:
            fitting = choices_for(text, column)
            if len(fitting) != 1:
                raise ValueError(f"{quoted(text)} is not known. {suggestion(text, fitting or column.choices)}")
            return fitting[0]
        if isinstance(text, values.TypedDate):
            raise ValueError(
                f"Excel has turned this code into the date {text}. Format the column as text and retype it"
            )
        is_named = column.digits and " " in text and len(code_and_name(text)[0]) == column.digits
        label = None if text.isdigit() or text in column.labels else label_of(text, column)
        return label or str(values.parse_code(code_and_name(text)[0] if is_named else text, column.digits))

    def _figure(self, text: str, column: Field, line: int, row: str) -> Figure:
        mark = "." if isinstance(text, values.Typed) else self.conventions.mark
        value, unit, slack = _measured(text, mark, column.type)
        if value <= 0 and column.sign != "any" and (value < 0 or column.sign == "positive"):
            raise ValueError(f"is {text}, and must be {'above zero' if column.sign == 'positive' else 'zero or more'}")
        if column.most is not None and value > column.most:
            raise ValueError(
                f"is {text}, and must be at most {shortest(column.most * (100 if unit == 'percent' else 1))}"
            )
        if column.type == "percent" and isinstance(text, values.UnknownFormat) and 0 < abs(value) < 0.01:
            raise ValueError(f"{text} could be {text}% or {shortest(value * 10_000)}%. Save the workbook as .xlsx")
        source = Source(column.kind, self.file, line, column.name, row, unit, 0.0 if column.exact else slack)
        return Figure(value, None, (), source)


def _may_add_up(label: str, column: Field) -> bool:
    """Among periods, only a row with none can. Where a period may be blank, that is as likely a point that lost it."""
    return is_missing(label) and not column.blank if column.type in _TIMES else not is_average(label)


@lru_cache(maxsize=8192)
def _measured(text: str, mark: DecimalMark, kind: str) -> tuple[float, Unit, float]:
    """A cell's value, its unit, and half of its last place."""
    value, decimals, has_sign = values.parse_number(text, mark)
    if has_sign and kind == "amount":
        raise ValueError(f"{quoted(text)} is a percent, where an amount belongs")
    decimals = max(decimals, _LEAST_PLACES[kind] - (2 if has_sign and kind != "percent" else 0))
    if has_sign or kind == "percent":
        return float(shortest(value / 100)), "percent", 0.5 * 10.0 ** -(decimals + 2)
    return value, "number", 0.5 * 10.0**-decimals


def how_to_keep(code: str) -> str:
    return f"If it is a real code, give the table real_codes: [{code}] in a config, or calc --real-code {code}"


def _why_missing(text: str, column: Field) -> str:
    if not text:
        return "is blank"
    if column.type in NUMERIC:
        is_word = any(map(str.isalpha, text))
        cause = f"{quoted(text)} is not a number, but a missing value" if is_word else f"is blank ({quoted(text)})"
        return f"{cause}. Write 0 for none"
    can_be_code = column.type == "code" and text.isalpha() and not column.choices
    return f"{quoted(text)} is a missing value" + (f". {how_to_keep(text)}" if can_be_code else "")
