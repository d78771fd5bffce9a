"""Reading a dataset's files, with the corrections that were made to files like them."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from windash.base import InputError, Progress
from windash.scada import Layout, ReadOptions, read_export
from windash.store.dataset import Manifest
from windash.store.files import private_folder, read_json, write_json


class Importer:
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

        def read_with(chosen: ReadOptions, recalled: bool) -> tuple[Layout, dict[str, Any]]:
            limited = chosen.replace(max_size_gb=self._size_limit_gb)  # the server's to set
            export = read_export(files, limited, extra="all", into=into, progress=progress)
            simulated = export.simulated or manifest.simulated
            changes = {"options": chosen, "options_recalled": recalled, "simulated": simulated}
            return export.layout, changes

        if options is not None:
            layout, changes = read_with(options, recalled=False)
            if options != manifest.options:
                self._remember(layout.header_signature, options)
            return changes
        layout, changes = read_with(manifest.options, manifest.options_recalled)
        if not manifest.imported and (recalled := self._recall(layout.header_signature)):
            with suppress(InputError):
                return read_with(recalled, recalled=True)[1]
        return changes

    def _remember(self, signature: str, options: ReadOptions) -> None:
        stored = {"version": 1, "options": options.model_dump(mode="json", exclude_defaults=True)}
        write_json(private_folder(self._folder) / f"{signature}.json", stored)

    def _recall(self, signature: str) -> ReadOptions | None:
        stored = read_json(self._folder / f"{signature}.json")
        if stored.get("version") == 1 and stored.get("options"):
            with suppress(InputError):
                return ReadOptions.of(**stored["options"])
        return None
