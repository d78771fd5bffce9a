import numpy as np
import pandas as pd
import pytest

import windash
from windash import demo
from windash.operation.modes import Mode
from windash.operation.ten_minutes import TenMinutes
from windash.operation.wind_bins import wind_bin
from windash.scada.record import Record
from windash.studies.losses.study import losses
from windash.studies.operation import operation

EVENTFUL = demo.Turbine(deratings_per_day=0.3, stops_per_day=0.7)


@pytest.fixture(scope="module", params=[(10, 14, 0.95), (600, 45, 0.90)], ids=["10s", "10min"])
def simulated(request):
    step_s, days, share = request.param
    found = demo.simulate_with_truth(
        days, seed=5, step_s=step_s, turbine=EVENTFUL, site=demo.Site()
    )
    return found, windash.load(found.record), share


def mode_names(analysis, times):
    names = np.array([mode.name.lower() for mode in Mode])
    return names[operation(analysis).modes[analysis.record.index_at(times.to_numpy())]]


def test_samples_get_the_mode_that_the_simulated_controller_was_in(simulated):
    found, analysis, share = simulated
    truth = found.samples[found.samples["logged"]]
    assert np.mean(mode_names(analysis, truth["time"]) == truth["mode"].astype(str)) >= share


def test_lost_energy_is_what_the_simulated_turbine_would_have_made(simulated):
    found, analysis, _ = simulated
    truth = found.events.groupby("kind")["lost_kwh"].sum()
    lost = losses(analysis)
    assert lost.total("lost_kwh", "stop") == pytest.approx(truth["stop"], rel=0.05)
    assert lost.total("lost_kwh", "derating") == pytest.approx(truth["derating"], rel=0.15)
    by_month = lost.by_month.groupby("kind")[["hours", "lost_kwh"]].sum()
    by_event = lost.events.groupby("kind")[["hours", "lost_kwh"]].sum()
    pd.testing.assert_frame_equal(by_month, by_event)


def test_set_points_are_those_of_the_simulated_controller(simulated):
    levels = operation(simulated[1]).set_points
    assert levels.rated_power_kw == pytest.approx(EVENTFUL.rated_power_kw, rel=0.005)
    assert levels.rated_speed_rpm == pytest.approx(EVENTFUL.rated_speed_rpm, rel=0.005)
    assert levels.minimum_speed_rpm == pytest.approx(EVENTFUL.minimum_speed_rpm, rel=0.01)


def test_modes_that_the_channels_cannot_tell_apart_are_merged(simulated):
    record = simulated[0].record
    no_speed = set(operation(windash.load(record[["time", "power", "wind_speed"]])).modes)
    assert {Mode.PARTIAL_LOAD, Mode.RATED_POWER, Mode.STOPPED, Mode.DERATED} <= no_speed
    assert Mode.VARIABLE_SPEED not in no_speed
    no_wind = set(operation(windash.load(record[["time", "power", "rotor_speed"]])).modes)
    assert {Mode.STANDSTILL, Mode.RATED_POWER, Mode.VARIABLE_SPEED} <= no_wind
    assert not {Mode.CALM, Mode.STOPPED} & no_wind


@pytest.mark.parametrize(
    ("name", "rated_kw", "speeds_rpm"),
    [("nrel-5mw", 5000, (np.nan, 12.1)), ("iea-15mw", 15000, (5.0, 7.56))],
)
def test_reference_turbines_show_their_set_points_and_no_event(
    shared_data, name, rated_kw, speeds_rpm
):
    analysis = windash.load(shared_data / "reference" / f"{name}.parquet")
    levels = operation(analysis).set_points
    found = (levels.rated_power_kw, levels.minimum_speed_rpm, levels.rated_speed_rpm)
    assert found == pytest.approx((rated_kw, *speeds_rpm), rel=0.01, nan_ok=True)
    assert losses(analysis).events.empty


def test_a_record_that_never_reaches_rated_power_has_none(real_record):
    assert np.isnan(operation(windash.load(real_record)).set_points.rated_power_kw)


@pytest.mark.parametrize("step_s", [1, 7, 45, 420, 600, 900])
def test_ten_minute_means_are_those_of_the_clock(step_s):
    values = np.random.default_rng(step_s).normal(size=30_000 // step_s)
    record = Record(np.datetime64("2024-01-01T00:03", "ms"), step_s, len(values), {})
    series = pd.Series(values, record.time_at(np.arange(len(values))))
    expected = series.resample("10min").mean().dropna() if step_s <= 600 else series
    periods = TenMinutes.of(record)
    np.testing.assert_array_equal(periods.times, expected.index)
    np.testing.assert_allclose(periods.mean(values, least_share=0), expected)
    np.testing.assert_allclose(np.nanmean(periods.rows(values), axis=1), expected)


def test_an_edge_between_wind_bins_always_belongs_above():
    assert list(wind_bin(np.array([5.24, 5.25, 5.75]))) == [10, 11, 12]
