"""The refined estimator against simulated truth. benchmarks/estimators.py does so at length."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import processes
from benchmarks.estimators import covered, fit, gaps_of, stable_point
from benchmarks.processes import LEVEL, SAMPLINGS, WELLS
from windash.langevin import estimate
from windash.langevin.grid import Axis
from windash.langevin.regression import Regression
from windash.langevin.samples import Samples
from windash.langevin.smoothing import centred_mean
from windash.langevin.sums import Smoother
from windash.stats.blocks import deal_blocks


def significant(field):
    return field.fixed_points[field.fixed_points["significant"]]


def test_the_regression_and_its_replicates_are_weighted_least_squares():
    power, wind, _ = processes.turbine(2, seed=3)
    power[::17], wind[::23] = np.nan, np.nan
    mean = centred_mean(wind, 6)
    c0 = np.nanmedian(mean)
    x0, groups = processes.curve(c0), deal_blocks(len(power), 360)
    smoother = Smoother(Axis(np.array([x0]), 200), Axis(np.array([c0]), 0.8))
    regression = Regression(Samples.of(power, mean, driver=wind), smoother)
    local = regression.replicates(regression.gather(groups, 50))

    x, c = power[:-2] - x0, (mean[:-2] - c0) / 0.8
    gusts = [wind[:-2] - mean[:-2], wind[1:-1] - mean[:-2], wind[2:] - mean[:-2]]
    design = np.column_stack([np.ones(len(x)), x, c, c**2, *gusts])
    steps = np.column_stack([power[1:-1] - power[:-2], power[2:] - power[:-2]])
    weight = np.maximum(1 - (x / 200) ** 2, 0) * np.maximum(1 - c**2, 0)
    for replicate, left_out in enumerate([[], groups[0]]):
        used = np.isfinite(design.sum(axis=1) + steps.sum(axis=1))
        for run in left_out:
            used[run] = False
        weighted = design[used].T * weight[used] / weight[used].sum()
        ridge = np.diag([0, 0, 0, (0.25**2 / 2) ** 2, 0, 0, 0])
        beta = np.linalg.solve(weighted @ design[used] + ridge, weighted @ steps[used])
        variance = np.average((steps - design @ beta)[used, 0] ** 2, weights=weight[used])
        found = [of[replicate, 0] for of in local]
        assert found[:3] == pytest.approx([beta[0, 0], *(1 + beta[1])], rel=1e-5)
        assert found[3] == pytest.approx(variance, rel=1e-3)


def test_power_that_follows_the_wind_at_once_keeps_its_own_diffusion():
    random = np.random.default_rng(0)
    wind = 8 + processes.ornstein_uhlenbeck(random, 15 * processes.DAY, 720)
    power = processes.curve(wind) + 20 * processes.ornstein_uhlenbeck(random, len(wind), 5)
    options = {"bandwidth": 100, "condition_bandwidth": 1, "driver": wind}
    points = estimate(power, centred_mean(wind, 6), 10, **options).fixed_points
    points = points.query("significant and 7 <= condition <= 9")
    assert points["diffusion"].median() == pytest.approx(20**2 / 50, rel=0.1)
    assert points["relaxation_time_s"].median() == pytest.approx(50, rel=0.1)


def test_a_wind_that_never_blew_gets_no_point():
    wind = np.repeat([6.0, 8.0, 10.0], processes.DAY)
    noise = 50 * processes.ornstein_uhlenbeck(np.random.default_rng(0), len(wind), 5)
    field = estimate(processes.curve(wind) + noise, wind, 10, bandwidth=100, condition_bandwidth=1)
    assert set(field.fixed_points["condition"]) == {6, 8, 10}


@pytest.mark.parametrize("sampling", SAMPLINGS)
@pytest.mark.parametrize(("relaxation_s", "spread"), [(10, 20), (30, 50), (100, 50)])
def test_relaxation_time_and_diffusion_come_back(sampling, relaxation_s, spread):
    field = fit(processes.relaxing(relaxation_s, spread, sampling, days=20))
    (point,) = significant(field).itertuples()
    assert point.stable and point.signal == pytest.approx(LEVEL, abs=2)
    assert point.relaxation_time_s == pytest.approx(relaxation_s, rel=0.1)
    averaged_fast = sampling == "interval averages" and relaxation_s == 10
    diffusion = spread**2 / relaxation_s
    assert point.diffusion == pytest.approx(diffusion, rel=0.15 if averaged_fast else 0.1)
    near = np.abs(field.signal_nodes - LEVEL) < 2 * spread
    drift = (LEVEL - field.signal_nodes[near]) / relaxation_s
    np.testing.assert_allclose(field.drift[0, 0, near], drift, atol=0.1 * np.abs(drift).max())


def test_intervals_cover_the_truth_as_often_as_they_claim():
    signals = (processes.relaxing(30, days=2, seed=seed) for seed in range(200))
    points = pd.DataFrame([stable_point(fit(signal)) for signal in signals])
    for share in covered(points, (LEVEL, 30, 2500 / 30)):
        assert 0.9 <= share <= 0.99


@pytest.mark.parametrize("estimator", ["refined", "published"])
def test_a_double_well_has_two_stable_points_and_a_barrier(estimator):
    field = fit(processes.double_well(), estimator=estimator)
    assert significant(field)["stable"].tolist() == [True, False, True]
    assert significant(field)["signal"].tolist() == pytest.approx(WELLS, abs=30)


def test_gusts_do_not_shorten_the_relaxation_time():
    power, wind, _ = processes.turbine(10, anemometer=0)
    point = stable_point(fit(power, wind), wind=8)
    assert point["relaxation_time_s"] == pytest.approx(20, rel=0.2)
    assert point["signal"] == pytest.approx(processes.curve(8), abs=15)


def test_states_that_differ_only_in_their_winds_have_no_gap():
    record = processes.turbine(30)
    assert gaps_of(fit(*record)).empty
    assert len(gaps_of(fit(*record, estimator="published")))  # the artefact that `refined` avoids


@pytest.mark.parametrize("offset", [-100, 100])
def test_states_with_different_curves_are_told_apart(offset):
    (gap,) = gaps_of(fit(*processes.turbine(20, offset=offset))).itertuples()
    assert (gap.state, gap.other_state) == (1, 2)
    assert gap.condition_low < 7.5 and gap.condition_high > 8.5
    assert gap.gap_low < gap.gap < gap.gap_high
    assert gap.gap == pytest.approx(offset, abs=15)


@pytest.mark.parametrize(("level", "spread"), [(3000, 0), (3010, 0), (3010, 0.5), (3000, 30)])
def test_a_held_signal_is_stable_and_faster_than_the_sampling(level, spread):
    random = np.random.default_rng(0)
    field = fit(level + spread * random.standard_normal(20_000), random.normal(15, 1, 20_000))
    (point,) = significant(field).query("condition == 15").itertuples()
    assert point.stable and point.signal == pytest.approx(level, abs=1)
    assert point.faster_than_sampling and np.isnan(point.relaxation_time_s)
    assert point.slope < 0 and np.nanmin(field.diffusion) > 0


def test_chance_alone_seldom_makes_a_significant_barrier():
    walks = (np.random.default_rng(seed).normal(0, 30, 30_000).cumsum() for seed in range(20))
    fields = [fit(np.abs(walk % 4000 - 2000)) for walk in walks]  # no drift between two walls
    barriers = pd.concat(field.fixed_points for field in fields).query("not stable")
    assert len(barriers) > 50
    assert barriers["significant"].mean() < 0.05


def test_two_hours_give_an_estimate_but_no_interval():
    point = stable_point(fit(processes.relaxing(30, days=2 / 24)))
    assert point["relaxation_time_s"] == pytest.approx(30, rel=0.5)
    assert not point["significant"]
    assert point.filter(regex="_(low|high|se)$").isna().all()


@pytest.mark.parametrize("length", [1, 2, 40])
def test_too_few_samples_give_a_blank_map(length):
    field = fit(np.arange(float(length)))
    assert np.isnan(field.drift).all() and field.fixed_points.empty
