"""`windash add`: more files for a dataset of the dashboard."""

import getpass
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from windash.base import InputError
from windash.cli.progress import StageLog, clear_bar
from windash.wording.formats import listed

if TYPE_CHECKING:
    from windash.store import Dataset, Workspace


def command(
    dataset: Annotated[str, typer.Argument(help="Its name, or the id that its links show.")],
    files: Annotated[list[Path], typer.Argument(help="Further exports of the same turbines.")],
    data_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the dashboard keeps its datasets.")
    ] = None,
) -> None:
    """Add files to a stored dataset, also while the dashboard runs. Overlaps are merged."""
    from windash.web.server.config import ServerConfig
    from windash.wording.history import gain_text

    config = ServerConfig.of(data_dir=data_dir)
    _check_workspace(config.data_dir.expanduser())
    if missing := [str(path) for path in files if not path.is_file()]:
        raise InputError(f"There is no such file: {missing[0]}.")
    workspace = config.workspace()
    found = _find(workspace, dataset)
    try:
        gain = workspace.extend(
            found.id, [(path.name, path) for path in files], StageLog(), _user()
        )
    except OSError as error:
        raise InputError(f"Cannot use {error.filename}: {error.strerror}.") from None
    clear_bar()
    said = f"gained {gain_text(gain)}" if gain else "already holds all that is in these files"
    print(f"'{found.name}' {said}.", file=sys.stderr)


def _check_workspace(folder: Path) -> None:
    """A workspace's files are private, so the server could not read those of another user."""
    try:
        owner = (folder / "datasets").stat().st_uid
    except PermissionError:
        owner = None
    except OSError:
        raise InputError(f"There are no datasets in {folder}. Check --data-dir.") from None
    if owner is None or (sys.platform != "win32" and owner != os.geteuid()):
        raise InputError(f"{folder} belongs to another user. Run this as the server's user.")


def _find(workspace: "Workspace", wanted: str) -> "Dataset":
    every = workspace.datasets()
    found = [d for d in every if d.id == wanted] or [d for d in every if d.name == wanted]
    if len(found) == 1:
        return found[0]
    choices = listed(f"{dataset.name[:40]} ({dataset.id})" for dataset in found or every)
    if found:
        raise InputError(f"Several datasets are called '{wanted}'. Give the id: {choices}.")
    raise InputError(f"There is no dataset '{wanted}'. The datasets are: {choices or 'none'}.")


def _user() -> str:
    with suppress(KeyError, OSError):  # a container's user may have no name
        return f"{getpass.getuser()} (windash add)"
    return "windash add"
