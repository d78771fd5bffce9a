"""From a file to the tables of `windash analyze`, on inputs that other tools got wrong.

Frozen sensors are in test_quality.py, directions in test_grid.py, and stops in test_values.py.
"""

import json
from itertools import count

import numpy as np
import pandas as pd
import pytest

from tests.commands import exit_code

RELAXATION_S = 60


def process(seconds, step_s):
    """Power relaxes to 200 kW per m/s. The wind stays below 7 or above 11 m/s."""
    random = np.random.default_rng(0)
    clock = np.arange(seconds)
    wind = np.where(clock < seconds / 2, 6, 12) + 0.8 * np.sin(clock / 3000)
    offset, memory = np.zeros(seconds), np.exp(-1 / RELAXATION_S)
    for second, kick in enumerate(random.normal(0, 20, seconds - 1)):
        offset[second + 1] = memory * offset[second] + kick
    columns = {"power": 200 * wind + offset, "wind_speed": wind}
    columns["rotor_speed"] = wind + random.normal(0, 0.3, seconds)
    time = pd.date_range("2024-03-04", periods=seconds, freq="1s")
    return pd.DataFrame({"time": time, **columns})[::step_s].reset_index(drop=True)


@pytest.fixture
def analyze(tmp_path):
    numbers = count()

    def run(frame, *flags):
        out = tmp_path / str(next(numbers))
        frame.to_csv(path := out.with_suffix(".csv"), index=False)
        return out if exit_code("analyze", path, "--out", out, *flags) == 0 else None

    return run


def table(out, name):
    return pd.read_csv(out / f"{name}.csv", dtype={"state": str}).query("state == 'all'")


def notes(out):
    return " ".join(json.loads((out / "summary.json").read_text())["notes"])


def test_the_drift_per_second_does_not_depend_on_the_sampling(analyze):
    slopes = []
    for step_s in (1, 5):
        out = analyze(process(100_000, step_s), "--step", f"{step_s}s", "--states", "1")
        points = table(out, "fixed_points").query("stable and significant")
        slopes.append(points.slope.median())
    assert slopes == pytest.approx([-1 / RELAXATION_S] * 2, rel=0.2)
    assert slopes[0] == pytest.approx(slopes[1], rel=0.15)


def test_kilowatts_and_megawatts_give_the_same_curve(analyze):
    frame = process(100_000, 10)
    in_mw = frame.assign(power=frame.power / 1000).rename(columns={"power": "Power [MW]"})
    first, second = (table(analyze(each), "fixed_points") for each in (frame, in_mw))
    assert len(first) > 5
    pd.testing.assert_frame_equal(first, second, rtol=1e-5)


def test_spikes_move_no_node_and_wind_without_data_has_no_value(analyze):
    frame = process(100_000, 10)
    spiked = frame.copy()
    spiked.loc[700, "power"], spiked.loc[900, "wind_speed"] = 20_000, 99
    clean, out = table(analyze(frame), "coefficients"), analyze(spiked)
    nodes = table(out, "coefficients")
    assert notes(out).count("1 spike") == 2
    assert (set(nodes.power), set(nodes.wind_speed)) == (set(clean.power), set(clean.wind_speed))
    for winds in (nodes.wind_speed, pd.read_csv(out / "binned_curve.csv").dropna().wind_speed):
        assert not (winds.between(8.5, 9.5) | (winds > 14)).any()
        assert winds.between(5, 7).any()


def test_identical_matrices_give_fewer_states_and_a_note(analyze):
    frame = process(100_000, 10)
    epoch = frame[:180].drop(columns="time")
    frame = pd.concat([epoch] * 55, ignore_index=True).assign(time=frame.time)
    out = analyze(frame, "--states", "3")
    assert set(pd.read_csv(out / "epochs.csv").state) == {1}
    assert "one state, not 3" in notes(out)


def test_fifty_rows_are_told_how_much_is_needed(analyze, capsys):
    assert analyze(process(500, 10)) is None
    message = capsys.readouterr().err.splitlines()[-1]
    assert "need" in message
    assert any(map(str.isdigit, message))
