"""`windash losses`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from windash.cli.flags import Files, Flags, OutFolder, StageLog, print_notes, shared_flags
from windash.settings import LOSS_FIELDS

SOME_FAILED = 1
Logs = Annotated[
    list[Path] | None,
    typer.Option("--log", metavar="FILE", help="An event log, for the causes. May be repeated."),
]


@shared_flags((*LOSS_FIELDS, "price"))
def command(files: Files, out: OutFolder, flags: Flags, log: Logs = None) -> None:
    """Find each turbine's stops, deratings and underperformance, and what they cost.

    Writes events.csv, losses.csv and availability.csv; with a log, also causes.csv and
    unexplained_stops.csv.
    """
    from windash.studies.loading import open_farm
    from windash.studies.losses.farm import farm_losses
    from windash.studies.writing import refuse_overwriting

    turbines = open_farm(files, flags.settings, flags.reading, StageLog(), log=log or None)
    print_notes(note for turbine in turbines for note in turbine.source.notes)
    found = farm_losses(turbines)
    names = [f"{name}.csv" for name in found.tables()]
    for name in names:  # a log is often called events.csv
        refuse_overwriting(out / name, [*files, *(log or ())])
    found.write(out)
    print_notes([*found.notes, *found.log_notes])
    print(f"{found!r}\nWrote {', '.join(names)} to {out}.", file=sys.stderr)
    if found.errors:
        raise typer.Exit(SOME_FAILED)
