from windash.cli.flags import Files, Flags, OutFolder, shared_flags
from windash.cli.progress import print_notes, print_outcome
from windash.settings import DYNAMICS_FIELDS


@shared_flags((*DYNAMICS_FIELDS, "bandwidths"))
def command(files: Files, out: OutFolder, flags: Flags) -> None:
    """How the turbine moves between its states, and the test for hysteresis.

    Writes dynamics.csv, bistable.csv, switches.csv, transitions.csv, dwell.csv and dynamics.json.
    """
    from windash.studies.dynamics.study import state_dynamics
    from windash.studies.dynamics.switches import switches
    from windash.studies.states.study import states
    from windash.studies.writing import csv_files, json_bytes, write_files

    settings = flags.settings
    analysis = flags.open(files).using(
        distance_bandwidth=settings.distance_bandwidth or settings.bandwidth("distance"),
        against_bandwidth=settings.against_bandwidth or settings.bandwidth(settings.against),
    )
    found, dynamics, switched = states(analysis), state_dynamics(analysis), switches(analysis)
    notes = [*dict.fromkeys(analysis.record.notes + found.notes + dynamics.notes + switched.notes)]
    findings = switched.findings(found.names)
    summary = {
        "version": 1,
        "turbine": analysis.source.name,
        "simulated": analysis.source.simulated,
        "states": found.names,
        "variables": found.variables,
        "step_s": found.step_s,
        "epoch_s": found.epoch_s,
        "standstill": analysis.settings.standstill,
        "against": dynamics.against,
        "drift": dynamics.drift,
        "distance_bandwidths": [field.bandwidth for field in dynamics.fields],
        "against_bandwidth": dynamics.condition_bandwidth,
        "min_epochs": analysis.settings.min_epochs,
        "centroid_distances": dynamics.centroid_distances,
        "informative": found.informative,
        "hysteresis": switched.hysteresis,
        "findings": findings,
        "notes": [*analysis.source.notes, *notes],
    }
    contents = csv_files(dynamics.tables() | switched.tables(), analysis.source.simulated)
    write_files(out, {**contents, "dynamics.json": json_bytes(summary)})
    print_notes([note for note in notes if note not in findings])
    print_outcome(switched, f"{', '.join(contents)} and dynamics.json to {out}")
