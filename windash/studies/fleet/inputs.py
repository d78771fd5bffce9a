"""What a fleet is made of: files that are still to be read, and turbines that already are."""

import hashlib
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from windash.base import InputError, Note
from windash.scada import Export

# What a run writes.
FILES = (
    *("fleet.csv", "fleet_states.csv", "fleet_boundaries.csv", "fleet_densities.csv"),
    *("fleet_curves.csv", "fleet_changes.csv", "fleet_steps.csv", "fleet_set_points.csv"),
    *("fleet_controller.csv", "fleet.json"),
)
_SUFFIX = re.compile(r"(\.(csv|tsv|txt|dat|gz|zip|parquet|pq|xlsx|xlsm))+$", re.IGNORECASE)
_HIDDEN = (".", "__MACOSX", "~$")


@dataclass(frozen=True)
class Files:
    """Files that are read as one export."""

    paths: tuple[Path, ...]  # absolute, so that a cluster's workers find them
    origin: str  # as the user would call them
    name: str  # for a turbine that has none

    def digest(self) -> str:
        """Of the content, and of the names, since those can name turbines."""
        whole = hashlib.sha256(os.fsencode(self.name))
        for path in self.paths:
            shown = _printable(path)
            if not path.is_file():
                kind = "fleet.special_file" if path.exists() else "fleet.no_file"
                raise InputError(Note(kind, path=shown))
            try:
                with path.open("rb") as file:
                    whole.update(hashlib.file_digest(file, "sha256").digest())
            except OSError as error:
                cause = Note("fleet.unreadable", path=shown, reason=error.strerror)
                raise InputError(cause) from None
            whole.update(os.fsencode(path.name))
        return whole.hexdigest()


@dataclass(frozen=True)
class Stored:
    """One turbine of an export that `open_export` can map."""

    folder: Path
    turbine: str
    fingerprint: str
    origin: str
    dataset: str = ""  # its id in the dashboard


@dataclass(frozen=True)
class Unreadable:
    """Data that are known to be bad. They still get their row."""

    name: str
    origin: str
    error: str
    dataset: str = ""


Input = Files | Stored | Unreadable


def stored_turbines(export: Export, folder: Path, origin: str, dataset: str = "") -> list[Stored]:
    """Every turbine of an export that lies in `folder`."""
    readings = export.readings.items()
    return [Stored(folder, name, its.fingerprint, origin, dataset) for name, its in readings]


def find_files(paths: Iterable[str | os.PathLike[str]], join: bool = False) -> list[Files]:
    """Each file by itself, or with `join` those of each folder together.

    Folders are searched at any depth, leaving out the results of earlier runs.
    """
    given = [Path(path).absolute() for path in paths]
    if given and not any(path.exists() for path in given):
        raise InputError(Note("fleet.no_file", path=_printable(given[0])))
    found: dict[Path, Path] = {}
    for path in given:
        for file in _inside(path) if path.is_dir() else [path]:
            found.setdefault(file.resolve(), file.parent.resolve() / file.name)
    if not found:
        raise InputError(Note("fleet.no_files"))

    groups: dict[Path, list[Path]] = {}
    for file in found.values():
        groups.setdefault(file.parent if join else file, []).append(file)
    return [
        Files(tuple(files), origin, _printable(_SUFFIX.sub("", place.name) or place.name))
        for (place, files), origin in zip(groups.items(), _short(list(groups)), strict=True)
    ]


def natural_order(name: str) -> str:
    """A sort key that puts WT2 before WT10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())


def _inside(folder: Path) -> list[Path]:
    files = (
        file
        for file in folder.rglob("*")
        if _SUFFIX.search(file.name)
        and not any(part.startswith(_HIDDEN) for part in file.relative_to(folder).parts)
        and not file.is_dir()
        and not (file.name in FILES and file.with_name("fleet.json").exists())
    )
    return sorted(files, key=lambda file: (natural_order(str(file)), file))


def _short(paths: Sequence[Path]) -> list[str]:
    """The paths without the folder that they share."""
    columns = zip(*(path.parent.parts for path in paths), strict=False)
    shared = next(
        (depth for depth, parts in enumerate(columns) if len(set(parts)) > 1),
        min(len(path.parent.parts) for path in paths),
    )
    return [_printable(Path(*path.parts[shared:]).as_posix()) for path in paths]


def _printable(name: object) -> str:
    """A file's name need not be valid text."""
    return str(name).encode(errors="replace").decode()
