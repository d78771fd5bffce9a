"""`windash fleet`"""

from pathlib import Path
from typing import Annotated

import typer

from windash.base import InputError
from windash.cli.flags import Flags, OutFolder, shared_flags
from windash.cli.progress import StageLog, print_notes, print_outcome
from windash.settings import LANGEVIN_FIELDS

SOME_FAILED = 1
_CACHE_BYTES = 20 * 10**9  # a turbine-year takes up to 10 MB
REPORT = "fleet_report.html"

Farm = Annotated[
    list[Path], typer.Argument(help="A file for each turbine, folders of them, or files with many.")
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, which must see the files."),
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Local processes. Default: one a core, up to 8.")
]
Cache = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="Where finished turbines are kept. Default: the --out folder."
    ),
]


@shared_flags(LANGEVIN_FIELDS)
def command(
    files: Farm,
    out: OutFolder,
    flags: Flags,
    scheduler: Scheduler = None,
    workers: Workers = None,
    cache: Cache = None,
) -> None:
    """Find which turbines of a farm to look at first, and write tables and a report."""
    from windash.figures.fleet.report import farm_report
    from windash.store.files import private_folder
    from windash.store.results import NoRoom, ResultCache
    from windash.store.scratch import Scratch
    from windash.studies.fleet import fleet
    from windash.studies.writing import write_files

    own = (cache or out) / ".windash-fleet"
    scratch = Scratch(own / "scratch")
    try:
        out.mkdir(parents=True, exist_ok=True)  # better to fail now than after the work
        private_folder(own)
    except OSError as error:
        raise InputError(f"Cannot write {error.filename}: {error.strerror}.") from None
    scratch.clear_abandoned()
    try:
        with scratch.folder("A fleet's run was interrupted.") as folder:
            found = fleet(
                files,
                flags.settings,
                flags.reading,
                scheduler=scheduler,
                workers=workers,
                cache=ResultCache(own / "results-1", _CACHE_BYTES),
                scratch=folder,
                progress=StageLog(),
            )
    except NoRoom:
        raise InputError(f"There is no room in {own}. Free some, or choose --cache.") from None
    found.write(out)
    write_files(out, {REPORT: farm_report(found).html()})

    print_notes(found.notes)
    if noted := (found.turbines["notes"] != "").sum():
        print_notes([f"fleet.csv has notes on the data of {noted:,} of the turbines."])
    print_notes(f"{name} failed. {error}" for name, error in found.errors.items())
    if found.reused:
        print_notes([f"Reused from an earlier run: {found.reused:,} of the turbines."])
    print_outcome(found, f"{REPORT}, fleet.json, fleet.csv and more tables to {out}")
    if found.errors:
        raise typer.Exit(SOME_FAILED)
