"""Corrections to the reading of a file, remembered for the next file with the same columns."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from windash.base import InputError
from windash.scada import ReadOptions, scan
from windash.store.files import DiskFull, private_folder, read_json, write_json

_NOT_ABOUT_THE_HEADER = {"several_files", "max_size_gb"}


class Corrections:
    """Each is filed under the header as it looks uncorrected, as the next file's will."""

    def __init__(self, folder: Path, size_limit_bytes: int) -> None:
        self._folder = folder
        self._size_limit_gb = size_limit_bytes / 1e9

    def limited(self, options: ReadOptions) -> ReadOptions:
        return options.replace(max_size_gb=self._size_limit_gb)  # the server's to set

    def signatures(self, files: list[Path], options: ReadOptions, scratch: Path) -> list[str]:
        """Of the files' header: uncorrected, and under `options`."""
        return [self._signature(files, each, scratch) for each in (ReadOptions(), options)]

    def remember(self, options: ReadOptions, uncorrected: str, corrected: str) -> None:
        stored = {"version": 1, "header": corrected, "options": _chosen(options)}
        if uncorrected:
            with suppress(DiskFull):
                write_json(private_folder(self._folder) / f"{uncorrected}.json", stored)

    def recall(self, files: list[Path], scratch: Path) -> ReadOptions | None:
        if not self._folder.is_dir():
            return None
        stored = read_json(self._folder / f"{self._signature(files, ReadOptions(), scratch)}.json")
        if stored.get("version") == 1 and stored.get("options"):
            with suppress(InputError):
                options = ReadOptions.of(**stored["options"])
                if self._signature(files, options, scratch) == stored.get("header"):
                    return options
        return None

    def forget(self, made: Collection[ReadOptions], in_use: Collection[ReadOptions]) -> None:
        """Remove the corrections that were `made` to a purged dataset, unless others use them."""
        used = [_chosen(options) for options in in_use]
        unused = [chosen for chosen in map(_chosen, made) if chosen not in used]
        for path in self._folder.glob("*.json"):
            if read_json(path).get("options") in unused:
                path.unlink(missing_ok=True)

    def _signature(self, files: list[Path], options: ReadOptions, scratch: Path) -> str:
        return scan(files, self.limited(options), scratch=scratch).header_signature


def _chosen(options: ReadOptions) -> dict[str, Any]:
    return options.model_dump(mode="json", exclude_defaults=True, exclude=_NOT_ABOUT_THE_HEADER)
