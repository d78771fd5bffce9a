import json

import numpy as np
import pandas as pd
import pytest

from tests.commands import exit_code
from tests.states.controllers import persistent_wind
from tests.states.sources import three_regimes
from windash.scada import read_export
from windash.settings import Settings
from windash.studies.analysis import Analysis
from windash.studies.dynamics.study import state_dynamics
from windash.studies.states.model import build_model
from windash.studies.states.study import states


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    values = three_regimes(persistent_wind(5, 0)[::30] + 2)
    values["Gearbox load"] = values["power"] + np.random.default_rng(0).normal(0, 50, 43_200)
    path = tmp_path_factory.mktemp("export") / "turbine.csv"
    times = pd.date_range("2024-03-01", periods=43_200, freq="10s", name="time")
    pd.DataFrame(values, times).drop(times[1800:2000]).to_csv(path, float_format="%.4f")
    return path


@pytest.fixture(scope="module")
def analysis(export):
    settings = Settings.of(variables="Gearbox load,rotor_speed,wind_speed", epoch="1h", step="20s")
    return Analysis(read_export(export, extra=["Gearbox load"]).turbine(None), settings)


@pytest.mark.parametrize(("against", "drift"), [("wind_speed", "mean"), ("time", "peak")])
def test_dynamics_writes_the_studys_numbers(export, analysis, tmp_path, against, drift):
    assert (
        exit_code("dynamics", export, "--out", tmp_path, "--against", against, "--drift", drift)
        == 0
    )
    written = pd.read_csv(tmp_path / "dynamics.csv")
    assert list(written) == [
        "reference_state",
        against,
        "distance",
        "drift",
        "potential",
        "samples",
    ]
    expected = state_dynamics(Analysis(analysis.source).using(against=against, drift=drift)).table()
    np.testing.assert_allclose(written["drift"], expected["drift"], rtol=1e-9)
    assert len(pd.read_csv(tmp_path / "transitions.csv")) == 9
    assert json.loads((tmp_path / "dynamics.json").read_bytes())["against"] == against


def test_classify_applies_the_models_own_step_epoch_and_variables(export, analysis, tmp_path):
    build_model(analysis).save(tmp_path / "model.json")
    assert exit_code("classify", tmp_path / "model.json", export, "--out", tmp_path) == 0
    written, expected = pd.read_csv(tmp_path / "epochs.csv"), states(analysis)
    assert list(written)[:5] == ["start", "state", "silhouette", "wind_speed", "reason"]
    np.testing.assert_array_equal(written["state"].fillna(0), expected.labels)
    np.testing.assert_allclose(written["distance"], expected.epochs["distance"], rtol=1e-9)


def test_classify_by_wind_takes_a_file_without_the_models_variables(
    export, analysis, tmp_path, capsys
):
    model, bare = tmp_path / "model.json", tmp_path / "bare.csv"
    build_model(analysis).save(model)
    pd.read_csv(export, usecols=["time", "power", "wind_speed"], nrows=3600).to_csv(
        bare, index=False
    )
    assert exit_code("classify", model, bare, "--out", tmp_path) == 2
    assert "have no Gearbox load or rotor_speed" in capsys.readouterr().err
    assert exit_code("classify", model, bare, "--out", tmp_path, "--by", "wind_speed") == 0
    assert pd.read_csv(tmp_path / "epochs.csv")["state"].isna().tolist() == [
        hour == 5 for hour in range(11)
    ]


def test_a_file_that_is_no_model_exits_2(export, tmp_path, capsys):
    assert exit_code("classify", export, export, "--out", tmp_path / "out") == 2
    assert "turbine.csv is not a windash model" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
