"""Operational states and Langevin dynamics of wind turbines, from SCADA exports."""

__version__ = "0.1.0"
