"""`windash report`"""

from pathlib import Path
from typing import Annotated

import typer

from windash.cli.flags import Files, Flags, OutFile, shared_flags
from windash.settings import LANGEVIN_FIELDS


@shared_flags(LANGEVIN_FIELDS)
def command(
    files: Files,
    out: OutFile,
    flags: Flags,
    title: Annotated[str | None, typer.Option(help="Default: the turbine's name.")] = None,
    warranted: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A CSV of wind speed and power to overlay.")
    ] = None,
) -> None:
    """Write the findings, figures, data quality and settings as one HTML file."""
    from windash import api
    from windash.studies.writing import refuse_overwriting

    refuse_overwriting(out, files)
    api.report(flags.open(files), out, title=title, warranted=warranted)
