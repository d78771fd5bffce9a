"""A dataset: the files as they were uploaded, their latest import, and what users said of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from windash.base import InputError
from windash.scada import Export, ReadOptions, open_export
from windash.store.files import as_text, harmless_name, read_json, write_json

VERSION = 1
MANIFEST = "dataset.json"

Text = Annotated[str, AfterValidator(as_text)]


@dataclass(frozen=True)
class Dataset:
    """A snapshot: ask the workspace again to see changes."""

    id: str
    name: str
    created: datetime  # UTC
    size_bytes: int = 0
    files: tuple[Path, ...] = ()
    file_names: tuple[str, ...] = ()  # as the user's files were called
    status: Literal["uploaded", "ready", "failed"] = "uploaded"
    error: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    options_recalled: bool = False  # they are a correction that was made to a file like this one
    simulated: bool = False
    state_names: dict[str, str] = field(default_factory=dict)
    warranted_curve: tuple[tuple[float, float], ...] = ()  # (m/s, kW)
    import_folder: Path | None = None

    def export(self) -> Export:
        """The imported readings, mapped from disk."""
        return self._export

    @cached_property
    def _export(self) -> Export:
        if self.import_folder is None:
            raise InputError(self.error or f"'{self.name}' has not been imported yet.")
        return open_export(self.import_folder)


class StoredFile(BaseModel):
    """One uploaded file."""

    name: Text
    size_bytes: int = Field(ge=0)


class Manifest(BaseModel):
    """The stored description of a dataset. Replacing this file is what commits any change."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    version: Literal[1] = 1
    name: Text
    created: datetime = Field(default_factory=lambda: datetime.now(UTC))
    files: tuple[StoredFile, ...] = Field(min_length=1)
    imported: str | None = Field(default=None, pattern=r"^[0-9a-f]{16}$")
    error: str | None = None
    options: ReadOptions = ReadOptions()
    options_recalled: bool = False
    simulated: bool = False
    state_names: dict[str, Text] = Field(default_factory=dict, max_length=5000)
    warranted_curve: tuple[tuple[float, float], ...] = Field(default=(), max_length=5000)

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        stored = read_json(folder / MANIFEST)
        if isinstance(stored.get("version"), int) and stored["version"] > VERSION:
            raise InputError("A newer windash stored this dataset. Upgrade windash to open it.")
        try:
            return cls.model_validate(stored)
        except ValidationError:
            raise InputError(
                "The description of this dataset is damaged. Restore it from a backup, "
                "or delete the dataset and upload its files again."
            ) from None

    def write(self, folder: Path) -> None:
        stored = self.model_dump(mode="json")
        stored["options"] = self.options.model_dump(mode="json", exclude_defaults=True)
        write_json(folder / MANIFEST, stored)

    def paths(self, folder: Path) -> tuple[Path, ...]:
        """Each file has a folder to itself, so that equal names cannot collide."""
        return tuple(
            folder / "files" / str(index) / harmless_name(file.name)
            for index, file in enumerate(self.files)
        )


def load_dataset(folder: Path) -> Dataset:
    """One that cannot be read is still listed, as failed, so that it is never lost from view."""
    try:
        manifest = Manifest.read(folder)
    except InputError as error:
        created = datetime.fromtimestamp(folder.stat().st_mtime, UTC)
        name = read_json(folder / MANIFEST).get("name") or f"Dataset {folder.name}"
        return Dataset(folder.name, as_text(str(name)), created, status="failed", error=str(error))
    return Dataset(
        id=folder.name,
        name=manifest.name,
        created=manifest.created,
        size_bytes=sum(file.size_bytes for file in manifest.files),
        files=manifest.paths(folder),
        file_names=tuple(file.name for file in manifest.files),
        status="ready" if manifest.imported else "failed" if manifest.error else "uploaded",
        error=manifest.error,
        options=manifest.options,
        options_recalled=manifest.options_recalled,
        simulated=manifest.simulated,
        state_names=manifest.state_names,
        warranted_curve=manifest.warranted_curve,
        import_folder=folder / "imports" / manifest.imported if manifest.imported else None,
    )


def name_for(file_names: Sequence[str]) -> str:
    """What to call a dataset until its user says."""
    first = as_text(file_names[0], 120) or "Unnamed"
    stem = first.removesuffix(".gz").rpartition(".")[0] or first
    return stem if len(file_names) == 1 else f"{stem} and {len(file_names) - 1} more"
