"""`isofile adopt init`: the synthetic example to edit, or an adoption rolled forward to the next circular."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from isofile.adopt.config import FORMULA, AdoptConfig
from isofile.adopt.experience_tables import ALL, COVERAGES_OF, EXPERIENCE_KEY, RATE_CHANGES_KEY
from isofile.adopt.review import REVIEW
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.effects import effects
from isofile.adopt.stages.experience import experience
from isofile.adopt.stages.multiplier import multiplier
from isofile.adopt.stages.summary import summary
from isofile.engine.locate import CONFIG_SUFFIXES
from isofile.engine.new_filing import relative_path
from isofile.engine.run import Run
from isofile.engine.starter import Draft, mapping_tables, shipped_run
from isofile.errors import IsofileError
from isofile.figures.csv_text import as_text
from isofile.figures.dates import a_year_on
from isofile.figures.figure import Figure
from isofile.figures.formats import FACTOR, PERCENT, WHOLE, Format
from isofile.reading.configs.editing import as_yaml
from isofile.reading.configs.schema import day_of

_COPIED_COMMENT = (
    "# Every output says so while the book is still the one that init copied. Delete this line to accept it.\n"
)


def fresh(name: str, records: Mapping[str, Sequence[Path]] | None) -> Draft:
    """The example adoption, with its synthetic book."""
    if records is not None:
        raise IsofileError("--records is for bop. Start the adoption without it, and name your book in its config.")
    draft = Draft(shipped_run(REVIEW, "example"), name)
    draft.config.set("filing", name)
    draft.default_kind = "sample"
    draft.config.set("takes_effect", draft.source.filing.settings()["takes_effect"])  # the experience is trended to it
    draft.copy_tables(lambda key: True)
    _copy_book(draft)
    draft.notes.append(
        "It runs as it is, on a synthetic book and experience. Put in your own, and remove `synthetic` from the "
        "config. Then set the company, the filing that it adopts, takes_effect, the expenses and the multipliers."
    )
    return draft


def rolled_forward(run: Run[AdoptConfig], name: str, restate: bool = False) -> Draft:
    """The next adoption, in which this one's selections are in force."""
    if restate:
        raise IsofileError("--restate is for a review of experience. An adoption needs a book at the new rates.")
    draft, config, proposed = Draft(run, name), run.config, run.result(multiplier).rating.proposed
    draft.config.set("filing", name)
    _move_dates_on(draft, run)
    if Path(config.adopts).suffix.lower() in CONFIG_SUFFIXES:
        adopted_config = run.result(circular).run.filing.document.path
        draft.config.set("adopts", relative_path(adopted_config, draft.config_path.parent))
    _put_in_force(draft, "multiplier", proposed.multiplier if config.multiplier.current else None, FACTOR)
    _put_in_force(draft, "expense_constant", proposed.expense_constant, WHOLE)
    _put_in_force(draft, "minimum_premium", proposed.minimum, WHOLE)
    if isinstance(config.multiplier.selected, Figure) or config.multiplier.selected == FORMULA:
        draft.config.remove("multiplier.reason")
    _write_present(draft, run)
    _put_deviations_in_force(draft, run)
    _roll_experience(draft, run)
    _copy_book(draft)
    draft.config.remove("copied_book")
    digest = as_yaml(run.inputs.digests["book"][:12], quote=True)
    draft.config.append(f"{_COPIED_COMMENT}copied_book: {digest}\n")
    draft.notes.append(
        f"The selections are now in force, and the revised {run.result(circular).program.product} are the company's "
        "present ones, so that skipping a circular does no harm. Set `adopts` to the next circular's filing, and put "
        "in the book at the new rates."
    )
    if run.overrides:
        draft.notes.append("The overrides were not carried over.")
    return draft


def _move_dates_on(draft: Draft, run: Run[AdoptConfig]) -> None:
    """This adoption becomes the prior change, and what the actuary said of its data and its time is dropped."""
    config = run.config
    for key, day in (("takes_effect", config.takes_effect), ("renewals_take_effect", config.renewals_take_effect)):
        if day:
            draft.config.set(key, a_year_on(day_of(day)).isoformat())
    for key in ("prior_change", "memorandum.information_date", "memorandum.data_review", "memorandum.later_events"):
        draft.config.remove(key)
    if config.takes_effect:
        change = run.result(summary).rows["rate_impact_pct",].cells["value"].plain
        draft.config.set("prior_change", {"change_pct": change, "effective": day_of(config.takes_effect).isoformat()})
    if config.experience:
        draft.config.remove("multiplier.modification_reason")
    if config.book.as_of:
        draft.notes.append("Move book.as_of on when you put in the new book.")


def _put_deviations_in_force(draft: Draft, run: Run[AdoptConfig]) -> None:
    if table := run.optional_table("tables.deviations"):
        rows = [[*map(as_text, table.key_names), "current", "proposed", "reason"]]
        for record in table:
            factor = FACTOR.widened_for(record["proposed"].value).plain(record["proposed"].value)
            rows.append([*map(as_text, record.key), factor, factor, as_text(record.texts.get("reason", ""))])
        draft.write_table("tables.deviations", rows)


def _roll_experience(draft: Draft, run: Run[AdoptConfig]) -> None:
    """The adopted change joins the rate history. The years are copied, and say so until they are replaced."""
    config = run.config
    if config.experience is None:
        return
    rows, history = [["effective", "applies_to", "group", "change_pct"]], run.optional_table(RATE_CHANGES_KEY)
    for record in history or ():
        keys = dict(zip(history.key_names if history else (), record.key, strict=True))
        change = record["change_pct"].value
        rows.append([*(keys.get(name, "") for name in rows[0][:3]), PERCENT.widened_for(change).plain(change)])
    if config.takes_effect:
        effective = day_of(config.takes_effect).isoformat()
        rows += [[effective, "", group, change] for group, change in _adopted_changes(run).items()]
        draft.write_table(RATE_CHANGES_KEY, rows)
    else:
        draft.notes.append("This adoption has no takes_effect, so add its change to the rate history yourself.")
    draft.copy_tables(lambda key: key == EXPERIENCE_KEY)
    draft.notes.append(
        "Bring the experience up to date, with any factors that it gives, and move experience.evaluated on."
    )


def _adopted_changes(run: Run[AdoptConfig]) -> dict[str, str]:
    """The rate impact on each group of the experience, in percent."""
    by_coverage, changes = run.result(effects).exhibits[1], {}
    for group in (projected.group for projected in run.result(experience)):
        rows = [row for (name,), row in by_coverage.rows.items() if name in COVERAGES_OF.get(group, ["total"])]
        current, proposed = (
            sum(row[column].value for row in rows) for column in ("current_premium", "proposed_premium")
        )
        changes["" if group == ALL else group] = PERCENT.plain(proposed / current - 1)
    return changes


def _put_in_force(draft: Draft, section: str, selected: Figure | None, format: Format) -> None:
    """Makes the selected figure the current one. A way of selecting stays, but a number does not."""
    if selected:
        _ensure_section(draft, section)
        draft.config.set(f"{section}.current", format.widened_for(selected.value).plain(selected.value))
    if isinstance(getattr(draft.source.config, section).selected, Figure):
        draft.config.remove(f"{section}.selected")


def _ensure_section(draft: Draft, key: str) -> None:
    if not draft.config.get(key):
        draft.config.set(key, {})


def _write_present(draft: Draft, run: Run[AdoptConfig]) -> None:
    """Writes the circular's revised figures as the company's present ones."""
    adopted = run.result(circular)
    revised = {
        (as_text(segment), coverage): row.cells["revised"].plain for (segment, coverage), row in adopted.rows.items()
    }
    key = adopted.program.own_table
    _ensure_section(draft, "tables")
    draft.write_table(key, adopted.program.own_rows(revised))
    if any(notice.kind == "sample" for notice in run.notices):
        draft.table_kinds[key] = "sample"


def _copy_book(draft: Draft) -> None:
    """Copies the book's files, and the tables that map its columns and codes."""
    from isofile.reading.records.sources import matching

    filing = draft.source.filing
    book = filing.config.book
    names = [_copy(draft, path) for path in matching(filing.inputs_folder, book.names)]
    draft.set_files("book", names)
    draft.needs_data |= {f"book.{index}": name for index, name in enumerate(names)}
    for key, path in mapping_tables(filing, "book", book).items():
        draft.set_files(key, [_copy(draft, path)])


def _copy(draft: Draft, path: Path) -> str:
    """Returns the copy's name. Unlike `Draft.add_file`, it keeps two identical files as two."""
    name = path.name
    while name in draft.files:
        name = f"new-{name}"
    draft.files[name] = path.read_bytes()
    return name
