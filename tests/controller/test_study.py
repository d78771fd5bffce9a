import numpy as np
import pandas as pd
import pytest

import windash
from tests.commands import exit_code
from tests.controller.records import analysed, fortnight, slow
from windash.base import is_note
from windash.figures.chapters import Subject
from windash.figures.controller.chapter import CHAPTER
from windash.figures.style import Palette
from windash.studies.controller.study import controller

HELD = {"minimum_speed": 6.0, "rated_speed": 12.6, "rated_power": 3000.0, "fine_pitch": 0.0}


@pytest.mark.parametrize("is_slow", [False, True])
def test_set_points_and_curves_are_the_simulated_controllers(is_slow):
    found = controller(windash.load(slow(fortnight())) if is_slow else analysed())
    levels = found.set_points.set_index("name")
    for name, true in HELD.items():
        assert levels.loc[name, "low"] <= true <= levels.loc[name, "high"]
        assert levels.loc[name, "high"] - levels.loc[name, "low"] <= max(0.02 * true, 0.2)
    assert 2.4 < levels.loc["cut_in_wind_speed", "value"] < 3.0  # it stops and starts at these
    assert levels.loc["rated_wind_speed", "value"] == pytest.approx(11.55, rel=0.025)

    law = found.torque_curve.query("7 < rotor_speed < 11.5")
    assert set(law["mode"]) == {"variable_speed"}
    # ½ρπR⁵·Cp/λ³·Ω², at Cp = 0.465 and λ = 8, less the generator's losses.
    expected = (
        0.94 * 0.5 * 1.225 * np.pi * 50**5 * 0.465 / 8**3 * (law["rotor_speed"] * np.pi / 30) ** 2
    )
    assert law["torque"].to_numpy() == pytest.approx(expected.to_numpy() / 1000, rel=0.03)
    pitch = found.pitch_curve.query("binned_by == 'wind_speed'").set_index("wind_speed")["pitch"]
    assert (pitch.loc[4:10].abs() < 0.1).all() and 4 < pitch[14] < 7
    assert found.response.empty == found.steady_curve.empty == is_slow


def test_the_command_writes_what_the_function_gives(tmp_path):
    fortnight().iloc[:30_000].to_parquet(tmp_path / "WT.parquet")
    assert exit_code("controller", tmp_path / "WT.parquet", "--out", tmp_path / "out") == 0
    found = controller(windash.load(tmp_path / "WT.parquet"))
    assert {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()} == found.files()
    columns = {
        "set_points": "name value low high unit",
        "torque_curve": "rotor_speed torque mode",
        "response": "state wind_speed response_time_s response_time_low_s response_time_high_s",
        "steady_curve": "wind_speed power power_low power_high",
    }
    for name, wanted in columns.items():
        table = pd.read_csv(tmp_path / "out" / f"{name}.csv")
        assert len(table) and {*wanted.split(), "simulated"} <= set(table)
    assert repr(found).startswith("Controller('WT'") and len(repr(found)) < 200


def _days(count):
    return fortnight().iloc[: int(8640 * count)]


POOR_RECORDS = {
    "only power and wind": (lambda: _days(3)[["time", "power", "wind_speed"]], "no_speed"),
    "no wind": (lambda: _days(3).drop(columns="wind_speed"), "no_response"),
    "stuck anemometer": (lambda: _days(3).assign(wind_speed=7.0), "few_pieces"),
    "never runs": (lambda: _days(1).assign(power=-9.0), "few_means"),
    "ten minutes": (lambda: fortnight().iloc[:60], "few_pieces"),
    "light wind": (lambda: _days(6).query("power < 900"), "unseen"),
    "hourly": (lambda: slow(fortnight()).iloc[::6], "curve_too_slow"),
}


@pytest.mark.parametrize("case", POOR_RECORDS)
def test_a_poor_record_gives_what_it_can_and_says_what_it_cannot(case):
    make, kind = POOR_RECORDS[case]
    analysis = windash.load(make())
    found = controller(analysis)
    assert any(is_note(note, f"controller.{kind}") for note in found.notes)
    assert len(found.files()) == 6
    assert next(iter(list(CHAPTER.build(Subject(analysis, Palette("abc")))))).id == "set-points"


def test_a_frozen_power_is_no_rated_power():
    found = controller(windash.load(_days(2).assign(power=1000.0)))
    assert is_note(found.notes[0], "operation.power_frozen")
    assert np.isnan(found.set_points.set_index("name").loc["rated_power", "value"])


def test_light_wind_gives_no_rated_power_and_the_reference_gives_no_cut_in(
    real_record, shared_data
):
    real = controller(windash.load(real_record)).set_points.set_index("name")["value"]
    assert real[["rated_power", "rated_wind_speed"]].isna().all()
    path = shared_data / "reference" / "iea-15mw.parquet"
    levels = controller(windash.load(path)).set_points.set_index("name")["value"]
    names = ["minimum_speed", "rated_speed", "rated_power", "rated_wind_speed"]
    assert levels[names].tolist() == pytest.approx([5.0, 7.56, 15000, 10.59], rel=0.01)
    assert np.isnan(levels["cut_in_wind_speed"])
