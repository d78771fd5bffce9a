"""The report, as a file."""

import os
from pathlib import Path
from typing import Unpack

import pandas as pd

from windash.api.comparing import fleet
from windash.api.options import Options, explains_options
from windash.api.turbine import load
from windash.base import InputError, Note, is_note
from windash.settings import LANGEVIN_FIELDS
from windash.studies.analysis import Analysis
from windash.studies.fleet import Fleet
from windash.studies.loading import Data, FilePath
from windash.studies.power_curve.warranted import MAX_BYTES, read_warranted_curve
from windash.studies.writing import refuse_overwriting, write_files


@explains_options(("turbine", "neighbours", "price", *LANGEVIN_FIELDS))
def report(
    data: Data | Analysis | Fleet,
    out: FilePath,
    *,
    title: str | None = None,
    warranted: FilePath | None = None,
    log: Data | None = None,
    **options: Unpack[Options],
) -> None:
    """Write the findings, figures, data quality and settings as one self-contained HTML page.

    Parameters
    ----------
    data
        A SCADA export: a path, several paths, a DataFrame, or an `Analysis` from `load`. For an
        export of several turbines and no `turbine`, or the result of `fleet`, the report is on
        the whole farm.
    out
        The file to write.
    title
        Default: the turbine's name.
    warranted
        A CSV of wind speed (m/s) and power (kW), to draw beside the measured curve. Default: none.
    log
        An event log, which gives losses their causes. Default: none.

    Examples
    --------
    >>> windash.report("turbine.csv", "report.html", price=80)
    """
    from windash.figures.fleet.report import farm_report
    from windash.figures.report import report as compose

    given = [
        one
        for some in (data, log, warranted)
        for one in (some if isinstance(some, list | tuple) else [some])
    ]
    refuse_overwriting(Path(out), (path for path in given if isinstance(path, str | os.PathLike)))
    curve = None if warranted is None else _warranted_curve(Path(warranted))
    if not isinstance(data, Fleet):
        try:
            data = load(data, log=log, **options)
        except InputError as error:
            if not is_of_farm(error) or log is not None or warranted:
                raise
            data = fleet(data, **options)
    if isinstance(data, Fleet):
        page = farm_report(data, title, options.get("price")).html()
    else:
        page = compose(data, title, warranted=curve).html()
    write_files(Path(out).parent, {Path(out).name: page})


def is_of_farm(error: InputError) -> bool:
    """Whether the data were refused only because they hold several turbines."""
    return is_note(error.cause, "columns.which_turbine")


def _warranted_curve(path: Path) -> pd.DataFrame:
    try:
        with path.open("rb") as file:
            return read_warranted_curve(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise InputError(
            Note("writing.cannot_read", path=str(path), reason=error.strerror)
        ) from None
