"""Rows that Table 2 needs, for `check` to ask for even where an analysis before it has failed."""

from collections.abc import Callable, Iterator

from isofile.cpp.config import CppConfig
from isofile.engine.run import Run


def checks(run: Run[CppConfig]) -> Iterator[Callable[[], object]]:
    yield lambda: run.table("tables.current_pmfs").rows((top,) for top in run.config.types_of_policy)
