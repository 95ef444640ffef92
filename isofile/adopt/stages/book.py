"""The company's book: checked, matched to the circular, and added up by policy in one pass."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from isofile.adopt.config import POLICY, PREMIUM, AdoptConfig
from isofile.adopt.premiums import ROW_WEIGHT, fixed_point_sum
from isofile.adopt.programs import OTHER, Codes, Program, RatingCell
from isofile.adopt.stages.circular import AdoptedFiling, circular
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing, quoted
from isofile.figures.exhibit import Row
from isofile.figures.figure import Figure, constant, result
from isofile.figures.formats import CHANGE, FOUR_PLACES, TWO_PLACES, WHOLE
from isofile.figures.functions import total
from isofile.figures.layout import Column, Layout
from isofile.reading.fields import Field
from isofile.reading.meaning import check_largest, check_unread, lookalike_of
from isofile.reading.records.sql import name, values_of
from isofile.reading.values import squashed

if TYPE_CHECKING:
    from isofile.reading.records.reader import Records

BOOK = Layout(
    "book_premium",
    "The book at present and revised {product}",
    [],
    [
        Column("rows", "Rows", WHOLE),
        Column("premium", "Premium", TWO_PLACES),
        Column("factor", "Factor", FOUR_PLACES),
        Column("revised_premium", "At revised {product}", TWO_PLACES),
        Column("change_pct", "Change", CHANGE),
    ],
    ["These are the book's rows at the current multiplier, before any expense constant, minimum premium or cap."],
)
_MAX_CODES_LISTED = 8


class _CodeTotal(NamedTuple):
    """The rows of the book that spell their codes one way."""

    segment: str
    coverage: str
    rows: int
    cents: float


class Book(NamedTuple):
    """The company's book, with a database that later stages query. Its amounts are in cents.

    The view `book` has the file's rows: record, policy, premium, cell, factor and the `by` columns.
    The table `policies` has one row for each policy: premium, revised (that premium at the revised
    loss costs), weight, first_cell and last_cell.
    """

    records: Records
    cells: dict[RatingCell, Row]
    """The exhibit's rows, in the order in which `cell` numbers them, with each segment's together."""
    total: Row
    by: dict[str, str]
    """The columns that the user groups by, under the names that the view gives them: by_0, by_1..."""

    def query(self, sql: str) -> list[tuple[Any, ...]]:
        return self.records.query(sql)


@stage("book", "The book, by policy")
def book(run: Run[AdoptConfig]) -> Book:
    from isofile.engine.records import records_of

    adopted = run.result(circular)
    program = adopted.program
    fields = [POLICY, program.segment, program.coverage, PREMIUM]
    by = _grouping_columns(run.config.by, fields)
    fields += [Field(column, "code", blank=True) for column in by.values()]
    with records_of(run, "book", run.config.book, fields, keep=True, is_watched=lookalike_of) as records:
        by_cell = _match_to_cells(records.file, adopted, _code_totals(records, program))
        factors = {key: adopted.rows[key]["factor"] if key in adopted.rows else constant(1) for key in by_cell}
        _create_view(records, program, by_cell, factors, by)
        _add_up_policies(records)
        check_largest(records)
        check_unread(records)
    cells, total_row = _exhibit(run, records.file, by_cell, factors)
    return Book(records, cells, total_row, by)


def _grouping_columns(wanted: Sequence[str], fields: Sequence[Field]) -> dict[str, str]:
    """`Book.by`: the config's columns, without repeats or those that are read anyway."""
    taken = {squashed(alias) for field in fields for alias in (field.name, *field.aliases)}
    distinct = {squashed(column): column for column in wanted if squashed(column) not in taken}
    return {f"by_{number}": column for number, column in enumerate(distinct.values())}


def _code_totals(records: Records, program: Program) -> list[_CodeTotal]:
    # A premium that would overflow the sum is left out here, and refused when the rows are checked.
    cents = fixed_point_sum("CASE WHEN abs(premium) <= 1e11 THEN 100 * premium END")
    rows = records.query(
        f"""SELECT {program.segment.name}, {program.coverage.name}, count(*) AS rows, {cents} AS cents
        FROM records GROUP BY ALL ORDER BY ALL"""
    )
    if not rows or any(None in row for row in rows):
        records.check()
    return [_CodeTotal(*row) for row in rows]


def _match_to_cells(
    file: str, adopted: AdoptedFiling, totals: Sequence[_CodeTotal]
) -> dict[RatingCell, list[_CodeTotal]]:
    """What the book holds of each of the circular's cells, in the circular's order."""
    program = adopted.program
    unrevised = program.unrevised(adopted.run.config)
    segments = Codes([*unrevised, *adopted.segments])
    coverages = Codes([*adopted.coverages, OTHER])
    problems = [
        *_unknown_codes(file, program.segment.name, segments, totals, attrgetter("segment")),
        *_unknown_codes(file, program.coverage.name, coverages, totals, attrgetter("coverage")),
    ]
    if problems:
        raise IsofileError(*problems)

    matched = defaultdict(list)
    for written in totals:
        (segment,) = segments.candidates(written.segment)
        (coverage,) = coverages.candidates(written.coverage)
        matched[unrevised.get(segment, segment), coverage].append(written)
    by_cell = {key: matched[key] for key in product(segments.known, coverages.known) if key in matched}
    for (segment, coverage), in_cell in by_cell.items():
        if not ((segment, coverage) in adopted.rows or segment in unrevised or coverage == OTHER):
            problems.append(f"{file}: the adopted filing has nothing for {segment}/{coverage}, {_extent(in_cell)}.")
    if problems:
        raise IsofileError(*problems)
    return by_cell


def _unknown_codes(
    file: str, column: str, codes: Codes, totals: Sequence[_CodeTotal], code_of: Callable[[_CodeTotal], str]
) -> Iterator[str]:
    """One message for all the codes in a column that match none of the filing's, or several."""
    unmatched = [written for written in totals if len(codes.candidates(code_of(written))) != 1]
    if not unmatched:
        return
    by_code = defaultdict(list)
    for written in unmatched:
        by_code[code_of(written)].append(written)
    described = [f"{quoted(code)}, {_extent(with_code)}" for code, with_code in by_code.items()]
    listed = "; ".join(described[:_MAX_CODES_LISTED])
    if len(by_code) > _MAX_CODES_LISTED:
        listed += f"; {len(by_code)} codes in all, {_extent(unmatched)}"
    yield (
        f"{file}, column {column}: the adopted filing does not have {listed}. Write one of "
        f"{listing(codes.known, 24)}, or map your codes under book.codes.{column}."
    )


def _rows_and_dollars(totals: Sequence[_CodeTotal]) -> tuple[int, float]:
    return sum(written.rows for written in totals), math.fsum(written.cents for written in totals) / 100


def _extent(totals: Sequence[_CodeTotal]) -> str:
    """How much of the book a message is about."""
    rows, dollars = _rows_and_dollars(totals)
    return f"on {rows:,} {'row' if rows == 1 else 'rows'} with {TWO_PLACES.shown(dollars)} of premium"


def _create_view(
    records: Records,
    program: Program,
    by_cell: dict[RatingCell, list[_CodeTotal]],
    factors: dict[RatingCell, Figure],
    by: dict[str, str],
) -> None:
    """The view `book`, which gives each row its cell's number and factor by the codes as written."""
    codes = f"{program.segment.name}, {program.coverage.name}"
    lookup = []
    for cell, (key, totals) in enumerate(by_cell.items()):
        lookup += [(written.segment, written.coverage, cell, factors[key].value) for written in totals]
    by_columns = "".join(f", records.{name(column)} AS {alias}" for alias, column in by.items())
    records.query(
        f"""CREATE TEMP VIEW book AS
        SELECT record, faulty, policy, 100 * premium AS premium, factors.cell, factors.factor{by_columns}
        FROM records JOIN {values_of(lookup, f"factors({codes}, cell, factor)")} USING ({codes})"""
    )


def _add_up_policies(records: Records) -> None:
    """The table `policies`. Only this pass reads the policy numbers, so it also checks every row."""
    records.query(
        f"""CREATE TABLE policies AS
        SELECT policy,
            {fixed_point_sum("premium")} AS premium,
            {fixed_point_sum("premium * factor")} AS revised,
            sum({ROW_WEIGHT}) AS weight,
            min(cell) AS first_cell,
            max(cell) AS last_cell,
            bool_or(faulty) AS faulty
        FROM book GROUP BY policy"""
    )
    if records.query("SELECT 1 FROM policies WHERE faulty LIMIT 1"):
        records.check()


def _exhibit(
    run: Run[AdoptConfig], file: str, by_cell: dict[RatingCell, list[_CodeTotal]], factors: dict[RatingCell, Figure]
) -> tuple[dict[RatingCell, Row], Row]:
    """Opens the exhibit of premium by cell, and returns its rows and its total row."""
    program = run.result(circular).program
    columns = [column._replace(heading=column.heading.format(product=program.product)) for column in BOOK.columns]
    exhibit = run.open(BOOK._replace(keys=program.keys), columns, product=program.product)
    cells = {}
    for key, totals in by_cell.items():
        row = cells[key] = exhibit.row(*key)
        count, dollars = _rows_and_dollars(totals)
        row.put("rows", result(count, "counting the book's rows", file=file))
        premium = row.put("premium", result(dollars, "adding up the book's rows", file=file))
        factor = row.put("factor", factors[key])
        row.put_all({"revised_premium": premium * factor, "change_pct": factor - 1})
    total_row = exhibit.row("total", "total", total=True)
    total_row.put("rows", total(row["rows"] for row in cells.values()))
    premium = total_row.put("premium", total(row["premium"] for row in cells.values()))
    if premium.value < 0.005:
        raise IsofileError(f"{file}: its premium adds up to {total_row.cells['premium'].shown}, so it has no change.")
    revised = total_row.put("revised_premium", total(row["revised_premium"] for row in cells.values()))
    total_row.put("change_pct", revised / premium - 1)
    return cells, total_row
