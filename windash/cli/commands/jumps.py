from windash.cli.flags import Files, Flags, OutFolder, print_notes, shared_flags
from windash.settings import LANGEVIN_FIELDS


@shared_flags(LANGEVIN_FIELDS)
def command(files: Files, out: OutFolder, flags: Flags) -> None:
    """Split the signal's noise into diffusion and jumps.

    Writes jumps.csv, jump_maps.csv and largest_jumps.csv.
    """
    from windash.studies.jumps import jumps
    from windash.studies.writing import csv_bytes, labelled, write_files

    analysis = flags.open(files)
    found, simulated = jumps(analysis), analysis.source.simulated
    tables = {"jumps": found.table(), "jump_maps": found.nodes, "largest_jumps": found.largest}
    write_files(
        out, {f"{name}.csv": csv_bytes(labelled(t, simulated)) for name, t in tables.items()}
    )
    print_notes(found.notes)
