import numpy as np
import pytest
from scipy.stats import CensoredData, ecdf, trim_mean

from tests.states.controllers import busiest, judge, persistent_wind, run_controller, squally_wind
from tests.states.sources import SAMPLES, analyse, three_regimes
from windash.demo import Turbine, simulate_turbine
from windash.scada import read_export
from windash.states.dwell import survival, transition_counts
from windash.states.hysteresis import Crossing, judge_crossings
from windash.studies.analysis import Analysis
from windash.studies.dynamics.switches import switches
from windash.studies.states.study import states


def verdicts(make_wind, seeds, **controller):
    runs = (run_controller(make_wind(21, seed), seed=seed, **controller) for seed in range(seeds))
    return sum(any(test.verdict == "hysteresis" for test in judge(*run)) for run in runs)


def test_transitions_are_not_counted_across_a_dropped_epoch():
    labels = np.array([1, 1, 2, 0, 1, 2, 2, 2, 1], np.int8)
    assert transition_counts(labels, 3).tolist() == [[1, 2, 0], [1, 2, 0], [0, 0, 0]]


def test_survival_matches_scipy():
    labels = np.array([1, 1, 2, 1, 1, 1, 2, 1, 2, 1, 1, 1, 0, 1, 2, 1, 1, 2, 1, 1, 1, 1, 1, 2])
    expected = ecdf(CensoredData(uncensored=[3, 1, 2, 5], right=[2])).sf.evaluate(np.arange(6))
    np.testing.assert_allclose(survival(labels, 1), expected)


def test_gaps_do_not_shorten_the_dwell_times_of_a_known_chain():
    rng = np.random.default_rng(0)
    regimes = np.cumsum(rng.random(4000) < 0.1) % 2
    values = three_regimes(6.0 + 4 * regimes, regimes=regimes)
    values["power"][np.repeat(rng.random(4000) < 0.1, SAMPLES)] = np.nan
    found = switches(analyse(values, states=2))
    np.testing.assert_allclose(found.probabilities, [[0.9, 0.1], [0.1, 0.9]], atol=0.02)
    assert list(found.dwell["mean_h"]) == pytest.approx([5, 5], rel=0.2)
    assert list(found.dwell["median_h"]) == pytest.approx([3.5, 3.5], abs=1)


def test_switch_speeds_are_trimmed_means_at_the_epochs_border():
    wind, labels = run_controller(persistent_wind(21, 0), dead_band=2)
    (test,) = judge(wind, labels)
    borders, steps = (wind[1:] + wind[:-1]) / 2, np.diff(labels)
    assert test.up.value == pytest.approx(trim_mean(borders[steps > 0], 0.2))
    assert test.down.value == pytest.approx(trim_mean(borders[steps < 0], 0.2))
    assert test.gap.value == pytest.approx(test.up.value - test.down.value)
    assert (test.up_count, test.down_count) == (sum(steps > 0), sum(steps < 0))


def test_a_dead_band_is_found():
    assert verdicts(persistent_wind, 20, dead_band=3) >= 19


@pytest.mark.parametrize(
    ("make_wind", "delay_min"), [(persistent_wind, 0), (persistent_wind, 5), (squally_wind, 0)]
)
def test_persistence_delay_and_squalls_do_not_fake_hysteresis(make_wind, delay_min):
    assert verdicts(make_wind, 60, delay_min=delay_min) <= 1


def test_excursions_that_the_wind_does_not_cause_are_no_hysteresis():
    wind = np.tile(np.linspace(14, 4, 12), 100)
    labels = np.ones(1200, int)
    for first in np.arange(0, 1200, 12) + np.random.default_rng(0).integers(1, 6, 100):
        labels[first : first + 2] = 2
    epochs = np.flatnonzero(np.diff(labels))
    noisy = wind + np.random.default_rng(0).normal(0, 0.1, 1200)
    (test,) = judge_crossings([Crossing(1, 2, epochs, labels[epochs] == 1)], noisy, 1800)
    assert test.gap.low > test.allowance
    assert test.verdict == "none found"


def test_the_interval_of_the_gap_holds_the_truth():
    runs = (run_controller(persistent_wind(21, seed), seed=seed) for seed in range(200))
    gaps = [busiest(judge(*run)).gap for run in runs]
    assert 0.92 <= np.mean([gap.low <= 0 <= gap.high for gap in gaps]) < 1


def test_real_wind_does_not_fake_hysteresis(real_record):
    wind = Analysis(read_export(real_record).turbine(None)).record["wind_speed"]
    minutes = wind.reshape(-1, 6).mean(axis=1)
    for threshold in np.arange(4, 7, 0.25):
        tests = judge(*run_controller(minutes, delay_min=3, threshold=threshold))
        assert busiest(tests).verdict == "none found"


def test_a_state_on_both_sides_of_another_has_two_boundaries():
    wind = persistent_wind(90, 0)
    epoch_wind, low = run_controller(wind, threshold=5, mislabelled=0)
    _, high = run_controller(wind, dead_band=2, threshold=10, mislabelled=0)
    lower, upper = judge(epoch_wind, np.where(low == high, 2, 1))
    assert (lower.state_below, lower.state_above, lower.verdict) == (2, 1, "none found")
    assert (upper.state_below, upper.state_above, upper.verdict) == (1, 2, "hysteresis")


@pytest.mark.parametrize("dead_band", [0, 2])
def test_the_simulated_turbine_has_hysteresis_only_if_built_in(dead_band):
    record = simulate_turbine(40, turbine=Turbine(hysteresis_m_s=dead_band))
    analysis = Analysis(read_export(record).turbine(None))
    found, names = switches(analysis), states(analysis).names
    assert found.hysteresis is bool(dead_band)
    expected = "from “Variable speed” to “Fixed rotor speed”" if dead_band else "No hysteresis"
    assert expected in found.findings(names)[0]
    clustered = analysis.using(standstill="cluster")
    found, names = switches(clustered), states(clustered).names
    assert found.hysteresis is bool(dead_band)
    in_light_wind = [i for i, test in enumerate(found.tests) if test.up.value < 4]
    sides = {name for i in in_light_wind for name in found.sides(i, names)}
    assert "Idling" in sides
    assert "Rated power" not in sides


def test_a_gap_that_a_late_response_explains_is_told_but_is_no_hysteresis():
    wind, labels = run_controller(persistent_wind(60, 0), delay_min=6, mislabelled=0)
    found = switches(analyse(three_regimes(wind, regimes=labels - 1), states=2))
    assert found.hysteresis is False
    assert "Between “a” and “b” there is a gap of 0.2 m/s" in found.findings("ab")[1]


def test_switches_that_scatter_widely_give_no_verdict():
    rng = np.random.default_rng(0)
    wind, labels = np.repeat(rng.uniform(2, 20, 50), 8), np.repeat(rng.integers(1, 3, 50), 8)
    epochs = np.flatnonzero(np.diff(labels))
    (test,) = judge_crossings([Crossing(1, 2, epochs, labels[epochs] == 1)], wind, 1800)
    assert min(test.up_count, test.down_count) >= 8
    assert test.verdict == "too few switches"


def test_few_switches_or_no_wind_give_no_verdict():
    values = three_regimes(np.linspace(4, 16, 60))
    few = switches(analyse(values))
    assert few.hysteresis is None
    assert list(few.table()["verdict"]) == ["too few switches"] * 2
    assert "cannot be tested" in few.findings("abc")[0]
    del values["wind_speed"]
    windless = switches(analyse(values))
    assert (windless.tests, windless.counts.sum()) == ((), 59)
    assert "needs a wind speed" in windless.notes[0]
