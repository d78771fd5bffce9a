"""A turbine's change in energy between two runs of days, with its error and its likely cause."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from windash.base import Bools
from windash.operation.summary import WindSummary
from windash.operation.wind_bins import BIN_M_S
from windash.stats.estimate import Estimate
from windash.studies.compare.air import Air, in_standard_air
from windash.studies.compare.gauges import Calendar, Gauge, Span
from windash.studies.compare.neighbours import Neighbourhood, Reason, energy_track
from windash.studies.compare.performance import Performance
from windash.studies.compare.placebo import Experience, Measured, Yardstick

Cause = Literal["turbine", "anemometer", "derating", "controller", "unknown"]

# Rounded from La Haute Borne. What moves single days also moves seasons: with no allowance for the
# air, three real sites swung by about 1.5 daily standard deviations either way over the year.
_ALONE = {
    "temperature": Experience(2.2, 2.0, 0.5),
    "density": Experience(3.4, 2.0, 1.0),
    None: Experience(5.2, 2.0, 1.5),
}
_WITH_NEIGHBOURS, _OF_WIND = Experience(1.4, 1.5), Experience(0.9, 1.0)
_COLDEST_DAY = 20  # of the year; half a year later in the south, which gives the same size
_LEAST_NEIGHBOUR_CHANGE = 2.0  # percent
_SURE_OF_ANEMOMETER = 0.025  # a wrong verdict here would hide a real loss
_POWER = 0.8


@dataclass(frozen=True)
class Assessment:
    """All changes are in percent. `energy` is against the `neighbours`, if there are any."""

    energy: Measured
    alone: Estimate  # against its own past only, with the air allowed for
    as_measured: float  # with no allowance for the air either
    wind: Estimate  # its anemometer against the neighbours'; NaN without them
    by_derating: float  # the part of `alone` that derated records make
    per_wind: float  # the percent of energy that one percent of wind makes
    neighbours: tuple[str, ...]
    left_out: dict[str, Reason]
    air: Air

    @property
    def by_anemometer(self) -> float:
        """The change in energy that the shift of the anemometer alone would feign."""
        return -self.per_wind * self.wind.value

    @property
    def look_alike_drift(self) -> float:
        """How much higher the anemometer must read to feign all that no derating explains."""
        return (self.by_derating - self.energy.percent.value) / self.per_wind

    @property
    def cause(self) -> Cause:
        """What accounts for most of the change in energy, if it is one."""
        change = self.energy.percent.value or math.nan
        if self.by_derating / change > 0.5:
            return "derating"
        if self.wind.p_value < _SURE_OF_ANEMOMETER and self.by_anemometer / change > 0.5:
            return "anemometer"
        unexplained = (change - self.by_anemometer) * math.copysign(1, change)
        return "turbine" if unexplained > self.per_wind * self.wind.margin_at(0.8) else "unknown"


class Assessor:
    """One turbine's whole record and its neighbours', ready to compare any two runs of days.

    `periods` choose records whose bounds the calendar must have, and which the air must cover.
    """

    def __init__(
        self, own: Performance, neighbours: Sequence[Performance], periods: Sequence[Bools] = ()
    ) -> None:
        running = own.records["running"].to_numpy()
        self.in_air, self.air = in_standard_air(own, periods or [running])
        times = own.records["time"].to_numpy()[running]
        self.calendar = Calendar.of(times, [period[running] for period in periods])
        self.spans = [self.calendar.span(period[running]) for period in periods]
        self._farm = Neighbourhood([own, *neighbours], self.calendar)
        self.names = [turbine.name for turbine in self._farm.turbines]

    def assess(self, reference: Span, test: Span, quiet: Sequence[Span]) -> Assessment:
        """`quiet` are the stretches of days that may serve as the turbine's own placebos."""
        used, left_out = self._screen(reference, test, quiet)
        alone = self.measure((), reference, test, quiet)
        window, own = np.array([[reference, test]]), self._farm.turbines[0]
        as_measured, underated = (
            100 * math.expm1(gauge.change(window)[0] / 100)
            for gauge in (self._gauge_of(own), self._gauge_of(self.in_air, with_deratings=False))
        )
        wind = self._wind(used).measure(reference, test, quiet).percent if used else Estimate()
        return Assessment(
            self.measure(used, reference, test, quiet) if used else alone,
            alone.percent,
            as_measured,
            wind,
            alone.percent.value - underated,
            self._per_wind(reference, test),
            used,
            left_out,
            self.air,
        )

    def measure(
        self,
        neighbours: Sequence[str],
        reference: Span,
        test: Span,
        quiet: Sequence[Span],
        winds_m_s: tuple[float, float] = (0, math.inf),
    ) -> Measured:
        """The change in energy, in the bins centred in `[low, high)`."""
        yardstick = self.energy(neighbours, winds_m_s)
        season = yardstick.experience.season * abs(self._season(test) - self._season(reference))
        least_error = season and season * yardstick.daily_scatter(reference, test)
        return yardstick.measure(reference, test, quiet, least_error)

    def energy(
        self, neighbours: Sequence[str], winds_m_s: tuple[float, float] = (0, math.inf)
    ) -> Yardstick:
        whole = Yardstick(self._alone, (), len(self.calendar), _ALONE[self.air])
        if neighbours:
            whole = self._among(self._farm.energy, neighbours, _WITH_NEIGHBOURS)
        low, high = (None if math.isinf(end) else math.ceil(end / BIN_M_S) for end in winds_m_s)
        gauge, *peers = (g.only(slice(low, high)) for g in (whole.gauge, *whole.peers))
        return replace(whole, gauge=gauge, peers=peers)

    def companions(self) -> list[str]:
        """The neighbours that can serve in both halves of the record."""
        days = len(self.calendar)
        halves = [(0, days // 2), (days // 2, days)] if days > 1 else [(0, days)]
        numbered = enumerate(self.names[1:], 1)
        return [name for number, name in numbered if not self._farm.fault_of(number, halves)]

    def summary(self, days: Span) -> WindSummary:
        """These days, in standard air."""
        starts = self.calendar.starts
        end = starts[days[1]] if days[1] < len(starts) else None
        return self.in_air.summary(self.in_air.between(starts[days[0]], end), self.air is not None)

    def wind(self, neighbours: Sequence[str]) -> Gauge:
        return self._wind(neighbours).gauge

    def _wind(self, neighbours: Sequence[str]) -> Yardstick:
        return self._among(self._farm.wind, neighbours, _OF_WIND)

    def _among(
        self, gauge: Callable[[int, Sequence[int]], Gauge], names: Sequence[str], usual: Experience
    ) -> Yardstick:
        numbers = [self.names.index(name, 1) for name in names]
        # A median of three withstands one change, so from there on the turbine itself can join.
        group = [0, *numbers] if len(numbers) == 3 else numbers
        peers = [gauge(n, [m for m in group if m != n]) for n in numbers if len(numbers) > 1]
        return Yardstick(gauge(0, numbers), peers, len(self.calendar), usual)

    def _screen(
        self, reference: Span, test: Span, quiet: Sequence[Span]
    ) -> tuple[tuple[str, ...], dict[str, Reason]]:
        """The neighbours that can serve, and why the others cannot."""
        window, left_out, against = np.array([[reference, test]]), {}, {}
        for number, name in enumerate(self.names[1:], 1):
            change = self._farm.energy(0, [number]).change(window)[0]
            if fault := self._farm.fault_of(number, (reference, test)):
                left_out[name] = fault
            elif math.isnan(change):
                left_out[name] = "not_running"
            else:
                against[name] = float(change)
        if not against:
            return (), left_out
        margin = self.measure(list(against), reference, test, quiet).percent.margin
        if math.isnan(margin):
            return (), left_out | dict.fromkeys(against, "not_running")
        limit = max(math.sqrt(2) * margin, _LEAST_NEIGHBOUR_CHANGE)
        changes = list(against.values())
        if len(against) > 1:  # the majority is right; of only two, the one that agrees with us
            usual = np.median(changes) if len(changes) > 2 else min(changes, key=abs)
            changed = [name for name in against if abs(against[name] - usual) > limit]
            changed = changed if len(changed) < len(against) else []
        else:  # the one that moved more against its own past
            own = self._alone.change(window)[0]
            moved = abs(changes[0]) > margin and abs(own - changes[0]) > abs(own)
            changed = list(against) if moved else []
        left_out |= dict.fromkeys(changed, "changed")
        return tuple(name for name in against if name not in changed), left_out

    @cached_property
    def _alone(self) -> Gauge:
        return self._gauge_of(self.in_air)

    def _gauge_of(self, turbine: Performance, with_deratings: bool = True) -> Gauge:
        records = turbine.records[turbine.records["running"]]
        columns = {n: records[n].to_numpy(float) for n in ("power", "expected", "wind_speed")}
        chosen = with_deratings | ~records["derated"].to_numpy()
        return Gauge(((energy_track(self.calendar, chosen, columns), None),))

    def _per_wind(self, reference: Span, test: Span) -> float:
        count, _, expected = self._alone.pairs[0][0].sums(np.array([reference, test])).sum(axis=1)
        bins = np.flatnonzero(count)
        if len(bins) < 2:
            return 0.0
        slopes = np.gradient(expected[bins] / count[bins], bins)
        return float(np.clip((count[bins] * bins * slopes).sum() / expected.sum(), 0, 4))

    def _season(self, span: Span) -> float:
        """From 1 in the depth of winter to −1 in summer, or the other way round."""
        day = self.calendar.dates[slice(*span)].day_of_year.to_numpy()
        return float(np.cos(2 * np.pi * (day - _COLDEST_DAY) / 365.25).mean())


def detectable_percent(change: Estimate, false_alarm_rate: float, matters: float) -> float:
    """The smallest loss that a test at this rate finds 8 times in 10."""
    needed = np.maximum(change.margin_at(1 - false_alarm_rate), matters)
    return float(np.minimum(needed + change.margin_at(2 * _POWER - 1), 100))


def outside(test: Span, days: int) -> list[Span]:
    """The stretches before and after a test period."""
    return [(0, test[0]), (test[1], days)]
