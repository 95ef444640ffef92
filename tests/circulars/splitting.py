"""A circular's text as the several files of a download."""

import re
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile


def zipped(path, *files, **members):
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, f"download/{Path(file).name}")
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def cut_before(text, *headings):
    """The text in pieces. Each but the first starts at the first match of a heading."""
    starts = [0, *(re.search(heading, text, re.MULTILINE).start() for heading in headings)]
    return [text[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]
