"""A whole wind farm, from files, a DataFrame or stored exports."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from windash.base import InputError, Note, Progress, no_progress
from windash.scada import ReadOptions, read_export
from windash.settings import Settings
from windash.studies.analysis import ResultStore
from windash.studies.fleet.assemble import assemble
from windash.studies.fleet.collect import Collector
from windash.studies.fleet.inputs import Input, find_files, stored_turbines
from windash.studies.fleet.records import Spool
from windash.studies.fleet.result import Fleet
from windash.studies.fleet.review import review_fleet
from windash.studies.fleet.tasks import CODE, Order
from windash.studies.fleet.workers import ClusterWorkers, LocalWorkers, Workers
from windash.studies.loading import Data, channels_in_use

_DEFAULTS, _GUESS_ALL = Settings(), ReadOptions()


def fleet(
    data: Data,
    settings: Settings = _DEFAULTS,
    reading: ReadOptions = _GUESS_ALL,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    cache: ResultStore | None = None,
    scratch: str | os.PathLike[str] | None = None,
    progress: Progress = no_progress,
) -> Fleet:
    """Judge every turbine in files, folders or a DataFrame against its past and the others.

    Tasks run in `workers` local processes, or on the Dask cluster at `scheduler`. Finished turbines
    are kept in `cache` and taken from it. Data with several turbines are unpacked in `scratch`,
    which a cluster must see; by default it is the temporary folder.
    A bad turbine raises nothing: it gets a row with its error.
    """
    if settings.turbine:
        raise InputError(Note("fleet.turbine_named"), setting="turbine")
    if (settings.signal, settings.condition) != (_DEFAULTS.signal, _DEFAULTS.condition):
        raise InputError(Note("fleet.other_channels"), setting="signal")
    try:
        folder = tempfile.TemporaryDirectory("", "windash-", scratch, ignore_cleanup_errors=True)
    except OSError as error:
        cause = Note("fleet.no_scratch", folder=str(scratch), reason=error.strerror)
        raise InputError(cause) from None
    with folder:
        own, inputs = Path(folder.name).absolute(), list[Input]()
        if isinstance(data, pd.DataFrame):
            extra = channels_in_use(settings)
            export = read_export(data, reading, extra=extra, into=own, progress=progress)
            inputs += stored_turbines(export, own, "DataFrame")
        else:
            paths = [data] if isinstance(data, str | os.PathLike) else data
            if not all(isinstance(path, str | os.PathLike) for path in paths):
                raise InputError(Note("fleet.not_data"))
            inputs += find_files(paths, reading.several_files == "join")
        return fleet_of(inputs, settings, reading, own, scheduler, workers, cache, progress)


def fleet_of(
    inputs: Sequence[Input],
    settings: Settings,
    reading: ReadOptions = _GUESS_ALL,
    scratch: Path | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    cache: ResultStore | None = None,
    progress: Progress = no_progress,
) -> Fleet:
    """The same for inputs that are already listed. Only `Files` need `reading`."""
    if workers is not None and (workers < 1 or scheduler):
        raise InputError(Note("fleet.workers_of_cluster") if scheduler else Note("fleet.no_worker"))

    def start() -> Workers:
        return ClusterWorkers(scheduler) if scheduler else LocalWorkers(workers)

    scratch = scratch or Path(tempfile.gettempdir())
    order = Order(settings, reading, scratch, CODE if scheduler else None)
    with Spool(scratch) as spool:
        members = Collector(order, start, cache, progress, spool).run(inputs)
        reviews = review_fleet(members, spool, cache, progress)
    progress("Comparing the turbines", None)
    return assemble(members, settings, reviews)
