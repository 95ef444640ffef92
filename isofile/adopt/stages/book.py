"""The company's book: checked, matched to the circular and the deviations, and added up by policy."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.adopt.deviations import Deviations
from isofile.adopt.export import COMPANY, PREVIOUS, BookColumns, Export
from isofile.adopt.premiums import HAS_PREMIUM, ROW_WEIGHT, fixed_point_sum
from isofile.adopt.programs import FEE, NO_SEGMENT, OTHER, Codes, RatingCell
from isofile.adopt.stages.circular import AdoptedFiling, circular
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, counted, listing, quoted
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure, constant, result
from isofile.figures.formats import CHANGE, FOUR_PLACES, TWO_PLACES, WHOLE
from isofile.figures.functions import total
from isofile.figures.layout import LINE, Column, Layout
from isofile.reading.meaning import check_largest, check_premium_columns, check_repeats, check_unread, lookalike_of
from isofile.reading.records.sql import literals, name, values_of
from isofile.reading.tables.table import Record
from isofile.reading.values import bare

if TYPE_CHECKING:
    from isofile.reading.records.reader import Records

BOOK = Layout(
    "book_premium",
    "The book at present and revised {product}",
    [],
    [
        Column("rows", "Records", WHOLE),
        Column("premium", "Premium", TWO_PLACES),
        Column("factor", "Factor", FOUR_PLACES),
        Column("revised_premium", "At revised {product}", TWO_PLACES),
        Column("change_pct", "Change", CHANGE),
    ],
    ["These are the book's premiums at the current LCM, before any expense constant, minimum premium or cap."],
)
RECONCILIATION = Layout(
    "book_reconciliation",
    "Reconciliation of the book to the premium rated",
    LINE,
    [Column("rows", "Records", WHOLE), Column("premium", "Premium", TWO_PLACES)],
)
_MAX_CODES_LISTED = 8


class _Tally(NamedTuple):
    """The rows of the book that spell their codes one way, and are rated or left out alike. Amounts are in cents."""

    codes: dict[str, str]
    """By field."""
    exclusion: int
    rows: int
    file_rows: int
    """Fewer, where a row of the file has several premiums."""
    written: float
    cents: float
    stored: Sequence[str | None]
    """The codes as SQL has them, where a blank may be NULL."""


class _RatingClass(NamedTuple):
    """Rows that are rerated alike."""

    cell: RatingCell
    previous: str
    """The territory whose present loss cost they are rated at."""
    deviation_line: int


class BookPart(NamedTuple):
    """The premium of rows that are rerated alike, with the circular's factor and their row of the deviations."""

    cell: RatingCell
    premium: Figure
    factor: Figure
    deviation: Record | None

    @property
    def is_fee(self) -> bool:
        return self.cell[1] == FEE

    def rerated(self, multiplier_ratio: Figure | None = None, premium: Figure | None = None) -> Figure:
        """Its premium, or one row's, at the revised loss costs, the proposed deviation and any new multiplier."""
        rerated = (premium or self.premium) * self.factor
        if self.deviation:
            rerated = rerated * self.deviation["proposed"] / self.deviation["current"]
        return rerated * multiplier_ratio if multiplier_ratio and not self.is_fee else rerated


class Book(NamedTuple):
    """The company's book, with a database that later stages query. Its amounts are in cents.

    The view `book` has the rated rows: record, policy, company, premium, the `by` columns, the numbers of their
    cell and their part, and their factor, deviation (proposed over current) and is_fee. The table `policies` has a
    row for each policy: premium, fees, revised (the rest at the revised loss costs), deviated (that at the proposed
    deviations), weight, first_cell and last_cell.
    """

    records: Records
    cells: dict[RatingCell, Row]
    """The exhibit's rows, in the order in which `cell` numbers them, with each segment's together."""
    total: Row
    parts: list[BookPart]
    by: dict[str, str]
    """The columns that the user groups by, under the names that the view gives them: by_0, by_1..."""
    has_companies: bool
    deviations: Deviations | None
    codes: list[dict[str, str]]
    """Each combination of codes that the rated rows have, by field."""
    is_redrawn: bool
    reconciliation: Exhibit

    @property
    def key(self) -> str:
        """The columns that identify a policy."""
        return _policy_key(self.has_companies)

    @property
    def deviations_used(self) -> list[Record]:
        return list({part.deviation.line: part.deviation for part in self.parts if part.deviation}.values())

    def policies_with_premium(self) -> Figure:
        """How many an expense constant is charged on."""
        ((count,),) = self.query(f"SELECT count(*) FROM policies WHERE {HAS_PREMIUM}")
        return result(count, "counting those policies", file=self.records.file).named("Policies with a premium")

    def query(self, sql: str) -> list[tuple[Any, ...]]:
        return self.records.query(sql)


def _policy_key(has_companies: bool) -> str:
    return "policy, company" if has_companies else "policy"


@stage("book", "The book, by policy")
def book(run: Run[AdoptConfig]) -> Book:
    from isofile.engine.records import records_of

    adopted, settings = run.result(circular), run.config.book
    program = adopted.program
    columns, rating_fields = BookColumns(run, program), [program.segment.name, program.coverage.name]
    filters = {columns.field_for(heading, "book.where"): values for heading, values in settings.where.items()}
    by = {columns.field_for(heading, "by"): heading for heading in run.config.by}
    by = {field: heading for field, heading in by.items() if field not in (*rating_fields, "policy")}
    deviations = None
    if table := run.optional_table("tables.deviations"):
        deviations = Deviations(table, [columns.field_for(heading, "tables.deviations") for heading in table.key_names])
    fields = list(columns.fields.values())
    with records_of(run, "book", settings, fields, keep=True, is_watched=lookalike_of, hashes_unread=True) as records:
        export = Export(run, records, adopted.run.config.state)
        export.create(columns, program.coverage.name, filters)
        rating_fields += [PREVIOUS.name] if PREVIOUS.name in records.present else []
        rating_fields += [COMPANY.name] if export.has_companies else []
        rating_fields += deviations.fields if deviations else []
        tallies = _tallies(records, list(dict.fromkeys(rating_fields)), bool(settings.annualize))
        reconciliation = _reconcile(run, records, export, tallies)
        rated = [tally for tally in tallies if not tally.exclusion]
        classes = _Classifier(records, adopted, deviations).classify(rated)
        cells, total_row, parts = _exhibit(run, records.file, classes, deviations)
        _create_view(records, list(cells), zip(parts, classes.values(), strict=True), list(by), export.has_companies)
        export.terms.require_one_each(_policy_key(export.has_companies))
        _add_up_policies(records, parts, export.has_companies)
        check_largest(records, "export WHERE exclusion = 0")
        check_premium_columns(records, columns.premiums)
        check_unread(records, math.fsum(tally.written for tally in tallies) / 100)
    return Book(
        records=records,
        cells=cells,
        total=total_row,
        parts=parts,
        by={f"by_{number}": heading for number, heading in enumerate(by.values())},
        has_companies=export.has_companies,
        deviations=deviations,
        codes=[tally.codes for tally in rated],
        is_redrawn=any(rating_class.previous != rating_class.cell[0] for rating_class in classes),
        reconciliation=reconciliation,
    )


def _tallies(records: Records, fields: Sequence[str], is_annualized: bool) -> list[_Tally]:
    # A premium that would overflow the sum is left out here, and refused when the rows are checked.
    amounts = ("written", "premium") if is_annualized else ("premium", "premium")  # the same sum is made only once
    sums = [fixed_point_sum(f"if(abs(written) <= 1e11, 100 * {column}, 0)") for column in amounts]
    columns = ", ".join([*sums, *(f"{name(field)}::VARCHAR" for field in fields)])
    tallies = []
    for exclusion, count, file_rows, written, cents, *stored in records.query(
        f"SELECT exclusion, count(*), count(*) FILTER (part = 0), {columns} FROM export GROUP BY ALL ORDER BY ALL"
    ):
        codes = {field: code or "" for field, code in zip(fields, stored, strict=True)}
        tallies.append(_Tally(codes, exclusion, count, file_rows, written, cents, stored))
    if not tallies or any(tally.exclusion or not tally.codes[fields[1]] for tally in tallies):
        records.check()
    return tallies


def _reconcile(run: Run[AdoptConfig], records: Records, export: Export, tallies: Sequence[_Tally]) -> Exhibit:
    """Goes from the file's premium to the premium rated. The summary adds the last lines."""
    exhibit = run.open(RECONCILIATION)

    def put(key: str, label: str, chosen: Sequence[_Tally], sign: int) -> Row:
        rows, dollars = sum(tally.file_rows for tally in chosen), math.fsum(tally.written for tally in chosen) / 100
        row = exhibit.row(key, label=label)
        row.put("rows", result(sign * rows, "counting the book's rows", file=records.file))
        row.put("premium", result(sign * dollars, "adding up the book's rows", file=records.file))
        return row

    put("file", "Premium in the policy data", tallies, 1)
    for number, exclusion in enumerate(export.exclusions, 1):
        row = put(exclusion.key, exclusion.label, [tally for tally in tallies if tally.exclusion == number], -1)
        if row["rows"].value:
            extent = _extent([tally._replace(cents=tally.written) for tally in tallies if tally.exclusion == number])
            run.tell("note", f"{exclusion.label}: not rated, {extent}.")
    if run.config.book.annualize:
        added = math.fsum(tally.cents - tally.written for tally in tallies if not tally.exclusion) / 100
        row = exhibit.row("annualizing", label="Adjustment to annual terms")
        row.put("premium", result(added, "annualizing the book's rows", file=records.file))
    lines, rated = list(exhibit.rows.values()), exhibit.row("rated", label="Premium rated", total=True)
    for column in exhibit.columns:
        rated.put(column, total(row[column] for row in lines if column in row.cells))
    if not rated["rows"].value:
        left_out = listing(row.label for row in lines[1:] if "rows" in row.cells and row["rows"].value)
        raise IsofileError(f"{records.file}: no row is left to rate, after these exclusions: {left_out}.")
    if export.exclusions[1:]:
        exhibit.notes.append("A row that is left out for several reasons counts under the first.")
    if records.unread:
        exhibit.notes.append(f"These columns were not read: {listing(records.unread, 40)}.")
    return exhibit


class _Classifier:
    """Matches the book's codes to the circular's cells and to the deviations."""

    def __init__(self, records: Records, adopted: AdoptedFiling, deviations: Deviations | None) -> None:
        self.records, self.adopted, self.deviations = records, adopted, deviations
        self.segment, self.coverage = adopted.program.segment.name, adopted.program.coverage.name
        self.unrevised = adopted.program.unrevised(adopted.run.config)
        self.codes = {
            self.segment: Codes([*self.unrevised, *adopted.segments]),
            self.coverage: Codes([*adopted.coverages, OTHER, FEE]),
            PREVIOUS.name: Codes([*adopted.segments, *(segment for segment, _ in adopted.retired)]),
        }

    def classify(self, tallies: Sequence[_Tally]) -> dict[_RatingClass, list[_Tally]]:
        """What the book holds of each class, in the circular's order."""
        if problems := [problem for field in self.codes for problem in self._unknown_codes(field, tallies)]:
            raise IsofileError(*problems)
        if self.deviations:
            for field in (self.segment, self.coverage):
                self.deviations.refuse_unknown(field, self.codes[field])
        classes: dict[_RatingClass, list[_Tally]] = defaultdict(list)
        faulty: dict[str, list[_Tally]] = defaultdict(list)
        for tally in tallies:
            rating_class, fault = self._class_of(tally)
            (faulty[fault] if fault else classes[rating_class]).append(tally)
        if faulty:
            raise IsofileError(*(f"{fault}, {_extent(chosen)}." for fault, chosen in faulty.items()))
        segments, coverages = [*self.codes[self.segment].known, NO_SEGMENT], self.codes[self.coverage].known
        order = {cell: at for at, cell in enumerate(product(segments, coverages))}
        return {key: classes[key] for key in sorted(classes, key=lambda key: (order[key.cell], key))}

    def _known(self, field: str, tally: _Tally) -> str | None:
        written = tally.codes.get(field)
        candidates = self.codes[field].candidates(written) if written else []
        return candidates[0] if len(candidates) == 1 else None

    def _class_of(self, tally: _Tally) -> tuple[_RatingClass, str]:
        """With the reason, if the rows cannot be rated."""
        coverage = self._known(self.coverage, tally) or ""
        segment = self._known(self.segment, tally) or NO_SEGMENT
        segment = self.unrevised.get(segment, segment)
        cell, previous, fault = (segment, coverage), segment, ""
        if coverage not in (OTHER, FEE) and segment not in self.unrevised:
            previous = self._known(PREVIOUS.name, tally) or segment
            if segment == NO_SEGMENT:
                is_blank = f"{self.segment} IS NULL AND {self.coverage} = {literals([tally.codes[self.coverage]])}"
                ((record,),) = self.records.query(f"SELECT min(record) FROM export WHERE exclusion = 0 AND {is_blank}")
                fault = f"{self.records.place(record)}, column {self.segment}: is blank for {coverage}"
            elif cell not in self.adopted.rows:
                fault = f"{self.records.file}: the adopted filing has nothing for {segment}/{coverage}"
            elif not self.adopted.present((previous, coverage)):
                fault = f"{self.records.file}: without previous_territory, {previous}/{coverage} has no present figure"
        deviation = None
        if self.deviations and coverage != FEE and not fault:
            values = tally.codes | {self.segment: segment, self.coverage: coverage}
            deviation = self.deviations.find(values)
            if deviation is None:
                fault = f"{self.deviations.table.file}: no row fits the book's {self.deviations.describe(values)}"
        return _RatingClass(cell, previous, deviation.line if deviation else 0), fault

    def _unknown_codes(self, field: str, tallies: Sequence[_Tally]) -> Iterator[str]:
        """One message for all the codes in a column that match none of the filing's, or several."""
        by_code = defaultdict(list)
        for tally in tallies:
            is_fee = field != self.coverage and bare(tally.codes[self.coverage]) == FEE
            if tally.codes.get(field) and not (is_fee or self._known(field, tally)):
                by_code[tally.codes[field]].append(tally)
        if not by_code:
            return
        described = [f"{quoted(code)}, {_extent(with_code)}" for code, with_code in sorted(by_code.items())]
        listed = "; ".join(described[:_MAX_CODES_LISTED])
        if len(by_code) > _MAX_CODES_LISTED:
            listed += (
                f"; {len(by_code)} codes in all, {_extent([tally for some in by_code.values() for tally in some])}"
            )
        advice = f"or map your codes under book.codes.{field}"
        if field == PREVIOUS.name:
            advice = "or give those territories' loss costs in tables.present_loss_costs"
        yield (
            f"{self.records.file}, column {field}: the adopted filing does not have {listed}. Write one of "
            f"{listing(self.codes[field].known, 24)}, {advice}."
        )


def _dollars(tallies: Iterable[_Tally]) -> float:
    return math.fsum(tally.cents for tally in tallies) / 100


def _extent(tallies: Sequence[_Tally]) -> str:
    """How much of the book a message is about."""
    rows = sum(tally.file_rows for tally in tallies) or sum(tally.rows for tally in tallies)
    return f"on {counted(rows, 'row')} with {TWO_PLACES.shown(_dollars(tallies))} of premium"


def _exhibit(
    run: Run[AdoptConfig], file: str, classes: dict[_RatingClass, list[_Tally]], deviations: Deviations | None
) -> tuple[dict[RatingCell, Row], Row, list[BookPart]]:
    """Opens the exhibit of premium by cell. Returns its rows, its total row, and a part for each class."""
    adopted = run.result(circular)
    program, by_line = adopted.program, {record.line: record for record in deviations.table} if deviations else {}
    columns = [column._replace(heading=column.heading.format(product=program.product)) for column in BOOK.columns]
    exhibit = run.open(BOOK._replace(keys=program.keys), columns, product=program.product)
    by_cell: dict[RatingCell, list[BookPart]] = defaultdict(list)
    counts: dict[RatingCell, int] = defaultdict(int)
    for (cell, previous, line), tallies in classes.items():
        premium = result(_dollars(tallies), "adding up the book's rows", file=file)
        by_cell[cell].append(BookPart(cell, premium, _factor(adopted, cell, previous), by_line.get(line)))
        counts[cell] += sum(tally.rows for tally in tallies)
    cells = {}
    for cell, parts in by_cell.items():
        row = cells[cell] = exhibit.row(*cell)
        row.put("rows", result(counts[cell], "counting the book's rows", file=file))
        premium = row.put("premium", total(part.premium for part in parts) if parts[1:] else parts[0].premium)
        if len({part.factor.value for part in parts}) == 1:
            factor = row.put("factor", parts[0].factor)
            row.put_all({"revised_premium": premium * factor, "change_pct": factor - 1})
        else:  # the territory was drawn from several
            revised = row.put("revised_premium", total(part.premium * part.factor for part in parts))
            if premium.value:
                row.put("change_pct", row.put("factor", revised / premium) - 1)
    total_row = exhibit.row("total", "total", total=True)
    total_row.put("rows", total(row["rows"] for row in cells.values()))
    premium = total_row.put("premium", total(row["premium"] for row in cells.values()))
    if premium.value < 0.005:
        raise IsofileError(f"{file}: its premium adds up to {total_row.cells['premium'].shown}, so it has no change.")
    revised = total_row.put("revised_premium", total(row["revised_premium"] for row in cells.values()))
    total_row.put("change_pct", revised / premium - 1)
    return cells, total_row, [part for parts in by_cell.values() for part in parts]


def _factor(adopted: AdoptedFiling, cell: RatingCell, previous: str) -> Figure:
    segment, coverage = cell
    present = adopted.present((previous, coverage))
    if cell not in adopted.rows or present is None:
        return constant(1)
    if previous == segment:
        return adopted.rows[cell]["factor"]
    return (adopted.rows[cell]["revised"] / present).named(f"Factor from territory {previous} to {segment}, {coverage}")


def _create_view(
    records: Records,
    cells: Sequence[RatingCell],
    parts: Iterable[tuple[BookPart, list[_Tally]]],
    by: Sequence[str],
    has_companies: bool,
) -> None:
    """The view `book`, which gives each rated row its class by its codes as they are written."""
    lookup, numbers = [], {cell: number for number, cell in enumerate(cells)}
    companies: dict[str, str] = {}  # each has its first spelling
    for number, (part, tallies) in enumerate(parts):
        deviation = part.deviation["proposed"].value / part.deviation["current"].value if part.deviation else 1.0
        for tally in tallies:
            company = tally.codes[COMPANY.name] if has_companies else ""
            rating = numbers[part.cell], number, part.factor.value, deviation, part.is_fee
            lookup.append((*tally.stored, companies.setdefault(bare(company), company), *rating))
    fields = list(tally.codes)
    codes = ", ".join(f"code_{at}" for at in range(len(fields)))
    classes = values_of(lookup, f"classes({codes}, company, cell, part, factor, deviation, is_fee)")
    is_same = " AND ".join(
        f"export.{name(field)}::VARCHAR IS NOT DISTINCT FROM code_{at}::VARCHAR" for at, field in enumerate(fields)
    )
    by_columns = "".join(f", export.{name(field)}::VARCHAR AS by_{number}" for number, field in enumerate(by))
    records.query(
        f"""CREATE TEMP VIEW book AS
        SELECT record, faulty, policy, 100 * premium AS premium, classes.* EXCLUDE ({codes}){by_columns}
        FROM export JOIN {classes} ON {is_same} WHERE exclusion = 0"""
    )


def _add_up_policies(records: Records, parts: Sequence[BookPart], has_companies: bool) -> None:
    """The table `policies`. Only this pass reads the policy numbers, so it also checks every row."""
    revised, sums = "premium * factor", {"premium": "premium"}
    if any(part.is_fee for part in parts):
        revised, sums["fees"] = "if(is_fee, 0, premium * factor)", "if(is_fee, premium, 0)"
    sums["revised"] = revised
    if any(part.deviation for part in parts):
        sums["deviated"] = f"{revised} * deviation"
    key = _policy_key(has_companies)
    # Each row sets one of 64 bits, chosen by its hash. Only a policy with fewer bits than rows can have a repeat.
    # Two such tests leave few policies to search.
    bits = (f"bit_count(bit_or(1::UBIGINT << (hash(part, premium) >> {skipped} & 63)))" for skipped in (0, 6))
    records.query(
        f"""CREATE TABLE policies AS
        SELECT {key}{"" if has_companies else ", '' AS company"},
            {", ".join(f"{fixed_point_sum(amount)} AS {column}" for column, amount in sums.items())},
            sum({ROW_WEIGHT}) AS weight,
            min(cell) AS first_cell,
            max(cell) AS last_cell,
            greatest({", ".join(bits)}) < count(*) AS may_have_repeats,
            bool_or(faulty) AS faulty
        FROM book GROUP BY {key}"""
    )
    ((is_faulty, may_have_repeats),) = records.query("SELECT bool_or(faulty), bool_or(may_have_repeats) FROM policies")
    if is_faulty:
        records.check()
    if may_have_repeats:
        rows = "export WHERE exclusion = 0 AND policy IN (SELECT policy FROM policies WHERE may_have_repeats)"
        check_repeats(records, f"(SELECT record, row_hash, 100 * premium AS premium FROM {rows})")
