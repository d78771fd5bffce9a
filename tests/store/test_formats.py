"""What a release stored must open for ever. Add a fixture for a new format, and change none."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.store.samples import mean_power
from windash.settings import Settings
from windash.store import Workspace, codec
from windash.store.manifest import StoredNote
from windash.studies.states.study import states
from windash.web.server import ServerConfig
from windash.web.view import View, parse_query

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "workspace-v1"
RELEASED = VERSION_1.with_name("workspace-0.1.0")  # written by that release, of simulated data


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


@pytest.fixture
def released(tmp_path):
    return Workspace(shutil.copytree(RELEASED, tmp_path / "0.1.0", copy_function=shutil.copyfile))


def test_a_released_workspace_opens_whole_and_is_not_rewritten(released):
    released.clear_leftovers()
    found = {dataset.name: dataset for dataset in released.datasets()}
    assert {name: dataset.status for name, dataset in found.items()} == {
        "Corrected": "ready",
        "Recalled": "ready",
        "Only uploaded": "uploaded",
        "Failed": "failed",
    }
    assert mean_power(found["Corrected"]) == pytest.approx(854.6236, abs=1e-4)
    assert found["Corrected"].warranted_curve == ((3, 0), (12, 3000), (25, 3000))
    assert found["Recalled"].options_recalled and "No time column" in found["Failed"].error
    for manifest in RELEASED.glob("datasets/*/dataset.json"):
        assert (released.path / manifest.relative_to(RELEASED)).read_text() == manifest.read_text()
    assert released.import_dataset(found["Only uploaded"].id).options == found["Corrected"].options


@pytest.mark.parametrize("link", json.loads((RELEASED / "links.json").read_text()))
def test_a_released_link_shows_the_same_states_under_their_names(released, link):
    view = View(ServerConfig(data_dir=released.path), released, parse_query(link["query"]), True)
    released.add_note(view.text("dataset"), StoredNote(when="2025-01-01", text="Now in format 2"))
    assert list(states(view.analysis).counts) == link["epochs"]
    assert view.palette.names[0] == link["first_state"]


def test_a_released_dataset_gains_a_history_with_a_way_back(released):
    (old,) = (dataset for dataset in released.datasets() if dataset.name == "Corrected")
    changed = released.import_dataset(old.id, old.options.replace(units={"power": "kW"}))
    assert [(step.kind, step.when == old.created) for step in changed.history] == [
        ("upload", True),
        ("reading", False),
    ]
    back = released.import_dataset(old.id, changed.history[0].options)
    assert mean_power(back) == mean_power(old) == pytest.approx(1000 * mean_power(changed))
    assert (back.state_names, back.warranted_curve) == (old.state_names, old.warranted_curve)


def test_format_2_with_its_history_notes_log_and_bin(tmp_path):
    fixture = VERSION_1.with_name("workspace-v2")
    workspace = Workspace(shutil.copytree(fixture, tmp_path / "v2", copy_function=shutil.copyfile))
    (deleted,) = workspace.bin.contents()
    workspace.bin.restore(deleted.dataset.id)
    dataset = workspace.dataset(deleted.dataset.id)
    kinds = ["upload", "addition", "addition", "taken_out", "reading"]
    assert (deleted.who, [step.kind for step in dataset.history]) == ("ann", kinds)
    assert (dataset.history[1].gain.rows, dataset.export().summary()["rows"]) == (60, 120)
    assert [(note.text, note.who) for note in dataset.notes] == [("Blades cleaned", "ann")]
    assert dataset.log_names == ("events.csv",) and dataset.log.read() is not None
    assert dataset.state_names == {"apart/0123456789abcdef/3/1": "Partial load"}
    assert mean_power(dataset) == mean_power(workspace.import_dataset(dataset.id)) == 197.5
