import numpy as np
import pytest

from tests.compare.records import analyse, toy_record
from windash.base import InputError
from windash.operation.expected_power import against_curve, fit_curve
from windash.studies.compare.energy import energy_change
from windash.studies.compare.levels import find_cap
from windash.studies.operation import wind_summary


def summary(table, **settings):
    return wind_summary(analyse(table, **settings))


def later(seed=1, **options):
    return toy_record(14, seed, start="2024-01-21", **options)


@pytest.fixture(scope="module")
def reference():
    return summary(toy_record(20, 0))


def test_a_scaled_copy_gives_its_factor_and_its_megawatt_hours():
    table = toy_record(20, 0)
    pair = summary(table), summary(table.assign(power=0.9 * table["power"]))
    change = energy_change(*pair)
    assert change.percent.value == pytest.approx(-10, abs=1e-6)
    assert change.mwh_per_year == pytest.approx(-0.1 * table["power"].mean() * 8.766, rel=0.01)
    assert find_cap(*pair) is None


@pytest.mark.parametrize("weather", [{"mean_wind": 10.5}, {"mean_wind": 6}, {"gustiness": 0.11}])
def test_other_weather_is_no_change(reference, weather):
    change = energy_change(reference, summary(later(**weather)))
    assert abs(change.percent.value) < 0.4


def test_gusts_would_have_looked_like_a_gain():
    calm, gusty = toy_record(20, 0, mean_wind=6), later(mean_wind=6, gustiness=0.14)
    means = [
        t.set_index("time").resample("10min").mean().query("wind_speed < 8") for t in (calm, gusty)
    ]
    before, after = ((t["power"] / t["wind_speed"] ** 3).mean() for t in means)
    assert after / before > 1.025
    assert abs(energy_change(summary(calm), summary(gusty)).percent.value) < 0.6


@pytest.mark.parametrize("step", ["60s", "10min"])
def test_stops_are_counted_apart(step):
    table = later()
    stopped = (np.arange(len(table)) - 7) % 1440 < 125
    lost = 100 * table["power"][stopped].sum() / table["power"].sum()
    table.loc[stopped, "power"] = -5
    change = energy_change(summary(toy_record(20, 0), step=step), summary(table, step=step))
    assert abs(change.percent.value) < 0.3
    assert change.stop_loss_percent == pytest.approx((0, lost), abs=0.7)


@pytest.mark.parametrize("step", ["60s", "10min"])
def test_a_stuck_anemometer_is_left_out(step):
    table = later(mean_wind=10)
    table.loc[3005:9000, "wind_speed"] = 5.0
    change = energy_change(summary(toy_record(20, 0), step=step), summary(table, step=step))
    assert abs(change.percent.value) < 0.4


def test_the_interval_holds_the_truth_when_days_share_their_errors():
    tables = toy_record(45, 0, step_s=600), later(step_s=600)
    rng, found = np.random.default_rng(0), []
    for _ in range(40):
        pair = []
        for table in tables:  # 3% a day, of which half is still there the next day
            days = np.convolve(rng.normal(0, 0.021, len(table) // 144 + 1), [1, 1], "valid")
            pair.append(summary(table.assign(power=table["power"] * np.repeat(1 + days, 144))))
        found.append(energy_change(*pair).percent)
    assert sum(percent.low < 0 < percent.high for percent in found) >= 36
    true_error = 100 * 2 * 0.021 * np.sqrt(1 / 14 + 1 / 45)
    assert np.median([percent.error for percent in found]) == pytest.approx(true_error, rel=0.25)


def test_the_season_is_allowed_for_unless_the_density_is_known():
    winter, summer = (
        toy_record(14, 0, mean_wind=6),
        toy_record(14, 1, mean_wind=6, start="2024-07-10"),
    )
    winter = winter.assign(air_density=1.25, power=winter["power"] * 1.25 / 1.225)
    summer = summer.assign(air_density=1.20, power=summer["power"] * 1.20 / 1.225)
    raw = energy_change(summary(winter), summary(summer))
    assert raw.percent.value == pytest.approx(-4, abs=0.3)
    assert raw.season_percent > 4
    known = energy_change(*(summary(table, normalise_density=True) for table in (winter, summer)))
    assert abs(known.percent.value) < 0.4
    assert known.season_percent == known.percent.least_error == 0


def test_a_cap_is_found_with_its_level(reference):
    table = later(mean_wind=10)
    cap = find_cap(reference, summary(table.assign(power=table["power"].clip(upper=1500))))
    assert cap.power_kw == pytest.approx(1500, rel=0.01)


def test_neighbours_are_ranked_on_one_curve():
    farm = [summary(toy_record(6, 0, factor=factor)) for factor in (1.01, 1, 0.95)]
    tables = [against_curve(fit_curve(farm), turbine) for turbine in farm]
    ratios = np.array([rows["power"].sum() / rows["expected"].sum() for rows in tables])
    assert ratios / np.median(ratios) == pytest.approx([1.01, 1, 0.95], abs=0.001)


def test_little_overlap_is_measured_and_none_is_refused(reference):
    table = later()
    windy = table[table["wind_speed"].rolling(60).mean() > 11]
    assert energy_change(reference, summary(windy)).overlap < 0.6
    with pytest.raises(InputError, match="no wind speed in common"):
        energy_change(summary(toy_record(3, 2, mean_wind=3.5)), summary(windy))


def test_one_day_is_refused(reference):
    with pytest.raises(InputError, match="1 day of the test period"):
        energy_change(reference, summary(toy_record(1, 3)))
