"""From files or a DataFrame to an `Analysis`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, cast

import pandas as pd

from windash.base import Progress, no_progress
from windash.scada import Export, ReadOptions, Turbine, read_export
from windash.scada.logs import EventLog
from windash.settings import NO_CONDITION, Settings
from windash.studies.analysis import Analysis

FilePath: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = FilePath | Sequence[FilePath] | pd.DataFrame


def channels_in_use(settings: Settings) -> list[str]:
    """The names that the settings mention. The reader keeps these beside the role columns."""
    names = [*settings.variables, settings.signal, settings.condition, settings.status_column]
    names += [name for name, _ in (*settings.ranges, *settings.fill)]
    return [name for name in dict.fromkeys(names) if name and name != NO_CONDITION]


def split_options(options: Mapping[str, Any]) -> tuple[Settings, ReadOptions]:
    """A Python function's keywords, as what to analyse and how to read the files."""
    reading = {name: options[name] for name in options.keys() & ReadOptions.model_fields.keys()}
    settings = {name: value for name, value in options.items() if name not in reading}
    return Settings.of(**settings), ReadOptions.of(**reading)


def open_analysis(
    data: Data,
    settings: Settings,
    reading: ReadOptions,
    progress: Progress = no_progress,
    log: Data | None = None,
) -> Analysis:
    """Read one turbine, with the others as its neighbours, and the event `log` if there is one."""
    export = read_export(data, reading, extra=channels_in_use(settings), progress=progress)
    turbine = export.turbine(settings.turbine)
    return with_log(_analysis(export, turbine, settings, reading, progress), log)


def open_farm(
    data: Data,
    settings: Settings,
    reading: ReadOptions,
    progress: Progress = no_progress,
    log: Data | None = None,
) -> list[Analysis]:
    """The same for every turbine, or the one that the settings name. They share their stages."""
    export = read_export(data, reading, extra=channels_in_use(settings), progress=progress)
    chosen = [export.turbine(settings.turbine)] if settings.turbine else [*export.readings.values()]
    first = with_log(_analysis(export, chosen[0], settings, reading, progress), log)
    return [first.of(turbine) for turbine in chosen]


def with_log(analysis: Analysis, files: Data | None) -> Analysis:
    """With this event log, which is read at once so that a bad one fails before the long work."""
    if files is None:
        return analysis
    turbines = cast(tuple[Turbine, ...], (analysis.source, *analysis.others))
    log = EventLog(files, tuple(sorted(turbines, key=lambda t: t.name)), analysis.log_reading)
    log.read()
    return replace(analysis, log=log)


def _analysis(
    export: Export, turbine: Turbine, settings: Settings, reading: ReadOptions, progress: Progress
) -> Analysis:
    others = tuple(other for other in export.readings.values() if other is not turbine)
    log_reading = EventLog.reading_beside(export, reading)
    return Analysis(turbine, settings, progress=progress, others=others, log_reading=log_reading)
