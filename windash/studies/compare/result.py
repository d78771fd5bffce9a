"""What a comparison finds."""

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from windash.base import worded
from windash.stats.estimate import Estimate
from windash.studies.compare.assessment import Assessment, Cause
from windash.studies.compare.energy import EnergyChange
from windash.studies.compare.levels import Cap
from windash.studies.compare.trend import Onset
from windash.studies.controller.changes import Difference as ControllerChange
from windash.studies.writing import csv_files, json_bytes, notebook_html, write_files

if TYPE_CHECKING:
    from windash.wording.finding import Finding

FORMAT_VERSION = 1
GOOD_DAYS = 12
_LEAST_OVERLAP = 0.5
_LARGEST_HIDDEN_LOSS_PERCENT = 10


@dataclass(frozen=True)
class Period:
    name: str
    first_day: pd.Timestamp
    last_day: pd.Timestamp
    days: int  # on which the turbine ran
    simulated: bool


@dataclass(frozen=True, repr=False)
class Comparison:
    """Whether a turbine has changed between two periods, by how much, since when and why.

    docs/comparison.md describes the tables' columns. Without states, `state_names` and the tables
    that need them are empty, and `notes` says why.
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
    cause: Cause | None  # `None` without a change
    assessment: Assessment  # of the whole test period
    evidence: Assessment  # for the cause: from the onset on, where that is the clearer change
    detectable_percent: float  # the smallest loss that these data would show 8 times in 10
    has_turbulence: bool
    controller: tuple[ControllerChange, ...]  # its settings that have changed
    settings: dict[str, Any] = field(default_factory=dict)  # the reference's, as JSON values

    def __repr__(self) -> str:
        return worded("compare.headline", self)

    def _repr_html_(self) -> str:
        return notebook_html(repr(self), self.differences)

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
    def verdict(self) -> Literal["changed", "no_clear_change", "too_little_data"]:
        """Only `no_clear_change` is an all-clear, for losses above `detectable_percent`."""
        if self.changed:
            return "changed"
        is_long = min(self.reference.days, self.test.days) >= GOOD_DAYS
        is_sharp = self.detectable_percent <= _LARGEST_HIDDEN_LOSS_PERCENT
        is_wide = self.energy.overlap >= _LEAST_OVERLAP
        return "no_clear_change" if is_long and is_sharp and is_wide else "too_little_data"

    @property
    def neighbours(self) -> tuple[str, ...]:
        """The turbines that this one was judged against."""
        return self.assessment.neighbours

    @property
    def energy_change_percent(self) -> float:
        return self.energy.percent.value

    def summary(self) -> dict[str, Any]:
        """The content of comparison.json."""
        energy, onset = self.energy, self.onset
        return {
            "format_version": FORMAT_VERSION,
            "changed": self.changed,
            "verdict": self.verdict,
            "cause": self.cause,
            "energy_change_percent": energy.percent.value,
            "energy_change_percent_low": energy.percent.low,
            "energy_change_percent_high": energy.percent.high,
            "energy_change_mwh_per_year": energy.mwh_per_year,
            "detectable_loss_percent": self.detectable_percent,
            "neighbours": list(self.neighbours),
            "neighbours_left_out": dict(self.assessment.left_out),
            "air": self.assessment.air,
            "turbulence": self.has_turbulence,
            "placebos": round(self.assessment.energy.placebos, 1),
            "as_measured_percent": self.assessment.as_measured,
            **_with_ends("alone_percent", self.assessment.alone),
            **_with_ends("anemometer_percent", self.evidence.wind),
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

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write comparison.json and the `tables` into `folder`."""
        summary = json_bytes(self.summary() | {"settings": self.settings})
        tables = csv_files(self.tables(), self.reference.simulated or self.test.simulated)
        write_files(Path(folder), {"comparison.json": summary, **tables})


def _with_ends(name: str, estimate: Estimate) -> dict[str, float]:
    return {name: estimate.value, f"{name}_low": estimate.low, f"{name}_high": estimate.high}


def _period(period: Period, stop_loss_percent: float) -> dict[str, Any]:
    return _dated(asdict(period)) | {"stop_loss_percent": stop_loss_percent}


def _dated(values: dict[str, Any]) -> dict[str, Any]:
    return {
        k: v.date().isoformat() if isinstance(v, pd.Timestamp) else v for k, v in values.items()
    }
