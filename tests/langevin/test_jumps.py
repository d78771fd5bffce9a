"""The jump estimators against their equations, and against series with known parameters."""

import numpy as np
import pytest
from scipy.signal import lfilter

from tests.langevin.jump_series import WITHOUT_JUMPS, Truth
from windash.base import InputError
from windash.langevin.grid import Axis
from windash.langevin.jumps import estimate_jumps
from windash.langevin.samples import Samples
from windash.langevin.sums import Smoother
from windash.stats.bootstrap import medians

POWER = Axis(np.arange(-500, 2501, 50.0), 100)
GRID = Smoother(POWER, Axis(np.arange(6, 10.1, 0.5), 1))
QUANTITIES = ["jump_rate", "jump_variance", "diffusion"]


def fit(truth, estimator="refined", seed=1):
    return estimate_jumps(Samples.of(*truth.series(seed)), GRID, truth.step_s, estimator)


def test_published_is_the_papers_equations():
    power, wind = Truth(days=1, step_s=2, jump_rate=0.02).series()
    power[::37] = np.nan
    found = estimate_jumps(Samples.of(power, wind), GRID, 2, "published")

    steps = np.diff(power)
    in_bin = (wind[:-1] >= 7.75) & (wind[:-1] < 8.25) & np.isfinite(steps)
    expected = []
    for node in POWER.nodes:
        weights = np.maximum(1 - ((power[:-1][in_bin] - node) / 100) ** 2, 0)
        if weights.any() and weights.sum() ** 2 / (weights**2).sum() >= 50:
            k2, k4, k6 = (np.average(steps[in_bin] ** n, weights=weights) / 2 for n in (2, 4, 6))
            variance = k6 / (5 * k4)
            rate = k4 / (3 * variance**2)
            left = k2 - rate * variance
            expected.append([rate, variance, left / 2, left / (rate * variance), k4, k6])
    names = [*QUANTITIES, "diffusion_to_jump_ratio", "k4", "k6"]
    assert len(expected) > 5
    np.testing.assert_allclose(found.nodes.query("condition == 8")[names], expected, rtol=1e-7)
    np.testing.assert_allclose(
        found.medians.query("condition == 8")[names].iloc[0], np.median(expected, 0), rtol=1e-7
    )


def test_published_calls_a_pure_diffusion_jumps():
    found = fit(Truth(days=2, relaxation_s=100), "published").medians
    assert found["jump_rate"].median() == pytest.approx(1, rel=0.15)
    assert abs(found["diffusion"].median()) < 5  # of 50


@pytest.mark.parametrize(
    "truth",
    [
        Truth(jump_rate=0.01),
        Truth(jump_rate=0.05),
        Truth(days=10, jump_rate=0.002),
        Truth(jump_rate=0.02, jump_variance=20_000),
        Truth(40, 10, 30, 20, 0.003, 10_000),
        Truth(jump_rate=0.01, held=0.25),
        Truth(jump_rate=0.01, gustiness=0.5),
    ],
)
def test_a_jump_diffusion_comes_back(truth):
    found = fit(truth).medians
    assert found["significant"].all()
    for name in QUANTITIES:
        assert found[name].median() == pytest.approx(getattr(truth, name), rel=0.25)


def test_intervals_cover_the_truth_and_are_not_idle():
    truth = Truth(jump_rate=0.03)
    found = fit(truth).medians
    for name in QUANTITIES:
        low, high, true = found[f"{name}_low"], found[f"{name}_high"], getattr(truth, name)
        assert ((low <= true) & (true <= high)).sum() >= 6  # of 9 overlapping bins
        assert (high / low).median() < 2
        assert ((high - low) / found[f"{name}_se"]).between(3, 6).all()


@pytest.mark.parametrize("case", WITHOUT_JUMPS)
def test_a_pure_diffusion_shows_no_jumps(case):
    truth = WITHOUT_JUMPS[case]
    found = fit(truth.but(days=truth.days / 2))
    assert len(found.medians) == 9
    assert not found.medians["significant"].any()
    assert found.nodes["significant"].mean() < 0.01
    assert found.medians["jump_rate"].isna().all()
    assert found.medians["diffusion"].equals(found.medians["total_diffusion"])


def test_dips_from_a_held_level_are_no_jumps():
    power, wind = Truth(days=60, step_s=10, relaxation_s=10, diffusion=2000).series()
    held = np.minimum(power, 1000) + np.random.default_rng(0).normal(0, 2, len(power))
    found = estimate_jumps(Samples.of(held, wind), GRID, 10).medians
    assert (found["excess_kurtosis_low"] > 2).any() and not found["significant"].any()


def test_brief_bursts_of_turbulence_are_no_jumps():
    (power, wind), random = Truth(days=5).series(), np.random.default_rng(0)
    strength = lfilter([25.0, 45, 60, 60, 45, 25], 1, random.random(len(power)) < 0.003)
    bursts = lfilter([1], [1, -0.95], strength * random.standard_normal(len(power)))
    found = estimate_jumps(Samples.of(power + bursts, wind), GRID, 1).medians
    assert (found["excess_kurtosis_low"] > 0.4).all() and not found["significant"].any()


def test_diffusion_allows_for_relaxation_within_the_step():
    found = fit(Truth(days=10, step_s=10, relaxation_s=15)).medians
    assert found["diffusion"].median() == pytest.approx(50, rel=0.1)  # M₂/2τ alone gives 28
    assert found["relaxation_rate"].median() == pytest.approx(1 / 15, rel=0.1)


def test_jumps_are_found_in_their_own_wind_and_state():
    found = fit(Truth(days=3, jump_rate=0.02, jumps_from=8.5)).medians.set_index("condition")
    assert not found.loc[:7, "significant"].any() and found.loc[9:, "significant"].all()

    (calm, wind), (jumpy, _) = Truth(days=3).series(), Truth(days=3, jump_rate=0.02).series()
    labels = 1 + np.arange(len(wind)) // 5400 % 2
    power = np.where(labels == 1, calm, jumpy)
    power[::5400] = np.nan
    found = estimate_jumps(Samples.of(power, wind, labels), GRID, 1).medians
    assert found.groupby("state")["significant"].mean().tolist() == [1, 0, 1]
    rates = found.groupby("state")["jump_rate"].median()
    assert rates[[0, 2]].tolist() == pytest.approx([0.01, 0.02], rel=0.25)


def test_neither_a_gap_nor_one_event_is_a_jump_process():
    power, wind = Truth(days=2, relaxation_s=1e4).series()
    power = 1000 + (power - power.mean()) / 10
    blocks = np.arange(len(power)) // 100
    shifted = np.where(np.arange(len(power)) % 100 == 0, np.nan, power + 80 * (blocks % 2))
    once = power + 500 * (blocks == 800)
    for series in (shifted, once):
        assert not estimate_jumps(Samples.of(series, wind), GRID, 1).medians["significant"].any()


@pytest.mark.parametrize("estimator", ["refined", "published"])
@pytest.mark.parametrize("signal", [[1.0], [1.0] * 20_000, [np.nan] * 99, [1.0, np.inf] * 99])
def test_degenerate_series_have_no_jumps(signal, estimator):
    found = estimate_jumps(Samples.of(np.array(signal)), Smoother(POWER), 1, estimator)
    assert not found.medians["significant"].any()


def test_uneven_nodes_are_refused():
    with pytest.raises(InputError, match="evenly spaced"):
        estimate_jumps(Samples.of(np.zeros(9)), Smoother(Axis(np.array([0.0, 1, 3]), 1)), 1)


def test_medians_skip_missing_values_and_follow_the_weights():
    values = np.array([[4.0, 1, np.nan, 9, 2, 5, 100, np.nan]])
    firsts = np.array([0, 5, 7])
    np.testing.assert_array_equal(medians(values, np.ones(8), firsts), [[3, 52.5, np.nan]])
    heavy = np.array([1e6, 1, 1, 1, 1, 1e6, 1, 1])
    assert medians(values, heavy, firsts)[0, :2] == pytest.approx([4, 5], abs=1e-3)
