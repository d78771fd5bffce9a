"""Standstill is set apart, names are true, and nonsense gives no boundaries."""

import numpy as np
import pandas as pd
import pytest

import windash
from tests.states.controllers import persistent_wind
from tests.states.sources import SAMPLES, analyse, three_regimes, with_standstill
from windash import demo
from windash.base import is_note
from windash.operation.modes import Mode
from windash.operation.set_points import SetPoints
from windash.states.names import Namer
from windash.studies.dynamics.study import state_dynamics
from windash.studies.dynamics.switches import switches
from windash.studies.states.boundaries import boundaries
from windash.studies.states.model import build_model, classify
from windash.studies.states.study import clustering, states

WINDS = np.random.default_rng(0).uniform(4, 16, 150)
WEEK = persistent_wind(7, 0)[::30] + 2


def test_calms_and_stops_are_set_aside_and_the_rest_keep_their_states():
    winds = np.append(WINDS, [2.0] * 12 + [10.0] * 6)
    values, standing = with_standstill(winds, slice(150, None))
    found = states(analyse(values))
    assert list(found.labels) == [*(np.digitize(WINDS, [8, 12]) + 1), *[0] * 18]
    assert list(found.epochs["reason"] == "standstill") == list(standing)
    assert found.dropped == {"standstill": 18}
    assert found.informative


def test_clustered_standstill_inside_a_running_state_is_told():
    values, standing = with_standstill(np.append(WINDS, [2.0] * 12), slice(150, None))
    found = states(analyse(values, standstill="cluster"))
    assert list(found.stray_standstill) == list(standing)
    rated = found.names.index("Rated power")
    assert found.mode_shares[rated, Mode.CALM] == pytest.approx(12 / found.counts[rated])
    assert "waiting for wind for 17%" in found.descriptions[rated]
    assert any(is_note(note, "states.standing") for note in found.notes)


def test_a_state_of_light_and_of_strong_wind_names_both_ranges():
    winds = np.concatenate([np.linspace(3, 4, 50), np.linspace(8, 9, 50), np.linspace(5, 7, 100)])
    shares = np.eye(len(Mode))[[Mode.MINIMUM_SPEED] * 100 + [Mode.VARIABLE_SPEED] * 100]
    namer = Namer(pd.DataFrame({"wind_speed": winds}), pd.DataFrame(), shares, SetPoints())
    _, (held, free) = namer.name(np.repeat([1, 2], 100), np.array([np.eye(2)] * 2))
    assert held.endswith("mostly 3.2 to 4.0 or 8.0 to 8.8 m/s.")
    assert free.endswith("mostly 5.2 to 6.8 m/s.")


def test_without_power_a_standing_rotor_is_set_aside():
    values, standing = with_standstill(WINDS, slice(20, 30))
    del values["power"]
    assert list(states(analyse(values, states=2)).labels == 0) == list(standing)


def test_a_state_of_limited_power_is_not_called_rated():
    values = three_regimes(np.append(np.sort(WINDS), np.linspace(12.5, 16, 300)))
    values["power"][-300 * SAMPLES :] -= 2000
    assert states(analyse(values)).names[2] == "Derated"


def test_names_and_shares_agree_with_the_simulators_own_modes():
    run = demo.simulate_with_truth(20, turbine=demo.Turbine(stops_per_day=1))
    analysis = windash.load(run.record)
    truth = run.samples[run.samples.logged]
    rows = states(analysis).grid.starts.searchsorted(truth.time.to_numpy("M8[ms]"), "right") - 1
    meanings = {
        "variable": ["variable_speed"],
        "fixed": ["minimum_speed", "rated_speed"],
        "rated": ["rated_power"],
        "starting": ["starting"],
        "stopped": ["stopped"],
        "idling": ["calm"],
    }
    checked = 0
    for solution in clustering(analysis).solutions[1:]:
        for state, name in enumerate(solution.names, 1):
            ways = [name.facts[fact] for fact in ("way", "other") if fact in name.facts]
            if set(ways) <= set(meanings):
                modes = truth["mode"][solution.labels[rows] == state]
                assert modes.isin([m for way in ways for m in meanings[way]]).mean() > 0.48, name
                checked += 1
    assert checked > 25


def nonsense(kind, seed):
    values, rng = three_regimes(WEEK, seed), np.random.default_rng(seed)
    if kind == "outage":
        values = with_standstill(WEEK, slice(None))[0]
        values["rotor_speed"] += 0.02 * values["wind_speed"] ** 2 * (values["wind_speed"] > 9)
    order = rng.permutation(len(values["power"]))
    for key in {"columns": values, "wind": ["wind_speed"], "rows": values}.get(kind, ()):
        values[key] = values[key][order] if kind == "rows" else rng.permutation(values[key])
    return values


@pytest.mark.parametrize("standstill", ["apart", "cluster"])
@pytest.mark.parametrize("kind", ["columns", "wind", "rows", "outage"])
def test_shuffled_data_and_an_outage_give_no_boundaries_and_no_tests(kind, standstill):
    for seed in range(2):
        analysis = analyse(nonsense(kind, seed), standstill=standstill)
        assert not states(analysis).informative
        assert boundaries(analysis).table().empty
        assert not switches(analysis).tests
        assert switches(analysis).hysteresis is None


def test_the_same_week_in_order_has_both():
    analysis = analyse(three_regimes(WEEK))
    assert states(analysis).informative
    assert [test.up.value for test in switches(analysis).tests] == pytest.approx([8, 12], abs=0.4)


def test_ten_minute_data_say_that_their_states_say_little():
    values = three_regimes(persistent_wind(30, 0)[::30] + 2)
    analysis = analyse({key: series[::60] for key, series in values.items()}, step_s=600)
    found = states(analysis)
    assert not found.informative
    assert is_note(found.notes[0], "states.too_slow")
    assert not switches(analysis).tests


def test_results_write_themselves_and_print_briefly(tmp_path):
    analysis = analyse(three_regimes(WEEK))
    model = build_model(analysis, names=["<b>", "b", "c"])
    results = {
        "epochs centroids state_modes": states(analysis),
        "epochs": classify(model, analysis),
        "dynamics bistable": state_dynamics(analysis),
        "switches transitions dwell": switches(analysis),
    }
    for files, result in results.items():
        result.write(folder := tmp_path / files)
        assert {path.stem for path in folder.iterdir()} == set(files.split())
        assert all("simulated" in pd.read_csv(path) for path in folder.iterdir())
        assert "simulated" in repr(result)
        assert len(repr(result)) < 500
        assert "<b>" not in result._repr_html_()
    shares = pd.read_csv(tmp_path / next(iter(results)) / "state_modes.csv")
    assert list(shares.groupby("state")["share"].sum()) == pytest.approx([1, 1, 1])
