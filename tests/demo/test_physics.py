import numpy as np
import pandas as pd
import pytest

from windash.base import InputError
from windash.demo import DEMO_START, Fault, Turbine, simulate_turbine, with_fault
from windash.demo.physics import torque_coefficient
from windash.demo.weather import WEIBULL_SCALE_M_S, WEIBULL_SHAPE, simulate_weather
from windash.scada import ReadOptions
from windash.settings import Settings
from windash.studies.loading import open_analysis
from windash.studies.states.study import states

UNBROKEN = Turbine(stops_per_day=0, gaps_per_day=0)


def states_of(record):
    return states(open_analysis(record, Settings(), ReadOptions()))


@pytest.mark.parametrize("seed", range(5))
def test_the_three_correlation_structures_of_the_states_paper_emerge(seed):
    found = states_of(simulate_turbine(28, seed=seed))
    variable, fixed, rated = (
        pd.DataFrame(c, found.variables, found.variables) for c in found.centroids
    )
    electrical, speeds = ["power", "current"], ["rotor_speed", "generator_speed"]
    assert len(found.variables) == 5
    for centroid in (variable, fixed, rated):
        assert centroid.loc["power", "current"] > 0.7
        assert centroid.loc["rotor_speed", "generator_speed"] > 0.9
    assert variable.min(axis=None) > 0.75
    assert fixed.loc["wind_speed", electrical].min() > 0.7
    assert fixed.loc[speeds, [*electrical, "wind_speed"]].abs().max(axis=None) < 0.3
    assert rated.loc[speeds, [*electrical, "wind_speed"]].abs().max(axis=None) < 0.35
    assert rated.loc["wind_speed", electrical].abs().max() < 0.3


@pytest.mark.parametrize(("hysteresis", "least", "most"), [(2.0, 1.0, 2.0), (0.0, -0.3, 0.3)])
def test_switches_up_and_down_differ_only_with_hysteresis(hysteresis, least, most):
    found = states_of(simulate_turbine(40, seed=7, turbine=Turbine(hysteresis_m_s=hysteresis)))
    wind, before, after = found.epochs["wind_speed"].to_numpy(), found.labels[:-1], found.labels[1:]
    between = (wind[1:] + wind[:-1]) / 2
    up, down = (between[(before == a) & (after == b) & (between > 5)] for a, b in ((1, 2), (2, 1)))
    assert least < np.median(up) - np.median(down) < most


def test_the_rotor_keeps_to_betz_and_pitching_sheds_power():
    ratios = np.linspace(1, 14, 131)
    surface = np.array(
        [[r * torque_coefficient(r, np.radians(pitch), 0.0) for r in ratios] for pitch in (0, 3, 9)]
    )
    assert 0.45 < surface.max() < 16 / 27
    assert ratios[surface[0].argmax()] == pytest.approx(8, abs=0.7)
    assert (np.diff(surface[:, ratios < 9], axis=0) < 0).all()


def test_the_power_curve_follows_from_the_wind_and_the_limits():
    record = simulate_turbine(20, seed=1, step_s=600, turbine=UNBROKEN)
    wind = record["wind_speed"]
    partial, full = record[wind.between(5.5, 6.5)], record[wind.between(15, 20)]
    in_the_wind_kw = 0.5 * 1.225 * np.pi * 50**2 * partial["wind_speed"] ** 3 / 1000
    assert (partial["power"] / in_the_wind_kw).mean() == pytest.approx(0.465 * 0.94, rel=0.04)
    assert (partial["pitch"] == 0).all()
    assert full["power"].median() == pytest.approx(3000, abs=2)
    assert full["rotor_speed"].median() == pytest.approx(12.6, abs=0.02)
    assert full["current"].median() == pytest.approx(3e6 / np.sqrt(3) / 690, rel=0.005)
    assert full["pitch"].corr(full["wind_speed"]) > 0.95
    assert record["rotor_speed"].max() < 13


def test_the_turbine_stops_beyond_cut_in_and_cut_out():
    turbine = Turbine(cut_in_m_s=6, cut_out_m_s=14)
    record = simulate_turbine(20, seed=1, step_s=600, turbine=turbine)
    for outside in (record["wind_speed"] < 4, record["wind_speed"] > 16):
        assert outside.sum() > 20
        assert (record["power"][outside] < 0).all()


def test_the_mean_wind_is_weibull_and_persistent():
    wind = simulate_weather(500_000, seed=0)[0]
    shares = np.array([0.1, 0.5, 0.9])
    expected = WEIBULL_SCALE_M_S * (-np.log(1 - shares)) ** (1 / WEIBULL_SHAPE)
    assert np.quantile(wind, shares) == pytest.approx(expected, rel=0.03)
    assert np.corrcoef(wind[:-6], wind[6:])[0, 1] > 0.85


def test_longer_steps_are_means_of_the_same_seconds():
    fine, coarse = (simulate_turbine(2, step_s=step, turbine=UNBROKEN) for step in (1, 600))
    means = fine.set_index("time")["power"].resample("10min").mean()
    assert coarse["power"].to_numpy() == pytest.approx(means.to_numpy(), abs=6)


def test_neighbours_share_the_weather_but_not_the_gusts():
    first, second = (
        simulate_turbine(5, seed=seed, weather_seed=9, turbine=UNBROKEN)["wind_speed"]
        for seed in (1, 2)
    )
    assert first.rolling(360).mean().corr(second.rolling(360).mean()) > 0.98
    assert abs(first.diff().corr(second.diff())) < 0.03


def test_a_fault_starts_when_it_is_told_to():
    fault = Fault(DEMO_START + pd.Timedelta(days=1.5), with_fault("energy-loss"))
    healthy, faulty = simulate_turbine(3), simulate_turbine(3, fault=fault)
    late = healthy["time"] >= fault.start
    pd.testing.assert_frame_equal(healthy[~late], faulty[~late])
    assert faulty["power"][late].sum() / healthy["power"][late].sum() == pytest.approx(
        0.98, abs=1e-4
    )


def test_there_are_some_stops_and_gaps():
    record = simulate_turbine(60, step_s=60)
    assert 0.001 < 1 - len(record) / (60 * 1440) < 0.04
    assert 0.001 < (record["power"][record["wind_speed"] > 6] < 0).mean() < 0.06


@pytest.mark.parametrize(
    "wrong", [{"efficiency": 1.2}, {"inertia_kg_m2": 0}, {"energy_loss": float("nan")}]
)
def test_an_impossible_turbine_is_refused(wrong):
    with pytest.raises(InputError):
        Turbine(**wrong)
