"""A whole review from synthetic raw records, against one bare DuckDB group-by of the same files."""

import csv
import filecmp
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import duckdb
from timing import ISOFILE, PLAIN_PYTHON, Command, against, interleaved, once, require

LOSS_SHARE = 0.1
_COMMON = """'XA' AS state, '00' || (1 + hash(i, 1) % 3) AS territory,
    ['buildings', 'contents', 'lessors', 'occupants', 'sales', 'payroll'][1 + (hash(i, 2) % 6)::INT] AS coverage"""
_PREMIUMS = f"""SELECT {_COMMON}, DATE '2011-10-01' + (hash(i, 3) % 2190)::INT AS effective,
    effective + 365 AS expiration, (1000 * (50 + hash(i, 4) % 2000))::DOUBLE AS exposure, 1 AS risks,
    ['frame', 'masonry', 'fire_resistive'][1 + (hash(i, 5) % 3)::INT] AS construction FROM range({{count}}) rows(i)"""
_LOSSES = f"""SELECT {_COMMON}, 'C' || i AS occurrence, DATE '2012-10-01' + (hash(i, 3) % 1826)::INT AS accident_date,
    ['fire', 'wind_hail', 'ec', 'aop', 'aop', 'burglary'][1 + (hash(i, 4) % 6)::INT] AS loss_type,
    round(900 / pow((1 + hash(j, 5) % 100000) / 100000, 0.7), 2) AS loss, (hash(j, 6) % 500)::DOUBLE AS alae,
    500 AS deductible FROM (SELECT j, j * 2 // 3 AS i FROM range({{count}}) rows(j))"""
_BARE = """
import duckdb, sys
for file, amount in (("premiums", "exposure"), ("losses", "loss")):
    print(duckdb.sql(f"SELECT coverage, territory, sum({amount}) FROM '{sys.argv[1] % file}' GROUP BY ALL").fetchall())
"""
_DRESSED = {"premiums": ("exposure",), "losses": ("loss", "alae")}
_GIVEN = "{fire: 1.425, burglary: 1.07, lessors_occupants: 1.9, sales: 1.6, payroll: 2.0}"


def _write_untidy(query: str, amounts: Sequence[str], path: Path) -> None:
    """As a report writer prints it: Windows-1252, a title, dollar signs, mixed line ends, page headers and a total."""
    dressed = ", ".join(f"'$' || format('{{:,.2f}}', {amount}) AS {amount}" for amount in amounts)
    tidy = path.with_suffix(".tidy")
    duckdb.sql(f"COPY (SELECT * REPLACE ({dressed}) FROM ({query})) TO '{tidy}' (FORMAT csv)")
    ((total,),) = duckdb.sql(f"SELECT sum({amounts[0]}::DECIMAL(18, 2)) FROM ({query})").fetchall()
    with tidy.open() as rows, path.open("w", encoding="cp1252", newline="") as file:
        header = next(rows)
        file.write("Compañía synthetic export\r\n")
        for page, lines in enumerate(iter(lambda: "".join(islice(rows, 1000)), "")):
            file.write(f"\n{header}{lines}".replace("\n", "\r\n" if page % 2 else "\n") + f"Página {page + 1}\n")
        cells = (f'"${total:,}"' if heading == amounts[0] else "" for heading in header.strip().split(","))
        file.write("Total" + ",".join(cells))
    tidy.unlink()


def _prepare(scratch: Path, count: int, kind: str) -> tuple[Callable[[int], Command], Command]:
    """Writes the records, and returns the review's command and the bare one."""
    if not (scratch / "configs/bop/book.yaml").exists():
        once([ISOFILE, "bop", "init", "book", "--records"], scratch)
    pattern = str(scratch / f"%s-{count}.{kind}")
    for name, query, share in (("premiums", _PREMIUMS, 1 - LOSS_SHARE), ("losses", _LOSSES, LOSS_SHARE)):
        if not Path(pattern % name).exists():
            duckdb.sql("SET enable_progress_bar = false")
            rows = query.format(count=round(count * share))
            if kind == "txt":
                _write_untidy(rows, _DRESSED[name], Path(pattern % name))
            else:
                duckdb.sql(f"COPY ({rows}) TO '{pattern % name}'")
    config = (scratch / "configs/bop/book.yaml").read_text().replace("excess_factors: {}", f"excess_factors: {_GIVEN}")
    config = "".join(line for line in config.splitlines(keepends=True) if "multistate_losses:" not in line)
    for name in ("premiums", "losses"):
        config = config.replace(f"synthetic-{name}.csv", pattern % name)
    (scratch / f"configs/bop/{kind}-{count}.yaml").write_text(config)
    review = [ISOFILE, "bop", "run", f"{kind}-{count}", "--out"]
    return lambda turn: [*review, f"out-{kind}-{count}-{turn}"], [PLAIN_PYTHON, "-c", _BARE, pattern]


def _require_all_counted(scratch: Path, count: int, kind: str) -> None:
    with (scratch / f"out-{kind}-{count}-1/R4_record-counts.csv").open() as file:
        totals = {row["file"]: row for row in csv.DictReader(file) if row["outcome"] == "total"}
    require(sum(int(row["records"]) for row in totals.values()) == count, "the count of records")
    ((losses,),) = duckdb.sql(f"SELECT sum(loss + alae) FROM '{scratch}/losses-{count}.{kind}'").fetchall()
    printed = float(totals["losses"]["amount"])  # to the dollar
    require(math.isclose(printed, losses, rel_tol=1e-9, abs_tol=0.5), "the reported losses")


def ten_million(scratch: Path, count: int = 10**7) -> Iterator[str]:
    review, bare = _prepare(scratch, count, "parquet")
    own, base = interleaved([review, lambda turn: bare], scratch, rounds=5)
    _require_all_counted(scratch, count, "parquet")
    yield against("10 million Parquet records, against a bare group-by", own, base, 5, 1500)
    review, bare = _prepare(scratch, count, "csv")
    untidy_review, _ = _prepare(scratch, count, "txt")
    clean, untidy, base = interleaved([review, untidy_review, lambda turn: bare], scratch, rounds=3)
    _require_all_counted(scratch, count, "csv")
    yield against("10 million CSV records, against a bare group-by", clean, base, 3, 1500)
    yield against("the same as untidy CSV, against that bare group-by", untidy, base, 7, 1500)
    exhibits = (scratch / f"out-parquet-{count}-1").glob("*.csv")
    for path in (path for path in exhibits if "data-quality" not in path.name):  # that one names the files
        for kind in ("csv", "txt"):
            require(filecmp.cmp(path, scratch / f"out-{kind}-{count}-1" / path.name, False), f"{path.name} from {kind}")


def hundred_million(scratch: Path, count: int = 10**8) -> Iterator[str]:
    reviews = [_prepare(scratch, size, "parquet")[0] for size in (count // 10, count)]
    small, large = interleaved(reviews, scratch, rounds=3)
    _require_all_counted(scratch, count, "parquet")
    yield against("100 million Parquet records, against 10 million", large, small, 12, 4000)
