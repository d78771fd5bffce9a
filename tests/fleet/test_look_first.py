"""A simulated farm with one fault of each kind: is each found, explained and put in order?"""

import json
import re
from dataclasses import replace
from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from tests.fleet.farms import analysed, column
from windash import demo, load
from windash.base import is_note
from windash.figures.fleet.changes import change_blocks
from windash.figures.fleet.overlays import Overlays
from windash.figures.fleet.report import farm_report
from windash.stats.estimate import Estimate
from windash.store import codec
from windash.studies.compare.steps import lasting_steps
from windash.studies.fleet import review
from windash.studies.fleet.reasons import of_steps
from windash.studies.losses.study import losses
from windash.wording.fleet.summary import unjudged

DAYS = 180
MIDDLE = demo.DEMO_START + timedelta(days=DAYS // 2)
STOP = MIDDLE + timedelta(days=20), MIDDLE + timedelta(days=27)
QUIET = demo.Turbine(stops_per_day=0)


@pytest.fixture(scope="module")
def frame():
    changes = {
        "WT02": {"anemometer_gain": 1.05},
        "WT03": {"rated_speed_rpm": 12.1},
        "WT06": {"energy_loss": 0.1},
    }
    faults = {name: demo.Fault(MIDDLE, replace(QUIET, **new)) for name, new in changes.items()}
    farm = demo.simulate_farm(6, DAYS, seed=1, turbine=QUIET, faults=faults)
    stopped = (farm["turbine"] == "WT04") & farm["time"].between(*STOP)
    return farm.assign(could_make=farm["power"], power=farm["power"].mask(stopped, -5))


@pytest.fixture(scope="module")
def found(frame):
    return analysed(frame.drop(columns="could_make"))


def kinds(found):
    return {name: [reason.kind for reason in why] for name, why in found.reasons.items()}


def test_the_costliest_comes_first_and_healthy_turbines_are_left_alone(found):
    first = {name: why[0] for name, why in kinds(found).items()}
    assert list(first.items()) == [
        ("WT06", "step"),
        ("WT04", "lost_energy"),
        ("WT02", "step"),
        ("WT03", "setting_changed"),
    ]


def test_steps_have_their_date_size_and_cause_and_an_anemometer_costs_nothing(found):
    steps = found.steps.set_index("turbine")
    assert steps["cause"].to_dict() == {"WT06": "turbine", "WT02": "anemometer"}
    assert (steps["date"] - MIDDLE).abs().max() <= timedelta(days=4)
    assert steps["change_percent"]["WT06"] == pytest.approx(-10, abs=1.5)
    assert steps["mwh_per_year"]["WT02"] == found.reasons["WT02"][0].at_stake_percent == 0
    after = found.changes[found.changes["month"] > MIDDLE].groupby("turbine")["change_percent"]
    assert after.median()[["WT01", "WT06"]].tolist() == pytest.approx([0, -10], abs=1.5)


def test_a_stop_costs_what_the_turbine_would_have_made(found, frame):
    own = frame[frame["turbine"] == "WT04"]
    percent = 100 * (1 - own["power"].clip(lower=0).sum() / own["could_make"].clip(lower=0).sum())
    assert column(found, "stop_loss_percent")["WT04"] == pytest.approx(percent, rel=0.1)
    assert "WT04" not in found.flagged


def test_fleet_gives_the_numbers_of_the_turbines_own_pages(found, frame):
    own = load(frame.drop(columns="could_make"), turbine="WT06")
    assert found.histories["WT06"].steps[0].percent == lasting_steps(own).steps[0].percent
    stopped = load(frame.drop(columns="could_make"), turbine="WT04")
    assert column(found, "lost_mwh")["WT04"] == pytest.approx(losses(stopped).lost_kwh / 1000)


def test_a_rated_speed_that_changed_is_dated(found):
    (change,) = (reason.evidence for reason in found.reasons["WT03"])
    assert change.quantity == "rated_speed"
    assert change.last_before < MIDDLE.date() <= change.date < MIDDLE.date() + timedelta(days=4)
    assert (change.before, change.after) == pytest.approx((12.6, 12.1), abs=0.05)


def test_a_rated_speed_that_always_differed_shows_against_the_sisters_as_does_a_stuck_signal():
    slower = demo.Fault(demo.DEMO_START, replace(QUIET, rated_speed_rpm=12.1))
    farm = demo.simulate_farm(3, 40, seed=2, turbine=QUIET, faults={"WT01": slower})
    stuck = (farm["turbine"] == "WT03") & (farm["time"] < demo.DEMO_START + timedelta(days=4))
    found = analysed(farm.assign(wind_speed=farm["wind_speed"].mask(stuck, 7.7)))
    assert {name: why[0] for name, why in kinds(found).items()} == {
        "WT01": "setting_differs",
        "WT03": "sensor",
    }
    differs = found.controller_table().query("differs").iloc[0]
    assert (differs["value"], differs["reference"]) == pytest.approx((12.1, 12.6), abs=0.05)
    assert is_note(found.reasons["WT03"][0].evidence, "fleet.frozen")


@pytest.mark.parametrize(
    ("channel", "factor", "kind"), [("power", 0.75, "ranking"), ("wind_speed", 1.2, "reads_high")]
)
def test_a_low_rank_is_a_loss_only_if_the_power_is_low_at_the_same_times_too(channel, factor, kind):
    frames = {n: demo.simulate_turbine(10, seed=n, weather_seed=0, step_s=600) for n in range(3)}
    frames[0][channel] *= factor
    found = analysed(pd.concat(f.assign(turbine=f"WT{n}") for n, f in frames.items()))
    first, beside = found.reasons["WT0"][0], found.reviews["WT0"].side_by_side
    assert first.kind == kind
    assert first.at_stake_percent == pytest.approx(25 if channel == "power" else 0, abs=1)
    measured = beside.power_percent if channel == "power" else beside.wind_percent
    assert measured == pytest.approx(100 * (factor - 1), abs=1)


def test_a_shuffled_power_signal_is_a_reason_and_a_short_record_no_all_clear():
    farm = demo.simulate_farm(3, 10, seed=3, turbine=QUIET)
    own = farm["turbine"] == "WT02"
    farm.loc[own, "power"] = np.random.default_rng(0).permutation(farm["power"][own])
    found = analysed(farm)
    assert kinds(found) == {"WT02": ["sensor"]}
    assert unjudged(found) == ["WT01", "WT02", "WT03"]


@pytest.mark.parametrize(
    ("percents", "expected"),
    [
        ([-5], [("step", 5)]),
        ([4], [("gain", 0)]),
        ([-10, 10], [("ended", 0)]),
        ([-10, 2], [("step", 8.2), ("gain", 0)]),
        ([-5, -5], [("step", 9.75), ("step", 5)]),
        ([-10, 11, -4], [("ended", 0), ("step", 4)]),
    ],
)
def test_a_loss_is_at_stake_for_as_much_of_it_as_lasts(percents, expected):
    steps = [SimpleNamespace(cause="turbine", percent=Estimate(size)) for size in percents]
    assert [(r.kind, round(r.at_stake_percent, 2)) for r in of_steps(steps)] == expected


def test_a_turbine_whose_data_end_early_is_named():
    farm = demo.simulate_farm(3, 14, seed=3, turbine=QUIET)
    last = demo.DEMO_START + timedelta(days=5)
    found = analysed(farm[(farm["turbine"] != "WT02") | (farm["time"] <= last)])
    (note,) = (r.evidence for r in found.reasons["WT02"] if r.kind == "sensor")
    assert (note.kind, note.facts["day"]) == ("fleet.ends_early", last)


def test_a_fault_in_the_search_costs_only_that_turbines_history(monkeypatch):
    history = review.history
    monkeypatch.setattr(
        review, "history", lambda own, *rest: 1 / 0 if own.name == "WT01" else history(own, *rest)
    )
    found = analysed(demo.simulate_farm(2, 10, seed=3))
    assert list(found.histories) == ["WT02"] and found.errors == {}
    assert is_note(found.data_notes["WT01"][-1], "fleet.no_history")


def test_the_chart_names_every_line_and_marks_every_step(found):
    (chart,) = change_blocks(Overlays(found))
    labels = " ".join(label["text"] for label in chart.figure["layout"]["annotations"])
    assert set(re.findall(r"WT\d+", labels)) == set(found.table()["turbine"])
    marks = {t["meta"]: t["x"][0] for t in chart.figure["data"] if t["mode"] == "markers"}
    assert marks == dict(zip(found.steps["turbine"], found.steps["date"], strict=True))


def test_a_large_fleet_names_the_first_lines_and_maps_all(found):
    copies = {f"Other {n}": found.reviews["WT01"] for n in range(94)}
    lines, cells = change_blocks(Overlays(replace(found, reviews=found.reviews | copies), ["WT05"]))
    labels = " ".join(label["text"] for label in lines.figure["layout"]["annotations"])
    assert set(re.findall(r"(?:WT|Other )\d+", labels)) == {*found.reasons, "WT05"}
    assert cells.figure["data"][0]["y"][:4] == list(found.reasons)
    assert cells.table["turbine"].nunique() == 100


def test_the_result_is_stored_whole_and_prints_briefly(found, tmp_path):
    again = codec.decode(codec.encode(found))
    assert repr(again) == repr(found) and len(repr(found)) < 600
    assert re.findall(r"^\d\. (WT\d+)", repr(found), re.MULTILINE) == list(found.reasons)
    again.write(tmp_path)
    assert list(json.loads((tmp_path / "fleet.json").read_text())["look_first"]) == list(
        found.reasons
    )
    assert (
        pd.read_csv(tmp_path / "fleet_steps.csv")["cause"].tolist() == found.steps["cause"].tolist()
    )


def test_the_report_gives_every_reason_and_keeps_a_name_as_text(found):
    page = farm_report(found, "<b>Farm</b>").html().decode()
    places = [page.index(why[0].heading) for why in found.look_first.values()]
    assert places == sorted(places)
    assert "<b>Farm" not in page and "Simulated data" in page


def test_the_records_wait_on_disk_and_are_no_part_of_the_result(found):
    assert len(codec.encode(found)) < 40_000 * len(found.table())


def test_la_haute_borne_shows_its_two_known_shifts(shared_data):
    found = analysed(shared_data / "ten-minute" / "la-haute-borne-2014.csv.gz")
    autumn = found.steps[found.steps["date"].between("2014-09-01", "2014-11-30")]
    assert set(autumn["turbine"]) == {"R80711", "R80790"}
    assert np.isfinite(column(found, "lost_percent")).all()


def test_of_two_real_turbines_one_has_a_lower_rated_power_and_reads_more_wind(shared_data):
    found = analysed(shared_data / "ten-minute" / "two-turbines-july.parquet")
    assert kinds(found)["HMR_T01"] == ["setting_differs", "reads_high"]
    assert found.reasons["HMR_T01"][0].evidence.after == pytest.approx(990, abs=15)
