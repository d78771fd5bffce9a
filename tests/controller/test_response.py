import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import windash
from tests.controller.records import TURBINE, analysed, fortnight, slow
from windash import demo
from windash.base import is_note
from windash.studies.controller import spectra
from windash.studies.controller.response import response_times
from windash.studies.controller.steady import steady_curve


def lagged(values, time_s):
    """τ y' = x − y at steps of 1 s, by the trapezoid rule, which adds no delay of its own."""
    return lfilter([1, 1], [1 + 2 * time_s, 1 - 2 * time_s], values)


@pytest.mark.parametrize(("time_s", "missing"), [(4, 0), (12, 0), (30, 0), (12, 0.04)])
def test_the_phase_gives_a_known_lag_whatever_the_anemometer_misses(time_s, missing):
    random = np.random.default_rng(0)
    felt, unfelt = (8 * lagged(random.standard_normal(600_000), 30) for _ in range(2))
    wind, power = (
        series.reshape(-1, 10).mean(axis=1)
        for series in (8 + felt + 0.7 * unfelt, 900 + 100 * lagged(felt, time_s))
    )
    wind[random.random(len(wind)) < missing] = np.nan
    pieces = spectra.cut_pieces(wind, power, np.ones(len(wind), bool), 10)
    sums = pieces.terms.sum(axis=0)
    assert len(pieces.first) > 1300
    assert spectra.fit_response(sums, pieces.hertz) == pytest.approx(time_s, rel=0.06, abs=0.4)
    explained = 1 / (1 + 0.7**2)
    assert spectra.coherence(sums)[:10].mean() == pytest.approx(explained, abs=0.05)
    through_lag = 100 * explained / np.hypot(1, 2 * np.pi * pieces.hertz * time_s)
    assert spectra.gain(sums)[:10] == pytest.approx(through_lag[:10], rel=0.12)


def test_the_intervals_hold_the_simulated_turbines_response_and_end_at_rated_power():
    found = response_times(analysed())
    rows = found.of_state().query("4.5 <= wind_speed <= 11")
    truth = demo.true_response(rows["wind_speed"], TURBINE)["response_time_s"].to_numpy()
    covered = (rows["response_time_low_s"] <= truth) & (truth <= rows["response_time_high_s"])
    assert len(rows) >= 13 and covered.mean() >= 0.85
    free = rows["wind_speed"].between(5, 7).to_numpy()
    assert rows["response_time_s"][free].to_numpy() == pytest.approx(truth[free], rel=0.15)
    assert found.table["wind_speed"].max() < 12
    assert found.table["state"].nunique() >= 3


def test_there_is_no_number_from_slow_data_or_from_another_places_wind():
    too_slow = response_times(windash.load(slow(fortnight())))
    assert too_slow.table.empty
    assert is_note(too_slow.refusal.facts["cause"], "controller.too_slow")
    elsewhere = demo.simulate_turbine(5, seed=2, weather_seed=1, turbine=TURBINE)
    table = fortnight()[["time", "power"]].merge(elsewhere[["time", "wind_speed"]])
    assert is_note(response_times(windash.load(table)).refusal, "controller.not_following")


def test_the_steady_curve_is_the_simulated_turbines_up_to_and_beyond_rated_wind():
    steady = steady_curve(analysed())
    table = steady.table.query("4 <= wind_speed <= 15")
    truth = demo.true_response(table["wind_speed"], TURBINE)["power"].to_numpy()
    assert len(table) == 23
    assert table["power"].to_numpy() == pytest.approx(truth, abs=0.015 * 3000)
    assert ((table["power_low"] <= truth + 3) & (truth - 3 <= table["power_high"])).mean() > 0.8
    assert steady.rated_wind.value == pytest.approx(11.55, rel=0.01)


@pytest.mark.parametrize(
    ("name", "winds", "tolerance"),
    [("nrel-5mw", (6, 9), {"rel": 0.15}), ("iea-15mw", (8, 10), {"abs": 1.5})],
)
def test_the_reference_turbines(shared_data, name, winds, tolerance):
    analysis = windash.load(shared_data / "reference" / f"{name}.parquet")
    truth = pd.read_csv(shared_data / "reference" / f"{name}-truth.csv", index_col="wind_speed")
    expected = truth["response_time_s"].loc[winds[0] : winds[1]]
    for step in (10, 30):
        rows = response_times(analysis.using(step=step)).of_state().set_index("wind_speed")
        found = rows["response_time_s"][expected.index]
        assert found.to_numpy() == pytest.approx(expected.to_numpy(), **tolerance)
    assert truth["response_time_s"].reindex(rows.index).loc[5:].notna().all()
    rated = truth["power"].max()
    below = truth["power"][truth["power"] < 0.8 * rated]
    curve = steady_curve(analysis).table.set_index("wind_speed")["power"][below.index]
    assert curve.to_numpy() == pytest.approx(below.to_numpy(), abs=0.012 * rated)
