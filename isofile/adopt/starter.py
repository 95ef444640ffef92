"""`isofile adopt init`: the synthetic example to edit, or an adoption rolled forward to the next circular."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from isofile.adopt.config import FORMULA, AdoptConfig
from isofile.adopt.review import REVIEW
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.multiplier import multiplier
from isofile.engine.copying import relative
from isofile.engine.locate import CONFIG_SUFFIXES
from isofile.engine.run import Run
from isofile.engine.starter import Draft, shipped_run
from isofile.errors import IsofileError
from isofile.figures.csv_text import as_text
from isofile.figures.dates import a_year_on
from isofile.figures.figure import Figure
from isofile.figures.formats import FACTOR, WHOLE, Format
from isofile.reading.configs.schema import day_of

_COPIED = "# Every output says so while the book is still the one that init copied. Delete this line to accept it.\n"


def fresh(name: str, records: Mapping[str, Sequence[Path]] | None) -> Draft:
    if records is not None:
        raise IsofileError("--records is for bop. Start the adoption without it, and name your book in its config.")
    draft = Draft(shipped_run(REVIEW, "example"), name)
    draft.config.set("filing", name)
    _copy_book(draft)
    draft.notes.append(
        "It runs as it is, on a synthetic book. Put in your own, and remove `synthetic` from the config. Then set the "
        "company, the filing that it adopts, takes_effect, the expenses and the multipliers."
    )
    return draft


def rolled_forward(run: Run[AdoptConfig], name: str, restate: bool = False) -> Draft:
    if restate:
        raise IsofileError("--restate is for a review of experience. An adoption needs a book at the new rates.")
    draft, config, proposed = Draft(run, name), run.config, run.result(multiplier).rating.proposed
    draft.config.set("filing", name)
    if config.takes_effect:
        draft.config.set("takes_effect", a_year_on(day_of(config.takes_effect)).isoformat())
    if Path(config.adopts).suffix.lower() in CONFIG_SUFFIXES:
        draft.config.set("adopts", relative(run.result(circular).run.filing.document.path, draft.config_path.parent))
    _put_in_force(draft, "multiplier", proposed.multiplier if config.multiplier.current else None, FACTOR)
    _put_in_force(draft, "expense_constant", proposed.expense_constant, WHOLE)
    _put_in_force(draft, "minimum_premium", proposed.minimum, WHOLE)
    if isinstance(config.multiplier.selected, Figure) or config.multiplier.selected == FORMULA:
        draft.config.remove("multiplier.reason")
    _write_present(draft, run)
    _copy_book(draft)
    draft.config.remove("copied_book")
    draft.config.append(f'{_COPIED}copied_book: "{run.inputs.digests["book"][:12]}"\n')
    draft.notes.append(
        f"The selections are now in force, and the revised {run.result(circular).program.product} are the company's "
        "present ones, so that skipping a circular does no harm. Set `adopts` to the next circular's filing, and put "
        "in the book at the new rates."
    )
    if run.overrides:
        draft.notes.append("The overrides were not carried over.")
    return draft


def _put_in_force(draft: Draft, section: str, selected: Figure | None, format: Format) -> None:
    """A way of selecting stays, but a selected number does not."""
    if selected:
        _open_section(draft, section)
        draft.config.set(f"{section}.current", format.widened_for(selected.value).plain(selected.value))
    if isinstance(getattr(draft.source.config, section).selected, Figure):
        draft.config.remove(f"{section}.selected")


def _open_section(draft: Draft, key: str) -> None:
    if not draft.config.get(key):
        draft.config.set(key, {})


def _write_present(draft: Draft, run: Run[AdoptConfig]) -> None:
    adopted = run.result(circular)
    revised = {
        (as_text(segment), coverage): row.cells["revised"].plain for (segment, coverage), row in adopted.rows.items()
    }
    key = adopted.program.own_table
    _open_section(draft, "tables")
    draft.write_table(key, adopted.program.own_rows(revised))
    if any(each.kind == "sample" for each in run.notices):
        draft.copied[key] = "sample"


def _copy_book(draft: Draft) -> None:
    """With the tables that map its columns and codes."""
    from isofile.reading.records.sources import matching

    filing, config = draft.source.filing, draft.config
    book = filing.config.book
    names = [_copy(draft, path) for path in matching(filing.inputs_folder, book.names)]
    config.set("book.file" if isinstance(config.get("book"), dict) else "book", names if names[1:] else names[0])
    draft.needs_data |= {f"book.{at}": name for at, name in enumerate(names)}
    tables = {f"book.code_tables.{column}": table for column, table in book.code_tables.items()}
    for key, table in (tables | ({"book.column_table": book.column_table} if book.column_table else {})).items():
        config.set(
            key if isinstance(config.get(key), str) else f"{key}.file", _copy(draft, filing.location(table).path)
        )


def _copy(draft: Draft, path: Path) -> str:
    name = path.name
    while name in draft.files:
        name = f"new-{name}"
    draft.files[name] = path.read_bytes()
    return name
