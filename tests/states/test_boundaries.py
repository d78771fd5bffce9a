import numpy as np
import pytest
from scipy.stats import norm

from tests.states.sources import analyse, three_regimes
from windash.base import is_note
from windash.states.boundaries import WindHistogram, WindRule, gaussian_rule, likeliest_rule
from windash.studies.states.boundaries import boundaries
from windash.studies.states.study import epochs, states


def test_gaussian_boundaries_give_the_papers_values():
    rule = gaussian_rule(np.array([0.603, 0.943, 1.255]), np.array([0.101, 0.101, 0.071]))
    assert rule.wind_speeds == pytest.approx([0.774, 1.118], abs=0.002)
    assert rule.states == (1, 2, 3)


def test_a_gaussian_boundary_is_where_the_upper_density_takes_over():
    rng = np.random.default_rng(0)
    for means, deviations in zip(
        rng.uniform(3, 9, (200, 2)), rng.uniform(0.4, 3, (200, 2)), strict=True
    ):
        rule = gaussian_rule(means, deviations)
        below, above = np.array(rule.states) - 1
        around = rule.wind_speeds[0] + np.array([-1e-6, 1e-6])
        lead = norm.logpdf(around, means[above], deviations[above])
        lead -= norm.logpdf(around, means[below], deviations[below])
        assert means[below] < means[above]
        assert lead[0] < 0 < lead[1]


def test_a_state_that_is_nowhere_likeliest_or_has_no_fit_gets_no_range():
    assert gaussian_rule(np.array([5, 6, 7.0]), np.array([1, 5, 1.0])) == WindRule((6,), (1, 3))
    assert gaussian_rule(np.array([5, np.nan, 7]), np.ones(3)) == WindRule((6,), (1, 3))
    assert gaussian_rule(np.full(2, np.nan), np.full(2, np.nan)) is None


def test_the_likeliest_state_may_own_two_ranges():
    wind = np.append(np.repeat([3.2, 3.7, 4.2, 4.7, 7.2, 7.7], 5), 5.7)
    labels = np.append(np.repeat([2, 2, 1, 1, 2, 2], 5), 3)
    rule = likeliest_rule(WindHistogram.of(wind, labels, 3))
    assert rule == WindRule((4.0, 6.0), (2, 1, 2))
    assert list(rule.assign(np.array([0, 4, 5.9, 30, np.nan]))) == [2, 1, 1, 2, 0]


def test_histograms_pool_without_loss():
    rng = np.random.default_rng(0)
    labels = rng.integers(0, 3, 1000)
    wind = rng.normal(5 + 3 * labels, 1)
    pooled = WindHistogram.of(wind[:300], labels[:300], 3) + WindHistogram.of(
        wind[300:], labels[300:], 3
    )
    fits = np.array(pooled.normal_fits())
    np.testing.assert_allclose(fits[:, 1], norm.fit(wind[labels == 2]))
    assert np.isnan(fits[:, 2]).all()
    expected = np.histogram(wind[labels == 1], np.arange(0, 60.5, 0.5), density=True)[0]
    np.testing.assert_allclose(pooled.densities[0], expected)
    totals = pooled.rescaled.sum(axis=0)
    np.testing.assert_allclose(totals, np.where(pooled.counts.any(axis=0), 1, np.nan))


def test_the_study_finds_the_thresholds_and_counts_the_reassigned():
    rng = np.random.default_rng(0)
    winds = rng.uniform(4, 16, 900)
    regimes = np.digitize(winds + rng.normal(0, 0.5, 900), [8, 12])
    analysis = analyse(three_regimes(winds, regimes=regimes))
    found, table = boundaries(analysis), states(analysis).epochs
    kept = table["silhouette"] >= table["silhouette"].quantile(0.25)
    assert (found.raw.counts.sum(), found.filtered.counts.sum()) == (900, 675)
    assert list(found.table()["method"]) == ["gaussian"] * 2 + ["likeliest"] * 2
    assert list(found.table()["state_above"]) == [2, 3, 2, 3]
    for method in found.methods.values():
        assert method.rule.wind_speeds == pytest.approx([8, 12], abs=0.51)
        assigned = np.digitize(winds, method.rule.wind_speeds)
        assert method.reassigned_share == pytest.approx(np.mean(assigned != regimes))
        assert method.reassigned_share_kept == pytest.approx(np.mean((assigned != regimes)[kept]))
        expected = epochs(analysis).matrices[assigned == 1].mean(axis=0)
        np.testing.assert_allclose(method.centroids[1], expected)


def test_states_that_follow_the_wind_loosely_get_a_caution():
    rng = np.random.default_rng(0)
    winds = rng.uniform(6, 10, 400)
    values = three_regimes(winds, regimes=np.digitize(winds + rng.normal(0, 1, 400), [7.3, 8.7]))
    found = boundaries(analyse(values))
    assert found.methods
    assert is_note(found.notes[-1], "states.not_by_wind")


def test_states_that_ignore_the_wind_have_no_boundaries():
    rng = np.random.default_rng(0)
    values = three_regimes(rng.uniform(6, 10, 200), regimes=rng.integers(0, 3, 200))
    found = boundaries(analyse(values))
    assert not found.methods
    assert is_note(found.notes[-1], "states.unrelated_to_wind")


def test_without_wind_or_with_one_state_there_are_no_boundaries():
    values = three_regimes(np.linspace(4, 16, 30))
    assert "one state" in boundaries(analyse(values, states=1)).notes[0]
    del values["wind_speed"]
    found = boundaries(analyse(values))
    assert found.table().empty
    assert "need a wind speed" in found.notes[0]
