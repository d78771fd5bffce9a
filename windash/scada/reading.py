"""Clean CSV files and DataFrames to an `Export`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.csv

from windash.base import InputError, Progress, no_progress
from windash.scada.export import Export
from windash.scada.layout import Layout
from windash.scada.options import ReadOptions
from windash.scada.record import ROLES, Channel
from windash.scada.storage import Writer, open_export
from windash.scada.turbine import Column, Turbine

_ALIASES = {"datetime": "time", "active_power": "power", "pitch_angle": "pitch"}


def read_export(
    sources: Any,
    options: ReadOptions = ReadOptions(),  # noqa: B008
    *,
    extra: Sequence[str] | Literal["all"] = (),
    into: Path | None = None,
    progress: Progress = no_progress,
) -> Export:
    """Read a path, several paths or a DataFrame."""
    if hasattr(sources, "columns"):
        table, stem = pa.Table.from_pandas(sources), "turbine"
    else:
        paths = [Path(sources)] if isinstance(sources, str | Path) else [Path(p) for p in sources]
        paths = [f for p in paths for f in (sorted(p.iterdir()) if p.is_dir() else [p])]
        try:
            table = pa.concat_tables(pa.csv.read_csv(path) for path in paths)
        except (OSError, pa.ArrowInvalid) as error:
            raise InputError(f"The file cannot be read: {error}") from None
        stem = paths[0].stem
    keys = {n: _ALIASES.get(k := n.replace(" ", "_"), k) for n in table.column_names}
    roles = {k: n for n, k in keys.items() if k in (*ROLES, "time", "turbine")}
    roles |= {role: name for role, name in options.columns.items() if name}
    if "time" not in roles:
        raise InputError("No time column was found. Name it with --column time=NAME.")
    times = table[roles["time"]].to_numpy().astype("M8[ms]").view("i8")
    names = table[roles["turbine"]].to_numpy().astype(str) if "turbine" in roles else None
    channels = [replace(ROLES[r], column=n) for r, n in roles.items() if r in ROLES]
    for name in table.column_names:
        wanted = name not in (*roles.values(), "simulated") and (extra == "all" or name in extra)
        if wanted and pa.types.is_floating(table[name].type):
            channels.append(Channel(name, name, "", name, "direction" in name))
    if into:
        into.mkdir(parents=True, exist_ok=True)
    writer = Writer(into) if into else None
    keep = writer.keep if writer else np.asarray
    header, readings = tuple(table.column_names), {}
    for name in [stem] if names is None else np.unique(names).tolist():
        rows = slice(None) if names is None else names == name
        columns = {}
        for channel in channels:
            values = table[channel.column].to_numpy().astype(float, copy=False)[rows]
            count = int(np.isfinite(values).sum())
            mean = float(np.nanmean(values)) if count else None
            columns[channel.key] = Column(channel, keep(values), count, mean)
        step_s = float(np.median(np.diff(times[rows][:100_000]))) / 1000
        readings[name] = Turbine(
            name, keep(times[rows]), step_s, columns, header, simulated="simulated" in header
        )
    layout = Layout(header=header, names=header, columns=roles, step_s=step_s)
    export = Export(readings, layout, len(times), ())
    if writer:
        writer.finish(export)
        return open_export(writer.folder)
    return export
