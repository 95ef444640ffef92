"""The steps that `sensitivity` takes in a package policy filing."""

from collections.abc import Iterator

from isofile.cpp.config import TOP, Analysis, CppConfig
from isofile.cpp.effects import shared_stages
from isofile.cpp.stages.manual import manual_page
from isofile.cpp.stages.pmfs import CHANGE_PCT, pmfs
from isofile.cpp.stages.summary import summary
from isofile.engine.review import Headline
from isofile.engine.run import Run
from isofile.engine.sensitivity_steps import SensitivityPlan, SensitivityStep, multiplied, scaled, shifted
from isofile.figures.figure import Figure


def _steps(run: Run[CppConfig]) -> Iterator[SensitivityStep]:
    config = run.config
    yield from shifted("Cap on a PMF", "caps.pmf", config.caps.pmf, 0.05)
    yield from shifted("Least implicit PMF", "caps.implicit_min", config.caps.implicit_min, 0.1, 0.01)
    yield from shifted("Greatest implicit PMF", "caps.implicit_max", config.caps.implicit_max, 0.1)
    for side, current in config.statewide_current_pmf.items():
        yield from shifted(f"Statewide current {side} PMF", f"statewide_current_pmf.{side}", current, 0.005)
    for key, coverage in config.coverages.items():
        if coverage.analysis:
            yield from _selections(run, coverage.name, f"coverages.{key}.analysis", coverage.analysis)
            yield from _inputs(run, coverage.name, f"coverages.{key}.analysis", coverage.analysis)


def _selections(run: Run[CppConfig], name: str, key: str, analysis: Analysis) -> Iterator[SensitivityStep]:
    """Only the type-of-policy relativities go on to Table 2, so no other variable's K matters."""
    k = analysis.variable(TOP).k
    if k and analysis.credibility != "none" and not _has_carried_credibility(run, key, analysis):
        yield from multiplied(f"{name} K for type of policy", f"{key}.variables.{TOP}.k", k, 2)
    if analysis.fit != "one-way" and not analysis.carried:
        other = "bailey" if analysis.fit == "least-squares" else "least-squares"
        yield SensitivityStep(f"{name} fit", other, [(f"{key}.fit", other)])


def _has_carried_credibility(run: Run[CppConfig], key: str, analysis: Analysis) -> bool:
    if analysis.fit != "one-way" or analysis.reported_cells:
        return False
    return not any("ten_year_loss_costs" in record.figures for record in run.table(f"{key}.cells"))


def _inputs(run: Run[CppConfig], name: str, key: str, analysis: Analysis) -> Iterator[SensitivityStep]:
    """Every package is measured against monoline business, so its experience is what moves them all."""
    monoline = run.config.monoline
    if analysis.carried:
        yield from scaled(f"{name} monoline relativity", f"{key}.carried.{TOP}/{monoline}.formula_relativity", 10)
    elif analysis.reported_cells:
        yield from scaled(f"{name} monoline losses", f"{key}.reported_cells.{monoline}/*.losses", 10)
    elif analysis.yearly_cells:
        yield from scaled(f"{name} monoline losses", f"{key}.yearly_cells.{monoline}/*.losses", 10)
        yield from _years(run, name, f"{key}.yearly_cells")
    else:
        row = monoline if analysis.fit == "one-way" else f"{monoline}/*"
        is_weighted = any("weighted_experience_ratio" in record.figures for record in run.table(f"{key}.cells"))
        column = "weighted_experience_ratio" if is_weighted else "experience_ratio"
        yield from scaled(f"{name} monoline experience", f"{key}.cells.{row}.{column}", 10)
    if analysis.differentials:
        yield from scaled(f"{name} state differentials", f"{key}.differentials.*.differential", 2)


def _years(run: Run[CppConfig], name: str, key: str) -> Iterator[SensitivityStep]:
    """Leaves out each year in turn. The latest also weights the changes, so it stays."""
    table = run.table(key)
    columns = dict.fromkeys(column for record in table for column in record.figures)
    for year in sorted(table.levels("year"))[:-1]:
        row = "/".join(year if key_name == "year" else "*" for key_name in table.key_names)
        yield SensitivityStep(
            f"{name}, leaving out a year", year, [(f"{key}.{row}.{column}", "x0") for column in columns]
        )


def _overall_change(run: Run[CppConfig]) -> Figure:
    return run.headlines()[-1].cell.figure


def _indications(run: Run[CppConfig]) -> Iterator[Headline]:
    for (top, side, coverage), row in run.result(pmfs).exhibit.rows.items():
        if (top, coverage) == ("statewide", "total"):
            yield Headline("Overall" if side == "both" else side.capitalize(), row.cells[CHANGE_PCT])


PLAN = SensitivityPlan(_steps, summary, _overall_change, shared_stages, manual_page, _indications)
