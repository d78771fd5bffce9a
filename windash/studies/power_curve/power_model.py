"""Drift, diffusion and jumps of power on wind, per state, in the form that model.json holds."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from windash.base import Floats, InputError, Ints, Note
from windash.langevin.grid import MAX_GRID, MAX_NODES, robust_range
from windash.langevin.jumps import JumpField, estimate_jumps
from windash.langevin.simulate import Process
from windash.settings import Seconds
from windash.states.model import ModelPart, read_versioned
from windash.studies.analysis import Analysis
from windash.studies.jumps.study import jump_smoother
from windash.studies.series import GUST_WINDOW_S, PRESETS, Series, channels_of, series, too_slow

VERSION = 1
_DIGITS = 5
_OF_A_SLICE = ["state", "condition", "signal", "significant", "relaxation_rate", "jump_rate"]
_OF_A_SLICE += ["jump_contribution", "total_diffusion"]
Number = Annotated[float, Field(ge=-1e15, le=1e15)]
Size = Annotated[float, Field(ge=0, le=1e15)]


class Nodes(ModelPart):
    """Evenly spaced."""

    first: Number
    spacing: float = Field(ge=1e-12, le=1e15)
    count: int = Field(ge=2, le=MAX_NODES)

    @classmethod
    def of(cls, nodes: Floats) -> "Nodes":
        return cls(first=nodes[0], spacing=float(f"{nodes[1] - nodes[0]:.9g}"), count=len(nodes))

    @property
    def values(self) -> Floats:
        return self.first + self.spacing * np.arange(self.count)


class Slice(ModelPart):
    """One state at one wind speed. The lists run over the power nodes; `None` is not fitted."""

    state: int = Field(ge=0, le=8)  # 0 for all data
    wind_node: int = Field(ge=0)
    first_power_node: int = Field(ge=0)
    typical_power: Number  # kW
    relaxation_rate: float = Field(gt=0, le=1e6)  # 1/s
    jump_rate: Size  # 1/s
    jump_share: float = Field(ge=0, le=1)  # of the total diffusion
    drift: tuple[Number | None, ...] = Field(min_length=1)  # kW/s
    total_diffusion: tuple[Size | None, ...]  # kW²/s


class PowerModel(ModelPart):
    """The keys of `power_model` in model.json, in kW, m/s and s. Nodes count from 0.

    The ranges are those that were measured. At a node, diffusion = (1 − jump_share) ·
    total_diffusion, and the jumps' variance is 2 · jump_share · total_diffusion / jump_rate.
    Without significant jumps, their rate and share are 0. A run starts at `typical_power`.
    """

    version: int = VERSION
    step_s: Seconds
    wind_window_s: float = Field(ge=0, le=3600)
    normalise_density: bool
    wind_speed: Nodes
    power: Nodes
    wind_range: tuple[Number, Number]
    power_range: tuple[Number, Number]
    slices: tuple[Slice, ...]

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        if self.wind_speed.count * self.power.count > MAX_GRID:
            raise ValueError("its grid is too large")
        if any(low > high for low, high in (self.wind_range, self.power_range)):
            raise ValueError("a range starts above its end")
        places = {(part.state, part.wind_node) for part in self.slices}
        if len(places) < len(self.slices) or not any(state == 0 for state, _ in places):
            raise ValueError("its slices repeat, or none is of all data")
        for part in self.slices:
            fitted = [value is not None for value in part.drift]
            if not any(fitted) or fitted != [value is not None for value in part.total_diffusion]:
                raise ValueError("drift and diffusion are not given at the same nodes")
            beyond = part.first_power_node + len(fitted) > self.power.count
            if beyond or part.wind_node >= self.wind_speed.count:
                raise ValueError("a slice lies outside the grid")
            if (part.jump_rate > 0) != (part.jump_share > 0) or part.jump_rate * self.step_s > 100:
                raise ValueError("a jump rate does not fit its share or the step")
        return self

    @property
    def process(self) -> Process:
        """The maps in full, with each node's total diffusion split by its slice's share."""
        shape = (max(part.state for part in self.slices) + 1, self.wind_speed.count)
        maps, lines = np.full((4, *shape, self.power.count), np.nan), np.full((2, *shape), np.nan)
        for part in self.slices:
            drift, total = np.array([part.drift, part.total_diffusion], float)
            rows = slice(part.first_power_node, part.first_power_node + len(drift))
            maps[:, part.state, part.wind_node, rows] = [
                drift,
                total * (1 - part.jump_share),
                total * 2 * part.jump_share / (part.jump_rate or 1),
                np.full(len(drift), part.jump_rate),
            ]
            lines[:, part.state, part.wind_node] = part.relaxation_rate, part.typical_power
        return Process(self.power.values, self.wind_speed.values, self.power_range, *maps, *lines)

    @classmethod
    def read(cls, stored: dict[str, Any] | None) -> "PowerModel":
        """Validate the `power_model` of a model.json, with errors in plain words."""
        if stored is None:
            raise InputError(Note("simulation.no_power_model"))
        return read_versioned(cls, stored, VERSION, "The power model")


def power_model(analysis: Analysis) -> dict[str, Any] | None:
    """The `PowerModel` as JSON values, for `build_model`. `None` where the data allow none.

    It is always fitted by `refined`, at the analysis's step: the published jump formulas would
    leave no diffusion to simulate.
    """
    if why_no_power_model(analysis):
        return None
    try:
        fitted = fit_power_model(analysis, model_series(analysis))
    except InputError:  # such as wind too sparse for its window, which `published` does not use
        return None
    return fitted.model_dump(mode="json") if fitted else None


def model_series(analysis: Analysis) -> Series:
    """The mean wind is all that drives a simulation, so its window is short."""
    return series(analysis, smooth_wind=True, longest_window_s=GUST_WINDOW_S)


def why_no_power_model(analysis: Analysis) -> str | None:
    """Why these settings and data allow no model of power, if they do not. Reads no data."""
    signal, condition = channels_of(analysis)
    if (signal.key, condition and condition.key) != PRESETS["Power curve"]:
        return Note("simulation.not_power")
    return too_slow(analysis)


def fit_power_model(analysis: Analysis, data: Series) -> PowerModel | None:
    """`None` if no node has enough samples."""
    smoother = jump_smoother(data, analysis.settings.kernel)
    field = estimate_jumps(data.samples, smoother, data.step_s, jump_maps=False)
    slices = _slices(field)
    if not any(part.state == 0 for part in slices) or data.condition_values is None:
        return None
    return PowerModel(
        step_s=data.step_s,
        wind_window_s=data.window_s,
        normalise_density=analysis.settings.normalise_density,
        wind_speed=Nodes.of(field.condition_nodes),
        power=Nodes.of(field.signal_nodes),
        wind_range=robust_range(data.condition_values),
        power_range=robust_range(data.signal_values, outliers=0),
        slices=slices,
    )


def _slices(field: JumpField) -> tuple[Slice, ...]:
    nodes = field.nodes[["state", "condition", "signal", "drift", "total_diffusion"]].dropna()
    rows = np.searchsorted(field.signal_nodes, nodes["signal"])
    drift, diffusion = nodes["drift"].to_numpy(), nodes["total_diffusion"].to_numpy()
    members = nodes.groupby(["state", "condition"]).indices
    slices = []
    for line in field.medians[_OF_A_SLICE].itertuples():
        own = members.get((line.state, line.condition))
        if own is None:
            continue
        share = line.jump_contribution / (2 * line.total_diffusion) if line.significant else 0
        slices.append(
            Slice(
                state=line.state,
                wind_node=int(np.searchsorted(field.condition_nodes, line.condition)),
                first_power_node=int(rows[own[0]]),
                typical_power=_rounded(line.signal),
                relaxation_rate=_rounded(line.relaxation_rate),
                jump_rate=_rounded(line.jump_rate) if line.significant else 0,
                jump_share=_rounded(share),
                drift=_listed(drift[own], rows[own]),
                total_diffusion=_listed(diffusion[own], rows[own]),
            )
        )
    return tuple(slices)


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")


def _listed(values: Floats, rows: Ints) -> tuple[float | None, ...]:
    by_row = dict(zip(rows.tolist(), map(_rounded, values.tolist()), strict=True))
    return tuple(by_row.get(row) for row in range(int(rows[0]), int(rows[-1]) + 1))
