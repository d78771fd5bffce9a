"""A seeded physical simulation of a wind turbine and its SCADA logger."""

from windash.demo.records import (
    simulate_turbine,
    warm_up,
    write_dashboard_demo,
    write_demo,
    write_demo_farm,
)
from windash.demo.scada import LONGEST_DAYS
from windash.demo.scenario import DEMO_FAULT_START, DEMO_START, FAULTS, Fault, with_fault
from windash.demo.turbine import Turbine

__all__ = [
    "DEMO_FAULT_START",
    "DEMO_START",
    "FAULTS",
    "LONGEST_DAYS",
    "Fault",
    "Turbine",
    "simulate_turbine",
    "warm_up",
    "with_fault",
    "write_dashboard_demo",
    "write_demo",
    "write_demo_farm",
]
