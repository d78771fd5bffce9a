"""The named faults and the dashboard's demo, as `data/demo.toml` describes them."""

import tomllib
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from windash.base import InputError, Note, shipped
from windash.demo.turbine import Turbine

_SCENARIO = tomllib.loads((shipped("data") / "demo.toml").read_text(encoding="utf-8"))
DASHBOARD = _SCENARIO["dashboard"]
FAULTS: dict[str, dict[str, float]] = _SCENARIO["faults"]
ALARMS: dict[str, list[str]] = _SCENARIO["alarms"]
DERATING_CAUSES: list[str] = _SCENARIO["deratings"]["causes"]
DEMO_START: datetime = DASHBOARD["start"]
DEMO_FAULT_START = DEMO_START + timedelta(days=DASHBOARD["healthy_days"])
HEALTHY = Turbine()


@dataclass(frozen=True)
class Fault:
    """From `start` on, the turbine has these parameters."""

    start: datetime
    turbine: Turbine


def with_fault(name: str, turbine: Turbine = HEALTHY) -> Turbine:
    """The turbine with one of the named `FAULTS`."""
    if name not in FAULTS:
        raise InputError(Note("demo.no_such_fault", name=name, known=tuple(FAULTS)), "fault")
    return replace(turbine, **FAULTS[name])
