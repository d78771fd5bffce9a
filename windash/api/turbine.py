"""The questions about one turbine."""

from typing import Any, Unpack

from windash.api.options import Options, ReadingOptions, explains_options
from windash.scada import ReadOptions, read_export
from windash.settings import (
    DYNAMICS_FIELDS,
    LANGEVIN_FIELDS,
    LOSS_FIELDS,
    SERIES_FIELDS,
    STATE_FIELDS,
    Settings,
)
from windash.studies.analysis import Analysis
from windash.studies.controller import study as controlling
from windash.studies.dynamics import switches as switching
from windash.studies.dynamics.study import StateDynamics, state_dynamics
from windash.studies.jumps import study as jumping
from windash.studies.loading import Data, open_analysis, split_options, with_log
from windash.studies.power_curve import bandwidths
from windash.studies.power_curve.checks import ModelChecks, model_checks
from windash.studies.results import Results, results
from windash.wording.finding import Findings
from windash.wording.overview import summary


@explains_options(tuple(Settings.model_fields))
def load(data: Data | Analysis, *, log: Data | None = None, **options: Unpack[Options]) -> Analysis:
    """Read a turbine once, to ask several questions. Work that they share is done once.

    It keeps the columns that have a role and those that its keywords name, so give it `variables`
    for any others. A duration is a text such as `"30min"`, or a number of seconds.

    Parameters
    ----------
    data
        A SCADA export: a path, several paths or a DataFrame. Given an `Analysis`, it returns the
        same data with changed settings.
    log
        An event log, which gives losses their causes. Default: none.

    Examples
    --------
    >>> turbine = windash.load("turbine.csv", epoch="1h")
    >>> results = windash.analyze(turbine)
    """
    if not isinstance(data, Analysis):
        return open_analysis(data, *split_options(options), log=log)
    return with_log(data.using(**options), log)


@explains_options(reading=True)
def inspect(data: Data, **options: Unpack[ReadingOptions]) -> dict[str, Any]:
    """What the reader makes of an export: its turbines, period, columns, units and notes.

    Parameters
    ----------
    data
        A SCADA export: a path, several paths or a DataFrame.

    Examples
    --------
    >>> roles = windash.inspect("turbine.csv")["columns"]
    """
    return read_export(data, ReadOptions.of(**options)).summary()


@explains_options(("turbine", *LANGEVIN_FIELDS))
def analyze(data: Data | Analysis, **options: Unpack[Options]) -> Results:
    """Find the turbine's operational states, and its Langevin power curve in each.

    The record is cut into epochs, whose correlation matrices are clustered into states [1]. In each
    state, the drift and diffusion of the power are estimated against the wind speed, and the zeros
    of the drift are the fixed points [2]. Powers are in kW, wind in m/s, and rates per second.

    Parameters
    ----------
    data
        A SCADA export: a path, several paths, a DataFrame, or an `Analysis` from `load`.

    Examples
    --------
    >>> results = windash.analyze("turbine.csv", epoch="1h", bandwidth={"power": 150})
    >>> curve = results.fixed_points.query("stable and significant")
    >>> results.write("results")

    References
    ----------
    [1] Bette, Jungblut and Guhr, "Nonstationarity in correlation matrices for wind turbine
    SCADA-data", doi:10.1002/we.2843.
    [2] Wiedemann et al., "Extension of the Langevin power curve analysis by separation per
    operational state".
    """
    return results(load(data, **options))


@explains_options(("turbine", *LOSS_FIELDS, "price"))
def findings(data: Data | Analysis, **options: Unpack[Options]) -> Findings:
    """The Overview's sentences, with what costs most first.

    Parameters
    ----------
    data
        A SCADA export: a path, several paths, a DataFrame, or an `Analysis` from `load`.

    Examples
    --------
    >>> first = windash.findings("turbine.csv", price=80)[0]
    >>> sentence = f"{first.heading} {first.text}"
    """
    analysis = load(data, **options)
    return Findings(summary.findings(analysis), analysis.source.simulated)


@explains_options(("turbine", *STATE_FIELDS))
def controller(data: Data | Analysis, **options: Unpack[Options]) -> controlling.Controller:
    """Read the controller from the data: its set points and curves, and the response time.

    The response time, in seconds, comes from the phase between wind and power. It and the power
    curve in steady wind need fast data; the rest works on ten-minute means too.

    Parameters
    ----------
    data
        A SCADA export: a path, several paths, a DataFrame, or an `Analysis` from `load`.

    Examples
    --------
    >>> windash.controller("turbine.csv").write("controller")
    """
    return controlling.controller(load(data, **options))


@explains_options(("turbine", *DYNAMICS_FIELDS))
def dynamics(data: Data | Analysis, **options: Unpack[Options]) -> StateDynamics:
    """The drift and potential of each epoch's distance to each state's centroid.

    Parameters
    ----------
    data
        A SCADA export: a path, several paths, a DataFrame, or an `Analysis` from `load`.

    Examples
    --------
    >>> windash.dynamics("turbine.csv", drift="peak").write("dynamics")

    References
    ----------
    Bette et al., "Dynamics of wind turbine operational states", arXiv:2310.06098.
    """
    return state_dynamics(load(data, **options))


@explains_options(("turbine", *STATE_FIELDS))
def switches(data: Data | Analysis, **options: Unpack[Options]) -> switching.Switches:
    """How often one state follows another, how long each lasts, and whether there is hysteresis.

    Parameters
    ----------
    data
        A SCADA export: a path, several paths, a DataFrame, or an `Analysis` from `load`.

    Examples
    --------
    >>> windash.switches("turbine.csv").write("switches")
    """
    return switching.switches(load(data, **options))


@explains_options(("turbine", *SERIES_FIELDS, "kernel", "bandwidths"))
def jumps(data: Data | Analysis, **options: Unpack[Options]) -> jumping.Jumps:
    """The rate (per second) and variance (kW²) of the power's jumps, and the remaining diffusion.

    Parameters
    ----------
    data
        A SCADA export: a path, several paths, a DataFrame, or an `Analysis` from `load`.

    Examples
    --------
    >>> tables = windash.jumps("turbine.csv").tables()

    References
    ----------
    Lin, Wächter, Tabar and Peinke, "Discontinuous jump behavior of the energy conversion in wind
    energy systems", arXiv:2301.05553.
    """
    return jumping.jumps(load(data, **options))


@explains_options(("turbine", *LANGEVIN_FIELDS))
def checks(data: Data | Analysis, **options: Unpack[Options]) -> ModelChecks:
    """Whether a Langevin equation describes these data, in each state.

    Parameters
    ----------
    data
        A SCADA export: a path, several paths, a DataFrame, or an `Analysis` from `load`.

    Examples
    --------
    >>> verdicts = windash.checks("turbine.csv")
    """
    return model_checks(load(data, **options))


@explains_options(("turbine", *SERIES_FIELDS, "kernel"))
def suggest_bandwidths(data: Data | Analysis, **options: Unpack[Options]) -> bandwidths.Suggestion:
    """The bandwidths that best forecast time which the fit has not seen, in kW and m/s.

    Parameters
    ----------
    data
        A SCADA export: a path, several paths, a DataFrame, or an `Analysis` from `load`.

    Examples
    --------
    >>> turbine = windash.load("turbine.csv")
    >>> widths = windash.suggest_bandwidths(turbine).bandwidths
    >>> results = windash.analyze(turbine, bandwidth=widths)
    """
    return bandwidths.suggest_bandwidths(load(data, **options))
