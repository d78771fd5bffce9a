"""Does the fitted model, driven by the measured wind, behave like the measurement?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Floats, InputError, Note
from windash.langevin.simulate import run
from windash.operation.modes import Mode
from windash.operation.stops import KWS_PER_MWH
from windash.operation.wind_bins import BIN_M_S, wind_bin
from windash.scada.record import Record
from windash.settings import SERIES_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.operation import sample_modes
from windash.studies.power_curve.power_model import (
    fit_power_model,
    model_series,
    why_no_power_model,
)

SIDES = ("measured", "simulated")
# The largest differences that still count as agreement.
DISTRIBUTION_GAP = 0.05  # in the share of the time below any one power
SPREAD_FACTOR = 1.25
SPECTRUM_FACTOR = 2.0
ENERGY_SHARE = 0.02
_FEWEST_SAMPLES = 1000
_MOST_INCREMENTS = 500_000
_LAGS = (1, 6, 60)
_SEGMENTS = (2048, 512, 128, 32)  # samples; the longest of which the gaps leave enough
_FEWEST_SEGMENTS = 8
_SHORTEST_PERIOD = 4  # steps; a logger's averaging damps quicker swings, and the model has none


@dataclass(frozen=True)
class Verdict:
    agrees: bool | None  # None where the data cannot tell
    text: Note


@dataclass(frozen=True)
class SimulationCheck:
    """Each table has a `measured` and a `simulated` column, over the samples that both have.

    - `distribution`: the share of the time in each bin of `power`
    - `increments`: the share of the changes over `lag_s` that are at least `size` kW
    - `spectrum`: kW²/Hz at `frequency_hz`; no rows if the gaps leave no unbroken stretches
    - `energy`: MWh in each bin of `wind_speed`
    - `excerpt`: kW at each `time` of a few hours in typical wind
    """

    step_s: float
    seed: int
    distribution: pd.DataFrame
    increments: pd.DataFrame
    spectrum: pd.DataFrame
    energy: pd.DataFrame
    excerpt: pd.DataFrame
    verdicts: dict[str, Verdict]  # by the name of the table
    notes: tuple[str, ...]


@stage("Simulating the power", uses=(*SERIES_FIELDS, "kernel", "bandwidths"))
def simulation_check(analysis: Analysis, seed: int = 0) -> SimulationCheck:
    """Fit the power model, and run it on this record's own wind and states, between its stops."""
    if reason := why_no_power_model(analysis):
        raise InputError(reason)
    data = model_series(analysis)
    fitted, wind = fit_power_model(analysis, data), data.condition_values
    assert wind is not None
    # The model has no state for a stop, and no way to know of one.
    stopped = (data.labels == 0) & (sample_modes(analysis) == Mode.STOPPED)
    wind = np.where(stopped, np.nan, wind)
    both = np.isfinite(data.signal_values) & np.isfinite(wind)
    if fitted is None or (both[1:] & both[:-1]).sum() < _FEWEST_SAMPLES:
        raise InputError(Note("simulation.few_samples", fewest=_FEWEST_SAMPLES))
    simulated = run(fitted.process, wind, data.labels, data.step_s, seed)
    pair = [np.where(both, power, np.nan) for power in (data.signal_values, simulated)]
    known = [power[both] for power in pair]
    found = {
        "distribution": _distribution(known, fitted.power_range, fitted.power.spacing),
        "increments": _increments(pair, data.step_s),
        "spectrum": _spectrum(pair, data.step_s),
        "energy": _energy(known, wind[both], data.step_s),
    }
    return SimulationCheck(
        step_s=data.step_s,
        seed=seed,
        **{name: table for name, (table, _) in found.items()},
        excerpt=_excerpt(pair, analysis.record),
        verdicts={name: verdict for name, (_, verdict) in found.items()},
        notes=(Note("simulation.in_sample"), Note("simulation.limits", step_s=data.step_s)),
    )


def _table(columns: list[Floats], **index: object) -> pd.DataFrame:
    return pd.DataFrame({**index, **dict(zip(SIDES, columns, strict=True))})


def _distribution(
    known: list[Floats], limits: tuple[float, float], width: float
) -> tuple[pd.DataFrame, Verdict]:
    first, last = (round(limit / width) for limit in limits)
    bins = [np.clip(np.rint(power / width), first, last).astype(int) - first for power in known]
    shares = [np.bincount(of, minlength=last - first + 1) / len(of) for of in bins]
    centres = np.arange(first, last + 1) * width
    gaps = np.cumsum(shares[1] - shares[0])
    worst = int(np.abs(gaps).argmax())
    agrees = bool(abs(gaps[worst]) <= DISTRIBUTION_GAP)
    simulated, measured = shares[1][: worst + 1].sum(), shares[0][: worst + 1].sum()
    text = Note("simulation.same_distribution", gap=abs(gaps[worst]))
    if not agrees:
        level = centres[worst] + width / 2
        text = Note("simulation.distribution", level=level, model=simulated, file=measured)
    return _table(shares, power=centres), Verdict(agrees, text)


def _increments(pair: list[Floats], step_s: float) -> tuple[pd.DataFrame, Verdict]:
    tables = []
    for lag in _LAGS:
        every = len(pair[0]) // _MOST_INCREMENTS + 1
        sizes = [np.abs(power[lag::every] - power[:-lag:every]) for power in pair]
        sizes = [np.sort(of[np.isfinite(of)]) for of in sizes]
        if not len(sizes[0]):
            continue
        if lag == 1:
            spreads = [float(np.sqrt(np.mean(of**2))) for of in sizes]
            tails = [float(of[int(0.999 * len(of))]) for of in sizes]
        # An error code in the measurement must not squeeze the chart.
        levels = np.linspace(0, max(of[-min(3, len(of))] for of in sizes), 120)
        shares = [1 - np.searchsorted(of, levels) / len(of) for of in sizes]
        tables.append(_table(shares, lag_s=lag * step_s, size=levels))
    agrees = _within(spreads, SPREAD_FACTOR) and _within(tails, SPREAD_FACTOR)
    text = Note("simulation.increments", step_s=step_s, usual=tuple(spreads), rare=tuple(tails))
    return pd.concat(tables, ignore_index=True), Verdict(agrees, text)


def _spectrum(pair: list[Floats], step_s: float) -> tuple[pd.DataFrame, Verdict]:
    """Welch's method on stretches without a gap, averaged in bands a sixth of a decade wide."""
    for length in _SEGMENTS:
        cut = [power[: len(power) // length * length].reshape(-1, length) for power in pair]
        whole = np.flatnonzero(np.isfinite(cut[0]).all(axis=1))
        if len(whole) >= _FEWEST_SEGMENTS:
            break
    else:
        text = Note("simulation.no_spectrum")
        return _table([np.zeros(0)] * 2, frequency_hz=np.zeros(0)), Verdict(None, text)
    whole, window = whole[:: len(whole) * length // 2_000_000 + 1], np.hanning(length + 1)[:-1]
    band = np.unique(np.floor(6 * np.log10(np.arange(2, length // 2))), return_inverse=True)[1]

    def in_bands(values: Floats) -> Floats:
        return np.bincount(band, values[2 : length // 2]) / np.bincount(band)

    densities = []
    for segments in (of[whole] for of in cut):
        waves = np.fft.rfft((segments - segments.mean(axis=1, keepdims=True)) * window)
        densities.append(in_bands(2 * step_s * (np.abs(waves) ** 2).mean(0) / (window**2).sum()))
    frequencies = in_bands(np.arange(length, dtype=np.float64) / (length * step_s))
    ratios = (densities[1] + 1e-12) / (densities[0] + 1e-12)
    judged = frequencies * step_s <= 1 / _SHORTEST_PERIOD
    worst = int(np.abs(np.log(ratios[judged])).argmax())
    factor = max(ratios[worst], 1 / ratios[worst])
    agrees = bool(factor <= SPECTRUM_FACTOR)
    periods = 1 / frequencies[judged]
    text = Note("simulation.same_spectrum", low=periods[-1], high=periods[0], factor=factor)
    if not agrees:
        more = bool(ratios[worst] > 1)
        text = Note("simulation.spectrum", period_s=periods[worst], factor=factor, more=more)
    return _table(densities, frequency_hz=frequencies), Verdict(agrees, text)


def _energy(known: list[Floats], wind: Floats, step_s: float) -> tuple[pd.DataFrame, Verdict]:
    bins = wind_bin(np.clip(wind, 0, 60)).astype(int)
    energies = [np.bincount(bins, power) * step_s / KWS_PER_MWH for power in known]
    measured, simulated = (float(of.sum()) for of in energies)
    agrees = abs(simulated - measured) <= ENERGY_SHARE * measured if measured > 0 else None
    table = _table(energies, wind_speed=np.arange(len(energies[0])) * BIN_M_S)
    return table, Verdict(agrees, Note("simulation.energy", model=simulated, file=measured))


def _excerpt(pair: list[Floats], record: Record, length: int = 720) -> pd.DataFrame:
    """Of the most complete stretches, the one whose mean power is nearest to the record's."""
    length = min(length, record.length)
    cut = pair[0][: record.length // length * length].reshape(-1, length)
    counts = np.isfinite(cut).sum(axis=1)
    offsets = np.abs(np.nansum(cut, axis=1) / np.maximum(counts, 1) - np.nanmean(pair[0]))
    start = int(np.where(counts >= 0.95 * counts.max(), offsets, np.inf).argmin()) * length
    rows = np.arange(start, start + length)
    return _table([power[rows] for power in pair], time=record.time_at(rows))


def _within(values: list[float], factor: float) -> bool:
    return max(values) <= factor * min(values)
