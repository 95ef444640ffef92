import gc

import pytest
from hypothesis import settings
from support import Copy

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()
    gc.disable()


@pytest.fixture(autouse=True)
def garbage_collected_once():
    """Runs make many small objects. One search of them after each test is far quicker than several during it."""
    yield
    gc.collect(0)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """Every test runs in an empty folder, at 80 columns, with faults left to show their tracebacks."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("ISOFILE_DEBUG", "1")
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def bop():
    return Copy("bop")


@pytest.fixture
def cpp():
    return Copy("cpp")
