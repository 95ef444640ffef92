"""Reads the hidden sheet, which holds the filing and every cell as it was written."""

import base64
import zlib

from pydantic import TypeAdapter

from isofile.errors import IsofileError
from isofile.reading.workbooks.cells import Cells
from isofile.reading.workbooks.package import MAX_UNPACKED_BYTES
from isofile.writing.workbook.origin import LAYOUT, ORIGIN, Origin

_AGAIN = "Run the filing again with --format xlsx, and make your edits in that workbook."


def unpacked_origin(sheets: dict[str, Cells], file: str) -> Origin:
    """Takes the hidden sheet out of `sheets`."""
    if ORIGIN not in sheets:
        raise IsofileError(
            f"{file}: lacks the hidden sheet '{ORIGIN}', which tells what was edited. It was deleted, or an earlier "
            f"release wrote this workbook. {_AGAIN}"
        )
    texts = [str(each) for _, each in sorted(sheets.pop(ORIGIN).items())]
    try:
        if int(texts[1].removeprefix("layout ")) > LAYOUT:
            raise IsofileError(f"{file}: was written by a newer isofile than this one. Upgrade isofile.")
        packed = base64.b64decode("".join(each[1:] for each in texts[2:]))
        return TypeAdapter(Origin).validate_json(zlib.decompressobj().decompress(packed, MAX_UNPACKED_BYTES))
    except (ValueError, IndexError, zlib.error):
        raise IsofileError(f"{file}: its hidden sheet '{ORIGIN}' has been changed. {_AGAIN}") from None
