"""Records a filing's unexplained differences in its errata, each with the two figures that it excuses."""

from typing import Any

import yaml

from isofile.audit.verdicts import Comparison
from isofile.audit.verify import Verification, published_folder, verify
from isofile.engine.locate import ERRATA, SHIPPED, is_shipped, project
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.exhibit import key_text
from isofile.reading.configs.document import LOADER, read_text
from isofile.reading.configs.editing import as_yaml
from isofile.reading.files import shown_path
from isofile.writing.swap import swapping

UNEXAMINED = "Accepted as it stood, without being examined."
_HEADING = "# Where the filing disagrees with itself. `verify` always lists these.\n"


def accept(run: Run[Any], reason: str) -> tuple[Verification, int]:
    """Returns the verification afterward, and how many entries were added.

    Only the places where differences start are entered, until nothing is left that does not follow from them.
    """
    filing, path = run.filing, published_folder(run) / ERRATA
    is_installed = path.resolve().is_relative_to(SHIPPED / "inputs") and project().resolve() != SHIPPED
    if is_installed or is_shipped(filing.document.path):
        raise IsofileError(
            f"{shown_path(path)}: ships with isofile, and is never changed. Accept the differences in a copy: "
            f"isofile {filing.review.name} init NAME --copy {filing.name}"
        )
    verification = verify(run)
    text = read_text(path) if path.exists() else _HEADING
    line_end = "\r\n" if "\r\n" in text else "\n"
    text = text.replace("\r\n", "\n")
    entered: set[str] = set()
    while firsts := [first for first in verification.first_differences if first.cell.address not in entered]:
        entered.update(first.cell.address for first in firsts)
        text = _with_entries(text, [_entry(first, reason) for first in firsts])
        verification = verify(run, text)
    if entered:
        with swapping(path.parent) as swap:
            swap.stage(ERRATA, text.replace("\n", line_end).encode())
    return verification, len(entered)


def _entry(difference: Comparison, reason: str) -> dict[str, str]:
    return {
        "table": difference.cell.exhibit.name,
        "row": key_text(difference.cell.row.key),
        "column": difference.cell.column.name,
        "printed": f"{difference.printed:f}",
        "correct": difference.computed,
        "reason": " ".join(reason.split()) if reason.strip(". \t\n") else UNEXAMINED,
    }


def _with_entries(text: str, entries: list[dict[str, str]]) -> str:
    """Adds to the list in whichever way it is written, and leaves the rest of the text as it is."""
    root = yaml.compose(text, LOADER)
    listed: Any = root.value[0][1] if isinstance(root, yaml.MappingNode) and root.value else root
    is_list = isinstance(listed, yaml.SequenceNode)
    if is_list and listed.flow_style:
        start = text.index("[", listed.start_mark.index) + 1
        return text[:start] + "".join(f"\n  {as_yaml(entry)}," for entry in entries) + text[start:]
    lines = [text.rstrip("\n")]
    if listed is root and not is_list:
        lines.append("errata:")
    indent = " " * (listed.start_mark.column if is_list else 2)
    for entry in entries:
        lines.append(f"{indent}- " + f"\n{indent}  ".join(f"{key}: {as_yaml(value)}" for key, value in entry.items()))
    return "\n".join(lines) + "\n"
