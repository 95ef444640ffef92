"""The files with a line for each policy. They go straight from the database to disk."""

from functools import partial
from pathlib import Path

from isofile.adopt.config import AdoptConfig
from isofile.adopt.premiums import Rating
from isofile.adopt.stages.book import Book
from isofile.engine.run import Run
from isofile.figures.csv_text import DATA
from isofile.reading.records.sql import guarded, literal, name

POLICIES, NOTICES = "impact_policies", "impact_notices"


def add_policy_files(run: Run[AdoptConfig], book: Book, rating: Rating) -> None:
    write = partial(_write, book, rating, run.config.synthetic)
    run.streams[f"{POLICIES}.csv"] = partial(write, "true")
    if notice := run.config.thresholds.notice_pct:
        run.streams[f"{NOTICES}.csv"] = partial(write, f"change > {literal(notice.value)}")


def _write(book: Book, rating: Rating, is_synthetic: bool, condition: str, path: Path) -> None:
    label = f", 'synthetic' AS {DATA}" if is_synthetic else ""
    is_ascii = not book.query("SELECT 1 FROM policies WHERE strlen(policy) <> length(policy) LIMIT 1")
    heading = "policy" if is_ascii else "\ufeffpolicy"  # Excel needs that mark to see UTF-8
    select = f"""
        SELECT {guarded("number")} AS {name(heading)}, current::BIGINT::DECIMAL(16, 0) * 0.01 AS current_premium,
            proposed::BIGINT::DECIMAL(16, 0) * 0.01 AS proposed_premium,
            CASE WHEN has_premium THEN round(1000 * (proposed - current) / current) END::BIGINT::DECIMAL(16, 0) * 0.1
                AS change_pct{label}
        FROM (SELECT policy AS number, current, proposed, has_premium FROM {rating.policies} WHERE {condition})
        ORDER BY number"""
    book.records.copy(select, path)
