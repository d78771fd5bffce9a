import json

import pandas as pd
import pytest

import windash
from tests.commands import exit_code
from windash.demo import write_demo

PROMISED = {
    "epochs": "start state silhouette wind_speed reason",
    "centroids": "state row column correlation",
    "coefficients": "state wind_speed power drift diffusion potential samples",
    "fixed_points": "state wind_speed power stable slope relaxation_time_s diffusion significant "
    "power_low power_high",
    "binned_curve": "wind_speed power count",
    "boundaries": "method wind_speed state_below state_above",
}


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    path = tmp_path_factory.mktemp("record") / "turbine.csv"
    write_demo(path, 6, seed=1)
    return path


def test_the_command_writes_what_the_python_api_returns(record, tmp_path, capsys):
    flags = ("--epoch", "20min", "--states", "2", "--bandwidth", "power=150")
    assert exit_code("analyze", record, "--out", tmp_path, *flags) == 0
    assert capsys.readouterr().out == ""
    for name, columns in PROMISED.items():
        assert {*columns.split(), "simulated"} <= set(pd.read_csv(tmp_path / f"{name}.csv"))
    results = windash.analyze(
        pd.read_csv(record), epoch="20min", states=2, bandwidth={"power": 150}
    )
    written = pd.read_csv(tmp_path / "coefficients.csv", dtype={"state": str})
    assert set(written["state"]) == {"all", "1", "2"}
    assert written["drift"].to_numpy() == pytest.approx(results.coefficients["drift"], rel=1e-9)
    used = json.loads((tmp_path / "summary.json").read_text())["settings"]
    assert (used["epoch_s"], used["bandwidths"]) == (1200, {"power": 150, "wind_speed": 1})
    assert windash.Model.load(tmp_path / "model.json").count == 2


def test_the_real_record_gives_the_reference_values(real_record, tmp_path):
    flags = "--variables power,rotor_speed,wind_speed --constant drop --estimator published"
    flags += " --bandwidth power=100 --bandwidth wind_speed=1 --standstill cluster"
    assert exit_code("analyze", real_record, "--out", tmp_path, *flags.split()) == 0
    states = pd.read_csv(tmp_path / "epochs.csv").groupby("state")["wind_speed"]
    assert list(states.size()) == [12, 72, 395]
    assert list(states.mean()) == pytest.approx([2.50, 4.50, 5.58], abs=0.005)
    nodes = pd.read_csv(tmp_path / "coefficients.csv", dtype={"state": str})
    nodes = nodes.set_index(["state", "power", "wind_speed"])
    for node, drift, diffusion in (((500, 6.5), -0.0326, 59.646), ((900, 8), -0.2554, 169.01)):
        assert nodes.at[("all", *node), "drift"] == pytest.approx(drift, abs=5e-5)
        assert nodes.at[("all", *node), "diffusion"] == pytest.approx(diffusion, rel=5e-5)


def test_other_signals_name_the_columns(record, tmp_path):
    flags = ("--signal", "torque", "--condition", "generator_speed")
    assert exit_code("analyze", record, "--out", tmp_path, *flags) == 0
    columns = set(pd.read_csv(tmp_path / "fixed_points.csv"))
    assert {"torque", "torque_low", "generator_speed"} <= columns and "power" not in columns


@pytest.mark.parametrize(
    ("change", "flags", "cause"),
    [
        (lambda table: table.head(50), (), "too short"),
        (lambda table: table.drop(columns="power"), (), "No power column"),
        (lambda table: table, ("--variables", "power,oil"), "no column 'oil'"),
        (lambda table: table, ("--epoch", "soon"), "not a duration"),
        (lambda table: table, ("--bandwidth", "power=0.0001"), "bandwidth"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(record, tmp_path, capsys, change, flags, cause):
    change(pd.read_csv(record, nrows=9000)).to_csv(tmp_path / "bad.csv", index=False)
    assert exit_code("analyze", tmp_path / "bad.csv", "--out", tmp_path / "out", *flags) == 2
    assert cause in capsys.readouterr().err.splitlines()[-1]
    assert not (tmp_path / "out").exists()


def test_the_report_keeps_a_title_as_text_and_says_that_it_is_simulated(record, tmp_path):
    title = "</title><script>alert(1)</script>"
    assert exit_code("report", record, "--out", tmp_path / "r.html", "--title", title) == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    assert title not in page and "&lt;script&gt;alert(1)" in page
    assert "Simulated data" in page and f"windash {windash.__version__}" in page


def test_a_report_never_replaces_its_input_or_hides_a_mistyped_channel(record, tmp_path, capsys):
    before = record.read_bytes()
    assert exit_code("report", record, "--out", record) == 2
    with pytest.raises(windash.InputError, match="one of the inputs"):
        windash.report(str(record), record)
    assert record.read_bytes() == before
    assert exit_code("report", record, "--out", tmp_path / "r.html", "--signal", "powr") == 2
    assert "no column 'powr'" in capsys.readouterr().err


def test_one_set_of_flags_serves_every_command(record, tmp_path, capsys):
    flags = ("--states", "2", "--lags", "2", "--bandwidth", "wind_speed=0.8")
    assert exit_code("inspect", record, *flags) == 0
    assert "does not use --states, --lags, --bandwidth." in capsys.readouterr().err
    assert exit_code("dynamics", record, "--out", tmp_path, *flags) == 0
    assert json.loads((tmp_path / "dynamics.json").read_text())["against_bandwidth"] == 0.8


def test_the_python_api_sorts_and_simulates_with_a_saved_model(record, tmp_path):
    analysis = windash.load(record)
    results = windash.analyze(analysis)
    results.write(tmp_path)
    sorted_again = windash.classify(tmp_path / "model.json", record).epochs["state"]
    assert (sorted_again == results.epochs["state"]).mean() > 0.95
    series = windash.simulate(results.model, analysis, seed=1)
    assert series["power"].mean() == pytest.approx(pd.read_csv(record)["power"].mean(), rel=0.1)
    assert all(callable(getattr(windash, name)) for name in windash.__all__)
