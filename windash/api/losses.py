"""`windash.losses`"""

from typing import Unpack

from windash.api.options import Options, explains_options
from windash.api.turbine import load
from windash.base import InputError, Note
from windash.settings import LOSS_FIELDS
from windash.studies.analysis import Analysis
from windash.studies.loading import Data, open_farm, split_options
from windash.studies.losses.farm import FarmLosses, farm_losses, whole_farm


@explains_options(("turbine", *LOSS_FIELDS, "price"))
def losses(
    data: Data | Analysis, *, log: Data | None = None, **options: Unpack[Options]
) -> FarmLosses:
    """Find each turbine's stops, deratings and underperformance, and what they cost.

    Every turbine in the data is studied, unless `turbine` names one. Energies are in kWh. The two
    availabilities are shares, named as in IEC 61400-26-1.

    Parameters
    ----------
    data
        A SCADA export with power and wind speed: a path, several paths, a DataFrame, or an
        `Analysis` from `load`.
    log
        An event log, which gives the events their causes: a path, several paths or a DataFrame.
        One that cannot be read or matches no turbine raises an `InputError`. Default: none.

    Examples
    --------
    >>> found = windash.losses("farm.csv", log="alarms.csv", price=80)
    >>> costliest = found.by_cause.head()
    >>> found.write("losses")
    """
    if not isinstance(data, Analysis):
        return farm_losses(open_farm(data, *split_options(options), log=log))
    analysis = load(data, log=log, **options)
    name, turbines = analysis.settings.turbine, whole_farm(analysis)
    named = [one for one in turbines if name and one.source.name.casefold() == name.casefold()]
    if name and not named:
        known = tuple(one.source.name for one in turbines)
        raise InputError(Note("losses.unknown_turbine", name=name, turbines=known), "turbine")
    return farm_losses(named or turbines)
