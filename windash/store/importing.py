"""Reading a dataset's files, with the corrections that were made to files like them."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from windash.base import InputError, Progress
from windash.scada import Export, ReadOptions, read_export
from windash.store.files import private_folder, read_json, write_json


class Importer:
    def __init__(self, corrections_folder: Path, size_limit_bytes: int) -> None:
        self._folder = corrections_folder
        self._size_limit_gb = size_limit_bytes / 1e9

    def read(
        self, files: Sequence[Path], options: ReadOptions, into: Path, progress: Progress
    ) -> Export:
        options = options.replace(max_size_gb=self._size_limit_gb)  # the server's to set
        return read_export(list(files), options, extra="all", into=into, progress=progress)

    def read_first_time(
        self, files: Sequence[Path], into: Path, progress: Progress
    ) -> tuple[Export, ReadOptions]:
        export = self.read(files, ReadOptions(), into, progress)
        if options := self.recall(export.layout.header_signature):
            with suppress(InputError):
                return self.read(files, options, into, progress), options
        return export, ReadOptions()

    def remember(self, signature: str, options: ReadOptions) -> None:
        stored = {"version": 1, "options": options.model_dump(mode="json", exclude_defaults=True)}
        write_json(private_folder(self._folder) / f"{signature}.json", stored)

    def recall(self, signature: str) -> ReadOptions | None:
        stored = read_json(self._folder / f"{signature}.json")
        if stored.get("version") == 1 and stored.get("options"):
            with suppress(InputError):
                return ReadOptions.of(**stored["options"])
        return None
