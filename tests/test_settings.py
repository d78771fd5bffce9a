from datetime import datetime

import pytest

from windash.settings import SettingError, Settings, format_duration, parse_duration


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("10s", 10), ("30min", 1800), ("6 h", 21600), ("1d", 86400), ("500ms", 0.5), ("45", 45)],
)
def test_durations_are_read_and_written_back(text, seconds):
    assert parse_duration(text) == seconds
    assert parse_duration(format_duration(seconds)) == seconds


def test_flags_and_python_values_give_equal_settings():
    typed = Settings.of(
        step="10s",
        variables="power, wind_speed",
        bandwidth=["wind_speed=0.5", "power=100"],
        range="power=0:",
        start="2020-01-01T02:00+02:00",
    )
    built = Settings(
        step_s=10,
        variables=("power", "wind_speed"),
        bandwidths={"power": 100, "wind_speed": 0.5},
        ranges={"power": (0, None)},
        start=datetime(2020, 1, 1),
    )
    assert typed == built


@pytest.mark.parametrize(
    ("values", "setting", "words"),
    [
        ({"epoch": "soon"}, "epoch", "not a duration"),
        ({"states": 9}, "states", "8"),
        ({"lags": 10**9}, "lags", "10"),
        ({"bandwidth": "power=0"}, "bandwidth", "greater than"),
        ({"bandwidth": "power=nan"}, "bandwidth", "finite"),
        ({"bandwidth": "100"}, "bandwidth", "NAME=VALUE"),
        ({"kernel": "triangle"}, "kernel", "epanechnikov"),
        ({"colour": "red"}, "colour", "no such setting"),
        ({"variables": "power"}, None, "two different variables"),
        ({"start": "2020-02-01", "end": "2020-01-01"}, None, "start before it ends"),
        ({"range": "power=5:1"}, None, "range of power"),
    ],
)
def test_a_bad_setting_is_named(values, setting, words):
    with pytest.raises(SettingError, match=words) as caught:
        Settings.of(**values)
    assert caught.value.setting == setting


def test_replace_validates_and_takes_either_name():
    assert Settings().replace(epoch="1h") == Settings().replace(epoch_s=3600)
    with pytest.raises(SettingError):
        Settings().replace(states=0)
