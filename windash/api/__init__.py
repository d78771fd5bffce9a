"""The studies for notebooks and scripts. `import windash` offers these.

`data` is a path, several paths, a DataFrame, or an `Analysis` from `load`. Keyword `options` are
the commands' flags: `epoch="1h"`, `bandwidth={"power": 100}`, `columns={"power": "P_avg"}`.
"""

import os
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from windash.base import InputError
from windash.scada import ReadOptions, read_export
from windash.settings import Settings as Settings
from windash.states.model import Model
from windash.studies import compare as comparing
from windash.studies.analysis import Analysis
from windash.studies.dynamics.study import StateDynamics, state_dynamics
from windash.studies.dynamics.switches import Switches
from windash.studies.dynamics.switches import switches as find_switches
from windash.studies.fleet import Fleet
from windash.studies.fleet import fleet as rank_turbines
from windash.studies.jumps.study import Jumps
from windash.studies.jumps.study import jumps as find_jumps
from windash.studies.loading import Data, open_analysis, split_options
from windash.studies.power_curve import simulation
from windash.studies.power_curve.bandwidths import Suggestion
from windash.studies.power_curve.bandwidths import suggest_bandwidths as cross_validate
from windash.studies.power_curve.checks import ModelChecks, model_checks
from windash.studies.power_curve.warranted import MAX_BYTES, read_warranted_curve
from windash.studies.results import Results, results
from windash.studies.states.classification import By, Classification
from windash.studies.states.classification import classify as sort_epochs
from windash.studies.writing import refuse_overwriting, write_files
from windash.wording.finding import Finding
from windash.wording.overview.summary import findings as find

FilePath = str | os.PathLike[str]


def load(data: Data | Analysis, **options: Any) -> Analysis:
    """Read once, to ask several questions. Stages that two of them share are computed once."""
    if isinstance(data, Analysis):
        return data.using(**options)
    return open_analysis(data, *split_options(options))


def inspect(data: Data, **options: Any) -> dict[str, Any]:
    """What the reader makes of an export: what `windash inspect` prints."""
    return read_export(data, ReadOptions.of(**options)).summary()


def analyze(data: Data | Analysis, **options: Any) -> Results:
    """States, boundaries, Langevin curves and the model. `.write(folder)` saves them."""
    return results(load(data, **options))


def findings(data: Data | Analysis, **options: Any) -> list[Finding]:
    """The Overview's sentences, most important first."""
    return find(load(data, **options))


def dynamics(data: Data | Analysis, **options: Any) -> StateDynamics:
    """Drift and potential of the distance to each state's centroid."""
    return state_dynamics(load(data, **options))


def switches(data: Data | Analysis, **options: Any) -> Switches:
    """Transitions, dwell times and the test for hysteresis."""
    return find_switches(load(data, **options))


def jumps(data: Data | Analysis, **options: Any) -> Jumps:
    """Jump rate and variance, the remaining diffusion, and the largest jumps."""
    return find_jumps(load(data, **options))


def checks(data: Data | Analysis, **options: Any) -> ModelChecks:
    """Per state: does a Langevin equation describe these data?"""
    return model_checks(load(data, **options))


def suggest_bandwidths(data: Data | Analysis, **options: Any) -> Suggestion:
    """Bandwidths by cross-validation. Pass `.bandwidths` on as `bandwidth=`."""
    return cross_validate(load(data, **options))


def classify(
    model: Model | FilePath,
    data: Data | Analysis,
    *,
    by: By = "matrix",
    method: Literal["gaussian", "likeliest"] | None = None,
    **options: Any,
) -> Classification:
    """Sort new data into a saved model's states, by `matrix` or by `wind_speed` alone."""
    model = _model(model)
    return sort_epochs(model, load(data, **{"variables": model.variables, **options}), by, method)


def simulate(
    model: Model | FilePath,
    data: Data | Analysis,
    *,
    seed: int = 0,
    by: simulation.StatesBy = "wind_speed",
    **options: Any,
) -> pd.DataFrame:
    """A simulated power series from a saved model, driven by the wind in `data`."""
    model = _model(model)
    variables = model.variables if by == "matrix" else ()
    return simulation.simulate(model, load(data, **{"variables": variables, **options}), seed, by)


def compare(
    reference: Data | Analysis,
    test: Data | Analysis | None = None,
    *,
    split: Any = None,
    **options: Any,
) -> comparing.Comparison:
    """Has the turbine changed? The reference ends and the test starts at `split`.

    Without `test`, compares the two parts of one record: by default its halves.
    """
    before = load(reference, **options)
    after = before if test is None else load(test, **options)
    if split is None and test is None:
        split = comparing.halfway(before)
    if split is not None:
        before, after = before.using(end=split), after.using(start=split)
    return comparing.compare(before, after)


def fleet(
    data: Data, *, scheduler: str | None = None, workers: int | None = None, **options: Any
) -> Fleet:
    """Rank a farm's turbines against their median, in local processes or on a Dask cluster."""
    return rank_turbines(data, *split_options(options), scheduler=scheduler, workers=workers)


def report(
    data: Data | Analysis,
    out: FilePath,
    *,
    title: str | None = None,
    warranted: FilePath | None = None,
    **options: Any,
) -> None:
    """Write one self-contained HTML page. `warranted` is a CSV of wind speed and power."""
    from windash.figures.report import report as compose

    given = [*(data if isinstance(data, list | tuple) else [data]), warranted]
    refuse_overwriting(Path(out), (path for path in given if isinstance(path, str | os.PathLike)))
    curve = None if warranted is None else _warranted_curve(Path(warranted))
    page = compose(load(data, **options), title, warranted=curve).html()
    write_files(Path(out).parent, {Path(out).name: page})


def _model(model: Model | FilePath) -> Model:
    return model if isinstance(model, Model) else Model.load(model)


def _warranted_curve(path: Path) -> pd.DataFrame:
    try:
        with path.open("rb") as file:
            return read_warranted_curve(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
