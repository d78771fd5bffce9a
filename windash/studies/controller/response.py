"""The response time against wind speed: how long the power lags behind a change in the wind."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, InputError, Ints, Note
from windash.operation.modes import NORMAL_MODES, Mode
from windash.operation.wind_bins import BIN_M_S, wind_bin
from windash.scada.record import is_coarser
from windash.settings import STATE_FIELDS
from windash.stats.blocks import GROUPS, degrees_of_freedom, leave_one_out, standard_error
from windash.stats.estimate import t_quantile
from windash.studies.analysis import Analysis, if_possible, stage
from windash.studies.controller import spectra
from windash.studies.controller.groups import group_numbers
from windash.studies.controller.spectra import FITTED_HZ, SLOWEST_STEP_S, Pieces
from windash.studies.operation import power_and_wind, sample_modes
from windash.studies.states.study import states

FEWEST_PIECES = 12
LEAST_COHERENCE = 0.15
_MOST_AT_RATED = 1 / 3
_PURE = 0.95
_BLOCK_PIECES = 8  # an hour
_WIDEST_MARGIN_S, _WIDEST_MARGIN_SHARE = 4.0, 0.6
_MODEL_ERROR_S = 0.4  # half a logger's second, and a rotor that is not quite a first-order lag
COLUMNS = [
    *("state", "wind_speed", "response_time_s", "response_time_low_s", "response_time_high_s"),
    *("coherence", "hours"),
]
_SPECTRUM = ["state", "wind_speed", "frequency_hz", "gain_kw_per_m_s", "phase_deg", "coherence"]


@dataclass(frozen=True)
class Response:
    """`table` has `COLUMNS`, for each `state` (`all`, `1`…) and multiple of 0.5 m/s with a number.

    `spectra` has the gain, phase and squared coherence behind each row, by `frequency_hz`.
    `refusal` says why there are no rows, if there are none.
    """

    table: pd.DataFrame
    spectra: pd.DataFrame
    refusal: Note | None = None

    def of_state(self, state: str = "all") -> pd.DataFrame:
        return self.table[self.table["state"] == state]


@stage("Measuring the response time", uses=(*STATE_FIELDS, "normalise_density"))
def response_times(analysis: Analysis) -> Response:
    """Always of power to wind speed. Data that cannot show it get no rows, and no error."""
    try:
        pieces, at_rated = running_pieces(analysis)
    except InputError as error:
        return _refused(Note("controller.no_response", cause=error.cause))
    is_free = sample_modes(analysis) == Mode.VARIABLE_SPEED
    free = spectra.shares(is_free, pieces.first, pieces.samples)
    found = [
        _of_state(state, pieces, chosen, at_rated, free)
        for state, chosen in _by_state(analysis, pieces)
    ]
    if not any(len(table) for table, _ in found):
        enough = len(pieces.first) >= 4 * FEWEST_PIECES
        return _refused(
            Note("controller.not_following") if enough else Note("controller.few_pieces")
        )
    tables, frequencies = zip(*(pair for pair in found if len(pair[0])), strict=True)
    return Response(pd.concat(tables, ignore_index=True), pd.concat(frequencies, ignore_index=True))


def too_slow_to_respond(analysis: Analysis) -> Note | None:
    """Why the step cannot show a response time, if it cannot. Reads no data."""
    step_s = max(analysis.settings.step_s or 0, analysis.source.step_s)
    if not is_coarser(step_s, SLOWEST_STEP_S):
        return None
    chosen = not is_coarser(analysis.source.step_s, SLOWEST_STEP_S)
    return Note("controller.too_slow", step_s=step_s, most_s=SLOWEST_STEP_S, chosen=chosen)


def running_pieces(
    analysis: Analysis, highest_hz: float = spectra.SHOWN_HZ
) -> tuple[Pieces, Floats]:
    """The pieces of normal running, and the share of each at rated power. Heavy."""
    if cause := too_slow_to_respond(analysis):
        raise InputError(cause, setting="step")
    power, wind = power_and_wind(analysis)
    modes = sample_modes(analysis)
    running = np.isin(modes, NORMAL_MODES, kind="table")
    pieces = spectra.cut_pieces(wind, power, running, analysis.record.step_s, highest_hz)
    return pieces, spectra.shares(modes >= Mode.RATED_POWER, pieces.first, pieces.samples)


def follows_wind(sums: Floats, hertz: Floats, count: Floats, at_rated: Floats) -> Bools:
    """Whether these sums over `count` pieces, with this share at rated power, show a response."""
    by_chance = 1.5 / count  # the coherence of unrelated signals in overlapping pieces
    coherent = _fitted_coherence(sums, hertz) >= np.maximum(LEAST_COHERENCE, 1.5 * by_chance)
    return coherent & (at_rated <= _MOST_AT_RATED)


def _refused(why: Note) -> Response:
    empty = (pd.DataFrame(columns=names, dtype=float) for names in (COLUMNS, _SPECTRUM))
    table, frequencies = (frame.astype({"state": str}) for frame in empty)
    return Response(table, frequencies, why)


def _by_state(analysis: Analysis, pieces: Pieces) -> Iterator[tuple[str, Ints]]:
    """A piece belongs to a state if it begins and ends in it."""
    yield "all", np.arange(len(pieces.first))
    if found := if_possible(states, analysis):
        labels = found.sample_labels(analysis.record)
        begins, ends = labels[pieces.first], labels[pieces.first + pieces.samples - 1]
        for state in range(1, found.count + 1):
            yield str(state), np.flatnonzero((begins == state) & (ends == state))


def _fitted_coherence(sums: Floats, hertz: Floats) -> Floats:
    return spectra.coherence(sums)[..., hertz <= FITTED_HZ[1]].mean(axis=-1)


def _of_state(
    state: str, pieces: Pieces, chosen: Ints, at_rated: Floats, free: Floats
) -> tuple[pd.DataFrame, pd.DataFrame]:
    groups, winds = group_numbers(len(pieces.first), _BLOCK_PIECES), pieces.wind[chosen]
    rows, frequencies = [], []
    for wind in np.unique(wind_bin(winds)) * BIN_M_S:
        near = chosen[np.abs(winds - wind) <= BIN_M_S]
        if len(near) < FEWEST_PIECES:
            continue
        limited, near = at_rated[near].mean(), near[_of_one_kind(free[near])]
        members = groups[near] == np.arange(GROUPS)[:, None]
        members = members[members.any(axis=1)]
        if len(near) < FEWEST_PIECES or np.isnan(degrees := degrees_of_freedom(members.sum(1))):
            continue
        by_group = np.array([pieces.terms[near[group]].sum(axis=0) for group in members])
        replicates = leave_one_out(by_group[None])[0]
        sums, count = replicates[0], np.array(len(near))
        times = spectra.fit_response(replicates, pieces.hertz)
        margin = float(t_quantile(degrees) * standard_error(times))
        precise = margin <= max(_WIDEST_MARGIN_S, _WIDEST_MARGIN_SHARE * times[0])
        precise &= abs(times[0]) < spectra.LONGEST_RESPONSE_S / 2
        if precise and follows_wind(sums, pieces.hertz, count, limited):
            hours = len(near) * spectra.PIECE_S / 2 / 3600
            rows.append((wind, times[0], margin, _fitted_coherence(sums, pieces.hertz), hours))
            shown = (spectra.gain(sums), np.degrees(spectra.phase(sums)), spectra.coherence(sums))
            columns = zip(_SPECTRUM, (state, wind, pieces.hertz, *shown), strict=True)
            frequencies.append(pd.DataFrame(dict(columns)))
    if not rows:
        return pd.DataFrame(), pd.DataFrame()
    wind, time, margin, coherence, hours = np.array(rows).T
    down, up = np.sqrt(margin**2 + _blur(wind, time) ** 2 + _MODEL_ERROR_S**2)
    values = (state, wind, time, time - down, time + up, coherence, hours)
    table = pd.DataFrame(dict(zip(COLUMNS, values, strict=True)))
    return table, pd.concat(frequencies)


def _of_one_kind(free: Floats) -> Bools:
    """From each piece's share at variable speed: the purer half, on the side that prevails.

    A held speed responds at once and more strongly, so a little of it shortens the whole.
    """
    purity = free if np.median(free) >= 0.5 else 1 - free
    return purity >= min(np.median(purity), _PURE)


def _blur(wind: Floats, time: Floats) -> Floats:
    """Gusts carry a piece into the winds beside its own, so their response enters its value.

    The margins for that, downwards and upwards, reach to the values of the bins beside.
    """
    steps = np.diff(time) * BIN_M_S / np.diff(wind)
    beside = np.stack([np.append(steps, 0), np.append(0, -steps)])
    return np.maximum([-beside.min(axis=0), beside.max(axis=0)], 0)
