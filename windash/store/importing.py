"""Reading a dataset's files, with the corrections that were made to files like them."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from windash.base import InputError, Progress
from windash.scada import ReadOptions, read_export, scan
from windash.store.dataset import Manifest
from windash.store.files import DiskFull, is_disk_full, private_folder, read_json, write_json

_NOT_ABOUT_THE_HEADER = {"several_files", "max_size_gb"}


class Importer:
    """A correction is filed under the header as it looks uncorrected, as the next file's will."""

    def __init__(self, corrections_folder: Path, size_limit_bytes: int) -> None:
        self._folder = corrections_folder
        self._size_limit_gb = size_limit_bytes / 1e9

    def read(
        self,
        manifest: Manifest,
        folder: Path,
        options: ReadOptions | None,
        into: Path,
        progress: Progress,
    ) -> dict[str, Any]:
        """Write the readings `into` a folder. Returns the changes to the dataset's manifest."""
        files = list(manifest.paths(folder))

        def read_with(chosen: ReadOptions, recalled: bool) -> dict[str, Any]:
            limited = self._limited(chosen)
            export = read_export(files, limited, extra="all", into=into, progress=progress)
            simulated = export.simulated or manifest.simulated
            return {"options": chosen, "options_recalled": recalled, "simulated": simulated}

        if options is not None and options != manifest.options:
            changes = read_with(options, recalled=False)
            self._remember(files, options)
            return changes
        is_new = options is None and not manifest.imported and manifest.options == ReadOptions()
        if is_new and (recalled := self._recall(files)):
            try:
                return read_with(recalled, recalled=True)
            except InputError as error:  # the correction does not suit these files after all
                if is_disk_full(error):
                    raise
        return read_with(manifest.options, manifest.options_recalled)

    def _limited(self, options: ReadOptions) -> ReadOptions:
        return options.replace(max_size_gb=self._size_limit_gb)  # the server's to set

    def _signature(self, files: list[Path], options: ReadOptions) -> str:
        return scan(files, self._limited(options)).header_signature

    def _remember(self, files: list[Path], options: ReadOptions) -> None:
        chosen = options.model_dump(
            mode="json", exclude_defaults=True, exclude=_NOT_ABOUT_THE_HEADER
        )
        stored = {"version": 1, "header": self._signature(files, options), "options": chosen}
        if uncorrected := self._signature(files, ReadOptions()):
            with suppress(DiskFull):
                write_json(private_folder(self._folder) / f"{uncorrected}.json", stored)

    def _recall(self, files: list[Path]) -> ReadOptions | None:
        if not self._folder.is_dir():
            return None
        stored = read_json(self._folder / f"{self._signature(files, ReadOptions())}.json")
        if stored.get("version") == 1 and stored.get("options"):
            with suppress(InputError):
                options = ReadOptions.of(**stored["options"])
                if self._signature(files, options) == stored.get("header"):
                    return options
        return None
