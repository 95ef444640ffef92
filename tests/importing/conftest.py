from contextlib import chdir
from types import SimpleNamespace

import pytest
from circulars.businessowners import Businessowners
from circulars.outcomes import settings_of, tables_of
from circulars.package_policy import PackagePolicy
from circulars.trials import imported


@pytest.fixture(scope="session")
def made(tmp_path_factory):
    return {each.review: each(tmp_path_factory.mktemp(each.review)) for each in (Businessowners, PackagePolicy)}


@pytest.fixture(scope="session")
def sound(made, tmp_path_factory):
    """What each circular gives as it was printed."""
    with chdir(tmp_path_factory.mktemp("sound")):
        imports = {review: imported(each.text()) for review, each in made.items()}
        return {
            review: SimpleNamespace(
                tables=tables_of(each), settings=settings_of(each), figures=len(each.verification.comparisons)
            )
            for review, each in imports.items()
        }
