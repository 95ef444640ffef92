"""Tables C1-2 to C7-3: severity and frequency fits, beside the trends that were selected."""

from functools import partial

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING, slug
from isofile.bop.history_tables import history_notes, history_table
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import map_collecting_errors
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, FOUR_PLACES, WHOLE
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.trend import Fit, Series
from isofile.reading.tables.table import Table, consecutive_years

TABLE_NUMBERS = {
    "fire_buildings": "C1-2",
    "fire_contents": "C1-3",
    "ec_buildings": "C2-2",
    "ec_contents": "C2-3",
    "aop_buildings": "C3-2",
    "aop_contents": "C3-3",
    "burglary": "C6",
    "lessors_occupants": "C7-1",
    "sales": "C7-2",
    "payroll": "C7-3",
}
_BASES = ("total", "normal")
HISTORY = Layout(
    "{number}_{slug}-history",
    "{Series}: loss experience",
    [("accident_year", "Accident year")],
    numbered(
        Column("total_losses", "Total losses", WHOLE),
        Column("normal_losses", "Normal losses", WHOLE),
        Column("occurrences", "Occurrences", WHOLE),
        *(Column(f"{basis}_severity", f"Average occurrence cost, {basis}", WHOLE) for basis in _BASES),
    ),
    ["An average occurrence cost is losses over occurrences. Normal losses are without the excess losses."],
)
HISTORY_WITH_FREQUENCY = HISTORY._replace(
    columns=numbered(
        Column("exposures", "Trended exposures", WHOLE), *HISTORY.columns, Column("frequency", "Frequency", FOUR_PLACES)
    ),
    notes=[*HISTORY.notes, "Frequency is occurrences per {per} exposures."],
)
FITS = Layout(
    "{number}_{slug}-fits",
    "{Series}: annual rates of change",
    [("basis", "Losses"), ("years", "Years fitted")],
    (
        Column("severity_pct", "Annual change in severity", CHANGE),
        Column("frequency_pct", "Annual change in frequency", CHANGE),
        Column("severity_r2", "Severity R-squared"),
        Column("frequency_r2", "Frequency R-squared"),
    ),
    [
        "The fits are least-squares exponential curves through the latest years' unrounded figures. The selection is "
        "a judgment."
    ],
)
_FITTED = ("total_severity", "normal_severity", "frequency")
_BASIS_WORDING = {"total": "Total", "normal": "Normal", "selected": "Selected"}
_TOO_SHORT = "The history has {} years, so longer fits are left out."


@stage("trend-fits", "Loss trend fits (C1-C3, C6, C7)")
def trend_fits(run: Run[BopConfig]) -> None:
    if table := history_table(run, "trend_history"):
        with_history = [series for series in run.config.series if table.where("series", series)]
        map_collecting_errors(partial(_series, run, table), with_history)


def _series(run: Run[BopConfig], table: Table, series: str) -> None:
    """One trend's history and fits."""
    records, selection = consecutive_years(table.where("series", series), "accident year"), run.config.trend[series]
    per = selection.frequency_per
    words = {
        "number": TABLE_NUMBERS[series],
        "slug": slug(series),
        "Series": WORDING[series],
        "per": WHOLE.shown(per.value),
    }
    layout = HISTORY_WITH_FREQUENCY if any("exposures" in record.figures for record in records) else HISTORY
    history, fits = run.open(layout, **words), run.open(FITS, **words)
    history.notes += history_notes(run, "trend_history")
    fits.wording = _BASIS_WORDING
    for record in records:
        row = history.row(record.key[1]).put_all(record.figures)
        for basis in _BASES:
            row.put(f"{basis}_severity", row[f"{basis}_losses"] / row["occurrences"])
        if "frequency" in history.columns:
            row.put("frequency", row["occurrences"] / record["exposures"] * per)
    _fit(fits, history, list(dict.fromkeys(run.config.trend_fit_years)))
    selected = fits.row("selected", "", total=True).put_all({"severity_pct": selection.severity_pct})
    if selection.frequency_pct:
        selected.put("frequency_pct", selection.frequency_pct)


def _fit(exhibit: Exhibit, history: Exhibit, wanted: list[int]) -> None:
    """Fits severity and frequency over each wanted number of years that the history allows."""
    spans = [years for years in wanted if years <= len(history.rows)]
    if spans != wanted:
        exhibit.notes.append(_TOO_SHORT.format(len(history.rows)))
    series = {name: Series([row[name] for row in history.rows.values()]) for name in _FITTED if name in history.columns}
    frequency = {years: series["frequency"].fit(years) for years in spans} if "frequency" in series else {}
    for basis in _BASES:
        for years in spans:
            row, fit = exhibit.row(basis, str(years)), series[f"{basis}_severity"].fit(years)
            row.put_all({"severity_pct": fit.annual_change, "severity_r2": fit.r_squared})
            if years in frequency:  # one fit, which the second basis restates
                change, r_squared = frequency[years]
                frequency[years] = Fit(row.put("frequency_pct", change), row.put("frequency_r2", r_squared))


def selected_trend(config: BopConfig, series: str) -> Figure:
    """The annual factor of severity and frequency together."""
    selection = config.trend[series]
    severity = 1 + selection.severity_pct
    return severity * (1 + selection.frequency_pct) if selection.frequency_pct else severity
