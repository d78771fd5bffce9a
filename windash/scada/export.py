"""An export that has been read: its turbines, and what was understood of it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from windash.base import InputError, Note
from windash.scada.layout import Layout
from windash.scada.options import MEASURED_ROLES
from windash.scada.record import ROLES
from windash.scada.turbine import Turbine


@dataclass(frozen=True, eq=False)
class Export:
    """The readings of one or more turbines."""

    readings: Mapping[str, Turbine]
    layout: Layout
    rows: int  # data rows in the files, before duplicates and strays were set aside
    notes: tuple[str, ...]

    @property
    def turbines(self) -> tuple[str, ...]:
        """The turbines' names."""
        return tuple(self.readings)

    @property
    def simulated(self) -> bool:
        """Whether the files say that their data are simulated."""
        return any(turbine.simulated for turbine in self.readings.values())

    def turbine(self, name: str | None = None) -> Turbine:
        """One turbine's readings. The name may be left out where there is only one."""
        if name is None:
            if len(self.readings) == 1:
                return next(iter(self.readings.values()))
            raise InputError(
                Note("columns.which_turbine", count=len(self.turbines), turbines=self.turbines)
            )
        loosely = {key.casefold(): turbine for key, turbine in self.readings.items()}
        if found := self.readings.get(name) or loosely.get(name.strip().casefold()):
            return found
        # A label may be given as the files write it, with the site or more around it.
        written = (*self.layout.header, *self.layout.files)
        if any(name in text for text in written) or ("tag" in self.layout.columns and "." in name):
            pattern = r"(?i)(?<![^\W_]){}(?![^\W_])"
            inside = [key for key in loosely if re.search(pattern.format(re.escape(key)), name)]
            if len(inside) == 1:
                return loosely[inside[0]]
        raise InputError(Note("columns.no_such_turbine", turbine=name, turbines=self.turbines))

    def summary(self) -> dict[str, Any]:
        """What `windash inspect` prints. Means are over all turbines, in our units."""
        turbines, layout = self.readings.values(), self.layout
        means = {}
        for role in MEASURED_ROLES:
            columns = [turbine.columns[role] for turbine in turbines if role in turbine.columns]
            if (count := sum(column.count for column in columns)) and not ROLES[role].is_angle:
                means[role] = sum((c.mean or 0) * (c.count / count) for c in columns)
        formats = ("container", "encoding", "separator", "decimal", "header_row", "sheet")
        return {
            "rows": sum(len(turbine.times_ms) for turbine in turbines),
            "rows_in_files": self.rows,
            "start": iso_time(min(turbine.start for turbine in turbines)),
            "end": iso_time(max(turbine.end for turbine in turbines)),
            "step_s": layout.step_s,
            "columns": dict(layout.columns),
            "units": dict(layout.units),
            "unused": list(layout.unused),
            "proposed": dict(layout.proposed),
            "mean": means,
            "turbines": list(self.turbines),
            "simulated": self.simulated,
            "format": {
                name: getattr(layout, name)
                for name in (*formats, "shape", "date_format", "timezone")
            },
            "notes": list(self.notes),
        }


def iso_time(moment: np.datetime64) -> str:
    """ISO 8601, with a fraction only where there is one."""
    return str(moment.astype("M8[ms]")).removesuffix(".000")
