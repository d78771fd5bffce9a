"""Files that arrive in slices. Every step can be repeated, by any process, with the same result."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from windash.base import InputError
from windash.store.files import (
    DiskFull,
    age_s,
    as_text,
    entries,
    is_id,
    move,
    naming_full_disk,
    new_id,
    private_folder,
    read_json,
    sync_tree,
)
from windash.store.manifest import MANIFEST, Manifest, StoredFile

MAX_FILES = 1000
ABANDONED_AFTER_S = 15 * 60
_SPARE_BYTES = 64_000_000  # an upload must leave the others room to work


class UnknownUpload(InputError):
    def __init__(self) -> None:
        super().__init__("The server no longer has this upload. Please upload the files again.")


class Uploads:
    """An upload is a dataset's folder in the making: finishing it is one rename."""

    def __init__(self, folder: Path, datasets_folder: Path) -> None:
        self._folder = folder
        self._datasets_folder = datasets_folder

    def begin(
        self, files: Sequence[StoredFile], size_limit_bytes: int, who: str | None = None
    ) -> str:
        """Returns the upload's id, which will be the dataset's."""
        self._check(files, size_limit_bytes)
        manifest = Manifest.uploaded("", files, who)
        folder = self._folder / new_id()
        try:
            with naming_full_disk():
                for path in manifest.paths(private_folder(folder)):
                    private_folder(path.parent)
                    path.touch(mode=0o600)
                manifest.write(folder)
        except BaseException:
            self.abandon(folder.name)
            raise
        return folder.name

    def write(self, upload_id: str, index: int, offset: int, data: bytes) -> int:
        """Store a slice. Returns the offset of the next: an earlier one, if slices are missing."""
        folder, manifest = self._open(upload_id)
        if not 0 <= index < len(manifest.files):
            raise InputError("The upload has no such file.")
        if not 0 <= offset <= manifest.files[index].size_bytes - len(data):
            raise InputError("The file is larger than announced. Did it change while it was sent?")
        try:
            with naming_full_disk(), manifest.paths(folder)[index].open("r+b") as file:
                if offset > (received := file.seek(0, os.SEEK_END)):
                    return received
                file.seek(offset)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())  # so that a resumed upload has no hole after a power cut
        except FileNotFoundError:
            raise UnknownUpload from None
        except DiskFull:
            self.abandon(upload_id)
            raise
        return offset + len(data)

    def arrived(self, upload_id: str) -> list[tuple[str, Path]]:
        """The name and the place of each file, if all are whole."""
        folder, manifest = self._open(upload_id)
        files = list(zip(manifest.files, manifest.paths(folder), strict=True))
        for file, path in files:
            if path.stat().st_size != file.size_bytes:
                raise InputError(f"'{file.name}' did not arrive whole. Please upload it again.")
        return [(file.name, path) for file, path in files]

    def finish(self, upload_id: str) -> str:
        """Make the upload a dataset, and return its id."""
        try:
            self.arrived(upload_id)
            folder = self._folder / upload_id
            with naming_full_disk():
                sync_tree(folder)
                move(folder, private_folder(self._datasets_folder) / upload_id)
        except (UnknownUpload, FileNotFoundError):
            if not (is_id(upload_id) and (self._datasets_folder / upload_id).is_dir()):
                raise UnknownUpload from None
        return upload_id

    def abandon(self, upload_id: str) -> None:
        if is_id(upload_id):
            shutil.rmtree(self._folder / upload_id, ignore_errors=True)

    def clear_abandoned(self) -> dict[str, str]:
        """Remove the uploads that nobody resumed. Returns what to tell the user, by upload."""
        notices = {}
        for folder in entries(self._folder):
            if age_s(folder) > ABANDONED_AFTER_S:
                if name := read_json(folder / MANIFEST).get("name"):
                    notices[folder.name] = (
                        f"The upload of '{name}' was interrupted, and the part that had arrived "
                        "was cleared. Upload it again if you need it."
                    )
                self.abandon(folder.name)
        return notices

    def _open(self, upload_id: str) -> tuple[Path, Manifest]:
        if not is_id(upload_id):
            raise UnknownUpload
        try:
            return self._folder / upload_id, Manifest.read(self._folder / upload_id)
        except InputError:
            raise UnknownUpload from None

    def _check(self, files: Sequence[StoredFile], size_limit_bytes: int) -> None:
        if not 1 <= len(files) <= MAX_FILES:
            raise InputError(f"Upload between 1 and {MAX_FILES:,} files at once, or zip them.")
        for file in files:
            name = as_text(file.name, 80)
            if file.size_bytes > size_limit_bytes:
                raise InputError(
                    f"'{name}' has {_size(file.size_bytes)}, and this server takes files of up to "
                    f"{_size(size_limit_bytes)}. Split it, or raise WINDASH_SIZE_LIMIT."
                )
            if file.size_bytes == 0:
                raise InputError(f"'{name}' is empty.")
        total = sum(file.size_bytes for file in files)
        with naming_full_disk():
            free = shutil.disk_usage(private_folder(self._folder)).free
        if total + _SPARE_BYTES > free:
            raise DiskFull(
                f"The server's disk is too full for {_size(total)} more: it has {_size(free)} "
                "free. Delete and purge a dataset, or free some space, then try again."
            )


def _size(count: int) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:.3g} MB"
