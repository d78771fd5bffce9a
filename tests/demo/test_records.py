import pandas as pd
import pytest

from tests.commands import exit_code
from windash import demo
from windash.cli.commands.demo import command
from windash.demo.scenario import DASHBOARD
from windash.scada import ReadOptions, read_export


@pytest.mark.parametrize("name", ["demo.csv", "demo.parquet"])
def test_the_file_holds_the_table_and_is_read_as_simulated(tmp_path, name):
    assert exit_code("demo", "--days", 2, "--seed", 3, "--out", tmp_path / "new" / name) == 0
    turbine = read_export(tmp_path / "new" / name, ReadOptions()).turbine(None)
    table = demo.simulate_turbine(2, seed=3, site=demo.Site())
    assert turbine.simulated
    assert turbine.step_s == 10
    for role in table.columns.drop(["time", "simulated"]):
        assert turbine.columns[role].values == pytest.approx(table[role].to_numpy())


@pytest.mark.parametrize(
    "options", [{}, {"site": demo.Site()}, {"site": demo.Site(), "step_s": 600, "quick": True}]
)
def test_a_seed_fixes_the_record_whatever_its_length_and_batches(monkeypatch, options):
    longer = demo.simulate_turbine(2, seed=4, **options)
    monkeypatch.setattr("windash.demo.scada.BATCH_ROWS", 101)
    shorter = demo.simulate_turbine(1, seed=4, **options)
    pd.testing.assert_frame_equal(shorter, longer.iloc[: len(shorter)])
    assert not demo.simulate_turbine(1, seed=5, **options)["power"].equals(shorter["power"])


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    def interrupt(stage, done):
        raise KeyboardInterrupt

    (path := tmp_path / "demo.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        demo.write_demo(path, 1, progress=interrupt)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_the_last_turbine_of_the_farm_loses_two_percent(tmp_path):
    tables = [pd.read_parquet(path) for path in demo.write_demo_farm(tmp_path, 3, 8, step_s=600)]
    rated = [table["power"][table["wind_speed"] > 14].median() for table in tables]
    assert rated == pytest.approx([3000, 3000, 2940], abs=3)


def test_the_command_takes_a_step_a_fault_and_a_farm(tmp_path):
    flags = ("--days", 20, "--step", "10min", "--fault", "curtailment")
    assert exit_code("demo", *flags, "--fault-day", 12, "--out", tmp_path / "one.csv") == 0
    power = pd.read_csv(tmp_path / "one.csv", index_col="time")["power"]
    assert power[:"2025-03-15"].max() > 2990
    assert power["2025-03-15":].max() == pytest.approx(2400, abs=5)
    assert exit_code("demo", "--days", 1, "--turbines", 2, "--out", tmp_path / "farm") == 0
    assert sorted(path.name for path in (tmp_path / "farm").iterdir()) == ["WT01.csv", "WT02.csv"]


def test_ideal_wind_is_the_default_of_the_functions(tmp_path):
    assert exit_code("demo", "--days", 1, "--ideal-wind", "--out", tmp_path / "a.parquet") == 0
    written = pd.read_parquet(tmp_path / "a.parquet")
    pd.testing.assert_frame_equal(written, demo.simulate_turbine(1), check_dtype=False)


def test_the_log_names_stops_and_deratings_that_the_farm_shows(tmp_path):
    flags = ("--days", 60, "--step", "10min", "--turbines", 2, "--deratings", 3)
    assert exit_code("demo", *flags, "--out", tmp_path, "--log", tmp_path / "log.csv") == 0
    log = pd.read_csv(tmp_path / "log.csv")
    assert list(log) == ["turbine", "start", "end", "description", "simulated"]
    assert set(log["turbine"]) == {"WT01", "WT02"}
    power = pd.read_csv(tmp_path / "WT02.csv", index_col="time")["power"]
    own = log[log["turbine"] == "WT02"]
    limited = own["description"].str.contains("limit|temperature")
    most = pd.Series([power[e.start : e.end].iloc[:-1].max() for e in own.itertuples()], own.index)
    assert 1000 < most[limited].max() < 2410
    assert most[~limited].max() < 0


def test_the_dashboards_log_overlaps_itself_and_misses_one_stop(tmp_path):
    log = pd.read_csv(demo.write_dashboard_log(tmp_path), parse_dates=["start", "end"])
    assert (log["start"] < log["end"].shift()).any()
    starts = pd.Series([event["start"] for event in DASHBOARD["events"]])
    assert (~starts.isin(log["start"])).sum() == 1


def test_the_help_names_every_fault():
    help_text = command.__annotations__["fault"].__metadata__[0].help
    assert all(name in help_text for name in demo.FAULTS)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--days", "0"], "number of days"),
        (["--days", "nan", "--fault", "yaw-error"], "number of days"),
        (["--step", "0.5s"], "whole number of seconds"),
        (["--step", "soon"], "not a duration"),
        (["--seed", "-1"], "negative"),
        (["--fault", "gremlins"], "curtailment"),
        (["--fault-day", "3"], "needs --fault"),
        (["--deratings", "nan"], "deratings"),
        (["--deratings", "1e9"], "at most 24 a day"),
        (["--turbines", "0"], "from 1 to 999"),
    ],
)
def test_bad_flags_name_their_cause(tmp_path, capsys, flags, cause):
    assert exit_code("demo", *flags, "--out", tmp_path / "demo.csv") == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_place_that_cannot_be_written_is_named(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert exit_code("demo", "--days", 1, "--out", tmp_path / "file" / "demo.csv") == 2
    assert "Cannot write" in capsys.readouterr().err
