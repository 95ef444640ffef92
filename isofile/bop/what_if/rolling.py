"""`init --from FILING --restate`: brings last year's experience rows to this year's level and dates."""

from isofile.bop.config import BopConfig
from isofile.bop.stages.indications import indications
from isofile.bop.tables import TABLES
from isofile.bop.what_if.restating import RATIOS, RESTATED
from isofile.engine.run import Run
from isofile.engine.starter import Draft
from isofile.engine.what_if import Trials
from isofile.figures.exhibit import home_of
from isofile.figures.formats import FACTOR, WHOLE
from isofile.reading.tables.table import Record


def restate_rows(draft: Draft, run: Run[BopConfig]) -> None:
    """Writes tables.experience without its oldest year. Call it once the draft has its dates, before any copying."""
    groups = [group for group in run.config.groups if group not in run.config.record_groups]
    if not groups:
        draft.notes.append("There was nothing to restate: every run adjusts the records afresh.")
        return
    settings = [
        ("dates.effective", draft.config.get("dates.effective")),
        ("trend_adjustments.carried", ""),
        ("tables.carried_cost_factors", ""),
        ("overrides", "[]"),
    ]
    later = Trials(run.filing.review, run.filing.document).start(settings, restate=True)
    years = later.result(indications)
    spec = TABLES["experience"]
    columns = [field.name for field in spec.fields]
    rows = [_row(run, later, record, columns) for group in groups for record in years[group].years[1:]]
    draft.write_table("tables.experience", [[*(field.name for field in spec.keys), *columns], *rows])
    filed = [record for group in groups for record in run.result(indications)[group].years[1:]]
    draft.derive(
        "tables.experience", {each.key: [*filter(None, map(home_of, each.figures.values()))] for each in filed}
    )
    draft.notes.append(
        "The older years of the experience are restated at the new present loss costs and trended to the new dates, "
        "at last year's selections (an estimate, for property). Add the new year's rows at those selections too. To "
        "try others, use --set with --restate."
    )


def _row(run: Run[BopConfig], later: Run[BopConfig], record: Record, columns: list[str]) -> list[str]:
    """Loss costs also take the group's filed change, so the partial ratios fall by it."""
    level = 1 + run.exhibits["A1_summary"].rows[record.key[0],]["filed_pct"].value
    row, ratios = later.exhibits[RESTATED.name].rows[record.key], later.exhibits[RATIOS.name].rows
    texts = {"loss_costs": WHOLE.plain(row["loss_costs"].value * level), "losses": WHOLE.plain(row["losses"].value)}
    for name, partial in record.figures.items():
        if own := ratios.get((*record.key, name.removesuffix("_ratio"))):
            change = own["loss_factor_ratio"].value / (row["exposure_trend_ratio"].value * level)
            texts[name] = FACTOR.plain(partial.value * change)
    return [*record.key, *(texts.get(name, "") for name in columns)]
