"""Files that are added to a dataset: merged as if they had come with it, or refused whole."""

import os

import numpy as np
import pandas as pd
import pytest

from tests.commands import exit_code
from windash.base import InputError, is_note
from windash.cli.wildcards import expanded
from windash.scada import ReadOptions
from windash.store import revising


def days(first, count=1, seed=0):
    """Ten-minute records from a day of March 2024. One seed gives one turbine."""
    rows = np.arange(144 * (first - 1), 144 * (first - 1 + count))
    wind = (8 + 3 * np.sin(rows / 9 + seed) + np.sin(rows * 1.7)).round(2)
    times = pd.Timestamp("2024-03-01") + pd.to_timedelta(rows * 10, "min")
    return pd.DataFrame({"time": times, "power": (1.5 * wind**3).round(1), "wind_speed": wind})


@pytest.fixture
def grow(workspace, tmp_path):
    """Makes a dataset of the first files, and adds each later set to it."""

    def written(tables):
        for name, table in tables.items():
            table.to_csv(tmp_path / f"{name}.csv", index=False)
        return [tmp_path / f"{name}.csv" for name in tables]

    def grown(first, *later, options=None):
        dataset = workspace.import_dataset(workspace.add_files("A", written(first)).id, options)
        for tables in later:
            workspace.extend(dataset.id, [(path.name, path) for path in written(tables)], who="ann")
        return workspace.dataset(dataset.id)

    return grown


def assert_holds(turbine, table):
    np.testing.assert_array_equal(turbine.times_ms.view("M8[ms]"), table["time"].astype("M8[ms]"))
    for key in ("power", "wind_speed"):
        np.testing.assert_allclose(turbine.columns[key].values, table[key])
        assert turbine.columns[key].mean == pytest.approx(table[key].mean())


def test_overlapping_and_earlier_files_merge_under_the_first_name(grow):
    dataset = grow({"north": days(3, 2)}, {"a": days(4, 2), "b": days(5, 2)}, {"0": days(1, 2)})
    assert_holds(dataset.export().turbine("north"), days(1, 6))
    added = dataset.history[1]
    assert (added.kind, added.who, added.gain.rows) == ("addition", "ann", 288)
    period = pd.to_datetime([added.gain.start_ms, added.gain.end_ms], unit="ms")
    assert list(period) == [pd.Timestamp("2024-03-05"), pd.Timestamp("2024-03-07")]


def test_files_with_nothing_new_change_nothing(grow):
    dataset = grow({"north": days(1, 2)}, {"again": days(2)})
    assert (dataset.revision, dataset.file_names) == (1, ("north.csv",))


def test_a_stored_value_stays_and_a_missing_one_is_filled(grow):
    first, later = days(1), days(1, 2)
    first.loc[5, "power"], later.loc[6, "power"] = np.nan, 1.0
    assert_holds(grow({"north": first}, {"later": later}).export().turbine(), days(1, 2))


def test_a_day_that_cannot_tell_its_date_order_or_unit_is_read_as_the_others(grow):
    def as_exported(table):
        text = table["time"].dt.strftime("%m/%d/%Y %H:%M")
        return table.assign(time=text, power=table["power"] * 1000)

    calm = days(2).assign(wind_speed=lambda day: day["wind_speed"] / 4, power=np.arange(144) / 100)
    watts = ReadOptions(units={"power": "W"})
    dataset = grow({"north": as_exported(days(12, 3))}, {"calm": as_exported(calm)}, options=watts)
    assert_holds(dataset.export().turbine(), pd.concat([calm, days(12, 3)]))


@pytest.mark.parametrize("is_mended", [False, True])
def test_a_reversed_sign_is_turned_also_on_a_night_that_does_not_show_it(grow, is_mended):
    night = days(3) if is_mended else days(3).assign(power=lambda day: -day["wind_speed"] / 2)
    first, later = (table.assign(power=-table["power"]) for table in (days(1, 2), night))
    dataset = grow({"north": first}, {"night": night if is_mended else later})
    assert_holds(dataset.export().turbine(), pd.concat([days(1, 2), night]))


def test_a_column_without_a_role_gets_none_from_a_short_night(grow):
    vane = days(1, 2).assign(Wdir=np.sin(np.arange(288)) * 9)  # relative to the nacelle
    columns = grow({"north": vane[:280]}, {"night": vane[280:]}).export().turbine().columns
    np.testing.assert_allclose(columns["Wdir"].values, vane["Wdir"])


def test_status_texts_and_new_columns_keep_their_meaning(grow):
    first = days(1).assign(status=["run", "stop"] * 72)
    later = days(2).assign(status=["fault", "run"] * 72, pitch=np.arange(144) / 10)
    columns = grow({"north": first}, {"later": later}).export().turbine().columns
    texts = np.array(columns["status"].categories)[columns["status"].values.astype(int)]
    assert list(texts) == [*first["status"], *later["status"]]
    np.testing.assert_array_equal(columns["pitch"].values, [*[np.nan] * 144, *later["pitch"]])


def test_each_file_of_a_farm_joins_its_turbine(grow):
    first = {"WT1 March": days(1, 2), "WT11 March": days(1, 2, seed=1)}
    before = grow(first).export()
    after = grow(first, {"export_WT11_0303": days(3, seed=1)}).export()
    one, eleven = before.turbines
    assert after.turbines == before.turbines
    assert after.turbine(one).fingerprint == before.turbine(one).fingerprint
    assert_holds(after.turbine(eleven), days(1, 3, seed=1))


def test_a_farm_gains_a_turbine_that_is_named_beside_the_others(grow):
    def farm(day, *names):
        return pd.concat(days(day, seed=ord(name)).assign(turbine=name) for name in names)

    export = grow({"farm": farm(1, "A", "B")}, {"later": farm(2, "B", "C")}).export()
    assert {name: len(each.times_ms) for name, each in export.readings.items()} == {
        "A": 144,
        "B": 288,
        "C": 144,
    }


MISFITS = {
    "clash": {"later": days(2, 2, seed=2)},
    "interleaved": {"later": days(2).assign(time=lambda d: d["time"] + pd.Timedelta("5min"))},
    "lacks": {"later": days(3).drop(columns="wind_speed")},
    "other_clock": {"later": days(3).assign(time=lambda d: d["time"].dt.tz_localize("UTC"))},
    "other_step": {"later": days(3, 2)[::6]},
    "other_turbine": {"WT02": days(3)},
    "other_unit": {"later": days(3).assign(power=lambda day: day["power"] / 1000)},
    "simulated": {"later": days(3).assign(simulated=1)},
}


@pytest.mark.parametrize("cause", MISFITS)
def test_files_that_do_not_fit_are_refused_with_the_reason(grow, workspace, cause):
    with pytest.raises(InputError) as refusal:
        grow({"WT01": days(1, 2)}, MISFITS[cause])
    assert is_note(refusal.value.cause.facts["cause"], f"additions.{cause}")
    (dataset,) = workspace.datasets()
    assert_holds(dataset.export().turbine(), days(1, 2))
    stored = sorted(path.name for path in workspace.path.rglob("*.csv"))
    assert (dataset.revision, stored) == (1, ["WT01.csv"])


def test_an_addition_can_be_taken_out_and_put_back(grow, workspace):
    dataset = grow({"north": days(1)}, {"second": days(2)}, {"third": days(3)})
    workspace.set_addition(dataset.id, 2, wanted=False)
    assert_holds(workspace.dataset(dataset.id).export().turbine(), pd.concat([days(1), days(3)]))
    workspace.set_addition(dataset.id, 2, wanted=True)
    assert_holds(workspace.dataset(dataset.id).export().turbine(), days(1, 3))
    with pytest.raises(InputError, match="no such addition"):
        workspace.set_addition(dataset.id, 1, wanted=False)


def test_a_new_reading_applies_to_every_addition(grow, workspace, monkeypatch):
    monkeypatch.setattr(revising, "_MERGED_AT_ONCE", 2)
    dataset = grow({"north": days(1)}, *({f"day {day}": days(day)} for day in (2, 3, 4)))
    changed = workspace.import_dataset(dataset.id, ReadOptions(units={"wind_speed": "km/h"}))
    expected = days(1, 4).assign(wind_speed=lambda table: table["wind_speed"] / 3.6)
    assert_holds(changed.export().turbine(), expected)


def test_the_command_adds_once_and_names_what_is_wrong(grow, workspace, tmp_path, capsys):
    dataset, where = grow({"north": days(1)}), ("--data-dir", workspace.path)
    days(2).to_csv(night := tmp_path / "night.csv", index=False)
    assert exit_code("add", "A", night, *where) == exit_code("add", dataset.id, night, *where) == 0
    said = capsys.readouterr().err
    assert "gained 144 rows, on 2 Mar 2024" in said and "already holds" in said
    assert_holds(workspace.dataset(dataset.id).export().turbine(), days(1, 2))
    for arguments, cause in [
        (("B", night, *where), f"A ({dataset.id})"),
        (("A", tmp_path / "absent.csv", *where), "absent.csv"),
        (("A", night, "--data-dir", tmp_path / "elsewhere"), "--data-dir"),
    ]:
        assert exit_code("add", *arguments) == 2
        assert cause in capsys.readouterr().err
    assert not (tmp_path / "elsewhere").exists()


def test_the_command_refuses_a_user_whose_files_the_server_could_not_read(
    grow, workspace, monkeypatch, capsys
):
    dataset = grow({"north": days(1)})
    monkeypatch.setattr(os, "geteuid", lambda: workspace.path.stat().st_uid + 1)
    assert exit_code("add", "A", dataset.files[0], "--data-dir", workspace.path) == 2
    assert "server's user" in capsys.readouterr().err


def test_patterns_are_expanded_for_shells_that_do_not(tmp_path):
    (folder := tmp_path / "farm [2024]").mkdir()
    paths = [folder / name for name in ("a.csv", "b.csv")]
    for path in paths:
        path.touch()
    others = ["add", "--column", "power=P*", "none*.csv"]
    assert expanded([*others, str(folder / "*.csv")]) == [*others, *map(str, paths)]
