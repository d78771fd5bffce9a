"""A seeded physical simulation of a wind turbine and its SCADA logger.

A record has the columns `time`, `power` (kW), `wind_speed` (m/s), `rotor_speed` and
`generator_speed` (rpm), `pitch` (°), `current` (A) and `simulated`. At a `Site` it also has
`temperature` (°C), `wind_direction` and `nacelle_direction` (°), and at steps of a minute or more
`wind_speed_std`. Each row is the mean over its step. A longer record begins like a shorter one.

The mean wind has a Weibull distribution and persists for about a day. A `Site` adds seasons, Kaimal
turbulence, Jensen's wakes and the anemometer's errors. The rotor has inertia, and takes its power
coefficient from blade-element momentum theory with one element. The torque tracks the best
tip-speed ratio between the two speed limits. PI loops hold those limits, by torque below rated
power and by pitch at it. Cut-in and cut-out each have a dead band.

No state is written into the data. Yet in ideal wind, clustering finds the three patterns that
Bette, Jungblut and Guhr found on real turbines.
"""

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
