import pytest

from tests.fleet.farms import Here
from windash import demo
from windash.studies.fleet import assemble, fleet, review, study, tasks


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


def once(function, key):
    known = {}

    def remembered(*arguments):
        if (name := key(*arguments)) not in known:
            known[name] = function(*arguments)
        return known[name]

    return remembered


@pytest.fixture(scope="session")
def shortcuts():
    """Many tests analyse the same readings."""
    return [
        (tasks, "summarise", once(tasks.summarise, lambda a: (a.source.fingerprint, a.settings))),
        (
            review,
            "_review",
            once(review._review, lambda _, own, __, others: (own.records_key, *others)),
        ),
        (assemble, "against_sisters", once(assemble.against_sisters, _by_data)),
    ]


def _by_data(turbines, off_scale):
    return tuple((name, turbine.records_key) for name, turbine in turbines.items())


@pytest.fixture
def here(monkeypatch, shortcuts):
    """Tasks run in this process. Gives the list of those that ran."""
    workers = Here()
    monkeypatch.setattr(study, "LocalWorkers", lambda count: workers)
    for shortcut in shortcuts:
        monkeypatch.setattr(*shortcut)
    return workers.tasks
