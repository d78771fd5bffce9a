"""How a wind turbine really behaves, from its SCADA export.

>>> turbine = windash.load("turbine.csv")
>>> windash.findings(turbine)
>>> windash.plot(turbine, "curve").show()
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from windash.api import *  # noqa: F403
    from windash.web.plot import plot as plot

__version__ = "0.1.0"
__all__ = [
    *("load", "inspect", "findings", "losses", "compare", "fleet", "analyze", "controller"),
    *("dynamics", "switches", "jumps", "checks", "suggest_bandwidths", "classify", "simulate"),
    *("lasting_steps", "plot", "report"),
    *("InputError", "Settings", "Analysis", "Model", "Finding", "Findings"),
    *("FarmLosses", "Comparison", "Fleet", "Results", "States", "Controller", "StateDynamics"),
    *("Switches", "Jumps", "ModelChecks", "Suggestion", "Classification", "History"),
]
_HOMES = {"plot": "windash.web.plot"}  # it draws the pages' own charts


def __getattr__(name: str) -> Any:
    """Imported on first use, so that a command loads only what it needs."""
    if name in __all__:
        return getattr(importlib.import_module(_HOMES.get(name, "windash.api")), name)
    raise AttributeError(f"module 'windash' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
