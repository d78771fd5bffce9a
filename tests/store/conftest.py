import pytest

from tests.store.samples import write_export
from windash.store import Workspace


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


@pytest.fixture
def dataset(workspace, tmp_path):
    """An imported dataset."""
    added = workspace.add_files("North ridge", [write_export(tmp_path / "WT 07.csv")])
    return workspace.import_dataset(added.id)
