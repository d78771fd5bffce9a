from pathlib import Path
from typing import Annotated, Literal

import typer

from windash.cli.flags import Files, Flags, OutFile, shared_flags
from windash.cli.progress import print_notes, print_outcome


@shared_flags(("start", "end"))
def command(
    model: Annotated[Path, typer.Argument(help="A model.json from `windash analyze`.")],
    files: Files,
    out: OutFile,
    flags: Flags,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same series.")] = 0,
    by: Annotated[
        Literal["wind_speed", "matrix", "none"],
        typer.Option(help="Take the states from the wind, from all channels, or use none."),
    ] = "wind_speed",
) -> None:
    """Simulate power from a saved model, driven by the file's wind. Writes CSV or Parquet."""
    from windash.studies.power_curve.power_model import PowerModel
    from windash.studies.power_curve.simulation import simulate, write_series
    from windash.studies.states.model import Model
    from windash.studies.writing import refuse_overwriting

    refuse_overwriting(out, (model, *files))
    saved = Model.load(model)
    PowerModel.read(saved.power_model)  # refuse before a long file is read
    variables = saved.variables if by == "matrix" else flags.settings.variables
    series = simulate(saved, flags.open(files, variables=variables), seed, by)
    write_series(series, out)
    print_notes(series.attrs["notes"])
    print_outcome(None, f"{len(series):,} rows of simulated power to {out}")
