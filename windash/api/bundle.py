"""Every table of one analysis, in one archive."""

import io
import zipfile
from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from windash.base import InputError
from windash.studies.analysis import Analysis
from windash.studies.controller.study import controller
from windash.studies.data.quality import quality
from windash.studies.dynamics.study import state_dynamics
from windash.studies.dynamics.switches import switches
from windash.studies.jumps.study import jumps
from windash.studies.losses.farm import turbine_losses
from windash.studies.results import results
from windash.studies.writing import csv_files
from windash.wording.finding import Findings
from windash.wording.overview.summary import findings


def table_makers(
    analysis: Analysis, names: Sequence[str] | None = None
) -> Callable[[], dict[str, bytes]]:
    """Run the studies now, and return the much cheaper step that writes their files."""
    main = results(analysis, names)
    said = Findings(findings(analysis, names))
    studies: list[Callable[[], Mapping[str, pd.DataFrame]]] = [
        lambda: {"findings": said.table()},
        lambda: turbine_losses(analysis).tables(),
        lambda: controller(analysis).tables(),
        lambda: {"channels": quality(analysis).channels, "gaps": quality(analysis).gaps},
        lambda: jumps(analysis).tables(),
        lambda: switches(analysis).tables(),
        lambda: state_dynamics(analysis).tables(),
    ]
    tables: dict[str, pd.DataFrame] = {}
    reasons = []
    for study in studies:
        try:
            tables |= study()
        except InputError as error:
            reasons.append(f"{error}\n")
    left_out = {"left_out.txt": "".join(reasons).encode()} if reasons else {}
    return lambda: main.files() | csv_files(tables, analysis.source.simulated) | left_out


def zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
