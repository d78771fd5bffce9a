"""What a release stored must open for ever. Add a fixture for a new format, and change none."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.store.samples import mean_power
from windash.settings import Settings
from windash.store import Workspace, codec

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "workspace-v1"


@pytest.fixture
def stored(tmp_path):
    return Workspace(shutil.copytree(VERSION_1, tmp_path / "v1", copy_function=shutil.copyfile))


def test_a_dataset_and_its_import(stored):
    (dataset,) = stored.datasets()
    assert (dataset.name, dataset.status, dataset.simulated) == ("Made-up turbine", "ready", True)
    assert dataset.options.columns == {"power": "output_b"}
    assert dataset.state_names == {"0123456789abcdef/3/1": "Idling"}
    assert dataset.warranted_curve == ((3, 0), (12, 3000))
    record = dataset.export().turbine("WT 07").to_record(Settings())
    assert (record.start, record.step_s) == (np.datetime64("2024-03-01"), 10)
    np.testing.assert_array_equal(record["power"], 50 + 5 * np.arange(60))
    assert mean_power(stored.import_dataset(dataset.id)) == 197.5


def test_a_remembered_correction(stored):
    again = stored.add_files("Again", stored.datasets()[0].files)
    assert mean_power(stored.import_dataset(again.id)) == 197.5


def test_a_notice(stored):
    assert stored.notices() == ["The import of 'Made-up turbine' was interrupted."]


def test_a_result():
    result = codec.decode((VERSION_1 / "result.bin").read_bytes())
    table = pd.DataFrame({"state": ["all", "1"], "count": pd.array([7, None], "Int64")})
    np.testing.assert_array_equal(result["drift"], [-1.5, np.nan])
    pd.testing.assert_frame_equal(result[3], table)
    assert result["unit"] == (b"kW", None)
