from windash.cli.flags import Files, Flags, OutFolder, print_notes, shared_flags
from windash.settings import LANGEVIN_FIELDS


@shared_flags(LANGEVIN_FIELDS)
def command(files: Files, out: OutFolder, flags: Flags) -> None:
    """Split the signal's noise into diffusion and jumps.

    Writes jumps.csv, jump_maps.csv and largest_jumps.csv.
    """
    from windash.studies.jumps.study import jumps
    from windash.studies.writing import csv_files, write_files

    analysis = flags.open(files)
    found = jumps(analysis)
    write_files(out, csv_files(found.tables(), analysis.source.simulated))
    print_notes(found.notes)
