from itertools import pairwise

import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score, silhouette_samples
from threadpoolctl import threadpool_limits

from tests.states.sources import SAMPLES, analyse, three_regimes
from windash.base import InputError
from windash.scada import read_export
from windash.settings import Settings
from windash.states.silhouettes import silhouettes
from windash.states.tree import bisect, two_means
from windash.studies.analysis import Analysis
from windash.studies.states.study import clustering, epochs, states

WINDS = np.random.default_rng(0).uniform(4, 16, 150)


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    """On a busy machine scikit-learn's threads spend minutes waiting for each other."""
    with threadpool_limits(1):
        yield


def blobs(seed, count=600, dimensions=10):
    rng = np.random.default_rng(seed)
    blob = rng.choice(9, count, p=rng.dirichlet(np.full(9, 3)))
    scatter = rng.uniform(0.05, 0.3, 9)[blob, None] * rng.normal(size=(count, dimensions))
    return rng.normal(size=(9, dimensions))[blob] + scatter


def inertia(points, half):
    return sum(points[side].var(axis=0).sum() * side.sum() for side in (half, ~half))


def literal_tree(points, count):
    """Section 3.2 of the paper, with scikit-learn's k-means."""
    labels = np.zeros(len(points), int)
    for new in range(1, count):
        groups = [points[labels == c] for c in range(new)]
        widest = np.argmax([np.linalg.norm(g - g.mean(axis=0), axis=1).mean() for g in groups])
        halves = KMeans(2, n_init=30, tol=0, random_state=0).fit_predict(groups[widest])
        labels[np.flatnonzero(labels == widest)[halves == 1]] = new
    return labels


@pytest.mark.parametrize(("seed", "count"), [*((seed, 600) for seed in range(8)), (8, 21_000)])
def test_two_means_is_as_good_as_scikit_learn(seed, count):
    points = blobs(seed, count)
    theirs = KMeans(2, n_init=10, random_state=0).fit(points).inertia_
    assert inertia(points, two_means(points, np.random.default_rng(0))) <= theirs * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_tree_matches_a_literal_transcription(seed):
    points = blobs(seed)
    assert adjusted_rand_score(bisect(points)[5], literal_tree(points, 6)) == 1


def test_the_widest_cluster_is_split_not_the_largest():
    rng = np.random.default_rng(0)
    points = np.concatenate([rng.normal(0, 0.3, (1000, 2)), rng.normal(20, 1, (20, 2))])
    labels = bisect(points)[2]
    assert (len(set(labels[:1000])), len(set(labels[1000:]))) == (1, 2)


@pytest.mark.parametrize("dimensions", [1, 3, 10])
def test_silhouettes_of_every_solution_match_scikit_learn(dimensions):
    points = np.vstack([blobs(3, 1500, dimensions), np.full(dimensions, 40.0)])
    tree = bisect(points)
    assert np.bincount(tree[-1]).min() == 1
    ours = silhouettes(points, tree)
    assert np.isnan(ours[0]).all()
    for labels, scores in zip(tree[1:], ours[1:], strict=True):
        np.testing.assert_allclose(scores, silhouette_samples(points, labels), atol=1e-8)


def test_sampled_silhouettes_are_close_to_the_exact_ones():
    points = blobs(0, 12_000, 6)
    tree = bisect(points, 4)
    errors = np.abs(silhouettes(points, tree, exact_limit=100) - silhouettes(points, tree))[1:]
    assert 0 < errors.mean() < 0.005
    assert errors.max() < 0.05


def test_states_are_the_regimes_numbered_by_wind():
    analysis = analyse(three_regimes(WINDS))
    found, matrices = states(analysis), epochs(analysis).matrices
    np.testing.assert_array_equal(found.labels, np.digitize(WINDS, [8, 12]) + 1)
    assert found.names == ("Variable speed", "Fixed rotor speed", "Rated power")
    for state, centroid in enumerate(found.centroids, 1):
        np.testing.assert_allclose(centroid, matrices[found.labels == state].mean(axis=0))
    frobenius = np.linalg.norm(matrices[:, None] - found.centroids, axis=(2, 3))
    np.testing.assert_allclose(found.distances, frobenius)
    np.testing.assert_allclose(found.epochs["distance"], frobenius.min(axis=1))
    table = found.centroid_table().set_index(["state", "row", "column"])["correlation"]
    assert table[2, "power", "wind_speed"] == found.centroids[1, 0, 2]


def test_solutions_are_nested_and_distinctly_named():
    solutions = clustering(analyse(three_regimes(WINDS))).solutions
    assert [solution.count for solution in solutions] == list(range(1, 9))
    for parent, child in pairwise(solutions):
        np.testing.assert_array_equal(np.array(child.parents)[child.labels - 1], parent.labels)
        assert list(child.wind_speeds) == sorted(child.wind_speeds)
        assert len(set(child.names)) == child.count


def test_a_new_number_of_states_does_not_recluster():
    stages = []
    analysis = Analysis(
        analyse(three_regimes(WINDS)).source, progress=lambda s, _: stages.append(s)
    )
    assert [states(analysis.using(states=count)).count for count in (2, 5)] == [2, 5]
    assert stages.count("Clustering the epochs") == 1


def test_pitch_among_the_variables_makes_five_states():
    values = three_regimes(WINDS)
    values["pitch"] = np.maximum(values["wind_speed"] - 11, 0)
    assert states(analyse(values)).count == 3
    assert states(analyse(values, variables=",".join(values))).count == 5


def test_a_split_that_peels_off_outliers_is_marked():
    values = three_regimes(WINDS)
    for epoch in np.flatnonzero(WINDS < 8)[:2]:
        part = values["rotor_speed"][epoch * SAMPLES : (epoch + 1) * SAMPLES]
        part[:] = 2 * part.mean() - part
    tree = clustering(analyse(values))
    first = next(solution for solution in tree.solutions if any(solution.outliers))
    assert first.counts[first.outliers.index(True)] == 2
    assert first.peels_outliers
    assert not tree.solutions[1].peels_outliers


@pytest.mark.parametrize("patterns", [1, 2])
def test_identical_matrices_give_fewer_states_and_a_note(patterns):
    one_each = three_regimes(np.array([5.0, 14.0])[:patterns])
    found = states(analyse({key: np.tile(v, 20) for key, v in one_each.items()}, states=3))
    assert found.count == patterns
    assert any("not 3" in note and "identical" in note for note in found.notes)


def test_too_little_data_says_how_much_is_needed():
    values = {key: series[:50] for key, series in three_regimes(WINDS).items()}
    with pytest.raises(InputError, match=r"2 h of data \(720 samples.*too short.*8.3 min"):
        states(analyse(values))


def test_a_record_lost_to_one_channel_names_it():
    values = three_regimes(WINDS[:20])
    with pytest.raises(InputError, match=r"constant pitch: 20.*uncorrelated"):
        states(
            analyse(values | {"pitch": np.zeros(3600)}, variables="power,pitch", constant="drop")
        )
    values["rotor_speed"][400:] = np.nan
    with pytest.raises(InputError, match=r"too few samples: 18.*forward-fill rotor speed"):
        states(analyse(values, variables=",".join(values)))


def test_without_wind_states_are_numbered_by_power():
    values = three_regimes(WINDS)
    found = states(analyse({key: values[key] for key in ("power", "rotor_speed")}, states=2))
    assert found.epochs.groupby("state")["power"].mean().is_monotonic_increasing
    assert found.epochs["wind_speed"].isna().all()
    assert any("numbered by rising mean power" in note for note in found.notes)


def test_the_real_record_gives_the_reference_values(real_record):
    settings = Settings.of(
        variables="power,rotor_speed,wind_speed", constant="drop", standstill="cluster"
    )
    analysis = Analysis(read_export(real_record).turbine(None), settings)
    found, tree = states(analysis), clustering(analysis)
    assert found.counts == (12, 72, 395)
    assert tree.solution(3).wind_speeds == pytest.approx([2.50, 4.50, 5.58], abs=0.005)
    assert list(tree.statistics["mean"][:2]) == pytest.approx([0.586, 0.564], abs=0.0005)
    assert found.names == ("Idling", "Mostly fixed rotor speed", "Variable speed")
    points = epochs(analysis).correlations[found.labels > 0]
    for count in range(2, 9):
        ours = tree.solution(count).labels[found.labels > 0]
        assert adjusted_rand_score(ours, literal_tree(points, count)) == 1

    with_pitch = analysis.using(variables="power,rotor_speed,wind_speed,pitch")
    assert epochs(with_pitch).kept.sum() == 195
    for each in (analysis, with_pitch, with_pitch.using(constant="uncorrelated")):
        assert not any("Rated" in name for s in clustering(each).solutions for name in s.names)
