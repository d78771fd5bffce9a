"""What `import windash` offers: the studies as functions, and the types of their results."""
# ruff: noqa: F401

from windash.api.comparing import compare, fleet, lasting_steps
from windash.api.losses import losses
from windash.api.models import classify, simulate
from windash.api.reporting import report
from windash.api.turbine import (
    analyze,
    checks,
    controller,
    dynamics,
    findings,
    inspect,
    jumps,
    load,
    suggest_bandwidths,
    switches,
)
from windash.base import InputError
from windash.settings import Settings
from windash.states.model import Model
from windash.studies.analysis import Analysis
from windash.studies.compare import Comparison
from windash.studies.compare.steps import History
from windash.studies.controller.study import Controller
from windash.studies.dynamics.study import StateDynamics
from windash.studies.dynamics.switches import Switches
from windash.studies.fleet import Fleet
from windash.studies.jumps.study import Jumps
from windash.studies.losses.farm import FarmLosses
from windash.studies.power_curve.bandwidths import Suggestion
from windash.studies.power_curve.checks import ModelChecks
from windash.studies.results import Results
from windash.studies.states.classification import Classification
from windash.studies.states.study import States
from windash.wording.finding import Finding, Findings
