from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from tests.scada.exports import record
from windash.base import InputError
from windash.demo import Event, simulate_turbine
from windash.figures.blocks import Chart
from windash.figures.data.quality import channel_table, quality_blocks
from windash.figures.export import drawable
from windash.operation.modes import Mode
from windash.scada import read_export
from windash.settings import Settings
from windash.studies.analysis import Analysis
from windash.studies.data.quality import quality
from windash.studies.data.signals import mode_spells, signals


def analysis(frame, **settings):
    return Analysis(read_export(frame).turbine(), Settings.of(**settings))


def test_a_direction_is_shown_with_no_plain_mean():
    frame = record(200, step="10s").assign(wind_direction=np.tile([350.0, 10.0], 100))
    means = channel_table(quality(analysis(frame))).table.set_index("column")["mean"]
    assert means.isna().to_dict() == {name: name == "wind_direction" for name in means.index}
    assert "wind_direction" in means


def test_two_sensors_frozen_at_different_times_are_both_reported():
    frame = record(4000, step="10s")
    frame.loc[100:399, "wind_speed"] = 7.31
    frame.loc[1000:1199, "rotor_speed"] = 9.87
    frame.loc[1500:1999, "pitch"] = 0.0
    frame.loc[2000:2499, ["power", "rotor_speed"]] = frame[["power", "rotor_speed"]].max().values
    frame.loc[2600:2999, ["power", "rotor_speed", "pitch"]] = -12, 0, 90
    frame.loc[3200:3599, "power"] = 1500
    frame.loc[[*range(2000, 2500), *range(3200, 3600)], "wind_speed"] += 10  # enough to hold them
    frozen = quality(analysis(frame)).frozen
    assert frozen[["channel", "start", "duration_s"]].values.tolist() == [
        ["wind_speed", frame.time[100], 3000],
        ["rotor_speed", frame.time[1000], 2000],
    ]


def test_the_current_that_a_stopped_turbine_draws_is_not_frozen():
    frame = record(4000, step="10s")
    frame["current"] = frame.power.clip(lower=0) / 1.2 + frame.index % 7
    frame.loc[500:899, ["power", "current"]] = -9, 60
    frame.loc[2000:2399, "current"] = 60
    frozen = quality(analysis(frame)).frozen
    assert frozen[["channel", "start"]].values.tolist() == [["current", frame.time[2000]]]


def test_filled_samples_are_not_frozen():
    frame = record(1000, step="10s")
    frame.loc[100:600, "wind_speed"] = np.nan
    found = quality(analysis(frame, fill=["wind_speed=2h"]))
    assert found.frozen.empty
    assert found.channels.set_index("channel").filled["wind_speed"] == 0.501


def test_coverage_gaps_and_losses():
    frame = record(3 * 144, start="2024-02-28")
    frame.loc[10, "power"] = -9999
    frame = pd.concat([frame.drop(range(144, 180)), frame[:3]])
    found = quality(analysis(frame))
    assert found.days.coverage.tolist() == [143 / 144, 0.75, 1]
    assert found.gaps.values.tolist()[0] == [
        *pd.to_datetime(["2024-02-29 00:00", "2024-02-29 06:00"]),
        21_600,
    ]
    assert (found.gap_count, found.coverage) == (2, 1 - 37 / 432)
    assert found.left_out == {"at the same time as another row": 3}
    assert found.channels.set_index("channel").sentinels["power"] == 1
    (calendar,) = (block for block in quality_blocks(found) if isinstance(block, Chart))
    february, march = drawable(calendar)["data"][0]["z"]
    assert (february[28], february[29], march[0]) == (75, None, 100)


@pytest.mark.parametrize("settings", [{}, {"fill": ["pitch=20s"]}])  # a part, or the whole record
def test_envelopes_keep_extremes_and_refine_to_samples(settings):
    frame = record(9000, step="10s")
    frame.loc[4321, "power"] = 4000
    data = analysis(frame.drop(range(4000, 4100)), **settings)
    (whole,) = signals(data, ["power"]).envelopes
    expected = frame.power.mask(frame.index.isin(range(4000, 4100)))
    bins = expected.groupby(frame.index // 10)
    np.testing.assert_allclose(
        [whole.low, whole.mean, whole.high], [bins.min(), bins.mean(), bins.max()]
    )
    close = signals(data, ["power"], frame.time[4050], frame.time[4400])
    np.testing.assert_array_equal(close.envelopes[0].high, expected[4050:4400])
    np.testing.assert_array_equal(close.times, frame.time[4050:4400])
    assert np.isnan(
        signals(data, ["power"], frame.time[4010], frame.time[4020]).envelopes[0].mean
    ).all()
    with pytest.raises(InputError, match="holds no data"):
        signals(data, ["power"], pd.Timestamp("2030-01-01"))


def test_a_short_stretch_of_signals_has_the_files_own_step_unless_one_was_chosen():
    frame = record(9000, step="2s")
    window = frame.time[1000], frame.time[1100]
    fine = signals(analysis(frame), ["power"], *window, refine=True)
    np.testing.assert_array_equal(fine.envelopes[0].mean, frame.power[1000:1100])
    chosen = signals(analysis(frame, step="10s"), ["power"], *window, refine=True)
    means = frame.power[1000:1100].to_numpy().reshape(-1, 5).mean(axis=1)
    np.testing.assert_allclose(chosen.envelopes[0].mean, means)


def test_a_short_stretch_of_signals_shows_a_stop_where_it_was():
    first, last = pd.Timestamp("2024-03-03 10:00"), pd.Timestamp("2024-03-03 13:00")
    frame = simulate_turbine(4, start=datetime(2024, 3, 1), events=[Event(first, last, 0)])
    data, margin = analysis(frame), pd.Timedelta("2h")
    spells = mode_spells(data, signals(data, ["power"], first - margin, last + margin))
    assert (spells.start.iloc[0], spells.end.iloc[-1]) == (first - margin, last + margin)
    (stop,) = spells[spells["mode"] == Mode.STOPPED].itertuples()
    assert max(abs(stop.start - first), abs(stop.end - last)) < pd.Timedelta("5min")
