from dataclasses import replace
from datetime import date, datetime

import pandas as pd
import pytest

import windash
from tests.controller.records import SITE
from windash import demo
from windash.store.codec import decode, encode
from windash.studies.controller.changes import (
    changes,
    differences,
    lasting_changes,
    pooled,
    profile,
)
from windash.wording.controller import change_finding, change_sentence, difference_sentence

SPLIT = datetime(2025, 3, 17)


def record(start=SPLIT, days=24, **changed):
    fault = demo.Fault(start, replace(demo.Turbine(), **changed))
    return demo.simulate_turbine(days, seed=1, step_s=600, site=SITE, fault=fault)


def across(table):
    analysis = windash.load(table)
    return changes(analysis.using(end=SPLIT), analysis.using(start=SPLIT))


def test_a_lower_rated_speed_is_named_with_its_date():
    (found,) = across(record(rated_speed_rpm=12.1))
    assert change_sentence(found) == "rated speed fell from 12.6 to 12.1 rpm on 17 Mar 2025"


def test_a_higher_torque_gain_is_named_with_its_size():
    (found,) = across(record(torque_gain=1.15))
    assert found.quantity == "torque"
    assert found.change.value == pytest.approx(15, abs=2)
    assert found.last_before < SPLIT.date() <= found.date
    assert change_finding(found).heading.startswith("The torque at")


def test_a_new_fine_pitch_is_one_change():
    table = record()
    table["pitch"] += 0.9 * (table["time"] >= SPLIT)
    (found,) = across(table)
    assert (found.quantity, round(found.after - found.before, 1)) == ("fine_pitch", 0.9)


def test_a_heavier_rotor_changes_only_the_response_time():
    fault = demo.Fault(SPLIT, demo.Turbine(inertia_kg_m2=4.5e7))
    (found,) = across(demo.simulate_turbine(24, seed=1, site=SITE, fault=fault))
    assert found.quantity == "response_time"
    assert found.after / found.before == pytest.approx(1.8, abs=0.3)


@pytest.mark.parametrize(
    "changed", [{}, {"energy_loss": 0.1}, {"yaw_error_deg": 15.0}, {"anemometer_gain": 1.05}]
)
def test_other_faults_are_not_blamed_on_the_controller(changed):
    assert across(record(**changed)) == []


def test_a_search_finds_a_change_and_its_undoing_and_a_sister_that_differs():
    faults = {"WT02": demo.Fault(datetime(2025, 5, 3), demo.Turbine(rated_speed_rpm=12.1))}
    changed, healthy = (demo.simulate_farm(3, 150, faults=of) for of in (faults, {}))
    undone = pd.concat(
        [changed.query("time < '2025-05-25'"), healthy.query("time >= '2025-05-25'")]
    )
    first, second, third = (profile(windash.load(undone, turbine=f"WT0{n}")) for n in (1, 2, 3))
    found = lasting_changes(decode(encode(second)))
    assert [(of.quantity, round(of.after, 1)) for of in found] == [
        ("rated_speed", 12.1),
        ("rated_speed", 12.6),
    ]
    for change, day in zip(found, (date(2025, 5, 3), date(2025, 5, 25)), strict=True):
        assert change.last_before < day <= change.date
    assert lasting_changes(first) == []

    sisters = pooled([first, third])
    assert not any(of.changed for of in differences(sisters, first))
    may = second.between(pd.Timestamp("2025-05-03"), pd.Timestamp("2025-05-25"))
    (odd,) = (of for of in differences(sisters, may) if of.changed)
    assert (
        difference_sentence(odd)
        == "rated speed is 12.1 rpm, against 12.6 rpm on the other turbines"
    )


@pytest.mark.parametrize(
    ("name", "turbine"),
    [
        ("wtm-2s-10-days.csv", None),
        ("ten-minute/two-turbines-july.parquet", "HMR_T02"),
        ("ten-minute/la-haute-borne-2014.csv.gz", "R80721"),
    ],
)
def test_no_alarm_on_real_turbines(shared_data, name, turbine):
    whole = profile(windash.load(shared_data / name, turbine=turbine))
    first, middle, last = whole.days[[0, len(whole.days) // 2, -1]]
    rows = differences(whole.between(first, middle), whole.between(middle, last + 1))
    assert rows and not any(row.changed for row in rows)
    assert lasting_changes(whole) == []
