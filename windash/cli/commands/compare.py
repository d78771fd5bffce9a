"""`windash compare`: a test period against a reference."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from windash.base import InputError, Note
from windash.cli.flags import Flags, OutFolder, shared_flags
from windash.cli.progress import print_notes, print_outcome
from windash.settings import LANGEVIN_FIELDS, Settings

_SPLIT_HELP = "The reference ends and the test starts at this date. Default for one file: halfway."


@shared_flags((*LANGEVIN_FIELDS, "neighbours"))
def command(
    reference: Annotated[Path, typer.Argument(help="The export of the period to compare with.")],
    out: OutFolder,
    flags: Flags,
    test: Annotated[
        Path | None, typer.Argument(help="The export to judge. Default: the same file, later on.")
    ] = None,
    split: Annotated[str | None, typer.Option(metavar="DATE", help=_SPLIT_HELP)] = None,
    test_turbine: Annotated[
        str | None, typer.Option(metavar="NAME", help="The test's turbine, if it is another.")
    ] = None,
) -> None:
    """Has the turbine changed? Writes comparison.json and the tables behind it."""
    from windash.studies.compare import compare, halfway

    try:
        moment = Settings.of(start=split).start
    except InputError:
        raise InputError(Note("compare.bad_split", text=split)) from None
    before = after = flags.open([reference])
    if test or test_turbine:
        after = flags.open([test or reference], turbine=test_turbine or flags.settings.turbine)
    else:
        moment = moment or halfway(before)
    if moment:
        before, after = before.using(end=moment), after.using(start=moment)

    comparison = compare(before, after)
    replace(comparison, settings=flags.settings.model_dump(mode="json")).write(out)
    print_notes(comparison.notes)
    for finding in comparison.findings:
        print(finding, file=sys.stderr)
    print_outcome(comparison, f"comparison.json and {len(comparison.tables())} tables to {out}")
