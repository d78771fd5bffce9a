"""Events get the entry that caused them, whichever way the log's clock is set."""

import numpy as np
import pandas as pd
import pytest

from windash.scada.logs import Level
from windash.scada.logs.offset import ClockOffset, clock_offset
from windash.studies.losses.causes import causes

DAY = pd.Timestamp("2024-03-02")


def at(hours):
    return DAY + pd.to_timedelta(np.asarray(hours, float), "h")


def explained(log, kind="stop", hours=(10, 14), idle=None):
    """The one event's row. The turbine produces for a week around it, unless it is `idle`."""
    events = pd.DataFrame({"start": at([hours[0]]), "end": at([hours[1]]), "kind": kind})
    starts, ends, messages, levels = zip(*[(*row, Level.ALARM)[:4] for row in log], strict=True)
    entries = pd.DataFrame({"start": at(starts), "end": at(ends), "message": messages})
    entries = entries.assign(level=levels, code="", category="")
    records = np.arange(-72, 96, 1 / 6)
    first, last = idle or (hours if kind == "stop" else (0, 0))
    return causes(events, entries, at(records[(records < first) | (records >= last)]).values).iloc[
        0
    ]


def test_the_first_alarm_is_the_cause_and_not_a_warning_nor_the_longest():
    log = [
        (9.8, 14, "Oil low", Level.WARNING),
        (9.9, 9.95, "Pitch fault"),
        (9.91, 14, "Safety chain open"),
        (11, 14, "Manual stop"),
    ]
    assert explained(log)["cause"] == "Pitch fault"


def test_an_alarm_under_which_the_turbine_runs_is_a_mere_warning():
    assert explained([(-40, 60, "Heater defect")])["cause"] == ""
    assert explained([(-40, np.nan, "Heater defect")])["cause"] == ""
    assert explained([(9.8, 60, "Heater defect"), (9.9, 14, "Grid loss")])["cause"] == "Grid loss"


def test_a_status_code_for_running_is_not_the_first_alarm():
    log = [(-70, 9.7, "0"), (9.7, 9.8, "3"), (9.8, 9.9, "0"), (9.9, 14, "7"), (14, 90, "0")]
    assert explained(log, hours=(10.1, 14))["cause"] == "7"


@pytest.mark.parametrize("end", [14, np.nan])
def test_a_fault_in_a_calm_explains_the_stop_once_the_wind_rises(end):
    assert explained([(2, end, "Yaw fault")], idle=(1, 14))["cause"] == "Yaw fault"


def test_a_late_entry_counts_only_if_it_covers_much_of_the_stop():
    assert explained([(11, 14, "Repair")])["cause"] == "Repair"
    assert explained([(11, 11.1, "Untwisting")])["cause"] == ""


def test_a_stop_with_only_a_warning_has_no_cause():
    found = explained([(9.9, 14, "Oil low", Level.WARNING), (9.9, 14, "Running", Level.NORMAL)])
    assert (found["cause"], found["warning"]) == ("", "Oil low")


def test_a_derating_takes_the_entry_that_goes_with_it():
    standing = (-70, 90, "Heater defect", Level.WARNING)
    assert explained([standing], "derating")["cause"] == ""
    hot = (9.9, 14.2, "Gearbox hot", Level.WARNING)
    assert explained([standing, hot], "derating")["cause"] == "Gearbox hot"
    assert explained([standing, (-60, 80, "Curtailment")], "derating")["cause"] == "Curtailment"


def year_of_stops(count, seed, chatter=0):
    """Stops as ten-minute records show them, and their alarms among unrelated ones."""
    random = np.random.default_rng(seed)
    starts = at(random.uniform(-1400, 7000, count + chatter))
    ends = starts + pd.to_timedelta(random.uniform(0.7, 6, count + chatter), "h")
    entries = pd.DataFrame({"turbine": "T1", "start": starts, "end": ends, "level": Level.ALARM})
    stops = entries[:count].assign(start=starts[:count].ceil("10min"))
    return stops.assign(end=ends[:count].floor("10min")), entries.sort_values("start")


def later(entries, by):
    return entries.assign(start=entries["start"] + by, end=entries["end"] + by)


@pytest.mark.parametrize("minutes", [0, -10, 60, 50, -300, 330])
def test_a_steady_offset_is_found_among_unrelated_alarms(minutes):
    stops, entries = year_of_stops(40, 1, chatter=2000)
    shifted = later(entries, pd.Timedelta(minutes=minutes))
    found = clock_offset(stops, shifted)
    assert found == ClockOffset(minutes, minutes)
    assert (found.removed_from(shifted)["start"] == entries["start"]).all()


def test_three_stops_show_an_hour_and_so_do_starts_alone():
    stops, entries = year_of_stops(3, 2)
    assert clock_offset(stops, later(entries, pd.Timedelta("1h"))) == ClockOffset(60, 60)
    stops, entries = year_of_stops(12, 2)
    starts = later(entries, pd.Timedelta("-1h")).assign(end=entries["end"].where(lambda e: e < e))
    assert clock_offset(stops, starts) == ClockOffset(-60, -60)


def test_a_log_in_local_time_is_an_hour_further_off_in_summer():
    stops, entries = year_of_stops(40, 3, chatter=500)
    local = entries["start"].dt.tz_localize("UTC").dt.tz_convert("Europe/Berlin")
    shifted = later(entries, local.dt.tz_localize(None) - entries["start"])
    assert clock_offset(stops, shifted) == ClockOffset(60, 120)


@pytest.mark.parametrize("seed", range(5))
def test_an_unrelated_log_shows_no_offset(seed):
    stops, _ = year_of_stops(60, seed)
    assert clock_offset(stops, year_of_stops(0, 100 + seed, chatter=3000)[1]) == ClockOffset()
