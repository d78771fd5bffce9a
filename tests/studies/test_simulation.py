"""The stored power model, the simulation from it, and the check against the measurement."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import welch

from tests.commands import exit_code
from tests.langevin.jump_series import Truth
from tests.studies.test_jumps import START, analysed, export
from windash.base import InputError
from windash.figures.blocks import Chart
from windash.figures.export import drawable
from windash.figures.power_curve.simulation import simulation_blocks
from windash.studies.power_curve.power_model import PowerModel, power_model
from windash.studies.power_curve.simulation import simulate, simulation_check
from windash.studies.power_curve.study import power_curve
from windash.studies.states.model import Model, build_model

# Made up, and never to be changed. All data settle at 200 kW per m/s above 3 m/s within 25 s, with
# a diffusion of 20 kW²/s and 0.004 jumps a second of 100 kW. State 2, from 8 m/s, is 100 kW higher.
STORED = Path(__file__).parents[1] / "fixtures" / "model-v1-power.json"
MODEL = Model.load(STORED)
MARKOV = Truth(20, 10, 40, 20, 0.002, 10_000)


def wind_only(days, step_s=10):
    time_s = np.arange(days * 86_400 // step_s) * step_s
    wind = 8 + 3 * np.sin(time_s / 15_311) + 0.3 * np.sin(time_s / 1_013)
    return pd.DataFrame({"time": START + pd.to_timedelta(time_s, "s"), "wind_speed": wind})


def test_fitting_a_simulated_series_returns_the_model_that_made_it():
    again = analysed(simulate(MODEL, analysed(wind_only(60)), by="none"))
    assert again.source.simulated
    fitted = PowerModel.read(json.loads(json.dumps(power_model(again))))
    process = fitted.process
    for wind in (6, 7, 8, 9, 10):
        column, level = np.searchsorted(fitted.wind_speed.values, wind), 200 * (wind - 3)
        near = np.abs(fitted.power.values - level) <= 50
        true_drift = 0.04 * (level - fitted.power.values[near])
        assert process.drift[0, column, near] == pytest.approx(true_drift, abs=0.25)  # of ±2
        assert process.relaxation_rate[0, column] == pytest.approx(0.04, rel=0.1)
        assert process.diffusion[0, column, near] == pytest.approx(20, rel=0.2)
        assert process.jump_rate[0, column, near] == pytest.approx(0.004, rel=0.25)
        assert process.jump_variance[0, column, near] == pytest.approx(10_000, rel=0.25)

    points = power_curve(again).fixed_points.query("state == 'all' and stable and significant")
    points = points[points["wind_speed"].between(6, 10)]
    assert len(points) == 17
    assert points["power"].to_numpy() == pytest.approx(200 * (points["wind_speed"] - 3), abs=10)
    assert points["relaxation_time_s"].median() == pytest.approx(25, rel=0.15)


def test_each_state_has_its_own_dynamics():
    series = simulate(MODEL, analysed(wind_only(5)))
    offset = series["power"] - 200 * (series["wind_speed"] - 3)
    low, high = offset[series["wind_speed"] < 7], offset[series["wind_speed"] > 9]
    assert set(series["model_state"]) == {1, 2}
    assert [low.mean(), high.mean()] == pytest.approx([0, 100], abs=3)
    assert [low.var(), high.var()] == pytest.approx([40 / 0.04, 10 / 0.1], rel=0.15)


def test_the_command_is_seeded_keeps_gaps_and_feeds_analyze(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wind = wind_only(2).drop(index=range(5000, 6000))
    wind.loc[100, "wind_speed"] = np.nan
    wind.to_csv("wind.csv", index=False)
    for name, seed in (("a.csv", 1), ("b.csv", 1), ("c.parquet", 2)):
        assert not exit_code("simulate", STORED, "wind.csv", "--out", name, "--seed", seed)
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes()
    series = pd.read_csv("a.csv", parse_dates=["time"])
    assert series["time"].tolist() == wind.dropna()["time"].tolist()
    assert (series["simulated"] == 1).all() and series["power"].notna().all()
    assert (series["power"] != pd.read_parquet("c.parquet")["power"]).mean() > 0.99

    assert not exit_code("analyze", "a.csv", "--out", "again")
    refitted = Model.load("again/model.json")
    assert refitted.simulated and PowerModel.read(refitted.power_model).step_s == 10
    before = Path("wind.csv").read_bytes()
    assert exit_code("simulate", STORED, "wind.csv", "--out", "wind.csv") == 2
    assert exit_code("simulate", STORED, "wind.csv", "--out", "a.csv/below") == 2
    assert Path("wind.csv").read_bytes() == before


@pytest.mark.parametrize(("file_step_s", "step_s"), [(2, 10), (15, 15), (600, 600)])
def test_wind_at_another_step(file_step_s, step_s):
    series = simulate(MODEL, analysed(wind_only(2, file_step_s)), by="none")
    assert set(series["time"].diff().dropna().dt.total_seconds()) == {step_s}
    assert series["power"].mean() == pytest.approx(200 * (series["wind_speed"].mean() - 3), abs=5)
    assert any("is held" in note for note in series.attrs["notes"]) == (file_step_s > 10)


def test_wind_beyond_the_model_is_reported():
    series = simulate(MODEL, analysed(wind_only(1).eval("wind_speed = wind_speed + 10")), by="none")
    assert series["power"].mean() == pytest.approx(1800, abs=5)
    assert "100.0% of the wind lies outside the 4.0 to 12.0 m/s" in series.attrs["notes"][0]


def test_what_is_missing_is_named():
    with pytest.raises(InputError, match="No wind speed column"):
        simulate(MODEL, analysed(export(MARKOV.but(days=1)).drop(columns="wind_speed")))
    with pytest.raises(InputError, match="no power or rotor_speed"):
        simulate(MODEL, analysed(wind_only(1)), by="matrix")
    with pytest.raises(InputError, match="no power dynamics"):
        simulate(MODEL.model_copy(update={"power_model": None}), analysed(wind_only(1)))


@pytest.mark.parametrize(
    ("whole", "first_slice", "message"),
    [
        ({"version": 2}, {}, "newer windash"),
        ({"version": "1"}, {}, "no valid version"),
        ({"slices": []}, {}, "none is of all data"),
        ({"power_range": [1, 0]}, {}, "above its end"),
        ({}, {"wind_node": 5}, "outside the grid"),
        ({}, {"first_power_node": 8}, "outside the grid"),
        ({}, {"drift": [1.0]}, "same nodes"),
        (
            {},
            {"total_diffusion": [-1] * 6},
            "power model is damaged: at .slices.0.total_diffusion.0",
        ),
        ({}, {"relaxation_rate": float("nan")}, "finite"),
        ({}, {"jump_rate": 1e9}, "jump rate"),
    ],
)
def test_a_damaged_power_model_is_refused(whole, first_slice, message):
    stored = json.loads(STORED.read_text())["power_model"]
    stored["slices"][0] |= first_slice
    with pytest.raises(InputError, match=message):
        PowerModel.read(stored | whole)


def test_only_fast_power_on_wind_has_a_model():
    analysis = analysed(export(MARKOV.but(days=5)))
    assert power_model(analysis.using(estimator="published")) == power_model(analysis)
    for changes, reason in (({"step": "10min"}, "too slow"), ({"condition": "none"}, "Only power")):
        assert power_model(analysis.using(**changes)) is None
        with pytest.raises(InputError, match=reason):
            simulation_check(analysis.using(**changes))


def agreement(check):
    charts = [block for block in simulation_blocks(check) if isinstance(block, Chart)]
    assert len(charts) >= 4 and all(drawable(chart)["data"] for chart in charts)
    return {name: verdict.agrees for name, verdict in check.verdicts.items()}


def test_the_check_passes_a_jump_diffusion_and_measures_it_rightly():
    data = export(MARKOV)
    check = simulation_check(analysed(data))
    assert list(agreement(check).values()) == [True] * 4
    assert check.energy["measured"].sum() == pytest.approx(data["power"].sum() / 360_000, rel=1e-6)
    steps, drawn = data["power"].diff().abs().dropna(), check.increments.query("lag_s == 10")
    assert drawn["measured"].iloc[9] == pytest.approx((steps >= drawn["size"].iloc[9]).mean())
    frequencies, density = welch(data["power"].to_numpy(), 0.1, nperseg=2048)
    quick = check.spectrum[check.spectrum["frequency_hz"] > 0.003]
    expected = np.interp(
        quick["frequency_hz"], frequencies, np.convolve(density, [0.1] * 10, "same")
    )
    assert quick["measured"].to_numpy() == pytest.approx(expected, rel=0.15)


def test_each_verdict_can_fail():
    data = export(MARKOV.but(days=10))
    swinging = data.assign(power=data["power"] + 100 * np.sin(data.index * 0.7))
    assert not agreement(simulation_check(analysed(swinging)))["spectrum"]
    gusty = export(MARKOV.but(days=10, jump_rate=0, gustiness=1.5))
    assert not agreement(simulation_check(analysed(gusty)))["increments"]
    # Stops begin and end in gaps, so the model never sees one begin or end.
    stopped = data["power"].where(data.index // 60 % 3 > 0, data["power"] / 100)
    stopping = data.assign(power=stopped.where(data.index % 60 > 0))
    found = agreement(simulation_check(analysed(stopping)))
    assert not found["energy"] and not found["distribution"]


def test_gaps_everywhere_leave_the_spectrum_unjudged():
    data = export(MARKOV.but(days=5))
    assert agreement(simulation_check(analysed(data[data.index % 20 > 0])))["spectrum"] is None


def test_the_real_records_energy_comes_back(real_record):
    analysis = analysed(real_record)
    assert agreement(simulation_check(analysis))["energy"]
    model = Model.from_bytes(build_model(analysis, power_model(analysis)).to_bytes())
    assert len(model.to_bytes()) < 100_000
    measured = np.nanmean(analysis.record["power"])
    for by in ("wind_speed", "matrix"):
        assert simulate(model, analysis, by=by)["power"].mean() == pytest.approx(measured, rel=0.03)
