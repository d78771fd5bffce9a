"""A value that the controller holds is no frozen sensor; one that the wind contradicts is."""

import numpy as np
import pandas as pd
import pytest

import windash
from tests.states.controllers import persistent_wind
from windash.studies.data.quality import quality

DAY = 144


def turbine(seed=0):
    """Ninety days of ten-minute means. It holds 9, 14 and 15.5 rpm exactly, and 900 kW."""
    rng = np.random.default_rng(seed)
    wind = persistent_wind(90, seed, memory_h=10).reshape(-1, 10).mean(axis=1) - 0.5
    felt = wind * rng.normal(1, 0.03, len(wind))
    power = np.clip(0.62 * (felt**3 - 30), 0, 900)
    speed = np.select([power == 0, power > 800], [0, 15.5], np.clip(1.8 * felt, 9, 14))
    time = pd.date_range("2024-01-01", periods=len(wind), freq="10min")
    signals = {"power": power, "wind_speed": np.abs(wind), "rotor_speed": speed}
    return pd.DataFrame({"time": time, **signals}).round(dict.fromkeys(signals, 2))


def frozen(frame):
    found = quality(windash.load(frame)).frozen
    return (found.groupby("channel").duration_s.sum() / 600).to_dict()


@pytest.mark.parametrize("seed", range(3))
def test_held_speeds_and_a_month_at_a_limit_are_not_frozen(seed):
    frame = turbine(seed)
    month = frame.index // (30 * DAY) == 1
    frame.loc[month, "power"] = frame.power.clip(upper=337.5)
    frame.loc[month, "rotor_speed"] = frame.rotor_speed.clip(upper=12.63)
    assert (frame.rotor_speed.rolling(18).std() < 1e-6).sum() > DAY
    assert frozen(frame) == {}


@pytest.mark.parametrize(
    ("channel", "value"),
    [
        *(("power", kw) for kw in (900, 500, 123.45)),
        *(("rotor_speed", rpm) for rpm in (0, 9, 11.11, 14, 15.5)),
        *(("wind_speed", m_s) for m_s in (0, 7.31)),
    ],
)
def test_any_value_that_stays_for_days_is_frozen_and_blames_no_other_signal(channel, value):
    frame = turbine()
    frame.loc[20 * DAY : 25 * DAY, channel] = value
    assert frozen(frame) == {channel: pytest.approx(5 * DAY, rel=0.1)}


@pytest.mark.parametrize("value", [0, 900, 500])
def test_power_that_never_changes_is_frozen_also_across_missing_values(value):
    frame = turbine().assign(power=value)
    frame.loc[3::4, "power"] = np.nan
    assert frozen(frame) == {"power": pytest.approx(len(frame), abs=1)}


@pytest.mark.parametrize(
    ("before_kw", "held_kw", "expected"), [(310, 312.34, 12), (700, 312.34, None), (310, 315, None)]
)
def test_in_enough_wind_only_an_odd_value_that_nothing_led_to_is_frozen(
    before_kw, held_kw, expected
):
    frame = turbine()
    first = frame.index[frame.wind_speed.rolling(16).min() > 10][0] - 13
    frame.loc[first - 2 : first - 1, "power"] = before_kw, before_kw - 9
    frame.loc[first : first + 11, "power"] = held_kw
    assert frozen(frame).get("power") == expected


def test_a_logger_that_hangs_freezes_all_its_signals():
    frame = turbine()
    first = frame.index[frame.power.between(200, 250)][5]
    frame.iloc[first : first + 30, 1:] = frame.iloc[first, 1:].to_numpy(float)
    assert frozen(frame) == {"power": 30, "wind_speed": 30, "rotor_speed": 30}


def test_a_coarsely_rounded_wind_repeats_without_being_frozen():
    frame = turbine().round({"wind_speed": 0})
    assert (frame.wind_speed.rolling(6).std() == 0).sum() > 100
    assert frozen(frame) == {}


@pytest.mark.parametrize("name", ["nrel-5mw", "iea-15mw"])
def test_the_reference_turbines_have_no_frozen_sensor(shared_data, name):
    assert frozen(shared_data / "reference" / f"{name}.parquet") == {}
