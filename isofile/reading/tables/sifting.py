"""Parts a table's rows of data from its totals and averages."""

from operator import attrgetter

from isofile.errors import quoted
from isofile.reading.tables.cells import RowReader
from isofile.reading.tables.grid import Line
from isofile.reading.tables.table import Record
from isofile.reading.tables.totals import Claim, Footing, is_average, total_of
from isofile.reading.tables.unread import Unread


def sift(reader: RowReader, lines: list[Line], unread: Unread, is_whole: bool) -> list[Record]:
    """The rows of data, in order. Totals are checked, unless some rows could not be split into their cells."""
    records: list[Record] = []
    claims: list[tuple[Claim, list[str]]] = []
    for line, cells in lines:
        if record := reader.plain_record(line, cells):
            records.append(record)
        elif label := reader.average(cells):
            unread.note([line], f"{quoted(label)} is not read, being an average.")
        elif claim := reader.claim(line, cells):
            claims.append((claim, cells))
        else:
            records.append(reader.record(line, cells))
    if claims:
        footing = Footing(records, reader.spec.fields, unread)
        totals = _totals_among(claims, reader, footing)
        # A faulty cell would be reported again in each total that it belongs to.
        footing.fields = [field for field in footing.fields if is_whole and field.name not in reader.faulty]
        reader.problems += [problem for claim in totals for problem in footing.problems(claim)]
        unread.note(footing.footed, "not read, being a total that agrees with its rows.")
        records = sorted(footing.records, key=attrgetter("line"))
    _warn_of_average(reader, records, unread)
    return records


def _totals_among(claims: list[tuple[Claim, list[str]]], reader: RowReader, footing: Footing) -> list[Claim]:
    """The rows that must foot. One that only looks like a total, such as the injury Permanent total, joins the data."""
    is_sure = [claim.is_plain and _can_only_be_total(claim, footing) for claim, _ in claims]
    totals = [claim for (claim, _), each in zip(claims, is_sure, strict=True) if each]
    footing.totals += [claim.record.line for claim in totals]
    doubted = []
    for claim, cells in (claim for claim, each in zip(claims, is_sure, strict=True) if not each):
        subject, line = total_of(claim.label), claim.record.line
        across = tuple("" if part == subject else part for part in claim.record.key)
        if footing.accepts(claim._replace(record=Record(reader.file, line, across, claim.record.figures))):
            continue
        if subject == "":  # a statewide total that stands alone is the statewide figure
            cells = ["statewide" if cell == claim.label else cell for cell in cells]
        elif claim.is_plain:
            doubted.append(line)
        footing.add(reader.record(line, cells))
    footing.unread.warn(doubted, "has a label like a total's, but adds up no other rows, so it is read as data.")
    return totals


def _can_only_be_total(claim: Claim, footing: Footing) -> bool:
    """Total can be nothing else, but '701 Total' is a total only where there is a 701."""
    may_stand_alone = bool(total_of(claim.label)) or claim.label.lower().startswith("statewide")
    return bool(footing.rows_of(claim.record)) or not may_stand_alone


def _warn_of_average(reader: RowReader, records: list[Record], unread: Unread) -> None:
    """Average may be a class, as Good and Poor are. On the last row alone, it is in doubt."""
    for at, (_, key) in enumerate(reader.keys if records else ()):
        label = records[-1].key[at]
        if is_average(label) and reader.is_suspect(label, key) and sum(each.key[at] == label for each in records) == 1:
            unread.warn([records[-1].line], f"{quoted(label)} is read as data. Delete it if it sums up the other rows.")
