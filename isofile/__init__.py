"""Reproduce, audit and rerun property/casualty advisory filings.

The public Python API is what `__all__` names. Everything else may change between releases.
"""

from typing import TYPE_CHECKING

from isofile.errors import IsofileError
from isofile.version import __version__

if TYPE_CHECKING:
    from isofile.api import Result, Verified, impact, import_circular, import_workbook, run, scenarios, verify

__all__ = [
    "IsofileError",
    "Result",
    "Verified",
    "__version__",
    "impact",
    "import_circular",
    "import_workbook",
    "run",
    "scenarios",
    "verify",
]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `isofile --help` imports none of the calculation.
    if name in __all__:
        from isofile import api

        return getattr(api, name)
    raise AttributeError(f"module 'isofile' has no attribute {name!r}")
