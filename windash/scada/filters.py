"""Which rows the user's status and range filters keep."""

import numpy as np

from windash.base import Bools, Floats, InputError, Note
from windash.scada.logged import Readings
from windash.scada.physics import shaft_of, torque_knm
from windash.settings import Settings


def select_rows(
    turbine: Readings, settings: Settings
) -> tuple[slice, Bools | None, dict[str, int]]:
    """The period's rows, those of them to keep (None for all), and the rest counted by reason."""
    times = turbine.times_ms
    first, last = (
        default
        if moment is None
        else int(times.searchsorted(np.datetime64(moment, "ms").view("i8")))
        for moment, default in ((settings.start, 0), (settings.end, len(times)))
    )
    if first >= last:
        raise InputError(Note("record.empty_period", start=turbine.start, end=turbine.end))
    rows = slice(first, last)
    left_out = {Note("record.outside_period"): len(times) - (last - first)}
    keep = None
    for reason, passes in _tests(turbine, settings, rows):
        before = last - first if keep is None else np.count_nonzero(keep)
        keep = passes if keep is None else keep & passes
        left_out[reason] = int(before - np.count_nonzero(keep))
        if not keep.any():
            raise InputError(Note("record.all_filtered", reason=reason))
    return rows, keep, {reason: count for reason, count in left_out.items() if count}


def _tests(turbine: Readings, settings: Settings, rows: slice) -> list[tuple[Note, Bools]]:
    tests = []
    if settings.status_column and settings.status_values:
        reason = Note("record.other_status", column=settings.status_column)
        tests.append((reason, _has_status(turbine, settings.status_column, settings, rows)))
    for name, (low, high) in settings.ranges:
        key = turbine.key_of(name)
        values = _row_values(turbine, key, rows)
        # A missing value proves nothing against the rest of its row.
        outside = (values < (-np.inf if low is None else low)) | (
            values > (np.inf if high is None else high)
        )
        tests.append((Note("record.outside_range", channel=turbine.channels[key].title), ~outside))
    return tests


def _row_values(turbine: Readings, key: str, rows: slice) -> Floats:
    if key == "torque" and (shaft := shaft_of(turbine.channels)):
        return torque_knm(*(turbine.columns[k].values[rows] for k in ("power", shaft)))
    return turbine.columns[key].values[rows]


def _has_status(turbine: Readings, name: str, settings: Settings, rows: slice) -> Bools:
    key = turbine.find(name)
    if key not in turbine.columns or key is None:
        key = turbine.key_of(name)
    categories = turbine.text_columns.get(key)
    values = _row_values(turbine, key, rows)
    limits = {turbine.find(filled): limit_s for filled, limit_s in settings.fill}
    if key in limits:  # a status that is logged only when it changes
        values = _held(turbine, turbine.columns[key].values, limits[key])[rows]
    if categories is None:
        try:
            wanted = [float(text) for text in settings.status_values]
        except ValueError:
            raise InputError(Note("record.status_is_numeric", column=name)) from None
    else:
        chosen = {text.casefold() for text in settings.status_values}
        wanted = [code for code, text in enumerate(categories) if text.casefold() in chosen]
    passes = np.isin(values, wanted)
    if not passes.any():
        present = categories or [f"{value:g}" for value in np.unique(values[np.isfinite(values)])]
        values_of = {"wanted": settings.status_values, "present": tuple(present[:20])}
        raise InputError(Note("record.no_status", column=name, count=len(present), **values_of))
    return passes


def _held(turbine: Readings, values: Floats, limit_s: float) -> Floats:
    last = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))
    fresh = turbine.times_ms - turbine.times_ms[last] <= limit_s * 1000
    return np.where(fresh, values[last], np.nan)
