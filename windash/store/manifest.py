"""The stored description of a dataset. Replacing its file is what commits any change."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
    model_validator,
)

from windash.base import InputError
from windash.scada import ReadOptions
from windash.scada.additions.merge import Gain
from windash.settings import Moment, plain_message
from windash.store.files import as_text, harmless_name, new_id, read_json, write_json

VERSION = 2
MANIFEST = "dataset.json"

Text = Annotated[str, AfterValidator(as_text)]
Id = Annotated[str, Field(pattern=r"^[0-9a-f]{16}$")]
# Only what was chosen is stored, so that a later release may change a default.
Options = Annotated[
    ReadOptions, PlainSerializer(lambda chosen: chosen.model_dump(exclude_defaults=True))
]


def now() -> datetime:
    return datetime.now(UTC)


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class StoredFile(BaseModel):
    """One uploaded file."""

    name: Text
    size_bytes: int = Field(ge=0)


class Revision(_Stored):
    """One step in a dataset's history. Revisions are numbered from 1, which is the upload."""

    kind: Literal["upload", "reading", "addition", "taken_out", "put_back"]
    when: datetime = Field(default_factory=now)
    who: Text | None = None
    options: Options = ReadOptions()  # in force afterwards
    files: tuple[int, ...] = ()  # those that it brought, as places in the manifest's `files`
    gain: Gain | None = None  # it names no turbines if all gained
    of: int | None = None  # the addition that was taken out or put back


class StoredNote(_Stored):
    """What happened to a turbine at a time on the data's clock. No `turbine` means all."""

    id: Id = Field(default_factory=new_id)
    when: Moment
    text: Text
    turbine: str | None = None
    who: Text | None = None


class StoredLog(_Stored):
    id: Id
    files: tuple[StoredFile, ...]


class Manifest(_Stored):
    version: Literal[2] = 2
    name: Text
    created: datetime = Field(default_factory=now)
    files: tuple[StoredFile, ...] = Field(min_length=1)
    imported: Id | None = None
    error: str | None = None
    options: Options = ReadOptions()
    options_recalled: bool = False
    simulated: bool = False
    state_names: dict[str, Text] = Field(default_factory=dict, max_length=5000)
    warranted_curve: tuple[tuple[float, float], ...] = Field(default=(), max_length=5000)
    history: tuple[Revision, ...] = Field(min_length=1)
    notes: tuple[StoredNote, ...] = Field(default=(), max_length=5000)
    log: StoredLog | None = None

    @classmethod
    def uploaded(cls, name: str, files: Sequence[StoredFile], who: str | None) -> "Manifest":
        upload = Revision(kind="upload", who=who, files=tuple(range(len(files))))
        name = as_text(name) or _name_for([file.name for file in files])
        return cls(name=name, created=upload.when, files=tuple(files), history=(upload,))

    @model_validator(mode="before")
    @classmethod
    def _from_version_1(cls, stored: Any) -> Any:
        """In memory only: the file stays as it is until the dataset is next changed."""
        if stored.get("version") != 1 or not isinstance(stored.get("files"), list):
            return stored
        upload = {
            "kind": "upload",
            "when": stored.get("created"),
            "options": stored.get("options", {}),
            "files": range(len(stored["files"])),
        }
        return {**stored, "version": VERSION, "history": [upload]}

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
        write_json(folder / MANIFEST, self.model_dump(mode="json"))

    def changed(self, **changes: Any) -> "Manifest":
        """A validated copy."""
        try:
            return Manifest.model_validate({**dict(self), **changes})
        except ValidationError as error:
            raise InputError(plain_message(error)) from None

    def paths(self, folder: Path, places: Iterable[int] | None = None) -> list[Path]:
        places = range(len(self.files)) if places is None else places
        return [file_path(folder / "files", place, self.files[place]) for place in places]


def file_path(folder: Path, place: int, file: StoredFile) -> Path:
    """Each file has a folder to itself, so that equal names cannot collide."""
    return folder / str(place) / harmless_name(file.name)


def additions_in(history: Sequence[Revision]) -> list[int]:
    """The numbers of the additions that are in force after these revisions."""
    numbers: set[int] = set()
    for number, revision in enumerate(history, start=1):
        if revision.kind == "taken_out":
            numbers.discard(revision.of or 0)
        elif revision.kind in ("addition", "put_back"):
            numbers.add(revision.of or number)
    return sorted(numbers)


def _name_for(file_names: Sequence[str]) -> str:
    """What to call a dataset until its user says."""
    first = as_text(file_names[0], 120) or "Unnamed"
    stem = first.removesuffix(".gz").rpartition(".")[0] or first
    return stem if len(file_names) == 1 else f"{stem} and {len(file_names) - 1} more"
