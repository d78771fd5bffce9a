"""Operational states and Langevin dynamics of wind turbines, from SCADA exports.

>>> results = windash.analyze("turbine.csv", epoch="30min", bandwidth={"power": 100})
>>> results.fixed_points
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from windash.api import *  # noqa: F403

__version__ = "0.1.0"
__all__ = [
    *("InputError", "Model", "Settings", "analyze", "checks", "classify", "compare"),
    *("dynamics", "findings", "fleet", "inspect", "jumps", "load", "plot", "report", "simulate"),
    *("suggest_bandwidths", "switches"),
]
_HOMES = {"plot": "windash.web.plot"}  # it draws the pages' own charts


def __getattr__(name: str) -> Any:
    """Imported on first use, so that a command loads only what it needs."""
    if name in __all__:
        return getattr(importlib.import_module(_HOMES.get(name, "windash.api")), name)
    raise AttributeError(f"module 'windash' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
