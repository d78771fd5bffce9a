"""`windash.losses`"""

from dataclasses import replace
from typing import Any

from windash.base import InputError, Note
from windash.scada.logs import EventLog
from windash.studies.analysis import Analysis
from windash.studies.loading import Data, open_farm, split_options
from windash.studies.losses.farm import FarmLosses, farm_losses, whole_farm


def losses(
    data: Data | Analysis, *, log: Data | None = None, price: float | None = None, **options: Any
) -> FarmLosses:
    """Find each turbine's stops, deratings and underperformance, and what they cost.

    Args:
        data: A SCADA export with power and wind speed: a path, several paths, a DataFrame, or an
            `Analysis` from `load`. Every turbine in it is studied, unless `turbine` names one.
        log: An event log, which gives the events their causes: a path, several, or a DataFrame.
            Default: none.
        price: What a MWh is worth, in any currency. Default: none, and no column of money.
        **options: The command's other flags, such as `start`, `end`, `turbine`, `neighbours`,
            `timezone` and `columns`.

    Returns:
        The events, and the sums by month, turbine and cause, with energies in kWh. The
        availabilities follow the names of IEC 61400-26-1.

    Raises:
        InputError: If no turbine can be judged, or the log cannot be read or matches no turbine.

    Example:
        >>> found = windash.losses("farm.csv", log="alarms.csv", price=80)
        >>> found.by_cause.head()
        >>> found.write("losses")
    """
    options |= {} if price is None else {"price": price}
    if not isinstance(data, Analysis):
        return farm_losses(open_farm(data, *split_options(options), log=log))
    analysis = data.using(**options)
    if log is not None:
        beside = EventLog(log, (analysis.source, *analysis.others))  # type: ignore[arg-type]
        beside.read()
        analysis = replace(analysis, log=beside)
    name = analysis.settings.turbine
    turbines = whole_farm(analysis)
    named = [one for one in turbines if name and one.source.name.casefold() == name.casefold()]
    if name and not named:
        known = tuple(one.source.name for one in turbines)
        raise InputError(Note("losses.unknown_turbine", name=name, turbines=known), "turbine")
    return farm_losses(named or turbines)
