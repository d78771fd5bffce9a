from pathlib import Path

import pytest

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the real SCADA records are not in ../shared/data")
    return SHARED_DATA


@pytest.fixture(scope="session")
def real_record(shared_data):
    return shared_data / "wtm-2s-10-days.csv"


def pytest_collection_modifyitems(items):
    """The files that start servers go first, so that no worker is left alone with one."""
    slow = ("test_docker.py", "test_gunicorn.py")
    items.sort(key=lambda item: (item.path.name not in slow, item.path.parent.name != "browser"))
