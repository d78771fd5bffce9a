"""The part of a comparison that needs fast data: states and dynamics."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from windash.base import InputError, Note
from windash.operation.signals import speed_key
from windash.states.grid import EpochGrid
from windash.studies.analysis import Analysis, meanwhile
from windash.studies.compare.differences import POINT_COLUMNS, Difference
from windash.studies.compare.dynamics import common_smoother, compare_dynamics
from windash.studies.compare.fluctuations import compare_fluctuations
from windash.studies.compare.jumpiness import compare_jumps
from windash.studies.compare.levels import Bends
from windash.studies.compare.performance import performance
from windash.studies.compare.periods import whole
from windash.studies.compare.running import Running
from windash.studies.compare.shares import SHARE_COLUMNS, state_differences
from windash.studies.compare.unusual import UNUSUAL_COLUMNS, departures, scores, unusual_epochs
from windash.studies.operation import operation
from windash.studies.series import SLOWEST_STEP_S
from windash.studies.states.epochs import epochs
from windash.studies.states.model import Classification, build_model, classify
from windash.studies.states.study import states


@dataclass
class Behaviour:
    differences: list[Difference] = field(default_factory=list)
    points: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=POINT_COLUMNS))
    shares: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=SHARE_COLUMNS))
    unusual: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=UNUSUAL_COLUMNS))
    daily: list[pd.DataFrame] = field(default_factory=list)
    state_names: tuple[str, ...] = ()
    epoch_s: float | None = None
    notes: list[str] = field(default_factory=list)


def compare_behaviour(
    reference: Analysis, test: Analysis, weather: tuple[float, float], bends: Bends
) -> Behaviour:
    """`weather` is its error in the power's level, and its known part in it, as logarithms."""
    found = Behaviour()
    if (step_s := performance(whole(reference)).step_s) > SLOWEST_STEP_S:
        found.notes.append(Note("compare.too_slow", step_s=step_s, needed_s=SLOWEST_STEP_S))
        return found

    # The model will name its step. Naming it now lets both share one record.
    reference, test = pair = reference.using(step_s=step_s), test.using(step_s=step_s)
    try:
        with meanwhile(operation, test):
            doubt = states(reference).doubt
        if doubt:
            raise InputError(doubt)
        model = build_model(reference)
        sorted_epochs = [classify(model, analysis) for analysis in pair]
        labels = [s.sample_labels(a.record) for s, a in zip(sorted_epochs, pair, strict=True)]
        found.state_names, found.epoch_s = model.names, model.epoch_s
    except InputError as error:
        found.notes.append(Note("compare.no_states", cause=error.cause))
        sorted_epochs, labels = [], [np.zeros(a.record.length, np.int8) for a in pair]
    speed = speed_key(reference.source.channels.keys() & test.source.channels.keys())
    periods = [Running.of(a, own, speed) for a, own in zip(pair, labels, strict=True)]

    reference.progress("Comparing the dynamics", None)
    count, window_s = len(found.state_names), reference.settings.wind_window_s
    smoother = common_smoother(periods, reference.settings)
    with ThreadPoolExecutor(1) as pool:
        jumps = pool.submit(compare_jumps, periods, count, smoother, window_s, bends)
        fluctuations = pool.submit(compare_fluctuations, periods, count, bends)
        langevin, points = compare_dynamics(periods, count, smoother, window_s, weather, bends)
    (moves, found.daily), (jumpy, jump_points) = fluctuations.result(), jumps.result()
    found.differences = [*langevin, *moves, *jumpy]
    found.points = pd.DataFrame([*points, *jump_points], columns=POINT_COLUMNS)
    if not jumpy:
        found.notes.append(Note("compare.no_jumps"))
    if not points:
        found.notes.append(Note("compare.no_points"))

    if sorted_epochs:
        running = [
            _running_epochs(*three) for three in zip(sorted_epochs, pair, periods, strict=True)
        ]
        matrices = [epochs(analysis.using(**model.settings)) for analysis in pair]
        for table, own in zip(running, matrices, strict=True):
            table["departure"] = np.sqrt(2 * (departures(table, own, model) ** 2).sum(axis=1))
            table["score"] = scores(running[0], table)
            table["far"] = table["score"] > 1
        differences, found.shares = state_differences(running, count)
        found.differences += differences
        found.unusual = unusual_epochs(running[1], matrices[1], model)
    return found


def _running_epochs(found: Classification, analysis: Analysis, period: Running) -> pd.DataFrame:
    """The epochs with a state, a wind speed and no stop: a stop is no change in behaviour."""
    record = analysis.record
    edges = EpochGrid.covering(record, found.epoch_s).edges(record)
    stops = np.diff(np.searchsorted(period.left_out, edges))
    table = found.epochs[(stops == 0) & (found.labels > 0) & found.epochs["wind_speed"].notna()]
    return table.astype({"state": int})
