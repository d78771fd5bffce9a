"""`windash losses`"""

import typer

from windash.cli.flags import Files, Flags, Logs, OutFolder, shared_flags
from windash.cli.progress import StageLog, print_notes, print_outcome
from windash.settings import LOSS_FIELDS

SOME_FAILED = 1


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
    print_outcome(found, f"{', '.join(names)} to {out}")
    if found.errors:
        raise typer.Exit(SOME_FAILED)
