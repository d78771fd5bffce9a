"""The search of a whole record for lasting steps."""

import numpy as np
import pandas as pd
import pytest

import windash
from tests.compare.records import altered, toy_farm
from windash import demo
from windash.studies.compare.neighbours import choose_neighbours
from windash.studies.compare.steps import lasting_steps, monthly_change
from windash.wording.compare import history_findings


@pytest.fixture(scope="module")
def farm():
    return toy_farm(366, seed=1)


def search(table, turbine="A", **options):
    return lasting_steps(windash.load(table, turbine=turbine, **options))


def test_each_step_gets_its_date_size_and_cause(farm):
    table = altered(
        altered(farm, "A", "2024-04-10", power=0.94), "A", "2024-09-20", wind_speed=0.96
    )
    analysis = windash.load(table, turbine="A")
    loss, drift = lasting_steps(analysis).steps
    for step, day in ((loss, "2024-04-10"), (drift, "2024-09-20")):
        assert abs(step.date - pd.Timestamp(day)).days <= 2
    assert (loss.cause, drift.cause) == ("turbine", "anemometer")
    assert loss.percent.value == pytest.approx(-6, abs=0.8)
    assert drift.wind_percent.value == pytest.approx(-4, abs=0.5)
    own = farm[(farm["turbine"] == "A") & farm["time"].between("2024-04-10", "2024-09-20")]
    assert loss.lost_mwh == pytest.approx(0.06 * own["power"].sum() / 6000, rel=0.25)
    assert drift.lost_mwh == drift.mwh_per_year == 0

    months = monthly_change(analysis).set_index("month")["change_percent"]
    assert months["2024-01":"2024-03"].abs().max() < 1.5
    assert months["2024-05":"2024-08"].between(-7.5, -4.5).all()
    assert not search(table, "B").steps


def test_a_rise_does_not_get_the_advice_for_a_loss(farm):
    (rise,) = history_findings(search(altered(farm, "A", "2024-04-10", power=1.06)))
    assert "has risen" in rise.heading and "repair" in rise.text and "yaw" not in rise.text


@pytest.mark.parametrize("columns", [[], ["temperature"]])
def test_seasons_are_no_steps_for_a_turbine_alone(farm, columns):
    assert not search(farm[farm["turbine"] == "A"].drop(columns=columns)).steps


def test_a_bad_week_is_no_lasting_step(farm):
    table = altered(altered(farm, "A", "2024-06-01", power=0.8), "A", "2024-06-08", power=1.25)
    assert not search(table).steps


def test_whole_years_show_a_step_that_the_seasons_would_hide():
    table = toy_farm(4 * 365, turbines="A", seed=2).drop(columns="temperature")
    assert not search(table).steps
    (step,) = search(altered(table, "A", "2025-10-15", power=0.9)).steps
    assert abs(step.date - pd.Timestamp("2025-10-15")).days <= 10
    assert step.percent.low < -10 < step.percent.high


def test_a_short_record_gives_no_all_clear(farm):
    found = search(farm, end="2024-01-15")
    assert np.isnan(found.detectable_percent)
    assert (found.period, history_findings(found)[0].tone) == ("day", "plain")


def test_neighbours_are_those_that_track_the_wind():
    rng = np.random.default_rng(0)
    own = pd.Series(rng.normal(8, 3, 500))
    others = {f"off by {noise}": own + rng.normal(0, noise, 500) for noise in (2, 0.5, 9, 1)}
    others |= {"frozen": own * 0 + 5, "a day only": own[:24]}
    assert choose_neighbours(own, others) == ("off by 0.5", "off by 1", "off by 2")


def test_a_new_rated_speed_is_the_controllers_change():
    start = demo.DEMO_START + pd.Timedelta(days=30)
    slower = demo.Turbine(rated_speed_rpm=12.1)
    parts = [
        demo.simulate_turbine(30, seed=4, step_s=600),
        demo.simulate_turbine(20, seed=5, step_s=600, start=start, turbine=slower),
    ]
    found = windash.compare(pd.concat(parts), split=start)
    assert found.cause == "controller"
    assert "rated speed fell from 12.6 to 12.1 rpm" in found.findings[0].text


def test_the_real_farms_two_shifts_are_found_and_no_others(shared_data):
    analysis = windash.load(shared_data / "ten-minute/la-haute-borne-2014.csv.gz", turbine="R80711")
    steps = {
        source.name: lasting_steps(analysis.of(source)).steps
        for source in (analysis.source, *analysis.others)
    }
    assert not steps["R80721"] + steps["R80736"]
    (gain,), (loss,) = steps["R80711"], steps["R80790"]
    assert loss.percent.high < 0 < gain.percent.low
    assert all(s.earliest <= pd.Timestamp("2014-10-10") <= s.latest for s in (gain, loss))


def test_eight_real_years_of_seasons_are_no_steps(shared_data):
    assert not lasting_steps(windash.load(shared_data / "ten-minute/eight-years.csv.gz")).steps
