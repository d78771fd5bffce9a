"""`windash demo`: a simulated turbine's record."""

import sys
from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from windash.base import InputError
from windash.cli.flags import StageLog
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
            help="energy-loss, worn-blades, yaw-error, curtailment, retuned-controller or "
            "anemometer. In a farm the last turbine has it throughout.",
        ),
    ] = None,
    fault_day: Annotated[
        float | None,
        typer.Option(metavar="N", help="The fault begins after this many days. Default: halfway."),
    ] = None,
    turbines: Annotated[
        int | None, typer.Option(metavar="N", help="Neighbours in one weather, a CSV file each.")
    ] = None,
) -> None:
    """Write a simulated turbine's SCADA record."""
    from windash import demo

    step_s = Settings.of(step=step).step_s or 10
    if fault_day is not None and (fault is None or turbines is not None):
        raise InputError("--fault-day needs --fault, and a single turbine.")
    if fault_day is not None and not 0 <= fault_day < min(days, demo.LONGEST_DAYS):
        raise InputError(f"--fault-day must be from 0 to below the record's {days:g} days.")
    try:
        if turbines is not None:
            demo.write_demo_farm(
                out,
                turbines,
                days,
                seed,
                step_s=step_s,
                fault=fault,
                suffix=".csv",
                progress=StageLog(),
            )
        else:
            onset = None
            if fault and 0 < days <= demo.LONGEST_DAYS:
                start = demo.DEMO_START + timedelta(days / 2 if fault_day is None else fault_day)
                onset = demo.Fault(start, demo.with_fault(fault))
                print(f"Note: the fault begins at {start:%Y-%m-%d %H:%M}.", file=sys.stderr)
            demo.write_demo(out, days, seed=seed, step_s=step_s, fault=onset, progress=StageLog())
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror or error}.") from None
