"""Verdicts on a made-up farm, whose seasons, wakes and faults are known."""

import json

import numpy as np
import pandas as pd
import pytest

import windash
from tests.commands import exit_code
from tests.compare.records import altered, text_of, toy_farm

SPLIT = "2024-05-01"  # the air warms most quickly here


@pytest.fixture(scope="module")
def farm():
    return toy_farm(152)


def judge(table, **options):
    return windash.compare(table, split=SPLIT, turbine="A", **options)


def test_the_season_is_taken_out_by_the_temperature_or_by_the_neighbours(farm):
    found = judge(farm.drop(columns="temperature"))
    assert found.assessment.as_measured < -4
    assert (found.verdict, found.cause) == ("no_clear_change", None)
    assert set(found.neighbours) == {"B", "C", "D"}
    assert abs(found.energy_change_percent) < 1

    alone = judge(farm, neighbours="none")
    assert (alone.changed, alone.neighbours, alone.assessment.air) == (False, (), "temperature")
    assert abs(alone.energy_change_percent) < 2
    assert found.detectable_percent < alone.detectable_percent


def test_a_loss_is_the_turbines_and_a_neighbour_that_changed_or_stood_is_left_out(farm):
    table = altered(altered(farm, "A", SPLIT, power=0.95), "B", SPLIT, power=0.9)
    found = judge(table)
    assert (found.cause, found.assessment.left_out) == ("turbine", {"B": "changed"})
    assert found.energy_change_percent == pytest.approx(-5, abs=1)
    assert found.energy.mwh_per_year < 0
    assert "B is left out: it has itself changed" in text_of(found)

    found = judge(altered(table, "B", SPLIT, power=0), neighbours="B,C")
    assert (found.neighbours, found.assessment.left_out) == (("C",), {"B": "not_running"})
    assert found.changed


def test_the_only_neighbours_loss_is_not_this_turbines_gain(farm):
    found = judge(altered(farm, "B", SPLIT, power=0.9), neighbours="B")
    assert (found.changed, found.assessment.left_out) == (False, {"B": "changed"})


def test_an_anemometer_is_named_and_not_priced(farm, tmp_path, capsys):
    table = altered(farm, "A", SPLIT, wind_speed=1.03)
    table.to_parquet(path := tmp_path / "farm.parquet")
    flags = "--turbine", "A", "--split", SPLIT, "--neighbours", "B,C,D", "--out", tmp_path
    assert exit_code("compare", path, *flags) == 0
    found = json.loads((tmp_path / "comparison.json").read_text(encoding="utf-8"))
    assert (found["cause"], found["energy_change_mwh_per_year"]) == ("anemometer", 0)
    assert found["anemometer_percent"] == pytest.approx(3, abs=0.5)
    assert not any("MWh" in finding for finding in found["findings"])
    assert "Likely cause: its anemometer.\nWrote " in capsys.readouterr().err

    alone = judge(table, neighbours="none")
    assert alone.cause == "unknown"
    assert alone.evidence.look_alike_drift == pytest.approx(3, abs=0.8)


def test_a_derating_is_named(farm):
    capped = (farm["turbine"] == "A") & (farm["time"] >= SPLIT)
    found = judge(farm.assign(power=farm["power"].mask(capped, farm["power"].clip(upper=1500))))
    assert found.cause == "derating"


def test_a_large_loss_at_every_wind_is_no_derating_and_no_weather():
    table = altered(toy_farm(40, turbines="A"), "A", "2024-01-21", power=0.3)
    found = windash.compare(table, split="2024-01-21")
    assert found.energy_change_percent == pytest.approx(-70, abs=0.5)
    assert (found.cause, found.cap) == ("turbine", None)


def test_a_loss_of_the_whole_farm_is_mentioned(farm):
    found = judge(farm.assign(power=farm["power"] * np.where(farm["time"] >= SPLIT, 0.88, 1)))
    assert abs(found.energy_change_percent) < 1
    assert "its neighbours moved too" in text_of(found)


def test_two_files_bring_their_neighbours(farm):
    table = altered(farm, "A", SPLIT, power=0.95)
    early, one = table["time"] < SPLIT, judge(table)
    two = windash.compare(table[early], table[~early], turbine="A")
    assert set(two.neighbours) == {"B", "C", "D"}
    assert two.energy_change_percent == pytest.approx(one.energy_change_percent, abs=0.2)


def test_two_turbines_on_the_same_days_keep_their_dates(farm):
    table = altered(farm, "B", "2024-01-01", power=0.9)
    found = windash.compare(*(windash.load(table, turbine=name) for name in "AB"))
    assert found.energy_change_percent == pytest.approx(-10, abs=1)
    assert found.test.first_day == found.daily["day"].min() == pd.Timestamp("2024-01-01")
    assert found.daily["day"].max() == found.test.last_day == found.reference.last_day


def test_a_few_days_give_no_all_clear(farm):
    found = judge(farm[farm["time"].between("2024-04-26", "2024-05-06")])
    assert (found.changed, found.verdict) == (False, "too_little_data")
    assert found.findings[0].heading == "Too little data to tell."
    assert "record is too short" in text_of(found)


def test_a_column_of_deviations_takes_out_the_turbulence():
    table = toy_farm(60, turbines="A", season_kelvin=0).drop(columns="temperature")
    gustiness = np.random.default_rng(0).uniform(0.05, 0.15, len(table))
    gustiness += 0.1 * (table["time"] >= "2024-02-01")
    # The mean of v³ is 1 + 3 I² times the cube of the mean.
    table["power"] = np.minimum(table["power"] * (1 + 3 * gustiness**2), 3000)
    blind = windash.compare(table, split="2024-02-01")
    table["wind_speed_std"] = gustiness * table["wind_speed"]
    found = windash.compare(table, split="2024-02-01")
    assert found.has_turbulence
    assert blind.energy_change_percent > 4 > 3 * abs(found.energy_change_percent)


NONSENSE = {
    "frozen": lambda power: power * 0 + 800,
    "negative": lambda power: -power,
    "backwards": lambda power: power[::-1],
    "shuffled": np.random.default_rng(0).permutation,
}


# A power that is negative throughout is no nonsense: the reader turns it round.
@pytest.mark.parametrize(
    ("kind", "since"),
    [(kind, "2024-01-31") for kind in NONSENSE] + [("frozen", "2024"), ("shuffled", "2024")],
)
def test_nonsense_never_gets_an_all_clear(kind, since):
    table = toy_farm(60, turbines="A")
    spoilt = table["time"] >= since
    table.loc[spoilt, "power"] = NONSENSE[kind](table["power"][spoilt].to_numpy())
    analysis = windash.load(table)
    with pytest.raises(windash.InputError, match="power"):
        windash.compare(analysis, split="2024-01-31")
    assert not any("has not changed" in f.heading for f in windash.findings(analysis))
