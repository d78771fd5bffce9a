"""Simulated records for the controller's tests."""

from functools import cache

import pandas as pd

import windash
from windash import demo

# Without hysteresis, each wind has one true response.
TURBINE = demo.Turbine(hysteresis_m_s=0, deratings_per_day=0.1)
SITE = demo.Site(wind_factor=0.8, seasons=0, anemometer_wander=0.005)


@cache
def fortnight() -> pd.DataFrame:
    return demo.simulate_turbine(14, seed=1, turbine=TURBINE, site=SITE)


@cache
def analysed():
    return windash.load(fortnight())


def slow(table):
    return table.set_index("time").resample("10min").mean().dropna().reset_index()
