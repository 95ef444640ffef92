import pytest

from isofile.adopt.stages import circular as adopted
from isofile.engine.run import Run

_OREGON = {}


@pytest.fixture(autouse=True)
def oregon_runs_once(monkeypatch):
    """An adoption only reads the filing that it adopts, so these tests share one run of each shipped one."""
    load = adopted.adopted_filing

    def filing_of(document):
        name = document.data["adopts"]
        if name in ("bop/oregon-2018", "cpp/oregon-2018") and name not in _OREGON:
            _OREGON[name] = Run(load(document))
        return _OREGON[name].filing if name in _OREGON else load(document)

    def run_of(filing):
        return next((run for run in _OREGON.values() if run.filing is filing), None) or Run(filing)

    monkeypatch.setattr(adopted, "adopted_filing", filing_of)
    monkeypatch.setattr(adopted, "Run", run_of)
