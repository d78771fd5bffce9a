import json
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from tests.commands import exit_code
from tests.compare.records import analyse, row_of, text_of, toy_record
from windash import demo
from windash.studies.compare import compare, halfway

TEST_START = demo.DEMO_START + timedelta(30)


@pytest.fixture(scope="module")
def reference():
    return analyse(demo.simulate_turbine(30, seed=11))


def fortnight(fault=None):
    turbine = demo.with_fault(fault) if fault else demo.Turbine()
    return demo.simulate_turbine(14, seed=12, start=TEST_START, turbine=turbine)


def test_a_healthy_turbine_has_not_changed_and_everything_was_tested(reference):
    found = compare(reference, analyse(fortnight()))
    assert not found.changed
    assert found.onset is found.cap is None
    wanted = {"energy", "stable_point", "relaxation_time", "diffusion", "boundary", "share"}
    assert wanted <= set(found.differences["quantity"])
    assert "kurtosis" in set(found.points["quantity"])


def test_a_curtailment_is_a_change_in_level(reference):
    found = compare(reference, analyse(fortnight("curtailment")))
    assert found.changed
    assert found.cap.power_kw == pytest.approx(2400, abs=10)
    assert "curtailment" in found.findings[0].text
    assert "dynamics have changed" not in text_of(found)
    # The lower boundary stays. The upper one follows the rated wind, and power goes with its cube.
    lower, upper = found.differences.query("quantity == 'boundary'").itertuples()
    assert lower.difference_low < 0 < lower.difference_high
    assert upper.difference_low < upper.reference * (0.8 ** (1 / 3) - 1) < upper.difference_high < 0


def test_a_retuned_controller_is_a_change_in_dynamics(reference):
    found = compare(reference, analyse(fortnight("retuned-controller")))
    assert found.findings[0].heading == "The dynamics have changed."
    assert not row_of(found, "energy")["changed"]
    assert found.onset.day == TEST_START


def test_a_loose_sensor_is_named_in_the_unusual_epochs(reference):
    table = fortnight()
    loose = table["time"].between("2025-04-05 06:00", "2025-04-05 09:00", inclusive="left")
    table.loc[loose, "generator_speed"] = np.random.default_rng(0).normal(1200, 50, loose.sum())
    worst = compare(reference, analyse(table)).unusual.head(6)
    assert worst["start"].between("2025-04-05 06:00", "2025-04-05 08:30").all()
    # At fixed speed the two speeds correlate only with each other, so either could be at fault.
    assert set(worst["channels"]) <= {"Generator speed", "Rotor speed, Generator speed"}


def test_known_changes_in_relaxation_time_diffusion_and_jumps_come_out():
    options = {"step_s": 10, "gustiness": 0, "mean_wind": 7}
    before = analyse(toy_record(10, 0, relaxation_s=20, noise_kw=30, **options), states=1)
    slower = toy_record(10, 1, start="2024-01-11", relaxation_s=60, noise_kw=30, **options)
    found = compare(before, analyse(slower))
    for quantity, ratio in (("relaxation_time", 3), ("diffusion", 1 / 3)):
        row = row_of(found, quantity)
        assert row["changed"]
        assert row["test"] / row["reference"] == pytest.approx(ratio, rel=0.25)

    jumpy = toy_record(10, 1, start="2024-01-11", relaxation_s=20, noise_kw=30, **options)
    rng = np.random.default_rng(2)
    kicks = rng.normal(0, 120, len(jumpy)) * (rng.random(len(jumpy)) < 0.01)
    jumpy["power"] += np.convolve(kicks, np.exp(-np.arange(20) / 2))[: len(jumpy)]
    assert row_of(compare(before, analyse(jumpy)), "kurtosis")["changed"]


def test_the_demo_shows_its_fault_and_when_it_began(tmp_path):
    analysis = analyse(demo.write_dashboard_demo(tmp_path))
    assert halfway(analysis) == demo.DEMO_FAULT_START
    early = demo.DEMO_FAULT_START - timedelta(14)
    found = compare(analysis.using(end=early), analysis.using(start=early), energy_only=True)
    assert found.onset.earliest <= demo.DEMO_FAULT_START <= found.onset.latest
    assert row_of(found, "energy_since_onset")["changed"]
    # A yaw error of 20° hides 6% of the wind from the rotor, as a wrong anemometer would.
    evidence = found.evidence
    assert abs(evidence.look_alike_drift - 6.0) < evidence.energy.percent.error / evidence.per_wind
    assert "anemometer" in text_of(found)
    weeks = found.weekly.query("measure == 'energy_below_rated'")
    assert ((weeks["high"] < -2) == (weeks["first_day"] >= demo.DEMO_FAULT_START)).all()


def test_slow_data_against_fast_compares_energy_only_and_says_so(reference):
    slow = fortnight("energy-loss").set_index("time").resample("10min").mean().reset_index()
    found = compare(reference, analyse(slow))
    assert found.changed
    assert found.energy.percent.low < -2 < found.energy.percent.high
    of_controller = found.differences["where"] == "Controller"
    assert found.differences["quantity"][~of_controller].str.startswith("energy").all()
    assert found.cause == "turbine"
    assert "only energy and stops are compared" in found.notes[0]


def test_a_record_does_not_differ_from_itself():
    analysis = analyse(demo.simulate_turbine(3))
    found = compare(analysis, analysis)
    assert found.differences["difference"].abs().max() < 1e-6
    assert any("share some of their rows" in note for note in found.notes)


def test_a_test_without_the_states_channels_is_compared_without_states(reference):
    found = compare(reference, analyse(fortnight()[["time", "power", "wind_speed"]]))
    assert not found.changed
    assert found.notes[0].startswith("States are not compared")
    assert set(found.differences["state"]) == {"all"}


def test_five_real_days_against_five_prove_nothing(real_record, tmp_path):
    assert exit_code("compare", real_record, "--out", tmp_path) == 0
    found = json.loads((tmp_path / "comparison.json").read_text(encoding="utf-8"))
    assert found["test"]["first_day"] == "2019-04-19"
    assert found["changed"] is False
    assert found["energy_change_percent_low"] < found["energy_change_percent"] < -5
    assert found["energy_change_percent_high"] > 0
    assert "not ruled out" in found["findings"][0]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    toy_record(14, 0, step_s=600).to_csv(folder / "old.csv", index=False)
    toy_record(14, 1, step_s=600, start="2024-01-15", factor=0.95).to_csv(
        folder / "new.csv", index=False
    )
    toy_record(3, 1, step_s=600).to_csv(folder / "short.csv", index=False)
    toy_record(9, 1, step_s=600).drop(columns="power").to_csv(folder / "mast.csv", index=False)
    return folder


def test_the_command_compares_two_files(files, tmp_path):
    assert exit_code("compare", files / "old.csv", files / "new.csv", "--out", tmp_path) == 0
    found = json.loads((tmp_path / "comparison.json").read_text(encoding="utf-8"))
    assert found["changed"] is True
    assert found["energy_change_percent"] == pytest.approx(-5, abs=0.2)
    assert found["findings"][0].startswith("Less energy for the same wind.")
    assert all(pd.read_csv(path).columns.size for path in tmp_path.glob("*.csv"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["short.csv"], "at least 4"),
        (["old.csv", "mast.csv"], "In the test: No power column"),
        (["old.csv", "--split", "soon"], "--split takes a date"),
        (["old.csv", "--split", "2030-01-01"], "In the test:"),
    ],
)
def test_bad_input_names_its_cause(files, tmp_path, capsys, monkeypatch, arguments, cause):
    monkeypatch.chdir(files)
    assert exit_code("compare", *arguments, "--out", tmp_path) == 2
    assert cause in capsys.readouterr().err
