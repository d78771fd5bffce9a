"""What was cleared after a fault, kept for a day so that the page can say what happened."""

import logging
import time
from contextlib import suppress
from pathlib import Path

from windash.base import InputError
from windash.store.files import age_s, entries, private_folder, read_json, write_json

log = logging.getLogger(__name__)
_KEPT_S = 86_400


class Notices:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def add(self, event_id: str, text: str, dataset_id: str | None = None) -> None:
        log.warning("%s", text)
        with suppress(InputError, OSError):  # a full disk must not stop the clearing up
            notice = {"version": 1, "time": time.time(), "text": text, "dataset": dataset_id}
            write_json(private_folder(self._folder) / f"{event_id}.json", notice)

    def texts(self) -> list[str]:
        """Newest first, each once."""
        notices = []
        for path in entries(self._folder, "*.json"):
            if age_s(path) > _KEPT_S:
                path.unlink(missing_ok=True)
            elif (notice := read_json(path)).keys() >= {"time", "text"}:
                notices.append((notice["time"], notice["text"]))
        return list(dict.fromkeys(text for _, text in sorted(notices, reverse=True)))

    def dismiss(self, dataset_id: str | None = None) -> None:
        """Those about one dataset, or all."""
        for path in entries(self._folder):
            if dataset_id in (None, read_json(path).get("dataset")):
                path.unlink(missing_ok=True)
