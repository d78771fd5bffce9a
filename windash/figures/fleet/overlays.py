"""One quantity of every turbine in one chart: a median, its band, grey lines, a few in colour."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.figures.blocks import Chart, Click, Width
from windash.figures.style import (
    FAINT,
    INK,
    MUTED,
    STATE_COLOURS,
    axis,
    band,
    figure,
    line,
    log_ticks,
)
from windash.scada.record import ROLES
from windash.studies.fleet import Fleet
from windash.studies.fleet.medians import quantile

CHOSEN = "show"  # the page's parameter for the turbines in colour
FLAGGED_COLOUR = STATE_COLOURS[4]
_COLOURS = [STATE_COLOURS[i] for i in (4, 3, 1, 6, 0, 2, 5, 7)]  # the warm ones first
_MOST_OF_A_KIND = 4
_MOST_LINES = 120
_FEWEST_FOR_A_BAND = 5
_WIND = "Wind speed (m/s)"


@dataclass(frozen=True)
class Overlays:
    """The charts of a fleet in which the `chosen` turbines are picked out, beside urgent ones."""

    fleet: Fleet
    chosen: Sequence[str] = ()

    @property
    def colours(self) -> dict[str, str]:
        """As many as can be told apart: all of a small fleet, or else the first to look at."""
        names = list(self.fleet.reviews)
        first = list(self.fleet.reasons)
        if len(names) <= len(_COLOURS):
            return dict(zip(dict.fromkeys([*first, *names]), _COLOURS, strict=False))
        chosen = [name for name in self.chosen if name not in first[:_MOST_OF_A_KIND]]
        urgent = dict(zip(first, _COLOURS[:_MOST_OF_A_KIND], strict=False))
        return urgent | dict(
            zip(chosen[-_MOST_OF_A_KIND:], _COLOURS[_MOST_OF_A_KIND:], strict=False)
        )

    def trend(self) -> Chart:
        starts = self.fleet.periods
        days = int((starts[1] - starts[0]).astype(int)) if len(starts) > 1 else 1
        return self._chart(
            "fleet-trend",
            "Day by day" if days == 1 else f"Over time, in steps of {days} days",
            "Each turbine against the fleet's median power curve. A line that stays apart from the "
            "others is a lasting difference, and one that leaves them shows when it began.",
            ("Date", starts),
            ("Energy against the median (%)", self.fleet.trend),
            "full",
        )

    def curves(self) -> list[Chart]:
        charts = [
            self._on_wind(
                "power_change_percent",
                "Power against the fleet's median",
                "A loss at every wind speed points to the drive train or the meter. One below "
                "rated power alone points to the rotor, the yaw or the anemometer; one at the top "
                "alone, to curtailment.",
                "Difference from the median (%)",
                "full",
            ),
            self._on_wind(
                "power",
                "Binned curves",
                "Mean power while running steadily, at equal turbulence where the data give it. "
                "Stops are left out.",
                "Power (kW)",
            ),
            self._on_wind(
                "stable_power",
                "Langevin power curves",
                "The stable point of power at each wind speed, from all states together.",
                "Power (kW)",
            ),
        ]
        return _paired(charts)

    def controllers(self) -> list[Chart]:
        captions = {
            "speed": "The flat parts are the speeds that the controller holds, and the rising part "
            "is its torque law. No anemometer enters, so turbines of one type should agree.",
            "pitch": "Below rated power the blades rest at the fine pitch. A line that lies apart "
            "has another setting, or a pitch sensor with an offset.",
        }
        return _paired(
            self._chart(
                f"fleet-{kind}",
                f"{ROLES[role].label} against power",
                captions[kind],
                ("Power (kW)", self.fleet.powers_kw.round()),
                (ROLES[role].title, values),
                "half",
            )
            for (role, values), kind in zip(
                self.fleet.controller_curves.items(), captions, strict=True
            )
            if np.isfinite(values).any()
        )

    def response(self) -> list[Chart]:
        chart = self._on_wind(
            "response_time_s",
            "Response times",
            "How long after the wind the power follows. A turbine above the others is slower. Near "
            "zero or below, the controller holds the speed and the power follows at once.",
            "Response time (s)",
            "full",
        )
        return [chart] if chart else []

    def dynamics(self) -> list[Chart]:
        charts = [
            *self.response(),
            self._on_wind(
                "relaxation_time_s",
                "Relaxation times",
                "How long a deviation from the power curve lasts at the measured wind. That is "
                "mostly how long the wind that the anemometer misses persists, not how fast the "
                "turbine reacts.",
                "Relaxation time (s)",
                log=True,
            ),
            self._on_wind(
                "diffusion",
                "Diffusion",
                "How much power fluctuates. It rises in a wake, so it raises no flag.",
                "Diffusion (kW²/s)",
                log=True,
            ),
        ]
        return _paired(charts)

    def jumps(self) -> list[Chart]:
        charts = [
            self._on_wind(
                "jump_share",
                "The part of power's fluctuation that comes in jumps",
                "Zero means no significant jumps. A few stops or a gusty spell can make a peak, so "
                "jumps raise no flag: look at the turbine's own largest jumps first.",
                "Share of the variance (%)",
                "full",
                factor=100,
            ),
            self._on_wind(
                "jump_rate",
                "How often power jumps",
                "Only where jumps are significant. The median is that of the turbines with jumps.",
                "Jumps per hour",
                log=True,
                factor=3600,
            ),
            self._on_wind(
                "jump_variance",
                "How large the jumps are",
                "The variance of a jump: its typical size, squared.",
                "Jump variance (kW²)",
                log=True,
            ),
        ]
        return _paired(charts)

    def _on_wind(
        self,
        quantity: str,
        title: str,
        caption: str,
        y: str,
        width: Width = "half",
        log: bool = False,
        factor: float = 1,
    ) -> Chart | None:
        values = factor * self.fleet.curves[quantity]
        values = np.where(values > 0, values, np.nan) if log else values
        used = np.flatnonzero(np.isfinite(values).any(axis=0))
        if not len(used):
            return None
        span = slice(used[0], used[-1] + 1)
        name, winds = f"fleet-{quantity.replace('_', '-')}", self.fleet.wind_speeds[span]
        return self._chart(name, title, caption, (_WIND, winds), (y, values[:, span]), width, log)

    def _chart(
        self,
        id: str,
        title: str,
        caption: str,
        x: tuple[str, np.ndarray],
        y: tuple[str, Floats],
        width: Width,
        log: bool = False,
    ) -> Chart:
        (x_title, xs), (y_title, values) = x, y
        names = self.fleet.turbines["turbine"]
        y_axis = axis(y_title)
        if log:
            ends = np.log10([np.nanmin(values), np.nanmax(values)])
            y_axis |= {"type": "log", **log_ticks(*ends)}

        def numbers() -> pd.DataFrame:
            index = pd.MultiIndex.from_product([names, xs], names=["turbine", x_title])
            return pd.DataFrame({y_title: values.ravel()}, index).dropna().reset_index()

        x_axis = axis(x_title, type="date") if xs.dtype.kind == "M" else axis(x_title)
        drawing = figure(self._traces(xs, values), x_axis, y_axis, showlegend=True)
        return Chart(id, title, caption, drawing, numbers, width, 340, Click({CHOSEN: "meta"}))

    def _traces(self, xs: np.ndarray, values: Floats) -> list[dict[str, Any]]:
        names, colours = self.fleet.turbines["turbine"].tolist(), self.colours
        flagged = set(self.fleet.flagged)
        drawn = np.flatnonzero(np.isfinite(values).any(axis=1)).tolist()
        others = [row for row in drawn if names[row] not in colours]
        # The lines are thinned for a large fleet; the median and the band are not.
        plain = [row for row in others if names[row] not in flagged]
        plain = plain[:: max(-(-len(plain) // _MOST_LINES), 1)]
        also_flagged = [row for row in others if names[row] in flagged][:_MOST_LINES]

        def turbine(row: int, colour: str, width: float, **options: Any) -> dict[str, Any]:
            trace = line(xs, _rounded(values[row]), names[row], colour, meta=names[row], **options)
            trace["line"]["width"], trace["marker"]["size"] = width, 2 + width
            known = np.pad(np.isfinite(values[row]), 1)
            if (known[1:-1] & ~known[:-2] & ~known[2:]).any():  # a lone value draws no line
                trace["mode"] = "lines+markers"
            return trace

        faint = {"showlegend": False, "opacity": 0.9 if len(plain) < 20 else 0.45}
        traces = [turbine(row, FAINT, 1, **faint) for row in plain]
        usual = values[[row for row in drawn if names[row] not in flagged]]
        if plain and len(usual) >= _FEWEST_FOR_A_BAND:
            low, high = (quantile(usual, share, _FEWEST_FOR_A_BAND) for share in (0.1, 0.9))
            legend = {"name": "Middle 80% of the unflagged", "showlegend": True, "legendrank": 2}
            traces.append(band(xs, low, high, "", MUTED) | legend | {"legendgroup": "band"})
        traces += [turbine(row, FLAGGED_COLOUR, 1, **faint) for row in also_flagged]
        traces.append(line(xs, _rounded(quantile(values)), "Median", INK, legendrank=1))
        widths = dict.fromkeys(self.fleet.reasons, 2) | dict.fromkeys(self.chosen, 3.5)
        named = [row for row in drawn if names[row] in colours]
        return traces + [turbine(r, colours[names[r]], widths.get(names[r], 1)) for r in named]


def _paired(charts: Iterable[Chart | None]) -> list[Chart]:
    """Those that could be drawn. A half that has lost its partner takes the whole row."""
    drawn = [chart for chart in charts if chart]
    if sum(chart.width == "half" for chart in drawn) % 2:
        drawn[-1] = replace(drawn[-1], width="full")
    return drawn


def _rounded(values: Floats) -> Floats:
    """Five digits are all that can be seen, and a third of the text."""
    return np.array([float(f"{value:.5g}") for value in values])
