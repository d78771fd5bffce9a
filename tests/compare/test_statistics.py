import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.compare.records import wander
from windash.stats.estimate import Estimate, holm
from windash.studies.compare.air import ridge_slope
from windash.studies.compare.assessment import detectable_percent
from windash.studies.compare.contrast import contrast
from windash.studies.compare.differences import Difference, judge
from windash.studies.compare.gauges import Calendar, Gauge, Track
from windash.studies.compare.placebo import Experience, Yardstick
from windash.studies.compare.trend import find_onset


def test_one_cell_with_one_value_a_block_is_welchs_test():
    before, after = np.random.default_rng(0).normal([[0], [1]], [[1], [2]], (2, 8))
    rows = pd.DataFrame({"period": np.repeat([0, 1], 8), "block": np.tile(np.arange(8), 2)})
    rows = rows.assign(value=np.r_[before, after], cell=5.0, weight=1.0, covariate=0.0)
    found, welch = (
        contrast(rows, (1e9, 1e9)).estimate,
        stats.ttest_ind(after, before, equal_var=False),
    )
    assert found.p_value == pytest.approx(welch.pvalue)
    assert (found.low, found.high) == pytest.approx(tuple(welch.confidence_interval()))


def test_a_contrast_sees_through_the_mix_of_cells_and_the_covariate():
    rng = np.random.default_rng(1)
    period = np.repeat([0, 1], 2000)
    cell, covariate = rng.binomial(6, 0.4 + 0.2 * period), rng.normal(period, 1)
    value = 3 * cell + 2 * covariate + 0.5 * period + rng.normal(0, 0.3, 4000)
    rows = pd.DataFrame({"period": period, "cell": cell, "covariate": covariate, "value": value})
    found = contrast(rows.assign(block=np.arange(4000) % 7, weight=1.0), (7, 7))
    assert found.estimate.value == pytest.approx(0.5, abs=0.05)


def test_holm_matches_a_worked_example():
    assert holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_a_change_needs_significance_among_all_tests_and_a_size_that_matters():
    def difference(value, error, quantity="diffusion"):
        return Difference(quantity, 0, value, "", Estimate(value, error, 1e6), "unit", 1.0)

    borderline, tiny, clear = difference(2.6, 1), difference(0.5, 0.01), difference(9, 1)
    assert judge([borderline])["changed"].all()
    table = judge([borderline, tiny, clear, difference(2.6, 1, "energy"), *[difference(0, 1)] * 9])
    assert table["significant"][:4].tolist() == [False, True, True, True]
    assert table["changed"][:4].tolist() == [False, False, True, True]


def days_with_step(seed, day, size):
    percent = np.random.default_rng(seed).normal(size=60) + size * (np.arange(60) >= day)
    table = pd.DataFrame({"day": pd.date_range("2024-01-01", periods=60), "percent": percent})
    period = np.repeat(["reference", "test"], 30)
    return table.assign(period=period, measure="energy", state="all", weight=1.0)


@pytest.mark.parametrize("day", [20, 45])
def test_the_onset_is_found_in_either_period(day):
    onsets = [find_onset(days_with_step(seed, day, -4), one_history=True) for seed in range(10)]
    truth = pd.Timestamp("2024-01-01") + pd.Timedelta(days=day)
    assert all(o.earliest <= truth <= o.latest and (o.latest - o.earliest).days < 7 for o in onsets)


def test_no_onset_in_noise_or_between_two_turbines():
    assert not any(find_onset(days_with_step(seed, 0, 0), one_history=True) for seed in range(20))
    assert find_onset(days_with_step(0, 30, -4), one_history=False) is None


def yardstick(levels):
    """One cell, with ten records a day at these levels in percent."""
    days = np.arange(len(levels)).repeat(10)
    calendar, ones = Calendar.of(days.astype("M8[D]")), np.ones(len(days))
    track = Track.of(calendar, ones > 0, ones, np.exp(levels[days] / 100), ones)
    return Yardstick(Gauge(((track, None),)), (), len(levels), Experience(2.2, 2.0))


def test_placebos_hold_the_rate_of_false_alarms_under_weather_that_lasts_for_months():
    rng, found = np.random.default_rng(0), []
    for _ in range(100):
        levels = rng.normal(size=730) + 2 * wander(rng, 730, 60)
        found.append(yardstick(levels).measure((610, 700), (700, 730), [(0, 700)]).percent)
    values, errors = np.array([(percent.value, percent.error) for percent in found]).T
    assert np.median(errors) == pytest.approx(values.std(), rel=0.2)
    assert sum(percent.low < 0 < percent.high for percent in found) >= 90


def test_the_detectable_loss_is_found_eight_times_in_ten():
    loss = detectable_percent(Estimate(0, 1.5, 1e6), 0.05, matters=1)
    assert stats.norm.sf(stats.norm.isf(0.025), loss / 1.5) == pytest.approx(0.8)


def test_the_slope_on_temperature_is_that_of_ridge_regression():
    from sklearn.linear_model import Ridge

    x, y, weight = np.random.default_rng(0).random((3, 40))
    fitted = Ridge(15, fit_intercept=False).fit(x[:, None], y, weight)
    assert ridge_slope(x, y, weight, 15) == pytest.approx(fitted.coef_[0])
