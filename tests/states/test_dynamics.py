import numpy as np
import pandas as pd
import pytest

from tests.states.controllers import persistent_wind, run_controller
from tests.states.sources import SAMPLES, analyse, three_regimes
from windash.base import InputError
from windash.figures.dynamics.maps import zero_line
from windash.langevin.field import potential_of
from windash.states.wells import minima
from windash.studies.dynamics import study
from windash.studies.dynamics.study import increments_at, state_dynamics
from windash.studies.dynamics.switches import switches
from windash.studies.states.study import states


@pytest.fixture(scope="module")
def gappy():
    values = three_regimes(persistent_wind(12, 0)[::30] + 1.5)
    for epoch in (*np.random.default_rng(0).choice(576, 30), *range(200, 260)):
        values["power"][epoch * SAMPLES : (epoch + 1) * SAMPLES] = np.nan
    return analyse(values)


def literal(analysis, row, against):
    """The weights and increments of equation 14 of the paper, and the distance bandwidth."""
    found = states(analysis)
    d, table = found.distances[:, row.reference_state - 1], found.epochs
    if against == "time":
        z, h = (table["start"] - row.time) / pd.Timedelta(hours=1.6), np.nanmax(d) / 10
    else:
        z, h = (table["wind_speed"] - row.wind_speed) / 0.5, np.nanmax(d) / 30
    t = np.flatnonzero(np.isfinite(d[:-1]) & np.isfinite(d[1:]))
    weights = np.exp(-0.5 * ((d[t] - row.distance) / h) ** 2) * np.exp(-0.5 * z.to_numpy()[t] ** 2)
    return weights / weights.sum(), d[t + 1] - d[t], h


@pytest.mark.parametrize("against", ["wind_speed", "time"])
def test_mean_drift_matches_a_literal_transcription(gappy, against):
    table = state_dynamics(gappy.using(against=against)).table()
    assert set(table["reference_state"]) == {1, 2, 3}
    assert table["samples"].min() >= 5
    for row in table.sample(150, random_state=0).itertuples():
        weights, increments, _ = literal(gappy, row, against)
        assert row.drift == pytest.approx(weights @ increments / 0.5, rel=1e-6, abs=1e-8)
        assert row.samples == pytest.approx(1 / (weights @ weights), rel=1e-6)


@pytest.mark.parametrize("against", ["wind_speed", "time"])
def test_peak_drift_is_the_mode_of_the_weighted_density(gappy, against):
    table = state_dynamics(gappy.using(against=against, drift="peak")).table()
    assert len(table) == len(state_dynamics(gappy.using(against=against)).table())
    for row in table.sample(25, random_state=0).itertuples():
        weights, increments, h = literal(gappy, row, against)
        grid = np.arange(increments.min(), increments.max(), h / 50)
        density = np.exp(-0.5 * ((grid[:, None] - increments) / h) ** 2) @ weights
        assert row.drift * 0.5 == pytest.approx(grid[density.argmax()], abs=h / 25)


def test_there_is_no_value_inside_a_long_gap(gappy):
    result = state_dynamics(gappy.using(against="time"))
    inside = (result.condition_nodes > 106) & (result.condition_nodes < 124)
    assert all(np.isnan(field.drift[inside]).all() for field in result.fields)


def test_the_density_behind_a_point_has_the_maps_mean_and_peak(gappy):
    mean, peak = (state_dynamics(gappy.using(drift=drift)) for drift in ("mean", "peak"))
    field = mean.fields[0]
    node, row = np.unravel_index(np.nanargmax(field.samples), field.samples.shape)
    found = increments_at(states(gappy), mean, 1, node, field.distance_nodes[row])
    assert found.mean / 0.5 == pytest.approx(field.drift[node, row], abs=1e-6)
    assert found.peak / 0.5 == pytest.approx(peak.fields[0].drift[node, row], abs=1e-6)
    assert np.trapezoid(found.density, found.grid) == pytest.approx(1, abs=0.01)
    assert increments_at(states(gappy), mean, 1, node, 50.0) is None


def test_a_switch_with_hysteresis_shows_two_minima_and_passes_the_test():
    wind, labels = run_controller(persistent_wind(40, 1), dead_band=3, mislabelled=0)
    analysis = analyse(three_regimes(wind, regimes=labels - 1), states=2, drift="peak")
    result = state_dynamics(analysis)
    wells = result.wells.query("reference_state == 1")
    middle = wells.query("wind_speed == 8")
    assert list(middle["state"]) == [1, 2]
    assert list(middle["distance"]) == pytest.approx([0, result.centroid_distances[0, 1]], abs=0.3)
    assert list(wells.query("wind_speed in (5, 11)")["state"]) == [1, 2]
    (bistable,) = result.bistable.query("reference_state == 1").itertuples()
    assert 6 <= bistable.wind_speed_low <= 7.5
    assert 8.5 <= bistable.wind_speed_high <= 10
    assert switches(analysis).hysteresis is True


def test_a_ripple_is_no_second_minimum():
    nodes = np.linspace(0, 4, 401)

    def found(drift):
        return minima(drift, potential_of(drift, nodes), nodes, bandwidth=0.14, step=1)

    double = -(nodes - 1) * (nodes - 2) * (nodes - 3)
    assert found(double) == pytest.approx([1, 3], abs=1e-3)
    assert found(np.where(np.abs(nodes - 2) < 0.3, np.nan, 1e-3 * double)) == pytest.approx(
        [1, 3], abs=1e-3
    )
    assert found(np.full(401, -1e-4)) == pytest.approx([0])
    assert not len(found(np.full(401, -1.0)))
    assert found(2 - nodes + 0.2 * np.sin(60 * nodes)) == pytest.approx([2], abs=0.1)


def test_the_zero_line_follows_the_zeros_and_avoids_gaps():
    x, y = np.linspace(-2, 2, 40), np.linspace(-2, 2, 50)
    values = x[:, None] ** 2 + y**2 - 1
    values[x > 0.5] = np.nan
    xs, ys = (path[np.isfinite(path)] for path in zero_line(values, x, y))
    np.testing.assert_allclose(np.hypot(xs, ys), 1, atol=0.01)
    assert (xs.min(), xs.max()) == pytest.approx((-1, 0.45), abs=0.05)


def test_a_long_record_keeps_to_a_bounded_map(gappy, monkeypatch):
    full = state_dynamics(gappy.using(against="time"))
    monkeypatch.setattr(study, "_MAX_TIME_CELLS", 5000)
    thinned = state_dynamics.__wrapped__(gappy.using(against="time"))
    assert sum(field.drift.size for field in thinned.fields) < 5200
    assert "For this long record" in thinned.notes[0]
    shared = np.isin(full.condition_nodes, thinned.condition_nodes)
    again = np.isin(thinned.condition_nodes, full.condition_nodes)
    np.testing.assert_allclose(thinned.fields[0].drift[again], full.fields[0].drift[shared])


def test_what_cannot_work_is_refused_with_the_cause(gappy):
    windless = analyse({key: gappy.record[key] for key in ("power", "rotor_speed")})
    with pytest.raises(InputError, match="--against time"):
        state_dynamics(windless)
    assert len(state_dynamics(windless.using(against="time")).table())
    with pytest.raises(InputError, match="too small"):
        state_dynamics(gappy.using(distance_bandwidth=1e-4))
    starved = state_dynamics(gappy.using(min_epochs=1000))
    assert starved.table().empty
    assert "No point has the support" in starved.notes[0]
