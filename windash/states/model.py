"""The saved model: what it takes to sort new data into known states, as versioned JSON."""

import json
import os
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from windash.base import Floats, InputError, Note
from windash.settings import Name, Seconds
from windash.states.boundaries import WindRule
from windash.states.matrices import distances_to, upper_triangles

FORMAT = "windash-model"
M = TypeVar("M", bound=BaseModel)
VERSION = 2
_MAX_BYTES = 200_000_000


class ModelPart(BaseModel):
    # Unknown keys are ignored, so a later release can add some without a new version.
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class ModelState(ModelPart):
    name: str
    description: str = ""
    epochs: int = Field(ge=1)
    wind_speed: float | None = None  # mean, m/s
    centroid: tuple[tuple[Annotated[float, Field(ge=-1, le=1)], ...], ...]


class ModelBoundaries(ModelPart):
    wind_speeds: tuple[float, ...]
    states: tuple[int, ...]
    reassigned_share: float = Field(ge=0, le=1)

    @property
    def rule(self) -> WindRule:
        return WindRule(self.wind_speeds, self.states)


class Model(ModelPart):
    """States 1 to N, with the step, epoch, variables and rules under which they were found.

    The fields are the keys of model.json. A centroid's rows follow the order of `variables`.
    Filters by period, status and range are no part of a model.
    """

    format: str = FORMAT
    version: int = VERSION
    turbine: str
    simulated: bool
    start: datetime
    end: datetime
    step_s: Seconds
    epoch_s: Seconds
    variables: tuple[Name, ...] = Field(min_length=2, max_length=30)
    constant: Literal["uncorrelated", "drop"]
    standstill: Literal["apart", "cluster"] = "cluster"  # version 1 has no such key, and means this
    fill_s: dict[Name, Seconds] = {}
    states: tuple[ModelState, ...] = Field(min_length=1, max_length=8)
    splits: tuple[tuple[tuple[int, ...], tuple[int, ...]], ...]  # from the root: states per side
    far_distance: float = Field(gt=0)  # an epoch farther than this from every centroid is "far"
    far_share: float = Field(ge=0, le=1)  # of the epochs that the model was built from
    boundaries: dict[str, ModelBoundaries] = {}  # by method
    power_model: dict[str, Any] | None = None  # for simulations; it has a version of its own

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        size, numbers = len(self.variables), list(range(1, len(self.states) + 1))
        if len(set(self.variables)) < size:
            raise ValueError(Note("state_model.variable_twice"))
        for number, state in enumerate(self.states, 1):
            if [len(row) for row in state.centroid] != [size] * size:
                raise ValueError(Note("state_model.centroid_size", state=number, size=size))
            matrix = np.array(state.centroid)
            if not (np.allclose(matrix, matrix.T) and np.allclose(matrix.diagonal(), 1)):
                raise ValueError(Note("state_model.no_correlations", state=number))
        groups = [numbers]
        for left, right in self.splits:
            if not left or not right or sorted(left + right) not in groups:
                raise ValueError(Note("state_model.no_tree"))
            groups.remove(sorted(left + right))
            groups += [sorted(left), sorted(right)]
        if len(groups) < len(numbers):
            raise ValueError(Note("state_model.tree_too_short"))
        for method, found in self.boundaries.items():
            rising = all(low < high for low, high in pairwise(found.wind_speeds))
            counted = len(found.states) == len(found.wind_speeds) + 1
            if not (rising and counted and set(found.states) <= set(numbers)):
                raise ValueError(Note("state_model.boundary_order", method=method))
        return self

    @property
    def count(self) -> int:
        return len(self.states)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(state.name for state in self.states)

    @property
    def centroids(self) -> Floats:
        """Shape (states, variables, variables)."""
        return np.array([state.centroid for state in self.states])

    @property
    def settings(self) -> dict[str, Any]:
        """The settings under which new data must be cut into epochs, for `Analysis.using`."""
        return {
            "step_s": self.step_s,
            "epoch_s": self.epoch_s,
            "variables": self.variables,
            "constant": self.constant,
            "standstill": self.standstill,
            "fill": self.fill_s,
        }

    def assign(self, correlations: Floats) -> NDArray[np.int8]:
        """The state of each upper triangle, and 0 for a missing one.

        At each split of the tree a matrix goes to the side with the nearer centroid. That is how
        the states were made, so the model's own epochs get their own states back; the nearest of
        the final centroids would move some of them.
        """
        centroids = upper_triangles(self.centroids)
        sizes = np.array([state.epochs for state in self.states], float)
        # While it descends, a matrix carries the lowest state of its branch.
        labels = np.array(np.isfinite(correlations).all(axis=1), np.int8)
        for sides in self.splits:
            rows = [np.array(side) - 1 for side in sides]
            centres = np.array([np.average(centroids[r], axis=0, weights=sizes[r]) for r in rows])
            lowest = np.array([min(side) for side in sides])
            here = labels == lowest.min()
            labels[here] = lowest[distances_to(correlations[here], centres).argmin(axis=1)]
        return labels

    def to_bytes(self) -> bytes:
        """The content of model.json."""
        return self.model_dump_json(indent=1).encode() + b"\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        try:
            Path(path).write_bytes(self.to_bytes())
        except OSError as error:
            cause = Note("state_model.cannot_write", path=str(path), cause=error.strerror)
            raise InputError(cause) from None

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Model":
        """Read and validate a model.json. A foreign, newer or damaged file is an `InputError`."""
        try:
            with Path(path).open("rb") as file:
                small = os.fstat(file.fileno()).st_size <= _MAX_BYTES
                return cls.from_bytes(file.read() if small else b"", Path(path).name)
        except OSError as error:
            cause = Note("state_model.cannot_read", path=str(path), cause=error.strerror)
            raise InputError(cause) from None

    @classmethod
    def from_bytes(cls, content: bytes, name: str = "The file") -> "Model":
        """The inverse of `to_bytes`. `name` is for messages."""
        try:
            fields = json.loads(content)
        except (ValueError, RecursionError):
            if FORMAT.encode() in content[:200]:
                raise InputError(Note("state_model.cut_short", name=name)) from None
            fields = None
        if not isinstance(fields, dict) or fields.get("format") != FORMAT:
            raise InputError(Note("state_model.foreign", name=name))
        return read_versioned(cls, fields, VERSION, name)


def read_versioned(kind: type[M], fields: dict[str, Any], newest: int, name: str) -> M:
    """Validate a stored format that carries a `version`. `name` starts the messages."""
    version = fields.get("version")
    if type(version) is not int or version < 1:
        raise InputError(Note("state_model.no_version", name=name))
    if version > newest:
        raise InputError(Note("state_model.newer", name=name, version=version, newest=newest))
    try:
        return kind.model_validate(fields)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        own = fault.get("ctx", {}).get("error")
        cause = own.args[0] if own else fault["msg"]
        raise InputError(Note("state_model.damaged", name=name, place=place, cause=cause)) from None
