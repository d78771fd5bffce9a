"""A simulated record together with what really happened in it."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from windash.demo.events import log_entries
from windash.demo.physics import MODE, POWER, TrueMode
from windash.demo.scada import Run

if TYPE_CHECKING:
    import pandas as pd

_RESTART_S = 900  # what a stop costs while the turbine starts again belongs to the stop


@dataclass(frozen=True)
class Simulation:
    """`record` is what the logger wrote, and `log` has `start`, `end` and `description`.

    `samples` has a row for every step, even in gaps: `time`, `logged`, the `mode` that held
    longest, `power` without sensor noise, and `possible_power` (kW). That is the power of a twin in
    the same gusts that is never stopped or limited. It too stands still in calms and storms.

    `events` has the stops and deratings: `start`, `end`, `kind`, `limit_kw`, `lost_kwh` and
    `description`. A turbine's own `power_limit` shows in `samples` only.
    """

    record: "pd.DataFrame"
    samples: "pd.DataFrame"
    events: "pd.DataFrame"
    log: "pd.DataFrame"


def simulate_with_truth(days: float, **options: Any) -> Simulation:
    """Takes the arguments of `simulate_turbine`, and twice its time."""
    import pandas as pd

    run = Run(days, **options)
    pieces = list(run.pieces())
    means = np.concatenate([piece.means for piece in pieces], axis=1)
    possible = np.concatenate([piece.means[POWER] for piece in _unhindered(run).pieces()])
    times = np.datetime64(run.start, "s") + np.arange(run.samples) * int(run.step_s)
    modes = [mode.name.lower() for mode in TrueMode]
    samples = {
        "time": times,
        "logged": np.concatenate([piece.logged for piece in pieces]),
        "mode": pd.Categorical.from_codes(means[MODE].astype(int), modes),
        "power": means[POWER],
        "possible_power": possible,
    }
    lost_kwh, rows = (possible - means[POWER]) * run.step_s / 3600, []
    for event in sorted(run.all_events, key=lambda event: event.power_limit):
        first = max(times.searchsorted(np.datetime64(event.start), "right") - 1, 0)
        end = times.searchsorted(np.datetime64(event.end) + np.timedelta64(_RESTART_S, "s"))
        limit_kw = event.power_limit * run.turbine.rated_power_kw or np.nan
        lost = lost_kwh[first:end].sum()
        rows.append((event.start, event.end, event.kind, limit_kw, lost, event.description))
        lost_kwh[first:end] = 0  # a stop within a derating is counted once
    columns = ["start", "end", "kind", "limit_kw", "lost_kwh", "description"]
    return Simulation(
        pa.Table.from_batches([piece.batch for piece in pieces]).to_pandas(),
        pd.DataFrame(samples),
        pd.DataFrame(rows, columns=columns).sort_values("start", ignore_index=True),
        pd.DataFrame(log_entries(run.all_events), columns=["start", "end", "description"]),
    )


def _unhindered(run: Run) -> Run:
    turbine = replace(run.turbine, stops_per_day=0, deratings_per_day=0, power_limit=1.0)
    fault = run.fault and replace(run.fault, turbine=replace(run.fault.turbine, power_limit=1.0))
    return replace(run, turbine=turbine, fault=fault, events=())
