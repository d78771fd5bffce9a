from windash.cli.flags import Files, Flags, OutFolder, shared_flags
from windash.cli.progress import print_notes, print_outcome
from windash.settings import STATE_FIELDS


@shared_flags((*STATE_FIELDS, "normalise_density"))
def command(files: Files, out: OutFolder, flags: Flags) -> None:
    """Read the controller's set points and curves, and the turbine's response time.

    Writes set_points.csv, torque_curve.csv, pitch_curve.csv, response.csv, response_spectra.csv and
    steady_curve.csv.
    """
    from windash.studies.controller.study import controller

    found = controller(flags.open(files))
    found.write(out)
    print_notes(found.notes)
    print_outcome(found, f"{len(found.tables())} tables to {out}")
