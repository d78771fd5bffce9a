from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.scada.exports import record
from windash.base import InputError, Note
from windash.scada import read_export
from windash.settings import Settings
from windash.wording.notes.record import NOTES


def gridded(frame, **settings):
    return read_export(frame, extra="all").turbine().to_record(Settings.of(**settings))


def test_bins_are_aligned_to_midnight_and_empty_ones_stay_missing():
    frame = record(900, start="2024-03-04 23:51:07", step="1s").drop(range(200, 300))
    result = gridded(frame)
    expected = frame.set_index("time").resample("10s").mean()
    assert (result.start, result.step_s) == (np.datetime64("2024-03-04T23:51:00"), 10)
    np.testing.assert_allclose(result["power"], expected.power)
    assert np.isnan(result["power"]).sum() == 9


def test_long_stretches_between_gaps_keep_their_places_also_off_the_grid():
    frame = record(3000, start="2024-03-04 23:51:07", step="10s").drop([5, *range(200, 300), 2998])
    frame.loc[1000:, "time"] += pd.Timedelta(seconds=6)
    expected = frame.set_index("time").resample("10s").mean()
    np.testing.assert_allclose(gridded(frame, step="10s")["power"], expected.power)


def test_a_file_on_the_grid_is_not_copied():
    turbine = read_export(record()).turbine()
    result = turbine.to_record(Settings())
    assert result.step_s == 600
    assert np.shares_memory(result["power"], turbine.columns["power"].values)
    with pytest.raises(InputError, match="finer than the file's own step of 10 min"):
        turbine.to_record(Settings.of(step="10s"))


def test_directions_average_as_angles():
    frame = record(4, step="5s").assign(**{"Wind direction": [359.0, 1, 170, 210]})
    assert gridded(frame)["wind_direction"].tolist() == [0, 190]


def test_torque():
    frame = record().assign(generator_speed=1500.0, power=3000.0)
    frame.loc[4, "generator_speed"] = 3
    torque = gridded(frame)["torque"]
    assert torque[0] == pytest.approx(60 * 3000 / (2 * np.pi * 1500))
    assert np.flatnonzero(np.isnan(torque)).tolist() == [4]
    direct = gridded(frame.drop(columns="generator_speed"))["torque"]
    np.testing.assert_allclose(direct, 60 * 3000 / (2 * np.pi * frame.rotor_speed))


def test_a_period_ends_before_its_end():
    result = gridded(record(), start="2024-03-04T13:00", end="2024-03-04T15:00")
    assert (result.start, result.length) == (np.datetime64("2024-03-04T13:00"), 12)
    assert result.notes == ("Left out 168 rows outside the chosen period.",)
    with pytest.raises(InputError, match="run from 2024-03-04 12:00"):
        gridded(record(), start="2030-01-01")


@pytest.mark.parametrize(("running", "stopped", "keep"), [(1, 7, "1"), ("Run", "Stop", "run")])
def test_filtered_rows_become_gaps(running, stopped, keep):
    frame = record().assign(status=[running] * 100 + [stopped] * 30 + [running] * 50)
    frame.loc[0, "wind_speed"] = np.nan
    filters = {"status_column": "Status", "status_values": keep, "range": ["wind_speed=:12"]}
    result = gridded(frame, **filters)
    gone = (frame.status == stopped) | (frame.wind_speed > 12)
    np.testing.assert_array_equal(result["power"], frame.power.mask(gone))
    assert list(result.left_out.values()) == [30, gone.sum() - 30]
    with pytest.raises(InputError, match=f"Its values are: {running}, {stopped}"):
        gridded(frame, status_column="status", status_values="5")


def test_a_status_that_is_logged_on_change_can_be_filled():
    frame = record(6).assign(status=["Run", None, "Stop", None, "Run", None])
    result = gridded(frame, status_column="status", status_values="Run", fill=["status=1h"])
    assert np.flatnonzero(np.isnan(result["power"])).tolist() == [2, 3]


def test_forward_fill_has_a_limit_and_stops_at_filtered_rows():
    frame = record(12, step="10s").assign(pitch=np.nan, wind_speed=5.0)
    frame.loc[[1, 7], "pitch"], frame.loc[9, "wind_speed"] = [2.0, 3.0], 20
    result = gridded(frame, fill=["pitch=30s"], range=["wind_speed=:10"])
    expected = pd.Series([None, 2, 2, 2, 2, None, None, 3, 3, None, None, None], dtype=float)
    np.testing.assert_array_equal(result["pitch"], expected)
    assert np.flatnonzero(result.filled["pitch"]).tolist() == [2, 3, 4, 8]
    assert np.isnan(gridded(frame)["pitch"]).sum() == 10


def test_the_fingerprint_follows_a_notes_facts_and_not_its_wording(monkeypatch):
    def fingerprint(count):
        note = Note("reading.left_out", rows=count, why=Note("record.outside_period"))
        return replace(read_export(record()).turbine(), notes=(note,)).fingerprint

    before = fingerprint(3)
    monkeypatch.setitem(NOTES, "outside_period", "beyond the period")
    assert fingerprint(3) == before != fingerprint(4)
