"""Runs named scenarios as trials on the filing, and sets their results beside the filed one."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from isofile.audit.sensitivity import Study
from isofile.engine.change_words import changes_in_words
from isofile.engine.documents import Passage
from isofile.engine.notices import mark_cells, notices_of
from isofile.engine.plain_words import for_reader
from isofile.engine.review import AnyReview
from isofile.engine.run import Observer, Run
from isofile.engine.sensitivity_steps import SensitivityPlan, SensitivityStep
from isofile.engine.settings import Settings, parse_setting
from isofile.engine.what_if import run_with
from isofile.errors import IsofileError, map_collecting_errors
from isofile.figures.csv_text import as_text
from isofile.figures.exhibit import Cell, Exhibit, Key
from isofile.figures.figure import result
from isofile.figures.formats import CHANGE
from isofile.figures.layout import Column
from isofile.figures.notice import Notice
from isofile.reading.configs.document import Document, read_document
from isofile.writing.response import Response

FILED = "Filed"
_LINES = ("property", "liability", "overall")
_EXAMPLE = 'Each line should read like: Higher tail: ["development.tail=1.05"]'
_METHOD = (
    "Each scenario is the whole review run again with only the changes stated. Experience that was supplied already "
    "adjusted is restated at the scenario's factors. The effects of separate scenarios do not add up."
)


class Scenario(NamedTuple):
    """A named list of settings."""

    name: str
    settings: Settings
    place: str
    """Where it is written, for the start of a message."""


def read_scenarios(given: str | Path | Mapping[str, Sequence[str]]) -> list[Scenario]:
    """From a YAML file, or from the mapping that such a file holds. A lone setting need not be in a list."""
    if isinstance(given, Mapping):
        document = Document(Path(), "The scenarios", dict(given), {(): 0})
    else:
        document = read_document(Path(given))
    if document.problems:
        raise IsofileError(*document.problems)
    if not (isinstance(document.data, dict) and document.data):
        raise IsofileError(f"{document.file}: names no scenarios. {_EXAMPLE}")

    def scenario(name: str) -> Scenario:
        place, written = document.place((name,)), document.data[name]
        texts = [written] if isinstance(written, str) else written
        if not str(name).strip() or str(name).casefold() == FILED.casefold():
            raise IsofileError(f"{place}: needs a name of its own. The filed result always comes first.")
        if not (isinstance(texts, list | tuple) and all(isinstance(text, str) for text in texts)):
            raise IsofileError(f"{place}: needs a list of settings, each in quotes. {_EXAMPLE}")
        try:
            return Scenario(str(name), tuple(map(parse_setting, texts)), place)
        except ValueError as error:
            raise IsofileError(f"{place}: {error} A setting that has a comma must be in quotes.") from None

    return list(map_collecting_errors(scenario, document.data).values())


def respond(
    review: AnyReview, document: Document, scenarios: Sequence[Scenario], observer: Observer | None
) -> Response:
    """Runs the filing and every scenario. If any fails, all their problems are raised together."""
    filed = run_with(review, document)
    study = Study(filed, document, (), observer)

    def trial(scenario: Scenario) -> Run[Any]:
        try:
            return study.trial(SensitivityStep(scenario.name, "", scenario.settings), restate=True, with_manual=True)
        except IsofileError as error:
            raise IsofileError(*(f"{scenario.place}: {problem}" for problem in error.problems)) from None

    with closing(study.with_progress(scenarios)) as in_turn:
        trials = {scenario.name: run for scenario, run in map_collecting_errors(trial, in_turn).items()}
    runs, passages = {FILED: filed} | trials, []
    for number, (name, run) in enumerate(trials.items(), 1):
        sentences = list(changes_in_words(filed, run)) or ["No setting differs from the filing's."]
        if filed.unrestated:
            sentences.append("The experience is also restated for the factors that differ in the filing itself.")
        warnings = [filed.filing.portable(warning) for warning in run.warnings if warning not in filed.warnings]
        sentences += [f"Warning: {for_reader(run, warning)}" for warning in warnings]
        passages.append(Passage(f"({number}) {name}", sentences))
    changes = [["scenario", *_LINES]]
    for name, run in runs.items():
        by_line = study.plan.changes(run)
        changes.append([as_text(name), *(CHANGE.plain(by_line[line]) if line in by_line else "" for line in _LINES)])
    return Response(filed, runs, _exhibit(study.plan, runs), passages, list(_disclosures(filed)), changes)


def _disclosures(filed: Run[Any]) -> Iterator[Notice]:
    for notice in notices_of(filed, for_readers=True):
        if notice.kind not in ("inferred", "note"):
            yield notice._replace(about=())


def _exhibit(plan: SensitivityPlan, runs: Mapping[str, Run[Any]]) -> Exhibit:
    """A column for each run. Of the manual pages, it has only the figures that some scenario moves."""
    columns = [Column(f"scenario_{number}", name, number=str(number or "")) for number, name in enumerate(runs)]
    keys = [Column("section", "", None), Column("item", "", None)]
    title = "The filed result and each scenario"
    exhibit = Exhibit("scenarios", title, keys, {column.name: column for column in columns}, [_METHOD])
    results, pages = [], []
    for run in runs.values():
        mark_cells(run, for_readers=True)
        results.append(dict(_results(plan, run)))
        pages.append(dict(_manual_figures(run)))
    moved = []
    for key in dict.fromkeys(key for cells in pages for key in cells):
        if len({cells[key].plain if key in cells else "" for cells in pages}) > 1:
            moved.append(key)
    sections = dict.fromkeys(section for cells in (*results, *pages) for section, _ in cells)
    rows = [*dict.fromkeys(key for cells in results for key in cells), *moved]
    for key in sorted(rows, key=lambda key: list(sections).index(key[0])):
        for name, column, of_results, of_pages in zip(runs, columns, results, pages, strict=True):
            if cell := of_results.get(key) or of_pages.get(key):
                row = exhibit.row(*key)
                row.put(column.name, result(cell.figure.value, f"the run of {name}"), cell.format)
                estimates = (notice for notice in cell.notices if notice.kind == "estimate")
                row.cells[column.name].notices = tuple(estimates)
    exhibit.notes.append("A figure of the manual pages that is not listed is the same as filed in every scenario.")
    return exhibit


def _results(plan: SensitivityPlan, run: Run[Any]) -> Iterator[tuple[Key, Cell]]:
    for label, cell in run.headlines():
        yield (run.filing.review.change, label.capitalize()), cell
    for label, cell in plan.supporting(run):
        yield ("Rate information" if run.adopted else "Indicated change", label), cell


def _manual_figures(run: Run[Any]) -> Iterator[tuple[Key, Cell]]:
    for cell in run.cells():
        if cell.exhibit.is_manual_page:
            row = ", ".join([*cell.row.labels, *cell.row.texts.values()])
            yield (cell.exhibit.title, f"{row}: {cell.column.heading}" if cell.column.heading else row), cell
