"""Drift and potential of each epoch's distance to a centroid (Bette et al., state dynamics)."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Floats, InputError, Note
from windash.langevin import estimate
from windash.langevin.field import potential_of
from windash.langevin.grid import MAX_NODES, Axis, round_nodes, round_step
from windash.langevin.over_time import drift_over_time
from windash.langevin.peak import increment_density, peak_drift
from windash.settings import DYNAMICS_FIELDS, Settings
from windash.states.matrices import distances_to, upper_triangles
from windash.states.wells import bistable_runs, minima, occupied_wells
from windash.studies.analysis import Analysis, stage
from windash.studies.dynamics.result import DistanceField, StateDynamics
from windash.studies.states.study import States, states

__all__ = ["Increments", "StateDynamics", "conditions_of", "increments_at", "state_dynamics"]

WIND_BANDWIDTH_M_S = 0.5
TIME_BANDWIDTH_H = 1.6  # at epochs of 30 min; longer epochs keep its 3.2 epochs
DISTANCE_BANDWIDTHS = {"wind_speed": 30, "time": 10}  # the largest distance, over this
_FINEST = 150  # bandwidths to the largest distance
_MAX_TIME_CELLS = 4_000_000  # over all reference states: about 100 MB


@dataclass(frozen=True)
class Increments:
    """The weighted density of the changes of distance in one epoch, at one point of a map."""

    grid: Floats
    density: Floats
    mean: float
    peak: float
    samples: float  # the effective number of epochs


def increments_at(
    found: States, dynamics: StateDynamics, state: int, node: int, distance: float
) -> Increments | None:
    """What lies behind the drift at one condition node and distance. `None` if no epoch does."""
    field, signal = dynamics.fields[state - 1], found.distances[:, state - 1]
    condition, at = conditions_of(found, dynamics.against), dynamics.condition_nodes[[node]]
    bandwidths = field.bandwidth, dynamics.condition_bandwidth
    weighed = increment_density(signal, condition, (distance, at[0]), bandwidths)
    if weighed is None:
        return None
    peak = peak_drift(
        signal, condition, 1, Axis(np.array([distance]), bandwidths[0]), at, bandwidths[1]
    )
    grid, density, mean, samples = weighed
    return Increments(grid, density, mean, float(peak[0, 0]), samples)


def conditions_of(found: States, against: str) -> Floats:
    """Each epoch's wind speed, or its start in hours since the first."""
    if against == "time":
        starts = found.grid.starts
        return (starts - starts[0]) / np.timedelta64(1, "h")
    return found.epochs["wind_speed"].to_numpy()


@stage("Estimating the state dynamics", uses=DYNAMICS_FIELDS)
def state_dynamics(analysis: Analysis) -> StateDynamics:
    """Gaussian kernels and one lag of one epoch; no increment crosses a dropped epoch."""
    found, settings = states(analysis), analysis.settings
    condition = conditions_of(found, settings.against)
    if settings.against == "time":
        condition = np.arange(len(condition), dtype=float) * (
            found.epoch_s / 3600
        )  # long gaps left out
    if not np.isfinite(condition).any():
        raise InputError(Note("state_dynamics.no_wind"))
    if not np.nanmax(found.distances) > 1e-6:
        raise InputError(Note("state_dynamics.identical"))
    axes = [_distance_axis(distance, settings) for distance in found.distances.T]
    if settings.against == "time":
        nodes, bandwidth, notes = _time_nodes(found, settings, sum(len(a.nodes) for a in axes))
    else:
        bandwidth, notes = settings.against_bandwidth or WIND_BANDWIDTH_M_S, []
        spacing = round_step(min(bandwidth, 1) / 2)
        nodes = round_nodes(condition, bandwidth, spacing, name="the wind speed", outliers=1)
        nodes = nodes[nodes >= min(0, nodes[-1])]

    fields = []
    for done, (distance, axis) in enumerate(zip(found.distances.T, axes, strict=True)):
        analysis.progress("Estimating the state dynamics", done / found.count)
        series = np.ascontiguousarray(distance), condition, found.epoch_s / 3600
        fields.append(_field(*series, axis, nodes, bandwidth, settings))
    if not any(np.isfinite(field.drift).any() for field in fields):
        notes.append(Note("state_dynamics.no_support", epochs=settings.min_epochs))

    if settings.against == "time":
        nodes = conditions_of(found, "time")[np.rint(nodes * 3600 / found.epoch_s).astype(int)]
    centroids = upper_triangles(found.centroids)
    by_wind = fields if settings.against == "wind_speed" else []
    wells, bistable = _wells(by_wind, found, nodes, bandwidth)
    return StateDynamics(
        against=settings.against,
        drift=settings.drift,
        start=found.epochs["start"].iloc[0],
        condition_nodes=nodes,
        condition_bandwidth=bandwidth,
        fields=tuple(fields),
        centroid_distances=distances_to(centroids, centroids),
        wells=wells,
        bistable=bistable,
        notes=tuple(notes),
        simulated=found.simulated,
    )


def _distance_axis(distance: Floats, settings: Settings) -> Axis:
    largest = float(np.nanmax(distance))
    bandwidth = settings.distance_bandwidth or largest / DISTANCE_BANDWIDTHS[settings.against]
    if bandwidth < largest / _FINEST:
        sizes = {"given": bandwidth, "largest": largest, "least": round_step(largest / _FINEST * 2)}
        raise InputError(Note("state_dynamics.too_narrow", **sizes), "distance_bandwidth")
    spacing = round_step(min(bandwidth, largest / 10) / 2)
    spacing = max(spacing, round_step(largest / MAX_NODES * 1.5))
    return Axis(np.round(np.arange(math.ceil(largest / spacing) + 2) * spacing, 12), bandwidth)


def _time_nodes(found: States, settings: Settings, depth: int) -> tuple[Floats, float, list[Note]]:
    """Nodes on epoch starts, about half a bandwidth apart, or more for a very long record."""
    epoch_h, notes = found.epoch_s / 3600, []
    bandwidth = settings.against_bandwidth or TIME_BANDWIDTH_H * max(1, epoch_h / 0.5)
    if not settings.against_bandwidth and epoch_h > 0.5:
        notes.append(Note("state_dynamics.wider_in_time", hours=bandwidth))
    stride = max(1, round(min(bandwidth / epoch_h / 2, len(found.epochs) / 20)))
    affordable = math.ceil(len(found.epochs) * depth / _MAX_TIME_CELLS)
    if affordable > stride:
        spacing = {"every_h": affordable * epoch_h, "finest_h": stride * epoch_h}
        notes.append(Note("state_dynamics.thinned", **spacing))
    nodes = np.arange(0, len(found.epochs), max(stride, affordable), dtype=float) * epoch_h
    return nodes, bandwidth, notes


def _field(
    distance: Floats,
    condition: Floats,
    epoch_h: float,
    axis: Axis,
    nodes: Floats,
    bandwidth: float,
    settings: Settings,
) -> DistanceField:
    if settings.against == "time":
        drift, samples = drift_over_time(distance, epoch_h, axis, nodes, bandwidth)
        supported = samples >= settings.min_epochs
        drift, samples = np.where(supported, drift, np.nan), np.where(supported, samples, np.nan)
    else:
        field = estimate(
            distance,
            condition,
            epoch_h,
            bandwidth=axis.bandwidth,
            condition_bandwidth=bandwidth,
            estimator="published",
            kernel="gaussian",
            lags=1,
            min_samples=settings.min_epochs,
            signal_nodes=axis.nodes,
            condition_nodes=nodes,
            intervals=False,
        )
        drift, samples = field.drift[0], field.samples[0]
    if settings.drift == "peak":
        peaks = peak_drift(distance, condition, epoch_h, axis, nodes, bandwidth)
        drift = np.where(np.isfinite(drift), peaks, np.nan)
    potential = potential_of(drift, axis.nodes)
    return DistanceField(axis.bandwidth, axis.nodes, drift, potential, samples)


def _wells(
    fields: list[DistanceField], found: States, nodes: Floats, bandwidth: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    wind = found.epochs["wind_speed"].to_numpy()
    usable = (found.labels > 0) & np.isfinite(wind) & ~found.stray_standstill
    wind, labels = wind[usable], found.labels[usable]
    well_rows, range_rows = [], []
    for state, field in enumerate(fields, 1):
        distance, wells = found.distances[usable, state - 1], []
        for node, drift, potential in zip(nodes, field.drift, field.potential, strict=True):
            near = np.abs(wind - node) < 4 * bandwidth
            weights = np.exp(-(((wind[near] - node) / bandwidth) ** 2) / 2)
            positions = minima(
                drift, potential, field.distance_nodes, field.bandwidth, found.epoch_s / 3600
            )
            wells.append(
                occupied_wells(positions, distance[near], labels[near], weights, field.bandwidth)
            )
            well_rows += [(state, node, *well) for well in wells[-1]]
        range_rows += [(state, nodes[a], nodes[b], *pair) for a, b, *pair in bistable_runs(wells)]
    well_columns = ["reference_state", "wind_speed", "distance", "state", "share"]
    range_columns = ["reference_state", "wind_speed_low", "wind_speed_high"]
    return (
        pd.DataFrame(well_rows, columns=well_columns),
        pd.DataFrame(range_rows, columns=[*range_columns, "state_low", "state_high"]),
    )
