"""Frozen sensors: a signal that stays put while what drives it moves.

A controller also keeps power and speed constant for hours, so one value alone proves nothing. It
must be a value that the turbine does not otherwise have in those conditions.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, Ints
from windash.scada.physics import high_level
from windash.scada.record import Record
from windash.scada.runs import runs

FROZEN_S, FROZEN_SAMPLES = 1800, 6
# What each signal answers to: the first that the record has. Pitch rests at any angle that the
# controller likes, and the weather can stand still for hours, so neither is judged.
_DRIVERS = {
    "power": ("wind_speed", "rotor_speed", "generator_speed"),
    "rotor_speed": ("power", "wind_speed"),
    "generator_speed": ("power", "wind_speed"),
    "current": ("power", "wind_speed"),
}
_STILL_AIR_M_S, _CALM_M_S = 1.0, 2.5  # below which cups may stop, and no turbine produces
# Shares of a signal's highest level: next to nothing, a real move, and a clear misfit.
_NOTHING, _MOVE, _MISFIT = 0.02, 0.05, 0.03
_MISFIT_SHARE, _THROUGHOUT = 0.05, 0.95  # of a stretch's samples, and of the record's
_SAME_LEVEL, _RETURNS = 0.01, 3  # a speed that is held this often under a load is a set point
_ROUND_KW, _RAMP_S = 2.5, 1200
_BINS, _FEWEST_IN_BIN, _MOST_SAMPLES = 40, 5, 200_000


@dataclass(frozen=True)
class Stretches:
    """Each runs from a sample in `firsts` up to, but without, the one in `ends`."""

    firsts: Ints
    ends: Ints

    def __getitem__(self, chosen: Bools) -> "Stretches":
        return Stretches(self.firsts[chosen], self.ends[chosen])

    def __len__(self) -> int:
        return len(self.firsts)

    def samples(self) -> tuple[Ints, Ints]:
        """Every sample in them, and the number of its stretch."""
        sizes = self.ends - self.firsts
        numbers = np.repeat(np.arange(len(self)), sizes)
        return np.arange(len(numbers)) + (self.ends - np.cumsum(sizes))[numbers], numbers

    def blanked(self, values: Floats) -> Floats:
        """The values, with NaN in these stretches."""
        if len(self):
            values = values.copy()
            values[self.samples()[0]] = np.nan
        return values


def frozen_stretches(record: Record) -> dict[str, Stretches]:
    """By channel. A signal that is found frozen is no evidence against the next."""
    found: dict[str, Stretches] = {}
    if "wind_speed" in record.values:
        found["wind_speed"] = _frozen_wind(record)
    for key in (key for key in _DRIVERS if key in record.values):
        constant = _constant(record, key, _shortest(record))
        if not len(constant):
            continue
        name = next((name for name in _DRIVERS[key] if name in record.values), None)
        held, top = record[key][constant.firsts], high_level(record[key])
        is_frozen = np.full(len(held), _lasts_throughout(record[key], held))
        if name:
            driver = found[name].blanked(record[name]) if name in found else record[name]
            is_frozen |= _misfits(key, record[key], constant, name, driver)
        if key == "power":
            is_frozen |= _is_no_limit(record, constant, top)
        if "wind_speed" in found:  # the whole logger hung
            is_frozen |= _coincide(constant, found["wind_speed"]) & (held > _NOTHING * top)
        found[key] = constant[is_frozen]
    return found


def _shortest(record: Record) -> int:
    return max(FROZEN_SAMPLES, round(FROZEN_S / record.step_s))


def _constant(record: Record, key: str, fewest: int) -> Stretches:
    """At least this many equal readings. A short gap or a filled sample does not part them."""
    values = record[key]
    read = ~np.isnan(values) & ~record.filled.get(key, np.False_)
    unread = np.flatnonzero(~read)
    skipped = unread - np.arange(len(unread))  # the reading before which each of them lies
    rough = values.astype(np.float32)[read]  # means of equal readings differ in the last bit
    same = rough[1:] == rough[:-1]
    after, sizes = np.unique(skipped, return_counts=True)
    same[after[(sizes >= _shortest(record)) & (after > 0) & (after < len(rough))] - 1] = False
    firsts, lasts = runs(same)
    long = lasts + 1 - firsts >= fewest
    firsts, lasts = (e[long] + np.searchsorted(skipped, e[long], "right") for e in (firsts, lasts))
    return Stretches(firsts, lasts + 1)


def _frozen_wind(record: Record) -> Stretches:
    """Nothing holds the wind. But cups stop in still air, and rounded values repeat by chance."""
    wind = record["wind_speed"]
    constant = _constant(record, "wind_speed", _shortest(record))
    if not len(constant):
        return constant
    steps = np.diff(constant.blanked(wind))
    repeats = np.count_nonzero(steps == 0) / (np.count_nonzero(~np.isnan(steps)) + 1)
    # Twice the longest run that independent steps would give, as steady weather gives longer ones.
    by_chance = 2 * math.log(len(wind)) / -math.log(repeats) if repeats else 0
    still = wind[constant.firsts] < _STILL_AIR_M_S
    if "power" in record.values:
        samples, numbers = constant.samples()
        producing = record["power"][samples] > _MOVE * max(high_level(record["power"]), 0)
        still &= np.bincount(numbers, producing) < np.bincount(numbers) / 2
    return constant[~still & (constant.ends - constant.firsts > by_chance)]


def _lasts_throughout(values: Floats, held: Floats) -> bool:
    level = float(np.median(held))
    count = np.count_nonzero(np.abs(values - level) <= 1e-9 * abs(level))
    # A turbine may well stand for nearly all of a record, but then it does move in the rest.
    return bool(count >= (_THROUGHOUT if level > 0 else 1) * np.count_nonzero(~np.isnan(values)))


def _is_no_limit(record: Record, constant: Stretches, top_kw: float) -> Bools:
    """A power that the wind could give may be a limit. But a limit is a round number, or is met
    again after a lull, or the power was brought down to it. A reading that hangs is none of these.
    """
    power, reach = record["power"], max(round(_RAMP_S / record.step_s), 2)
    held, found = power[constant.firsts], np.zeros(len(constant), bool)
    is_round = held % _ROUND_KW == 0
    if np.mean(power[:: 1 + len(power) // _MOST_SAMPLES] % 1 > 0) > 0.5:
        is_round |= held % 1 == 0
    levels, counts = np.unique(held, return_counts=True)
    once = np.isin(held, levels[counts == 1])
    for i in np.flatnonzero(once & ~is_round & (held > _NOTHING * top_kw) & (held < 0.97 * top_kw)):
        first, end = constant.firsts[i], constant.ends[i]
        before, after = power[max(first - 50 * reach, 0) : first], power[end : end + 50 * reach]
        met_again = np.isclose(np.append(before, after), held[i], rtol=1e-9).sum() > 1
        brought_down = np.mean(before[-reach:] > held[i] + _MOVE * top_kw) >= 0.5 if first else True
        found[i] = not (met_again or brought_down)
    return found


def _misfits(key: str, values: Floats, constant: Stretches, name: str, driver: Floats) -> Bools:
    """Whether the driver went where this value is too high, or too low, for this turbine."""
    held, top = values[constant.firsts], high_level(values)
    at_rest, scale = held <= _NOTHING * top, high_level(driver)
    if not scale > 0:
        return np.zeros(len(held), bool)
    lowest, highest = _usual_range(constant.blanked(values), driver, scale)

    samples, numbers = constant.samples()
    known = ~np.isnan(driver[samples])
    seen, numbers = driver[samples[known]], numbers[known]
    bins = _bin(seen, scale)
    misfit = held[numbers] > highest[bins] + _MISFIT * top
    if name == "power":  # in any wind, the turbine may be stopped or held down
        misfit |= held[numbers] < lowest[bins] - _MISFIT * top
        misfit = np.where(at_rest[numbers], seen > 2 * _MOVE * scale, misfit)
    if (key, name) == ("power", "wind_speed"):
        misfit |= (seen < _CALM_M_S) & (held[numbers] > 2 * _MOVE * top)
    least, most = (
        pd.Series(seen).groupby(numbers).agg(end).reindex(range(len(held))).to_numpy()
        for end in ("min", "max")
    )
    if key.endswith("_speed"):
        low, high = _often_held(np.where(at_rest, np.nan, held), least, most)
        misfit &= ~(
            (seen >= low[numbers] - _MOVE * scale) & (seen <= high[numbers] + _MOVE * scale)
        )
    counts = np.bincount(numbers, misfit, len(held))
    clear = counts >= np.maximum(_MISFIT_SHARE * (constant.ends - constant.firsts), 2)
    return clear & ((most - least > _MOVE * scale) | at_rest)


def _often_held(held: Floats, least: Floats, most: Floats) -> tuple[Floats, Floats]:
    """For each stretch, the driver's range over which its level is held again and again, or NaN."""
    low, high = np.full((2, len(held)), np.nan)
    for level in np.unique(held[np.isfinite(held)]):
        alike = (np.abs(held - level) <= _SAME_LEVEL * level) & np.isfinite(least)
        if np.count_nonzero(alike) >= _RETURNS:
            low[held == level] = np.sort(least[alike])[_RETURNS - 1]
            high[held == level] = np.sort(most[alike])[-_RETURNS]
    return low, high


def _usual_range(values: Floats, driver: Floats, scale: float) -> tuple[Floats, Floats]:
    """By bin of the driver. The signal rises with it, so the bins beside an empty one bound it."""
    thinned = slice(None, None, 1 + len(values) // _MOST_SAMPLES)
    values, driver = values[thinned], driver[thinned]
    known = ~np.isnan(values + driver)
    groups = pd.Series(values[known]).groupby(_bin(driver[known], scale))
    low, high = (
        groups.quantile(share)[groups.size() >= _FEWEST_IN_BIN].reindex(range(_BINS + 1))
        for share in (0.005, 0.995)
    )
    return low[::-1].cummin()[::-1].ffill().to_numpy(), high.cummax().bfill().to_numpy()


def _bin(driver: Floats, scale: float) -> Ints:
    """Bin 0 holds what is not above zero."""
    return np.clip(np.ceil(_BINS * driver / scale), 0, _BINS).astype(np.int64)


def _coincide(stretches: Stretches, others: Stretches) -> Bools:
    """Those that begin and end within a sample of one of the others."""
    if not len(others):
        return np.zeros(len(stretches), bool)
    near = others.firsts.searchsorted(stretches.firsts - 1).clip(max=len(others) - 1)
    apart = np.abs([others.firsts[near] - stretches.firsts, others.ends[near] - stretches.ends])
    return apart.max(axis=0) <= 1
