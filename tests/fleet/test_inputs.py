import json
import shutil

import pandas as pd
import pytest

from tests.commands import exit_code
from tests.fleet.farms import column, facts
from windash import demo
from windash.base import InputError, is_note
from windash.scada import ReadOptions
from windash.settings import Settings
from windash.store.results import ResultCache
from windash.studies.fleet import fleet, tasks
from windash.studies.fleet.records import TurbineRecords


@pytest.fixture(scope="module")
def frames():
    return {
        f"WT{n}": demo.simulate_turbine(6, seed=n, weather_seed=0, step_s=600) for n in (1, 2, 10)
    }


@pytest.fixture
def folder(tmp_path, frames):
    (farm := tmp_path / "farm").mkdir()
    for name, frame in frames.items():
        frame.to_csv(farm / f"{name}.csv", index=False)
    return farm


@pytest.fixture
def cache(tmp_path):
    return ResultCache(tmp_path / "cache", 10**8)


def stacked(frames):
    return pd.concat(frame.assign(turbine=name) for name, frame in frames.items())


def test_files_a_folder_one_file_and_a_frame_agree(here, folder, frames, tmp_path):
    stacked(frames).to_csv(tmp_path / "all.csv", index=False)
    files = sorted(folder.iterdir())
    inputs = folder, [*files, files[0]], tmp_path / "all.csv", stacked(frames)
    first, *others = (fleet(data).table().drop(columns=["source", "notes"]) for data in inputs)
    assert first["turbine"].tolist() == ["WT1", "WT2", "WT10"]
    for table in others:
        pd.testing.assert_frame_equal(table, first)


def test_a_file_with_many_turbines_is_read_once_and_then_not_at_all(here, frames, tmp_path, cache):
    stacked(frames).to_csv(path := tmp_path / "all.csv", index=False)
    (scratch := tmp_path / "scratch").mkdir()
    stages = []
    for _ in range(2):
        found = fleet(path, cache=cache, scratch=scratch, progress=lambda s, _: stages.append(s))
        assert here == ["read_files", *["read_stored"] * 3]
    assert found.reused == 3
    assert [s for s in stages if "done" in s] == [f"Turbines done: {n} of 3" for n in (1, 2, 3)] * 2
    assert list(scratch.iterdir()) == []


def test_reuse_follows_the_content_the_settings_and_the_code(
    here, folder, frames, cache, monkeypatch
):
    first = fleet(folder, cache=cache)
    (folder / "WT1.csv").touch()
    again = fleet(folder, cache=cache)
    assert (first.reused, again.reused, len(here)) == (0, 3, 3)
    pd.testing.assert_frame_equal(again.table(), first.table())

    frames["WT2"].assign(power=frames["WT2"]["power"] * 0.9).to_csv(folder / "WT2.csv", index=False)
    changed = fleet(folder, cache=cache)
    assert changed.reused == 2
    assert column(changed, "energy_change_percent")["WT2"] == pytest.approx(-10, abs=0.5)
    assert fleet(folder, Settings(states=2), cache=cache).reused == 0
    assert fleet(folder, reading=ReadOptions(timezone="+02:00"), cache=cache).reused == 0
    monkeypatch.setattr(tasks, "CODE", "upgraded")
    assert fleet(folder, cache=cache).reused == 0


def test_a_turbine_whose_records_left_the_cache_is_analysed_again(here, folder):
    class Kept(dict):
        set = dict.__setitem__

    first = fleet(folder, cache=(kept := Kept()))
    del kept[next(key for key, value in kept.items() if isinstance(value, TurbineRecords))]
    again = fleet(folder, cache=kept)
    assert again.reused == 2
    pd.testing.assert_frame_equal(again.table(), first.table())


def test_two_files_with_one_stem_are_two_turbines(here, folder):
    (folder / "south").mkdir()
    (folder / "WT2.csv").rename(folder / "south" / "WT1.csv")
    found = fleet(folder)
    assert found.table()["turbine"].tolist() == ["WT1 (WT1.csv)", "WT1 (south/WT1.csv)", "WT10"]
    assert facts(found, "fleet.same_names")["turbines"] == ("WT1",)


def test_a_folder_of_periods_for_each_turbine_is_joined_on_request(here, folder, frames, tmp_path):
    for name, frame in frames.items():
        (own := tmp_path / "periods" / name).mkdir(parents=True)
        frame[:400].to_csv(own / "early.csv", index=False)
        frame[400:].to_csv(own / "late.csv", index=False)
    joined = fleet(tmp_path / "periods", reading=ReadOptions(several_files="join"))
    whole = fleet(folder)
    pd.testing.assert_series_equal(*(column(f, "energy_change_percent") for f in (joined, whole)))


def test_bad_files_get_rows_the_rest_finish_and_the_command_exits_1(here, folder, frames, capsys):
    (folder / "empty.csv").touch()
    frames["WT1"].drop(columns="power").to_csv(folder / "=powerless.csv", index=False)
    out = folder / "results"
    assert exit_code("fleet", folder, folder / "gone.csv", "--out", out) == 1
    table = pd.read_csv(out / "fleet.csv", index_col="turbine")
    expected = ["epochs", "reassigned_share", "energy_change_percent", "flagged", "error"]
    assert list(table)[:5] == expected
    assert table.index[table["error"].notna()].tolist() == ["'=powerless", "empty", "gone"]
    assert "No power column" in table["error"].iloc[0]
    assert table["energy_change_percent"].notna().sum() == 3
    assert not table["flagged"].any()
    assert "Turbines done: 6 of 6" in capsys.readouterr().err

    (folder / "=powerless.csv").unlink()
    shutil.copy(folder / "WT1.csv", folder / "empty.csv")
    assert exit_code("fleet", folder, "--out", out) == 0
    assert "Reused from an earlier run: 3" in capsys.readouterr().err
    assert "Farm report" in (out / "fleet_report.html").read_text()
    summary = json.loads((out / "fleet.json").read_text())
    assert (summary["version"], summary["turbines"], summary["simulated"]) == (1, 4, True)


def test_a_farm_of_bad_files_still_gets_its_table(here, tmp_path):
    (tmp_path / "a.csv").write_text("nothing here")
    assert exit_code("fleet", tmp_path / "a.csv", "--out", tmp_path / "out") == 1
    assert pd.read_csv(tmp_path / "out" / "fleet.csv")["verdict"].tolist() == ["Failed"]


def test_a_fault_in_the_code_costs_one_turbine_and_is_not_kept(here, folder, cache, monkeypatch):
    summarise = tasks.summarise
    with monkeypatch.context() as patch:
        patch.setattr(
            tasks, "summarise", lambda a: 1 / 0 if a.source.name == "WT2" else summarise(a)
        )
        assert list(fleet(folder, cache=cache).errors) == ["WT2"]
    assert fleet(folder, cache=cache).errors == {}


def test_a_file_that_changes_during_the_run_is_not_kept_as_the_old_one(here, folder, monkeypatch):
    read = tasks.read_files

    def read_files(files, *rest):
        files.paths[0].write_bytes(files.paths[0].read_bytes()[:-500])
        return read(files, *rest)

    monkeypatch.setattr(tasks, "read_files", read_files)
    assert is_note(fleet(folder / "WT1.csv").errors["WT1"], "fleet.files_changed")


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ("nowhere", {}, "There is no file"),
        ("void", {}, "no data files"),
        ("farm", {"workers": 0}, "at least 1"),
        ("farm", {"settings": Settings(turbine="WT1")}, "every turbine"),
    ],
)
def test_refusals_name_their_cause(folder, tmp_path, data, options, cause):
    (tmp_path / "void").mkdir()
    with pytest.raises(InputError, match=cause):
        fleet(tmp_path / data, **options)


def test_a_real_export_with_four_turbines(here, shared_data):
    found = fleet(shared_data / "exports" / "day-number-four-turbines.csv")
    assert len(found.table()) == 4
    assert found.errors == {}
    assert found.flagged == ()
