"""One frozen, validated description of an analysis: behind the flags, the URL and the cache keys.

Every field also accepts the text that a flag or a URL holds. `None` means "take it from the data".
"""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from windash.base import InputError

DAY_S = 86_400
NO_CONDITION = "none"
_UNIT_S = {"d": DAY_S, "h": 3600, "min": 60, "s": 1, "ms": 0.001}


def parse_duration(value: object) -> object:
    """Seconds from text such as `10s`, `30min` or `6 h`. A bare number is seconds."""
    if not isinstance(value, str):
        return value
    match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(d|h|min|s|ms)?\s*", value.lower())
    if not match:
        raise ValueError(f"{value!r} is not a duration; write it like 10s, 30min or 6h")
    return float(match[1]) * _UNIT_S[match[2] or "s"]


def format_duration(seconds: float, space: str = " ") -> str:
    """The inverse of `parse_duration`, in the largest unit that gives a whole number."""
    unit = next((u for u in ("d", "h", "min") if seconds and seconds % _UNIT_S[u] == 0), "s")
    return f"{seconds / _UNIT_S[unit]:g}{space}{unit}"


def _split_commas(value: object) -> object:
    if isinstance(value, str):
        return tuple(part.strip() for part in value.split(",") if part.strip())
    return value


def _split_pairs(value: object) -> object:
    """`power=100`, a list of such, or a mapping, as (name, value) pairs."""
    if isinstance(value, Mapping):
        return tuple(value.items())
    items = [value] if isinstance(value, str) else value
    if not isinstance(items, list | tuple):
        return value
    if any(isinstance(item, str) and "=" not in item for item in items):
        raise ValueError("write each as NAME=VALUE")
    return tuple(
        tuple(part.strip() for part in item.rsplit("=", 1)) if isinstance(item, str) else item
        for item in items
    )


def _split_range(value: object) -> object:
    if not isinstance(value, str):
        return value
    if value.count(":") != 1:
        raise ValueError("write a range as LOW:HIGH; either end may be empty")
    return tuple(end.strip() or None for end in value.split(":"))


def _by_name(pairs: tuple[tuple[str, Any], ...]) -> tuple[tuple[str, Any], ...]:
    return tuple(sorted(dict(pairs).items()))


def _without_zone(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


Name = Annotated[str, Field(min_length=1, max_length=300)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_split_commas)]
Seconds = Annotated[float, BeforeValidator(parse_duration), Field(ge=0.01, le=30 * DAY_S)]
Moment = Annotated[datetime, AfterValidator(_without_zone)]
Bandwidth = Annotated[float, Field(gt=1e-9, lt=1e9)]
Range = Annotated[tuple[float | None, float | None], BeforeValidator(_split_range)]
_PAIRS = (BeforeValidator(_split_pairs), AfterValidator(_by_name), Field(max_length=50))


class Settings(BaseModel):
    """What to analyse and how. Channels are named by role or by column name."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", populate_by_name=True, allow_inf_nan=False
    )

    turbine: Name | None = None
    step_s: Seconds | None = Field(default=None, alias="step")
    start: Moment | None = None
    end: Moment | None = None  # exclusive
    status_column: Name | None = None
    status_values: Annotated[Names, Field(max_length=200)] = ()  # the values to keep
    ranges: Annotated[tuple[tuple[Name, Range], ...], *_PAIRS] = Field(default=(), alias="range")
    fill: Annotated[tuple[tuple[Name, Seconds], ...], *_PAIRS] = ()

    variables: Annotated[Names, Field(max_length=30)] = ()
    epoch_s: Seconds | None = Field(default=None, alias="epoch")
    states: int | None = Field(default=None, ge=1, le=8)
    constant: Literal["uncorrelated", "drop"] = "uncorrelated"

    signal: Name = "power"
    condition: Name = "wind_speed"
    estimator: Literal["refined", "published"] = "refined"
    kernel: Literal["epanechnikov", "gaussian", "rectangular"] = "epanechnikov"
    lags: int = Field(default=3, ge=1, le=10)
    bandwidths: Annotated[tuple[tuple[Name, Bandwidth], ...], *_PAIRS] = Field(
        default=(), alias="bandwidth"
    )
    wind_window_s: Annotated[float, BeforeValidator(parse_duration)] = Field(
        default=60, ge=0, le=3600, alias="wind_window"
    )
    normalise_density: bool = False

    against: Literal["wind_speed", "time"] = "wind_speed"
    drift: Literal["mean", "peak"] = "mean"
    distance_bandwidth: Bandwidth | None = None
    against_bandwidth: Bandwidth | None = None  # m/s or hours
    min_epochs: float = Field(default=5, ge=1, le=1000)

    @model_validator(mode="after")
    def _check_combinations(self) -> Self:
        if len(self.variables) == 1 or len(set(self.variables)) < len(self.variables):
            raise ValueError("a correlation needs at least two different variables")
        if self.start and self.end and self.start >= self.end:
            raise ValueError("the period must start before it ends")
        if self.signal == self.condition:
            raise ValueError("the signal and the condition must be different channels")
        if self.status_values and not self.status_column:
            raise ValueError("status values need a status column")
        for name, (low, high) in self.ranges:
            if low is not None and high is not None and low > high:
                raise ValueError(f"the range of {name} starts above its end")
        return self

    @classmethod
    def of(cls, **values: Any) -> "Settings":
        """Validate, with errors in plain words."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(plain_message(error)) from None

    def replace(self, **changes: Any) -> "Settings":
        """A validated copy. Takes field names or their short aliases."""
        names = {field.alias: name for name, field in Settings.model_fields.items()}
        renamed = {names.get(key, key): value for key, value in changes.items()}
        return Settings.of(**{**dict(self), **renamed})

    def bandwidth(self, channel: str) -> float | None:
        """The bandwidth that the user chose for a channel, if any."""
        return dict(self.bandwidths).get(channel)


def plain_message(error: ValidationError) -> str:
    """The first fault that pydantic found, as a sentence that names the setting."""
    fault = error.errors()[0]
    reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not fault["loc"]:
        return f"{reason[0].upper()}{reason[1:]}."
    setting = str(fault["loc"][0]).removesuffix("_s").replace("_", " ")
    return f"The setting '{setting}' is not valid: {reason}."


# The fields that each stage depends on, so that a change recomputes only what it touches.
RECORD_FIELDS = ("step_s", "start", "end", "status_column", "status_values", "ranges", "fill")
EPOCH_FIELDS = (*RECORD_FIELDS, "variables", "epoch_s", "constant")
STATE_FIELDS = (*EPOCH_FIELDS, "states")
SERIES_FIELDS = (*STATE_FIELDS, "signal", "condition", "wind_window_s", "normalise_density")
LANGEVIN_FIELDS = (*SERIES_FIELDS, "estimator", "kernel", "lags", "bandwidths")
DYNAMICS_FIELDS = (
    *STATE_FIELDS,
    *("against", "drift", "distance_bandwidth", "against_bandwidth", "min_epochs"),
)
