import numpy as np
import pandas as pd
import pytest

import windash
from windash.demo import simulate_turbine
from windash.studies.compare.energy import energy_change
from windash.studies.losses.study import losses
from windash.studies.operation import wind_summary
from windash.studies.overview.modes import production
from windash.studies.overview.ramps import mean_ramps
from windash.studies.states.unusual import unusual_epochs

PER_DAY = 8640


def made_up_turbine(days=8, seed=0):
    """Power is 100 kW per m/s, with white noise: 40 kW at 9 m/s and 10 kW at 6 m/s."""
    random = np.random.default_rng(seed)
    count = days * PER_DAY
    level = np.where(np.arange(count) // 2160 % 2, 9.0, 6.0)
    wind = level + random.normal(0, 0.01, count)
    return pd.DataFrame(
        {
            "time": pd.date_range("2024-01-01", periods=count, freq="10s"),
            "wind_speed": wind,
            "power": 100 * level + random.normal(0, np.where(level > 7, 40, 10)),
            "rotor_speed": wind + random.normal(0, 0.002, count),
        }
    )


def headings(data, **options):
    return {finding.heading: finding for finding in windash.findings(data, **options)}


def test_energy_is_the_integral_of_the_recorded_power():
    data = made_up_turbine()
    data.loc[1000:5000, "power"] = np.nan
    made = production(windash.load(data))
    assert made.energy_mwh == pytest.approx(data["power"].sum() * 10 / 3600 / 1000)
    assert made.by_mode["hours"].sum() == pytest.approx(data["power"].count() * 10 / 3600)
    assert made.by_mode["energy_share"].sum() == pytest.approx(1)


def test_a_stop_costs_what_the_turbine_makes_in_that_wind():
    data = made_up_turbine()
    assert "The turbine stood still in usable wind." not in headings(data)
    data.loc[2160 : 2160 + 4 * 360 - 1, "power"] = -5.0  # four hours at 9 m/s, worth 900 kW
    lost = losses(windash.load(data))
    assert lost.total("hours", "stop") == pytest.approx(4)
    assert lost.lost_kwh == pytest.approx(3600, rel=0.01)
    assert "for 4 h" in headings(data)["The turbine stood still in usable wind."].text


def test_a_stop_that_takes_all_the_strongest_wind_costs_the_same_in_a_comparison():
    data = made_up_turbine()
    storm = data.index[2160 : 2 * 2160]  # six hours, priced at the 900 kW of 9 m/s
    data.loc[storm, "wind_speed"] += 5
    data.loc[storm, "power"] = -5.0
    analysis = windash.load(data)
    lost, possible_mwh = losses(analysis), 8 * 24 * 0.75
    share = 1 - lost.production_availability
    assert lost.total("hours", "stop") == pytest.approx(6)
    assert lost.lost_kwh == pytest.approx(5400, rel=0.001)
    assert share == pytest.approx(5.4 / possible_mwh, rel=0.001)
    compared = energy_change(wind_summary(windash.load(made_up_turbine())), wind_summary(analysis))
    assert compared.stop_loss_percent == pytest.approx((0, 100 * 5.4 / possible_mwh), rel=0.001)


def test_a_calm_is_no_stop_and_a_turbine_that_never_ran_has_no_price():
    data = made_up_turbine()
    data.loc[:2159, "wind_speed"] -= 4
    data.loc[:2159, "power"] = 0.0
    assert losses(windash.load(data)).events.empty
    lost = losses(windash.load(data.assign(power=0.0)))
    assert lost.total("hours", "stop") == pytest.approx(8 * 24 - 6)
    assert np.isnan(lost.lost_kwh)


def test_the_mean_ramp_is_the_mean_step_of_the_noise():
    table = mean_ramps(windash.load(made_up_turbine())).set_index("wind_speed")
    for wind, deviation in ((6, 10), (9, 40)):
        truth = 2 * deviation / np.sqrt(np.pi)  # E|X − Y| of two independent normals
        assert table.loc[wind, "step_kw"] == pytest.approx(truth, rel=0.02)
        assert table.loc[wind, "high"] - table.loc[wind, "low"] < 0.05 * truth
    assert "The power ramps most near 9 m/s." in headings(made_up_turbine())


def test_a_stuck_anemometer_does_not_lend_its_wind_to_the_mean_ramps():
    data = made_up_turbine()
    data.loc[data.index % PER_DAY < 720, "wind_speed"] = 14.0
    assert 14 not in set(mean_ramps(windash.load(data))["wind_speed"])


def test_a_sensor_that_goes_its_own_way_makes_its_epoch_unusual():
    data = simulate_turbine(10, seed=2)
    epochs = windash.analyze(data).epochs
    start = epochs[epochs["wind_speed"].between(5, 6.5) & (epochs["silhouette"] > 0.6)].start.iloc[
        3
    ]
    assert start not in set(unusual_epochs(windash.load(data))["start"])
    inside = data["time"].between(start, start + pd.Timedelta("29min50s"))
    data.loc[inside, "current"] = (
        2 * data.loc[inside, "current"].mean() - data.loc[inside, "current"]
    )
    worst = unusual_epochs(windash.load(data)).iloc[0]
    assert worst["start"] == start
    assert "current" in worst["pair"].lower()


def test_a_loss_comes_first_and_a_healthy_turbine_reports_none():
    data = simulate_turbine(56, seed=3)
    assert "The turbine's output has not changed measurably." in headings(data)
    later = data["time"] >= data["time"].iloc[len(data) // 2]
    data.loc[later, "power"] *= 0.93
    first = windash.findings(data)[0]
    assert (first.heading, first.tone) == ("The turbine has lost output.", "bad")
    assert float(first.text.split("made ")[1].split("%")[0]) == pytest.approx(7, abs=1)


def test_a_frozen_sensor_is_reported():
    data = made_up_turbine()
    assert "The wind speed signal is doubtful." not in headings(data)
    data.loc[3000 : 3000 + 3 * 360 - 1, "wind_speed"] = 9.0
    assert "3 h" in headings(data)["The wind speed signal is doubtful."].text


def test_slow_data_get_no_finding_about_dynamics():
    said = headings(simulate_turbine(60, seed=1, step_s=600))
    assert "The turbine stood still in usable wind." in said
    assert not [h for h in said for word in ("ramps", "jumps", "state", "unusual") if word in h]
