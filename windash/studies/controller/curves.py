"""The controller's own curves: torque against speed, and pitch against wind and power."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.operation.modes import NORMAL_MODES, Mode
from windash.operation.signals import speed_key
from windash.operation.wind_bins import BIN_M_S, wind_bin
from windash.scada.physics import high_level, torque_knm
from windash.settings import RECORD_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.operation import sample_modes, set_points
from windash.studies.series import channel_values

_MOST_SAMPLES = 200_000
_POWER_BINS = 50
_MOST_POINTS = 4000
_FEWEST_SAMPLES = 5
_SHORTEST_S = 300


@dataclass(frozen=True)
class Curves:
    """Medians of normal running, each with its commonest `mode` and its `hours`.

    `by_power` has bins of power, since a held speed goes with many torques.
    `by_wind` has bins of 0.5 m/s. `points` is a random choice of producing samples, derated ones
    too. Speed is named by `shaft`, and `torque` is electrical power over that speed, in kN·m. A
    channel that the record lacks is NaN.
    """

    shaft: str
    by_power: pd.DataFrame
    by_wind: pd.DataFrame
    points: pd.DataFrame


@stage("Tracing the controller's curves", uses=(*RECORD_FIELDS, "normalise_density"))
def control_curves(analysis: Analysis) -> Curves:
    channels, modes = analysis.source.channels, sample_modes(analysis)
    shaft = speed_key(channels) or "rotor_speed"
    producing = np.flatnonzero(np.isin(modes, (*NORMAL_MODES, Mode.DERATED), kind="table"))
    stride = 1 + len(producing) // _MOST_SAMPLES
    chosen = producing[::stride]
    samples = pd.DataFrame(
        {
            key: channel_values(analysis, key)[chosen] if key in channels else np.nan
            for key in ("power", "wind_speed", shaft, "pitch")
        }
    )
    samples["torque"] = torque_knm(samples["power"].to_numpy(), samples[shaft].to_numpy())
    samples["mode"] = modes[chosen]
    normal, each_s = samples[samples["mode"] != Mode.DERATED], stride * analysis.record.step_s

    def medians(bins: pd.Series) -> pd.DataFrame:
        groups = normal.groupby(bins)
        commonest = groups["mode"].agg(lambda of_bin: np.bincount(of_bin).argmax())
        table = groups.median().assign(mode=commonest, hours=groups.size() * each_s / 3600)
        # Between two modes at one power, the median would be a speed that neither keeps.
        typical = normal["mode"] == bins.map(commonest)
        table[[shaft, "torque"]] = (
            normal[typical].groupby(bins[typical])[[shaft, "torque"]].median()
        )
        return table[groups.size() >= max(_FEWEST_SAMPLES, _SHORTEST_S / each_s)]

    rated_kw = set_points(analysis).rated_power_kw
    load = normal["power"] / (rated_kw if rated_kw > 0 else high_level(normal["power"].to_numpy()))
    by_power = medians((_POWER_BINS * load.clip(0, 1) ** 0.7).round())  # finer in light wind
    by_wind = medians(wind_bin(normal["wind_speed"]) * BIN_M_S)
    return Curves(
        shaft,
        by_power.reset_index(drop=True),
        by_wind.assign(wind_speed=by_wind.index).reset_index(drop=True),
        samples.sample(min(len(samples), _MOST_POINTS), random_state=0, ignore_index=True),
    )
