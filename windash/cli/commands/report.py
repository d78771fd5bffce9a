"""`windash report`"""

from pathlib import Path
from typing import Annotated

import typer

from windash.base import InputError
from windash.cli.flags import Files, Flags, Logs, OutFile, shared_flags
from windash.cli.progress import StageLog, print_outcome
from windash.settings import LANGEVIN_FIELDS


@shared_flags((*LANGEVIN_FIELDS, "neighbours", "price"))
def command(
    files: Files,
    out: OutFile,
    flags: Flags,
    title: Annotated[str | None, typer.Option(help="Default: the turbine's name.")] = None,
    warranted: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A CSV of wind speed and power to overlay.")
    ] = None,
    log: Logs = None,
) -> None:
    """Write the findings, figures, data quality and settings as one HTML file.

    For a farm's files and no --turbine, it says which turbines to look at first.
    """
    from windash import api
    from windash.api.reporting import is_of_farm
    from windash.studies.fleet import fleet
    from windash.studies.writing import refuse_overwriting

    refuse_overwriting(out, [*files, *(log or ())])
    try:
        analysis = flags.open(files, log)
    except InputError as error:
        if not is_of_farm(error) or log or warranted:
            raise
        farm = fleet(files, flags.settings, flags.reading, progress=StageLog())
        api.report(farm, out, title=title, price=flags.settings.price)
        print_outcome(farm, out)
        return
    api.report(analysis, out, title=title, warranted=warranted)
    print_outcome(api.Findings(api.findings(analysis)[:3]), out)
