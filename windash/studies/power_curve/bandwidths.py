"""Bandwidths suggested by cross-validation over blocks of time."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from windash.base import Floats, InputError, Note, worded
from windash.langevin.cross_validation import FOLDS, Folds, thin_out
from windash.langevin.field import BLOCK_S
from windash.langevin.grid import thinned
from windash.settings import SERIES_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.series import series, too_slow
from windash.studies.writing import csv_files, notebook_html, write_files

FACTORS = (0.25, 0.5, 1, 2, 4)  # on each default bandwidth
_THREADS = 2
_LABEL = "Trying bandwidths"


@dataclass(frozen=True, repr=False)
class Suggestion:
    """The bandwidths that best forecast hours that the fit has not seen.

    `bandwidths` and `defaults` are by channel key, ready for `analysis.using(bandwidths=…)`.

    `scores` has a row per candidate: one column per channel key, `error` (the squared error of the
    held-out forecasts, where forecasting no change gives 1), `excess` over the best with its
    standard error `excess_se`, the share of the samples `covered` by the maps, and `suggested`.
    """

    bandwidths: dict[str, float]
    defaults: dict[str, float]
    scores: pd.DataFrame
    notes: tuple[str, ...]
    simulated: bool = False

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write `scores` as bandwidths.csv into `folder`."""
        write_files(Path(folder), csv_files({"bandwidths": self.scores}, self.simulated))

    def __repr__(self) -> str:
        return worded("power_curve.suggestion_summary", self)

    def _repr_html_(self) -> str:
        return notebook_html(repr(self).splitlines()[0], self.scores)


@stage(_LABEL, uses=(*SERIES_FIELDS, "estimator", "kernel"))
def suggest_bandwidths(analysis: Analysis) -> Suggestion:
    """Of the candidates within one standard error of the best, the nearest to the defaults."""
    if reason := too_slow(analysis):
        raise InputError(reason)
    settings, data = analysis.settings, series(analysis.using(bandwidths=()))
    samples = thin_out(data.samples)
    folds = Folds(samples, math.ceil(BLOCK_S / data.step_s))
    candidates = list(product(FACTORS, repeat=len(data.bandwidths)))
    # Nodes depend on the range alone, which is quickly read from a few sorted values.
    ranges = replace(data, signal_values=np.sort(thinned(data.signal_values)))
    if data.condition_values is not None:
        ranges = replace(ranges, condition_values=np.sort(thinned(data.condition_values)))

    def tried(factors: tuple[float, ...]) -> tuple[dict[str, float], Floats, float] | None:
        pairs = zip(data.bandwidths.items(), factors, strict=True)
        bandwidths = {key: default * factor for (key, default), factor in pairs}
        try:
            smoother = ranges.smoother(settings.kernel, bandwidths)
        except InputError:
            if min(factors) >= 1:
                raise
            return None  # too fine a grid
        error, covered = folds.score(smoother, settings.estimator)
        row = {**bandwidths, "error": error.mean(), "covered": covered}
        return row, error, np.abs(np.log(factors)).sum()

    found = []
    with ThreadPoolExecutor(_THREADS) as pool:
        for done, result in enumerate(pool.map(tried, candidates), start=1):
            analysis.progress(_LABEL, done / len(candidates))
            found += [result] if result else []
    rows, errors, distances = zip(*found, strict=True)

    scores = pd.DataFrame(rows)
    excess = np.array(errors) - errors[scores["error"].argmin()]
    scores["excess"] = excess.mean(axis=1)
    scores["excess_se"] = excess.std(axis=1, ddof=1) / math.sqrt(FOLDS)
    as_good = scores["excess"] <= scores["excess_se"]
    choice = np.lexsort((scores["error"], np.round(distances, 6), ~as_good))[0]
    scores["suggested"] = scores.index == choice
    chosen = {key: float(scores.at[choice, key]) for key in data.bandwidths}

    notes = []
    if chosen == data.bandwidths:
        notes.append(Note("power_curve.default_bandwidths"))
    if any(chosen[key] / data.bandwidths[key] in (FACTORS[0], FACTORS[-1]) for key in chosen):
        notes.append(Note("power_curve.edge_bandwidths"))
    if len(samples) < len(data.signal_values):
        notes.append(Note("power_curve.thinned_search", samples=len(samples)))
    return Suggestion(chosen, data.bandwidths, scores, tuple(notes), analysis.source.simulated)
