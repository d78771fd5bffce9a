"""The simulator against the exact statistics of a linear jump-diffusion."""

from dataclasses import replace

import numpy as np
import pytest

from windash.langevin.simulate import Process, run

X, C = np.linspace(-2000, 2000, 41), np.arange(5.0)


def linear(rate=0.1, diffusion=10.0, jump_rate=0.0, jump_variance=0.0):
    """It settles at 100 times the condition, and in state 1 another 50 higher."""
    level, ones = 100 * C + np.array([[0], [50]]), np.ones((2, 5, 41))
    maps = rate * (level[..., None] - X), diffusion * ones, jump_variance * ones, jump_rate * ones
    return Process(X, C, (-2000, 2000), *maps, np.full((2, 5), rate), level)


def steady(process, condition=1.5, state=0, length=200_000, seed=0, **options):
    return run(process, np.full(length, condition), np.full(length, state), 10, seed, **options)


@pytest.mark.parametrize("relaxation_s", [100, 10, 2])
def test_mean_variance_and_memory_are_exact_at_any_step(relaxation_s):
    series = steady(linear(1 / relaxation_s))
    assert series.mean() == pytest.approx(150, abs=1)
    assert series.var() == pytest.approx(10 * relaxation_s, rel=0.04)
    memory = np.corrcoef(series[1:], series[:-1])[0, 1]
    assert memory == pytest.approx(np.exp(-10 / relaxation_s), abs=0.01)


def test_several_jumps_in_a_step_are_independent():
    series = steady(linear(diffusion=0, jump_rate=0.2, jump_variance=400))  # two a step
    centred = series - series.mean()
    assert centred.var() == pytest.approx(0.2 * 400 / (2 * 0.1), rel=0.03)  # one draw doubled: ×3
    fourth = np.mean(centred**4) - 3 * centred.var() ** 2
    assert fourth == pytest.approx(3 * 0.2 * 400**2 / (4 * 0.1), rel=0.1)


def test_the_seed_decides_the_series():
    first, again, other = (steady(linear(), length=99, seed=seed) for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).all()


def test_substeps_are_averaged():
    series = steady(linear(1.0), substeps=20, length=20_000)
    assert series.var() == pytest.approx(10 * 2 / 10 * (1 - 1 / 10), rel=0.06)


def test_gaps_stay_gaps_and_leave_the_spread_alone():
    condition = np.where(np.arange(100_000) % 3 == 0, np.nan, 1.0)
    condition[50_000:51_000], condition[51_000:] = np.nan, condition[51_000:] * 4
    series = run(linear(0.01), condition, np.zeros(len(condition), int), 10, 0)
    assert (np.isnan(series) == np.isnan(condition)).all()
    assert np.nanvar(series[:50_000]) == pytest.approx(1000, rel=0.08)
    assert series[51_001] == pytest.approx(400, abs=130)  # not where it was before the gap


def test_outside_the_map():
    process = linear(diffusion=0.1)
    drift = np.full((2, 5, 41), np.nan)
    drift[0, 1:3, 25:28] = process.drift[0, 1:3, 25:28]  # all data: 1 to 2, and 500 to 700
    drift[1, 2] = process.drift[1, 2]
    process = replace(process, drift=drift)

    def level(condition, state=0, process=process):
        return steady(process, condition, state, length=500).mean()

    assert level(1) == pytest.approx(100, abs=1)  # the drift goes on in a straight line
    assert level(-5) == pytest.approx(100, abs=1) and level(99) == pytest.approx(200, abs=1)
    assert level(2, state=1) == pytest.approx(250, abs=1)
    assert level(1, state=1) == pytest.approx(100, abs=1)  # all data stand in
    assert level(2, state=7) == pytest.approx(200, abs=1)
    assert level(2, process=replace(process, limits=(0, 120))) == 120
