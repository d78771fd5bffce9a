"""What a comparison finds."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from windash.base import worded
from windash.studies.compare.energy import EnergyChange
from windash.studies.compare.levels import Cap
from windash.studies.compare.trend import Onset

if TYPE_CHECKING:
    from windash.wording.finding import Finding

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Period:
    name: str
    first_day: pd.Timestamp
    last_day: pd.Timestamp
    days: int  # on which the turbine ran
    simulated: bool


@dataclass(frozen=True)
class Comparison:
    """A test period against a reference. docs/comparison.md describes the tables' columns.

    Without states, `state_names` and the tables that need them are empty, and `notes` says why.
    """

    reference: Period
    test: Period
    energy: EnergyChange
    energy_since_onset: EnergyChange | None  # where the change began well into the test period
    rated_wind_m_s: float  # infinite if the reference's curve never levels off
    density_known: bool
    cap: Cap | None
    onset: Onset | None  # only of a change
    tests: pd.DataFrame  # the `differences`, without their words
    points: pd.DataFrame
    shares: pd.DataFrame
    daily: pd.DataFrame
    weekly: pd.DataFrame
    unusual: pd.DataFrame
    state_names: tuple[str, ...]
    epoch_s: float | None
    notes: tuple[str, ...]

    @property
    def findings(self) -> tuple["Finding", ...]:
        """Changes first, then what stayed as it was, then what to keep in mind."""
        return worded("compare.findings", self)

    @property
    def differences(self) -> pd.DataFrame:
        return worded("compare.differences", self)

    def renamed(self, names: Mapping[str, str]) -> "Comparison":
        """With the user's names for those of the reference's states whose derived name has one."""
        return replace(self, state_names=tuple(names.get(name, name) for name in self.state_names))

    @property
    def changed(self) -> bool:
        """Some difference is significant, allowing for all that were tested, and matters."""
        return bool(self.tests["changed"].any())

    @property
    def energy_change_percent(self) -> float:
        return self.energy.percent.value

    def summary(self) -> dict[str, Any]:
        """The content of comparison.json."""
        energy, onset = self.energy, self.onset
        return {
            "format_version": FORMAT_VERSION,
            "changed": self.changed,
            "energy_change_percent": energy.percent.value,
            "energy_change_percent_low": energy.percent.low,
            "energy_change_percent_high": energy.percent.high,
            "energy_change_mwh_per_year": energy.mwh_per_year,
            "findings": [str(finding) for finding in self.findings],
            "began": onset
            and _dated({n: getattr(onset, n) for n in ("day", "earliest", "latest")}),
            "wind_overlap": energy.overlap,
            "reference": _period(self.reference, energy.stop_loss_percent[0]),
            "test": _period(self.test, energy.stop_loss_percent[1]),
            "states": list(self.state_names),
            "differences": self.differences.to_dict("records"),
            "notes": list(self.notes),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the stem of their file's name."""
        return {
            "differences": self.differences,
            "power_curves": self.energy.bins,
            "by_wind_speed": self.points,
            "state_shares": self.shares,
            "weekly": self.weekly,
            "unusual_epochs": self.unusual,
        }


def _period(period: Period, stop_loss_percent: float) -> dict[str, Any]:
    return _dated(asdict(period)) | {"stop_loss_percent": stop_loss_percent}


def _dated(values: dict[str, Any]) -> dict[str, Any]:
    return {
        k: v.date().isoformat() if isinstance(v, pd.Timestamp) else v for k, v in values.items()
    }
