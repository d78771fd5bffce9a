"""The kernel sums and the published estimator against the equations, written out literally."""

import numpy as np
import pytest

from windash.base import InputError
from windash.langevin import _compiled, estimate, warm_up
from windash.langevin._spreading import spread
from windash.langevin.field import potential_of
from windash.langevin.grid import MAX_GRID, Axis, round_nodes
from windash.langevin.samples import Samples
from windash.langevin.smoothing import centred_mean
from windash.langevin.sums import Smoother, Term

KERNELS = {
    "epanechnikov": lambda z: np.where(np.abs(z) <= 1, 1 - z**2, 0),
    "rectangular": lambda z: 1.0 * (np.abs(z) <= 1),
    "gaussian": lambda z: np.exp(-(z**2) / 2),
}


def record(length=6000, seed=0):
    """With gaps, and rounded as a logger does, so that samples fall on the kernels' rims."""
    random = np.random.default_rng(seed)
    wind = 7 + np.sin(np.arange(length) / 150) + random.normal(0, 0.4, length)
    power = np.convolve(2 * wind**3 + random.normal(0, 80, length), np.ones(4) / 4, "same")
    power, wind = power.round(-1), wind.round(1)
    power[random.random(length) < 0.05] = np.nan
    wind[random.random(length) < 0.03] = np.nan
    power[2000:2300] = np.nan
    return power, wind, np.repeat(random.integers(0, 3, length // 100), 100)


def literal(power, wind, member, at, bandwidths, kernel, lags):
    drift = diffusion = 0
    counts, nearby = [], []
    for lag in range(1, lags + 1):
        step = power[lag:] - power[:-lag]
        weight = kernel((power[:-lag] - at[0]) / bandwidths[0])
        weight = weight * kernel((wind[:-lag] - at[1]) / bandwidths[1])
        used = member[:-lag] & ~np.isnan(step + wind[:-lag])
        step, weight = step[used], weight[used]
        if weight.sum() < 1e-9:
            return [np.nan] * 3
        counts.append(weight.sum() ** 2 / (weight**2).sum())
        nearby.append((weight**2).sum() / weight.sum())
        drift += np.average(step, weights=weight) / (10 * lag) / lags
        diffusion += np.average(step**2, weights=weight) / (2 * 10 * lag) / lags
    if min(counts) < 50 or (kernel is KERNELS["gaussian"] and min(nearby) < 0.1):
        return [np.nan] * 3
    return drift, diffusion, counts[0]


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize(("bandwidths", "lags"), [((100, 1), 3), ((73, 0.3), 1), ((150, 0.7), 4)])
def test_every_node_of_every_state_matches_the_equations(kernel, bandwidths, lags):
    power, wind, labels = record()
    options = {"bandwidth": bandwidths[0], "condition_bandwidth": bandwidths[1], "lags": lags}
    options |= {"signal_nodes": np.arange(0, 1500, 110), "condition_nodes": [4, 6, 6.1, 7, 8.3]}
    field, quick = (
        estimate(power, wind, 10, labels, estimator="published", kernel=kernel, **options, **more)
        for more in ({}, {"intervals": False})
    )
    expected = np.empty((3, *field.drift.shape))
    for state, c, x in np.ndindex(field.drift.shape):
        at, member = (
            (field.signal_nodes[x], field.condition_nodes[c]),
            (labels == state) | (not state),
        )
        expected[:, state, c, x] = literal(
            power, wind, member, at, bandwidths, KERNELS[kernel], lags
        )
    assert np.isfinite(expected[0]).sum(axis=(1, 2)).min() > 5
    assert np.isnan(expected[0]).any()
    for found in field, quick:
        np.testing.assert_allclose(
            [found.drift, found.diffusion, found.samples], expected, rtol=1e-7
        )
    assert not quick.fixed_points["significant"].any()


@pytest.mark.parametrize("kernel", KERNELS)
def test_sums_of_any_term_hold_across_threads_and_chunks(kernel):
    random = np.random.default_rng(1)
    x, c = random.normal(size=(2, 560_000))
    values = random.normal(1, size=(10, len(x)))
    times = [*values, 1]
    terms = [Term(k, k % 3, k % 2, 1 + (k == 4), k % 4 - 1) for k in range(10)]
    smoother = Smoother(Axis(np.array([-1, 0.2]), 0.5), Axis(np.array([0.3]), 0.8), kernel)
    sums = smoother.sums(Samples.of(x, c), lambda run: values[:, run], terms)
    zx, zc = (x - 0.2) / 0.5, (c - 0.3) / 0.8
    weight = KERNELS[kernel](zx) * KERNELS[kernel](zc)
    expected = [(weight**w * values[k] * times[m] * zx**i * zc**j).sum() for k, i, j, w, m in terms]
    np.testing.assert_allclose(sums[:, 0, 0, 1], expected, atol=1e-8 * weight.sum())


def test_fixed_points_are_the_interpolated_zeros_of_the_drift():
    power, wind, _ = record()
    field = estimate(power, wind, 10, bandwidth=100, condition_bandwidth=1, estimator="published")
    expected = []
    for c, drift in zip(field.condition_nodes, field.drift[0], strict=True):
        for i in np.flatnonzero(drift[:-1] * drift[1:] < 0):
            slope = (drift[i + 1] - drift[i]) / 25
            time = -1 / slope if slope < 0 else np.nan
            expected.append((c, field.signal_nodes[i] - drift[i] / slope, slope, time))
    assert len(expected) > 10
    columns = ["condition", "signal", "slope", "relaxation_time_s"]
    np.testing.assert_allclose(field.fixed_points[columns], expected)
    assert (field.fixed_points["stable"] == (field.fixed_points["slope"] < 0)).all()


def test_the_potential_starts_anew_in_each_stretch():
    drift = np.array([[2, 0, -2, np.nan, 1, 1], [-1, -1, np.nan, 5, np.nan, np.nan]])
    expected = [[1, 0, 1, np.nan, 1, 0], [0, 1, np.nan, 0, np.nan, np.nan]]
    np.testing.assert_allclose(potential_of(drift, np.arange(6.0)), expected)


@pytest.mark.parametrize("spikes", [1, 40])
def test_spikes_do_not_stretch_the_nodes(spikes):
    values = np.linspace(0, 3000, 10_000)
    values[5000 : 5000 + spikes] = 65_535
    nodes = round_nodes(values, 100)
    assert nodes[0] < 0 and 3000 < nodes[-1] < 3100
    assert (nodes % 25 == 0).all()


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("estimator", ["published", "refined"])
def test_any_bandwidth_gives_a_bounded_grid_or_a_clear_error(kernel, estimator):
    power, wind, _ = record(3000)
    options = {"kernel": kernel, "estimator": estimator}
    for bandwidths in (1e9, 1e9), (8, 1), (1e5, 0.05):
        field = estimate(
            power, wind, 10, bandwidth=bandwidths[0], condition_bandwidth=bandwidths[1], **options
        )
        assert field.drift.size <= MAX_GRID
    everything = estimate(power, None, 10, bandwidth=1e9, lags=1, **options)
    steps = np.diff(power)
    if estimator == "published":
        np.testing.assert_allclose(everything.drift, np.nanmean(steps) / 10, rtol=1e-6)
    else:
        assert len(everything.fixed_points) == 1
    with pytest.raises(InputError, match="too small for the signal"):
        estimate(power, wind, 10, bandwidth=1e-6, condition_bandwidth=1, **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"condition": np.zeros(3)}, "equally long"),
        ({"labels": np.full(3000, 4), "states": 2}, "number of states"),
        ({"condition_bandwidth": None}, "bandwidth of its own"),
        ({"signal": np.full(3000, np.nan)}, "no measured values"),
        ({"signal_nodes": [2, 1]}, "rising"),
        ({"kernel": "triangle"}, "no kernel"),
        ({"bandwidth": 0}, "positive"),
    ],
)
def test_bad_arguments_are_named(change, message):
    power, wind, _ = record(3000)
    good = {"signal": power, "condition": wind, "bandwidth": 100, "condition_bandwidth": 1}
    with pytest.raises(InputError, match=message):
        estimate(step_s=10, **good | change)


@pytest.mark.parametrize("estimator", ["published", "refined"])
def test_infinite_values_count_as_missing(estimator):
    power, wind, _ = record()
    options = {"bandwidth": 100, "condition_bandwidth": 1, "estimator": estimator}
    infinite = [np.where(np.isnan(values), np.inf, values) for values in (power, wind)]
    np.testing.assert_array_equal(
        estimate(*infinite, 10, **options).drift, estimate(power, wind, 10, **options).drift
    )


def test_nothing_compiles_after_the_warm_up():
    warm_up()
    power, wind, labels = record()
    power.flags.writeable = False
    for kernel in KERNELS:
        options = {"bandwidth": 100, "condition_bandwidth": 1, "kernel": kernel}
        estimate(power, wind.astype(np.float32), 10, labels, driver=wind, **options)
        estimate(power[::2], None, 20, bandwidth=100, kernel=kernel, estimator="published")
    loops = _compiled.locate, _compiled.number_cells, _compiled.pack, _compiled.sort_by_cell, spread
    assert [len(loop.compiled.signatures) for loop in loops] == [1] * 5


@pytest.mark.parametrize("weights", [[0.5, 1, 1, 1, 1, 1, 0.5], [1, 1, 1], [0.25, 1, 0.25]])
def test_the_wind_window_is_centred_and_fills_no_gap(weights):
    random = np.random.default_rng(2)
    values = np.where(random.random(70_000) < 0.3, np.nan, random.normal(8, 1, 70_000))
    values[:40_000] = np.nan_to_num(values[:40_000], nan=8)
    total = np.convolve(1.0 * np.isfinite(values), weights, "same")
    total[np.isnan(values) | (total < sum(weights) / 2)] = np.nan
    expected = np.convolve(np.nan_to_num(values), weights, "same") / total
    np.testing.assert_allclose(centred_mean(values, sum(weights)), expected, rtol=1e-9)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("fewest", [2, 50])
def test_no_node_with_enough_samples_is_missing_among_the_candidates(kernel, fewest):
    power, wind, labels = record()
    samples = Samples.of(power, wind, labels)
    # The grid ends within the data, and samples lie on the kernels' rims.
    axes = Axis(np.arange(400.0, 1900, 25), 50), Axis(np.arange(6, 12, 0.25), 0.5)
    smoother = Smoother(*axes, kernel)
    terms = [Term(0), Term(0, weight_power=2)]
    sums = smoother.sums(samples, lambda run: np.ones((1, run.stop - run.start)), terms)
    enough = smoother.effective_samples(*sums) >= fewest
    candidates = smoother.candidates(samples, fewest)
    assert enough.any() and candidates[enough].all()
    assert candidates.sum() < 2.5 * enough.sum()
