"""Cost and significance follow the data, and times follow the calendar."""

import numpy as np
import pandas as pd
import pytest

import windash
from tests.scada.exports import record
from windash.base import is_note
from windash.demo import simulate_turbine
from windash.scada import read_export
from windash.settings import Settings
from windash.states.grid import EpochGrid
from windash.studies.data.quality import quality
from windash.studies.data.signals import signals
from windash.studies.power_curve.study import power_curve
from windash.studies.states.study import states

STARTS = ("2019-05-03 07:13", "2021-02-01 23:50", "2024-03-04 12:00")


def campaigns(step="1min"):
    return pd.concat([record(900, start=start, step=step) for start in STARTS], ignore_index=True)


@pytest.mark.parametrize("step", ["1min", "10min", "7min", "1d"])
def test_each_sample_keeps_its_time_and_value(step):
    frame = campaigns()
    grid = read_export(frame).turbine().to_record(Settings.of(step=step))
    length = pd.Timedelta(seconds=grid.step_s)
    expected = frame.set_index("time").power.resample(length, origin="start_day").mean()
    known = np.flatnonzero(np.isfinite(grid["power"]))
    assert grid.length < len(expected) / 10
    assert grid.calendar_length == len(expected)
    np.testing.assert_array_equal(grid.time_at(known), expected.dropna().index)
    np.testing.assert_allclose(grid["power"][known], expected.dropna())
    every = np.arange(-3, grid.length + 3)
    np.testing.assert_array_equal(grid.index_at(grid.time_at(every)), every)
    assert np.isnan(grid["power"][grid.index_at(np.datetime64("2022-06-01"))])


def test_an_outage_that_does_not_dominate_stays_on_the_grid():
    frame = record(30 * 144).drop(range(1000, 1000 + 10 * 144))
    assert read_export(frame).turbine().to_record(Settings()).length == 30 * 144


def test_a_fill_reaches_as_far_into_a_long_gap_as_into_any_other():
    grid = read_export(campaigns()).turbine().to_record(Settings.of(fill=["pitch=3d"]))
    assert grid.filled["pitch"].sum() == 2 * 3 * 1440


@pytest.mark.parametrize("epoch_s", [1800, 445, 20 * 86_400])
def test_epochs_with_data_are_neighbours_only_if_they_are_so_in_time(epoch_s):
    grid = read_export(campaigns()).turbine().to_record(Settings())
    epochs = EpochGrid.covering(grid, epoch_s)
    known = np.flatnonzero(np.isfinite(grid["power"]))
    rows = epochs.edges(grid).searchsorted(known, "right") - 1
    into = (grid.time_at(known) - epochs.starts[rows]) / np.timedelta64(1, "s")
    assert ((into >= 0) & (into < epoch_s)).all()
    assert len(epochs.jumps) == 2
    assert not np.isin(epochs.jumps - 1, rows).any()


def test_coverage_gaps_and_signals_follow_the_calendar():
    frame = campaigns()
    analysis = windash.load(frame)
    found, span = quality(analysis), frame.time.iloc[-1] - frame.time[0] + pd.Timedelta("1min")
    assert found.coverage == pytest.approx(2700 * 60 / span.total_seconds())
    assert found.gap_s == span.total_seconds() - 2700 * 60
    assert list(found.gaps.end) == list(pd.to_datetime(STARTS[:0:-1]))
    days = found.days.set_index("day").coverage
    assert list(days["2021-01-31":"2021-02-02"]) == [0, 10 / 1440, 890 / 1440]
    assert (len(days), days["2023-01-01"]) == (1769, 0)
    assert not any(is_note(note, "record.reset_clock") for note in found.notes)
    whole = signals(analysis, ["power"])
    assert (len(whole.skipped), np.nanmax(whole.envelopes[0].high)) == (2, frame.power.max())
    close = signals(analysis, ["torque", "power"], frame.time[1000], frame.time[1100])
    np.testing.assert_array_equal(close.envelopes[1].mean, frame.power[1000:1100])


def test_a_reset_clock_gets_a_note_and_costs_neither_memory_nor_significance():
    frame = simulate_turbine(14)
    time = frame.columns[0]
    reset = frame.copy()
    reset.loc[:2159, time] -= frame[time][0] - pd.Timestamp("2000-01-01", tz=frame[time].dt.tz)
    usual, shifted = windash.load(frame), windash.load(reset)
    assert shifted.record.length < 1.25 * usual.record.length
    (note,) = (note for note in states(shifted).notes if is_note(note, "record.reset_clock"))
    assert (note.facts["rows"], note.facts["day"].year) == (2160, 2000)
    assert states(shifted).counts == states(usual).counts
    before, after = (power_curve(a).fixed_points["significant"].sum() for a in (usual, shifted))
    assert after >= 0.9 * before > 50
    times = windash.dynamics(shifted, against="time").table()["time"]
    assert times.max() - frame[time].dt.tz_localize(None).iloc[-1] < pd.Timedelta("1h")
    assert times.max().year == frame[time].iloc[-1].year
