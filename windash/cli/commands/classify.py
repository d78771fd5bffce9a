from pathlib import Path
from typing import Annotated, Literal

import typer

from windash.cli.flags import Files, Flags, OutFolder, shared_flags
from windash.cli.progress import print_notes, print_outcome
from windash.settings import RECORD_FIELDS

# The step and the filling come from the model.
_FILTERS = tuple(name for name in RECORD_FIELDS if name not in ("step_s", "fill"))


@shared_flags(_FILTERS)
def command(
    model: Annotated[Path, typer.Argument(help="A model.json from `windash analyze`.")],
    files: Files,
    out: OutFolder,
    flags: Flags,
    by: Annotated[
        Literal["matrix", "wind_speed"],
        typer.Option(help="Sort by correlation matrix, or by wind speed alone."),
    ] = "matrix",
    method: Annotated[
        Literal["gaussian", "likeliest"] | None,
        typer.Option(help="The boundaries for --by wind_speed. Default: those that fit best."),
    ] = None,
) -> None:
    """Sort new data into the states of a saved model. Writes epochs.csv."""
    from windash.studies.states.model import Model, classify

    saved = Model.load(model)
    analysis = flags.open(files, variables=saved.variables)
    result = classify(saved, analysis, by, method)
    result.write(out)
    print_notes(result.notes)
    print_outcome(result, f"epochs.csv to {out}")
