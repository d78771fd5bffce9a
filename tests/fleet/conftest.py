import pytest

from tests.fleet.farms import Here
from windash import demo
from windash.studies.fleet import fleet, study, tasks


@pytest.fixture(scope="session")
def farm(tmp_path_factory):
    """A folder of six turbines, of which WT06 loses 2%."""
    folder = tmp_path_factory.mktemp("farm")
    demo.write_demo_farm(folder, turbines=6, days=5)
    return folder


@pytest.fixture(scope="session")
def local_run(farm):
    """In real processes."""
    return fleet(farm, workers=1)


@pytest.fixture(scope="session")
def summarise_once():
    """Many tests analyse the same readings."""
    known, summarise = {}, tasks.summarise

    def once(analysis):
        key = analysis.source.fingerprint, analysis.settings
        return known.get(key) or known.setdefault(key, summarise(analysis))

    return once


@pytest.fixture
def here(monkeypatch, summarise_once):
    """Tasks run in this process. Gives the list of those that ran."""
    workers = Here()
    monkeypatch.setattr(study, "LocalWorkers", lambda count: workers)
    monkeypatch.setattr(tasks, "summarise", summarise_once)
    return workers.tasks
