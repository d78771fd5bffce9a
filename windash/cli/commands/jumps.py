from windash.cli.flags import Files, Flags, OutFolder, shared_flags
from windash.cli.progress import print_notes, print_outcome
from windash.settings import LANGEVIN_FIELDS


@shared_flags(LANGEVIN_FIELDS)
def command(files: Files, out: OutFolder, flags: Flags) -> None:
    """Split the signal's noise into diffusion and jumps.

    Writes jumps.csv, jump_maps.csv and largest_jumps.csv.
    """
    from windash.studies.jumps.study import jumps

    found = jumps(flags.open(files))
    found.write(out)
    print_notes(found.notes)
    print_outcome(found, f"jumps.csv, jump_maps.csv and largest_jumps.csv to {out}")
