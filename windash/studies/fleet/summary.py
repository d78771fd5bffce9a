"""All that a fleet keeps of one turbine: sums and curves, never rows or epochs."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Floats, InputError, Note
from windash.operation.summary import WindSummary
from windash.operation.wind_bins import BIN_M_S
from windash.settings import LANGEVIN_FIELDS, RECORD_FIELDS
from windash.states.boundaries import WindHistogram
from windash.stats.estimate import LARGEST_RELATIVE_ERROR
from windash.studies.analysis import Analysis, if_possible
from windash.studies.compare.neighbours import hourly_wind
from windash.studies.controller.changes import Difference, Profile, lasting_changes, profile
from windash.studies.controller.levels import set_point_table
from windash.studies.controller.response import response_times
from windash.studies.fleet.sensors import doubtful_signals
from windash.studies.jumps.study import jumps
from windash.studies.operation import operation, wind_summary
from windash.studies.power_curve.study import power_curve
from windash.studies.series import too_slow
from windash.studies.states.boundaries import Method, boundaries
from windash.studies.states.study import states

# A fleet is always judged by power on wind speed.
FLEET_FIELDS = tuple(name for name in LANGEVIN_FIELDS if name not in ("signal", "condition"))
WINDS = np.arange(0, 35, BIN_M_S)  # so a wind bin's number is its place here
FINE_BIN_M_S = BIN_M_S / 2  # every `likeliest` boundary lies on an edge of these
_DAILY_SUMS = ("count", "offset", "variance", "power")


@dataclass(frozen=True)
class TurbineStates:
    """One turbine's own clustering. Its state numbers mean nothing to another turbine."""

    variables: tuple[str, ...]
    epoch_s: float
    names: tuple[str, ...]
    centroids: Floats
    counts: tuple[int, ...]
    clear: WindHistogram  # the epochs that pass the silhouette filter
    fine_counts: NDArray[np.int32]  # all epochs with a wind speed, by state and `FINE_BIN_M_S`
    methods: dict[str, Method]


@dataclass(frozen=True)
class TurbineSummary:
    """`curves` holds a value for each of `WINDS`, NaN where there is none, by quantity."""

    simulated: bool
    step_s: float
    file_step_s: float
    states: TurbineStates
    totals: WindSummary  # with the days added up
    daily: WindSummary  # with days since 1970, and only the sums that an expected energy needs
    curves: dict[str, Floats]
    too_slow: str | None
    notes: tuple[str, ...]
    hourly_wind: pd.Series  # by which its neighbours are chosen
    set_points: pd.DataFrame | None
    profile: Profile
    controller_changes: tuple[Difference, ...]
    doubts: tuple[Note, ...]  # about its signals
    power_fault: Note | None  # why its power says nothing of its output
    records_key: str  # of its `TurbineRecords`, which most settings do not touch


def summarise(analysis: Analysis) -> TurbineSummary:
    """Raises an `InputError` for a turbine without power, wind speed or states."""
    analysis = analysis.using(signal="power", condition="wind_speed")
    sums, found = wind_summary(analysis), states(analysis)
    notes = [*analysis.source.notes, *found.notes]
    slow = too_slow(analysis)
    curves: dict[str, Floats] = {}
    if len(response := response_times(analysis).table):
        response = response[response["state"] == "all"]
        curves["response_time_s"] = _on_winds(response, response["response_time_s"])
    studies = {"fleet.no_dynamics": _dynamics, "fleet.no_jumps": _jumps}
    for kind, study in () if slow else studies.items():
        try:
            curves |= study(analysis)
        except InputError as error:
            notes.append(Note(kind, cause=error.cause))
    return TurbineSummary(
        simulated=analysis.source.simulated,
        step_s=found.step_s,
        file_step_s=analysis.source.step_s,
        states=_states(analysis),
        totals=_totals(sums),
        daily=_daily(sums),
        curves=curves,
        too_slow=slow,
        notes=tuple(notes),
        hourly_wind=hourly_wind(analysis),
        set_points=if_possible(set_point_table, analysis),
        profile=profile(analysis),
        controller_changes=tuple(lasting_changes(profile(analysis))),
        doubts=tuple(doubtful_signals(analysis)),
        power_fault=operation(analysis).fault,
        records_key=analysis.key("the fleet's records", RECORD_FIELDS),
    )


def _states(analysis: Analysis) -> TurbineStates:
    found, parted = states(analysis), boundaries(analysis)
    wind = found.epochs["wind_speed"].to_numpy()
    usable = (found.labels > 0) & np.isfinite(wind)
    fine = np.zeros((found.count, 2 * parted.raw.counts.shape[1]), np.int32)
    columns = np.clip(wind[usable] // FINE_BIN_M_S, 0, fine.shape[1] - 1).astype(int)
    np.add.at(fine, (found.labels[usable] - 1, columns), 1)
    return TurbineStates(
        found.variables,
        found.epoch_s,
        found.names,
        found.centroids,
        found.counts,
        parted.filtered,
        fine,
        parted.methods,
    )


def _totals(sums: WindSummary) -> WindSummary:
    table = sums.table.assign(day=sums.table["day"].min())
    return replace(sums, table=table.groupby(["day", "bin"], as_index=False).sum())


def _daily(sums: WindSummary) -> WindSummary:
    rows = sums.table[sums.table["count"] > 0]
    columns = {
        "day": rows["day"].to_numpy().astype("M8[D]").astype(np.int32),
        "bin": rows["bin"].to_numpy().clip(-1, len(WINDS)).astype(np.int8),
        **{name: rows[name].to_numpy(np.float32) for name in _DAILY_SUMS},
    }
    return replace(sums, table=pd.DataFrame(columns))


def _dynamics(analysis: Analysis) -> dict[str, Floats]:
    """At each wind speed, the significant stable point that has the most samples."""
    points = power_curve(analysis).fixed_points
    points = points[(points["state"] == "all") & points["stable"] & points["significant"]]
    points = points.sort_values("samples").drop_duplicates("wind_speed", keep="last")
    curves = {"stable_power": _on_winds(points, points["power"])}
    for name in ("relaxation_time_s", "diffusion"):
        error = points[f"{name}_se"] / points[name]
        curves[name] = _on_winds(points, points[name].where(error < LARGEST_RELATIVE_ERROR))
        curves[f"{name}_error"] = _on_winds(points, error.where(error < LARGEST_RELATIVE_ERROR))
    return curves


def _jumps(analysis: Analysis) -> dict[str, Floats]:
    rows = jumps(analysis).medians
    rows = rows[rows["state"] == "all"]
    share = 1 / (1 + rows["diffusion_to_jump_ratio"].clip(lower=0))
    return {
        "jump_rate": _on_winds(rows, rows["jump_rate"]),
        "jump_variance": _on_winds(rows, rows["jump_variance"]),
        "jump_share": _on_winds(rows, share.where(rows["jump_rate"].notna(), 0.0)),
    }


def _on_winds(rows: pd.DataFrame, values: pd.Series) -> Floats:
    by_wind = pd.Series(values.to_numpy(float), rows["wind_speed"].to_numpy(float).round(6))
    return by_wind.reindex(WINDS).to_numpy()
