"""Using a saved model on other data."""

from typing import Literal, Unpack

import pandas as pd

from windash.api.options import Options, explains_options
from windash.api.turbine import load
from windash.states.model import Model
from windash.studies.analysis import Analysis
from windash.studies.loading import Data, FilePath
from windash.studies.power_curve import simulation
from windash.studies.states import classification

_FIELDS = ("turbine", "start", "end", "status_column", "status_values", "ranges", "fill")


@explains_options(_FIELDS)
def classify(
    model: Model | FilePath,
    data: Data | Analysis,
    *,
    by: classification.By = "matrix",
    method: Literal["gaussian", "likeliest"] | None = None,
    **options: Unpack[Options],
) -> classification.Classification:
    """Sort new data into a saved model's states. Step, epoch and variables are the model's.

    Parameters
    ----------
    model
        The `.model` of `analyze`, or the path of its `model.json`.
    data
        A SCADA export: a path, several paths, a DataFrame, or an `Analysis` from `load`.
    by
        `"matrix"`, the default, follows the model's tree. `"wind_speed"` takes the boundaries.
    method
        Which boundaries to take. Default: those that fit the model's own data best.

    Examples
    --------
    >>> model = windash.analyze("turbine.csv", end="2025-03-10").model
    >>> later = windash.classify(model, "turbine.csv", start="2025-03-10")
    """
    model = _model(model)
    options.setdefault("variables", model.variables)
    return classification.classify(model, load(data, **options), by, method)


@explains_options(_FIELDS)
def simulate(
    model: Model | FilePath,
    data: Data | Analysis,
    *,
    seed: int = 0,
    by: simulation.StatesBy = "wind_speed",
    **options: Unpack[Options],
) -> pd.DataFrame:
    """A simulated series of power in kW, from a saved model, driven by a measured wind.

    Parameters
    ----------
    model
        The `.model` of `analyze`, or the path of its `model.json`.
    data
        The export whose wind drives it: a path, several paths, a DataFrame or an `Analysis`.
    seed
        Of the random numbers. Default: 0.
    by
        What decides the state: `"wind_speed"`, the default, or the data's own `"matrix"`.

    Examples
    --------
    >>> simulated = windash.simulate(windash.analyze("turbine.csv").model, "turbine.csv", seed=1)
    """
    model = _model(model)
    options.setdefault("variables", model.variables if by == "matrix" else ())
    return simulation.simulate(model, load(data, **options), seed, by)


def _model(model: Model | FilePath) -> Model:
    return model if isinstance(model, Model) else Model.load(model)
