"""The keyword options that the functions share: typed for editors, and explained for `help`."""

import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any, Literal, TypedDict, TypeVar

from pydantic.fields import FieldInfo

from windash.scada.options import ReadOptions
from windash.settings import Settings

F = TypeVar("F", bound=Callable[..., Any])
Duration = str | float  # such as "30min", or seconds
Names = str | Sequence[str]  # a text holds them separated by commas
DEFAULTS_HEADING = "Other Parameters\n----------------\n"


class ReadingOptions(TypedDict, total=False):
    """How to read the files. Each overrides a guess."""

    columns: Mapping[str, str | None]
    units: Mapping[str, str]
    timezone: str
    date_format: str
    separator: str
    decimal: Literal[".", ","]
    encoding: str
    header_row: int
    sheet: str
    several_files: Literal["join", "turbines"]
    duplicates: Literal["mean", "first"]
    keep_implausible: bool
    max_size_gb: float


class Options(ReadingOptions, total=False):
    """The commands' flags, as keywords."""

    turbine: str
    step: Duration
    start: str | date
    end: str | date
    status_column: str
    status_values: Names
    range: Mapping[str, tuple[float | None, float | None]]
    fill: Mapping[str, Duration]
    variables: Names
    epoch: Duration
    states: int
    constant: Literal["uncorrelated", "drop"]
    standstill: Literal["apart", "cluster"]
    neighbours: Names
    price: float | None
    signal: str
    condition: str
    estimator: Literal["refined", "published"]
    kernel: Literal["epanechnikov", "gaussian", "rectangular"]
    lags: int
    bandwidth: Mapping[str, float]
    wind_window: Duration
    normalise_density: bool
    against: Literal["wind_speed", "time"]
    drift: Literal["mean", "peak"]
    distance_bandwidth: float
    against_bandwidth: float
    min_epochs: float


def explains_options(fields: Sequence[str] = (), reading: bool = False) -> Callable[[F], F]:
    """Add these settings to the docstring, in the words of their flags' help."""
    infos = {name: Settings.model_fields[name] for name in dict.fromkeys(fields)}
    infos |= ReadOptions.model_fields if reading else {}
    entries = [_entry(info.alias or name, info) for name, info in infos.items()]
    if not reading:
        entries.append("**options\n    Those for reading the files, as for `inspect`.")

    def decorate(function: F) -> F:
        own = inspect.cleandoc(function.__doc__ or "")
        function.__doc__ = f"{own}\n\n{DEFAULTS_HEADING}" + "\n".join(entries)
        return function

    return decorate


def _entry(name: str, info: FieldInfo) -> str:
    text = info.description or ""
    if "Default" not in text:
        default = info.get_default(call_default_factory=True)
        is_unset = default in (None, (), {})
        text += " Default: not set." if is_unset else f" Default: {default!r}."
    return f"{name}\n{textwrap.indent(textwrap.fill(text, 88), '    ')}"
