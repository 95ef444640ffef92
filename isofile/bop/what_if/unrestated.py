"""Warns where a run's factors are not those at which its supplied experience stands."""

from dataclasses import replace

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF, WORDING
from isofile.bop.stages.level_changes import level_changes
from isofile.bop.what_if.factors import FACTOR_NAMES, Factor, Factors, factors, is_same, supplied_segments
from isofile.engine.documents import headlines_in_words, in_series
from isofile.engine.experience_factors import FACTORS_TABLE
from isofile.engine.filing import load_filing
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.formats import FACTOR

_OF_EXPOSURES = (Factors.exposure_trend, Factors.exposure_projection)


@stage("recorded-factors", "Factors against those in the experience")
def recorded_factors(run: Run[BopConfig]) -> None:
    if run.optional_table(FACTORS_TABLE) is None:
        return
    differences, unrecorded = _compared(run)
    command = f"`isofile bop record-factors {run.filing.name}"
    if unrecorded:
        years = "".join(f" --year {year}" for year in unrecorded)
        run.warn(
            f"Factors are not recorded for all the experience of {in_series(unrecorded)}. It is assumed to stand at "
            f"the config's, so an edit to the config will not reach it. If it does, say so with {command}{years}`."
        )
    if run.filed or not differences:
        return
    run.unrestated = "; ".join(differences)
    advice = "Add --restate for that result."
    if not run.filing.document.changed:
        advice += f" If the experience is already at the new factors, say so with {command}`."
    run.warn(
        f"These differ from the factors at which the supplied experience stands, and it was not restated: "
        f"{run.unrestated}. {_restated_result(run)} {advice}"
    )


def _compared(run: Run[BopConfig]) -> tuple[list[str], list[str]]:
    """Each factor that differs from the record, in words; and the years for which the record lacks one."""
    own, unrecorded = run.result(factors), set()
    subjects: dict[Factor, dict[str, None]] = {}
    values: dict[Factor, set[tuple[float, float]]] = {}
    for segment in supplied_segments(run.config):
        for factor in FACTOR_NAMES:
            new, recorded = own.known(factor, segment), own.recorded(factor, segment)
            if new and not recorded:
                unrecorded.add(segment.year[:4])
            elif new and recorded and not is_same(new, recorded):
                is_by_type = segment.loss_type != "liability" and factor not in _OF_EXPOSURES
                subject = segment.loss_type if is_by_type else GROUP_OF[segment.coverage]
                subjects.setdefault(factor, {})[WORDING[subject].lower()] = None
                values.setdefault(factor, set()).add((recorded.value, new.value))
    differences = []
    for factor, name in FACTOR_NAMES.items():
        if factor in subjects and not (factor is Factors.exposure_projection and Factors.exposure_trend in subjects):
            differences.append(f"the {name} for {in_series(list(subjects[factor]))}{_from_and_to(values[factor])}")
    return differences, sorted(unrecorded)


def _from_and_to(pairs: set[tuple[float, float]]) -> str:
    """Nothing for a factor that has several values, as one that varies by year does."""
    (old, new), *others = pairs
    return "" if others else f" ({FACTOR.widened_for(new).shown(new)} in place of {FACTOR.widened_for(old).shown(old)})"


def _restated_result(run: Run[BopConfig]) -> str:
    inputs = replace(run.inputs, checksums={}, digests={}, receipts={})
    try:
        restated = Run(load_filing(run.filing.review, run.filing.document), None, run.as_it_stands(), inputs)
        restated.result(level_changes)
    except IsofileError as error:
        return f"It cannot be restated yet: {error.problems[0]}"
    is_estimate = any(notice.kind == "estimate" for notice in restated.notices)
    caveat = ", with property an estimate" if is_estimate else ""
    return f"Restated, the statewide change is {headlines_in_words(restated.headlines())}{caveat}."
