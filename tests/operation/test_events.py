"""Faults of known size, put into real records."""

import numpy as np
import pandas as pd
import pytest

import windash
from windash.studies.losses.study import losses
from windash.studies.operation import set_points

OWN, MARCH = "R80736", ("2014-03-01", "2014-03-09")


@pytest.fixture(scope="module")
def farm(shared_data):
    names = {"Wind_turbine_name": "turbine", "Date_time": "time", "Ba_avg": "pitch"}
    names |= {"P_avg": "power", "Ws_avg": "wind_speed", "Ot_avg": "temperature"}
    path = shared_data / "ten-minute" / "la-haute-borne-2014.csv.gz"
    table = pd.read_csv(path, usecols=list(names)).rename(columns=names)
    table["time"] = pd.to_datetime(table["time"].str[:19])
    return table[table["time"] < "2014-03-25"]


def during(farm, period=MARCH):
    return (farm["turbine"] == OWN) & farm["time"].between(*period, inclusive="left")


def events_in(data, kind, period=MARCH, **options):
    events = losses(windash.load(data, turbine=OWN, **options)).events
    return events[
        (events["kind"] == kind) & (events["end"] > period[0]) & (events["start"] < period[1])
    ]


def energy_kwh(power):
    return power.clip(lower=0).sum() / 6


def test_a_stop_costs_what_the_turbine_really_made(farm):
    chosen = during(farm)
    stops = events_in(farm.assign(power=farm["power"].mask(chosen, -2.0)), "stop")
    assert stops["lost_kwh"].sum() == pytest.approx(energy_kwh(farm["power"][chosen]), rel=0.05)
    assert set(stops["priced_by"]) == {"own wind"}


@pytest.mark.parametrize("reading", [np.nan, 7.3, 0.0], ids=["missing", "stuck", "dead"])
def test_neighbours_price_a_stop_without_a_wind_speed(farm, reading):
    chosen = during(farm)
    data = farm.assign(power=farm["power"].mask(chosen, -2.0))
    data["wind_speed"] = data["wind_speed"].mask(chosen, reading)
    stops = events_in(data, "stop")
    assert stops["lost_kwh"].sum() == pytest.approx(energy_kwh(farm["power"][chosen]), rel=0.1)
    assert stops.nlargest(1, "lost_kwh")["priced_by"].item() == "neighbours"


def test_a_stop_goes_on_through_a_gap_within_it(farm):
    chosen = during(farm)
    data = farm.assign(power=farm["power"].mask(chosen, -2.0))[
        ~during(farm, ("2014-03-03", "2014-03-04"))
    ]
    assert events_in(data, "no_data").empty
    assert events_in(data, "stop")["lost_kwh"].sum() == pytest.approx(
        energy_kwh(farm["power"][chosen]), rel=0.1
    )


def test_a_gap_is_priced_by_neighbours_alone_and_is_in_no_total(farm):
    chosen = during(farm)
    gap = events_in(farm[~chosen], "no_data")
    assert gap["hours"].item() == 8 * 24
    assert gap["lost_kwh"].item() == pytest.approx(energy_kwh(farm["power"][chosen]), rel=0.1)
    assert np.isnan(events_in(farm[~chosen], "no_data", neighbours="none")["lost_kwh"].item())
    assert losses(windash.load(farm[~chosen], turbine=OWN)).lost_kwh < gap["lost_kwh"].item() / 2


@pytest.mark.parametrize(("limit_kw", "noise_kw"), [(1500, 0), (1500, 3), (600, 3)])
def test_a_month_at_a_limit_is_a_derating_and_no_frozen_sensor(farm, limit_kw, noise_kw):
    february = ("2014-02-01", "2014-03-01")
    limits = limit_kw + np.random.default_rng(0).normal(0, noise_kw, len(farm))
    data = farm.assign(
        power=farm["power"].mask(during(farm, february), farm["power"].clip(upper=limits))
    )
    held = events_in(data, "derating", february)
    assert held["lost_kwh"].sum() == pytest.approx(
        (farm["power"] - data["power"]).sum() / 6, rel=0.15
    )
    assert np.average(held["limit_kw"], weights=held["hours"]) == pytest.approx(limit_kw, rel=0.01)
    said = windash.findings(data, turbine=OWN)
    assert f"held near {limit_kw:,} kW" in said[0].text
    assert not [finding for finding in said if "power signal" in finding.heading]


def test_a_limit_that_holds_all_the_strong_wind_is_not_taken_for_rated_power(farm):
    own = farm[(farm["turbine"] == OWN) & (farm["time"] >= "2014-02-01")]
    breezy = own["power"].groupby(own["time"].dt.date).transform("max").between(1200, 1500)
    data = own.assign(power=own["power"].where(breezy, own["power"].clip(upper=1000)))
    analysis = windash.load(data)
    assert np.isnan(set_points(analysis).rated_power_kw)
    held = losses(analysis).events.query("kind == 'derating'")
    assert held["hours"].sum() == pytest.approx((data["power"] == 1000).sum() / 6, rel=0.15)


def test_a_cold_spell_below_the_curve_is_possible_icing(farm):
    period = ("2014-02-06", "2014-02-09")
    chosen = during(farm, period)
    wandering = np.random.default_rng(0).uniform(
        0.45, 0.65, len(farm)
    )  # or rated power would look capped
    data = farm.assign(power=farm["power"].mask(chosen, wandering * farm["power"]))
    warm = events_in(data.assign(temperature=8.0), "underperformance", period)
    assert warm["lost_kwh"].sum() == pytest.approx(
        (farm["power"] - data["power"]).sum() / 6, rel=0.15
    )
    assert not warm["possible_icing"].any()
    assert events_in(data.assign(temperature=-1.0), "underperformance", period)[
        "possible_icing"
    ].all()


def test_a_power_that_sticks_through_calms_is_no_data_and_no_derating(farm):
    data = farm.assign(power=farm["power"].mask(during(farm), 812.0))
    assert events_in(data, "derating").empty
    assert events_in(data, "no_data")["hours"].sum() == 8 * 24


def test_the_cap_of_the_real_derated_turbine(shared_data):
    events = losses(windash.load(shared_data / "ten-minute" / "derated-2018.csv.gz")).events
    capped = events[events["limit_kw"].between(3430, 3490)]
    hours = capped["hours"].groupby(capped["start"].dt.month).sum()
    assert 80 < hours.sum() < 130
    assert hours.reindex([1, 2, 3, 11]).sum() > 0.9 * hours.sum()


def test_rated_power_is_found_where_the_wind_barely_reaches_it(shared_data):
    analysis = windash.load(shared_data / "ten-minute" / "la-haute-borne-2014.csv.gz", turbine=OWN)
    assert set_points(analysis).rated_power_kw == pytest.approx(2050, rel=0.01)
