"""`windash analyze`"""

from windash.cli.flags import Files, Flags, OutFolder, shared_flags
from windash.cli.progress import print_notes, print_outcome
from windash.settings import LANGEVIN_FIELDS


@shared_flags(LANGEVIN_FIELDS)
def command(files: Files, out: OutFolder, flags: Flags) -> None:
    """Find the states and their Langevin power curves, and write them as tables."""
    analysis = flags.open(files)
    from windash.studies.results import results  # after reading, during which its libraries load

    found = results(analysis)
    found.write(out)
    print_notes(note for note in found.summary["notes"] if note not in analysis.source.notes)
    print_outcome(found, f"the tables and the model to {out}")
