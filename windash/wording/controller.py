"""Sentences about the controller: its set points, its response and its changes."""

import math
from typing import Any

import pandas as pd

from windash.studies.controller.changes import Difference
from windash.wording.finding import Finding
from windash.wording.formats import day_text, likely, number

LABELS = {
    "cut_in_wind_speed": "Cut-in wind",
    "rated_wind_speed": "Rated wind",
    "minimum_speed": "Minimum speed",
    "rated_speed": "Rated speed",
    "rated_power": "Rated power",
    "fine_pitch": "Fine pitch",
    "torque": "Torque at equal speed",
    "pitch": "Pitch at equal power",
    "response_time": "Response time",
}
_FREE_ROTOR_S = 3.0  # a shorter delay is lost in that of the anemometer and the logger


def value_format(value: float, unit: str) -> str:
    """About three significant digits; tenths for wind, degrees and seconds."""
    return ",.1f" if unit in ("m/s", "°", "s") or 0 < abs(value) < 100 else ",.0f"


def spaced(unit: str) -> str:
    return unit if unit == "°" else f" {unit}"


def set_point_text(row: Any, is_blurred: bool = False) -> tuple[str, str]:
    """The value of a row of the set points, and its interval. Slow means blur the rated wind."""
    if math.isnan(row.value):
        return "–", "Not seen in this record"
    spec = ",.2f" if row.unit == "rpm" and row.value < 100 else value_format(row.value, row.unit)
    finer = ",.2f" if spec == ",.1f" and row.high - row.low < 0.3 else spec
    value = number(row.value, "z" + spec) + spaced(row.unit)
    interval = likely(row.low, row.high, "z" + finer, spaced(row.unit))
    if is_blurred and row.name == "rated_wind_speed":
        interval += ", but data this slow can make it read high"
    return value, interval


def change_sentence(change: Difference) -> str:
    """`rated speed fell from 12.6 to 12.1 rpm on 3 May 2025`."""
    verb = "rose" if change.after > change.before else "fell"
    before, after = _values(change)
    size = f" by {abs(change.change.value):.0f}%," if change.quantity == "torque" else ""
    when = _when(change)
    return (
        f"{_subject(change)} {verb}{size} from {before} to {after}{spaced(change.unit)}"
        f"{',' if size and when else ''}{when}"
    )


def difference_sentence(difference: Difference, others: str = "the other turbines") -> str:
    """For a turbine as the test, against its sisters as the reference."""
    theirs, own = (value + spaced(difference.unit) for value in _values(difference))
    return f"{_subject(difference)} is {own}, against {theirs} on {others}"


def change_finding(change: Difference) -> Finding:
    unit = "%" if change.quantity == "torque" else spaced(change.unit)
    spec = ".0f" if unit == "%" else value_format(change.before, change.unit)
    low, high = sorted((abs(change.change.low), abs(change.change.high)))
    finer = ",.2f" if spec == ",.1f" and high - low < 0.3 else spec
    text = (
        f"The size of the change is {likely(low, high, finer, unit)}. The values here mix "
        "the times before and after it, so choose a period to see either."
    )
    return Finding(f"The {change_sentence(change)}.", text, "warning", ("controller", "curves"))


def typical_response(rows: pd.DataFrame) -> pd.Series:
    """The middle one of the rows with a clear delay, or else of all."""
    rows = delayed if len(delayed := _delayed(rows)) else rows
    return rows.iloc[(len(rows) - 1) // 2]


def response_finding(rows: pd.DataFrame) -> Finding:
    """From the response times of all data, of which there must be some."""
    usual, evidence = typical_response(rows), ("controller", "response")
    if _delayed(rows).empty:
        winds = f"{rows['wind_speed'].min():g} to {rows['wind_speed'].max():g} m/s"
        text = f"From {winds}, these data show no clear delay of {_FREE_ROTOR_S:g} s or more."
        return Finding("The power follows the wind without a clear delay.", text, "plain", evidence)
    interval = likely(usual.response_time_low_s, usual.response_time_high_s, unit=" s")
    heading = (
        f"At {usual.wind_speed:g} m/s, the power follows the wind about "
        f"{usual.response_time_s:.0f} s later ({interval})."
    )
    text = "A gust must first speed up the rotor before the generator takes more power."
    if (rows["response_time_s"] < _FREE_ROTOR_S).any():
        text += (
            " Where the controller holds the speed, the power follows almost at once. It can even "
            "seem to lead, because the controller overshoots or the anemometer is slower."
        )
    return Finding(heading, text, "plain", evidence)


def _delayed(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[(rows["response_time_low_s"] > 0) & (rows["response_time_s"] >= _FREE_ROTOR_S)]


def _subject(change: Difference) -> str:
    places = {
        "torque": f"torque at {change.at:{value_format(change.at, 'rpm')}} rpm",
        "pitch": f"pitch at {float(f'{change.at:.2g}'):,g} kW",
        "response_time": f"response time at {change.at:.0f} m/s",
    }
    return places.get(change.quantity, LABELS[change.quantity].lower())


def _values(change: Difference) -> tuple[str, str]:
    spec = value_format(change.before, change.unit)
    if spec == ",.1f" and abs(change.after - change.before) < 0.3:
        spec = ",.2f"
    return number(change.before, "z" + spec), number(change.after, "z" + spec)


def _when(change: Difference) -> str:
    if change.date is None:
        return ""
    if change.last_before and (change.date - change.last_before).days > 1:
        return f" between {day_text(change.last_before)} and {day_text(change.date)}"
    return f" on {day_text(change.date)}"
