"""Setting a turbine against its own past, and against its farm."""

from datetime import date
from typing import Unpack

from windash.api.options import Options, explains_options
from windash.api.turbine import load
from windash.settings import LANGEVIN_FIELDS, LOSS_FIELDS
from windash.studies import compare as comparing
from windash.studies import fleet as ranking
from windash.studies.analysis import Analysis
from windash.studies.compare import steps
from windash.studies.loading import Data, split_options


@explains_options(("turbine", "neighbours", *LANGEVIN_FIELDS))
def compare(
    reference: Data | Analysis,
    test: Data | Analysis | None = None,
    *,
    split: str | date | None = None,
    **options: Unpack[Options],
) -> comparing.Comparison:
    """Has the turbine changed between two periods, at equal wind, and what is the likely cause?

    Parameters
    ----------
    reference
        The export to compare with: a path, several paths, a DataFrame or an `Analysis`.
    test
        The export to judge. Default: the later part of `reference`.
    split
        The reference ends and the test starts at this date. Default for one export: halfway.

    Examples
    --------
    >>> comparison = windash.compare("turbine.csv", split="2025-03-10")
    >>> verdict, percent = comparison.verdict, comparison.energy_change_percent
    """
    before = load(reference, **options)
    after = before if test is None else load(test, **options)
    if split is None and test is None:
        split = comparing.halfway(before)
    if split is not None:
        before, after = before.using(end=split), after.using(start=split)
    return comparing.compare(before, after)


@explains_options(("turbine", *LOSS_FIELDS))
def lasting_steps(data: Data | Analysis, **options: Unpack[Options]) -> steps.History:
    """Search a turbine's whole record for lasting steps in its energy for the same wind.

    The result has the `steps`, each with its date, size in percent and cause, and the `months`.

    Parameters
    ----------
    data
        A SCADA export: a path, several paths, a DataFrame, or an `Analysis` from `load`.

    Examples
    --------
    >>> found = windash.lasting_steps("farm.csv", turbine="WT02").steps
    """
    return steps.lasting_steps(load(data, **options))


@explains_options(LANGEVIN_FIELDS)
def fleet(
    data: Data,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    **options: Unpack[Options],
) -> ranking.Fleet:
    """Judge each turbine of a farm against its own past, its neighbours and the farm's median.

    Parameters
    ----------
    data
        The farm's exports: a path, several paths, a folder or a DataFrame.
    scheduler
        The address of a Dask scheduler. Default: none, so the work stays on this machine.
    workers
        How many local processes to use. Default: as many as the cores and the memory allow.

    Examples
    --------
    >>> windash.fleet("farm.csv").write("fleet")
    """
    return ranking.fleet(data, *split_options(options), scheduler=scheduler, workers=workers)
