"""What the synthetic circulars share: a filing is written and run, and its exhibits are set out as ISO sets them."""

import json
import re
from pathlib import Path

from support import cli, read_csv, write, write_rows

STATE = "New Avalon"
HISTORY_COLUMNS = "filing,effective,indicated_pct,filed_pct,implemented_pct"


def dressed(text, column=""):
    """A CSV file's figure as a circular prints it."""
    if date := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", text):
        return f"{int(date[2])}/{int(date[3])}/{date[1]}"
    if text and "_pct" in column:
        return f"{'+' if 'change' in column and float(text) > 0 else ''}{text}%"
    is_amount = text.isdigit() and len(text) > 3 and "year" not in column
    return f"{'$' if 'loss_costs' in column else ''}{int(text):,}" if is_amount else text


def figures(row, keys=1):
    return [dressed(text, column) for column, text in list(row.items())[keys:] if column not in ("data", "name")]


def line(*cells):
    return "\t".join(cells)


class Synthetic:
    """`tables` and `config` make the filing. `pages` is its circular, by table."""

    review = title = ""

    def __init__(self, folder, config, tables):
        self.folder, self.config, self.tables = Path(folder), config, tables
        for name, (header, rows) in tables.items():
            write_rows(self.folder / f"{name}.csv", header, rows)
        path = write(self.folder / "filing.yaml", json.dumps({"review": self.review, "inputs": ".", **config}))
        self.outputs = self.folder / "outputs"
        cli(self.review, "run", path, "--out", self.outputs, "--quiet")
        self.pages = {}

    def rows(self, pattern, **where):
        (path,) = self.outputs.glob(f"{pattern}.csv")
        return [row for row in read_csv(path) if where.items() <= row.items()]

    def row(self, pattern, **where):
        (row,) = self.rows(pattern, **where)
        return row

    def page(self, name, *lines):
        number = [f"TABLE {name}"] if re.match(r"[A-C]?\d", name) else []
        self.pages[name] = "\n".join([STATE.upper(), self.title, *number, *lines, ""])

    def prior_revisions(self):
        rows = self.rows("history_*")
        labels = {"filing": "Filing", "effective": "Effective"} | {
            f"{name}_pct": name.title() for name in ("indicated", "filed", "implemented")
        }
        lines = [line(label, *(dressed(row[key], key) for row in rows)) for key, label in labels.items()]
        self.page("history", "PRIOR ISO REVISIONS", *lines)

    def text(self, without=()):
        return "\f".join(page for name, page in self.pages.items() if name not in without)
