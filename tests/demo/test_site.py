"""The realistic wind, against the formulas of IEC 61400-1 and of its own description."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from windash import demo
from windash.base import InputError
from windash.demo import physics
from windash.demo.turbulence import gust_weights, rotor_admittance

UNBROKEN = demo.Turbine(stops_per_day=0, gaps_per_day=0)


def test_the_anemometer_has_the_kaimal_spectrum_and_sees_only_part_of_the_rotors_wind():
    wind, deviation, seconds = 6.0, 0.5, 600_000
    air = np.repeat([[wind], [deviation], [1.225], [1.0]], 1002, axis=1)
    orders, means = np.stack([np.ones(1002), np.zeros(1002)]), np.empty((physics.OUTPUTS, seconds))
    state, random = physics.at_rest(wind), np.random.default_rng(0)
    parameters = physics.as_record(UNBROKEN)
    physics.advance(parameters, state, air, orders, gust_weights(50.0), 0, 1, means, random)
    measured, power = means[[physics.WIND, physics.POWER], 2000:]

    hertz, spectrum = signal.welch(measured, nperseg=2048)
    kaimal = 4 * deviation**2 * (340.2 / wind) / (1 + 6 * hertz * 340.2 / wind) ** (5 / 3)
    coherence = signal.coherence(measured, power, nperseg=2048)[1]
    # Points drawn evenly on the disc, with the standard's coherence between each pair.
    points = 50 * np.sqrt(random.random(600)) * np.exp(2j * np.pi * random.random(600))
    apart = abs(points[:, None] - points)
    for low, high in ((0.001, 0.003), (0.003, 0.01), (0.01, 0.03), (0.03, 0.1)):
        band = (hertz >= low) & (hertz < high)
        assert (spectrum / kaimal)[band].mean() == pytest.approx(1, abs=0.1)
        disc = np.exp(-12 * np.hypot(low / wind * apart, 0.12 * apart / 340.2)).mean()
        assert rotor_admittance(np.array([low / wind]), 50) == pytest.approx(disc, rel=0.1)
        expected = rotor_admittance(hertz[band] / wind, 50).mean()
        assert coherence[band].mean() == pytest.approx(expected, abs=0.05)


def test_the_true_response_is_the_rotors_inertia_over_its_damping():
    truth = demo.true_response([5, 7, 14], UNBROKEN).set_index("wind_speed")
    for wind in (5, 7):
        # At the best tip-speed ratio, the rotor's and the generator's torques give 3 T / Ω.
        speed, shaft_w = 8 * wind / 50, 1000 * truth.loc[wind, "power"] / 0.94
        expected = 2.5e7 * speed**2 / (3 * shaft_w)
        assert truth.loc[wind, "response_time_s"] == pytest.approx(expected, rel=0.06, abs=1)
    assert truth.loc[14, "power"] == pytest.approx(3000)
    assert np.isnan(truth.loc[14, "response_time_s"])


def test_the_quick_simulation_has_the_full_ones_curve():
    options = {"step_s": 600, "turbine": UNBROKEN, "site": demo.Site()}
    records = (demo.simulate_turbine(20, quick=quick, **options) for quick in (False, True))
    full, quick = (r.groupby(r["wind_speed"].round())["power"].mean().loc[4:15] for r in records)
    assert quick.to_numpy() == pytest.approx(full.to_numpy(), abs=45)


def light_wind_yield(record):
    rows = record[record["wind_speed"].between(5, 8)]
    return pd.Series((rows["power"] / rows["wind_speed"] ** 3).to_numpy(), rows["time"])


def test_seasons_and_the_time_of_day_move_the_power_at_equal_wind():
    def by_time(seasons):
        site = demo.Site(seasons=seasons, anemometer_wander=0)
        record = demo.simulate_turbine(1461, step_s=600, turbine=UNBROKEN, site=site, quick=True)
        yields = light_wind_yield(record)
        months, hours = (
            yields.groupby(by).mean() for by in (yields.index.month, yields.index.hour)
        )
        return months[1] / months[7], hours[14] / hours[2], record.set_index("time")["temperature"]

    winter, afternoon, temperature = by_time(1.0)
    assert temperature.loc["2026-07"].mean() - temperature.loc["2026-01"].mean() > 10
    assert min(winter, afternoon) > 1.005
    assert by_time(0.0)[:2] == pytest.approx((1, 1), abs=0.015)


def test_a_wake_comes_from_the_neighbour_and_anemometers_differ_and_drift():
    sites = [
        demo.Site(anemometer_wander=0),
        demo.Site(anemometer_wander=0, wakes=((240, 5),)),
        demo.Site(anemometer_wander=0, anemometer_error=0.02, anemometer_drift_per_year=0.03),
    ]
    farm = demo.simulate_farm(3, 365, turbine=UNBROKEN, sites=sites)
    wind = farm.pivot(index="time", columns="turbine", values="wind_speed")
    direction = farm.query("turbine == 'WT01'")["wind_direction"].to_numpy()
    waked = (wind["WT02"] / wind["WT01"]).where(wind["WT01"].between(5, 9))
    jensen = (1 - np.sqrt(1 - 0.8)) / (1 + 2 * 0.075 * 5) ** 2
    assert 0.7 * jensen < 1 - waked[abs(direction - 240) < 3].median() < jensen
    assert waked[abs(direction - 240) > 40].median() == pytest.approx(1, abs=0.005)
    reads = (wind["WT03"] / wind["WT01"]).to_numpy()
    assert [np.median(half) for half in np.split(reads, 2)] == pytest.approx(
        [1.0275, 1.0425], abs=0.004
    )


def test_impossible_sites_and_farms_are_refused():
    with pytest.raises(InputError, match="turbulence_intensity"):
        demo.Site(turbulence_intensity=float("nan"))
    with pytest.raises(InputError, match="WT01, WT02"):
        demo.simulate_farm(2, 1, faults={"WT9": demo.Fault(demo.DEMO_START, UNBROKEN)})
    with pytest.raises(InputError, match="10-minute"):
        demo.simulate_turbine(1, quick=True)
