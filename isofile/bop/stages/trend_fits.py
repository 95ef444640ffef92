"""Tables C1-2 to C7-3: severity and frequency fits, beside the trends that were selected."""

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING, slug
from isofile.bop.histories import history_table
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, FOUR_PLACES, WHOLE
from isofile.figures.layout import Column, numbered
from isofile.methods.trend import Series
from isofile.reading.tables.table import Record, consecutive_years

NUMBERS = {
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
BASES = ("total", "normal")
_FIT_COLUMNS = numbered(
    Column("severity_pct", "Annual change in severity", CHANGE),
    Column("frequency_pct", "Annual change in frequency", CHANGE),
    Column("severity_r2", "Severity R-squared"),
    Column("frequency_r2", "Frequency R-squared"),
)


@stage("trend-fits", "Loss trend fits (C1-C3, C6, C7)")
def trend_fits(run: Run[BopConfig]) -> None:
    table = history_table(run, "trend_history")
    for series in run.config.series:
        if table and (records := table.where("series", series)):
            _fits(run, series, _history(run, series, consecutive_years(records, "accident year")))


def _history(run: Run[BopConfig], series: str, records: list[Record]) -> Exhibit:
    per = run.config.trend[series].frequency_per
    has_exposures = any("exposures" in record.figures for record in records)
    columns = [
        *[Column("exposures", "Trended exposures", WHOLE)] * has_exposures,
        Column("total_losses", "Total losses", WHOLE),
        Column("normal_losses", "Normal losses", WHOLE),
        Column("occurrences", "Occurrences", WHOLE),
        *(Column(f"{basis}_severity", f"Average cost, {basis}", WHOLE) for basis in BASES),
        *[Column("frequency", "Frequency", FOUR_PLACES)] * has_exposures,
    ]
    exhibit = run.exhibit(
        f"{NUMBERS[series]}_{slug(series)}-history",
        f"{WORDING[series]}: loss history",
        [("accident_year", "Accident year")],
        numbered(*columns),
        "An average cost is losses over occurrences. Normal losses leave out the excess part of large ones.",
        *[f"Frequency is occurrences per {WHOLE.shown(per.value)} exposures."] * has_exposures,
    )
    for record in records:
        row = exhibit.row(record.key[1]).put_all(record.figures)
        for basis in BASES:
            row.put(f"{basis}_severity", row[f"{basis}_losses"] / row["occurrences"])
        if has_exposures:
            row.put("frequency", row["occurrences"] / record["exposures"] * per)
    return exhibit


def _fits(run: Run[BopConfig], series: str, history: Exhibit) -> None:
    exhibit = run.exhibit(
        f"{NUMBERS[series]}_{slug(series)}-fits",
        f"{WORDING[series]}: annual rates of change",
        [("basis", "Losses"), ("years", "Years fitted")],
        _FIT_COLUMNS,
        "Least-squares exponential curves through the latest years' unrounded figures. The selection is a judgement.",
    )
    exhibit.wording = {"total": "Total", "normal": "Normal", "selected": "Selected"}
    spans = [years for years in dict.fromkeys(run.config.trend_fit_years) if years <= len(history.rows)]
    if len(spans) < len(set(run.config.trend_fit_years)):
        exhibit.notes.append(f"The history has {len(history.rows)} years, so longer fits are left out.")
    points: dict[str, Series] = {
        name: Series([row[name] for row in history.rows.values()])
        for name in ("total_severity", "normal_severity", "frequency")
        if name in history.columns
    }
    fits = {(name, years): each.fit(years) for name, each in points.items() for years in spans}
    for basis in BASES:
        for years in spans:
            row = exhibit.row(basis, str(years))
            for measure, name in (("severity", f"{basis}_severity"), ("frequency", "frequency")):
                if fit := fits.get((name, years)):
                    row.put_all({f"{measure}_pct": fit.annual_change, f"{measure}_r2": fit.r_squared})
    selection, row = run.config.trend[series], exhibit.row("selected", "", total=True)
    row.put("severity_pct", selection.severity_pct)
    if selection.frequency_pct:
        row.put("frequency_pct", selection.frequency_pct)


def selected_trend(config: BopConfig, series: str) -> Figure:
    """The annual factor of severity and frequency together."""
    selection = config.trend[series]
    severity = 1 + selection.severity_pct
    return severity * (1 + selection.frequency_pct) if selection.frequency_pct else severity
