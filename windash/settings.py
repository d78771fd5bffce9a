"""One frozen, validated description of an analysis: behind the flags, the URL and the cache keys.

Every field also accepts the text that a flag or a URL holds. `None` means "take it from the data".
"""

import re
from collections.abc import Mapping
from datetime import datetime, timedelta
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

from windash.base import InputError, Note

DAY_S = 86_400
NO_CONDITION = "none"
NO_NEIGHBOURS = ("none",)
_YEARS = (1900, 2200)
_UNIT_S = {"d": DAY_S, "h": 3600, "min": 60, "s": 1, "ms": 0.001}


def parse_duration(value: object) -> object:
    """Seconds from text such as `10s`, `30min` or `6 h`. A bare number is seconds."""
    if not isinstance(value, str):
        return value
    match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(d|h|min|s|ms)?\s*", value.lower())
    if not match:
        raise InputError(Note("settings.not_a_duration", text=value))
    return float(match[1]) * _UNIT_S[match[2] or "s"]


def format_duration(seconds: float) -> str:
    """The inverse of `parse_duration`, in the largest unit that gives a whole number."""
    unit = next((u for u in ("d", "h", "min") if seconds and seconds % _UNIT_S[u] == 0), "s")
    return f"{seconds / _UNIT_S[unit]:g} {unit}"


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
        raise InputError(Note("settings.not_pairs"))
    return tuple(
        tuple(part.strip() for part in item.rsplit("=", 1)) if isinstance(item, str) else item
        for item in items
    )


def _split_range(value: object) -> object:
    if not isinstance(value, str):
        return value
    if value.count(":") != 1:
        raise InputError(Note("settings.not_a_range"))
    return tuple(end.strip() or None for end in value.split(":"))


def _by_name(pairs: tuple[tuple[str, Any], ...]) -> tuple[tuple[str, Any], ...]:
    return tuple(sorted(dict(pairs).items()))


def _not_a_number(value: object) -> object:
    """Pydantic would take `-1` for seconds since 1970."""
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?[\d.]+\s*", value):
        raise InputError(Note("settings.not_a_date"))
    return value


def _without_zone(moment: datetime) -> datetime:
    """In UTC, to the millisecond, as the readings' times are."""
    if not _YEARS[0] <= moment.year <= _YEARS[1]:
        raise InputError(Note("settings.bad_year", years=_YEARS))
    plain = datetime(*moment.timetuple()[:6], moment.microsecond // 1000 * 1000)
    return plain - (moment.utcoffset() or timedelta())


Name = Annotated[str, Field(min_length=1, max_length=300)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_split_commas)]
Seconds = Annotated[float, BeforeValidator(parse_duration), Field(ge=0.01, le=30 * DAY_S)]
Moment = Annotated[datetime, BeforeValidator(_not_a_number), AfterValidator(_without_zone)]
Bandwidth = Annotated[float, Field(gt=1e-9, lt=1e9)]
Range = Annotated[tuple[float | None, float | None], BeforeValidator(_split_range)]
_PAIRS = (BeforeValidator(_split_pairs), AfterValidator(_by_name), Field(max_length=50))


def _setting(default: Any, description: str, **field: Any) -> Any:
    return Field(default=default, description=description, **field)


class SettingError(InputError):
    """An invalid setting. `setting` is its name in flags and URLs, if it alone is at fault."""


class Settings(BaseModel):
    """What to analyse and how. Channels are named by role or by column name."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", populate_by_name=True, allow_inf_nan=False
    )

    turbine: Name | None = _setting(None, "The turbine to analyse, where a file holds several.")
    step_s: Seconds | None = _setting(
        None, "Samples are averaged to this step. Default: 10s, or the file's own.", alias="step"
    )
    start: Moment | None = _setting(None, "Leave out rows before this date or time.")
    end: Moment | None = _setting(None, "Leave out rows from this date or time on.")
    status_column: Name | None = _setting(None, "A status or curtailment column to filter by.")
    status_values: Annotated[Names, Field(max_length=200)] = _setting(
        (), "The values of the status column to keep, separated by commas."
    )
    ranges: Annotated[tuple[tuple[Name, Range], ...], *_PAIRS] = _setting(
        (), "Keep only rows with a channel in a range: CHANNEL=LOW:HIGH.", alias="range"
    )
    fill: Annotated[tuple[tuple[Name, Seconds], ...], *_PAIRS] = _setting(
        (), "Carry a channel that is logged on change forward, up to a limit: pitch=10min."
    )

    variables: Annotated[Names, Field(max_length=30)] = _setting(
        (),
        "The channels whose correlations define the states, separated by commas. Default: power, "
        "current, both speeds and wind, as far as present.",
    )
    epoch_s: Seconds | None = _setting(
        None, "The time behind each correlation matrix. Default: 30min.", alias="epoch"
    )
    states: int | None = _setting(
        None, "The number of states. Default: 3, or 5 with pitch.", ge=1, le=8
    )
    constant: Literal["uncorrelated", "drop"] = _setting(
        "uncorrelated",
        "A channel is constant in an epoch: call it uncorrelated, or drop the epoch.",
    )

    standstill: Literal["apart", "cluster"] = _setting(
        "apart", "Set stopped epochs aside before clustering, or cluster them as the papers do."
    )
    neighbours: Annotated[Names, Field(max_length=200)] = _setting(
        (),
        "The turbines to judge this one against, separated by commas, or 'none'. "
        "Default: the dataset's other turbines that track it best.",
    )
    price: float | None = _setting(
        None, "What a MWh is worth, to give losses in money.", ge=0, le=1e9
    )

    signal: Name = _setting("power", "The channel whose dynamics are estimated.")
    condition: Name = _setting("wind_speed", "The channel that they depend on, or 'none'.")
    estimator: Literal["refined", "published"] = _setting(
        "refined", "'published' follows the papers exactly; 'refined' removes their known biases."
    )
    kernel: Literal["epanechnikov", "gaussian", "rectangular"] = _setting(
        "epanechnikov", "How a sample's weight falls with its distance from a node."
    )
    lags: int = _setting(3, "The time lags that the published estimator averages.", ge=1, le=10)
    bandwidths: Annotated[tuple[tuple[Name, Bandwidth], ...], *_PAIRS] = _setting(
        (),
        "The kernel's width along a channel, in its unit: power=100. Default: from the data.",
        alias="bandwidth",
    )
    wind_window_s: Annotated[float, BeforeValidator(parse_duration)] = _setting(
        300.0,
        "The refined estimator conditions on the mean wind over this window. Jumps and simulations "
        "use at most 60s. Default: 5min.",
        alias="wind_window",
        ge=0,
        le=3600,
    )
    normalise_density: bool = _setting(False, "Scale wind speed to the standard air density.")

    against: Literal["wind_speed", "time"] = _setting(
        "wind_speed", "What the state dynamics are conditioned on."
    )
    drift: Literal["mean", "peak"] = _setting(
        "mean", "Take the mean step between epochs, or the most likely one."
    )
    distance_bandwidth: Bandwidth | None = _setting(
        None, "The kernel's width along the matrix distance. Default: from the data."
    )
    against_bandwidth: Bandwidth | None = _setting(
        None, "The kernel's width along wind speed (m/s) or time (hours). Default: from the data."
    )
    min_epochs: float = _setting(
        5.0, "State dynamics are left blank where fewer epochs support them.", ge=1, le=1000
    )

    @model_validator(mode="after")
    def _check_combinations(self) -> Self:
        if len(self.variables) == 1 or len(set(self.variables)) < len(self.variables):
            raise InputError(Note("settings.one_variable"))
        if self.start and self.end and self.start >= self.end:
            raise InputError(Note("settings.period_reversed"))
        if self.signal == self.condition:
            raise InputError(Note("settings.same_channel"))
        if self.status_values and not self.status_column:
            raise InputError(Note("settings.no_status_column"))
        for name, (low, high) in self.ranges:
            if low is not None and high is not None and low > high:
                raise InputError(Note("settings.range_reversed", name=name))
        return self

    @classmethod
    def of(cls, **values: Any) -> "Settings":
        """Validate, with errors in plain words."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            place = error.errors()[0]["loc"]
            raise SettingError(plain_message(error), str(place[0]) if place else None) from None

    def replace(self, **changes: Any) -> "Settings":
        """A validated copy. Takes field names or their short aliases."""
        renamed = {FIELD_OF.get(key, key): value for key, value in changes.items()}
        return Settings.of(**{**dict(self), **renamed})

    def bandwidth(self, channel: str) -> float | None:
        """The bandwidth that the user chose for a channel, if any."""
        return dict(self.bandwidths).get(channel)


# Flags and URLs use the short names: `step` for `step_s`.
FIELD_OF = {field.alias or name: name for name, field in Settings.model_fields.items()}
REPEATABLE = ("range", "fill", "bandwidth")


def plain_message(error: ValidationError) -> str:
    """The first fault that pydantic found, as a note that names the setting."""
    fault = error.errors()[0]
    context = fault.get("ctx", {})
    reason = getattr(context.get("error"), "cause", None) or str(context.get("error", fault["msg"]))
    for limit in context.keys() & {"gt", "ge", "lt", "le"}:
        reason = Note("settings.beyond", limit=limit, bound=context[limit])
    if not fault["loc"]:
        return reason
    name = str(fault["loc"][0])
    if fault["type"] == "extra_forbidden":
        return Note("settings.unknown", name=name)
    return Note("settings.invalid", name=name.removesuffix("_s").replace("_", " "), reason=reason)


# The fields that each stage depends on, so that a change recomputes only what it touches.
RECORD_FIELDS = ("step_s", "start", "end", "status_column", "status_values", "ranges", "fill")
EPOCH_FIELDS = (*RECORD_FIELDS, "variables", "epoch_s", "constant", "standstill")
STATE_FIELDS = (*EPOCH_FIELDS, "states")
SERIES_FIELDS = (*STATE_FIELDS, "signal", "condition", "wind_window_s", "normalise_density")
LANGEVIN_FIELDS = (*SERIES_FIELDS, "estimator", "kernel", "lags", "bandwidths")
LOSS_FIELDS = (*RECORD_FIELDS, "neighbours")
DYNAMICS_FIELDS = (
    *STATE_FIELDS,
    *("against", "drift", "distance_bandwidth", "against_bandwidth", "min_epochs"),
)
