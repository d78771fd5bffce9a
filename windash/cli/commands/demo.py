"""`windash demo`: a simulated turbine's record."""

from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any

import typer

from windash.base import InputError, Note
from windash.cli.progress import StageLog, print_notes, print_outcome
from windash.settings import Settings


def command(
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help="A .csv or .parquet file; with --turbines, a folder."),
    ],
    days: Annotated[float, typer.Option(metavar="N", help="The length of the record.")] = 30,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same file.")] = 0,
    step: Annotated[str, typer.Option(metavar="TIME", help="Such as 1s or 10min.")] = "10s",
    fault: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="energy-loss, worn-blades, yaw-error, curtailment, retuned-controller, "
            "torque-gain or anemometer. In a farm the last turbine has it.",
        ),
    ] = None,
    fault_day: Annotated[
        float | None,
        typer.Option(
            metavar="N",
            help="The fault begins after this many days. Default: halfway; in a farm, 0.",
        ),
    ] = None,
    turbines: Annotated[
        int | None, typer.Option(metavar="N", help="Neighbours in one weather, a CSV file each.")
    ] = None,
    log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the event log, as CSV.")
    ] = None,
    deratings: Annotated[
        float,
        typer.Option(metavar="N", min=0, help="How many deratings come in 30 days, on average."),
    ] = 0,
    ideal_wind: Annotated[
        bool,
        typer.Option(
            "--ideal-wind",
            help="No seasons or wakes, and an anemometer that sees the rotor's wind.",
        ),
    ] = False,
) -> None:
    """Write a simulated turbine's SCADA record."""
    from windash import demo

    step_s = Settings.of(step=step).step_s or 10
    if fault_day is not None and fault is None:
        raise InputError(Note("demo.fault_day_alone"), setting="fault_day")
    if fault_day is not None and not 0 <= fault_day < min(days, demo.LONGEST_DAYS):
        raise InputError(Note("demo.fault_day", days=days), setting="fault_day")
    if log is not None and log.resolve() == out.resolve():
        raise InputError(Note("demo.log_is_out"), setting="log")
    turbine = demo.Turbine(deratings_per_day=deratings / 30)
    onset = demo.DEMO_START
    if fault and 0 < days <= demo.LONGEST_DAYS and (turbines is None or fault_day):
        onset += timedelta(days / 2 if fault_day is None else fault_day)
        print_notes([Note("demo.fault_begins", start=onset)])
    shared: dict[str, Any] = {
        "step_s": step_s,
        "turbine": turbine,
        "log": log,
        "progress": StageLog(),
    }
    try:
        if turbines is None:
            faulty = demo.Fault(onset, demo.with_fault(fault, turbine)) if fault else None
            site = None if ideal_wind else demo.Site()
            demo.write_demo(out, days, seed=seed, fault=faulty, site=site, **shared)
        else:
            shared |= {"fault": fault, "fault_start": onset, "realistic": not ideal_wind}
            demo.write_demo_farm(out, turbines, days, seed, suffix=".csv", **shared)
    except OSError as error:
        place, reason = f"{out} or {log}" if log else str(out), error.strerror or str(error)
        raise InputError(Note("demo.cannot_write", path=place, reason=reason)) from None
    print_outcome(None, f"{out} and {log}" if log else out)
