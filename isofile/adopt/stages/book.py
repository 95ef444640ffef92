"""The company's book: checked, matched to the circular, and added up by policy in one pass."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from isofile.adopt.config import POLICY, PREMIUM, AdoptConfig
from isofile.adopt.premiums import WEIGHT, steady_sum
from isofile.adopt.programs import OTHER, Codes, Rated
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


class CodeTotal(NamedTuple):
    """The rows of the book that spell their codes one way."""

    segment: str
    coverage: str
    rows: int
    cents: float


class Book(NamedTuple):
    """Its database has the view `book`, of rows that know their `cell` and `factor`, and the table `policies`."""

    records: Records
    cells: dict[Rated, Row]
    """In the order in which `cell` numbers them, with each segment's together."""
    total: Row
    by: list[str]
    """The user's own columns, which the view calls by_0, by_1 and so on."""

    def query(self, sql: str) -> list[tuple[Any, ...]]:
        return self.records.query(sql)


@stage("book", "The book, by policy")
def book(run: Run[AdoptConfig]) -> Book:
    from isofile.engine.records import records_of

    adopted = run.result(circular)
    fields = [POLICY, adopted.program.segment, adopted.program.coverage, PREMIUM]
    taken = {squashed(name) for field in fields for name in (field.name, *field.aliases)}
    by = list({squashed(name): name for name in run.config.by if squashed(name) not in taken}.values())
    extra = [Field(name, "code", blank=True) for name in by]
    with records_of(run, "book", run.config.book, [*fields, *extra], keep=True, is_watched=lookalike_of) as records:
        spellings = _matched(records.file, adopted, _tallied(records, adopted))
        factors = {key: adopted.rows[key]["factor"] if key in adopted.rows else constant(1) for key in spellings}
        _view(records, adopted, spellings, factors, by)
        _add_up_policies(records)
        check_largest(records)
        check_unread(records)
    cells, footing = _exhibit(run, records.file, spellings, factors)
    return Book(records, cells, footing, by)


def _tallied(records: Records, adopted: AdoptedFiling) -> list[CodeTotal]:
    codes = ", ".join(name for name, _ in adopted.program.keys)
    cents = steady_sum("CASE WHEN abs(premium) <= 1e11 THEN 100 * premium END")
    tallied = records.query(f"SELECT {codes}, count(*), {cents} FROM records GROUP BY ALL ORDER BY ALL")
    if not tallied or any(None in each for each in tallied):
        records.check()
    return [CodeTotal(*each) for each in tallied]


def _matched(file: str, adopted: AdoptedFiling, tallied: Sequence[CodeTotal]) -> dict[Rated, list[CodeTotal]]:
    """What the book holds of each of the circular's cells, in the circular's order."""
    program = adopted.program
    unrevised = program.unrevised(adopted.run.config)
    segments, coverages = Codes([*unrevised, *adopted.segments]), Codes([*adopted.coverages, OTHER])
    problems = [
        *_unknown(file, program.segment.name, segments, [(each.segment, each) for each in tallied]),
        *_unknown(file, program.coverage.name, coverages, [(each.coverage, each) for each in tallied]),
    ]
    if problems:
        raise IsofileError(*problems)
    found: dict[Rated, list[CodeTotal]] = {(one, other): [] for one in segments.known for other in coverages.known}
    for each in tallied:
        segment = segments.fitting(each.segment)[0]
        found[unrevised.get(segment, segment), coverages.fitting(each.coverage)[0]].append(each)
    found = {key: own for key, own in found.items() if own}
    if strays := [key for key in found if not (key in adopted.rows or key[0] in unrevised or key[1] == OTHER)]:
        raise IsofileError(
            *(f"{file}: the adopted filing has nothing for {'/'.join(key)}, {_size(found[key])}." for key in strays)
        )
    return found


def _unknown(file: str, column: str, codes: Codes, written: Sequence[tuple[str, CodeTotal]]) -> Iterator[str]:
    strays: dict[str, list[CodeTotal]] = defaultdict(list)
    for code, each in written:
        if len(codes.fitting(code)) != 1:
            strays[code].append(each)
    if strays:
        named = [f"{quoted(code)}, {_size(own)}" for code, own in strays.items()]
        every = [each for own in strays.values() for each in own]
        rest = f"; {len(strays)} codes in all, {_size(every)}" if len(strays) > 8 else ""
        yield (
            f"{file}, column {column}: the adopted filing does not have {'; '.join(named[:8])}{rest}. Write one of "
            f"{listing(codes.known, 24)}, or map your codes under book.codes.{column}."
        )


def _size(written: Sequence[CodeTotal]) -> str:
    rows, dollars = sum(each.rows for each in written), math.fsum(each.cents for each in written) / 100
    return f"on {rows:,} {'row' if rows == 1 else 'rows'} with {TWO_PLACES.shown(dollars)} of premium"


def _exhibit(
    run: Run[AdoptConfig], file: str, spellings: dict[Rated, list[CodeTotal]], factors: dict[Rated, Figure]
) -> tuple[dict[Rated, Row], Row]:
    program = run.result(circular).program
    product = program.product
    columns = [each._replace(heading=each.heading.format(product=product)) for each in BOOK.columns]
    exhibit, cells = run.open(BOOK._replace(keys=program.keys), columns, product=product), {}
    for key, own in spellings.items():
        row = cells[key] = exhibit.row(*key)
        row.put("rows", result(sum(each.rows for each in own), "counting the book's rows", file=file))
        dollars = math.fsum(each.cents for each in own) / 100
        premium = row.put("premium", result(dollars, "adding up the book's rows", file=file))
        factor = row.put("factor", factors[key])
        row.put_all({"revised_premium": premium * factor, "change_pct": factor - 1})
    footing = exhibit.row("total", "total", total=True)
    footing.put_all({name: total(row[name] for row in cells.values()) for name in ("rows", "premium")})
    if footing["premium"].value < 0.005:
        raise IsofileError(f"{file}: its premium adds up to {footing.cells['premium'].shown}, so it has no change.")
    revised = footing.put("revised_premium", total(row["revised_premium"] for row in cells.values()))
    footing.put("change_pct", revised / footing["premium"] - 1)
    return cells, footing


def _view(
    records: Records,
    adopted: AdoptedFiling,
    spellings: dict[Rated, list[CodeTotal]],
    factors: dict[Rated, Figure],
    by: list[str],
) -> None:
    codes = ", ".join(name for name, _ in adopted.program.keys)
    lookup = [
        (each.segment, each.coverage, cell, factors[key].value)
        for cell, key in enumerate(spellings)
        for each in spellings[key]
    ]
    own = "".join(f", records.{name(column)} AS by_{at}" for at, column in enumerate(by))
    records.query(
        f"""CREATE TEMP VIEW book AS SELECT record, faulty, policy, 100 * premium AS premium, factors.cell,
            factors.factor{own}
        FROM records JOIN {values_of(lookup, f"factors({codes}, cell, factor)")} USING ({codes})"""
    )


def _add_up_policies(records: Records) -> None:
    """This is the one pass that reads the policy numbers, so it is the one that checks every row."""
    records.query(
        f"""CREATE TABLE policies AS SELECT policy, {steady_sum("premium")} AS premium,
            {steady_sum("premium * factor")} AS revised, sum({WEIGHT}) AS weight,
            min(cell) AS first_cell, max(cell) AS last_cell, bool_or(faulty) AS faulty
        FROM book GROUP BY policy"""
    )
    if records.query("SELECT 1 FROM policies WHERE faulty LIMIT 1"):
        records.check()
