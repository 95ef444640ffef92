"""`impact` on a large book, against one bare DuckDB query and against the ratingmodels package."""

import filecmp
import sys
from collections.abc import Iterator
from pathlib import Path

import duckdb
from timing import ISOFILE, PLAIN_PYTHON, against, interleaved, line, require

FACTORS = Path(__file__).resolve().parent.parent / "inputs/bop/oregon-2018/published/A3_present-and-revised.csv"
ROWS_A_POLICY = 3
_BOOK = f"""SELECT 'P' || (100 + hash(p) % 900) || '-' || p AS policy, '70' || (1 + hash(p, 1) % 2) AS territory,
    ['buildings', 'contents', 'lessors', 'occupants', 'sales', 'payroll', 'other'][1 + (hash(i, 2) % 7)::INT]
    AS coverage, (5000 + hash(i, 3) % 300000) / 100 AS premium
    FROM (SELECT i, i // {ROWS_A_POLICY} AS p FROM range({{count}}) rows(i))"""
_BARE = """
import duckdb, sys
book, factors, out = sys.argv[1:]
duckdb.sql(f'''COPY (
    SELECT policy, round(sum(premium), 2) AS current_premium,
        round(sum(premium * coalesce(revised / present, 1)), 2) AS proposed_premium,
        round(100 * (proposed_premium / current_premium - 1), 1) AS change_pct
    FROM '{book}' LEFT JOIN read_csv('{factors}', types = {{territory: VARCHAR}}) USING (territory, coverage)
    GROUP BY policy ORDER BY policy) TO '{out}' ''')
"""
_RATINGMODELS = """
import sys
import pandas as pd
from ratingmodels import FactorTable, RatingPlan, rate_dislocation
book, costs = (pd.read_csv(each, dtype={"policy": str, "territory": str}) for each in sys.argv[1:3])
for each in (book, costs):
    each["cell"] = each.territory + "/" + each.coverage
factors = dict(zip(costs.cell, costs.revised / costs.present)) | {"701/other": 1.0, "702/other": 1.0}
plan = RatingPlan(1.0, {"cell": FactorTable("cell", factors)})
book["proposed"] = plan.rate(book, exposure="premium", unknown="error").premium
policies = book.groupby("policy")[["premium", "proposed"]].sum().round(2)
policies.columns = ["current_premium", "proposed_premium"]
policies["change_pct"] = (100 * (policies.proposed_premium / policies.current_premium - 1)).round(1)
print(rate_dislocation(policies.current_premium, policies.proposed_premium))
for column in ("territory", "coverage"):
    print(book.groupby(column)[["premium", "proposed"]].sum())
policies.to_csv(sys.argv[3])
"""
_NEUTRAL = (
    "multiplier.current=1.4",
    "multiplier.selected=revenue-neutral",
    "caps.max_increase_pct=10",
    "caps.max_decrease_pct=10",
)


def _book(scratch: Path, count: int, kind: str) -> str:
    path = scratch / f"book-{count}.{kind}"
    duckdb.sql("SET enable_progress_bar = false")
    duckdb.sql(f"COPY ({_BOOK.format(count=count)}) TO '{path}'")
    return str(path)


def _impact(book: str, out: str, *settings: str) -> list[str]:
    return [ISOFILE, "bop", "impact", "oregon-2018", book, "--out", out, *(f"--set={setting}" for setting in settings)]


def _require_same(ours: Path, theirs: Path) -> None:
    """Floats round a tie either way, so the other answer may be a cent off for one policy in a few hundred."""
    ((policies, different, furthest),) = duckdb.sql(
        f"""SELECT count(*), count(*) FILTER (gap > 0), max(gap) FROM (
            SELECT coalesce(round(100 * (abs(a.current_premium - b.current_premium)
                + abs(a.proposed_premium - b.proposed_premium))), 100) AS gap
            FROM '{ours}' a FULL JOIN '{theirs}' b USING (policy))"""
    ).fetchall()
    require(furthest <= 1 and different < policies / 100, "the policies' premiums")


def ten_million(scratch: Path, count: int = 10**7) -> Iterator[str]:
    book = _book(scratch, count, "parquet")
    commands = [
        lambda turn: _impact(book, f"plain-{turn}"),
        lambda turn: _impact(book, f"neutral-{turn}", *_NEUTRAL),
        lambda turn: [PLAIN_PYTHON, "-c", _BARE, book, FACTORS, f"bare-{turn}.csv"],
    ]
    plain, neutral, bare = interleaved(commands, scratch, rounds=3)
    _require_same(scratch / "plain-1/impact_policies.csv", scratch / "bare-1.csv")
    require(filecmp.cmp(*(scratch / f"plain-{turn}/impact_policies.csv" for turn in (0, 1)), False), "two runs")
    ((change,),) = duckdb.sql(
        f"SELECT sum(proposed_premium) / sum(current_premium) - 1 FROM '{scratch}/neutral-1/impact_policies.csv'"
    ).fetchall()
    require(abs(change) < 0.0005 / 1.4, "the revenue-neutral premium")
    yield against(f"`impact` on {count:,} Parquet rows, against one bare query", plain, bare, 2, 1500)
    yield against("the same, revenue-neutral with caps", neutral, bare, 4, 1500)


def against_ratingmodels(scratch: Path, policies: int = 10**6) -> Iterator[str]:
    book = _book(scratch, ROWS_A_POLICY * policies, "csv")
    commands = [
        lambda turn: _impact(book, f"own-{turn}"),
        lambda turn: [sys.executable, "-c", _RATINGMODELS, book, FACTORS, f"theirs-{turn}.csv"],
    ]
    own, theirs = interleaved(commands, scratch, rounds=3)
    _require_same(scratch / "own-1/impact_policies.csv", scratch / "theirs-1.csv")
    ratio, measured = theirs.seconds / own.seconds, f"{own.seconds:.2f} s against {theirs.seconds:.2f} s"
    yield line(
        f"`impact` on {policies:,} policies from CSV, against ratingmodels", measured, ratio, "5× faster", ratio >= 5
    )
