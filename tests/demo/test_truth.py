from datetime import timedelta

import pandas as pd
import pytest

from windash import demo

START = demo.DEMO_START
STORMY = demo.Turbine(stops_per_day=0, cut_in_m_s=3.5, cut_out_m_s=19, storm_ramp_m_s=3)
EVENTS = (
    demo.Event(START + timedelta(3.4), START + timedelta(3.5), 0, "Pitch system fault"),
    demo.Event(START + timedelta(4.0), START + timedelta(4.25), 0.5, "Capped"),
    demo.Event(START + timedelta(4.1), START + timedelta(4.15)),
)
OPTIONS = {"turbine": STORMY, "site": demo.Site(), "events": EVENTS}


@pytest.fixture(scope="module")
def simulation():
    return demo.simulate_with_truth(8, **OPTIONS)


def test_the_record_is_the_usual_one_and_each_mode_shows_in_it(simulation):
    pd.testing.assert_frame_equal(simulation.record, demo.simulate_turbine(8, **OPTIONS))
    rows = simulation.record.merge(simulation.samples[["time", "mode"]])
    by_mode = rows.groupby("mode", observed=True)
    low, high = (by_mode.quantile(share, numeric_only=True) for share in (0.05, 0.95))
    assert len(low) == 9

    def within(mode, column, least, most):
        return least <= low.loc[mode, column] <= high.loc[mode, column] <= most

    assert within("calm", "wind_speed", 0, 4.5)
    assert within("stopped", "power", -11, -7)
    assert within("minimum_speed", "rotor_speed", 5.9, 6.1)
    assert within("variable_speed", "rotor_speed", 6, 12.4)
    assert within("rated_speed", "rotor_speed", 12.4, 12.8)
    assert within("rated_speed", "power", 0, 2990)
    assert within("rated_power", "power", 2950, 3020)
    assert within("derated", "power", 1470, 1510)
    assert within("storm_control", "power", 1500, 3000)


def test_lost_energy_is_what_the_same_turbine_makes_without_the_events(simulation):
    free = demo.simulate_turbine(8, **{**OPTIONS, "events": ()}).set_index("time")["power"]
    lost_kwh = (free - simulation.record.set_index("time")["power"]) * 10 / 3600
    events = simulation.events
    assert events["kind"].tolist() == ["stop", "derating", "stop"]
    assert events["limit_kw"][1] == 1500
    assert events["lost_kwh"].min() > 1000
    assert events["lost_kwh"][0] == pytest.approx(lost_kwh[:"2025-03-06 23:00"].sum(), rel=0.002)
    assert events["lost_kwh"].sum() == pytest.approx(lost_kwh.sum(), rel=0.002)


def test_a_stop_begins_at_its_second_and_only_described_events_are_logged(simulation):
    modes = simulation.samples.set_index("time")["mode"]
    idle = modes[EVENTS[0].start - timedelta(hours=1) :].isin(["starting", "stopped"])
    assert idle.idxmax() == EVENTS[0].start
    assert simulation.log["description"].tolist() == [
        *("Pitch system fault", "Safety chain open", "Rotor brake applied", "Capped")
    ]
