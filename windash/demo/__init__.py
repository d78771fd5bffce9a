"""A seeded physical simulation of a wind turbine and its SCADA logger."""

from windash.demo.events import Event
from windash.demo.records import (
    simulate_farm,
    simulate_turbine,
    warm_up,
    write_dashboard_demo,
    write_dashboard_farm,
    write_dashboard_log,
    write_demo,
    write_demo_farm,
)
from windash.demo.scada import LONGEST_DAYS
from windash.demo.scenario import DEMO_FAULT_START, DEMO_START, FAULTS, Fault, with_fault
from windash.demo.site import Site, farm_sites
from windash.demo.steady import true_response
from windash.demo.truth import Simulation, simulate_with_truth
from windash.demo.turbine import Turbine

__all__ = [
    "DEMO_FAULT_START",
    "DEMO_START",
    "FAULTS",
    "LONGEST_DAYS",
    "Event",
    "Fault",
    "Simulation",
    "Site",
    "Turbine",
    "farm_sites",
    "simulate_farm",
    "simulate_turbine",
    "simulate_with_truth",
    "true_response",
    "warm_up",
    "with_fault",
    "write_dashboard_demo",
    "write_dashboard_farm",
    "write_dashboard_log",
    "write_demo",
    "write_demo_farm",
]
